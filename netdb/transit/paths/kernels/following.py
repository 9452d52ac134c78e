"""Follows a strategy: where each zone joins it, what the trip then holds, and where its riders go."""

import numpy as np
from numpy.typing import NDArray

from netdb.solver.compiling import kernel
from netdb.transit.paths.kernels.arrays import (
    ALIGHT_STATION,
    ARRIVED,
    BOARD_STATION,
    BOARDINGS,
    FARE_RAIL,
    FIRST_STOP,
    FIRST_WAIT,
    LAST_STOP,
    RIDES,
    WAIT,
    WAITS,
    WALK,
    Calls,
    Connectors,
    Expected,
    Floats,
    Indexes,
    Stops,
    Strategy,
    Walks,
    Weights,
)

# The rows that `tabulate` writes. The minutes on each mode follow the amounts.
AMOUNTS = (
    *("cost", "minutes", "in_vehicle", "fare_rail", "first_wait", "transfer_wait"),
    *("walk", "drive", "drive_distance", "transfers"),
)
PLACES = ("first_stop", "last_stop", "board_station", "alight_station", "lot")
_AMOUNTS, _LOT = len(AMOUNTS), PLACES.index("lot")


@kernel
def enter(access: Connectors, cost: Floats, longest: float, slack: float, links: Indexes, totals: Floats) -> None:
    """Each zone's cheapest link and its trip's cost: -1 and infinity where it has no path."""
    first, node, link_cost, needing, free = access.first, access.node, access.cost, cost[len(cost) - 1], cost[0]
    for zone in range(len(links)):
        best, least, unforced = -1, longest, longest
        for link in range(first[zone], first[zone + 1]):
            total = link_cost[link] + needing[node[link]]
            if total < least:
                best, least = link, total
            unforced = min(unforced, link_cost[link] + free[node[link]])
        links[zone], totals[zone] = (best, least) if best >= 0 and least <= unforced + slack else (-1, np.inf)


@kernel
def expect(
    calls: Calls,
    stops: Stops,
    walks: Walks,
    egress: Connectors,
    weights: Weights,
    found: Strategy,
    numbers: Indexes,
    riders: Floats,
    rest: Expected,
) -> None:
    """Fills `rest` at the nodes that have `riders`, and sets those to zero. Places are given as `numbers`."""
    amounts, places, frequency, width = rest.amounts, rest.places, stops.frequency, rest.amounts.shape[2]
    for layer in range(len(found.cost)):
        cost, step, option = found.cost[layer], found.step[layer], found.option[layer]
        for v in found.order[layer, : found.reached[layer]]:
            if riders[layer, v] == 0:
                continue
            riders[layer, v] = 0
            if step[v] >= 0:
                w = walks.head[step[v]]
                for column in range(width):
                    amounts[layer, v, column] = amounts[layer, w, column]
                for column in range(4):
                    places[layer, v, column] = places[layer, w, column]
                amounts[layer, v, WALK] += walks.minutes[step[v]]
                continue
            for column in range(width):
                amounts[layer, v, column] = 0
            for column in range(4):
                places[layer, v, column] = 0
            if step[v] != WAITS:
                amounts[layer, v, WALK] = egress.walk[ARRIVED - step[v]]
                continue

            total, likeliest, likeliest_by_rail = 0.0, (0.0, 0.0), (0.0, 0.0)
            for k in range(stops.first_boarding[v], stops.first_boarding[v + 1]):
                if option[k] >= cost[v]:
                    continue
                call, share = stops.call[k], frequency[k]
                below = layer & ~calls.group[call]
                leave = found.leave_at[below, call]
                w, minutes, by_rail = calls.node[leave], calls.clock[leave] - calls.clock[call], calls.fare_rail[call]
                total += share
                for column in range(width):
                    amounts[layer, v, column] += share * amounts[below, w, column]
                amounts[layer, v, RIDES + calls.mode[call]] += share * minutes
                amounts[layer, v, FARE_RAIL] += share * minutes * by_rail
                rank = (share, -option[k])
                if rank > likeliest:
                    likeliest = rank
                    places[layer, v, LAST_STOP] = places[below, w, LAST_STOP] or numbers[w]
                if rank > likeliest_by_rail and (by_rail or places[below, w, BOARD_STATION]):
                    likeliest_by_rail = rank
                    places[layer, v, BOARD_STATION] = numbers[v] if by_rail else places[below, w, BOARD_STATION]
                    places[layer, v, ALIGHT_STATION] = places[below, w, ALIGHT_STATION] or numbers[w]
            for column in range(width):
                amounts[layer, v, column] *= 1 / total
            amounts[layer, v, FIRST_WAIT] = weights.headway_share / total
            amounts[layer, v, WAIT] += weights.headway_share / total
            amounts[layer, v, BOARDINGS] += 1
            places[layer, v, FIRST_STOP] = numbers[v]


