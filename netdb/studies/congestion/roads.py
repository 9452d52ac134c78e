"""Which segment follows which along a road."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from netdb.studies.congestion.segments import Segment

EARTH_FEET = 20_902_000
GAP_FEET = 100
SAME_FEET = 8  # coordinates are rounded to about four feet
STRAIGHT_ON, TURNING_BACK = np.cos(np.radians([45, 150]))
OPPOSITES = {frozenset(pair) for pair in (("N", "S"), ("E", "W"), ("CW", "CCW"), ("NE", "SW"), ("NW", "SE"))}


def next_segments(segments: Sequence[Segment]) -> dict[int, int]:
    """The place in the list of the segment that each leads into. Ends tell where there are any, or else road_order."""
    return _by_order(segments) | _by_ends(segments)


def _by_ends(segments: Sequence[Segment]) -> dict[int, int]:
    placed = [place for place, segment in enumerate(segments) if segment.ends]
    if not placed:
        return {}
    longitude, latitude = np.radians([segments[place].ends or () for place in placed]).T
    sphere = np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])
    starts, ends = EARTH_FEET * sphere.transpose(1, 2, 0)
    headings = (ends - starts) / np.maximum(np.linalg.norm(ends - starts, axis=1), 1e-9)[:, None]
    following = {}
    for one, near in enumerate(KDTree(starts).query_ball_point(ends, GAP_FEET)):
        choices = []
        for other in near:
            first, second = segments[placed[one]], segments[placed[other]]
            gap, straightness = np.linalg.norm(starts[other] - ends[one]), headings[one] @ headings[other]
            # After a very short segment, the start of the one before is near too.
            onward = gap < np.linalg.norm(starts[other] - starts[one]) or gap < 1
            if other != one and onward and _continues(first, second, straightness):
                choices.append((gap // SAME_FEET, first.road != second.road, -straightness, second.code, other))
        if choices:
            following[placed[one]] = placed[min(choices)[-1]]
    return following


def _continues(first: Segment, second: Segment, straightness: float) -> bool:
    """A road changes its name as it goes straight on, or its direction as it bends, but does not turn round."""
    ways = first.way, second.way
    if frozenset(ways) in OPPOSITES or straightness < TURNING_BACK:
        return False
    return bool(first.road and first.road == second.road) or (ways[0] == ways[1] and straightness > STRAIGHT_ON)


def _by_order(segments: Sequence[Segment]) -> dict[int, int]:
    roads = defaultdict(list)
    for place, segment in enumerate(segments):
        if segment.road and segment.road_order is not None:
            roads[segment.road, segment.way, segment.county].append((segment.road_order, place))
    return {
        place: other
        for road in roads.values()
        for (order, place), (next_order, other) in pairwise(sorted(road))
        if 0 < next_order - order <= 1 and not (segments[place].ends and segments[other].ends)
    }
