"""Adds up an intersection's existing, background and site traffic, and judges each peak hour."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from netdb.errors import NetdbError, some
from netdb.studies.impact.adequacy.critical_lanes import Worksheet, critical_lane_volume
from netdb.studies.impact.adequacy.vehicles import Conditions, judge_vehicles, stop_controlled
from netdb.studies.impact.adequacy.verdicts import Finding, Verdict, worst
from netdb.studies.impact.compass import Movement
from netdb.studies.impact.count_days import objections
from netdb.studies.impact.counts import Count, Stage, Volumes, counts_of
from netdb.studies.impact.development import PEAKS, Control, Delays, Peak
from netdb.studies.impact.guidelines import PolicyArea
from netdb.studies.impact.rounding import nearest
from netdb.studies.impact.scope.rings import StudyIntersection, feet_to_next_signal
from netdb.studies.impact.scope.scoping import ImpactScope
from netdb.studies.impact.traffic.assigning import Traffic

STAGES: dict[str, Stage] = {"existing": "existing", "background": "future", "total": "future", "mitigated": "mitigated"}
"""The lanes of each condition."""
UNCOUNTED = Finding(Verdict.NEEDS_DATA, "It has no counts.")


@dataclass(frozen=True)
class PeakHour:
    """With no counts, it has only the traffic that developments add."""

    developments: Volumes
    site: Volumes
    volumes: dict[str, Volumes]
    worksheets: dict[str, Worksheet]
    delays: Delays | None = None
    finding: Finding = UNCOUNTED

    def clv(self, condition: str) -> int | None:
        return self.worksheets[condition].clv if condition in self.worksheets else None


@dataclass(frozen=True)
class IntersectionResult:
    at: StudyIntersection
    area: PolicyArea
    control: Control
    count: Count | None
    peaks: dict[Peak, PeakHour]

    @property
    def findings(self) -> dict[str, Finding]:
        """Under "AM" and "PM", or under "AM and PM" if they are the same."""
        am, pm = (self.peaks[peak].finding for peak in PEAKS)
        return {"AM and PM": am} if am == pm else {"AM": am, "PM": pm}

    @property
    def verdict(self) -> Verdict:
        return worst(hour.finding.verdict for hour in self.peaks.values())


def study_counts(scope: ImpactScope, notes: list[str]) -> dict[int, Count]:
    """The counts of the study's intersections, checked against the network's legs."""
    given, studied, counts = scope.development.given, {crossing.node for crossing in scope.intersections}, {}
    for count in counts_of(scope.development, notes):
        if count.node is None:
            raise NetdbError(f"{count.place}: {count.label} has no node.", "Give the number of its node on each row.")
        if count.node not in studied:
            notes.append(f"{count.place}: node {count.node} is not in the study, so its counts are not used.")
            continue
        names = {each.from_node: heading for heading, each in count.approaches.items() if each.from_node is not None}
        if not scope.streets.rename(count.node, names):
            legs = [f"{heading} from {leg.node}" for heading, leg in scope.streets.approaches(count.node).items()]
            raise NetdbError(
                f"{count.place}: the approaches and from_nodes of node {count.node} do not fit {scope.streets.name}.",
                f"It has {some(legs)}. To rename them, give every leg its from_node, and keep their order.",
            )
        for heading, leg in scope.streets.approaches(count.node).items():
            if leg.inbound and heading not in count.approaches:
                raise NetdbError(
                    f"{count.place}: the counts of node {count.node} lack the {heading} approach, "
                    f"from node {leg.node}.",
                    f"Add a row for it. {scope.streets.name} has {some(list(scope.streets.approaches(count.node)))}.",
                )
        if more := sorted(set(count.approaches) - set(scope.streets.approaches(count.node))):
            notes.append(f"{count.place}: the network has no {some(more)} leg at node {count.node}.")
        for day in count.dates:
            if faults := objections(day, given.submitted):
                notes.append(f"{count.place}: the count of node {count.node}, on {day}, {' and '.join(faults)}.")
        counts[count.node] = count
    described = [(("intersection", i), [entry.node]) for i, entry in enumerate(given.intersection)]
    for key, nodes in described + [(("simulation", i), entry.nodes) for i, entry in enumerate(given.simulation)]:
        if outside := sorted(set(nodes) - studied):
            notes.append(f"{scope.development.source.place(*key)}: node {some(outside)} is not in the study.")
    return counts


def analyse(
    scope: ImpactScope,
    crossing: StudyIntersection,
    counts: dict[int, Count],
    site: dict[Peak, Traffic],
    others: Sequence[dict[Peak, Traffic]],
) -> IntersectionResult:
    development, node, count = scope.development, crossing.node, counts.get(crossing.node)
    facts, area, tables = development.facts(node), development.area_at(node), development.tables
    controls = {n: other.control for n, other in counts.items()}
    controls |= {entry.node: entry.control for entry in development.given.intersection if entry.control}
    control = controls.get(node) or "signal"
    unsignalized = {n for n, kind in controls.items() if kind not in (None, "signal")}
    signal_feet = feet_to_next_signal(development, scope.streets, node, unsignalized | {*development.given.scope.minor})
    peaks = {peak: _traffic(scope, node, count, control, peak, site, others) for peak in PEAKS}
    most_added = max((hour.clv("total") or 0) - (hour.clv("background") or 0) for hour in peaks.values())
    for peak, hour in peaks.items():
        if count is None:
            continue
        delays, simulated = _delays(scope, count, control, peak, hour.volumes)
        found = Conditions(
            total=hour.worksheets["total"].clv,
            mitigated=hour.clv("mitigated"),
            most_added=most_added,
            delays=delays,
            simulated=simulated,
            travel_time_index=facts.travel_time_index,
            signal_feet=signal_feet,
            mitigates_elsewhere=_mitigates_elsewhere(scope, counts, node),
        )
        peaks[peak] = replace(hour, delays=delays, finding=judge_vehicles(found, area, tables.vehicles))
    named = replace(crossing, name=facts.name or (count.name if count else "") or crossing.name)
    return IntersectionResult(named, area, control, count, peaks)


def _traffic(
    scope: ImpactScope,
    node: int,
    count: Count | None,
    control: Control,
    peak: Peak,
    site: dict[Peak, Traffic],
    others: Sequence[dict[Peak, Traffic]],
) -> PeakHour:
    own = site[peak].turns[node]
    added, background = _rounded([own]), _rounded([traffic[peak].turns[node] for traffic in others])
    if count is None:
        return PeakHour(background, added, {}, {})
    volumes = {"existing": count.volumes[peak], "background": _plus(count.volumes[peak], background)}
    volumes["total"] = _plus(volumes["background"], added)
    credit = scope.trips.credits.by_peak[peak]
    left = 1 - credit / scope.trips.site.added(peak) if credit else 1
    volumes["mitigated"] = _plus(volumes["background"], _rounded([own], left))
    sheets = {
        condition: critical_lane_volume(count, volumes[condition], stage, control, scope.development.tables.lane_use)
        for condition, stage in STAGES.items()
        if condition != "mitigated" or credit or count.is_improved
    }
    return PeakHour(background, added, volumes, sheets)


def _delays(
    scope: ImpactScope, count: Count, control: Control, peak: Peak, volumes: dict[str, Volumes]
) -> tuple[Delays | None, bool]:
    """And whether they come from a simulation."""
    given = scope.development.given
    for network in given.simulation:
        if count.node in network.nodes and (delays := network.am_delay if peak == "am" else network.pm_delay):
            return delays, True
    for place, facts in enumerate(given.intersection):
        if facts.node == count.node and (delays := facts.am_delay if peak == "am" else facts.pm_delay):
            if not facts.stopped:
                return delays, False
            if control != "stop" or not set(facts.stopped) <= set(count.approaches):
                raise scope.development.source.refusal(
                    ("intersection", place, "stopped"),
                    "stopped lists the approaches that have a stop or yield sign.",
                    f'Give control = "stop", and some of {some(list(count.approaches))}.',
                )
            stopping = {
                name: sum(vehicles for (heading, _), vehicles in turns.items() if heading in facts.stopped)
                for name, turns in volumes.items()
            }
            return stop_controlled(
                delays, stopping, {name: sum(turns.values()) for name, turns in volumes.items()}
            ), False
    return None, False


def _mitigates_elsewhere(scope: ImpactScope, counts: dict[int, Count], node: int) -> bool:
    offered = scope.development.given.mitigation
    improves = any(count.is_improved for other, count in counts.items() if other != node)
    return improves or bool(offered.am_tdm_trips or offered.pm_tdm_trips)


def _rounded(parts: Sequence[dict[Movement, float]], share: float = 1) -> Volumes:
    movements = {movement for part in parts for movement in part}
    return {movement: nearest(share * sum(part.get(movement, 0) for part in parts)) for movement in sorted(movements)}


def _plus(volumes: Volumes, more: Volumes) -> Volumes:
    """A credit for a use that is removed cannot take away more than was counted."""
    return {movement: max(0, volumes.get(movement, 0) + more.get(movement, 0)) for movement in volumes | more}
