"""Lays one pattern onto the streets, and measures how well it fits."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netdb.errors import some
from netdb.gtfs.observations import MOST_STEPS, STEP, is_drawn_on_nodes, likeliest_walk
from netdb.gtfs.plane import MILE, Polyline
from netdb.gtfs.streets import Streets, Usable
from netdb.gtfs.timetable import Pattern
from netdb.profiles.gtfs import Gtfs
from netdb.solver.arrays import Flags, Floats, Integers

OFF_SHAPE = 500.0  # if the usual stop is this far from it, the shape is another trip's
LENGTH_SLACK = 0.15
LEAST_GAP = 600.0
MOST_UNSERVED = 0.2  # of a line's length, beyond its end stops
ROUGHLY_DRAWN = 0.9  # noise must not make a model's shape pass for an operator's


@dataclass
class Trace:
    """A pattern in space. `line` is its shape, or goes straight from stop to stop. `stops` index the pattern's."""

    line: Polyline
    shaped: bool
    stops: Integers
    places: Floats
    along: Floats
    notes: list[str]

    def stop_position(self, along: float) -> float:
        """Where a place is in the pattern: 2.5 is halfway from the third stop to the fourth."""
        return float(np.interp(along, self.along + np.arange(len(self.along)) * 1e-6, self.stops))


@dataclass
class Match:
    """A negative node is no stop. `served` has the first and last stop positions of a route that was cut.

    `unserved` is the share of it that lies beyond its end stops, if that is much. `drawn` marks a model's shape.
    """

    nodes: list[int]
    course: Polyline
    feed: Polyline
    miles: float
    score: float
    gaps: list[Polyline] = field(default_factory=list)
    served: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)
    links: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    unserved: float = 0
    drawn: bool = False


class Extent(NamedTuple):
    """A line's ends, in feet along its trace, and whether the region's edge cuts each."""

    start: float
    end: float
    cut_start: bool
    cut_end: bool


def trace(pattern: Pattern) -> Trace | None:
    """None if fewer than two stops have a place."""
    placed = {i: stop.place for i, stop in enumerate(pattern.stops) if stop.place is not None}
    if len(placed) < 2:
        return None
    stops, places = np.array(list(placed), np.int64), np.array(list(placed.values()))
    unplaced = [stop.id for stop in pattern.stops if stop.place is None]
    notes = [f"It passes by stops that have no place: {some(unplaced, 3)}."] if unplaced else []
    if pattern.shape is not None and pattern.shape.feet > 0:
        # Some feeds give both directions one shape.
        fits = [(shape, *shape.locate(places)) for shape in (pattern.shape, pattern.shape.reversed())]
        shape, along, away = fits[int(fits[1][2].sum() < 0.5 * fits[0][2].sum() - OFF_SHAPE)]
        if np.median(away) <= OFF_SHAPE and along[-1] > along[0]:
            return Trace(shape, True, stops, places, along, notes)
        notes.append("Its shape does not pass its stops, so it was matched from the stops alone.")
    line = Polyline(places)
    return Trace(line, False, stops, places, line.along, notes)


def extent(pattern: Pattern, traced: Trace, streets: Streets, rules: Gtfs) -> Extent | None:
    """None if all of the line is outside the region."""
    start, end = float(traced.along[0]), float(traced.along[-1])
    if traced.shaped:
        # A long stretch of shape with nobody's stops on it is this trip's, as in a feed that was cut from a larger one.
        # So is a short one of a shape that was drawn on this network. Else it is the way to a layover.
        least = 0 if is_drawn_on_nodes(traced.line, streets) else rules.overhang_feet

        def is_own(first: float, last: float) -> bool:
            return last - first > least and not np.any(
                traced.line.part(first, last).distances(pattern.sharing) < OFF_SHAPE
            )

        start, end = 0 if is_own(0, start) else start, traced.line.feet if is_own(end, traced.line.feet) else end
    positions = (
        np.linspace(start, end, min(MOST_STEPS, int((end - start) / 1000) + 2)) if traced.shaped else traced.along
    )
    if not streets.outside(traced.line.at([start, end])).any():
        return Extent(start, end, False, False)
    inside = np.flatnonzero(~streets.outside(traced.line.at(positions)))
    if len(inside) < 2 or not np.any((traced.along >= positions[inside[0]]) & (traced.along <= positions[inside[-1]])):
        return None
    first, last = inside[0], inside[-1]
    return Extent(positions[first], positions[last], bool(first), bool(last < len(positions) - 1))


