"""Assigns every period of a day, and adds them up."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netdb.assignment.results import Assignment
from netdb.assignment.run import assign
from netdb.database import Database
from netdb.errors import NetdbError
from netdb.runs.sums import sum_runs

FILES = ("preload", "flows", "skims", "select_matrices")
FIELD = "{period}"


@dataclass(frozen=True)
class Day:
    """`daily` is None after a dry run."""

    periods: list[Assignment]
    daily: Assignment | None


def assign_day(
    db: Database, demand: str | Path, year: int | None = None, *, scenario: str | None = None, **options: Any
) -> Day:
    """Takes the options of `assign`. In each file's name, {period} stands for the period's."""
    files = {"demand": demand} | {name: path for name in FILES if (path := options.pop(name, None))}
    with db.snapshot(year, scenario):
        (chosen,) = db.rows("SELECT net.year() AS year, net.scenario() AS scenario")
        periods = [period["name"] for period in db.value("SELECT core.profile_of(net.scenario()) -> 'periods'")]
    for name, path in files.items():
        if FIELD not in str(path) and len(periods) > 1:
            raise NetdbError(
                f"Each period needs a file of its own, but --{name.replace('_', '-')} is {path}.",
                f"Put {FIELD} in the name, as in trips_{FIELD}.omx.",
            )
    paths: dict[str, dict[str, Any]] = {
        period: {name: _path(name, str(path), period) for name, path in files.items()} for period in periods
    }
    runs = [assign(db, **chosen, period=period, **paths[period], **options) for period in periods]
    stored = [done.run for done in runs if done.run is not None]
    return Day(runs, sum_runs(db, stored, message=options.get("message")) if stored else None)


def _path(name: str, pattern: str, period: str) -> Path:
    """A file to read may spell its period in lower case."""
    paths = [Path(pattern.replace(FIELD, spelling)) for spelling in (period, period.lower())]
    if name not in ("demand", "preload"):
        return paths[0]
    if found := [path for path in paths if path.exists()]:
        return found[0]
    raise NetdbError(f"There is no {paths[0]}, for period {period}.", "Give a file for every period of the profile.")
