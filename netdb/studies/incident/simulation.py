"""Runs days slice by slice, carrying their queues forward."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from netdb.solver.arrays import Floats
from netdb.studies.incident.cuts import Cuts
from netdb.studies.incident.equilibria import Equilibria, Traffic
from netdb.studies.incident.slices import Slices

Watcher = Callable[[int, int], None]
"""Is told how many steps are done, and how many there are."""


@dataclass(frozen=True, order=True)
class Case:
    uninformed: tuple[float, ...]  # percent, by slice
    cuts: Cuts = ()

    @property
    def base(self) -> "Case":
        """The same drivers, on a day with no incident."""
        return Case(self.uninformed)


@dataclass(frozen=True, eq=False)
class Day:
    """All by [slice, link]. Volumes and capacities are hourly; ratios and queues count passenger cars."""

    volume: Floats
    capacity: Floats
    ratio: Floats  # volume and the queue carried in, over capacity
    queue: Floats  # at the slice's end
    queue_hours: Floats
    minutes: Floats


def simulate(
    equilibria: Equilibria, slices: Slices, cases: Iterable[Case], adjustment: float, progress: Watcher | None
) -> dict[Case, Day]:
    """The days of the cases and of their bases.

    They advance together. So days share a slice for as long as they are alike, and an incident starts from its
    base's routes in that slice, without the routes of all slices being held.
    """
    roads = equilibria.roads
    ordered = sorted({one for case in cases for one in (case, case.base)})
    days = {case: Day(*np.zeros((6, len(slices), len(roads)))) for case in ordered}
    steps = 0
    for now, intensity in enumerate(slices.intensity):
        usual = equilibria.usual(intensity)
        for percents, alike in groupby(ordered, lambda case: case.uninformed):
            uninformed, routes = percents[now] / 100, equilibria.usual_routes
            solved: dict[bytes, Traffic] = {}
            for case in alike:
                day, shares = days[case], np.ones(len(roads))
                for link, own in case.cuts:
                    shares[link] = own[now]
                waiting = day.queue[now - 1] if now else np.zeros(len(roads))
                state = shares.tobytes() + waiting.tobytes()
                if uninformed == 1 or intensity == 0 or (shares.min() == 1 and not waiting.any()):
                    solved[state] = usual  # nobody can divert, or has cause to
                elif state not in solved:
                    habit = usual * uninformed
                    part, is_base = intensity * (1 - uninformed), not case.cuts
                    informed, found = equilibria.around(part, habit.cars + waiting, shares, routes, keep=is_base)
                    solved[state], routes = habit + informed, found or routes
                _record(day, now, solved[state], waiting, shares, slices.hours, equilibria, adjustment)
                steps += 1
                if progress:
                    progress(steps, len(ordered) * len(slices))
    return days


def _record(
    day: Day,
    now: int,
    traffic: Traffic,
    waiting: Floats,
    shares: Floats,
    hours: float,
    equilibria: Equilibria,
    adjustment: float,
) -> None:
    roads = equilibria.roads
    capacity = roads.capacity * shares
    growth = np.where(roads.counted & (capacity > 0), traffic.cars - capacity, 0)  # cars an hour
    queue = waiting + growth * hours
    queue[queue < 1e-6] = 0  # or rounding would leave a queue on a link that is just full
    lasts = np.minimum(hours, np.divide(waiting, -growth, out=np.full(len(roads), hours), where=growth < 0))
    day.volume[now], day.capacity[now], day.queue[now] = traffic.vehicles, capacity, queue
    day.queue_hours[now] = (waiting + queue) / 2 * lasts
    # The report adds a queue, in vehicles, to an hourly volume, whatever the slice's length (B.14 and B.16).
    day.ratio[now] = (traffic.cars + waiting) / capacity
    day.minutes[now] = equilibria.minutes(traffic.cars + waiting, shares * adjustment)
