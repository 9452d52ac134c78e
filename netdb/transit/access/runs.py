"""Checks the highway runs that drives are to take their times from."""

from collections.abc import Sequence

from netdb.database import Database
from netdb.errors import NetdbError, some


def runs_by_period(db: Database, runs: Sequence[int], notes: list[str]) -> dict[str, int | None]:
    """The peak and the off-peak, each with the run that is of that period, if one is."""
    periods = db.value(
        "SELECT ARRAY[r ->> 'peak_period', r ->> 'off_peak_period'] FROM core.access_rules(net.scenario()) r"
    )
    chosen: dict[str, int | None] = dict.fromkeys(periods)
    for run in dict.fromkeys(runs):
        if (period := _period_of(db, run, notes)) not in chosen:
            raise NetdbError(
                f"Run {run} is of period {period}, and access links are made for {' and '.join(chosen)}.",
                'Give a run of one of those. "netdb run list" shows the periods.',
            )
        if chosen[period] is not None:
            raise NetdbError(
                f"Runs {chosen[period]} and {run} are both of period {period}.", "Give one for each period."
            )
        chosen[period] = run
    if runs and (free := [period for period, run in chosen.items() if run is None]):
        notes.append(f"Drives in {free[0]} take free-flow times, since no run of that period was given.")
    return chosen


def note_run(db: Database, run: int | None, period: str, notes: list[str]) -> None:
    """Notes a run that is of another period or network."""
    if run is not None and (assigned := _period_of(db, run, notes)) != period:
        notes.append(f"Drives in {period} take their times from run {run}, which is of {assigned}.")


def _period_of(db: Database, run: int, notes: list[str]) -> str:
    """The run's period. A run of another network is noted."""
    (stored,) = db.rows(
        """SELECT r.period, r.parts, r.year || ':' || r.scenario AS network,
            net.year() || ':' || net.scenario() AS wanted
        FROM core.stored_run(%s::integer) r""",
        [run],
    )
    if stored["parts"]:
        raise NetdbError(
            f"Run {run} is a sum of periods, so it has no one period's times.",
            f"Give one of the runs that it adds up: {some(stored['parts'])}.",
        )
    if stored["network"] != stored["wanted"]:
        notes.append(f"Roads in {stored['wanted']} take their times from run {run}, which is of {stored['network']}.")
    return str(stored["period"])
