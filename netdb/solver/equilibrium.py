"""The equilibrium loop: Dial's Algorithm B, with bushes improved in parallel and flows shifted serially.

The result is the same for any number of threads, because what each task reads, and the order in which the tasks'
sums are added, depend only on the problem. For the same reason no sum here goes through BLAS.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from netdb.solver.arrays import Floats, Integers
from netdb.solver.bushes import empty_active_parts, improve, load, make_bushes, plant, price
from netdb.solver.graph import build_graph
from netdb.solver.link_costs import make_links, set_flows, time_integral
from netdb.solver.problem import Problem, SavedBushes, Solution
from netdb.solver.progress import Progress, Reporter
from netdb.solver.resuming import resume
from netdb.solver.saving import Transfer, save_bushes, trips_checksums
from netdb.solver.shifts import shift_bushes
from netdb.solver.trips import has_trips, view_trips
from netdb.solver.validation import check_settings, checked
from netdb.solver.workers import Task, Workers

BATCH = 48  # bushes planted or improved at one set of costs
PARTS = 16  # partial sums made at once; also the most threads that can then be busy
SAMPLE = 16  # far from the target, the gap is measured on one bush in this many
SHORTCUT_GAIN = 1e-4  # a shortcut must save this share of the mean bush's excess cost
SKIP_EXCESS = 0.3  # a bush is left alone while its excess is under this share of what the target allows
NEAR, SPARED = 10, 0.35  # within this factor of the target, the best bushes may keep this share of what it allows
TROUBLED = 0.03  # the share of the bushes that is improved for having been bad lately
FEW, TURNS = 0.08, 3  # if only this share of the bushes is due, they get several turns before the gap is measured
OTHERS = 4  # for each bush improved, so many others are shifted meanwhile
CHEAP_WORK = 0.05  # shifting goes further while it has read under this share of all bushes times all links
SETTLED = 0.1  # shifting stops when it offers less than this share of the excess
REPEATS, REPEAT_EXCESS = 8, 2.0  # a bush is improved again while its excess is over twice the mean
CHANGED_EXCESS = 0.02  # after a warm start, a bush is improved if its excess rose by this share of the mean
ROUNDS, SWEEPS = 10, 6  # a round shifts every bush, then a shrinking set of unsettled ones
# A task's size is its bushes times the links. It must be worth handing over, yet let Ctrl-C be noticed soon.
LEAST_LINKS_PER_TASK, MOST_LINKS_PER_TASK = 40_000, 3_000_000


def solve(
    problem: Problem,
    gap: float,
    *,
    max_iterations: int = 200,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    start: SavedBushes | None = None,
    keep_bushes: bool = False,
) -> Solution:
    """Find flows whose relative gap is at most `gap`. The caller must look at `converged`.

    `threads` is at most, and by default, the number of cores. `progress` is called on the calling thread.
    `start` is the `bushes` of a solution found with `keep_bushes`, whose links, costs and trips may all differ.
    """
    check_settings(gap, max_iterations, threads)
    reporter = Reporter(progress, gap)
    with Workers(threads) as workers:
        run = _Run(checked(problem), gap, workers, reporter)
        reporter.compile(run.compile)
        transfer = None if start is None else run.match(start)
        reporter.begin_loading()
        if transfer is None:
            run.plant_bushes()
        else:
            run.resume_bushes(transfer, respond=max_iterations > 0)
        for iteration in range(max_iterations + 1):
            run.measure(exactly=iteration == max_iterations)
            reporter.measured(run.gap)
            if run.gap <= gap or iteration == max_iterations:
                break
            reporter.begin_iteration()
            run.iterate()
    solution = replace(run.solution(), bushes=run.saved() if keep_bushes else None)
    reporter.finish()
    return solution


class _Run:
    """The state of one run. Links are in the graph's order, and flows are in passenger-car equivalents."""

    def __init__(self, problem: Problem, target: float, workers: Workers, reporter: Reporter) -> None:
        self.target, self.workers, self.reporter = target, workers, reporter
        self.random = np.random.default_rng(0)
        self.graph, self.order = build_graph(problem)
        self.links, self.time = make_links(problem, self.order), np.zeros(len(self.order))
        self.tables, self.fixed = problem.tables.copy(), np.ascontiguousarray(problem.fixed[:, self.order])
        self.problem, self.trips = problem, view_trips(problem)
        self.preload = np.zeros(len(self.order)) if problem.preload is None else problem.preload[self.order]

        # Origins are taken in random order, so that any run of bushes is a fair sample of the region.
        shuffled = self.random.permutation(len(problem.zones))
        rank, user_class = np.divmod(np.flatnonzero(has_trips(problem).T[shuffled]), len(problem.pce))
        self.bushes = make_bushes(self.graph, user_class, shuffled[rank])
        self.everyone = np.argsort(user_class, kind="stable")
        self.task_size = max(1, min(64, MOST_LINKS_PER_TASK // max(len(self.links), 1)))

        self.gap, self.mean_cost, self.mean_excess = np.inf, 0.0, 0.0
        self.excess = np.full(len(rank), np.inf)  # by bush, what its trips pay above their shortest paths
        self.need = self.excess.copy()  # the same, but never from a sample, so that all bushes compare fairly
        self.trouble = np.zeros(len(rank))  # by bush, its greatest recent share of all the need
        self.next_to_shift, self.work = 0, 0
        self.offered = np.zeros(len(rank))  # by bush, what its last shift stood to save
        self.flow = np.zeros(self.fixed.shape)
        self.unassigned_trips, self.unassigned_to = np.zeros((2, *problem.demand.shape[:2]))
        self.unassigned_pairs = np.zeros(problem.demand.shape[:2], np.int64)

    @cached_property
    def checksums(self) -> Integers:
        return trips_checksums(self.problem, self.bushes)

    def compile(self) -> None:
        """Call each kernel with nothing to do, which compiles it or fetches it from the cache."""
        none, nothing = self.everyone[:0], np.zeros(0)
        self.arcs, self.chains = empty_active_parts(self.bushes.tree)
        self._set_flows(np.zeros(len(self.links)))
        plant(none, self.graph, self.fixed, self.trips, self.bushes, none, nothing)
        self.preloaded_integral = time_integral(self.links, self.tables)
        self._improving(none, self.fixed, 0.0)()
        self._shift(none)
        self._loading(self.fixed, nothing)(none, nothing)
        self._pricing(self.fixed, nothing)(none, nothing)

    def plant_bushes(self) -> None:
        """Load shortest-path trees a few origins at a time, pricing links at a forecast of their final flow."""
        origins = np.split(np.arange(len(self.everyone)), np.flatnonzero(np.diff(self.bushes.origin)) + 1)
        step = max(BATCH // len(self.fixed), 1)
        flows = np.zeros((min(PARTS, step), len(self.links)))
        all_fixed = self.fixed[np.isfinite(self.fixed)].sum()
        planted = np.full(len(self.graph.first_in) - 1, -1)
        for first in range(0, len(origins), step):
            done, batch = first / len(origins), origins[first : first + step]
            self.reporter.advance(done)
            self._set_flows(flows.sum(axis=0) / (0.25 + 0.75 * done))
            # Every link must add something to the dearest path, or sorting by cost could put a node before its parent.
            cost = self.fixed + (self.time + 1e-9 + 1e-15 * (self.time.sum() + all_fixed))
            parts = [np.concatenate(batch[part :: len(flows)]) for part in range(min(len(flows), len(batch)))]
            self.workers.run(
                partial(plant, chosen, self.graph, cost, self.trips, self.bushes, planted, flow)
                for chosen, flow in zip(parts, flows, strict=False)
            )
            finished = np.concatenate([bushes[:1] for bushes in batch])
            planted[self.graph.sink[self.bushes.origin[finished]]] = finished
        self._set_flows(flows.sum(axis=0))

    def match(self, start: SavedBushes) -> Transfer | None:
        """How the saved bushes fit this problem, or None if none of them does."""
        transfer = Transfer(start, self.problem, self.order, self.bushes, self.checksums)
        self.reporter.compile(self._resuming(transfer, self.everyone[:0], self.fixed))
        return transfer if (transfer.saved.bush >= 0).any() else None

    def resume_bushes(self, transfer: Transfer, respond: bool) -> None:
        """Take over the saved bushes, and let those that the changes touch respond to them.

        One project seldom lifts a region's gap above the target, so without this a new road would stay empty.
        """
        self._set_flows(transfer.flow)
        cost, pieces = self.fixed + self.time, _pieces(self.everyone, self.task_size)
        for first in range(0, len(pieces), PARTS):
            self.workers.run(self._resuming(transfer, chosen, cost) for chosen in pieces[first : first + PARTS])
            self.reporter.advance(0.5 * first / len(pieces))
        if respond:  # shifting is cheap, and leaves fewer bushes to improve
            self._measure(self.everyone[::SAMPLE].copy())
            self.settle_flows()
        self._measure(self.everyone)
        least_rise = CHANGED_EXCESS * transfer.excess.mean() + 1e-12 * self.mean_cost
        due = np.flatnonzero(self.excess - transfer.excess > least_rise)
        if respond and len(due):
            self._improve(due, SHORTCUT_GAIN * self.mean_excess, share_of_iteration=0.9)
            self.settle_flows()

    def saved(self) -> SavedBushes:
        state = self.bushes, self.arcs, self.chains
        return save_bushes(self.problem, self.order, *state, self.flow.sum(axis=0), self.excess, self.checksums)

    def measure(self, exactly: bool) -> None:
        """Measure the gap on a sample of the bushes, and on all of them if it may have been met."""
        self.need = self.excess.copy()
        if not exactly and len(self.everyone) > 4 * SAMPLE:
            self._measure(self.everyone[::SAMPLE].copy())
            if self.gap > self.target and self.excess.mean() > self.target * self.mean_cost:
                # One bad bush in the sample overstates the gap, and would make the next iteration stop short.
                self.mean_excess = min(self.mean_excess, float(self.excess.mean()))
                return
        self._measure(self.everyone)
        self.need = self.excess.copy()

    def iterate(self) -> None:
        """Improve the bushes that stand between the gap and its target, and settle the flows of all."""
        wanted = self.excess > SKIP_EXCESS * self.target * self.mean_cost
        need = np.maximum(self.need, 0)
        if 0 < need.sum() < np.inf:
            if self.target < self.gap < NEAR * self.target:
                best_first = np.argsort(need, kind="stable")
                wanted[best_first[np.cumsum(need[best_first]) < need.sum() * SPARED * self.target / self.gap]] = False
            # Bushes that compete for a link can take it from each other for ever, unless they are improved together.
            self.trouble = np.maximum(0.5 * self.trouble, need / need.sum())
            wanted[np.argsort(-self.trouble, kind="stable")[: int(TROUBLED * len(need))]] = True
        due = np.flatnonzero(wanted)
        # Settling can undo a bush's gain, and for a few bushes another turn costs far less than finding that out.
        for _ in range(TURNS if 0 < len(due) < FEW * len(wanted) else 1):
            self.improve_bushes(due)
            self.settle_flows()

    def improve_bushes(self, due: Integers) -> None:
        """Give the bushes better links, and shift flow on to them. The worst are improved again and again."""
        least_gain = SHORTCUT_GAIN * self.mean_excess
        self._improve(due, least_gain, share_of_iteration=0.6)
        too_high = REPEAT_EXCESS * self.excess.mean()
        for _ in range(REPEATS):
            due = due[self.excess[due] > too_high]
            self._improve(due, least_gain, share_of_iteration=0.0)

    def settle_flows(self) -> None:
        """Shift flows within the bushes as they stand, until little more is to be had that way."""
        self.work = 0
        for round_number in range(ROUNDS):
            unsettled, on_offer = np.arange(len(self.everyone)), []
            for _ in range(SWEEPS):
                for chosen in _pieces(unsettled, PARTS * self.task_size):
                    self._shift(chosen)
                    self.reporter.advance(0.7 + 0.3 * round_number / ROUNDS)
                on_offer.append(self.offered[unsettled].mean())
                unsettled = unsettled[self.offered[unsettled] >= 0.2 * on_offer[-1]]
            cheap = self.work < CHEAP_WORK * len(self.everyone) * len(self.links)
            if on_offer[0] < SETTLED * (0.01 if cheap else 1) * max(self.mean_excess, self.target * self.mean_cost):
                break

    def solution(self) -> Solution:
        restore = np.argsort(self.order)
        return Solution(
            flow=self.flow[:, restore] / self.trips.pce[:, None],
            time=self.time[restore],
            gap=self.gap,
            converged=self.gap <= self.target,
            iterations=len(self.reporter.history) - 1,
            objective=time_integral(self.links, self.tables) - self.preloaded_integral + self._paid(self.fixed),
            seconds=self.reporter.seconds,
            unassigned_trips=self.unassigned_trips,
            unassigned_pairs=self.unassigned_pairs,
            unassigned_to=self.unassigned_to,
            history=self.reporter.history,
        )

    def _improve(self, due: Integers, least_gain: float, share_of_iteration: float) -> None:
        """While one thread shifts a batch, and some more bushes, the others improve the next at a copy of the costs."""
        batches, improved = _pieces(self.random.permutation(due), BATCH), due[:0]
        size = max(LEAST_LINKS_PER_TASK // len(self.links), 1)
        for number, batch in enumerate(batches, 1):
            batch = batch[np.argsort(self.bushes.user_class[batch], kind="stable")]  # one row of costs at a time
            cost = self.fixed + self.time
            improving = [self._improving(chosen, cost, least_gain) for chosen in _pieces(batch, size)]
            shifted = np.concatenate([improved, improved, self._others(batch)])
            self.workers.run([partial(self._shift, shifted), *improving])
            improved = batch
            self.reporter.advance(share_of_iteration * number / len(batches))
        self._shift(improved)

    def _others(self, batch: Integers) -> Integers:
        """The next bushes in turn, less those of the batch, which other threads are rewriting."""
        count, first = min(OTHERS * len(batch), len(self.everyone)), self.next_to_shift
        self.next_to_shift = (first + count) % len(self.everyone)
        others = (first + np.arange(count)) % len(self.everyone)
        return np.asarray(others[(others[:, None] != batch).all(axis=1)])

    def _measure(self, chosen: Integers) -> None:
        spent, least = np.zeros((2, len(self.everyone)))
        self.flow = self._sum_by_class(chosen, self._loading(self.fixed + self.time, spent), len(self.links))
        total = spent.sum()
        if len(chosen) == len(self.everyone):
            # Shifts leave rounding errors in the links' running totals. The gap must be that of the flows returned.
            self._set_flows(self.flow.sum(axis=0))
            total = self._paid(self.fixed + self.time)
        pricing = self._pricing(self.fixed + self.time, least)
        self.unassigned_to = self._sum_by_class(chosen, pricing, len(self.graph.sink))
        self.excess[chosen] = spent[chosen] - least[chosen]
        self.gap = max(float((total - least.sum()) / total), 0.0) if total > 0 else 0.0
        self.mean_cost = float(total) / max(len(chosen), 1)
        self.mean_excess = self.gap * self.mean_cost

    def _sum_by_class(self, chosen: Integers, add: Callable[[Integers, Floats], None], width: int) -> Floats:
        """[class, width] what `add` adds up for the chosen bushes, from partial sums that are always split alike."""
        total = np.zeros((len(self.fixed), width))
        for user_class, row in enumerate(total):
            pieces = _pieces(chosen[self.bushes.user_class[chosen] == user_class], self.task_size)
            sums = np.zeros((min(PARTS, len(pieces)), width))
            for first in range(0, len(pieces), PARTS):
                self.workers.run(partial(add, *task) for task in zip(pieces[first:], sums, strict=False))
                self.reporter.advance()
            row += sums.sum(axis=0)
        return total

    def _paid(self, cost: Floats) -> float:
        used = self.flow > 0  # a barred link costs infinity
        return float((self.flow[used] * cost[used]).sum())

    def _set_flows(self, flow: Floats) -> None:
        set_flows(self.links, self.time, flow + self.preload, self.tables)

    def _shift(self, chosen: Integers) -> None:
        self.work += shift_bushes(chosen, self.arcs, self.chains, self.links, self.time, self.tables, self.offered)

    def _improving(self, chosen: Integers, cost: Floats, least_gain: float) -> Task:
        state = self.fixed, self.trips, self.bushes, self.arcs, self.chains
        return lambda: improve(chosen, self.graph, cost, *state, least_gain, self.excess)

    def _resuming(self, transfer: Transfer, chosen: Integers, cost: Floats) -> Task:
        state = self.fixed, self.trips, self.bushes, self.arcs, self.chains
        return lambda: resume(chosen, self.graph, cost, *state, transfer.saved)

    def _loading(self, cost: Floats, spent: Floats) -> Callable[[Integers, Floats], None]:
        state = self.trips, self.bushes, self.arcs, self.chains
        return lambda chosen, flow: load(chosen, self.graph, cost, *state, spent, flow)

    def _pricing(self, cost: Floats, least: Floats) -> Callable[[Integers, Floats], None]:
        unassigned = self.unassigned_trips, self.unassigned_pairs
        return lambda chosen, to: price(chosen, self.graph, cost, self.trips, self.bushes, least, *unassigned, to)


def _pieces(items: Integers, size: int) -> list[Integers]:
    return [items[first : first + size] for first in range(0, len(items), size)]
