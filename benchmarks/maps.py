"""Times each kind of map, as a whole command.

    python benchmarks/maps.py --db NAME --out FOLDER [--project ID] [--run N] [--transit-run N]

The database is one made by `washington_transit.py --full`, or any other. The pictures are kept, to be looked at.
"""

import argparse
from pathlib import Path

from timing import command, report

import netdb


def maps(db: netdb.Database, project: str | None, run: int | None, transit_run: int | None) -> dict[str, list[object]]:
    first = db.value("SELECT net.year()")
    last = db.value("SELECT max(year) FROM net.projects(2100)")
    node = db.value("SELECT b FROM net.links(%s) GROUP BY b ORDER BY count(*) DESC, b DESC LIMIT 1", [first])
    line = db.value("SELECT name FROM net.lines(%s) ORDER BY cardinality(nodes) DESC, name LIMIT 1", [last])
    wanted: dict[str, list[object]] = {
        "types.png": [],
        "types.svg": [],
        "types.pdf": [],
        "lanes.png": ["--color", "lanes", "--year", last],
        "blocks.png": ["--around", node, "--radius", 0.4, "--nodes"],
        "transit.png": ["--transit", "--year", last],
        "line.png": ["--line", line, "--year", last],
        "diff.png": ["--diff", first, last if last > first else None],
        "project.png": ["--project", project],
        "volumes.png": ["--run", run, "--color", "vc"],
        "riders.png": ["--transit-run", transit_run],
    }
    return {file: options for file, options in wanted.items() if None not in options}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", required=True)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--project")
    parser.add_argument("--run", type=int)
    parser.add_argument("--transit-run", type=int)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    with netdb.connect(given.db) as database:
        chosen = maps(database, given.project, given.run, given.transit_run)
    for file, options in chosen.items():
        times = [command("map", given.out / file, "--db", given.db, *options) for _ in range(given.repeats)]
        report(f"{file}, {(given.out / file).stat().st_size / 1e6:.1f} MB", times)
