"""Finds the study's intersections, ring by ring from the site's driveways."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netdb.studies.impact.compass import angle_between, bearing
from netdb.studies.impact.development import Development
from netdb.studies.impact.scope.driveways import Site
from netdb.studies.impact.scope.streets import Streets

POINTS = ("north", "east", "south", "west")


@dataclass(frozen=True)
class StudyIntersection:
    number: int
    node: int
    ring: int | None
    """None for one that the file adds."""
    name: str
    feet: float
    """From the site's middle, in a straight line."""


def rings_around(streets: Streets, site: Site, last: int, minor: set[int]) -> tuple[dict[int, int], set[int]]:
    """An intersection's ring is one more than the fewest others that lie between it and a driveway.

    The search follows streets either way, and enters no freeway, ramp or connector. It also gives the nodes that it
    passed, which are the study area.
    """
    passed = {driveway.a: 0 for driveway in site.driveways if driveway.b is None}
    at_driveways = set(passed)
    waiting = deque((near, 0) for node in passed for near in _along_streets(streets, node))
    waiting += [(node, 0) for driveway in site.driveways if driveway.b is not None for node in (driveway.a, driveway.b)]
    found = {}
    while waiting:
        node, before = waiting.popleft()
        if node in passed or before >= last:
            continue
        passed[node] = before
        if streets.is_intersection(node) and node not in minor | at_driveways:
            found[node] = before + 1
            waiting += [(near, before + 1) for near in _along_streets(streets, node)]
        else:
            waiting.extendleft((near, before) for near in _along_streets(streets, node))
    return found, set(passed)


def study_intersections(
    development: Development, streets: Streets, site: Site, last: int, notes: list[str]
) -> list[StudyIntersection]:
    """Numbered ring by ring, and clockwise from north."""
    scope, at_driveways = development.given.scope, [driveway.a for driveway in site.driveways if driveway.b is None]
    for key, nodes in (("add", scope.add), ("omit", scope.omit), ("minor", scope.minor)):
        for node in nodes:
            if node not in streets.legs or len(streets.roads(node)) < 2 or (key == "add" and node in at_driveways):
                raise development.source.refusal(
                    ("scope", key),
                    f"node {node} is no junction of {streets.name}, or is the site's own access.",
                    "Check the number and the year.",
                )
    notes += [
        f"The access, node {node}, is itself an intersection, and is not analysed. "
        "To study it, put the access on a link."
        for node in at_driveways
        if streets.is_intersection(node)
    ]
    rings, inside = rings_around(streets, site, last, set(scope.minor))
    notes += [
        f"Route {route.name} ends at node {route.node}, inside the rings. No intersection beyond it gets its trips."
        for route in development.given.distribution.route
        if route.node in inside
    ]
    notes += _misnamed_routes(development, streets, site)
    for nodes, what in ((scope.omit, "Left out of the study"), (scope.minor, "Passed over as minor")):
        notes += [f"{what}: node {', '.join(map(str, nodes))}."] * bool(nodes)

    def order(node: int) -> tuple[float, float, int]:
        return rings.get(node, np.inf), bearing(*(streets.place(node) - site.place) * streets.feet), node

    return [
        StudyIntersection(
            number,
            node,
            rings.get(node),
            development.facts(node).name or streets.title(node),
            streets.feet_between(streets.place(node), site.place),
        )
        for number, node in enumerate(sorted({*rings, *scope.add} - set(scope.omit), key=order), 1)
    ]


def feet_to_next_signal(development: Development, streets: Streets, node: int, unsignalized: set[int]) -> float | None:
    """Along the streets. An intersection is taken to have a signal unless the files say otherwise."""
    if (given := development.facts(node).signal_feet) is not None:
        return given
    best, waiting, nearest = {node: 0.0}, [node], None
    while waiting:
        here = waiting.pop()
        for near in _along_streets(streets, here):
            feet = best[here] + float(streets.reach(streets.legs[here][near].shape)[-1])
            if feet < min(best.get(near, np.inf), np.inf if nearest is None else nearest):
                best[near] = feet
                if streets.is_intersection(near) and near not in unsignalized:
                    nearest = feet
                else:
                    waiting.append(near)
    return nearest


def _misnamed_routes(development: Development, streets: Streets, site: Site) -> Iterator[str]:
    """A slip in a node's number sends a route's trips through other intersections, and nothing else shows it."""
    for place, route in enumerate(development.given.distribution.route):
        way = next(reversed(route.name.casefold().split()), "").removesuffix("bound")
        if way in POINTS and route.node in streets.legs:
            degrees = bearing(*(streets.place(route.node) - site.place) * streets.feet)
            if angle_between(degrees, 90 * POINTS.index(way)) > 120:
                yield (
                    f"{development.source.place('distribution', 'route', place)}: route {route.name} ends at node "
                    f"{route.node}, which lies {POINTS[round(degrees / 90) % 4]} of the site. Check the number."
                )


def _along_streets(streets: Streets, node: int) -> list[int]:
    return [leg.node for leg in streets.legs[node].values() if leg.kind in ("street", "expressway")]
