"""Imports the price index and the overrides of area types. Each file holds from its year until the next."""

from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.imports.zones import check_area_types
from netdb.readers.build_texts import read_cpi, read_overrides
from netdb.readers.text import read_bytes


def import_cpi(db: Database, file: str | Path, year: int) -> Decimal | None:
    """Imports a CPI_File.txt, and returns the deflator of that year: None if the table starts later."""
    path = Path(file)
    prices = asdict(read_cpi(path))
    with db.edit():
        db.call("core.store_build_file", "cpi", year, path.name, prices, read_bytes(path))
        factor: Decimal | None = db.call("core.deflator", prices, year)
    return factor


def import_overrides(db: Database, file: str | Path, year: int) -> int:
    """Imports an AT_override.txt, whose area types outrank all others, and returns its number of zones."""
    path = Path(file)
    rows = read_overrides(path)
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
        db.call("core.store_build_file", "overrides", year, path.name, types, read_bytes(path))
    return len(rows)