@kernel
def spread(
    calls: Calls, stops: Stops, walks: Walks, found: Strategy, riders: Floats, boardings: Floats, alightings: Floats
) -> None:
    """Sends the `riders` at each layer's nodes on to the destination. They end as the volumes through the nodes."""
    frequency = stops.frequency
    for layer in range(len(found.cost) - 1, -1, -1):
        cost, step, option = found.cost[layer], found.step[layer], found.option[layer]
        for turn in range(found.reached[layer] - 1, -1, -1):
            v = found.order[layer, turn]
            volume = riders[layer, v]
            if volume == 0:
                continue
            if step[v] >= 0:
                riders[layer, walks.head[step[v]]] += volume
            elif step[v] == WAITS:
                total = 0.0
                for k in range(stops.first_boarding[v], stops.first_boarding[v + 1]):
                    total += frequency[k] * (option[k] < cost[v])
                for k in range(stops.first_boarding[v], stops.first_boarding[v + 1]):
                    if option[k] < cost[v]:
                        call, part = stops.call[k], volume * frequency[k] / total
                        below = layer & ~calls.group[call]
                        leave = found.leave_at[below, call]
                        boardings[call] += part
                        alightings[leave] += part
                        riders[below, calls.node[leave]] += part


@kernel
def tabulate(
    access: Connectors,
    links: Indexes,
    totals: Floats,
    rest: Expected,
    amounts: NDArray[np.float32],
    places: Indexes,
    row: int,
) -> None:
    """Writes each zone's trip, to a hundredth, into one row of each matrix. A zone with no path is left as it is."""
    onward, nodes = rest.amounts[len(rest.amounts) - 1], rest.places[len(rest.places) - 1]
    for zone in range(len(links)):
        link = links[zone]
        if link < 0:
            continue
        v, riding = access.node[link], 0.0
        for mode in range(onward.shape[1] - RIDES):
            riding += onward[v, RIDES + mode]
            if onward[v, RIDES + mode]:  # memory that is never written takes no room
                amounts[_AMOUNTS + mode, row, zone] = np.rint(100 * onward[v, RIDES + mode]) / 100
        walk, drive, wait = access.walk[link] + onward[v, WALK], access.drive[link], onward[v, WAIT]
        values = (
            totals[zone],
            walk + drive + wait + riding,
            riding,
            onward[v, FARE_RAIL],
            onward[v, FIRST_WAIT],
            max(wait - onward[v, FIRST_WAIT], 0.0),
            walk,
            drive,
            access.miles[link] if drive else 0.0,
            max(onward[v, BOARDINGS] - 1, 0.0),
        )
        for column in range(_AMOUNTS):
            if values[column]:
                amounts[column, row, zone] = np.rint(100 * values[column]) / 100
        for column in range(_LOT):
            if nodes[v, column]:
                places[column, row, zone] = nodes[v, column]
        if access.lot[link]:
            places[_LOT, row, zone] = access.lot[link]
