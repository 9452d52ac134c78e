"""Assigns every period of a day, and adds them up."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netdb.assignment.results import Assignment
from netdb.assignment.run import assign
from netdb.assignment.sums import sum_runs
from netdb.database import Database
from netdb.errors import NetdbError

FILES = ("preload", "flows", "skims", "select_matrices")
FIELD = "{period}"


@dataclass(frozen=True)
class Day:
    """The run of each period, and their sum. `daily` is None after a dry run."""

    periods: list[Assignment]
    daily: Assignment | None


def assign_day(
    db: Database, demand: str | Path, year: int | None = None, *, scenario: str | None = None, **options: Any
) -> Day:
    """Assigns each period of the profile, and stores their sum as a daily run.

    It takes the options of `assign`. In each file's name, {period} stands for the period's.
    """
    files = {"demand": demand} | {name: path for name in FILES if (path := options.pop(name, None))}
    # An iterator, such as pairwise(corridor), would be used up by the first period.
    options |= {name: list(options[name]) for name in ("select_links", "turn_nodes") if name in options}
    with db.snapshot(year, scenario):
        (chosen,) = db.rows("SELECT net.year() AS year, net.scenario() AS scenario")
        periods = db.value("SELECT core.profile_of(net.scenario()) -> 'periods'")
    for name, path in files.items():
        if FIELD not in str(path) and len(periods) > 1:
            raise NetdbError(
                f"Each period needs a file of its own, but --{name.replace('_', '-')} is {path}.",
                f"Put {FIELD} in the name, as in trips_{FIELD}.omx.",
            )
    paths = {period["name"]: _paths(files, [period["name"], *period.get("aliases", [])]) for period in periods}
    runs = [assign(db, **chosen, period=period, **own, **options) for period, own in paths.items()]
    stored = [done.run for done in runs if done.run is not None]
    return Day(runs, sum_runs(db, stored, message=options.get("message")) if stored else None)


def _paths(patterns: dict[str, str | Path], names: list[str]) -> dict[str, Any]:
    """All of a period's files spell it as its trip table does: by its name or an alias, perhaps in lower case."""
    spelled = [
        {option: Path(str(pattern).replace(FIELD, spelling)) for option, pattern in patterns.items()}
        for spelling in (*names, *map(str.lower, names))
    ]
    paths = next((paths for paths in spelled if paths["demand"].exists()), spelled[0])
    for option in ("demand", "preload"):
        if option in paths and not paths[option].exists():
            raise NetdbError(f"There is no {paths[option]}, for period {names[0]}.", "Give a file for every period.")
    return paths
