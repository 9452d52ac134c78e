"""The files of an Inputs folder that the highway build reads."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.imports.build_texts import import_cpi, import_overrides
from netdb.imports.tolls import import_tolls
from netdb.imports.zones import import_land_use

TOLL_FILES = ("toll_esc.dbf", "am_tfac.dbf", "md_tfac.dbf", "pm_tfac.dbf", "nt_tfac.dbf")

log = logging.getLogger("netdb")


def store_build_files(db: Database, files: Mapping[str, Path], year: int, encoding: str | None) -> list[str]:
    """Returns the names of those that were stored. Another agency's file of the same name is left to be kept."""
    importers: dict[str, Callable[[Database, Path, int], object]] = {
        "zone.dbf": partial(import_land_use, encoding=encoding),
        **dict.fromkeys(TOLL_FILES, partial(import_tolls, encoding=encoding)),
        "cpi_file.txt": import_cpi,
        "at_override.txt": import_overrides,
    }
    stored = []
    for name, importer in importers.items():
        if name in files:
            try:
                importer(db, files[name], year)
                stored.append(name)
            except NetdbError as error:
                log.warning("%s %s The file is only kept, and the build does not use it.", error.problem, error.fix)
    return stored
