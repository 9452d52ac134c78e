"""Measures GTFS ingestion on real feeds.

    python benchmarks/gtfs.py --work-folder /tmp/netdb-benchmarks [import] [match] [st-paul] [washington]

import: WMATA's bus feed, repeated to 2 million stop times, beside gtfs_kit. match: 1,000 made-up patterns.
st-paul: how much of the true routes is found. washington: five feeds on COG's network.
"""

import argparse
import csv
import io
import json
import math
import random
import statistics
import sys
import tempfile
import zipfile
from pathlib import Path
from time import perf_counter

import numpy as np
import st_paul
import washington_transit
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from timing import NETDB, command, own_python, report, scratch_database
from usage import measure

import netdb

GTFS_KIT = "gtfs-kit"
STOP_TIMES, PATTERNS, DATE = 2_000_000, 1000, "2024-01-10"
BUS_FEED = washington_transit.DATA / "gtfs" / "dc_wmata_bus_va_cut_2024.zip"
# The same summary, by gtfs_kit. Its trip distances are not needed, so shapes are put aside to save it their time.
KIT_SUMMARY = """
import json, sys, gtfs_kit
feed = gtfs_kit.read_feed(sys.argv[1], dist_units="km")
feed.shapes = None
feed.trips = gtfs_kit.get_trips(feed, sys.argv[2].replace("-", ""))
feed.stop_times = feed.stop_times[feed.stop_times.trip_id.isin(feed.trips.trip_id)]
trips, rows = gtfs_kit.compute_trip_stats(feed), []
for period, first, last in (("AM", "07", "08"), ("OP", "10", "15"), ("PM", "16", "17"), ("NT", "19", "24")):
    inside = trips[(trips.start_time >= first) & (trips.start_time < last)]
    for (route, direction), group in inside.groupby(["route_id", "direction_id"]):
        rows.append([route, int(direction), period, len(group), 60 * float(group.duration.mean())])
print(json.dumps(rows))
"""


def write_large_feed(path: Path) -> int:
    """Repeats every route, trip, stop and shape under new ids. Returns the number of stop times."""
    with zipfile.ZipFile(BUS_FEED) as small, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as large:
        tables = {name: list(csv.reader(io.TextIOWrapper(small.open(name), "utf-8-sig"))) for name in small.namelist()}
        copies = math.ceil(STOP_TIMES / (len(tables["stop_times.txt"]) - 1))
        for name, (header, *rows) in tables.items():
            ids = {i for i, column in enumerate(header) if column in ("route_id", "trip_id", "stop_id", "shape_id")}
            with io.TextIOWrapper(large.open(name, "w"), "utf-8", newline="") as file:
                writer = csv.writer(file)
                writer.writerow(header)
                for copy in range(copies if ids else 1):
                    writer.writerows([f"{c}-{copy}" if i in ids else c for i, c in enumerate(row)] for row in rows)
    return copies * (len(tables["stop_times.txt"]) - 1)


def time_import(work_folder: Path, folder: Path) -> None:
    print(f"A feed of {write_large_feed(feed := folder / 'large.zip'):,} stop times")
    times, usages, summary, kit_summary = [], [], folder / "summary.json", folder / "kit.json"
    for _ in range(3):
        with scratch_database() as name:
            stored = measure(NETDB, "gtfs", "import", feed, "--name=big", "--year=2024", f"--date={DATE}", "--db", name)
            summed = measure(NETDB, "gtfs", "service", "big", "--format=json", "--db", name, output=summary)
        times.append(stored.seconds + summed.seconds)
        usages += [stored, summed]
    report("netdb gtfs import and service", times, 30)
    client, server = max(usage.client_mb for usage in usages), max(usage.server_mb for usage in usages)
    print(f"  peak MB: {client:.0f} in netdb and {server:.0f} in its server process; goal 500")
    kit = measure(own_python(work_folder, GTFS_KIT), "-W", "ignore", "-c", KIT_SUMMARY, feed, DATE, output=kit_summary)
    report("gtfs_kit: the same summary, with nothing stored", [kit.seconds])
    print(f"  peak MB: {kit.client_mb:.0f}")
    ours = {tuple(row.values())[:4]: row["runtime"] for row in json.loads(summary.read_text())}
    theirs = {tuple(row[:4]): row[4] for row in json.loads(kit_summary.read_text())}
    if ours.keys() != theirs.keys() or any(abs(ours[key] - theirs[key]) > 0.001 for key in ours):
        sys.exit("The two summaries differ.")
    print(f"  The two agree on all {len(ours):,} rows.")


