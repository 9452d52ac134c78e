"""Sorts nodes by cost from the origin, several times faster than a general sort."""

import numpy as np

from netdb.solver.arrays import Floats, Indexes, LinkList
from netdb.solver.compiling import subroutine

DIGIT_BITS = 10
DIGITS = 1 << DIGIT_BITS
LOW, HIGH, MASK = np.uint64(32), np.uint64(32 + DIGIT_BITS), np.uint64(DIGITS - 1)


@subroutine
def _sort(nodes: Indexes, key: Floats) -> None:
    """Put nodes with finite keys, none negative, in order of key: two radix passes on rounded keys, then insertion."""
    count, top = len(nodes), 1e-100
    for node in nodes:
        top = key[node] if key[node] > top else top
    scale = (DIGITS * DIGITS - 1) / top
    items, spare = np.empty(count, np.uint64), np.empty(count, np.uint64)  # the rounded key, then the node
    low, high = np.empty(DIGITS, np.uint32), np.empty(DIGITS, np.uint32)
    low.fill(0)
    high.fill(0)
    for index in range(count):
        item = np.uint64(np.int64(key[nodes[index]] * scale)) << LOW | nodes[index]
        items[index] = item
        low[item >> LOW & MASK] += 1
        high[item >> HIGH & MASK] += 1
    below_low, below_high = 0, 0
    for digit in range(DIGITS):
        low[digit], below_low = below_low, below_low + low[digit]
        high[digit], below_high = below_high, below_high + high[digit]
    for item in items:
        slot = low[item >> LOW & MASK]
        spare[slot], low[item >> LOW & MASK] = item, slot + 1
    for item in spare:
        slot = high[item >> HIGH & MASK]
        nodes[slot], high[item >> HIGH & MASK] = np.uint32(item), slot + 1

    moves = 0
    for place in range(1, count):
        node, hole = nodes[place], place
        if key[nodes[place - 1]] <= key[node]:
            continue
        while hole and key[nodes[hole - 1]] > key[node]:
            nodes[hole] = nodes[hole - 1]
            hole -= 1
        nodes[hole] = node
        moves += place - hole
        if moves > 20 * count:  # one huge key has rounded the others alike, and insertion would take quadratic time
            _shell_sort(nodes, key)
            break


@subroutine
def sorted_nodes(key: Floats, head: Indexes, hint: LinkList) -> Indexes:
    """The nodes whose key is finite and above zero, in order. Starting from a similar tree leaves few ties to undo."""
    nodes, waiting, count = np.empty(len(key) + 1, np.uint32), np.empty(len(key), np.bool_), np.uint64(0)
    for index in range(len(key)):
        waiting[index] = (key[index] > 0) & (key[index] < np.inf)
    for link in hint:
        node = head[link]
        nodes[count] = node
        count += np.uint64(waiting[node])
        waiting[node] = False
    for index in range(len(key)):
        if waiting[index]:
            nodes[count] = index
            count += np.uint64(1)
    _sort(nodes[:count], key)
    return nodes[:count]


@subroutine
def _shell_sort(nodes: Indexes, key: Floats) -> None:
    stride = len(nodes)
    while stride > 1:
        stride = max(stride * 5 // 11, 1)
        for place in range(stride, len(nodes)):
            node, slot = nodes[place], place
            while slot >= stride and key[nodes[slot - stride]] > key[node]:
                nodes[slot] = nodes[slot - stride]
                slot -= stride
            nodes[slot] = node
