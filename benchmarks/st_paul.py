"""St. Paul's network and feed, whose true routes are known: shapes.txt names the node of each point."""

import csv
import io
import json
import math
import random
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import netdb

ST_PAUL = Path(__file__).resolve().parents[2] / "shared" / "data" / "st-paul"
METRES_PER_DEGREE = 111_195

Record = Mapping[str, Any]
Hop = tuple[int, int]


def write_table(path: Path, rows: Sequence[Record]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def write_tables(folder: Path, *, walks: bool = True) -> list[Record]:
    """Writes link.csv and node.csv, and returns the links in their order. `walks` keeps the footpaths too."""
    with zipfile.ZipFile(ST_PAUL / "network.zip") as archive:
        links, nodes, shapes = (
            json.loads(archive.read(name)) for name in ("link.json", "node.geojson", "shape.geojson")
        )
    links = [link for link in links if walks or link["drive_access"] or link["rail_only"]]
    points = {
        shape["properties"]["shape_id"]: ",".join(f"{x} {y}" for x, y in shape["geometry"]["coordinates"])
        for shape in shapes["features"]
    }
    used = {link[end] for link in links for end in "AB"}
    write_table(folder / "link.csv", [link | {"WKT": f"LINESTRING({points[link['shape_id']]})"} for link in links])
    places = [node["properties"] for node in nodes["features"]]
    write_table(folder / "node.csv", [node for node in places if walks or node["model_node_id"] in used])
    return list(links)


def import_st_paul(db: netdb.Database, folder: Path, year: int) -> None:
    netdb.import_tables(db, folder / "link.csv", folder / "node.csv", year, mapping={"n": "model_node_id"})


def write_feed(folder: Path, seed: int, *, shapes: bool, metres: float = 20) -> dict[str, tuple[list[int], list[int]]]:
    """Writes the feed with its ids hidden and noise on each coordinate, and with a route for each shape.

    Returns each route's true nodes and stops. Shapes whose trips have no stop times are no line, and are left out.
    """
    chance = random.Random(seed)
    with zipfile.ZipFile(ST_PAUL / "gtfs.zip") as archive:
        feed = {
            name.removesuffix(".txt"): list(csv.DictReader(io.TextIOWrapper(archive.open(name), "utf-8")))
            for name in archive.namelist()
        }

    def noisy(lat: str, lon: str) -> tuple[float, float]:
        north, east = (chance.gauss(0, metres) / METRES_PER_DEGREE for _ in range(2))
        return float(lat) + north, float(lon) + east / math.cos(math.radians(float(lat)))

    nodes, visits = defaultdict(list), defaultdict(list)
    for row in sorted(feed["shapes"], key=lambda row: int(row["shape_pt_sequence"])):
        nodes[row["shape_id"]].append(row)
    for row in sorted(feed["stop_times"], key=lambda row: int(row["stop_sequence"])):
        visits[row["trip_id"]].append(row["stop_id"])
    trips = {trip["shape_id"]: trip for trip in feed["trips"] if visits[trip["trip_id"]]}
    types = {route["route_id"]: route["route_type"] for route in feed["routes"]}
    hidden = {stop["stop_id"]: f"s{i}" for i, stop in enumerate(chance.sample(feed["stops"], len(feed["stops"])))}
    tables: dict[str, list[Record]] = {
        "routes": [{"route_id": shape, "route_type": types[trip["route_id"]]} for shape, trip in trips.items()],
        "trips": [{"route_id": s, "trip_id": s, "service_id": "day", "shape_id": s if shapes else ""} for s in trips],
        "calendar_dates": [{"service_id": "day", "date": "20190612", "exception_type": 1}],
        "stops": [
            dict(zip(("stop_id", "stop_lat", "stop_lon"), (hidden[stop["stop_id"]], *place), strict=True))
            for stop in feed["stops"]
            for place in [noisy(stop["stop_lat"], stop["stop_lon"])]
        ],
        "stop_times": [
            {"trip_id": shape, "stop_sequence": i, "stop_id": hidden[stop], "departure_time": f"07:{i:02}:00"}
            for shape, trip in trips.items()
            for i, stop in enumerate(visits[trip["trip_id"]])
        ],
    }
    if shapes:
        tables["shapes"] = [
            {"shape_id": shape, "shape_pt_sequence": i, "shape_pt_lat": lat, "shape_pt_lon": lon}
            for shape in trips
            for i, (lat, lon) in enumerate(noisy(row["shape_pt_lat"], row["shape_pt_lon"]) for row in nodes[shape])
        ]
    folder.mkdir()
    for name, rows in tables.items():
        write_table(folder / f"{name}.txt", rows)
    return {
        shape: ([int(row["shape_model_node_id"]) for row in nodes[shape]], list(map(int, visits[trip["trip_id"]])))
        for shape, trip in trips.items()
    }


def recovered(
    db: netdb.Database, folder: Path, links: Sequence[Record], seed: int, *, shapes: bool
) -> dict[str, float]:
    """Codes the disguised feed, and takes it back. Gives the shares of the true length that the lines have, over the
    whole shapes and between their end stops, and the share of the lines' length that is true."""
    truth = write_feed(folder, seed, shapes=shapes)
    miles = {(link["A"], link["B"]): link["distance"] for link in links}
    with db.edit(dry_run=True):
        db.checkout("base")
        netdb.import_gtfs(db, folder, "st-paul", 2019)
        report = netdb.code_gtfs(db, "st-paul")
        routes = {row["name"]: row["nodes"] for row in db.rows("SELECT name, nodes FROM net.line")}
        query = (
            "SELECT n, ST_X(g) / 1609.344 AS x, ST_Y(g) / 1609.344 AS y FROM net.node, ST_Transform(geom, 26915) AS g"
        )
        places = {row["n"]: (row["x"], row["y"]) for row in db.rows(query)}
    total: Counter[str] = Counter()
    for row in report.lines:
        nodes, stops = truth[row["route_id"]]
        coded = Counter(pairwise(map(abs, routes.get(row["line"], ()))))
        served = nodes[nodes.index(stops[0]) : len(nodes) - nodes[::-1].index(stops[-1])]
        parts = {
            "whole": pairwise(nodes),
            "between stops": pairwise(served),
            "without long ways round": _direct(served, stops, miles, places),
        }
        for part, hops in parts.items():
            true = Counter(hops)
            total[part] += sum(miles[hop] for hop in true.elements())
            total[f"found {part}"] += sum(miles[hop] for hop in (true & coded).elements())
        total["coded"] += sum(miles.get(hop, 0) for hop in coded.elements())
    shares = {part: total[f"found {part}"] / total[part] for part in parts}
    return shares | {"true": total["found whole"] / total["coded"]}


def _direct(
    nodes: list[int], stops: list[int], miles: Mapping[Hop, float], places: Mapping[int, tuple[float, float]]
) -> Iterator[Hop]:
    """The true hops, less those between two stops that the truth joins by over three times their distance and half a
    mile more. Nothing in the stops tells of such a loop."""
    start = 0
    for stop in stops[1:]:
        end = nodes.index(stop, start) if stop in nodes[start:] else start
        hops = list(pairwise(nodes[start : end + 1]))
        if sum(miles[hop] for hop in hops) <= 0.5 + 3 * math.dist(places[nodes[start]], places[nodes[end]]):
            yield from hops
        start = end
