"""Warnings of results that the method cannot be trusted with."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from netdb.errors import some
from netdb.solver.arrays import Flags
from netdb.studies.incident.equilibria import Equilibria
from netdb.studies.incident.measures import Comparison
from netdb.studies.incident.sweeps import Trial

Test = Callable[[Trial, Comparison], Flags]
"""Tells, by link, whether a day has the fault."""


def cautions(equilibria: Equilibria, unassigned: float, days: Sequence[tuple[Trial, Comparison]]) -> Iterator[str]:
    """The first of the days is the study's own, and the rest are its sweeps'."""
    if unassigned:
        yield f"{unassigned:,.2f} trips have no path, and were left out."
    if equilibria.gap > equilibria.target:
        yield (
            f"A slice did not converge: its gap is {equilibria.gap:.2e}, and the target was {equilibria.target:g}. "
            "Raise --max-iterations, or ask for a larger --gap."
        )
    for test, words in (
        (_still_queued, "The run ends before the incident's queue has cleared on {}. Later delay is not counted."),
        (_past_the_table, "The ratio passes the end of the profile's delay table on {}. Time rises no further there."),
        (_too_slow, "It takes longer than the whole run to cross {}. The curves are far beyond their range there."),
    ):
        if where := _where(test, days):
            yield words.format(where)


def _where(test: Test, days: Sequence[tuple[Trial, Comparison]]) -> str:
    own, *swept = (test(*day) for day in days)
    roads, rows = days[0][1].roads, sum(bool(found.any()) for found in swept)
    links = some([roads.ends(int(link)) for link in np.flatnonzero(np.any([own, *swept], axis=0))], 3)
    return f"{links} ({'here and ' * bool(own.any())}in {rows} of the sweeps' {len(swept)} rows)" if rows else links


def _is_cut(trial: Trial, compared: Comparison) -> Flags:
    return np.isin(np.arange(len(compared.roads)), [link for link, _ in trial.case.cuts])


def _still_queued(trial: Trial, compared: Comparison) -> Flags:
    return np.asarray(_is_cut(trial, compared) & (compared.day.queue[-1] - compared.base.queue[-1] >= 1))


def _past_the_table(trial: Trial, compared: Comparison) -> Flags:
    roads, problem = compared.roads, compared.roads.problem
    reach = (problem.tables.shape[1] - 1) * problem.table_step * problem.capacity[: len(roads)] * roads.hour_share
    beyond = compared.day.ratio.max(axis=0) * roads.capacity > reach
    return np.asarray(_is_cut(trial, compared) & (problem.curve[: len(roads)] >= 0) & beyond)


def _too_slow(trial: Trial, compared: Comparison) -> Flags:
    roads, day = compared.roads, compared.day
    slowest = np.where(day.volume > 0, day.minutes, 0).max(axis=0)
    bearable = np.maximum(compared.slices.end, 10 * roads.problem.free_time[: len(roads)])
    return np.asarray(roads.counted & (slowest > bearable))
