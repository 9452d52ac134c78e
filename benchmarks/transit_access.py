"""Times walksheds and access links on Washington with 1,200 lines, and checks the drives against the Potomac.

    python benchmarks/transit_access.py [--db NAME] [--pictures DIR]

--db reuses a database of "washington_transit.py --full". The lots and most of the lines are made up.
"""

import argparse
import json
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from timing import command, report, scratch_database
from washington_transit import YEAR, build_full

import netdb

ROUNDS = 3
# From the map, not from the profile: Virginia and West Virginia are on the right bank.
RIGHT_BANK, MAY_CROSS = {3, 4, 5, 6, 7, 17, 18, 19, 20, 21, 22, 23}, {6, 23}  # Loudoun and Jefferson


def drives(folder: Path) -> list[tuple[int, int]]:
    """Every zone and node of the exported drive files."""
    pairs = [
        row.split()[1].removeprefix("N=").split("-")
        for file in sorted(folder.glob("*.asc"))
        for row in file.read_text().splitlines()
        if "MODE=11" in row
    ]
    return sorted({(int(a), int(b)) for a, b in pairs})


def check_river(db: netdb.Database, links: list[tuple[int, int]]) -> bool:
    """Each end's side is that of the county boundary that it lies in, which the rules never look at here."""
    county = {
        row["n"]: row["jur"]
        for row in db.rows(
            """SELECT d.n, (SELECT jur FROM store.jurisdiction j ORDER BY j.geom <-> d.geom LIMIT 1)
            FROM core.nodes(%s, 'plan') d WHERE d.n = ANY (%s)""",
            [YEAR, sorted({n for link in links for n in link})],
        )
    }
    sides = Counter((county[a] in RIGHT_BANK, county[b] in RIGHT_BANK) for a, b in links)
    crossing = [(a, b) for a, b in links if (county[a] in RIGHT_BANK) != (county[b] in RIGHT_BANK)]
    wrong = [(a, b) for a, b in crossing if county[a] not in MAY_CROSS]
    print(f"Drive links: {sides[False, False]:,} in DC and Maryland, {sides[True, True]:,} in Virginia.")
    print(f"{len(crossing)} cross the Potomac, and {len(wrong)} of them break the rule. {wrong[:20] or ''}")
    return not wrong and min(sides[False, False], sides[True, True]) > 0


def draw(db: netdb.Database, links: list[tuple[int, int]], folder: Path) -> None:
    place = {
        row["n"]: (row["x"], row["y"])
        for row in db.rows("SELECT n, x::float8, y::float8 FROM core.nodes(%s, 'plan')", [YEAR])
    }
    rings = """SELECT ST_AsGeoJSON(ST_ExteriorRing(part.geom)) AS ring, {} AS share
        FROM {}, ST_Dump(geom) part"""
    counties = db.rows(rings.format("0", "store.jurisdiction"))
    zones = db.rows(
        rings.format("peak_short / area", f"net.zone_shapes({YEAR}) JOIN net.walksheds({YEAR}) USING (taz)")
    )
    figure = Figure(figsize=(20, 11), layout="tight")
    left, right = figure.subplots(1, 2, sharex=True, sharey=True)
    left.add_collection(PolyCollection(_points(zones), array=[zone["share"] for zone in zones], cmap="Greens"))
    segments = [(place[a], place[b]) for a, b in links]
    right.add_collection(LineCollection(segments, array=[b % 20 for _, b in links], cmap="tab20", linewidths=0.3))
    x, y = place[8]
    for axes, title in ((left, "Share within a short walk of peak transit"), (right, "Drive links")):
        axes.add_collection(LineCollection(_points(counties), colors="black", linewidths=0.6))
        axes.set(title=title, aspect="equal", xlim=(x - 150_000, x + 90_000), ylim=(y - 130_000, y + 120_000))
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "transit_access.png")


def _points(rows: list[netdb.Row]) -> list[np.ndarray]:
    return [np.array(json.loads(row["ring"])["coordinates"]) for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db")
    parser.add_argument("--pictures", type=Path)
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    given = parser.parse_args()
    with ExitStack() as held:
        name = given.db or held.enter_context(scratch_database())
        db, folder = held.enter_context(netdb.connect(name)), Path(held.enter_context(tempfile.TemporaryDirectory()))
        if not given.db:
            build_full(db)
        for what, words, goal in (
            ("netdb transit access", ("transit", "access"), 60),
            ("netdb transit access DIR", ("transit", "access", folder / "access"), 60),
            ("netdb export trnbuild DIR --access", ("export", "trnbuild", folder / "Inputs", "--access"), None),
        ):
            report(what, [command(*words, "--year", YEAR, "--db", name) for _ in range(given.rounds)], goal)
        links = drives(folder / "Inputs")
        if given.pictures:
            draw(db, links, given.pictures)
        if not check_river(db, links):
            sys.exit("The drive links fail the check.")


if __name__ == "__main__":
    main()
