"""Fits saved bushes to a network whose links may have been added, split or retired."""

import numpy as np

from netdb.solver.arrays import Flags, Floats, Indexes, Integers, LinkList, Records
from netdb.solver.bush import ARC, Flows, unpack
from netdb.solver.bushes import Bushes
from netdb.solver.compiling import kernel, subroutine
from netdb.solver.graph import Graph
from netdb.solver.rebuilding import add_shortcuts, pack_arcs
from netdb.solver.saving import Saved
from netdb.solver.shortest_paths import shortest_paths
from netdb.solver.trips import Trips, trips_from


@kernel
def resume(
    chosen: Integers,
    graph: Graph,
    cost: Floats,
    fixed: Floats,
    trips: Trips,
    bushes: Bushes,
    arcs: list[Records],
    chains: list[LinkList],
    saved: Saved,
) -> None:
    """Copy each bush from its saved one, or else rebuild it, with today's trips dividing as the saved ones did."""
    nodes = len(graph.first_in) - 1
    main, order, nothing = np.zeros(nodes, np.uint32), np.empty(nodes, np.uint32), np.zeros(nodes)
    links, amounts = np.empty(len(saved.parts) + 1, bushes.tree.dtype), np.empty(len(saved.parts) + 1)
    for bush in chosen:
        user_class, origin, old = bushes.user_class[bush], bushes.origin[bush], saved.bush[bush]
        root, link_cost, tree = graph.source[origin], cost[user_class], bushes.tree[bush]
        placed = np.zeros(nodes, np.bool_)
        placed[root] = True
        if saved.same_trips[bush]:
            size = _copy_tree(graph, link_cost, saved, old, placed, tree, main)
            copied, own, links_used = _copy_arcs(graph, fixed[user_class], saved, old, size, placed, main, links)
            if copied:
                reached = _zones_reached(graph, placed)
                size = _attach_anyhow(graph, link_cost, placed, tree, size)
                if reached == _zones_reached(graph, placed):  # or there are trips that the arcs' flows lack
                    bushes.size[bush], arcs[bush], chains[bush] = size, own, links[:links_used].copy()
                    continue
            placed.fill(False)
            placed[root] = True
        size, merges, whole = 0, 0, False
        if old >= 0:
            size, merges, whole = _keep(graph, link_cost, saved, old, placed, tree, links, amounts)
        if whole:
            size = _attach_anyhow(graph, link_cost, placed, tree, size)
        else:
            label, best = shortest_paths(graph, link_cost, root, tree[:size])
            size = _attach_by_paths(graph, label, best, placed, tree, size)
        bushes.size[bush], tree = size, tree[:size]

        row = trips_from(trips, user_class, origin, trips.pce[user_class])
        flows = _unpack_merges(graph, row, tree, links[:merges], amounts[:merges])
        for position in range(size):
            order[position] = graph.head[tree[position]]
            main[order[position]] = tree[position]
        junctions, arc_count, link_count, _ = add_shortcuts(
            graph, link_cost, order[:size], main, nothing, flows, nothing, main, 0.0
        )
        chain = np.empty(link_count, tree.dtype)
        arcs[bush] = pack_arcs(graph, fixed[user_class], root, main, flows, junctions, arc_count, chain)
        chains[bush] = chain


@subroutine
def _copy_tree(graph: Graph, cost: Floats, saved: Saved, old: int, placed: Flags, tree: LinkList, main: Indexes) -> int:
    """Return its size, or -1 if it does not survive whole."""
    head, same, first_part, parts, size = graph.head, saved.same, saved.first_part, saved.parts, 0
    for old_link in saved.tree[old, : saved.size[old]]:
        link = same[old_link]
        if link < 0:
            if first_part[old_link] == first_part[old_link + 1]:
                return -1
            for part in range(first_part[old_link], first_part[old_link + 1] - 1):
                node = head[parts[part]]
                if placed[node] or cost[parts[part]] == np.inf:
                    return -1
                placed[node], main[node], tree[size], size = True, parts[part], parts[part], size + 1
            link = parts[first_part[old_link + 1] - 1]
        if cost[link] == np.inf:
            return -1
        placed[head[link]], tree[size], size = True, link, size + 1
    return size


@subroutine
def _copy_arcs(
    graph: Graph, fixed: Floats, saved: Saved, old: int, size: int, placed: Flags, main: Indexes, chain: LinkList
) -> tuple[bool, Records, int]:
    """Return whether they survive whole, the arcs, and the length of their chain."""
    head, first_part, parts = graph.head, saved.first_part, saved.parts
    arcs = saved.arcs[saved.first_arc[old] : saved.first_arc[old + 1]].copy()
    old_chain, count = saved.chains[saved.first_link[old] : saved.first_link[old + 1]], 0
    if size < 0:
        return False, arcs, 0
    for at in range(len(arcs)):
        arc, start, paid = arcs[at], count, 0.0
        for slot in range(arc.start, arc.stop):
            first, last = first_part[old_chain[slot]], first_part[old_chain[slot] + 1] - 1
            if last < first:
                return False, arcs, 0
            for part in range(last, first - 1, -1):
                link = parts[part]
                if part < last and not (placed[head[link]] and main[head[link]] == link):
                    return False, arcs, 0  # the tree does not reach a split link's new node by this link
                chain[count], count, paid = link, count + 1, paid + fixed[link]
        if paid == np.inf:
            return False, arcs, 0
        arc.start, arc.stop, arc.fixed = start, count, paid
    return True, arcs, count


