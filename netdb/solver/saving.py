"""Saves a solution's bushes, and matches them with another problem's."""

from collections import defaultdict, deque
from typing import NamedTuple
from zlib import crc32

import numpy as np

from netdb.solver.arrays import Flags, Floats, Integers, LinkList, Records
from netdb.solver.bush import ARC
from netdb.solver.bushes import Bushes
from netdb.solver.compiling import kernel
from netdb.solver.problem import Problem, SavedBushes

STORED = ("size", "tree", "first_arc", "arcs", "first_link", "chains", "head")


class Saved(NamedTuple):
    """Saved bushes as the kernel reads them. "Old" links are theirs, and "new" links are the graph's."""

    bush: Integers  # [new bush] the saved one, or -1
    same_trips: Flags  # [new bush]
    size: Integers
    tree: LinkList
    first_arc: Integers
    arcs: Records
    first_link: Integers
    chains: LinkList
    head: Integers  # [old link]
    first_part: Integers  # an old link is now the links parts[first_part[link]:first_part[link + 1]], if any
    parts: Integers
    same: Integers  # [old link] the one link that it is now, or -1


class Transfer:
    """Matches saved bushes with a problem's, by class and origin, and their links by end nodes."""

    def __init__(
        self, start: SavedBushes, problem: Problem, order: Integers, bushes: Bushes, checksums: Integers
    ) -> None:
        places = {key: at for at, key in enumerate(zip(start.user_class.tolist(), start.zone.tolist(), strict=True))}
        wanted = zip(bushes.user_class.tolist(), problem.zones[bushes.origin].tolist(), strict=True)
        bush = np.array([places.get(key, -1) for key in wanted], np.int64)
        successors = _successors(start, problem.tail[order], problem.head[order])
        counts = [len(links) for links in successors]
        parts = np.array([link for links in successors for link in links], np.int64)
        first_part = np.cumsum([0, *counts])
        self.saved = Saved(
            bush=bush,
            same_trips=np.append(start.trips_check, -1)[bush] == checksums,
            **{name: _read_only(getattr(start, name)) for name in STORED},
            first_part=first_part,
            parts=parts,
            same=np.array([links[0] if len(links) == 1 else -1 for links in successors], np.int64),
        )
        self.flow = np.bincount(parts, np.repeat(start.flow, counts), len(order)).astype(np.float64)
        self.excess = np.append(start.excess, 0.0)[bush]


def _read_only(array: LinkList) -> LinkList:
    """One compiled kernel then serves arrays in memory and arrays mapped from a file."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def _successors(start: SavedBushes, tail: Integers, head: Integers) -> list[list[int]]:
    """For each old link: itself, or the run of links through new nodes that it was split into, or nothing."""
    if np.array_equal(start.tail, tail) and np.array_equal(start.head, head):
        return [[link] for link in range(len(tail))]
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


def trips_checksums(problem: Problem, bushes: Bushes) -> Integers:
    """By bush, what tells whether its trips are still those that it was saved with."""
    common = crc32(problem.zones.tobytes() + problem.no_through.tobytes() + problem.pce.tobytes())
    rows = zip(bushes.user_class.tolist(), bushes.origin.tolist(), strict=True)
    return np.array([crc32(problem.demand[row].data, common) for row in rows], np.int64)


def save_bushes(
    problem: Problem,
    order: Integers,
    bushes: Bushes,
    arcs: list[Records],
    chains: list[LinkList],
    flow: Floats,
    excess: Floats,
    checksums: Integers,
) -> SavedBushes:
    first_arc, first_link = np.zeros((2, len(bushes.size) + 1), np.int64)
    _join(arcs, chains, first_arc, first_link, np.empty(0, ARC), np.empty(0, bushes.tree.dtype))
    all_arcs, all_chains = np.empty(first_arc[-1], ARC), np.empty(first_link[-1], bushes.tree.dtype)
    _join(arcs, chains, first_arc, first_link, all_arcs, all_chains)
    return SavedBushes(
        tail=problem.tail[order],
        head=problem.head[order],
        flow=flow,
        user_class=bushes.user_class,
        zone=problem.zones[bushes.origin],
        excess=np.maximum(excess, 0),
        size=bushes.size,
        tree=bushes.tree,
        trips_check=checksums,
        first_arc=first_arc,
        arcs=all_arcs,
        first_link=first_link,
        chains=all_chains,
    )


@kernel
def _join(
    arcs: list[Records],
    chains: list[LinkList],
    first_arc: Integers,
    first_link: Integers,
    all_arcs: Records,
    all_chains: LinkList,
) -> None:
    """Count the bushes' arcs and chains, and copy them end to end if there is room."""
    for bush in range(len(arcs)):
        own, chain = arcs[bush], chains[bush]
        first_arc[bush + 1], first_link[bush + 1] = first_arc[bush] + len(own), first_link[bush] + len(chain)
        if len(all_arcs):
            for at in range(len(own)):
                all_arcs[first_arc[bush] + at] = own[at]
            for at in range(len(chain)):
                all_chains[first_link[bush] + at] = chain[at]
