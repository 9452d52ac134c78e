"""Times the 22 sets of transit skims, and transit assignment beside AequilibraE, on Washington with 1,200 lines.

    python benchmarks/transit_paths.py --work-folder DIR [--db NAME] [--only skims|assignment]

--db reuses a database made by `washington_transit.py --full`. The run fails if the two programs' costs differ.
"""

import argparse
import csv
import io
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from zipfile import ZipFile

import numpy as np
import washington_transit
from numpy.typing import ArrayLike
from solver import AEQUILIBRAE, run
from timing import NETDB, own_python, report, scratch_database

import netdb
from netdb.profiles.paths import Paths
from netdb.transit.paths import strategies
from netdb.transit.paths.graph import Graph, build_graph
from netdb.transit.paths.network import read_networks
from netdb.transit.paths.service import CONNECTOR, WALK_LINK, Call, Line, Service
from netdb.transit.paths.sets import ANY

THREADS = 2


def four_lines() -> Service:
    """Spiess and Florian's example, from stop 11 to stop 14."""
    routes = [(6, {11: 0, 14: 25}), (6, {11: 0, 12: 7, 13: 13}), (15, {12: 0, 13: 4, 14: 8}), (3, {13: 0, 14: 10})]
    lines = [Line("", 1, headway, [Call(*call) for call in calls.items()]) for headway, calls in routes]
    start, end = (np.array([(zone, n, 0, 0, 0, 0, 0)], CONNECTOR) for zone, n in ((1, 11), (2, 14)))
    return Service(np.array([1, 2]), lines, np.array([], WALK_LINK), {"walk": start}, end, Paths(headway_share=1))


def as_edges(graph: Graph) -> dict[str, np.ndarray]:
    """The usual graph, with as few vertices as it can have: the nodes, the calls, and each zone twice.

    The boarding edges come first, in the order of graph.stops.call.
    """
    calls, stops, weights, access, egress = graph.calls, graph.stops, graph.weights, graph.access["walk"], graph.egress
    aboard = len(graph.numbers) + np.arange(len(calls.node))
    origins = aboard[-1] + 1 + np.arange(graph.zones)
    destinations, riding = origins + graph.zones, np.flatnonzero(np.isfinite(calls.ride))
    waited = stops.frequency / weights.wait / weights.headway_share
    # A call's vertex is its arrival, so a rider who boards goes straight to the next call's.
    kinds: list[tuple[ArrayLike, ...]] = [
        (calls.node[stops.call], aboard[stops.call + 1], weights.boarding + calls.ride[stops.call + 1], waited),
        (aboard[riding - 1], aboard[riding], calls.ride[riding], np.inf),
        (aboard[stops.alighting], calls.node[stops.alighting], 0, np.inf),
        (graph.walks.tail, graph.walks.head, weights.walk * graph.walks.minutes, np.inf),
        (np.repeat(origins, np.diff(access.first)), access.node, access.cost, np.inf),
        (egress.node, np.repeat(destinations, np.diff(egress.first)), egress.cost, np.inf),
    ]
    columns = map(np.concatenate, zip(*(np.broadcast_arrays(*kind) for kind in kinds), strict=True))
    edges = dict(zip(("tail", "head", "trav_time", "freq"), columns, strict=True))
    return edges | {"origins": origins, "destinations": destinations}


def by_aequilibrae(graph: Graph, trips: np.ndarray, work_folder: Path) -> tuple[float, np.ndarray, np.ndarray]:
    """Its seconds, its boardings at each call, and its costs."""
    with tempfile.TemporaryDirectory() as folder:
        problem, result = Path(folder, "problem.npz"), Path(folder, "result.npz")
        np.savez(problem, allow_pickle=False, trips=trips, **as_edges(graph))
        script = Path(__file__).with_name("transit_aequilibrae.py")
        subprocess.run([own_python(work_folder, AEQUILIBRAE), script, problem, result, str(THREADS)], check=True)
        found = np.load(result)
        boardings = np.bincount(graph.stops.call, found["volume"][: len(graph.stops.call)], len(graph.calls.node))
        return float(found["seconds"]), boardings, found["costs"]


