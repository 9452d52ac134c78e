"""Runs the kernels on a graph: for one destination, or for all on several threads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError
from netdb.readers.trip_tables import Trips
from netdb.solver.workers import Workers
from netdb.transit.paths.graph import Graph
from netdb.transit.paths.kernels import arrays
from netdb.transit.paths.kernels.arrays import Expected, Floats, Indexes, Strategy
from netdb.transit.paths.kernels.following import AMOUNTS, PLACES, enter, expect, spread, tabulate
from netdb.transit.paths.kernels.search import search_layer

BLOCK = 32  # destinations in a task. It is fixed, so that sums do not depend on the number of threads.


class Finder:
    """One thread's work space. It holds the strategy to the destination that it last searched for."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        nodes, calls = (graph.layers, len(graph.numbers)), (graph.layers, len(graph.calls.node))
        self.found = Strategy(
            np.empty(nodes),
            np.empty(nodes, np.int32),
            np.empty(nodes, np.int32),
            np.empty(graph.layers, np.int32),
            np.empty(calls),
            np.empty(calls, np.int32),
            np.empty((graph.layers, len(graph.stops.call))),
        )
        self.rest = Expected(np.empty((*nodes, arrays.RIDES + len(graph.modes))), np.empty((*nodes, 4), np.int32))
        self.riders = np.zeros(nodes)
        self._uncounted = np.zeros(calls[1])
        self.links = {name: np.empty(graph.zones, np.int32) for name in graph.access}
        self.costs = {name: np.empty(graph.zones) for name in graph.access}

    def search(self, zone: int, access: Sequence[str], *, measured: bool) -> None:
        """Sets each origin's `links` and `costs`. With `measured` it sets `rest`, and drops pointless trips."""
        graph, found = self.graph, self.found
        network = graph.calls, graph.stops, graph.walks
        for layer in range(graph.layers):
            search_layer(*network, graph.egress, graph.weights, found, zone, layer)
        for name in access:
            enter(
                graph.access[name], found.cost, graph.weights.longest, graph.slack, self.links[name], self.costs[name]
            )
            self.links[name][zone], self.costs[name][zone] = -1, np.inf
        if not measured:
            return
        self.riders.fill(0)
        for name in access:
            self.riders[-1, self.entries(name)[1]] = 1
        spread(*network, found, self.riders, self._uncounted, self._uncounted)
        expect(*network, graph.egress, graph.weights, found, graph.numbers, self.riders, self.rest)
        for name in access if graph.layers > 1 else ():
            # To ride out and back again is no way to meet a sub-mode's needs.
            origins, nodes = self.entries(name)
            first, last, board, alight = self.rest.places[-1, nodes].T
            pointless = origins[(first == last) | ((board == alight) & (board > 0))]
            self.links[name][pointless], self.costs[name][pointless] = -1, np.inf
        for name in access if graph.longest_walk < np.inf else ():
            far = self.entries(name)[0][self.walked(name).round(2) > graph.longest_walk]
            self.links[name][far], self.costs[name][far] = -1, np.inf

    def walked(self, access: str) -> Floats:
        """The minutes on foot of each origin that has a path."""
        origins, nodes = self.entries(access)
        first = self.graph.access[access].walk[self.links[access][origins]]
        return np.asarray(first + self.rest.amounts[-1, nodes, arrays.WALK])

    def entries(self, access: str) -> tuple[NDArray[np.intp], Indexes]:
        """The origins that have a path, and the node at which each starts."""
        origins = np.flatnonzero(self.links[access] >= 0)
        return origins, self.graph.access[access].node[self.links[access][origins]]

    def load(self, trips: Mapping[str, Trips], boardings: Floats, alightings: Floats) -> None:
        """Adds each origin's trips, by access mode, to the calls."""
        graph = self.graph
        self.riders.fill(0)
        for name, column in trips.items():
            origins, nodes = self.entries(name)
            self.riders[-1] += np.bincount(nodes, column[origins], len(graph.numbers))
        spread(graph.calls, graph.stops, graph.walks, self.found, self.riders, boardings, alightings)


