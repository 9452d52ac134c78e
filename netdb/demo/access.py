"""What transit access needs of the region: its zones' shapes, its centre and the banks of its river."""

from collections.abc import Mapping
from typing import Any

from netdb.demo import land
from netdb.demo.land import Point
from netdb.demo.roads import Region


def zone_shapes(region: Region) -> list[tuple[Mapping[str, object], list[list[Point]]]]:
    """Each zone has the four blocks' worth of land around its centroid. The zones beside the river end at it."""
    shapes: list[tuple[Mapping[str, object], list[list[Point]]]] = []
    for u, v in region.zones:
        west, east = (land.RIVER if abs(side - land.RIVER) < 0.5 else side for side in (u - 1, u + 1))
        ring = land.course([(west, v - 1), (east, v - 1), (east, v + 1), (west, v + 1), (west, v - 1)])
        shapes.append(({"TAZ": region.number[u, v]}, [ring]))
    return shapes


def fit_access(profile: dict[str, Any], region: Region) -> None:
    """Drivers head for the zone nearest City Hall, and keep to their own bank."""
    centre = min(region.zones, key=lambda zone: (abs(zone[0]) + abs(zone[1]), zone))
    profile["access"]["drive"] |= {
        "cbd": region.number[centre],
        "banks": [{"group": 1, "jurs": [0, 1], "reaches": [1]}, {"group": 2, "jurs": [2], "reaches": [2]}],
    }
