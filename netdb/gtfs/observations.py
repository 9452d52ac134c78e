"""The hidden Markov model's evidence and costs: which points of a route are observed, and how much each counts."""

from dataclasses import dataclass

import numpy as np

from netdb.gtfs.kernels import AT_NODE, IS_STOP, STEP_X, STEP_Y, WEIGHT, Costs
from netdb.gtfs.plane import Polyline
from netdb.gtfs.streets import Streets, Usable
from netdb.solver.arrays import Floats, Integers

STEP = 200.0  # feet; a shape's points are thinned to about this
MOST_STEPS = 5000

# Weights are the feet of driving that one unit of surprise is worth. They were tuned on St. Paul and Washington.
SHAPE_POINT, BETWEEN_POINTS = 450.0, 90.0
COSTS = Costs(
    noise=120.0, turn=70.0, u_turn=1500.0, wrong_way=10.0, nonstop=1000.0, off_node=1.5, beam=5000.0, stray=3500.0
)
WIDE_BEAM, MISSED_FEET = 30_000.0, 1200.0
MOST_NOISE = 1500.0
USUAL_STOP_GAP, USUAL_NODE_GAP = 2000.0, 1800.0


@dataclass(frozen=True)
class Trust:
    """The weight of a stop, the extra for each end, the noise as a multiple of the usual miss, and two of the costs."""

    stop: float
    ends: float
    noise: float
    turn: float
    stray: float


WITH_SHAPE = Trust(stop=100.0, ends=140.0, noise=1.5, turn=COSTS.turn, stray=COSTS.stray)
STOPS_ALONE = Trust(stop=2800.0, ends=1700.0, noise=4.0, turn=500.0, stray=2000.0)


def likeliest_walk(
    shape: Polyline | None, stops: Floats, stops_along: Floats, streets: Streets, usable: Usable
) -> Integers:
    """The links of a route. The noise is measured first, so that a coarse network is not held to a fine one's fit."""
    trust = STOPS_ALONE if shape is None else WITH_SHAPE
    seen = np.zeros((len(stops), AT_NODE + 1))
    seen[:, :2], seen[:, IS_STOP], seen[:, WEIGHT] = stops, 1, trust.stop
    if shape is None:
        seen[:, WEIGHT] *= _sparseness(stops_along, USUAL_STOP_GAP)
    else:
        positions, on_shape = _shape_points(shape, streets)
        seen = np.vstack([on_shape, seen])[np.argsort(np.concatenate([positions, stops_along]), kind="stable")]
    seen[[0, -1], WEIGHT] += trust.ends  # or the walk would save itself the drive to the ends
    nearest = streets.distances(seen[:, :2].copy(), usable)
    noise = float(np.clip(trust.noise * np.percentile(nearest, 75), COSTS.noise, MOST_NOISE))
    costs = COSTS._replace(noise=noise, turn=trust.turn, stray=trust.stray)
    links = streets.walk(seen, nearest, costs, usable)
    # The streets that it has missed may lie behind a long way round, as where the network lacks a bridge.
    if np.sum(streets.course(links)[1].distances(seen[:, :2].copy()) > nearest + MISSED_FEET) > 2:
        return streets.walk(seen, nearest, costs._replace(beam=WIDE_BEAM), usable)
    return links


def _sparseness(along: Floats, usual: float) -> Floats:
    """A point that is far from its neighbours must weigh more, or missing it would be cheaper than driving there."""
    gaps = np.diff(along, prepend=along[0], append=along[-1])
    return np.maximum(1, np.maximum(gaps[:-1], gaps[1:]) / usual)


def _shape_points(shape: Polyline, streets: Streets) -> tuple[Floats, Floats]:
    step = max(STEP, shape.feet / MOST_STEPS)
    if is_drawn_on_nodes(shape, streets):
        seen = np.zeros((len(shape.points), AT_NODE + 1))
        seen[:, :2], seen[:, WEIGHT], seen[:, AT_NODE] = shape.points, SHAPE_POINT, 1
        seen[:, WEIGHT] *= _sparseness(shape.along, USUAL_NODE_GAP)
        return shape.along, seen
    corners = np.unique(np.append(shape.along[np.unique(shape.along // step, return_index=True)[1]], shape.feet))
    # A long straight piece may cut across a curve, so the points along it count for less than its ends.
    filling = shape.steps(2 * step)
    after = np.clip(np.searchsorted(corners, filling), 1, len(corners) - 1)
    filling = filling[np.minimum(filling - corners[after - 1], corners[after] - filling) > step]
    positions = np.concatenate([corners, filling])
    seen = np.zeros((len(positions), AT_NODE + 1))
    seen[:, :2] = shape.at(positions)
    seen[:, WEIGHT] = BETWEEN_POINTS
    seen[: len(corners), WEIGHT] = SHAPE_POINT * np.minimum(np.gradient(corners) / (2 * STEP), 1)
    seen[:, [STEP_X, STEP_Y]] = shape.at(positions + step / 2) - shape.at(positions - step / 2)
    return positions, seen


def is_drawn_on_nodes(shape: Polyline, streets: Streets, nearer: float = 0.75) -> bool:
    """A shape that a model or a router wrote has its points at junctions, far nearer than the places between them."""
    if not 4 <= len(shape.points) <= min(MOST_STEPS, shape.feet / STEP):
        return False
    between = (shape.points[1:] + shape.points[:-1]) / 2
    return bool(streets.node_distances(shape.points).mean() < nearer * streets.node_distances(between).mean())
