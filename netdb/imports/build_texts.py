"""Imports the price index and the overrides of area types. Each file holds from its year until the next."""

from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.imports.summary import log_notes
from netdb.imports.zones import check_area_types
from netdb.readers.build_texts import read_cpi, read_overrides
from netdb.readers.lists import read_list
from netdb.readers.text import decode, for_cube, read_bytes


def import_cpi(db: Database, file: str | Path, year: int) -> Decimal | None:
    """Imports a CPI_File.txt, and returns the deflator of that year: None if the table starts later."""
    path = Path(file)
    prices, notes = asdict(read_cpi(path)), list[str]()
    content = for_cube(path.name, read_bytes(path), None, notes)
    with db.edit():
        db.call("core.store_build_file", "cpi", year, path.name, prices, content)
        factor: Decimal | None = db.call("core.deflator", prices, year)
    log_notes(notes)
    return factor


def import_overrides(db: Database, file: str | Path, year: int) -> int:
    """Imports an AT_override.txt, whose area types outrank all others, and returns its number of zones."""
    path = Path(file)
    content = read_bytes(path)
    listed = read_list(path.name, decode(path.name, content)[0], 2)
    rows, content = read_overrides(listed), for_cube(path.name, content, listed.rewritten, listed.notes)
    with db.edit():
        last = db.value("SELECT last_internal FROM core.zones")
        for row in rows:
            if last and row.zone > last:
                raise NetdbError(
                    f"{row.place}: there is no internal zone {row.zone}. The profile's end at {last}.",
                    "Delete the row. External zones take the profile's zones.external_area_type.",
                )
        check_area_types(db, [(row.place, row.zone, row.area_type) for row in rows])
        types = {str(row.zone): row.area_type for row in rows}
        db.call("core.store_build_file", "overrides", year, path.name, types, content)
    log_notes(listed.notes)
    return len(rows)
