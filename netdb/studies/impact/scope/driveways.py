"""Where a site is, and where its traffic meets the network."""

from dataclasses import dataclass

import numpy as np

from netdb.database import Database
from netdb.maps.shapes import Floats
from netdb.studies.impact.development import Access, Proposal
from netdb.studies.impact.entries import Key, Source
from netdb.studies.impact.scope.streets import Streets

FARTHEST_FEET = 2 * 5280


@dataclass(frozen=True, eq=False)
class Driveway:
    """At node `a`, or the share `at` of the way from `a` to `b`."""

    place: Floats
    a: int
    b: int | None = None
    at: float = 0
    right_only: bool = False

    def __str__(self) -> str:
        if self.b is None:
            return f"node {self.a}"
        return f"link {self.a}-{self.b}" + ", right turns only" * self.right_only


@dataclass(frozen=True, eq=False)
class Site:
    place: Floats
    driveways: list[Driveway]


def locate(db: Database, streets: Streets, proposal: Proposal, source: Source, key: Key, notes: list[str]) -> Site:
    driveways = [_driveway(streets, access, source, (*key, "access", i)) for i, access in enumerate(proposal.access)]
    point = proposal.xy or (proposal.lonlat and _projected(db, proposal.lonlat))
    if not point:
        if not driveways:
            raise source.refusal(key, f"{proposal.name} has no place.", "Give its xy or lonlat, or an access.")
        return Site(np.mean([driveway.place for driveway in driveways], axis=0), driveways)
    place = np.array(point, float)
    if not driveways and streets.segments[0]:
        driveways = [_nearest(streets, place)]
    feet = min((streets.feet_between(place, driveway.place) for driveway in driveways), default=np.inf)
    if not feet <= FARTHEST_FEET:
        raise source.refusal(
            (*key, "xy" if proposal.xy else "lonlat"),
            f"{proposal.name} is {feet / 5280:,.4g} miles from {'its access' if proposal.access else 'any street'}.",
            "Check the coordinates: x or longitude comes first.",
        )
    if not proposal.access:
        notes.append(
            f"{proposal.name} names no access, so it uses the nearest street: {driveways[0]}, {feet:,.0f} feet away."
        )
    return Site(place, driveways)


def _projected(db: Database, lonlat: list[float]) -> list[float]:
    point = "ST_Transform(ST_SetSRID(ST_MakePoint(%s, %s), 4326), core.srid())"
    return list(db.value(f"SELECT ARRAY[ST_X(p), ST_Y(p)] FROM {point} AS p", lonlat))


def _driveway(streets: Streets, access: Access, source: Source, key: Key) -> Driveway:
    if access.link is None:
        if access.node is None or access.node not in streets.legs or not streets.roads(access.node):
            raise source.refusal(key, f"{streets.name} has no node {access.node} on an open road.", "Check the number.")
        return Driveway(streets.place(access.node), access.node)
    a, b = access.link
    leg = streets.legs.get(a, {}).get(b)
    if leg is None or (access.right_only and not leg.outbound):
        raise source.refusal(
            key, f"{streets.name} has no open link {a}-{b}.", "Check the nodes, and that no project has split the link."
        )
    if leg.kind not in ("street", "expressway"):
        raise source.refusal(key, f"link {a}-{b} is a {leg.kind}, which has no driveways.", "Name a link of a street.")
    place = streets.along(leg.shape, access.at * streets.reach(leg.shape)[-1])
    return Driveway(place, a, b, access.at, access.right_only)


def _nearest(streets: Streets, point: Floats) -> Driveway:
    links, ends = streets.segments
    start, step = (ends[:, 0] - point) * streets.feet, (ends[:, 1] - ends[:, 0]) * streets.feet
    share = np.clip(-(start * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-9), 0, 1)
    best = int(np.hypot(*(start + step * share[:, None]).T).argmin())
    a, b = links[best]
    shape = streets.legs[a][b].shape
    reach = streets.reach(shape)
    feet = reach[best - links.index((a, b))] + share[best] * np.hypot(*step[best])
    at = float(np.clip(feet / max(reach[-1], 1e-9), 0.02, 0.98))
    return Driveway(streets.along(shape, at * reach[-1]), a, b, at)
