"""Turns incidents into each link's share of its capacity, slice by slice."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from netdb.errors import NetdbError
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.slices import Slices
from netdb.studies.incident.study import IncidentStudy

LEAST_SHARE = 0.1  # as in XXEXQ: a curve has no time for a link with no capacity

Cuts = tuple[tuple[int, tuple[float, ...]], ...]
"""Links, each with its share in every slice."""


class Stage(NamedTuple):
    start: float
    end: float
    share: float


@dataclass(frozen=True)
class Blockage:
    """An incident on a link of the roads. It has no link while a ranking is still to give it one."""

    link: int | None
    stages: tuple[Stage, ...]
    gaping: float | None = None
    opposite: int | None = None
    lanes: float | None = None

    def lasting(self, minutes: float) -> "Blockage":
        """From the same start, at its worst throughout."""
        start, worst = self.stages[0].start, min(stage.share for stage in self.stages)
        return replace(self, stages=(Stage(start, start + minutes, worst),))

    def leaving(self, share: float) -> "Blockage":
        return replace(self, stages=tuple(stage._replace(share=share) for stage in self.stages))

    def moved(self, link: int, roads: Roads) -> "Blockage":
        if link == self.link:
            return self
        return replace(self, link=link, opposite=None if self.gaping is None else roads.opposite(link), lanes=None)


def blockages_of(study: IncidentStudy, roads: Roads, slices: Slices, notes: list[str]) -> list[Blockage]:
    found = []
    for number, incident in enumerate(study.incident):
        place = {name: study.place("incident", number, name) for name in type(incident).model_fields}
        if incident.link is None and (number or not (study.rank or study.sweep.place is not None)):
            given = min(incident.model_fields_set, default="link")
            raise NetdbError(f"{place[given]}: the incident has no link.", "Give --link A-B, or --rank to try many.")
        link = None if incident.link is None else cut_link(roads, roads.find(incident.link, place["link"]), notes)
        opposite = None if incident.opposite is None else roads.find(incident.opposite, place["opposite"])
        if opposite is not None and (incident.gaping is None or link in (None, opposite)):
            raise NetdbError(
                f"{place['opposite']}: an opposite link needs an incident on another link, with gaping.",
                "Give --link, and the share of capacity that gaping leaves, as in --gaping 0.8.",
            )
        if incident.gaping is not None and link is not None and opposite is None:
            opposite = roads.opposite(link)
            if opposite is None:
                raise NetdbError(
                    f"{place['gaping']}: no link was found that runs opposite to {roads.ends(link)}.",
                    "Name it with --opposite A-B, or leave out the gaping.",
                )
        if len(incident.capacity) > 1:
            if timed := sorted(incident.model_fields_set & {"start", "duration"}):
                raise NetdbError(
                    f"{place[timed[0]]}: a capacity for each slice leaves no use for a {timed[0]}.",
                    "Give one capacity, or leave it out.",
                )
            every = map(Stage, [0, *slices.ends], slices.ends, incident.capacity)
            stages = tuple(stage for stage in every if stage.share < 1) or (Stage(0, 0, 1),)
        elif incident.start >= slices.end:
            raise NetdbError(
                f"{place['start']}: the incident starts at minute {incident.start:g}, and the run ends at "
                f"{slices.end:g}.",
                "Give --start in minutes from the start of the run.",
            )
        else:
            stages = (Stage(incident.start, incident.start + incident.duration, incident.capacity[0]),)
        found.append(Blockage(link, stages, incident.gaping, opposite, incident.lanes))
    return found


def cut_link(roads: Roads, link: int, notes: list[str]) -> int:
    """The link, if it has a capacity to cut."""
    if not roads.capacity[link] > 0:
        raise NetdbError(f"Link {roads.ends(link)} has no capacity to cut.", "Give it one, or choose another link.")
    if not roads.counted[link]:
        notes.append(f"Link {roads.ends(link)} is a connector. Its own delay and queue count only with --connectors.")
    elif not roads.slows[link]:
        notes.append(f"Link {roads.ends(link)} has a fixed time, so an incident there makes a queue but no delay.")
    return link


def cuts_of(blockages: Iterable[Blockage], roads: Roads, slices: Slices, notes: list[str]) -> Cuts:
    stages: defaultdict[int, list[Stage]] = defaultdict(list)
    for blockage in blockages:
        if blockage.link is not None:
            stages[blockage.link] += blockage.stages
        if blockage.opposite is not None and blockage.gaping is not None:
            seen = [stage._replace(share=blockage.gaping) for stage in blockage.stages if stage.share < 1]
            stages[blockage.opposite] += seen
    cuts = []
    for link, own in sorted(stages.items()):
        shares = [_mean_share(own, start, end) for start, end in pairwise([0, *slices.ends])]
        if min(shares) < LEAST_SHARE:
            notes.append(f"A link keeps at least {LEAST_SHARE:g} of its capacity in any slice, as in XXEXQ.")
        if any(stage.end > slices.end for stage in own):
            notes.append(f"An incident outlasts the run, which ends at minute {slices.end:g}. The rest is not counted.")
        if min(shares) < 1:
            cuts.append((link, tuple(max(share, LEAST_SHARE) for share in shares)))
    return tuple(cuts)


def _mean_share(stages: list[Stage], start: float, end: float) -> float:
    """Where stages overlap, the worst holds."""
    moments = sorted({start, end, *(moment for stage in stages for moment in stage[:2] if start < moment < end)})
    open_minutes = sum(
        (last - first) * min((stage.share for stage in stages if stage.start <= first < stage.end), default=1)
        for first, last in pairwise(moments)
    )
    return round(open_minutes / (end - start), 9)
