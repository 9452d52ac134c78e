"""Codes a made-up plan of 1,000 projects in each copy of a tiled region, a transaction for each project.

ten_times.py runs this as a command, to measure it like the others.
"""

import argparse
import logging
import random
from pathlib import Path

from plan import LINKS_PER_PROJECT, PROJECTS, SPLITS_PER_PROJECT
from tiled_region import YEAR, Region, washington_roads

import netdb

LAST_YEAR, SCENARIOS = 2050, 4


def code_plan(db: netdb.Database, region: Region) -> None:
    """As in plan.py, but one UPDATE widens a project's links. Every copy gets the same projects."""
    roads, draw = washington_roads(), random.Random(1)
    for number in range(PROJECTS):
        first = draw.randrange(len(roads) - LINKS_PER_PROJECT)
        own = roads[first : first + LINKS_PER_PROJECT]
        year = draw.randint(YEAR + 1, LAST_YEAR)
        splits = [(*road, round(draw.uniform(0.1, 0.9), 6)) for road in draw.sample(own, SPLITS_PER_PROJECT)]
        for copy in range(region.copies):
            ends = [[region.number(n, copy) for n in nodes] for nodes in zip(*own, strict=True)]
            with db.edit():
                db.checkout(netdb.add_project(db, f"P{copy * PROJECTS + number}", year))
                db.rows(
                    """UPDATE net.link SET amlane = mod(amlane, 5) + 1
                    WHERE (a, b) IN (SELECT * FROM unnest(%s::integer[], %s::integer[]))""",
                    ends,
                )
                for a, b, fraction in splits:
                    netdb.split_link(db, region.number(a, copy), region.number(b, copy), fraction)


def add_scenarios(db: netdb.Database, region: Region) -> None:
    """A no-build, and others that leave out one project in 20 and re-time one in 50."""
    netdb.add_scenario(db, "S0", until=YEAR + 5)
    draw = random.Random(2)
    for number in range(1, SCENARIOS):
        named = draw.sample(range(PROJECTS), 70)
        years = {project: draw.randint(YEAR + 1, LAST_YEAR) for project in named[50:]}
        firsts = range(0, region.copies * PROJECTS, PROJECTS)
        netdb.add_scenario(
            db,
            f"S{number}",
            exclude=[f"P{first + project}" for first in firsts for project in named[:50]],
            open={f"P{first + project}": year for first in firsts for project, year in years.items()},
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("copies", type=int)
    parser.add_argument("part", choices=["projects", "scenarios"])
    parser.add_argument("--db")
    given = parser.parse_args()
    logging.getLogger("netdb").setLevel(logging.ERROR)  # random projects often override each other
    with netdb.connect(given.db) as db:
        (code_plan if given.part == "projects" else add_scenarios)(db, Region(given.folder, given.copies))


if __name__ == "__main__":
    main()
