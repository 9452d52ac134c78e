"""Made-up feeds for the town of tests/town.py. A place is a node of the town, or miles east and north of node 20001."""

import csv
import itertools
import zipfile

from pyproj import Transformer

import netdb
from tests import town

_TO_DEGREES = Transformer.from_crs("EPSG:2248", "EPSG:4326", always_xy=True)
WEDNESDAY = "2025-10-15"
MAIN_ST, SOUTH_ST = [20001, 20002, 20003], [20004, 20005, 20006]
_folders = itertools.count()


def lon_lat(place):
    x, y = town.NODES[place] if place in town.NODES else (town.X + place[0] * town.MILE, town.Y + place[1] * town.MILE)
    return _TO_DEGREES.transform(x, y)


def clock(minutes):
    seconds = round(60 * minutes)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def every(minutes, first="07:00", until="08:00"):
    start, end = (60 * int(text[:2]) + int(text[3:]) for text in (first, until))
    return [clock(minute)[:5] for minute in range(start, end, minutes)]


class Feed:
    """`tables` has each file's rows, which a test may change before writing."""

    def __init__(self, agency="WMATA"):
        week = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday"), 1)
        days = {"saturday": 0, "sunday": 0, "start_date": 20250901, "end_date": 20251231}
        self.tables = {name: [] for name in ("routes", "stops", "trips", "stop_times", "shapes")}
        self.tables["agency"] = [{"agency_id": "1", "agency_name": agency}]
        self.tables["calendar"] = [{"service_id": "week", **week, **days}]

    def route(self, name, stops, leaves=("07:00",), minutes=10, direction=0, shape=None, kind=3, key=None):
        """Adds trips. A stop is a place, or a name and a place. `minutes` is the run time, or the time at each stop."""
        key, tables = key or name, self.tables
        if all(row["route_id"] != key for row in tables["routes"]):
            tables["routes"].append({"route_id": key, "route_short_name": name, "route_type": kind})
        named = [stop if isinstance(stop, tuple) and isinstance(stop[0], str) else (str(stop), stop) for stop in stops]
        for stop, place in named:
            if all(row["stop_id"] != stop for row in tables["stops"]):
                lon, lat = lon_lat(place)
                tables["stops"].append({"stop_id": stop, "stop_name": stop, "stop_lat": lat, "stop_lon": lon})
        shape_id = f"s{len(tables['trips'])}" if shape else ""
        for i, (lon, lat) in enumerate(map(lon_lat, shape or ())):
            point = {"shape_pt_sequence": i, "shape_pt_lat": lat, "shape_pt_lon": lon}
            tables["shapes"].append({"shape_id": shape_id, **point})
        times = minutes if isinstance(minutes, list) else [minutes * i / (len(stops) - 1) for i in range(len(stops))]
        for leaving in leaves:
            trip = {"trip_id": f"t{len(tables['trips'])}", "route_id": key, "service_id": "week"}
            tables["trips"].append(trip | {"direction_id": direction, "shape_id": shape_id})
            for i, ((stop, _), time) in enumerate(zip(named, times, strict=True)):
                at = "" if time is None else clock(60 * int(leaving[:-3]) + int(leaving[-2:]) + time)
                call = {"stop_sequence": i, "stop_id": stop, "arrival_time": at, "departure_time": at}
                tables["stop_times"].append({"trip_id": trip["trip_id"], **call})
        return self

    def write(self, parent):
        folder = parent / f"feed{next(_folders)}"
        folder.mkdir()
        for name, rows in self.tables.items():
            if rows:
                with (folder / f"{name}.txt").open("w", newline="", encoding="utf-8") as file:
                    writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
                    writer.writeheader()
                    writer.writerows(rows)
        return folder

    def store(self, db, parent, name="bus", year=2025, **options):
        return netdb.import_gtfs(db, self.write(parent), name, year, **options)

    def code(self, db, parent, name="bus", year=2025, **options):
        """Imports the feed and codes it in the checked-out project."""
        self.store(db, parent, name, year)
        return netdb.code_gtfs(db, name, **options)


def zipped(folder, inside=""):
    with zipfile.ZipFile(path := folder.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.iterdir():
            archive.write(file, inside + file.name)
    return path


def lines(db, year=2025, period="AM", scenario="plan"):
    """{name: (headway, runtime, nodes)}"""
    rows = db.rows("SELECT * FROM net.lines(%s, %s) WHERE period = %s", [year, scenario, period])
    return {row["name"]: (row["headway"], row["runtime"], row["nodes"]) for row in rows}


def changes(coded):
    return {row["line"]: row["change"] for row in coded.lines}
