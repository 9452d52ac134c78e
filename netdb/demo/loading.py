"""Puts the region and its plan into an empty database."""

import csv
import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.demo import land
from netdb.demo.access import fit_access, zone_shapes
from netdb.demo.fares import write_fare_files
from netdb.demo.projects import PROJECTS
from netdb.demo.roads import Region, region
from netdb.demo.transit import LOTS, line_files, station_file
from netdb.demo.trips import BASE_YEAR, LAST_YEAR, area_type, land_use
from netdb.errors import NetdbError, some
from netdb.imports.boundaries import import_jurisdictions, import_screenlines
from netdb.imports.fares import import_fares
from netdb.imports.highway import import_tables
from netdb.imports.lines import import_lines
from netdb.imports.stations import import_stations
from netdb.imports.zones import import_zones
from netdb.profiles import SHIPPED, load_profile

SRID = 2248
COMMAND = "netdb demo"
"""In the log, this tells the demo's edits from a user's."""
ELSEWHERE = 'Give the demo a database of its own, as with "netdb demo --db demo2".'


def load(db: Database) -> None:
    """Loads the made-up region, all or nothing, into a database that "netdb init" has just set up."""
    alder = region()
    with db.transaction(), tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with _edit(db, "Import the made-up highway network"):
            _check_empty(db)
            db.value("SELECT core.set_profile(%s)", [Jsonb(_profile(alder))])
            import_tables(db, *_write_highways(alder, folder), BASE_YEAR)
        with _edit(db, "Import the made-up zones, jurisdictions and river"):
            _import_geography(db, alder, folder)
        with _edit(db, "Import the made-up transit lines"):
            files = line_files(alder)
            for file, text in files.items():
                (folder / file).write_text(text, encoding="ascii")
            import_lines(db, [folder / file for file in files], BASE_YEAR)
            (folder / "stations.csv").write_text(station_file(alder), encoding="ascii")
            import_stations(db, folder / "stations.csv", BASE_YEAR)
            import_fares(db, write_fare_files(alder, folder), BASE_YEAR)
            db.checkout("base")
            for station, spaces in LOTS.items():
                db.rows("UPDATE net.station SET stapcap = %s, nct = 1 WHERE sname = %s", [spaces, station])
        for project in PROJECTS:
            with _edit(db, project.title or f"Code {project.id}"):
                db.value(
                    "SELECT net.add_project(%s, %s, %s, %s, %s)",
                    [project.id, project.year, project.title, project.sponsor, project.study],
                )
                db.checkout(project.id)
                project.code(db, alder)
        db.checkout()
        with _edit(db, "Add the no-build scenario"):
            db.value("SELECT net.add_scenario('no-build', until => 2028, title => 'Only what is funded by 2028')")


@contextmanager
def _edit(db: Database, message: str) -> Iterator[None]:
    """An edit of its own in the log, though the whole load is one transaction."""
    with db.edit(message, command=COMMAND):
        yield
        db.rows("UPDATE cache.turn SET edit_id = NULL")


def count_users_edits(db: Database) -> int:
    """Giving roles does not count: it leaves an empty database empty, and the demo as it was."""
    query = """SELECT count(*) FROM store.edit e WHERE e.command IS DISTINCT FROM %s
        AND NOT EXISTS (SELECT FROM store.row_change c WHERE c.edit_id = e.id AND c.table_name = 'member')"""
    return int(db.value(query, [COMMAND]))


def check_no_tables(db: Database) -> None:
    """Refuses a database that holds tables besides netdb's and those of extensions."""
    tables = db.value(
        """SELECT ARRAY(SELECT c.oid::regclass::text FROM pg_class c JOIN pg_namespace s ON s.oid = c.relnamespace
            WHERE c.relkind IN ('r', 'p', 'm', 'f') AND s.nspname !~ '^(pg_.*|information_schema|store|cache)$'
                AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.objid = c.oid AND d.deptype = 'e') ORDER BY 1)"""
    )
    if tables:
        raise NetdbError(
            f'Database "{db.address.name}" is in use, so the demo leaves it alone: it has {some(tables, 3)}.', ELSEWHERE
        )