@subroutine
def _zones_reached(graph: Graph, placed: Flags) -> int:
    count = 0
    for node in graph.sink:
        count += placed[node]
    return count


@subroutine
def _merges(saved: Saved, old: int) -> tuple[LinkList, Floats]:
    """A saved bush's used links into merges, and their flows."""
    arcs, chain = saved.arcs[saved.first_arc[old] : saved.first_arc[old + 1]], saved.chains[saved.first_link[old] :]
    links, flows, count = np.empty(len(arcs), chain.dtype), np.empty(len(arcs)), 0
    for at in range(len(arcs)):
        node = arcs[at].head
        shared = (at > 0 and arcs[at - 1].head == node) or (at + 1 < len(arcs) and arcs[at + 1].head == node)
        if shared and arcs[at].flow > 0:
            links[count], flows[count], count = chain[arcs[at].start], arcs[at].flow, count + 1
    return links[:count], flows[:count]


@subroutine
def _unpack_merges(graph: Graph, trips: Floats, tree: LinkList, links: LinkList, flows: Floats) -> Flows:
    """The flows of a bush that is given as its tree, and the flows on its links into merges."""
    arcs = np.empty(len(links), ARC)
    for at in range(len(links)):
        arcs[at].head, arcs[at].start, arcs[at].flow = graph.head[links[at]], at, flows[at]
    return unpack(graph, trips, tree, arcs, links)


@subroutine
def _keep(
    graph: Graph, cost: Floats, saved: Saved, old: int, placed: Flags, tree: LinkList, links: LinkList, amounts: Floats
) -> tuple[int, int, bool]:
    """Copy what survives of a saved bush. A link is taken only after its tail, so no cycle can arise.

    Return the size of the tree, the number of links into merges, and whether every node survived.
    """
    tail, head, first_part, parts = graph.tail, graph.head, saved.first_part, saved.parts
    old_head, (merge_link, merge_flow) = saved.head, _merges(saved, old)
    size, merges, whole = 0, 0, True
    at, end = 0, len(merge_link)
    for old_main in saved.tree[old, : saved.size[old]]:
        first, kept = at, 0
        while at < end and old_head[merge_link[at]] == old_head[old_main]:
            at += 1
        for slot in range(first, max(at, first + 1)):
            old_link = merge_link[slot] if at > first else old_main
            for part in range(first_part[old_link], first_part[old_link + 1]):
                link = parts[part]
                if placed[tail[link]] and not placed[head[link]] and cost[link] < np.inf:
                    if part + 1 < first_part[old_link + 1]:
                        placed[head[link]], tree[size], size = True, link, size + 1
                    else:
                        links[merges + kept], amounts[merges + kept] = link, merge_flow[slot] if at > first else 1.0
                        kept += 1
        if kept:
            placed[head[links[merges]]], tree[size], size = True, links[merges], size + 1
        merges += kept if kept > 1 else 0
        whole = whole and kept > 0
    return size, merges, whole


@subroutine
def _attach_anyhow(graph: Graph, cost: Floats, placed: Flags, tree: LinkList, size: int) -> int:
    """Hang the new nodes from the tree, by whichever link comes first."""
    tail, head, first_in, followed = graph.tail, graph.head, graph.first_in, size
    for node in range(len(placed)):
        if not placed[node]:
            for link in range(first_in[node], first_in[node + 1]):
                if not placed[node] and placed[tail[link]] and cost[link] < np.inf:
                    placed[node], tree[size], size = True, link, size + 1
    while followed < size:
        start = head[tree[followed]]
        followed += 1
        for out in graph.out_links[graph.first_out[start] : graph.first_out[start + 1]]:
            if not placed[head[out]] and cost[out] < np.inf:
                placed[head[out]], tree[size], size = True, out, size + 1
    return size


@subroutine
def _attach_by_paths(graph: Graph, label: Floats, best: Indexes, placed: Flags, tree: LinkList, size: int) -> int:
    """Hang each node that has lost its way in from its shortest path."""
    stack = np.empty(len(placed), np.uint32)
    for node in range(len(placed)):
        depth, step = 0, np.uint32(node)
        while not placed[step] and label[step] < np.inf:
            stack[depth], step, depth = step, graph.tail[best[step]], depth + 1
        for index in range(depth - 1, -1, -1):
            placed[stack[index]], tree[size], size = True, best[stack[index]], size + 1
    return size
