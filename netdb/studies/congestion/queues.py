"""Tracks queues through time, by the bottleneck rule. It knows only arrays. Times are minutes, in UTC."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdb.profiles.congestion import Congestion
from netdb.studies.congestion.clocks import Whole
from netdb.studies.congestion.days import Floats

SLACK = 1e-6  # speeds are stored to seven digits, and one of just 60% must stay so


class Spell(NamedTuple):
    """A segment's speed is not above the threshold from `start` to `recovers`.

    A spell that confirms a bottleneck is below it without a break until `slow_until`. In any other, that is `start`.
    """

    start: int
    slow_until: int
    recovers: int
    segment: int


@dataclass(eq=False)
class Queue:
    start: int
    end: int
    segments: set[int]


def spells_of(segment: int, times: Whole, minutes: Whole, shares: Floats, rules: Congestion) -> list[Spell]:
    """From a segment's readings in order, with each one's speed as a share of its reference speed."""
    starts, ends = _runs(times, minutes, shares <= rules.slow_share + SLACK)
    slow_starts, slow_ends = _runs(times, minutes, shares < rules.slow_share - SLACK)
    confirmed = slow_ends - slow_starts >= rules.confirm_minutes
    slow_starts, slow_ends = slow_starts[confirmed], slow_ends[confirmed]
    within = np.searchsorted(starts, slow_starts, "right") - 1
    others = ~np.isin(starts, slow_starts)
    columns = (starts[others], slow_starts), (starts[others], slow_ends), (ends[others], ends[within])
    return [Spell(a, b, c, segment) for a, b, c in np.column_stack([np.concatenate(c) for c in columns]).tolist()]


def track(spells: Iterable[Spell], following: Mapping[int, int], rules: Congestion) -> Iterator[Queue]:
    """The queues that the spells of one road make. Neighbours join while both are confirmed."""
    neighbours = defaultdict(list)
    for one, other in following.items():
        neighbours[one].append(other)
        neighbours[other].append(one)
    queues: dict[Queue, None] = {}
    queue_of: dict[int, Queue] = {}
    slow_until: dict[int, int] = {}
    for spell in sorted(spells):
        queue = queue_of.get(spell.segment)
        if queue is None or spell.start >= queue.end + rules.clear_minutes:
            if spell.slow_until == spell.start:
                continue
            queue = queue_of[spell.segment] = Queue(spell.start, spell.recovers, {spell.segment})
            queues[queue] = None
        queue.end = max(queue.end, spell.recovers)
        if spell.slow_until == spell.start:
            continue
        slow_until[spell.segment] = spell.slow_until
        for neighbour in neighbours[spell.segment]:
            if slow_until.get(neighbour, spell.start) > spell.start and (met := queue_of[neighbour]) is not queue:
                queue, met = (queue, met) if len(queue.segments) > len(met.segments) else (met, queue)
                queue.start, queue.end = min(queue.start, met.start), max(queue.end, met.end)
                queue.segments |= met.segments
                queue_of.update(dict.fromkeys(met.segments, queue))
                del queues[met]
    return iter(queues)


def _runs(times: Whole, minutes: Whole, flagged: NDArray[np.bool_]) -> tuple[Whole, Whole]:
    """The starts and ends of runs of flagged readings. A missing reading breaks a run."""
    starts, ends = times[flagged], (times + minutes)[flagged]
    breaks = np.flatnonzero(starts[1:] > ends[:-1])
    return np.concatenate([starts[:1], starts[breaks + 1]]), np.concatenate([ends[breaks], ends[-1:]])
