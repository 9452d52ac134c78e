"""Lays segments on a network's links, in their direction of travel.

A segment is known by its two ends and its length. Its match is the path that best fits all three.
"""

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from netdb.database import Database, Row, Rows
from netdb.database.checkouts import network_in_view
from netdb.errors import NetdbError
from netdb.maps.base import CONNECTOR
from netdb.maps.places import MILE, feet_at, vertices
from netdb.maps.shapes import Floats, Shapes
from netdb.studies.congestion.segments import Segment, find_dataset, load_segments
from netdb.studies.congestion.settings import settings_of

SPACING = 200
"""Feet between the points that stand for a link in the index."""
CHOICES = 6
LENGTH_SLACK = 0.25
HEADING_DEGREES = 45
LEAST_SHARE = 0.02
COLUMNS = ("segment", "location", "miles", "status", "link_miles", "offset_feet", "links")
_MANAGED = re.compile(r"\b(HOV|HOT|EXPRESS LANES?)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Match:
    """`pieces` has each link's row in order, with the share of it that the segment covers."""

    status: str
    pieces: list[tuple[Row, float]] = field(default_factory=list)
    feet: float | None = None
    offset: float | None = None


@dataclass(frozen=True)
class _Foot:
    """The point of a link that is nearest to a segment's end."""

    away: float
    link: int
    along: float


def match_segments(
    db: Database, year: int | None = None, scenario: str | None = None, *, dataset: str | None = None
) -> Rows:
    """A row for each segment, with its links in a network, or in `status` the reason that it has none."""
    with db.snapshot(year, scenario):
        segments = load_segments(db, find_dataset(db, dataset))
        matches = find_matches(db, segments, *network_in_view(db))
    rows = []
    for segment, match in zip(segments, matches, strict=True):
        links = [f"{link['a']}-{link['b']}" for link, _ in match.pieces]
        values = segment.code, segment.location, segment.miles, match.status, match.feet and match.feet / MILE
        rows.append(dict(zip(COLUMNS, (*values, match.offset, links), strict=True)))
    return Rows(rows, COLUMNS)


def find_matches(db: Database, segments: Sequence[Segment], year: int, scenario: str) -> list[Match]:
    roads, places = _Roads(db, year, scenario), network_places(db, segments)
    return [
        roads.match(segment, places[segment.id] * roads.scale)
        if segment.id in places
        else Match("no link near" if segment.ends else "no coordinates")
        for segment in segments
    ]


def network_places(db: Database, segments: Sequence[Segment]) -> dict[int, Floats]:
    """The segments' ends in the network's coordinates, by id."""
    rows = db.rows(
        """SELECT id, ST_AsBinary(core.from_lon_lat(geom), 'NDR') AS wkb FROM net.probe_segment
        WHERE id = ANY (%s::integer[])""",
        [[segment.id for segment in segments if segment.ends]],
    )
    places = {row["id"]: vertices(row["wkb"]) for row in rows if row["wkb"]}
    return {id_: ends for id_, ends in places.items() if np.isfinite(ends).all()}


class _Roads:
    """The links that are no connectors, in feet."""

    def __init__(self, db: Database, year: int, scenario: str) -> None:
        self.reach = settings_of(db).match_feet
        self.links = db.rows(
            f"""SELECT id, a, b, ST_AsBinary(geom, 'NDR') AS wkb,
                (vals @@ (SELECT core.marked_links('nonstop_links'))) IS TRUE AS freeway,
                EXISTS (SELECT FROM unnest((SELECT array_agg(lower("limit")) FROM net.period)) AS name
                    WHERE (SELECT core.profile('assignment', 'classes', '0', 'barred_limits')) @> (vals -> name))
                    AS restricted
            FROM core.links(%(year)s::integer, %(scenario)s)
            WHERE ST_Length(geom) > 0 AND NOT {CONNECTOR} ORDER BY a, b, parallel""",
            {"year": year, "scenario": scenario},
        )
        if not self.links:
            raise NetdbError(f"{year} {scenario} has no links with a place.", "Import nodes with coordinates.")
        shapes = Shapes.of([vertices(link["wkb"]) for link in self.links]).without_repeats()
        self.scale = feet_at(db, float(np.median(shapes.xy[:, 1])))
        self.shapes = shapes = shapes.moved(shapes.xy * self.scale)
        self.lengths: list[float] = shapes.lengths.tolist()
        self.tails: list[list[float]] = shapes.xy[shapes.starts].tolist()
        self.leaving = defaultdict(list)
        for place, link in enumerate(self.links):
            self.leaving[link["a"]].append(place)
        self.step_feet = np.hypot(*shapes.steps.T)
        before = self.step_feet.cumsum() - self.step_feet
        self.along = before - before[shapes.starts][shapes.owners]
        counts = np.minimum(np.ceil(self.step_feet / SPACING), 2000).astype(np.intp)
        self.dot_steps = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts) + 0.5) / counts[self.dot_steps]
        self.index = KDTree(shapes.xy[self.dot_steps] + shares[:, None] * shapes.steps[self.dot_steps])

    def match(self, segment: Segment, ends: Floats) -> Match:
        feet, chord = segment.miles * MILE, ends[1] - ends[0]
        straight = float(np.hypot(*chord))
        if straight == 0:
            return Match("no direction")
        # The more that a segment winds, the less its chord says of its heading at either end.
        turn = min(math.radians(HEADING_DEGREES) + math.sqrt(6 * max(1 - straight / feet, 0)), math.radians(135))
        starts, stops = (self._feet(end, chord / straight, math.cos(turn)) for end in ends)
        if starts is None or stops is None:
            return Match("no link near" if starts is stops else "one end is off the network")
        if not starts or not stops:
            return Match("no link in its direction")
        slack = LENGTH_SLACK * feet + min(self.reach, feet / 2)
        best, least = Match("no path of its length"), math.inf
        for start in starts:
            reached = self._paths(start, {stop.link for stop in stops}, ends[1].tolist(), feet + slack)
            for stop in (stop for stop in stops if stop.link in reached):
                pieces = self._pieces(start, stop, reached)
                length = sum(part for _, part in pieces)
                cost = start.away + stop.away + abs(length - feet) / 2
                if length > 0 and abs(length - feet) <= slack:
                    cost += 2 * self.reach * sum(part for link, part in pieces if self._unlike(segment, link)) / length
                    if cost < least:
                        best, least = self._found(pieces, length, max(start.away, stop.away)), cost
        return best

    def _unlike(self, segment: Segment, link: int) -> bool:
        """General lanes, managed lanes and service roads run side by side. Other NHS roads may be freeways or not."""
        row = self.links[link]
        managed = _MANAGED.search(segment.road or "") is not None
        return row["restricted"] != managed or segment.road_class == ("non-nhs" if row["freeway"] else "interstate")

    def _found(self, pieces: list[tuple[int, float]], length: float, offset: float) -> Match:
        shares = [
            (self.links[link], part / self.lengths[link])
            for link, part in pieces
            if part > LEAST_SHARE * min(self.lengths[link], length / len(pieces))
        ]
        return Match("matched", shares, length, offset)

    def _feet(self, point: Floats, heading: Floats, least_cosine: float) -> list[_Foot] | None:
        """The nearest links that head its way. None if there is no link near at all."""
        steps = np.unique(self.dot_steps[self.index.query_ball_point(point, self.reach + SPACING)])
        lengths = self.step_feet[steps]
        ways, offsets = self.shapes.steps[steps] / lengths[:, None], point - self.shapes.xy[steps]
        along = np.clip((offsets * ways).sum(axis=1), 0, lengths)
        away = np.hypot(*(offsets - along[:, None] * ways).T)
        if not (away <= self.reach).any():
            return None
        nearest: dict[int, _Foot] = {}
        fitting = np.flatnonzero((away <= self.reach) & (ways @ heading >= least_cosine))
        for i in fitting[np.argsort(away[fitting], kind="stable")]:
            link = int(self.shapes.owners[steps[i]])
            nearest.setdefault(link, _Foot(float(away[i]), link, float(self.along[steps[i]] + along[i])))
        return list(nearest.values())[:CHOICES]

    def _paths(self, start: _Foot, wanted: set[int], goal: list[float], most: float) -> dict[int, int]:
        """The link before each link, on the shortest ways that can reach the goal in so many feet."""
        before: dict[int, int] = {}
        heap = [(-start.along, start.link, -1)]
        while heap and not wanted <= before.keys():
            feet, link, last = heapq.heappop(heap)
            if link in before:
                continue
            before[link], feet = last, feet + self.lengths[link]
            for onward in self.leaving[self.links[link]["b"]]:
                turns_back = self.links[onward]["b"] == self.links[link]["a"]
                if not turns_back and feet + math.dist(self.tails[onward], goal) <= most + self.reach:
                    heapq.heappush(heap, (feet, onward, link))
        return before

    def _pieces(self, start: _Foot, stop: _Foot, before: dict[int, int]) -> list[tuple[int, float]]:
        """The path's links, each with the feet of it that are used."""
        pieces, link = [], stop.link
        while link >= 0:
            end = stop.along if link == stop.link else self.lengths[link]
            pieces.append((link, end - start.along * (link == start.link)))
            link = before[link]
        return pieces[::-1]