def match(
    pattern: Pattern,
    traced: Trace,
    span: Extent,
    streets: Streets,
    usable: Usable,
    rules: Gtfs,
) -> Match:
    start, end, cut_start, cut_end = span
    within = (traced.along >= start) & (traced.along <= end)
    feed = traced.line.part(start, end)
    links = likeliest_walk(
        feed if traced.shaped else None, traced.places[within], traced.along[within] - start, streets, usable
    )
    nodes, course, at = streets.course(links)

    # A stop goes to the nearer end of its link. Its place on the shape tells two passes of one street apart.
    positions = np.concatenate([[start], traced.along[within], [end]])
    guides = np.concatenate([positions, start + feed.steps(5 * STEP) if traced.shaped else []])
    order = np.argsort(guides, kind="stable")
    located = np.empty(len(guides))
    located[order] = course.locate(traced.line.at(guides[order]))[0]
    visits = np.searchsorted((at[:-1] + at[1:]) / 2, located[: len(positions)])
    first, last = int(visits[0]), int(visits[-1])
    if first == last:
        first, last = 0, len(nodes) - 1
    stops = {int(i) for i, stop in zip(visits[1:-1], traced.stops[within], strict=True) if not pattern.passed[stop]}
    stops |= {first} if cut_start or len(stops) < 2 else set()
    stops |= {last} if cut_end or len(stops) < 2 else set()
    signed = [nodes[i] if i in stops else -nodes[i] for i in range(first, last + 1)]
    course = course.part(at[first], at[last])

    notes, served = list(traced.notes), None
    if cut_start or cut_end:
        if traced.shaped:
            at_nodes = start + feed.locate(course.points)[0]
            start, end = at_nodes[0] if cut_start else start, at_nodes[-1] if cut_end else end
            feed = traced.line.part(start, end)
        served = traced.stop_position(start), traced.stop_position(end)
        notes.append(cut_note(traced, start, end))
    if (beyond := max(0, traced.along[0] - start) + max(0, end - traced.along[-1])) > rules.overhang_feet:
        notes.append(f"It follows its shape for {beyond / MILE:.1f} miles beyond its end stops.")
    miles = streets.route_miles(signed)
    score, gaps = _fit(feed, traced.shaped, course, miles, rules)
    found = Match(signed, course, feed, miles, score, gaps, served, notes, links[first:last])
    if max(rules.overhang_feet, MOST_UNSERVED * feed.feet) < beyond < feed.feet:
        found.unserved, found.drawn = float(beyond / feed.feet), is_drawn_on_nodes(traced.line, streets, ROUGHLY_DRAWN)
        notes.append("Its run time is stretched to cover them.")
    return found


def cut_note(traced: Trace, start: float, end: float) -> str:
    outside = max(0, start - traced.along[0]) + max(0, traced.along[-1] - end)
    return f"It is cut at the region's edge, and loses {outside / MILE:.1f} miles with their time."


def _fit(feed: Polyline, shaped: bool, course: Polyline, miles: float, rules: Gtfs) -> tuple[float, list[Polyline]]:
    """The score, and the stretches of the route that the line does not come near."""
    positions = feed.steps(max(STEP, feed.feet / MOST_STEPS)) if shaped else feed.along
    far = course.distances(feed.at(positions)) > rules.near_feet
    ratio = miles * MILE / max(feed.feet, 1)
    # Streets are longer than the straight lines between stops, by up to the two sides of a square.
    error = max(1 - ratio, ratio - (1 if shaped else 2**0.5)) - LENGTH_SLACK
    reach = 2 * rules.near_feet + (0 if shaped else np.diff(feed.along).max() / 3)
    astray = feed.distances(course.at(course.steps(max(2 * STEP, course.feet / MOST_STEPS)))) > reach
    score = (1 - far.mean()) * (1 - astray.mean()) * min(1.0, max(0.0, 1 - error))
    edges = np.concatenate([positions[:1], (positions[:-1] + positions[1:]) / 2, positions[-1:]])
    gaps = [feed.part(edges[i], edges[j]) for i, j in _runs(far) if not shaped or edges[j] - edges[i] >= LEAST_GAP]
    return float(score), gaps


def _runs(marked: Flags) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))
