"""Stores, lists and drops transit runs."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from psycopg.types.json import Jsonb

from netdb.assignment.storing import copy_rows, insert_run
from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError, some

if TYPE_CHECKING:
    from netdb.transit.paths.network import TransitNetwork

_RUN = (
    *("message", "year", "scenario", "period", "demand", "demand_sha256", "trips", "unassigned_trips", "boardings"),
    *("passenger_miles", "passenger_hours", "notes"),
)
_LOADS = {
    "line": """SELECT line, mode, headway, boardings, passenger_miles, passenger_hours, peak_load, capacity, load_factor
        FROM net.transit_run_line WHERE {} ORDER BY line COLLATE "C" """,
    "mode": """SELECT mode, count(*) AS lines, sum(boardings) AS boardings, sum(passenger_miles) AS passenger_miles,
        sum(passenger_hours) AS passenger_hours FROM net.transit_run_line WHERE {} GROUP BY mode ORDER BY mode""",
    "stop": """SELECT n, min(station) AS station, count(DISTINCT line) AS lines, sum(boardings) AS boardings,
        sum(alightings) AS alightings FROM (SELECT run_id AS run, * FROM store.transit_run_call) c
        WHERE {} GROUP BY n ORDER BY n""",
    "line-stop": """SELECT line, direction, seq, n, boardings, alightings FROM net.transit_run_line_stop
        WHERE {} ORDER BY id""",
    "segment": """SELECT line, direction, seq, a, b, miles, minutes, load, capacity, load_factor
        FROM net.transit_run_segment WHERE {} ORDER BY id""",
}


def store_transit_run(db: Database, network: "TransitNetwork", run: Row, calls: Sequence[Row]) -> int:
    options = {"sets": run["sets"], "times": network.times, "highway_run": network.run}
    options["paths"] = network.service.settings.model_dump(mode="json")
    row = {name: run[name] for name in _RUN} | {"options": Jsonb(options), "last_edit_id": network.last_edit}
    with db.transaction():
        number = insert_run(db, "transit_run", row)
        numbered = ((place, *call.values()) for place, call in enumerate(calls, 1))
        copy_rows(db, "transit_run_call", number, ["number", *(calls[0] if calls else ())], numbered)
    return number


def list_transit_runs(db: Database) -> Rows:
    """The stored transit assignments, oldest first."""
    return db.rows(
        """SELECT run, year, scenario, period, trips, unassigned_trips, boardings, passenger_miles, passenger_hours,
            demand, author, at, message FROM net.transit_run"""
    )


def transit_loads(db: Database, run: int, by: str = "line", line: str | None = None) -> Rows:
    """A run's riders by line, mode, stop, line-stop or segment: of all lines, or of one."""
    if by not in _LOADS:
        raise NetdbError(f'Loads cannot be shown by "{by}".', f"Give one of {some(list(_LOADS))}.")
    with db.transaction():
        (stored,) = db.call_rows("core.stored_transit_run", run)
        where = "run = %s AND upper(line) = upper(coalesce(%s, line))"
        rows = db.rows(_LOADS[by].format(where).encode(), [stored["id"], line])
    if line is not None and not rows:
        raise NetdbError(
            f'Transit run {run} has no line "{line}".', f'Run "netdb transit loads {run}" to see its lines.'
        )
    return rows


def drop_transit_runs(db: Database, runs: Iterable[int], *, dry_run: bool = False) -> list[int]:
    """Removes transit runs for good, and returns their numbers. It is no edit, and has no undo."""
    numbers = sorted(set(runs))
    with db.edit(dry_run=dry_run, wait=False):
        db.call("net.drop_transit_runs", numbers)
    return numbers
