"""Follows a solution's trips through selected links and turns.

An equilibrium fixes link flows, not routes. Here the trips of one origin that reach a node all came the same ways.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netdb.solver.arrays import Floats, Integers, LinkList, Records
from netdb.solver.bush import unpack
from netdb.solver.compiling import kernel
from netdb.solver.graph import Graph, build_graph
from netdb.solver.problem import Problem, SavedBushes
from netdb.solver.trips import Trips, trips_from, view_trips
from netdb.solver.validation import checked


@dataclass(frozen=True, eq=False)
class Trace:
    """All in vehicles."""

    volumes: Floats  # [selected link, class, link]
    matrices: NDArray[np.float32]  # [selected link, class, origin, destination]; empty unless asked for
    turns: Floats  # [class, turn]


def trace(problem: Problem, solved: list[SavedBushes], selected: Integers, turns: Integers, matrices: bool) -> Trace:
    """`solved` are bushes found for this very network. `turns` is [turn, 2]: a link in and a link out."""
    problem = checked(problem)
    graph, order = build_graph(problem)
    place, trips = np.argsort(order), view_trips(problem)
    classes, zones = problem.demand.shape[:2]
    origins = {zone: origin for origin, zone in enumerate(problem.zones.tolist())}
    volumes, turning = np.zeros((classes, len(selected), len(order))), np.zeros((classes, len(turns)))
    tables = np.zeros((len(selected), classes, zones * matrices, zones), np.float32)
    row, links, pairs = np.zeros((len(selected), zones)), place[selected], place[turns]
    for bushes in solved:
        for bush, user_class in enumerate(bushes.user_class.tolist()):
            origin, arcs = origins[bushes.zone[bush]], bushes.arcs[slice(*bushes.first_arc[bush : bush + 2])]
            own = bushes.tree[bush, : bushes.size[bush]], arcs, bushes.chains[bushes.first_link[bush] :]
            _trace(graph, trips, user_class, origin, *own, links, pairs, volumes[user_class], row, turning[user_class])
            if matrices:
                tables[:, user_class, origin] = row
    return Trace(volumes[:, :, place].swapaxes(0, 1), tables, turning)


@kernel
def _trace(
    graph: Graph,
    trips: Trips,
    user_class: int,
    origin: int,
    tree: LinkList,
    arcs: Records,
    chain: LinkList,
    selected: Integers,
    turns: Integers,
    volumes: Floats,
    destinations: Floats,
    turning: Floats,
) -> None:
    tail, head, first_in = graph.tail, graph.head, graph.first_in
    row = trips_from(trips, user_class, origin, 1.0)
    through, merge, merging = unpack(graph, row, tree, arcs, chain)
    share = np.zeros(len(tail))
    for main in tree:
        share[main] = 1.0
        if merge[head[main]]:
            for link in range(first_in[head[main]], first_in[head[main] + 1]):
                share[link] = max(merging[link], 0.0)
    for turn in range(len(turns)):
        turning[turn] += share[turns[turn, 0]] * share[turns[turn, 1]] * through[head[turns[turn, 1]]]

    for number in range(len(selected)):
        chosen = selected[number]
        destinations[number].fill(0.0)
        amount = share[chosen] * through[head[chosen]]
        if amount <= 0:
            continue
        came, bound = np.zeros(len(through)), np.zeros(len(through))  # by node: the share from it, the flow to it
        for main in tree:
            node = head[main]
            for link in range(first_in[node], first_in[node + 1]):
                part = share[link] * (1.0 if link == chosen else came[tail[link]])
                came[node] += part
                volumes[number, link] += part * through[node]
        bound[tail[chosen]] = amount
        for position in range(len(tree) - 1, -1, -1):
            node = head[tree[position]]
            if bound[node] > 0:
                for link in range(first_in[node], first_in[node + 1]):
                    bound[tail[link]] += share[link] * bound[node]
                    volumes[number, link] += share[link] * bound[node]
        for zone in range(len(row)):
            destinations[number, zone] = row[zone] * came[graph.sink[zone]]
