"""Adds up the periods of one network."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from netdb.assignment.results import Assignment, Unassigned
from netdb.database import Database

log = logging.getLogger("netdb")

TOTALS = ("gap", "converged", "iterations", "solve_seconds", "objective", "vmt", "vht", "unassigned_trips")


def sum_runs(db: Database, runs: Iterable[int], *, message: str | None = None, dry_run: bool = False) -> Assignment:
    """Stores the sum of period runs of one network as a run of period "daily". The same parts give the same run.

    Volumes and totals are added, minutes are weighted by volume, and the gap is the worst of the parts'.
    """
    with db.edit(dry_run=dry_run, wait=False):
        result = read_run(db, db.call("net.sum_runs", list(runs), message))
    for note in result.notes:
        log.warning("%s", note)
    return replace(result, run=None) if dry_run else result


def read_run(db: Database, run: int) -> Assignment:
    (row,) = db.call_rows("core.stored_run", run)
    lost = [
        Unassigned(**zone)
        for zone in db.rows(
            """SELECT class AS vehicle_class, zone, trips_from, trips_to FROM store.run_unassigned
            WHERE run_id = %s ORDER BY array_position(%s, class), zone""",
            [run, row["classes"]],
        )
    ]
    return Assignment(
        run=run,
        **{name: row[name] for name in ("year", "scenario", "period", "notes", *TOTALS)},
        unassigned_by_class={
            name: sum((zone.trips_from for zone in lost if zone.vehicle_class == name), 0.0) for name in row["classes"]
        },
        unassigned_by_zone=lost,
    )
