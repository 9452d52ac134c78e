"""Moves flow within a bush from dear paths to cheap ones. Link times change as it goes, so this work is serial."""

import numpy as np

from netdb.solver.arrays import Floats, Integers, LinkList, Records
from netdb.solver.compiling import inlined, kernel
from netdb.solver.link_costs import set_flow

LEAST_SAVING = 1e-13  # minutes; less is rounding
MOST_BACK_OFFS = 20


@kernel
def shift_bushes(
    chosen: Integers,
    arcs: list[Records],
    chains: list[LinkList],
    links: Records,
    time: Floats,
    tables: Floats,
    offered: Floats,
) -> int:
    """Shift each chosen bush in turn, and note in `offered` how much cost it stood to save. Return the links read."""
    work = 0
    for bush in chosen:
        work += len(chains[bush])
        offered[bush] = _shift(arcs[bush], chains[bush], links, time, tables) if len(arcs[bush]) else 0.0
    return work


@inlined
def _shift(arcs: Records, chain: LinkList, links: Records, time: Floats, tables: Floats) -> float:
    """At each merge, from the far end, move flow from the dearest used path to the cheapest."""
    count = arcs[-1].head + 1
    low, high = np.empty(count, np.float64), np.empty(count, np.float64)
    low_arc, high_arc = np.empty(count, np.uint32), np.empty(count, np.uint32)
    low.fill(np.inf)
    high.fill(-np.inf)
    low[0] = high[0] = 0.0
    for index in range(len(arcs)):
        arc = arcs[index]
        cost = arc.fixed
        for slot in range(arc.start, arc.stop):
            cost += time[chain[slot]]
        if low[arc.tail] + cost < low[arc.head]:
            low[arc.head], low_arc[arc.head] = low[arc.tail] + cost, index
        if arc.flow > 0 and high[arc.tail] + cost > high[arc.head]:
            high[arc.head], high_arc[arc.head] = high[arc.tail] + cost, index

    offered = 0.0
    route, sign = np.empty(count + 1, np.uint32), np.empty(count + 1, np.float64)
    for node in range(count - 1, 0, -1):
        if high[node] <= low[node] or low_arc[node] == high_arc[node]:
            continue
        # Walk both paths back to where they part, pricing them afresh: earlier shifts have changed the times.
        cheap, dear, length = np.int64(node), np.int64(node), 0
        saving, fixed_saving, slope, movable = 0.0, 0.0, 0.0, np.inf
        while length == 0 or cheap != dear:
            if cheap >= dear:
                route[length], sign[length] = low_arc[cheap], 1.0
                arc = arcs[low_arc[cheap]]
                cheap = np.int64(arc.tail)
            else:
                route[length], sign[length] = high_arc[dear], -1.0
                arc = arcs[high_arc[dear]]
                dear, movable = np.int64(arc.tail), min(movable, arc.flow)
            fixed_saving -= sign[length] * arc.fixed
            for slot in range(arc.start, arc.stop):
                saving -= sign[length] * time[chain[slot]]
                slope += links[chain[slot]].slope
            length += 1
        saving += fixed_saving
        if saving <= LEAST_SAVING or movable <= 0:
            continue
        offered += saving * movable

        # Newton's step. A kink or a flat stretch can make it overshoot; then fall back along the secant.
        moved, amount = 0.0, min(movable, saving / slope)
        for _ in range(MOST_BACK_OFFS):
            saving_left = fixed_saving
            for index in range(length):
                arc, change = arcs[route[index]], sign[index] * (amount - moved)
                arc.flow += change
                for slot in range(arc.start, arc.stop):
                    link = chain[slot]
                    time[link] = set_flow(links[link], links[link].flow + change, tables)
                    saving_left -= sign[index] * time[link]
            if saving_left >= -0.5 * saving - 1e-12:
                break
            moved, amount = amount, amount * max(0.25, saving / (saving - saving_left))
    return offered
