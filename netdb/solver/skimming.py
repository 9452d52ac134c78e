"""Adds up links' values along the cheapest path between every two zones."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from netdb.solver.arrays import Floats, Integers, LinkList
from netdb.solver.compiling import kernel
from netdb.solver.graph import Graph, build_graph
from netdb.solver.problem import Problem, SavedBushes
from netdb.solver.shortest_paths import shortest_paths
from netdb.solver.workers import Workers

Skims = NDArray[np.float32]
ORIGINS_PER_TASK = 32


def skim(
    problem: Problem, solved: list[SavedBushes], cost: Floats, values: Floats, threads: int | None
) -> Iterator[Skims]:
    """For each class, [value, origin, destination]: infinite with no path, and 0 within a zone.

    `cost` is [class, link] and `values` [class, value, link]. `solved`, bushes of this very network, only add speed.
    """
    graph, order = build_graph(problem)
    zones = problem.zones.tolist()
    hints = {
        (user_class, zone): bushes.tree[bush, : bushes.size[bush]]
        for bushes in solved
        for bush, (user_class, zone) in enumerate(zip(bushes.user_class.tolist(), bushes.zone.tolist(), strict=True))
    }
    any_class = {zone: tree for (_, zone), tree in hints.items()}
    no_hint = np.empty(0, solved[0].tree.dtype if solved else np.uint32)

    def fill(user_class: int, link_cost: Floats, along: Floats, skims: Skims, first: int) -> None:
        for origin, zone in enumerate(zones[first : first + ORIGINS_PER_TASK], first):
            hint = hints.get((user_class, zone), any_class.get(zone, no_hint))
            _skim_origin(graph, link_cost, along, origin, hint, skims)

    with Workers(threads) as workers:
        for user_class in range(len(cost)):
            skims = np.empty((values.shape[1], len(zones), len(zones)), np.float32)
            arrays = cost[user_class][order], np.ascontiguousarray(values[user_class].T[order]), skims
            workers.run(partial(fill, user_class, *arrays, first) for first in range(0, len(zones), ORIGINS_PER_TASK))
            yield skims


@kernel
def _skim_origin(graph: Graph, cost: Floats, along: Floats, origin: int, hint: LinkList, skims: Skims) -> None:
    tail, root = graph.tail, graph.source[origin]
    label, best = shortest_paths(graph, cost, root, hint)
    sums, known = np.empty((len(label), along.shape[1])), np.zeros(len(label), np.bool_)
    stack: Integers = np.empty(len(label), np.int64)
    sums[root].fill(0.0)
    known[root] = True
    for zone in range(len(graph.sink)):
        sink = graph.sink[zone]
        if zone == origin or label[sink] == np.inf:
            for value in range(along.shape[1]):
                skims[value, origin, zone] = 0.0 if zone == origin else np.inf
            continue
        depth, node = 0, np.int64(sink)
        while not known[node]:
            stack[depth], node, depth = node, np.int64(tail[best[node]]), depth + 1
        for index in range(depth - 1, -1, -1):
            node = stack[index]
            known[node] = True
            for value in range(along.shape[1]):
                sums[node, value] = sums[tail[best[node]], value] + along[best[node], value]
        for value in range(along.shape[1]):
            skims[value, origin, zone] = sums[sink, value]
