"""The critical lane volume of one intersection."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from netdb.errors import NetdbError
from netdb.studies.impact.compass import HEADINGS, TURN_NAMES, TURNS, exit_leg, in_order, opposite, turned
from netdb.studies.impact.counts import LANES, Approach, Count, Stage, Volumes
from netdb.studies.impact.development import Control
from netdb.studies.impact.rounding import nearest

SPLIT = "split"


@dataclass(frozen=True)
class LaneGroup:
    """A line of the worksheet. At a roundabout, `opposing` is the circulating flow."""

    phase: str
    approach: str
    turns: str
    volume: int
    factor: float
    overlap: int = 0
    opposing: int = 0
    critical: bool = False

    @property
    def per_lane(self) -> int:
        return max(0, nearest(self.volume * self.factor) - self.overlap)

    @property
    def total(self) -> int:
        return self.per_lane + self.opposing


@dataclass(frozen=True)
class Worksheet:
    groups: list[LaneGroup]

    @property
    def clv(self) -> int:
        return sum(group.total for group in self.groups if group.critical)


def critical_lane_volume(
    count: Count, volumes: Volumes, stage: Stage, control: Control, lane_use: Sequence[float]
) -> Worksheet:
    crossing = _Crossing(count, defaultdict(int, volumes), stage, control, lane_use)
    crossing.check()
    phases = defaultdict(list)
    for heading in in_order(count.approaches):
        for group in crossing.entering(heading) if control == "roundabout" else crossing.groups(heading):
            phases[group.phase].append(group)
    lines = []
    for groups in phases.values():
        worst = max(groups, key=lambda group: group.total)
        lines += [replace(group, critical=group is worst) for group in groups]
    return Worksheet(lines)


@dataclass(frozen=True)
class _Crossing:
    count: Count
    volumes: Volumes
    stage: Stage
    control: Control
    lane_use: Sequence[float]

    def check(self) -> None:
        count = self.count
        skewed = any(heading not in HEADINGS[::2] for heading in count.approaches)
        if skewed and self.control == "roundabout":
            raise NetdbError(
                f"{count.place}: a roundabout's circulating flows cannot be told from the turns of {count.label}.",
                "Give at most four approaches, as NB, SB, EB and WB, joining two legs that lie close.",
            )
        for heading, approach in count.approaches.items():
            lanes = approach.lanes[self.stage]
            for turn in TURNS:
                if (volume := self.volumes[heading, turn]) and not lanes.allows(turn):
                    raise NetdbError(
                        f"{approach.place}: {heading} {TURN_NAMES[turn]} has {volume:,} vehicles, "
                        f'but {LANES[self.stage]} "{lanes}" has no lane for it.',
                        "Correct the lanes, or move the count to the turn that those vehicles make.",
                    )
            if len(count.approaches) > 4 and lanes.each and not approach.phase:
                raise NetdbError(
                    f"{approach.place}: {count.label} has more than four legs, so {heading} needs its phase.",
                    'Give approaches that move together the same phase, such as 1, or give "split".',
                )

    def phase(self, heading: str) -> str:
        """An intersection with no signal is taken to have two phases."""
        approaches = self.count.approaches
        given = approaches[heading].phase if self.control == "signal" or len(approaches) > 4 else ""
        if given == SPLIT:
            return heading
        return given or "/".join(sorted((heading, opposite(heading)), key=HEADINGS.index))

    def factor(self, approach: Approach, turns: str) -> float:
        lanes = approach.lanes[self.stage].serving(turns)
        if lanes > len(self.lane_use):
            raise NetdbError(
                f"{approach.place}: {lanes} lanes move together, and the lane use factors end at {len(self.lane_use)}.",
                "Check the lanes, or add a factor to lane_use in the tables.",
            )
        return self.lane_use[lanes - 1] if lanes else 0

    def demand(self, heading: str) -> dict[str, int]:
        """Under the signal. U-turns go with the lefts."""
        left, through, right, back = (self.volumes[heading, turn] for turn in TURNS)
        free = self.count.approaches[heading].lanes[self.stage].free_right
        return {"L": left + back, "T": through, "R": 0 if free else right}

    def lefts(self, heading: str) -> int:
        """In the busiest lane."""
        approach = self.count.approaches.get(heading)
        return nearest(self.demand(heading)["L"] * self.factor(approach, "L")) if approach else 0

    def groups(self, heading: str) -> Iterator[LaneGroup]:
        approach, demand, phase = self.count.approaches[heading], self.demand(heading), self.phase(heading)
        lanes, facing = approach.lanes[self.stage], self.count.approaches.get(opposite(heading))
        opposed = facing is not None and self.phase(facing.heading) == phase
        opposing = self.lefts(opposite(heading)) if opposed else 0

        def group(turns: str, more: int = 0, overlap: int = 0) -> LaneGroup:
            volume = sum(demand[turn] for turn in turns) + more
            return LaneGroup(phase, heading, turns, volume, self.factor(approach, turns), overlap, opposing)

        # Turns that share lanes spread over them, unless some need more than their share of the lanes.
        shared = "".join(t for t in "LTR" if lanes.serving(t) and (t == "T" or not lanes.exclusive(t)))
        spilled = self.spilled(approach)
        if shared:
            yield (whole := group(shared, spilled))
            for part in ("LT", "TR", "T", "R"):
                heavy = group(part, spilled if "T" in part else 0) if part in shared else whole
                if heavy.per_lane > whole.per_lane:
                    yield heavy
        if lanes.exclusive("R") and not lanes.free_right:
            overlaps = self.control == "signal" and not approach.no_turn_on_red
            # These rights can move while the lefts come out of the leg that they turn into.
            yield group("R", overlap=self.lefts(exit_leg(heading, "R")) if overlaps else 0)
        # Lefts are counted against the traffic that faces them, if there is any.
        if lanes.serving("L") and not (opposed and facing and facing.lanes[self.stage].serving("T")):
            alone = replace(group("L"), opposing=0)
            if lanes.exclusive("L") or alone.per_lane > group(shared, spilled).per_lane:
                yield alone

    def spilled(self, approach: Approach) -> int:
        """The turning vehicles that a short lane cannot store."""
        lanes, heading = approach.lanes[self.stage], approach.heading
        left = self.demand(heading)["L"] * approach.left_overflow if lanes.exclusive("L") else 0
        right = self.volumes[heading, "R"] * approach.right_overflow if lanes.exclusive("R") or lanes.free_right else 0
        return nearest((left + right) / 100)

    def entering(self, heading: str) -> Iterator[LaneGroup]:
        if not self.count.approaches[heading].lanes[self.stage].each:
            return
        # Traffic circles anticlockwise, so an entry is passed by what came in upstream and has not left yet.
        upstream = {turned(heading, 2): "TLU", turned(heading, 4): "LU", turned(heading, 6): "U"}
        circulating = sum(self.volumes[other, turn] for other, turns in upstream.items() for turn in turns)
        yield LaneGroup("circle", heading, "LTR", sum(self.demand(heading).values()), 1.0, opposing=circulating)
