"""Finds a period's bottlenecks in the stored readings, and ranks them by impact factor."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from netdb.database import Database, Rows
from netdb.errors import NetdbError, some
from netdb.profiles.congestion import Congestion
from netdb.studies.congestion import days, keys
from netdb.studies.congestion.clocks import Whole, clock_offsets
from netdb.studies.congestion.hours import months_with_readings
from netdb.studies.congestion.queues import Queue, Spell, spells_of, track
from netdb.studies.congestion.roads import next_segments
from netdb.studies.congestion.segments import Segment, find_dataset, load_segments
from netdb.studies.congestion.settings import settings_of
from netdb.studies.congestion.spans import Span, quarter_of, read_span

RANKED = (
    *("rank", "location", "segment", "average_minutes", "average_miles", "occurrences", "impact_factor"),
    "cut_short",
)
LISTED = ("rank", "location", "segment", "start", "end", "minutes", "miles", "segments", "cut_short")
LONG_HOURS = 12

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class Occurrence:
    """One queue, from first notice to recovery. It is `cut_short` if readings are missing where it would clear."""

    start: datetime
    end: datetime
    minutes: int
    miles: float
    segments: list[Segment]
    cut_short: bool


@dataclass(frozen=True)
class Bottleneck:
    """The queues that have had one segment at their head."""

    head: Segment
    occurrences: list[Occurrence]

    @property
    def average_minutes(self) -> float:
        return sum(one.minutes for one in self.occurrences) / len(self.occurrences)

    @property
    def average_miles(self) -> float:
        return sum(one.miles for one in self.occurrences) / len(self.occurrences)

    @property
    def impact_factor(self) -> float:
        return self.average_minutes * self.average_miles * len(self.occurrences)


def bottlenecks(
    db: Database, during: str | None = None, *, dataset: str | None = None, top: int | None = 10, each: bool = False
) -> Rows:
    """The worst bottlenecks of a span of time, by default the latest quarter. With `each`, their occurrences."""
    dataset, span = find_dataset(db, dataset), read_span(during)
    months = months_with_readings(db, dataset, span)
    if during is None:
        log.info("These are the bottlenecks of %s.", (span := quarter_of(months[-1])).name)
    segments = load_segments(db, dataset)
    read = "SELECT 1 FROM store.probe_day WHERE segment_id = ANY (%s::integer[]) AND day BETWEEN %s AND %s LIMIT 1"
    if not db.value(read, [[segment.id for segment in segments], span.first, span.last]):
        raise NetdbError(f"There are no readings in {span.name}.", 'See "netdb congestion list".')
    if loose := unjoinable(segments):
        log.warning("Segments with neither ends nor a road_order (%s) cannot be joined into queues.", f"{loose:,}")
    rows, notes = [], list[str]()
    ranked = find_bottlenecks(db, segments, span, notes)
    for note in notes:
        log.warning("%s", note)
    for rank, found in enumerate(ranked[: top or None], 1):
        named = rank, found.head.location, found.head.code
        if each:
            for one in found.occurrences:
                values = one.start, one.end, one.minutes, one.miles, [s.code for s in one.segments], one.cut_short
                rows.append(dict(zip(LISTED, (*named, *values), strict=True)))
        else:
            sums = found.average_minutes, found.average_miles, len(found.occurrences), found.impact_factor
            rows.append(dict(zip(RANKED, (*named, *sums, sum(o.cut_short for o in found.occurrences)), strict=True)))
    return Rows(rows, LISTED if each else RANKED)


def unjoinable(segments: Sequence[Segment]) -> int:
    return sum(segment.ends is None and segment.road_order is None for segment in segments)


def find_bottlenecks(db: Database, segments: Sequence[Segment], span: Span, notes: list[str]) -> list[Bottleneck]:
    """The worst first. A queue belongs to the span in which it starts."""
    if not any(days.stored_months(db, segments, span)):
        return []
    rules, following = settings_of(db), next_segments(segments)
    by_head, long, earlier = defaultdict(list), [], []
    for road in _roads(len(segments), following):
        spells, observed = [], {}
        for place in road:
            found, observed[place] = _spells(db, place, segments[place], span, rules)
            spells += found
        for queue in track(spells, {place: following[place] for place in road if place in following}, rules):
            miles = sum(segments[place].miles for place in sorted(queue.segments))
            if miles < rules.least_queue_miles - 1e-9:
                continue
            order = _from_the_head(queue, following)
            zone = ZoneInfo(segments[order[0]].timezone)
            start, end = (datetime.fromtimestamp(60 * at, UTC).astimezone(zone) for at in (queue.start, queue.end))
            is_long = queue.end - queue.start >= 60 * LONG_HOURS
            if is_long and start.date() < span.first <= end.date():
                earlier.append(segments[order[0]].location)
            if span.first <= start.date() <= span.last:
                long += [segments[order[0]].location] * is_long
                seen = all(_covers(observed[place], queue.end, queue.end + rules.clear_minutes) for place in order)
                members = [segments[place] for place in order]
                by_head[order[0]].append(Occurrence(start, end, queue.end - queue.start, miles, members, not seen))
    if long:
        notes.append(
            f"Queues that last {LONG_HOURS} hours or more ({len(long):,}) are at {some(sorted(set(long)), 3)}. A queue "
            f"clears only when all its segments have recovered for {rules.clear_minutes} minutes, which may never "
            "happen on a street with signals. A lower congestion.slow_share in the profile suits such a street."
        )
    if earlier:
        notes.append(
            f"Queues of {LONG_HOURS} hours or more that began before {span.name} are not counted in it. "
            f"They are at {some(sorted(set(earlier)), 3)}."
        )
    ranked = [Bottleneck(segments[head], sorted(found, key=lambda one: one.start)) for head, found in by_head.items()]
    return sorted(ranked, key=lambda found: (-found.impact_factor, found.head.code))


def _roads(count: int, following: Mapping[int, int]) -> Iterator[list[int]]:
    pairs = np.array(list(following.items()), np.int32).reshape(-1, 2)
    _, roads = connected_components(coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (count, count)), False)
    order = np.argsort(roads, kind="stable")
    return (road.tolist() for road in np.split(order, keys.starts_of(roads[order])[1:]))


def _spells(db: Database, place: int, segment: Segment, span: Span, rules: Congestion) -> tuple[list[Spell], Whole]:
    """Also the starts and ends, by turns, of the times that the segment was observed."""
    readings = days.load_days(db, [(segment.id, span.first - timedelta(1), span.last + timedelta(1))])
    clock = keys.clock_times(readings["key"])
    before, after = clock_offsets(segment.timezone, clock)
    times = clock - np.where(keys.in_repeated_hour(readings["key"]), after, before)
    order = np.argsort(times, kind="stable")
    times, readings = times[order], readings.take(order)
    minutes = np.minimum(readings["minutes"], np.diff(times, append=times[-1:] + 60))
    references = np.where(np.isnan(readings["reference"]), segment.usual_reference, readings["reference"])
    gaps = np.flatnonzero(times[1:] > (times + minutes)[:-1])
    edges = [times[:1], np.column_stack([times[gaps] + minutes[gaps], times[gaps + 1]]).ravel(), (times + minutes)[-1:]]
    shares = readings["speed"] / references.astype(np.float64)
    return spells_of(place, times, minutes, shares, rules), np.concatenate(edges)


def _covers(edges: Whole, start: int, end: int) -> bool:
    place = edges.searchsorted(start, "right")
    return bool(place % 2 and edges[place] >= end)


def _from_the_head(queue: Queue, following: Mapping[int, int]) -> list[int]:
    """The head is the segment farthest downstream. A queue right round a ring has none, and takes its first."""
    behind = defaultdict(list)
    for place in sorted(queue.segments):
        behind[following.get(place)].append(place)
    order = [min(queue.segments, key=lambda place: (following.get(place) in queue.segments, place))]
    for place in order:
        order += [other for other in behind[place] if other != order[0]]
    return order
