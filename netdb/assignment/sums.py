"""Adds up the periods of one network."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from netdb.assignment.results import Assignment, read_run
from netdb.database import Database

log = logging.getLogger("netdb")


def sum_runs(db: Database, runs: Iterable[int], *, message: str | None = None, dry_run: bool = False) -> Assignment:
    """Stores the sum of period runs of one network as a run of period "daily". The same parts give the same run.

    Volumes and totals are added, minutes are weighted by volume, and the gap is the worst of the parts'.
    """
    with db.edit(dry_run=dry_run, wait=False):
        result = read_run(db, db.call("net.sum_runs", list(runs), message))
    for note in result.notes:
        log.warning("%s", note)
    return replace(result, run=None) if dry_run else result
