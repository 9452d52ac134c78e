"""The steps that give a bush better links: order its nodes afresh, add shortcuts, and pack its active part."""

import numpy as np

from netdb.solver.arrays import Floats, Indexes, LinkList, Records
from netdb.solver.bush import ARC, NOT_IN_BUSH, Flows
from netdb.solver.compiling import inlined, subroutine
from netdb.solver.graph import Graph

UNNUMBERED = 2**32 - 1


@inlined
def _beyond(key: float, cost: float) -> float:
    """key + cost, but strictly above `key` even when the cost is zero."""
    return (key + cost) * (1 + 1e-15) + 1e-200


@subroutine
def order_keys(
    graph: Graph, cost: Floats, root: int, tree: LinkList, flows: Flows, label: Floats, best: Indexes
) -> tuple[Indexes, Floats]:
    """Each node's main link, and a key that rises strictly along every link that the bush keeps.

    A used node's key is the cost of its dearest used path. An unused node hangs from its shortest path.
    """
    tail, head, first_in = graph.tail, graph.head, graph.first_in
    through, merge, share = flows
    key, main, stack = np.empty(len(label), np.float64), best.copy(), np.empty(len(label), np.uint32)
    key.fill(-np.inf)
    key[root] = 0.0
    for link in tree:
        node = head[link]
        # Arithmetic, not a branch: used and unused nodes alternate at random.
        chosen = np.uint32(best[node] + (through[node] > 0) * (np.int64(link) - best[node]))
        key[node], main[node] = _beyond(key[tail[chosen]], cost[chosen]), chosen
        if merge[node]:
            for other in range(first_in[node], first_in[node + 1]):
                if share[other] > 0:
                    key[node] = max(key[node], _beyond(key[tail[other]], cost[other]))
    for unused in range(len(label)):  # those whose shortest path comes from later in the tree
        if key[unused] >= 0:
            continue
        depth, step = 0, np.uint32(unused)
        while key[step] < 0 and label[step] < np.inf:
            stack[depth], step, depth = step, tail[best[step]], depth + 1
        for index in range(depth - 1, -1, -1):
            link_in = best[stack[index]]
            key[stack[index]] = _beyond(key[tail[link_in]], cost[link_in])
    return main, key


@subroutine
def add_shortcuts(
    graph: Graph,
    cost: Floats,
    order: Indexes,
    main: Indexes,
    key: Floats,
    flows: Flows,
    label: Floats,
    best: Indexes,
    least_gain: float,
) -> tuple[Indexes, int, int, float]:
    """Add to `flows`, empty, the shortest-path links that run forward and are worth having.

    Return the junctions from last to first, the number of arcs and of links in the active part, and the excess:
    what the bush's trips pay above the cost of their shortest paths.
    """
    tail, first_in = graph.tail, graph.first_in
    through, merge, share = flows
    branches = np.empty(len(through), np.uint32)  # by node, the links out of it that lead to a merge
    branches.fill(0)
    junctions = np.empty(len(order), np.uint32)
    excess, junction_count, arc_count, link_count = 0.0, np.uint64(0), 0, 0
    for position in range(len(order) - 1, -1, -1):
        node = order[position]
        link, shortcut = main[node], best[node]
        if shortcut != link and key[tail[shortcut]] < key[node]:
            if merge[node]:
                share[shortcut] = max(share[shortcut], 0.0)
            # The gain is judged on the whole path. Judged on the last link alone, zero-time links hide it.
            elif branches[node] or through[node] * (key[node] - label[node]) > least_gain:
                for other in range(first_in[node], first_in[node + 1]):
                    share[other] = NOT_IN_BUSH
                merge[node], share[link], share[shortcut] = True, 1.0, 0.0
        junctions[junction_count] = node
        if merge[node]:
            for other in range(first_in[node], first_in[node + 1]):
                kept = share[other] >= 0
                detour = label[tail[other]] + cost[other] - label[node]
                excess += share[other] * through[node] * detour if kept else 0.0
                branches[tail[other]] += kept
                link_count, arc_count = link_count + kept, arc_count + kept
            junction_count += np.uint64(1)
        else:
            excess += through[node] * (label[tail[link]] + cost[link] - label[node])
            active, fork = branches[node] > 0, branches[node] > 1
            branches[tail[link]] += active
            link_count, arc_count = link_count + active, arc_count + fork
            junction_count += np.uint64(fork)
    return junctions[:junction_count], arc_count, link_count, excess


@subroutine
def pack_arcs(
    graph: Graph,
    fixed: Floats,
    root: int,
    main: Indexes,
    flows: Flows,
    junctions: Indexes,
    arc_count: int,
    chain: LinkList,
) -> Records:
    """Make an arc of each run of links between two junctions, and list its links in `chain`."""
    tail, first_in = graph.tail, graph.first_in
    through, merge, share = flows
    arcs = np.empty(arc_count, ARC)
    number = np.empty(len(through), np.uint32)
    number.fill(UNNUMBERED)
    number[root] = 0
    arcs_made, links_listed = 0, 0
    for index in range(1, len(junctions) + 1):
        node = junctions[len(junctions) - index]
        number[node] = index
        for link in range(first_in[node], first_in[node + 1]):
            if share[link] >= 0 if merge[node] else link == main[node]:
                arc, step = arcs[arcs_made], np.uint32(link)
                arc.head, arc.start, arc.fixed = index, links_listed, 0.0
                arc.flow = through[node] * (share[link] if merge[node] else 1.0)
                while True:
                    chain[links_listed] = step
                    arc.fixed += fixed[step]
                    links_listed += 1
                    if number[tail[step]] != UNNUMBERED:
                        break
                    step = main[tail[step]]
                arc.tail, arc.stop = number[tail[step]], links_listed
                arcs_made += 1
    return arcs
