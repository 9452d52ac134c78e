"""The demo from end to end: load, export, assign and compare."""

import logging
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from netdb.assignment.results import Assignment
from netdb.assignment.run import assign
from netdb.database import Database, connect
from netdb.database.address import find_address
from netdb.database.connection import is_installed, sql_hash
from netdb.database.embedded import list_databases
from netdb.database.setup import init
from netdb.database.upgrading import upgrade
from netdb.demo.loading import COMMAND, SRID, check_no_tables, count_users_edits, load
from netdb.demo.roads import CONNECTOR, region
from netdb.demo.trips import BASE_YEAR, LAST_YEAR, write_trips
from netdb.differences import diff
from netdb.exports.networks import export_years
from netdb.solver import Progress
from netdb.writers.replacing import replacing

_BUILD = "SELECT sql_hash FROM cache.build"

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class DemoYear:
    """One year's plan, and its AM period. Links and lane-miles leave the connectors out."""

    year: int
    folder: Path
    demand: Path
    projects: int
    links: int
    lane_miles: float
    river_crossings: float
    assignment: Assignment


@dataclass(frozen=True)
class Demo:
    """What `run_demo` made. `changes` counts the differences between the years, under names such as "links added"."""

    database: str
    years: list[DemoYear]
    changes: dict[str, int]


def run_demo(
    db: str | None = None, out: str | Path = "netdb-demo", *, progress: Callable[[Progress], None] | None = None
) -> Demo:
    """Loads a made-up region, exports 2025 and 2045 into `out` with their trip tables, and assigns both.

    The database is "demo", unless `db` or NETDB_DB names another. It must be new, empty, or the demo's own.
    Nothing is ever dropped: a second run uses the region that is there, with any edits that have been made to it.
    """
    db, years = prepare_demo(db), (BASE_YEAR, LAST_YEAR)
    with connect(db) as database:
        if own := count_users_edits(database):
            log.warning(
                "The demo has been edited (edits: %s). The edits are kept, and these results include them. "
                "To start again, drop the database first%s.",
                own,
                f' with "netdb db drop {db}"' if database.address.embedded else "",
            )
        export_years(database, "trnbuild", out, years)
        changes = Counter(f"{row['kind']}s {row['change']}" for row in diff(database, *years))
        return Demo(
            database.address.name, [_run_year(database, Path(out), year, progress) for year in years], dict(changes)
        )


def demo_database(db: str | None) -> str:
    return db if db is not None else os.environ.get("NETDB_DB") or "demo"


def prepare_demo(db: str | None) -> str:
    """Makes the database and loads the region, unless they are there. Returns its name or URL."""
    db = demo_database(db)
    _set_up(db)
    with connect(db) as database, database.edit():
        if not _holds_demo(database):
            load(database)
    return db


def _set_up(db: str) -> None:
    address = find_address(db)
    if not address.embedded or db in (row["name"] for row in list_databases()):
        with connect(db, check=False) as database:
            if is_installed(database):
                # A team's server is upgraded when its owner chooses.
                if address.embedded and _holds_demo(database) and database.value(_BUILD) != sql_hash():
                    upgrade(db)
                return
            check_no_tables(database)
    init(db, crs=f"EPSG:{SRID}", profile="cog")


def _holds_demo(db: Database) -> bool:
    return bool(db.value("SELECT true FROM store.edit WHERE command = %s LIMIT 1", [COMMAND]))


def _run_year(db: Database, out: Path, year: int, progress: Callable[[Progress], None] | None) -> DemoYear:
    demand = out / f"trips-{year}.omx"
    with replacing(demand) as draft:
        write_trips(region(), year, draft)
    run = assign(db, demand, year, period="AM", progress=progress, message=COMMAND)
    (totals,) = db.rows(
        """SELECT (SELECT count(*) - 1 FROM net.projects(%(year)s::integer)) AS projects, count(*) AS links,
            coalesce(sum(l.amlane * l.distance), 0)::float8 AS lane_miles,
            coalesce(sum(r.volume) FILTER (WHERE l.screen > 0), 0) AS river_crossings
        FROM net.links(%(year)s::integer) l LEFT JOIN store.run_link r ON (r.run_id, r.link_id) = (%(run)s, l.netdb_id)
        WHERE l.ftype <> %(connector)s""",
        {"year": year, "run": run.run, "connector": CONNECTOR},
    )
    return DemoYear(year, out / str(year), demand, **totals, assignment=run)
