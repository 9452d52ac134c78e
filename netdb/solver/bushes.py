"""All the bushes, and the kernels that work through a chosen few of them.

Each kernel writes only to its own bushes and to the arrays it is handed, so several may run at once.
"""

from typing import NamedTuple

import numpy as np
from numba.typed import List

from netdb.solver.arrays import Floats, Integers, LinkList, Records
from netdb.solver.bush import ARC, add_link_flows, unpack
from netdb.solver.compiling import kernel, subroutine
from netdb.solver.graph import Graph
from netdb.solver.rebuilding import add_shortcuts, order_keys, pack_arcs
from netdb.solver.shortest_paths import shortest_paths
from netdb.solver.sorting import sorted_nodes
from netdb.solver.trips import Trips, trips_from


class Bushes(NamedTuple):
    """One bush for each class and origin with trips. Active parts vary in size, so they are in lists apart."""

    user_class: Integers
    origin: Integers
    size: Integers
    tree: LinkList  # a bush's tree is tree[bush, :size[bush]]


def make_bushes(graph: Graph, user_class: Integers, origin: Integers) -> Bushes:
    # Trees take most of the solver's memory, which is worth a second compilation for networks that need 32 bits.
    link_index = np.uint16 if len(graph.tail) <= 2**16 else np.uint32
    tree = np.zeros((len(origin), len(np.unique(graph.head))), link_index)
    return Bushes(user_class, origin, np.zeros(len(origin), np.int64), tree)


@kernel
def empty_active_parts(tree: LinkList) -> tuple[list[Records], list[LinkList]]:
    """The arcs and the chain of every bush, in lists that only kernels should touch: Python would compile more."""
    arcs, chains = List(), List()
    for _ in range(len(tree)):
        arcs.append(np.empty(0, ARC))
        chains.append(np.empty(0, tree.dtype))
    return arcs, chains


@kernel
def plant(
    chosen: Integers, graph: Graph, cost: Floats, trips: Trips, bushes: Bushes, planted: Integers, link_flow: Floats
) -> None:
    """Make each bush a shortest-path tree, and add its flows to `link_flow`. No cost may be lost in rounding.

    `planted` gives, at the sink of each zone, a finished bush from that zone, and is -1 elsewhere.
    """
    no_arcs, tree, last_origin = np.empty(0, ARC), np.empty(0, bushes.tree.dtype), -1
    for bush in chosen:
        user_class, origin = bushes.user_class[bush], bushes.origin[bush]
        hint = tree  # another class's tree from here is nearly right
        if origin != last_origin:
            near = _nearest(graph, graph.source[origin], planted)
            hint = bushes.tree[near, : bushes.size[near]] if near >= 0 else tree[:0]
        label, best = shortest_paths(graph, cost[user_class], graph.source[origin], hint)
        order = sorted_nodes(label, graph.head, hint)
        bushes.size[bush], tree, last_origin = len(order), bushes.tree[bush, : len(order)], origin
        for position in range(len(order)):
            tree[position] = best[order[position]]
        flows = unpack(graph, trips_from(trips, user_class, origin, trips.pce[user_class]), tree, no_arcs, tree[:0])
        add_link_flows(graph, cost[user_class], tree, flows, link_flow)


@subroutine
def _nearest(graph: Graph, root: int, planted: Integers) -> int:
    """The planted bush that is fewest links away, or -1."""
    queue, seen = np.empty(len(planted), np.uint32), np.empty(len(planted), np.bool_)
    seen.fill(False)
    queue[0], seen[root], done, count = root, True, 0, 1
    while done < count:
        node, done = queue[done], done + 1
        if planted[node] >= 0:
            return int(planted[node])
        for index in range(graph.first_out[node], graph.first_out[node + 1]):
            onward = graph.head[graph.out_links[index]]
            if not seen[onward]:
                queue[count], seen[onward], count = onward, True, count + 1
    return -1


@kernel
def improve(
    chosen: Integers,
    graph: Graph,
    cost: Floats,
    fixed: Floats,
    trips: Trips,
    bushes: Bushes,
    arcs: list[Records],
    chains: list[LinkList],
    least_gain: float,
    excess: Floats,
) -> None:
    """Drop each bush's unused links, add shortcuts, and note its excess cost. No flow moves."""
    for bush in chosen:
        user_class, origin = bushes.user_class[bush], bushes.origin[bush]
        root, tree, link_cost = graph.source[origin], bushes.tree[bush, : bushes.size[bush]], cost[user_class]
        row = trips_from(trips, user_class, origin, trips.pce[user_class])
        flows = unpack(graph, row, tree, arcs[bush], chains[bush])
        label, best = shortest_paths(graph, link_cost, root, tree)
        main, key = order_keys(graph, link_cost, root, tree, flows, label, best)
        order = sorted_nodes(key, graph.head, tree)
        for position in range(len(order)):
            tree[position] = main[order[position]]
        junctions, arc_count, link_count, excess[bush] = add_shortcuts(
            graph, link_cost, order, main, key, flows, label, best, least_gain
        )
        chain = np.empty(link_count, tree.dtype)
        arcs[bush] = pack_arcs(graph, fixed[user_class], root, main, flows, junctions, arc_count, chain)
        chains[bush] = chain


@kernel
def load(
    chosen: Integers,
    graph: Graph,
    cost: Floats,
    trips: Trips,
    bushes: Bushes,
    arcs: list[Records],
    chains: list[LinkList],
    spent: Floats,
    link_flow: Floats,
) -> None:
    """Add the bushes' flows to `link_flow`, and note what each bush's trips pay."""
    for bush in chosen:
        user_class, tree = bushes.user_class[bush], bushes.tree[bush, : bushes.size[bush]]
        row = trips_from(trips, user_class, bushes.origin[bush], trips.pce[user_class])
        flows = unpack(graph, row, tree, arcs[bush], chains[bush])
        spent[bush] = add_link_flows(graph, cost[user_class], tree, flows, link_flow)


@kernel
def price(
    chosen: Integers,
    graph: Graph,
    cost: Floats,
    trips: Trips,
    bushes: Bushes,
    least: Floats,
    unassigned_trips: Floats,
    unassigned_pairs: Integers,
    unassigned_to: Floats,
) -> None:
    """Note what each bush's trips would pay on shortest paths, and count those that have no path."""
    for bush in chosen:
        user_class, origin = bushes.user_class[bush], bushes.origin[bush]
        tree = bushes.tree[bush, : bushes.size[bush]]
        label, _ = shortest_paths(graph, cost[user_class], graph.source[origin], tree)
        row = trips_from(trips, user_class, origin, 1.0)
        total, stranded, pairs = 0.0, 0.0, 0
        for zone in range(len(row)):
            if label[graph.sink[zone]] < np.inf:
                total += row[zone] * label[graph.sink[zone]]
            elif row[zone] > 0:
                stranded, pairs = stranded + row[zone], pairs + 1
                unassigned_to[zone] += row[zone]
        least[bush] = total * trips.pce[user_class]
        unassigned_trips[user_class, origin], unassigned_pairs[user_class, origin] = stranded, pairs
