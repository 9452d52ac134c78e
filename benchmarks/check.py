"""Times netdb check on Washington with the made-up plan of plan.py, and counts the findings on real networks.

python benchmarks/check.py              builds the plan first, which takes minutes
python benchmarks/check.py --db NAME    times a database that has it
"""

import argparse
import logging
import random
from collections import Counter

from plan import code_plan
from timing import SHARED, WASHINGTON, command, report, scratch_database, seconds

import netdb

BAY_AREA = SHARED / "data" / "bay-area"
GOAL_SECONDS = 5


def count_findings(title: str, db: netdb.Database, year: int) -> None:
    counts = Counter(row["rule"] for row in netdb.check(db, year))
    print(f"{title}: {counts.total():,} findings. {', '.join(f'{rule} {n:,}' for rule, n in counts.items())}")


def time_checks(name: str) -> None:
    with netdb.connect(name) as db:
        count_findings("Washington with the made-up plan, 2050", db, 2050)
        for year in (2025, 2035, 2050):
            report(
                f"netdb check --year {year}",
                [command("check", "--year", year, "--db", name) for _ in range(3)],
                GOAL_SECONDS,
            )
        report("net.findings(2050), with places", [seconds(db.rows, "SELECT * FROM net.findings(2050)")], GOAL_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db")
    if given := parser.parse_args().db:
        return time_checks(given)
    logging.getLogger("netdb").setLevel(logging.ERROR)
    with scratch_database("generic", "EPSG:26910") as name, netdb.connect(name) as db:
        netdb.import_tables(db, BAY_AREA / "link.csv", BAY_AREA / "node.csv", 2015)
        netdb.import_lines(db, [BAY_AREA / "transitLines.lin", BAY_AREA / "transitLines.link"], 2015)
        count_findings("Bay Area", db, 2015)
    with scratch_database() as name:
        with netdb.connect(name) as db:
            netdb.import_cube(db, WASHINGTON, 2025)
            count_findings("Washington", db, 2025)
            code_plan(db, random.Random(1))
        time_checks(name)


if __name__ == "__main__":
    main()