def _check_empty(db: Database) -> None:
    db.value("SELECT core.require('admin', 'load the demo')")
    shipped = [Jsonb(load_profile(name)) for name in SHIPPED]
    used = "SELECT profile <> ALL (%s) OR EXISTS (SELECT FROM store.project) FROM store.setting"
    if count_users_edits(db) or db.value(used, [shipped]):
        raise NetdbError(f'Database "{db.address.name}" is in use, so the demo leaves it alone.', ELSEWHERE)
    check_no_tables(db)
    if (srid := db.value("SELECT core.srid()")) != SRID:
        raise NetdbError(f'Database "{db.address.name}" uses EPSG:{srid}, and the demo needs EPSG:{SRID}.', ELSEWHERE)


def _profile(alder: Region) -> dict[str, Any]:
    """The cog profile, with this region's zones."""
    profile = load_profile("cog")
    internal, last = len(alder.zones), len(alder.zones) + len(alder.externals)
    profile["zones"] |= {"last_internal": internal, "last": last}
    profile["links"]["street"] = "street"
    profile["reports"]["jurisdictions"] = {}  # the region's own come with its boundaries
    fitted = {"centroid": {"last": internal}, "external": {"first": internal + 1, "last": last}}
    for numbers in profile["node_ranges"]:
        numbers |= fitted.get(numbers["type"], {})
    fit_access(profile, alder)
    return profile


def _write_highways(alder: Region, folder: Path) -> tuple[Path, Path]:
    places = {spot: land.place(*spot) for spot in alder.number}
    links = []
    for road in alder.roads:
        start, end = places[road.start], places[road.end]
        crosses_river = (road.start[0] < land.RIVER) != (road.end[0] < land.RIVER)
        values = {
            "DISTANCE": f"{land.miles(start, end):.2f}",
            "JUR": land.jurisdiction((start[0] + end[0]) / 2, (start[1] + end[1]) / 2),
            "SCREEN": land.SCREENLINE if crosses_river else 0,
            "FTYPE": road.ftype,
            "TOLL": 0,
            "TOLLGRP": 0,
        }
        for period in ("AM", "PM", "OP"):
            values |= {f"{period}LANE": road.lanes, f"{period}LIMIT": 0}
        ends = alder.number[road.start], alder.number[road.end]
        for a, b in [ends] if road.oneway else [ends, ends[::-1]]:
            numbers = {"EDGEID": 1_000_000 * a + b, "LINKID": 100_000 * a + b}
            history = {
                "NETYEAR": BASE_YEAR,
                "SHAPE_LENG": f"{land.MILE * land.miles(start, end):.2f}",
                "PROJECTID": "NA",
            }
            links.append({"A": a, "B": b, **values, **numbers, **history, "STREET": road.street})
    nodes = [{"N": alder.number[spot], "X": x, "Y": y} for spot, (x, y) in places.items()]
    return _write_table(folder / "link.csv", links), _write_table(folder / "node.csv", nodes)


def _write_table(path: Path, rows: Sequence[Mapping[str, object]]) -> Path:
    with path.open("w", newline="", encoding="ascii") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def _import_geography(db: Database, alder: Region, folder: Path) -> None:
    for year in (BASE_YEAR, LAST_YEAR):
        zones = [(alder.number[zone], area_type(zone, year), *land_use(zone, year)) for zone in alder.zones]
        rows = [dict(zip(("TAZ", "AREA_TYPE", "HH", "EMP"), zone, strict=True)) for zone in zones]
        import_zones(db, _write_table(folder / "zones.csv", rows), year)
    import_zones(db, _write_shapes(folder / "zones.geojson", "Polygon", zone_shapes(alder)), BASE_YEAR)
    areas = [({"JUR": jur, "NAME": name}, [land.BOUNDARIES[jur]]) for jur, (name, _) in land.JURISDICTIONS.items()]
    import_jurisdictions(db, _write_shapes(folder / "jurisdictions.geojson", "Polygon", areas))
    river = ({"SCREEN": land.SCREENLINE, "NAME": "Alder River"}, land.river())
    import_screenlines(db, _write_shapes(folder / "river.geojson", "LineString", [river]))


def _write_shapes(path: Path, kind: str, shapes: Sequence[tuple[Mapping[str, object], object]]) -> Path:
    features = [
        {"type": "Feature", "properties": values, "geometry": {"type": kind, "coordinates": points}}
        for values, points in shapes
    ]
    crs = {"type": "name", "properties": {"name": f"EPSG:{SRID}"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), encoding="ascii")
    return path
