"""Exact shortest paths from one node, found quickly when the tree of a similar search is at hand."""

import numpy as np

from netdb.solver.arrays import Floats, Indexes, LinkList
from netdb.solver.compiling import subroutine
from netdb.solver.graph import Graph

# Unsigned, since numba checks a signed index for wrapping round.
ONE, TWO, SLOTS = np.uint64(1), np.uint64(2), np.uint64(4)


@subroutine
def shortest_paths(graph: Graph, cost: Floats, root: int, hint: LinkList) -> tuple[Floats, Indexes]:
    """Each node's least cost (infinite with no path), and the last link of that path.

    Nodes are scanned in the order of `hint`, a tree that may be empty or have another root. When a node gives a better
    path to one scanned earlier, Dijkstra's method mends the scanned nodes at once, before the error can spread.
    """
    tail, head, first_in = graph.tail, graph.head, graph.first_in
    first_out, out_links = graph.first_out, graph.out_links
    label, best = np.empty(len(first_in) - 1, np.float64), np.empty(len(first_in) - 1, np.uint32)
    label.fill(np.nan)  # not scanned yet: it compares false both ways, so the node neither gives nor takes a path
    label[root] = 0.0
    wanted = np.empty(len(label), np.float64)  # by node, a cost below which it may better a scanned node's path
    wanted.fill(0.0)
    # A binary heap, counted from 1. A link adds to it at most twice before it is emptied.
    keys, nodes = np.empty(2 * len(tail) + 2, np.float64), np.empty(2 * len(tail) + 2, np.uint32)

    def relax(link: int, count: np.uint64) -> np.uint64:
        offer, node = label[tail[link]] + cost[link], head[link]
        if not offer < label[node]:
            return count
        label[node], best[node] = offer, link
        if first_out[node] == first_out[node + ONE]:
            return count
        slot = count + ONE
        while slot > ONE and keys[slot >> ONE] > offer:
            keys[slot], nodes[slot] = keys[slot >> ONE], nodes[slot >> ONE]
            slot >>= ONE
        keys[slot], nodes[slot] = offer, node
        return count + ONE

    def mend(count: np.uint64) -> int:
        settled = 0
        while count:
            key, node = keys[1], nodes[1]
            last_key, last_node, slot = keys[count], nodes[count], ONE
            count -= ONE
            while TWO * slot <= count:
                child = TWO * slot + np.uint64(keys[TWO * slot + ONE] < keys[TWO * slot])
                if keys[child] >= last_key:
                    break
                keys[slot], nodes[slot], slot = keys[child], nodes[child], child
            keys[slot], nodes[slot] = last_key, last_node
            if key == label[node]:
                settled += 1
                for index in range(first_out[node], first_out[node + ONE]):
                    count = relax(out_links[index], count)
        return settled

    def wait_for(link: np.uint64, least: float) -> None:
        needed, held = least - cost[link], wanted[tail[link]]
        wanted[tail[link]] = needed if needed > held else held

    # Looked up in a short loop of their own, these cache misses overlap.
    steps = np.empty((len(hint), 3), np.uint32)
    for position in range(len(hint)):
        node = head[hint[position]]
        steps[position, 0], steps[position, 1], steps[position, 2] = node, first_in[node], first_in[node + ONE] - ONE

    allowance = len(label)
    for position in range(len(hint)):
        main, node = hint[position], steps[position, 0]
        if node == root:
            continue
        # A fixed number of slots, repeating the last link, avoids mispredicted branches.
        first, last = np.uint64(steps[position, 1]), np.uint64(steps[position, 2])
        offer = label[tail[main]] + cost[main]
        least, choice = offer if offer < np.inf else np.inf, np.uint64(main)
        for slot in range(SLOTS):
            link = min(first + slot, last)
            offer = label[tail[link]] + cost[link]
            choice = link if offer < least else choice
            least = offer if offer < least else least
        link = first + SLOTS
        while link <= last:
            offer = label[tail[link]] + cost[link]
            choice = link if offer < least else choice
            least = offer if offer < least else least
            link += ONE
        label[node], best[node] = least, choice
        link = first + SLOTS
        while link <= last:
            wait_for(link, least)
            link += ONE
        for slot in range(SLOTS):
            wait_for(min(first + slot, last), least)

        if least < wanted[node]:
            count = np.uint64(0)
            for index in range(first_out[node], first_out[node + ONE]):
                count = relax(out_links[index], count)
            allowance -= mend(count)
            if allowance < 0:  # a poor hint could have the same nodes mended over and over
                break

    count = np.uint64(0)
    for missed in range(len(label)):
        if np.isnan(label[missed]):
            label[missed], best[missed] = np.inf, first_in[missed]
            for link_in in range(first_in[missed], first_in[missed + 1]):
                count = relax(link_in, count)
    mend(count)
    return label, best
