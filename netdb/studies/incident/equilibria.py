"""The two equilibria of a slice: the usual routes, and those of informed drivers around everyone else."""

from dataclasses import dataclass, replace

import numpy as np

from netdb.solver import SavedBushes, solve
from netdb.solver.arrays import Floats
from netdb.solver.link_costs import make_links, set_flows
from netdb.studies.incident.roads import Roads

# An incident's cost is a small difference of two large totals, so it needs a closer gap than an assignment does.
GAP = 1e-6
SMALL_NETWORK, SMALL_GAP = 200, 1e-9  # links; such a network is checked on paper, and is solved in no time


@dataclass(frozen=True, eq=False)
class Traffic:
    """By link, an hour."""

    vehicles: Floats
    cars: Floats  # passenger-car equivalents

    def __add__(self, other: "Traffic") -> "Traffic":
        return Traffic(self.vehicles + other.vehicles, self.cars + other.cars)

    def __mul__(self, factor: float) -> "Traffic":
        return Traffic(self.vehicles * factor, self.cars * factor)


class Equilibria:
    """Solves for any part of the trips, and keeps the worst gap.

    Time depends only on volume over capacity. So a part of the trips is solved as all of them on wider roads, which
    copies no trip table and lets each solve take over the routes of another.
    """

    def __init__(self, roads: Roads, gap: float | None, max_iterations: int, threads: int | None) -> None:
        if gap is None:
            gap = SMALL_GAP if len(roads) <= SMALL_NETWORK else GAP
        self.roads, self.target, self.max_iterations, self.threads = roads, gap, max_iterations, threads
        self.gap, self.unassigned = 0.0, 0.0
        self.usual_routes: SavedBushes | None = None
        self._usual = {0.0: Traffic(*np.zeros((2, len(roads))))}

    def usual(self, intensity: float) -> Traffic:
        """Everyone, with no queue and no incident (the report's equation B.15)."""
        if intensity not in self._usual:
            empty = np.zeros(len(self.roads))
            self._usual[intensity], self.usual_routes = self.around(
                intensity, empty, empty + 1, self.usual_routes, True
            )
        return self._usual[intensity]

    def around(
        self, part: float, there: Floats, shares: Floats, start: SavedBushes | None, keep: bool
    ) -> tuple[Traffic, SavedBushes | None]:
        """A part of an hour's trips, around the cars that are there, on these shares of capacity (B.16)."""
        problem, scale = self.roads.problem, part * self.roads.hour_share
        solution = solve(
            replace(
                problem,
                capacity=problem.capacity * self._with_turns(shares, 1) / part,
                preload=self._with_turns(there, 0) / scale,
            ),
            self.target,
            max_iterations=self.max_iterations,
            threads=self.threads,
            start=start,
            keep_bushes=keep,
        )
        self.gap, self.unassigned = max(self.gap, solution.gap), float(solution.unassigned_trips.sum())
        flow = np.maximum(solution.flow[:, : len(self.roads)], 0) * scale
        return Traffic(flow.sum(axis=0), (problem.pce[:, None] * flow).sum(axis=0)), solution.bushes

    def minutes(self, cars: Floats, shares: Floats) -> Floats:
        problem = self.roads.problem
        time = np.zeros(len(problem.tail))
        load = self._with_turns(cars / shares, 0) / self.roads.hour_share
        set_flows(make_links(problem, np.arange(len(time))), time, load, problem.tables.copy())
        return time[: len(self.roads)]

    def _with_turns(self, values: Floats, filler: float) -> Floats:
        return np.concatenate([values, np.full(len(self.roads.problem.tail) - len(values), filler)])
