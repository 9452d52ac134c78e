"""Matches made-up segments to Washington's real links, and counts how many find the links that they were made from.

python benchmarks/congestion_matching.py

Each segment runs straight on for up to six links of a freeway or an arterial. Its ends are then moved at random.
"""

import logging
import math
import random
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

from timing import WASHINGTON, scratch_database

import netdb
from netdb.writers.delimited import write_csv

SEGMENTS, NOISE_FEET = 3000, 100
COLUMNS = ("tmc", "miles", "f_system", "start_longitude", "start_latitude", "end_longitude", "end_latitude")


def made_up_roads(db: netdb.Database, chance: random.Random) -> list[list[netdb.Row]]:
    links = db.rows(
        """SELECT a, b, ftype, ST_Length(geom) / 5280 AS miles, ST_Azimuth(p, q) AS heading,
            ARRAY[ST_X(p), ST_Y(p)] AS tail, ARRAY[ST_X(q), ST_Y(q)] AS head
        FROM net.links(2025), ST_StartPoint(geom) p, ST_EndPoint(geom) q
        WHERE ftype IN (1, 2, 3) AND amlimit = 0 AND ST_Length(geom) > 0 ORDER BY a, b"""
    )
    leaving = defaultdict(list)
    for link in links:
        leaving[link["a"], link["ftype"]].append(link)
    roads = [[link] for link in chance.sample(links, SEGMENTS)]
    for road in roads:
        for _ in range(chance.randint(0, 5)):
            last = road[-1]
            road += [o for o in leaving[last["b"], last["ftype"]] if math.cos(o["heading"] - last["heading"]) > 0.8][:1]
    return roads


def segment_row(db: netdb.Database, number: int, road: list[netdb.Row], chance: random.Random) -> list[object]:
    row: list[object] = [number, sum(link["miles"] for link in road), {1: 1, 2: 3, 3: 4}[road[0]["ftype"]]]
    for end in (road[0]["tail"], road[-1]["head"]):
        moved = [chance.gauss(value, NOISE_FEET) for value in end]
        row += db.value("SELECT ARRAY[ST_X(p), ST_Y(p)] FROM ST_Transform(ST_Point(%s, %s, 2248), 4326) p", moved)
    return row


def main() -> None:
    logging.getLogger("netdb").setLevel(logging.ERROR)
    chance = random.Random(1)
    with scratch_database() as name, netdb.connect(name) as db, tempfile.TemporaryDirectory() as folder:
        netdb.import_cube(db, WASHINGTON, 2025)
        roads, file = made_up_roads(db, chance), Path(folder, "segments.csv")
        write_csv(file, COLUMNS, (segment_row(db, number, road, chance) for number, road in enumerate(roads)))
        netdb.import_probes(db, file, timezone="America/New_York")
        began = time.process_time()
        matches = netdb.match_segments(db)
        print(f"{SEGMENTS:,} segments took {time.process_time() - began:.1f} s of the client's CPU.")
    outcomes: Counter[tuple[str, str]] = Counter()
    for match in matches:
        road = roads[int(match["segment"])]
        found = sum(link["miles"] for link in road if f"{link['a']}-{link['b']}" in match["links"]) / match["miles"]
        outcome = match["status"] if not match["links"] else "its own links" if found > 0.9 else "other links"
        outcomes["freeway" if road[0]["ftype"] == 1 else "arterial", outcome] += 1
    for (kind, outcome), count in sorted(outcomes.items()):
        print(f"{kind:<10}{outcome:<30}{count:>6,}")


if __name__ == "__main__":
    main()
