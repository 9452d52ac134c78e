"""Real networks that several tests read. Each takes seconds to import, so each is a `fill` that they share."""

from functools import cache

import netdb
from tests.shared_data import DATA


def washington(new_db):
    """COG's highways, as 2025."""
    return new_db(fill=_load_washington)


def bay_area(new_db):
    """The highways with all their columns, as 2015."""
    return new_db("generic", "EPSG:26910", fill=_load_bay_area)


def roanoke(new_db, years):
    """The highways and lines of these years, imported in this order."""
    return new_db("generic", "EPSG:4326", fill=_roanoke_loader(years))


def _load_washington(db):
    netdb.import_cube(db, DATA / "washington" / "highway", 2025)


def _load_bay_area(db):
    netdb.import_tables(db, DATA / "bay-area" / "link.csv", DATA / "bay-area" / "node.csv", 2015)


@cache
def _roanoke_loader(years):
    def load(db):
        for year in years:
            folder = DATA / "roanoke" / str(year)
            netdb.import_tables(db, folder / "link.csv", folder / "node.csv", year)
            done = netdb.import_lines(db, [folder / "TROUTE.LIN"], year, replace=True)
        assert done.faults == []

    return load
