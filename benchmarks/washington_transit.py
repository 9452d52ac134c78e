"""The Washington transit network: COG's highways with five real feeds coded onto them.

    python benchmarks/washington_transit.py --db NAME    makes it in a new database, to keep
    python benchmarks/washington_transit.py --db NAME --full    with zone shapes, and made-up lots and lines

Other benchmarks call `build`. The highways are for about 2025, and the feeds are from 2021 to 2024.
"""

import argparse
from pathlib import Path

import made_up_transit

import netdb

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
YEAR, PROJECT = 2025, "transit-2025"
FEEDS = {
    "wmata-rail": ("dc_wmata_rail_2023.zip", "2023-12-06"),
    "wmata-bus": ("dc_wmata_bus_va_cut_2024.zip", "2024-01-10"),
    "cue": ("dc_fairfax_cue_2021.zip", "2021-10-13"),
    "frederick": ("dc_frederick_transit_2021.zip", "2021-03-10"),
    "vre": ("dc_vre_2021.zip", "2021-10-27"),
}


def import_highways(db: netdb.Database) -> None:
    washington = DATA / "washington"
    netdb.import_cube(db, washington / "highway", YEAR)
    netdb.import_zones(db, washington / "zone_area_types.csv", YEAR)
    netdb.import_jurisdictions(db, washington / "gis" / "TPBMod_Jur_Boundary.shp", mapping={"name": "NAME10"})
    netdb.import_stations(db, washington / "station_names.dbf", YEAR)


def build(db: netdb.Database) -> dict[str, netdb.CodedFeed]:
    """Fills an empty database of the cog profile, and returns each feed's report."""
    import_highways(db)
    db.checkout(netdb.add_project(db, PROJECT, YEAR, title="Transit service from GTFS feeds"))
    reports = {}
    for name, (file, date) in FEEDS.items():
        netdb.import_gtfs(db, DATA / "gtfs" / file, name, YEAR, date=date)
        reports[name] = netdb.code_gtfs(db, name)
    db.checkout()
    return reports


def build_full(db: netdb.Database) -> None:
    """As `build`, with the zones' shapes, made-up lots at the outer stations, and made-up lines up to 1,200."""
    build(db)
    netdb.import_zones(db, DATA / "washington" / "gis" / "TPBTAZ3722_TPBMod.geojson", YEAR)
    db.checkout(PROJECT)
    made_up_transit.add_lots(db, "Metro Center")
    db.checkout()
    made_up_transit.add_lines(db, YEAR, 1200)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", required=True)
    parser.add_argument("--full", action="store_true")
    given = parser.parse_args()
    netdb.init(given.db)
    with netdb.connect(given.db) as database:
        (build_full if given.full else build)(database)
