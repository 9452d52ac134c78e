"""The matcher's compiled loops. Points are rows of x and y in feet, and every cost is in feet of driving."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from netdb.solver.arrays import Flags, Floats, Integers
from netdb.solver.compiling import inlined, kernel

# The columns of the observations. A step is the stretch of shape that a point stands for.
X, Y, WEIGHT, STEP_X, STEP_Y, IS_STOP, AT_NODE = range(7)

NEAR = 700.0  # a link that is this little farther than the nearest stays a candidate, whatever it costs


class Costs(NamedTuple):
    """What a walk pays besides its length."""

    noise: float  # how far from its link a point usually is
    turn: float  # for a right angle
    u_turn: float
    wrong_way: float  # for each foot of shape that runs against its link
    nonstop: float  # for a stop on a link where no bus stops
    off_node: float  # the surprise of a point that should be at a node, and is only near a link
    beam: float  # states that cost this much more than the best are given up
    stray: float  # beyond about this distance, an observation's cost grows in step with it


@inlined
def _project(x: float, y: float, line: Floats, k: int) -> tuple[float, float]:
    """A point's squared distance from segment k of a line, and the fraction of the segment at which it lies."""
    dx, dy = line[k + 1, 0] - line[k, 0], line[k + 1, 1] - line[k, 1]
    px, py = x - line[k, 0], y - line[k, 1]
    square = dx * dx + dy * dy
    t = min(1.0, max(0.0, (px * dx + py * dy) / square)) if square > 0 else 0.0
    return (px - t * dx) ** 2 + (py - t * dy) ** 2, t


@kernel
def distances(points: Floats, line: Floats) -> Floats:
    """How far each point is from a line."""
    result = np.empty(len(points))
    for i in range(len(points)):
        least = math.inf
        for k in range(len(line) - 1):
            least = min(least, _project(points[i, 0], points[i, 1], line, k)[0])
        result[i] = math.sqrt(least)
    return result


@kernel
def locate(points: Floats, line: Floats, along: Floats) -> tuple[Floats, Floats]:
    """The positions along a line, in order, that are nearest to the points in sum; and their distances from it."""
    count, segments = len(points), len(line) - 1
    came_from = np.empty((count, segments), np.int32)
    cost, reached = np.zeros(segments), np.zeros(segments)
    for i in range(count):
        least, best = math.inf, 0
        for k in range(segments):
            square, t = _project(points[i, 0], points[i, 1], line, k)
            position = along[k] + t * (along[k + 1] - along[k])
            before = cost[k]
            staying = before + max(0.0, reached[k] - position)  # two points on one segment must keep their order too
            came_from[i, k] = k if staying < least - 1e-6 else best
            cost[k] = min(staying, least) + math.sqrt(square)
            reached[k] = position
            if before < least - 1e-6:
                least, best = before, k
    k = 0
    for other in range(segments):
        if cost[other] < cost[k] - 1e-6:
            k = other
    positions, away = np.empty(count), np.empty(count)
    for i in range(count - 1, -1, -1):
        square, t = _project(points[i, 0], points[i, 1], line, k)
        positions[i], away[i] = along[k] + t * (along[k + 1] - along[k]), math.sqrt(square)
        k = came_from[i, k]
    for i in range(1, count):
        positions[i] = max(positions[i], positions[i - 1])
    return positions, away


@inlined
def _surprise(away: float, costs: Costs) -> float:
    """Steep at first, which tells streets apart; then gentle, since the network may lack the right street."""
    return math.log1p((away / costs.noise) ** 2) + away / costs.stray


@inlined
def _observe(seen: Floats, i: int, points: Floats, first: int, end: int) -> tuple[float, float, float]:
    """An observation's distance from a link, the feet of its step against the link, and those of the link before it."""
    least, against, offset, run = math.inf, 0.0, 0.0, 0.0
    for k in range(first, end - 1):
        square, t = _project(seen[i, X], seen[i, Y], points, k)
        dx, dy = points[k + 1, 0] - points[k, 0], points[k + 1, 1] - points[k, 1]
        feet = math.sqrt(dx * dx + dy * dy)
        if square < least:
            least, offset = square, run + t * feet
            against = -(dx * seen[i, STEP_X] + dy * seen[i, STEP_Y]) / feet if feet > 0 else 0.0
        run += feet
    return math.sqrt(least), max(0.0, against), offset


