"""Opens up the nodes that have turn rules, so that each turn is a link which the solver can price or leave out."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from netdb.assignment.network import Integers
from netdb.database import Rows
from netdb.solver import Problem

# The ends of opened links are numbered from here by netdb_id, so that a warm start knows them again.
FIRST_END = 2**54


def open_junctions(problem: Problem, link_ids: Integers, turns: Rows) -> tuple[Problem, dict[tuple[int, int], int]]:
    """The problem with links added after its own, and for each pair of links at an opened node, the turn's link."""
    closed, zones = set(problem.no_through.tolist()), set(problem.zones.tolist())
    rules = {(turn["from_link"], turn["to_link"]): turn["minutes"] for turn in turns}
    ruled = {turn["n"] for turn in turns} - closed
    if not ruled:
        return problem, {}
    mid_block = _mid_block(problem, ruled, closed | zones)
    opened = sorted(ruled | mid_block)
    arriving, leaving = np.isin(problem.head, opened), np.isin(problem.tail, opened)
    head = np.where(arriving, FIRST_END + 2 * link_ids, problem.head)
    tail = np.where(leaving, FIRST_END + 2 * link_ids + 1, problem.tail)
    ins, outs = links_by_node(problem.head, arriving), links_by_node(problem.tail, leaving)

    added: list[tuple[int, int, float]] = []
    turn_links = {}
    for node in opened:
        for into in ins[node]:
            for out in outs[node]:
                usual = None if node in mid_block and problem.tail[into] == problem.head[out] else 0.0
                if (minutes := rules.get((link_ids[into], link_ids[out]), usual)) is not None:
                    turn_links[into, out] = len(tail) + len(added)
                    added.append((head[into], tail[out], minutes))
        if node in zones:  # its own trips make no turn
            added += [(head[into], node, 0.0) for into in ins[node]] + [(node, tail[out], 0.0) for out in outs[node]]

    none = np.zeros(len(added))
    return replace(
        problem,
        tail=np.r_[tail, np.array([link[0] for link in added], np.int64)],
        head=np.r_[head, np.array([link[1] for link in added], np.int64)],
        no_through=np.union1d(problem.no_through, opened),
        free_time=np.r_[problem.free_time, [link[2] for link in added]],
        capacity=np.r_[problem.capacity, none + 1],
        bpr_b=np.r_[problem.bpr_b, none],
        bpr_power=np.r_[problem.bpr_power, none],
        curve=np.r_[problem.curve, np.full(len(added), -1)],
        fixed=np.pad(problem.fixed, ((0, 0), (0, len(added)))),
        preload=None if problem.preload is None else np.r_[problem.preload, none],
    ), turn_links


def _mid_block(problem: Problem, ruled: set[int], ends: set[int]) -> set[int]:
    """The nodes between a ruled one and the next junctions. A U-turn there would let a mere split defeat a ban."""
    neighbours = defaultdict(set)
    for a, b in zip(problem.tail.tolist(), problem.head.tolist(), strict=True):
        neighbours[a].add(b)
        neighbours[b].add(a)
    found: set[int] = set()
    waiting = [near for node in ruled for near in (node, *neighbours[node])]
    while waiting:
        node = waiting.pop()
        if len(neighbours[node]) == 2 and node not in found and node not in ends:
            found.add(node)
            waiting += neighbours[node]
    return found


def links_by_node(ends: Integers, wanted: np.typing.NDArray[np.bool_]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for link in np.flatnonzero(wanted).tolist():
        found[int(ends[link])].append(link)
    return found
