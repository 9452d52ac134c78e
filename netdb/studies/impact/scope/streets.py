"""A year's roads as a driver meets them: junctions, and their legs."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.maps.base import CONNECTOR
from netdb.maps.places import feet_at, vertices
from netdb.maps.shapes import Floats, distances_along, point_along
from netdb.studies.impact.compass import HEADINGS, angle_between, bearing, name_legs
from netdb.studies.impact.development import PEAKS, Peak, Scope

SIGHT_FEET = 150
"""A leg's bearing is that of its point this far from the junction."""
FORK = 50
"""Two one-way legs within this many degrees are the halves of one divided road."""


@dataclass
class Leg:
    node: int
    shape: Floats
    """From the junction outwards."""
    kind: str
    """street, expressway, ramp, freeway or connector."""
    street: str
    inbound: bool = False
    outbound: bool = False


@dataclass
class Streets:
    year: int
    scenario: str
    periods: dict[Peak, str]
    feet: Floats
    """In a unit of x, and in one of y."""
    legs: dict[int, dict[int, Leg]]
    """Of each node, by the node at the far end."""
    centroids: set[int]
    _approaches: dict[int, dict[str, Leg]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.year}:{self.scenario}"

    def place(self, node: int) -> Floats:
        return np.asarray(next(iter(self.legs[node].values())).shape[0])

    def feet_between(self, one: Floats, other: Floats) -> float:
        return math.hypot(*(one - other) * self.feet)

    def reach(self, shape: Floats) -> Floats:
        """The feet from a shape's start to each of its points."""
        return distances_along(shape, self.feet)

    def along(self, shape: Floats, feet: float) -> Floats:
        return point_along(shape, feet, self.feet)

    def bearing(self, leg: Leg) -> float:
        return bearing(*(self.along(leg.shape, SIGHT_FEET) - leg.shape[0]) * self.feet)

    def roads(self, node: int) -> list[Leg]:
        return [leg for leg in self.legs[node].values() if leg.kind != "connector"]

    def approaches(self, node: int) -> dict[str, Leg]:
        """Each leg, under the name of the approach that comes from it."""
        if node not in self._approaches:
            if len(legs := self.roads(node)) > 8:
                raise NetdbError(
                    f"Node {node} has {len(legs)} legs, and at most 8 can be named.", "Put it in scope.omit."
                )
            self._approaches[node] = dict(zip(name_legs(list(map(self.bearing, legs))), legs, strict=True))
        return self._approaches[node]

    def rename(self, node: int, names: dict[int, str]) -> bool:
        """Takes the user's names for legs, by their far nodes, if they are netdb's own or name all in their order."""
        legs = sorted(self.roads(node), key=self.bearing)
        if all(names.get(leg.node, name) == name for name, leg in self.approaches(node).items()):
            return True
        if not all(leg.node in names for leg in legs):
            return False
        points = [HEADINGS.index(names[leg.node]) for leg in legs]
        if sum(later < earlier for earlier, later in pairwise([*points, points[0]])) != 1:
            return False
        self._approaches[node] = {names[leg.node]: leg for leg in legs}
        return True

    def is_intersection(self, node: int) -> bool:
        """Streams of traffic cross or merge there, and one is on an ordinary street."""
        legs = self.roads(node)
        if len(legs) < 3 or sum(leg.inbound for leg in legs) < 2 or not any(leg.kind == "street" for leg in legs):
            return False
        return len(legs) > 3 or not any(
            one.kind == other.kind != "ramp"
            and (one.inbound, one.outbound) == (other.outbound, other.inbound) != (True, True)
            and angle_between(self.bearing(one), self.bearing(other)) < FORK
            for one, other in combinations(legs, 2)
        )

    def title(self, node: int) -> str:
        names = list(dict.fromkeys(leg.street or "ramps" * (leg.kind == "ramp") for leg in self.roads(node)))
        names = sorted(filter(None, names), key=lambda name: (name == "ramps", name))
        return " & ".join(names) if len(names) > 1 else f"Node {node}"

    @cached_property
    def segments(self) -> tuple[list[tuple[int, int]], Floats]:
        """Each straight piece of an ordinary street: its link, and its two ends."""
        found = [
            ((a, b), leg.shape[i : i + 2])
            for a, legs in self.legs.items()
            for b, leg in legs.items()
            if a < b and leg.kind == "street"
            for i in range(len(leg.shape) - 1)
        ]
        return [link for link, _ in found], np.array([ends for _, ends in found]).reshape(-1, 2, 2)


def read_streets(db: Database, year: int | None, scenario: str | None, scope: Scope) -> Streets:
    """The links that are open to traffic in either peak."""
    with db.snapshot(year, scenario):
        (chosen,) = db.rows("SELECT net.year() AS year, net.scenario() AS scenario")
        profile = db.value("SELECT core.profile_of(%(scenario)s)", chosen)
        named = {name.upper() for period in profile["periods"] for name in (period["name"], *period["aliases"])}
        periods: dict[Peak, str] = {}
        for peak, given in zip(PEAKS, (scope.am_period, scope.pm_period), strict=True):
            period = given or (peak if peak.upper() in named else None)
            periods[peak] = db.value("SELECT (core.period_of(%s, %s)).name", [chosen["scenario"], period])
        rows = db.rows(
            f"""SELECT a, b, ST_AsBinary(geom, 'NDR') AS wkb, {CONNECTOR} AS connector,
                core.as_number(vals -> 'ftype') AS ftype,
                vals ->> (SELECT core.street_column(needed => false)) AS street
            FROM core.links(%(year)s::integer, %(scenario)s)
            WHERE geom IS NOT NULL AND a <> b AND id IN (
                SELECT l.id FROM unnest(%(periods)s::text[]) p, core.link_access(%(year)s::integer, %(scenario)s, p) l
                WHERE l.open_to <> '{{}}')
            ORDER BY a, b, parallel""",
            chosen | {"periods": sorted(set(periods.values()))},
        )
        if not rows:
            raise NetdbError(
                f"{chosen['year']}:{chosen['scenario']} has no open links with a place.", "Import nodes with X and Y."
            )
        zones = db.value("SELECT core.centroid_ranges(%(year)s::integer, %(scenario)s)", chosen)
        feet = feet_at(db, float(vertices(rows[len(rows) // 2]["wkb"])[0, 1]))

    kinds = {facility["ftype"]: facility["name"].casefold() for facility in profile["assignment"].get("facilities", [])}
    kinds = {ftype: kind for ftype, kind in kinds.items() if kind in ("freeway", "expressway", "ramp")}
    for kind, ftypes in (("freeway", scope.freeway_ftypes), ("ramp", scope.ramp_ftypes)):
        if ftypes is not None:
            kinds = {ftype: old for ftype, old in kinds.items() if old != kind} | dict.fromkeys(ftypes, kind)
    legs: dict[int, dict[int, Leg]] = defaultdict(dict)
    centroids = set()
    for row in rows:
        a, b, shape, street = row["a"], row["b"], vertices(row["wkb"]), (row["street"] or "").strip()
        kind = "connector" if row["connector"] else kinds.get(row["ftype"], "street")
        legs[a].setdefault(b, Leg(b, shape, kind, street)).outbound = True
        legs[b].setdefault(a, Leg(a, shape[::-1], kind, street)).inbound = True
        if row["connector"]:
            centroids |= {node for node in (a, b) if any(node in numbers for numbers in zones)}
    return Streets(chosen["year"], chosen["scenario"], periods, feet, dict(legs), centroids)
