"""Times netdb report on Washington with a made-up plan of 1,000 projects, or on a database that you name.

python benchmarks/reports.py [DATABASE]
"""

import logging
import random
import sys
import tempfile
from pathlib import Path

from plan import code_plan
from timing import WASHINGTON, command, report, scratch_database

import netdb

YEARS = (2025, 2030, 2035, 2040, 2045, 2050)


def time_reports(name: str) -> None:
    def times(*words: object) -> list[float]:
        return [command("report", *words, "--db", name) for _ in range(3)]

    report("lane-miles, one year", times("lane-miles", "--year", 2050))
    report("lane-miles, six years", times("lane-miles", *YEARS))
    report("the project list", times("projects"))
    with tempfile.TemporaryDirectory() as folder:
        files = ("--out", Path(folder, "plan.html"), "--out", Path(folder, "plan.xlsx"))
        report("every report, six years, as a page and a workbook", times("all", *YEARS, *files))


def main() -> None:
    if sys.argv[1:]:
        time_reports(sys.argv[1])
        return
    logging.getLogger("netdb").setLevel(logging.ERROR)  # random projects often override each other
    with scratch_database() as name, netdb.connect(name) as db:
        netdb.import_cube(db, WASHINGTON, 2025)
        code_plan(db, random.Random(1))
        time_reports(name)


if __name__ == "__main__":
    main()
