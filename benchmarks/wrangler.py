"""Times Network Wrangler and netdb as each builds a year of St. Paul from the same 100 made-up projects.

    python benchmarks/wrangler.py --work-folder /tmp/netdb-benchmarks

Each project adds a lane to 10 links, and is one edit. netdb writes csv, with every column and shape.
Neither time includes starting Python. It fails if the two did not add the same lanes.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from st_paul import Record, import_st_paul, write_tables
from timing import SHARED, command, own_python, report, scratch_database, seconds

import netdb

WRANGLER = "network-wrangler==1.0b4"
PROJECTS, LINKS_PER_PROJECT = 100, 10
BASE_YEAR, YEAR = 2025, 2030


def run_wrangler(work_folder: Path) -> Record:
    words = [own_python(work_folder, WRANGLER), "-I", SHARED / "tools" / "wrangler_year.py", str(PROJECTS)]
    ran = subprocess.run(list(map(str, words)), cwd=work_folder, capture_output=True, text=True)
    if ran.returncode:
        sys.exit(f"Network Wrangler failed:\n{ran.stderr[-3000:]}")
    return dict(json.loads(ran.stdout.splitlines()[-1]))


def code_projects(db: netdb.Database, widened: Sequence[Record]) -> None:
    one_link = "(a, b) = (%s, %s)"
    widening = f"UPDATE net.link SET lanes = lanes + 1 WHERE {' OR '.join([one_link] * LINKS_PER_PROJECT)}"
    for number in range(PROJECTS):
        own = widened[number * LINKS_PER_PROJECT : (number + 1) * LINKS_PER_PROJECT]
        with db.edit():
            db.checkout(netdb.add_project(db, f"widening {number}", YEAR))
            db.rows(widening, [link[end] for link in own for end in "AB"])


def check_lanes(exported: Path, links: Sequence[Record], widened: Sequence[Record], wrangler: Record) -> None:
    """Wrangler's script gives only its total. Its projects say which links those lanes are on."""
    with exported.open(newline="", encoding="utf-8") as file:
        lanes = {int(row["model_link_id"]): int(row["lanes"]) for row in csv.DictReader(file)}
    added = {link["model_link_id"]: lanes[link["model_link_id"]] - link["lanes"] for link in links}
    if {key: more for key, more in added.items() if more} != {link["model_link_id"]: 1 for link in widened}:
        sys.exit("netdb did not add one lane to each link of the projects, and to no other.")
    if (len(lanes), sum(added.values())) != (wrangler["links"], wrangler["lanes_added"]):
        sys.exit(f"netdb added {sum(added.values()):,} lanes to {len(lanes):,} links, and Wrangler gave {wrangler}.")
    print(f"Both added {wrangler['lanes_added']:,} lanes to a network of {len(lanes):,} links.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work-folder", type=Path, required=True, help="keeps Wrangler's environment between runs")
    work_folder = parser.parse_args().work_folder.resolve()
    work_folder.mkdir(parents=True, exist_ok=True)

    with (
        scratch_database("generic", "EPSG:4326") as name,
        netdb.connect(name) as db,
        tempfile.TemporaryDirectory() as t,
    ):
        folder, out = Path(t), Path(t, "out")
        wrangler = run_wrangler(work_folder)
        theirs = report(f"Wrangler {wrangler['network_wrangler']}: load, apply and write", [wrangler["seconds"]])
        links = write_tables(folder)
        widened = [link for link in links if link["drive_access"]][: PROJECTS * LINKS_PER_PROJECT]

        report("import St. Paul", [seconds(import_st_paul, db, folder, BASE_YEAR)])
        coding = report(f"code {PROJECTS} projects", [seconds(code_projects, db, widened)])
        first = report("code them and export", [coding + seconds(netdb.export, db, "csv", out, YEAR)], theirs / 10)
        check_lanes(out / "link.csv", links, widened, wrangler)
        again = report("export again", [seconds(netdb.export, db, "csv", out, YEAR) for _ in range(5)], theirs / 25)
        whole = [command("export", "csv", out, "--year", YEAR, "--db", name) for _ in range(3)]
        report("export again, as a whole command", whole, theirs / 25)
        print(f"netdb is {theirs / first:.1f} times as fast, and {theirs / again:.1f} times when it exports again.")


if __name__ == "__main__":
    main()
