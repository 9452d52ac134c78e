"""Finds the optimal strategy to one destination.

Only nodes go through the heap. When one is settled, its cost is carried straight back along each line that sets down
there, so the calls, which far outnumber the nodes, are never queued.
"""

import numpy as np

from netdb.solver.compiling import kernel
from netdb.transit.paths.kernels.arrays import ARRIVED, WAITS, Calls, Connectors, Stops, Strategy, Walks, Weights

_COST, _FREQUENCY, _SUM, _WORST = range(4)  # of the attractive lines at a node
_ARITY = 4


@kernel
def search_layer(
    calls: Calls,
    stops: Stops,
    walks: Walks,
    egress: Connectors,
    weights: Weights,
    found: Strategy,
    zone: int,
    layer: int,
) -> None:
    """Fills one layer of `found`. The layers below it must be done."""
    node, ride, group, option_of = calls.node, calls.ride, calls.group, calls.option
    first_boarding, frequency = stops.first_boarding, stops.frequency
    first_alighting, alighting = stops.first_alighting, stops.alighting
    first_walk, tail, walk_minutes = walks.first, walks.tail, walks.minutes
    cost, step, order = found.cost[layer], found.step[layer], found.order[layer]
    aboard, leave_at, option = found.aboard[layer], found.leave_at[layer], found.option[layer]
    wait, boarding, longest = weights.wait * weights.headway_share, weights.boarding, weights.longest

    nodes = len(cost)
    waiting = np.empty((nodes, 4))
    place = np.empty(nodes, np.int32)
    heap, keys, size = np.empty(nodes + _ARITY, np.int32), np.empty(nodes + _ARITY), np.zeros(1, np.int64)
    for v in range(nodes):
        cost[v], place[v], keys[v] = longest, -1, np.inf
        waiting[v, _COST], waiting[v, _FREQUENCY], waiting[v, _SUM], waiting[v, _WORST] = longest, 0.0, wait, 0.0
    keys[nodes:] = np.inf
    aboard.fill(longest)
    option.fill(np.inf)

    def lower(v: int, value: float, how: int) -> None:
        cost[v], step[v] = value, how
        at = np.int64(place[v])
        if at < 0:
            at = size[0]
            size[0] += 1
        while at > 0:
            above = (at - 1) >> 2
            if keys[above] <= value:
                break
            heap[at], keys[at] = heap[above], keys[above]
            place[heap[at]] = at
            at = above
        heap[at], keys[at], place[v] = v, value, at

    def offer(call: int, value: float) -> None:
        v, k = node[call], option_of[call]
        if k < 0 or value >= cost[v]:
            return
        before, option[k] = option[k], value
        total, weighted = waiting[v, _FREQUENCY], waiting[v, _SUM]
        if before < waiting[v, _COST]:
            weighted += frequency[k] * (value - before)
        else:
            total += frequency[k]
            weighted += frequency[k] * value
        worst, combined = max(waiting[v, _WORST], value), weighted / total
        while worst >= combined:  # a line is no longer worth taking
            total, weighted, worst = 0.0, wait, 0.0
            for other in range(first_boarding[v], first_boarding[v + 1]):
                if option[other] < combined:
                    total += frequency[other]
                    weighted += frequency[other] * option[other]
                    worst = max(worst, option[other])
            combined = weighted / total
        waiting[v, _COST], waiting[v, _FREQUENCY], waiting[v, _SUM], waiting[v, _WORST] = (
            combined,
            total,
            weighted,
            worst,
        )
        if combined < cost[v]:
            lower(v, combined, WAITS)

    if layer == 0:
        for link in range(egress.first[zone], egress.first[zone + 1]):
            if egress.cost[link] < cost[egress.node[link]]:
                lower(egress.node[link], egress.cost[link], ARRIVED - link)
    else:
        for call in range(len(node)):
            if group[call] & layer:
                offer(call, found.aboard[layer & ~group[call], call] + boarding)

    reached = 0
    while size[0]:
        v, here = heap[0], keys[0]
        order[reached] = v
        reached += 1
        size[0] -= 1
        last = size[0]
        moved, key, hole, child = heap[last], keys[last], 0, 1
        keys[last] = np.inf
        if last:
            while child < last:
                left = child + (keys[child + 1] < keys[child])
                right = child + 2 + (keys[child + 3] < keys[child + 2])
                least = right if keys[right] < keys[left] else left
                if keys[least] >= key:
                    break
                heap[hole], keys[hole] = heap[least], keys[least]
                place[heap[hole]] = hole
                hole = least
                child = _ARITY * hole + 1
            heap[hole], keys[hole], place[moved] = moved, key, hole

        for link in range(first_walk[v], first_walk[v + 1]):
            on_foot = here + weights.walk * walk_minutes[link]
            if on_foot < cost[tail[link]]:
                lower(tail[link], on_foot, link)
        for k in range(first_alighting[v], first_alighting[v + 1]):
            leave = alighting[k]
            call, value = leave - 1, here + ride[leave]
            if group[leave] & layer:
                continue  # whoever is on this line no longer needs it
            while value < aboard[call]:  # an infinite ride ends it at the line's start
                aboard[call], leave_at[call] = value, leave
                offer(call, value + boarding)
                value += ride[call]
                call -= 1
    found.reached[layer] = reached