def write_made_up_feed(db: netdb.Database, folder: Path, routes: int = PATTERNS) -> None:
    """Routes of 5 to 20 miles on Washington's streets, where they are densest. Each has a shape with a point every
    150 feet and a stop every quarter mile, both with 50 feet of noise, and runs every 20 minutes all day."""
    links = db.rows("SELECT a, b, distance::float8 FROM net.links(2025) WHERE ftype BETWEEN 2 AND 5 AND oplimit < 2")
    nodes = db.rows("SELECT n, ST_X(g) AS x, ST_Y(g) AS y FROM net.nodes(2025), ST_Transform(geom, 4326) AS g")
    places = np.zeros((max(row["n"] for row in nodes) + 1, 2))
    places[[row["n"] for row in nodes]] = [(row["x"], row["y"]) for row in nodes]
    tails, heads, miles = (np.array([row[key] for row in links]) for key in ("a", "b", "distance"))
    graph = csr_array((miles + 0.001, (tails, heads)), shape=(len(places), len(places)))
    chance, noise, feet = random.Random(5), np.random.default_rng(5), np.array([284_000, 364_500])
    tables: dict[str, list[st_paul.Record]] = {
        name: [] for name in ("routes", "trips", "stops", "stop_times", "shapes")
    }
    tables["calendar_dates"], tables["frequencies"] = [{"service_id": "day", "date": 20251015, "exception_type": 1}], []
    while (route := len(tables["routes"])) < routes:
        away, before = dijkstra(graph, indices=chance.choice(tails), limit=20, return_predecessors=True)
        if not len(ends := np.flatnonzero((away > 5) & (away <= 20))):
            continue
        path = [chance.choice(ends)]
        while before[path[-1]] >= 0:
            path.append(before[path[-1]])
        points = places[path[::-1]] * feet
        along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
        for table, spacing in (("shapes", 150), ("stops", 1320)):
            at = np.linspace(0, along[-1], round(along[-1] / spacing))
            spots = np.column_stack([np.interp(at, along, axis) for axis in points.T])
            for i, (lon, lat) in enumerate((spots + noise.normal(0, 50, spots.shape)) / feet):
                if table == "shapes":
                    tables[table].append(
                        {"shape_id": route, "shape_pt_sequence": i, "shape_pt_lat": lat, "shape_pt_lon": lon}
                    )
                    continue
                tables[table].append({"stop_id": f"{route}-{i}", "stop_lat": lat, "stop_lon": lon})
                clock = f"{i // 60}:{i % 60:02}:00"
                tables["stop_times"].append(
                    {"trip_id": route, "stop_sequence": i, "stop_id": f"{route}-{i}", "arrival_time": clock}
                )
        tables["routes"].append({"route_id": route, "route_type": 3})
        tables["trips"].append({"trip_id": route, "route_id": route, "service_id": "day", "shape_id": route})
        tables["frequencies"].append(
            {"trip_id": route, "start_time": "5:00:00", "end_time": "24:00:00", "headway_secs": 1200}
        )
    folder.mkdir()
    for name, rows in tables.items():
        st_paul.write_table(folder / f"{name}.txt", rows)


def time_matching(folder: Path) -> None:
    with scratch_database() as name, netdb.connect(name) as db:
        washington_transit.import_highways(db)
        write_made_up_feed(db, folder / "made-up")
        netdb.import_gtfs(db, folder / "made-up", "made-up", 2025)
        netdb.add_project(db, "p", 2025)
        words = "gtfs", "code", "made-up", "--project", "p", "--db", name
        report(f"netdb gtfs code: {PATTERNS:,} new lines in four periods", [command(*words)], 60)
        rows = netdb.gtfs_matches(db, "made-up")
        miles, scores = (statistics.mean(row[key] for row in rows) for key in ("feed_miles", "score"))
        print(f"  {sum(row['change'] == 'added' for row in rows):,} added; mean {miles:.1f} miles, score {scores:.3f}")
        report("the same again, with nothing to change", [command(*words)], 60)


def measure_st_paul(folder: Path) -> None:
    links = st_paul.write_tables(folder)
    with scratch_database("generic", "EPSG:4326") as name, netdb.connect(name) as db:
        st_paul.import_st_paul(db, folder, 2019)
        for shapes, goal in ((True, 0.97), (False, 0.9)):
            runs = [st_paul.recovered(db, folder / f"{shapes}-{seed}", links, seed, shapes=shapes) for seed in range(5)]
            print(f"St. Paul {'with shapes' if shapes else 'from stops alone'}, goal {goal:.0%}, five seeds:")
            for key in runs[0]:
                shares = [run[key] for run in runs]
                print(f"  {key:<28}{statistics.mean(shares):.1%}  ({min(shares):.1%} to {max(shares):.1%})")


def measure_washington(folder: Path) -> None:
    with scratch_database() as name, netdb.connect(name) as db:
        began = perf_counter()
        reports = washington_transit.build(db)
        report("The Washington transit network", [perf_counter() - began])
        for feed, coded in reports.items():
            rows = [row for row in coded.lines if row["miles"]]
            close = sum(abs(row["miles"] / row["feed_miles"] - 1) <= 0.15 for row in rows)
            score = statistics.median(row["score"] for row in rows)
            print(
                f"  {feed:<11} {coded.added} added, {coded.held} held; {close} of {len(rows)} within 15%; score {score}"
            )
        netdb.export(db, "trnbuild", folder / "Inputs", 2025)
        print(f"  errors in check: {sum(finding['severity'] == 'error' for finding in netdb.check(db, 2025))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work-folder", type=Path, required=True, help="Where gtfs_kit is installed.")
    parser.add_argument("parts", nargs="*", default=["import", "match", "st-paul", "washington"])
    arguments = parser.parse_args()
    parts = {
        "import": lambda folder: time_import(arguments.work_folder, folder),
        "match": time_matching,
        "st-paul": measure_st_paul,
        "washington": measure_washington,
    }
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))


if __name__ == "__main__":
    main()