@kernel
def link_distances(places: Floats, choices: Integers, first_point: Integers, points: Floats) -> Floats:
    """How far each place is from the nearest of its row of links."""
    result = np.full(len(places), math.inf)
    for i in range(len(places)):
        for link in choices[i]:
            for k in range(first_point[link], first_point[link + 1] - 1):
                result[i] = min(result[i], _project(places[i, 0], places[i, 1], points, k)[0])
        result[i] = math.sqrt(result[i])
    return result


@kernel
def viterbi(
    seen: Floats,
    costs: Costs,
    nearest: Floats,
    starts: Integers,
    usable: Flags,
    nonstop: Flags,
    ends: Integers,
    first_out: Integers,
    lengths: Floats,
    bearings: Floats,
    first_point: Integers,
    points: Floats,
) -> Integers:
    """The cheapest walk over the links that accounts for the observations in order.

    The hidden state is the directed link that the vehicle is on. Between two observations, Dijkstra's search moves all
    surviving states on at once. `nearest` has each observation's distance from the nearest link.
    """
    cost = np.full(len(lengths), math.inf)  # of being at each link's start
    layer = np.full(len(lengths), -1)
    trail_link, trail_parent = [0], [0]
    alive = [(0.0, 0, 0)]
    alive.pop()
    for link in starts:
        offset = _observe(seen, 0, points, first_point[link], first_point[link + 1])[2]
        trail_link.append(link)
        trail_parent.append(0)
        alive.append((-offset, link, len(trail_link) - 1))
    winner = 0
    for i in range(len(seen)):
        # A step of the trail is written only for a link that is kept, so a new one is queued with its parent, negated.
        queue = [(before, link, step) for before, link, step in alive]
        heapq.heapify(queue)
        for before, link, _ in alive:
            cost[link], layer[link] = before, 2 * i
        alive.clear()
        floor = seen[i, WEIGHT] * _surprise(nearest[i], costs)
        best = math.inf
        while queue:
            before, link, step = heapq.heappop(queue)
            if layer[link] == 2 * i + 1:
                continue
            layer[link] = 2 * i + 1
            away, against, offset = _observe(seen, i, points, first_point[link], first_point[link + 1])
            near = away <= nearest[i] + NEAR
            if not near and before + floor + max(0.0, away - nearest[i] - lengths[link]) > best + costs.beam:
                continue
            # A point with no step of its own shows the direction by lying beyond the one before it.
            slipped = 0.0
            if (
                step > 0
                and i > 0
                and seen[i, STEP_X] == seen[i, STEP_Y] == seen[i - 1, STEP_X] == seen[i - 1, STEP_Y] == 0
            ):
                slipped = _observe(seen, i - 1, points, first_point[link], first_point[link + 1])[2] - offset
            against += max(0.0, slipped - costs.noise)
            if step <= 0:
                trail_link.append(link)
                trail_parent.append(-step)
                step = len(trail_link) - 1
            surprise = _surprise(away, costs)
            if seen[i, AT_NODE]:
                last = first_point[link + 1] - 1
                from_end = math.hypot(seen[i, X] - points[last, 0], seen[i, Y] - points[last, 1])
                surprise = min(surprise + costs.off_node, _surprise(from_end, costs))
            emission = seen[i, WEIGHT] * surprise + costs.wrong_way * against
            emission += costs.nonstop if seen[i, IS_STOP] and nonstop[link] else 0.0
            total = before + emission + offset
            if total < best:
                best, winner = total, step
            if near or total <= best + costs.beam:
                alive.append((before + emission, link, step))
            if i == 0:
                continue
            for onward in range(first_out[ends[link, 1]], first_out[ends[link, 1] + 1]):
                if not usable[onward] or layer[onward] == 2 * i + 1:
                    continue
                straight = bearings[link, 2] * bearings[onward, 0] + bearings[link, 3] * bearings[onward, 1]
                turn = costs.u_turn if ends[onward, 1] == ends[link, 0] else costs.turn * (1 - straight)
                after = before + lengths[link] + turn
                if layer[onward] != 2 * i or after < cost[onward]:
                    cost[onward], layer[onward] = after, 2 * i
                    heapq.heappush(queue, (after, onward, -step))
    walk = [trail_link[winner]]
    while trail_parent[winner]:
        winner = trail_parent[winner]
        walk.append(trail_link[winner])
    result = np.empty(len(walk), np.int64)
    for i in range(len(walk)):
        result[i] = walk[len(walk) - 1 - i]
    return result
