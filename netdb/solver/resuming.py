"""Saves a solution's bushes, and fits them to a network whose links may have been added, split or retired."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from netdb.solver.arrays import Flags, Floats, Indexes, Integers, LinkList, Records
from netdb.solver.bush import ARC, Flows, unpack
from netdb.solver.bushes import Bushes
from netdb.solver.compiling import kernel, subroutine
from netdb.solver.graph import Graph
from netdb.solver.problem import Problem, SavedBushes
from netdb.solver.rebuilding import add_shortcuts, pack_arcs
from netdb.solver.shortest_paths import shortest_paths
from netdb.solver.trips import Trips, trips_from


class Saved(NamedTuple):
    """Saved bushes as the kernel reads them. "Old" links are theirs, and "new" links are the graph's."""

    bush: Integers  # [new bush] the saved one, or -1
    size: Integers
    tree: LinkList
    first_merge: Integers
    merge_link: LinkList
    merge_flow: Floats
    head: Integers  # [old link]
    first_part: Integers  # an old link is now the links parts[first_part[link]:first_part[link + 1]], if any
    parts: Integers


class Transfer:
    """Matches saved bushes with a problem's, by class and origin, and their links by end nodes."""

    def __init__(self, start: SavedBushes, problem: Problem, order: Integers, bushes: Bushes) -> None:
        places = {key: at for at, key in enumerate(zip(start.user_class.tolist(), start.zone.tolist(), strict=True))}
        wanted = zip(bushes.user_class.tolist(), problem.zones[bushes.origin].tolist(), strict=True)
        bush = np.array([places.get(key, -1) for key in wanted], np.int64)
        successors = _successors(start, problem.tail[order], problem.head[order])
        counts = [len(links) for links in successors]
        parts = np.array([link for links in successors for link in links], np.int64)
        stored = start.size, start.tree, start.first_merge, start.merge_link, start.merge_flow, start.head
        self.saved = Saved(bush, *map(read_only, stored), np.cumsum([0, *counts]), parts)  # type: ignore[call-arg]
        self.flow = np.bincount(parts, np.repeat(start.flow, counts), len(order)).astype(np.float64)
        self.excess = np.append(start.excess, 0.0)[bush]


def read_only(array: LinkList) -> LinkList:
    """One compiled kernel then serves arrays in memory and arrays mapped from a file."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def _successors(start: SavedBushes, tail: Integers, head: Integers) -> list[list[int]]:
    """For each old link: itself, or the run of links through new nodes that it was split into, or nothing."""
    old_nodes = set(start.tail.tolist()) | set(start.head.tolist())
    same: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    leaving = defaultdict(list)
    for link, (a, b) in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
        same[a, b].append(link)
        if a not in old_nodes or b not in old_nodes:
            leaving[a].append((link, b))

    def split(a: int, b: int) -> list[int]:
        paths: dict[int, list[int]] = {a: []}
        queue = deque([a])
        while queue:
            node = queue.popleft()
            for link, to in leaving[node]:
                if to == b:
                    return [*paths[node], link]
                if to not in old_nodes and to not in paths:
                    paths[to] = [*paths[node], link]
                    queue.append(to)
        return []

    ends = zip(start.tail.tolist(), start.head.tolist(), strict=True)
    return [[same[a, b].popleft()] if same[a, b] else split(a, b) for a, b in ends]


def save_bushes(
    problem: Problem,
    order: Integers,
    bushes: Bushes,
    arcs: list[Records],
    chains: list[LinkList],
    flow: Floats,
    excess: Floats,
) -> SavedBushes:
    first = np.zeros(len(bushes.size) + 1, np.int64)
    _list_merges(arcs, chains, first, np.empty(0, bushes.tree.dtype), np.empty(0))
    links, flows = np.empty(first[-1], bushes.tree.dtype), np.empty(first[-1])
    _list_merges(arcs, chains, first, links, flows)
    tail, head, zones = problem.tail[order], problem.head[order], problem.zones[bushes.origin]
    excess = np.maximum(excess, 0)
    return SavedBushes(
        tail, head, flow, bushes.user_class, zones, excess, bushes.size, bushes.tree, first, links, flows
    )


@kernel
def _list_merges(arcs: list[Records], chains: list[LinkList], first: Integers, links: LinkList, flows: Floats) -> None:
    """Count each bush's used links into merges, and list them if there is room."""
    count = 0
    for bush in range(len(arcs)):
        own, chain = arcs[bush], chains[bush]
        for at in range(len(own)):
            node = own[at].head
            shared = (at > 0 and own[at - 1].head == node) or (at + 1 < len(own) and own[at + 1].head == node)
            if shared and own[at].flow > 0:
                if len(links):
                    links[count], flows[count] = chain[own[at].start], own[at].flow
                count += 1
        first[bush + 1] = count


@subroutine
def unpack_merges(graph: Graph, trips: Floats, tree: LinkList, links: LinkList, flows: Floats) -> Flows:
    """The flows of a bush that is given as its tree, and the flows on its links into merges."""
    arcs = np.empty(len(links), ARC)
    for at in range(len(links)):
        arcs[at].head, arcs[at].start, arcs[at].flow = graph.head[links[at]], at, flows[at]
    return unpack(graph, trips, tree, arcs, links)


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
    """Rebuild each bush from its saved one. At a merge, today's trips divide as the saved ones did."""
    nodes = len(graph.first_in) - 1
    main, order, nothing = np.zeros(nodes, np.uint32), np.empty(nodes, np.uint32), np.zeros(nodes)
    links, amounts = np.empty(len(saved.head) + 1, bushes.tree.dtype), np.empty(len(saved.head) + 1)
    for bush in chosen:
        user_class, origin, old = bushes.user_class[bush], bushes.origin[bush], saved.bush[bush]
        root, link_cost, tree = graph.source[origin], cost[user_class], bushes.tree[bush]
        placed = np.zeros(nodes, np.bool_)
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
        flows = unpack_merges(graph, row, tree, links[:merges], amounts[:merges])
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
def _keep(
    graph: Graph, cost: Floats, saved: Saved, old: int, placed: Flags, tree: LinkList, links: LinkList, amounts: Floats
) -> tuple[int, int, bool]:
    """Copy what survives of a saved bush. A link is taken only after its tail, so no cycle can arise.

    Return the size of the tree, the number of links into merges, and whether every node survived.
    """
    tail, head, first_part, parts = graph.tail, graph.head, saved.first_part, saved.parts
    old_head, merge_link, merge_flow = saved.head, saved.merge_link, saved.merge_flow
    size, merges, whole = 0, 0, True
    at, end = saved.first_merge[old], saved.first_merge[old + 1]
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
    tail, head, followed = graph.tail, graph.head, size
    for node in range(len(placed)):
        if not placed[node]:
            for link in range(graph.first_in[node], graph.first_in[node + 1]):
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
