"""Loads one period's trips on its network, in memory: in one step, or in COG's two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from netdb.assignment.costs import make_problem
from netdb.assignment.junctions import open_junctions
from netdb.assignment.network import Floats, Network
from netdb.assignment.results import Flows
from netdb.errors import NetdbError
from netdb.readers.matrices import Demand
from netdb.solver import Problem, Progress, SavedBushes, Solution, solve


@dataclass(frozen=True, eq=False)
class Settings:
    """What a caller has asked of a run. A weight of None is the profile's."""

    gap: float = 1e-4
    threads: int | None = None
    max_iterations: int = 200
    progress: Callable[[Progress], None] | None = None
    keep_bushes: bool = True
    toll_weight: float | None = None
    distance_weight: float | None = None
    two_step: bool = False
    preload: Floats | None = None  # [link of the network] passenger-car equivalents

    def toll_weights(self, network: Network) -> dict[str, float]:
        given = self.toll_weight
        return {row["name"]: row["toll_weight"] if given is None else given for row in network.classes}

    def weight_of_distance(self, network: Network) -> float:
        return network.distance_weight if self.distance_weight is None else self.distance_weight


@dataclass(frozen=True, eq=False)
class Posed:
    """The solver's problem. Its links are the network's open ones, and then the turns at opened junctions."""

    problem: Problem
    turn_links: dict[tuple[int, int], int]
    steps: list[list[bool]]  # the classes that each step loads
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Loading:
    """One period, solved."""

    posed: Posed
    solution: Solution  # of all steps together, with the worst gap
    flows: Flows
    pce_volume: Floats  # [link of the network] with any preload
    bushes: list[SavedBushes]  # one for each step


def pose(network: Network, trips: Demand, settings: Settings) -> Posed:
    notes: list[str] = []
    weights = np.array(list(settings.toll_weights(network).values()), np.float64)
    problem = make_problem(network, trips, weights, settings.weight_of_distance(network), notes)
    if settings.preload is not None:
        problem = replace(problem, preload=settings.preload[network.is_open])
    problem, turn_links = open_junctions(problem, network.links["netdb_id"][network.is_open], network.turns)
    return Posed(problem, turn_links, _steps(network, settings.two_step, notes), notes)


def load(network: Network, posed: Posed, settings: Settings, start: Sequence[SavedBushes] | None = None) -> Loading:
    problem, solutions = posed.problem, []
    there = np.zeros(len(problem.tail)) if problem.preload is None else problem.preload
    for step, classes in enumerate(posed.steps):
        solution = solve(
            replace(problem, preload=there, loaded=np.array(classes)),
            settings.gap,
            max_iterations=settings.max_iterations,
            threads=settings.threads,
            progress=settings.progress,
            start=start[min(step, len(start) - 1)] if start else None,
            keep_bushes=settings.keep_bushes,
        )
        solutions.append(solution)
        there = there + (problem.pce[:, None] * solution.flow).sum(axis=0)

    whole, is_open = _together(solutions), network.is_open
    count, pce_volume = int(is_open.sum()), np.zeros(len(is_open))
    flows = Flows(np.zeros(network.open_to.shape), network.links["free_flow_time"].copy())
    flows.by_class[:, is_open], flows.minutes[is_open] = whole.flow[:, :count], whole.time[:count]
    pce_volume[is_open] = there[:count]
    return Loading(posed, whole, flows, pce_volume, [step.bushes for step in solutions if step.bushes])


def _steps(network: Network, two_step: bool, notes: list[str]) -> list[list[bool]]:
    names, rule = network.class_names, network.two_step
    if two_step and not set(rule["last"]) & set(names):
        raise NetdbError(
            "The profile names no class to load in a second step.",
            "Name one in assignment.two_step.last, or leave out --two-step.",
        )
    if two_step and network.period not in rule["periods"]:
        notes.append(
            f"Period {network.period} is not among the profile's two-step periods, so all classes load at once."
        )
    elif two_step:
        last = [name in rule["last"] for name in names]
        return [[not later for later in last], last]
    return [[True] * len(names)]


def _together(steps: list[Solution]) -> Solution:
    summed = "flow", "iterations", "objective", "seconds", "unassigned_trips", "unassigned_pairs", "unassigned_to"
    totals: dict[str, Any] = {name: sum(getattr(step, name) for step in steps) for name in summed}
    converged, gap = all(step.converged for step in steps), max(step.gap for step in steps)
    return replace(steps[-1], **totals, gap=gap, converged=converged, bushes=None)
