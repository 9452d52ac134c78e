"""Spiess and Florian's algorithm as their 1989 paper gives it, on a graph with an edge for every move. It is slow."""

import heapq
from collections import defaultdict
from itertools import pairwise
from math import inf


def edges_of(service, submode, access):
    """(tail, head, cost, frequency, what it adds to the trip). A vertex holds the needs that are still unmet."""
    rules, edges = service.settings, []
    needs = [frozenset(group) for group in submode.needs]
    states = [frozenset(i for i in range(len(needs)) if bits >> i & 1) for bits in range(2 ** len(needs))]
    for unmet in states:
        for a, b, minutes in service.walks.tolist():
            edges.append((("stop", a, unmet), ("stop", b, unmet), rules.walk_weight * minutes, inf, {"walk": minutes}))
        for number, line in enumerate(service.lines):
            if submode.modes is not None and line.mode not in submode.modes:
                continue
            left = frozenset(i for i in unmet if line.mode not in needs[i])
            frequency = 1 / (rules.wait_weight * rules.headway_share * line.headway)
            for i, (here, onward) in enumerate(pairwise(line.calls)):
                leaving, arriving = ("leaving", number, i, unmet), ("arriving", number, i + 1, unmet)
                if here.boards:
                    on = {"boardings": 1, ("on", number, i): 1}
                    boarded = ("leaving", number, i, left)
                    edges.append((("stop", here.n, unmet), boarded, rules.boarding_minutes, frequency, on))
                if left != unmet:
                    continue
                minutes = onward.minutes - here.minutes
                ride = {"in_vehicle": minutes, f"in_vehicle_{line.mode}": minutes, ("load", number, i): 1}
                edges.append((leaving, arriving, minutes, inf, ride))
                edges.append((arriving, ("leaving", number, i + 1, unmet), 0, inf, {}))
                if onward.alights:
                    edges.append((arriving, ("stop", onward.n, unmet), 0, inf, {("off", number, i + 1): 1}))
    for zone, n, walk, drive, _, penalty, _ in service.access[access].tolist():
        cost = rules.walk_weight * walk + rules.drive_weight * drive + penalty
        edges.append((("from", zone), ("stop", n, states[-1]), cost, inf, {"walk": walk, "drive": drive}))
    for zone, n, walk, *_ in service.egress.tolist():
        edges.append((("stop", n, states[0]), ("to", zone), rules.walk_weight * walk, inf, {"walk": walk}))
    return edges


def trips_to(edges, zone, wait_weight):
    """{origin: the cost of its trip, and the mean of all that its edges add}."""
    into, chosen = defaultdict(list), defaultdict(list)
    for number, edge in enumerate(edges):
        into[edge[1]].append(number)
    cost, frequency, seen = defaultdict(lambda: inf, {("to", zone): 0}), defaultdict(float), set()
    heap = sorted((edges[number][2], number) for number in into["to", zone])
    while heap:
        value, number = heapq.heappop(heap)
        tail, _, _, own, _ = edges[number]
        if number in seen or value >= cost[tail]:
            continue
        seen.add(number)
        if own == inf:
            cost[tail], frequency[tail], chosen[tail] = value, inf, [number]
        else:
            so_far = frequency[tail] * cost[tail] if frequency[tail] else 1
            frequency[tail] += own
            cost[tail] = (so_far + own * value) / frequency[tail]
            chosen[tail].append(number)
        for other in into[tail]:
            heapq.heappush(heap, (cost[tail] + edges[other][2], other))

    def follow(vertex, share, sums):
        if 0 < frequency[vertex] < inf:
            sums["wait"] += share / frequency[vertex] / wait_weight
        for _, head, _, own, adds in (edges[number] for number in chosen[vertex]):
            part = share if own == inf else share * own / frequency[vertex]
            for name, amount in adds.items():
                sums[name] += part * amount
            follow(head, part, sums)
        return sums

    starts = [vertex for vertex in list(cost) if vertex[0] == "from" and cost[vertex] < inf and vertex[1] != zone]
    return {vertex[1]: follow(vertex, 1, defaultdict(float, cost=cost[vertex])) for vertex in starts}