def compare_assignment(db: netdb.Database, work_folder: Path) -> None:
    graph, trips = build_graph(four_lines(), ANY), np.array([[0.0, 1], [0, 0]])
    _, theirs, costs = by_aequilibrae(graph, trips, work_folder)
    ours = strategies.load(graph, {"walk": trips}, 1).boardings
    print(f"Four lines: AequilibraE's cost {costs[0, 1]:.2f}, its boardings {theirs.round(4)}, netdb's {ours.round(4)}")
    if not np.allclose(ours, theirs):
        sys.exit("The loads differ.")

    (network,) = read_networks(db, washington_transit.YEAR, None, ["AM"], None, None)
    # AequilibraE has no limit of cost, so netdb gets none either.
    service = replace(network.service, settings=network.service.settings.model_copy(update={"longest_cost": 1e5}))
    graph = build_graph(service, ANY)
    skim = strategies.skim(graph, ["walk"], THREADS)["walk"]
    joined = ~skim.missing.T
    trips = np.random.default_rng(7).exponential(0.1, joined.shape) * joined
    their_seconds, theirs, costs = by_aequilibrae(graph, trips, work_folder)
    times = []
    for _ in range(3):
        began = perf_counter()
        ours = strategies.load(graph, {"walk": trips}, THREADS).boardings
        times.append(perf_counter() - began)
    print(f"{len(service.lines):,} lines, {len(as_edges(graph)['tail']):,} edges, {joined.sum():,} pairs with trips")
    report("Assignment, AequilibraE", [their_seconds])
    print(f"  {their_seconds / report('Assignment, netdb', times, their_seconds / 2):.1f} times as fast")
    apart = np.abs(costs - skim.amounts[0].T)[joined].max()
    by_line = np.abs(np.bincount(graph.line, ours - theirs)).sum() / theirs.sum()
    print(f"  costs (rounded to 0.01) differ by at most {apart:.4f}, and boardings by line by {by_line:.4%}")
    if apart > 0.006:
        sys.exit("The costs differ.")


def time_skims(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        began = perf_counter()
        printed, peak_mb = run(NETDB, "transit", "skim", folder, "--db", name, "--threads", str(THREADS))
        report(f"transit skim, {len(printed.splitlines()) - 1} sets", [perf_counter() - began], 600)
        size = sum(file.stat().st_size for file in Path(folder).iterdir())
        print(f"  peak memory {peak_mb:,} MB (goal 6,000); files {size / 1e6:,.0f} MB\n{printed}")


def compare_timetable(db: netdb.Database) -> None:
    """Reads the feed itself, for the trains that leave Shady Grove between 7 and 8."""
    with ZipFile(washington_transit.DATA / "gtfs" / washington_transit.FEEDS["wmata-rail"][0]) as feed:
        stops, calls = (
            list(csv.DictReader(io.TextIOWrapper(feed.open(name), "utf-8-sig")))
            for name in ("stops.txt", "stop_times.txt")
        )

    def times(station: str) -> dict[str, float]:
        ids = {stop["stop_id"] for stop in stops if stop["stop_name"].upper().startswith(station)}
        clocks = {call["trip_id"]: call["arrival_time"].split(":") for call in calls if call["stop_id"] in ids}
        return {trip: 60 * int(h) + int(m) + int(s) / 60 for trip, (h, m, s) in clocks.items()}

    start, end = times("SHADY GROVE"), times("METRO CENTER")
    rides = [end[trip] - at for trip, at in start.items() if 420 <= at < 480 and end.get(trip, 0) > at]
    ours = netdb.transit_path(db, "Shady Grove", "Metro Center", period="AM").values["in_vehicle"]
    print(f"Shady Grove to Metro Center: {ours} minutes aboard; the timetable has {statistics.mean(rides):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work-folder", type=Path, required=True, help="for AequilibraE's environment")
    parser.add_argument("--db")
    parser.add_argument("--only", choices=["skims", "assignment"])
    given = parser.parse_args()
    with ExitStack() as stack:
        name = given.db or stack.enter_context(scratch_database())
        database = stack.enter_context(netdb.connect(name))
        if not given.db:
            washington_transit.build_full(database)
        compare_timetable(database)
        if given.only != "assignment":
            time_skims(name)
        if given.only != "skims":
            compare_assignment(database, given.work_folder)