@dataclass(frozen=True, eq=False)
class Skim:
    """[matrix, destination, origin], with zeros where `missing`."""

    amounts: NDArray[np.float32]
    places: Indexes
    missing: NDArray[np.bool_]

    @staticmethod
    def blank(graph: Graph, destinations: int) -> "Skim":
        shape = destinations, graph.zones
        amounts = np.zeros((len(AMOUNTS) + len(graph.modes), *shape), np.float32)
        return Skim(amounts, np.zeros((len(PLACES), *shape), np.int32), np.ones(shape, bool))

    def fill(self, finder: Finder, access: str, row: int) -> None:
        links = finder.links[access]
        tabulate(finder.graph.access[access], links, finder.costs[access], finder.rest, self.amounts, self.places, row)
        self.missing[row] = links < 0


@dataclass(frozen=True, eq=False)
class Loads:
    """By call, and for trips with no path by zone."""

    boardings: Floats
    alightings: Floats
    stranded_from: Floats
    stranded_to: Floats

    @staticmethod
    def blank(calls: int, zones: int) -> "Loads":
        return Loads(np.zeros(calls), np.zeros(calls), np.zeros(zones), np.zeros(zones))


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 1:
        raise NetdbError(f"Paths cannot be found on {threads} threads.", "Give 1 or more.")


def skim(graph: Graph, access: Sequence[str], threads: int | None) -> dict[str, Skim]:
    skims = {name: Skim.blank(graph, graph.zones) for name in access}

    def work(finder: Finder, zones: Sequence[int]) -> None:
        for zone in zones:
            finder.search(zone, access, measured=True)
            for name in access:
                skims[name].fill(finder, name, zone)

    each_block(graph, reachable(graph, access), work, threads)
    return skims


def load(graph: Graph, trips: Mapping[str, Trips], threads: int | None) -> Loads:
    """Loads [origin, destination] tables by access mode. Trips within a zone are left out."""
    access, parts = list(trips), dict[int, Loads]()

    blank = partial(Loads.blank, len(graph.calls.node), graph.zones)

    def work(finder: Finder, zones: Sequence[int]) -> None:
        part = parts[zones[0]] = blank()
        columns = {name: np.ascontiguousarray(table[:, zones].T, np.float64) for name, table in trips.items()}
        for row, zone in enumerate(zones):
            finder.search(zone, access, measured=graph.layers > 1 or graph.longest_walk < np.inf)
            finder.load({name: block[row] for name, block in columns.items()}, part.boardings, part.alightings)
            for name, block in columns.items():
                stranded = np.where(finder.links[name] < 0, block[row], 0)
                stranded[zone] = 0
                part.stranded_from[:] += stranded
                part.stranded_to[zone] += stranded.sum()

    wanted = np.flatnonzero(np.any([table.any(axis=0) for table in trips.values()], axis=0))
    each_block(graph, wanted.tolist(), work, threads)
    total = blank()
    for _, part in sorted(parts.items()):
        for name, values in vars(part).items():
            getattr(total, name)[:] += values
    return total


def reachable(graph: Graph, access: Sequence[str]) -> list[int]:
    """The destinations that are worth a search."""
    starts = any(len(graph.access[name].node) for name in access)
    return np.flatnonzero(np.diff(graph.egress.first)).tolist() if starts else []


def each_block(
    graph: Graph, zones: Sequence[int], work: Callable[[Finder, Sequence[int]], None], threads: int | None
) -> None:
    with Workers(threads) as workers:
        idle = [Finder(graph) for _ in range(workers.count)]

        def task(block: Sequence[int]) -> None:
            finder = idle.pop()
            try:
                work(finder, block)
            finally:
                idle.append(finder)

        workers.run(partial(task, zones[start : start + BLOCK]) for start in range(0, len(zones), BLOCK))
