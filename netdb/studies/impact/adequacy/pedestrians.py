"""The pedestrian test: access for the disabled, and the wait at signalized crosswalks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from netdb.studies.impact.adequacy.intersections import IntersectionResult
from netdb.studies.impact.adequacy.verdicts import Finding, Verdict
from netdb.studies.impact.development import Crosswalk, Development
from netdb.studies.impact.guidelines import PedestrianRules


@dataclass(frozen=True)
class Crossings:
    """An intersection's crosswalks. Times are seconds for the average pedestrian, now and in the future."""

    name: str
    wait: tuple[float, float] | None
    time: tuple[float, float] | None
    finding: Finding


def ada_finding(development: Development) -> Finding:
    given, feet = development.given.pedestrians, development.tables.pedestrians.feet
    if given.ada_issues is None:
        return Finding(Verdict.NEEDS_DATA, f"No ADA survey of the {feet:,.0f} feet around the site is given.")
    verdict = Verdict.INADEQUATE if given.ada_fixed < given.ada_issues else Verdict.MITIGATED
    words = f"ADA faults within {feet:,.0f} feet: {given.ada_issues:,}. Fixed or funded: {given.ada_fixed:,}."
    return Finding(verdict if given.ada_issues else Verdict.ADEQUATE, words)


def crossings(development: Development, results: Sequence[IntersectionResult], required: bool) -> list[Crossings]:
    """Whatever the site's size, a change in an urban area must not make crossing slower."""
    rules, found = development.tables.pedestrians, []
    for result in results:
        facts = development.facts(result.at.node)
        feet = result.at.feet - development.given.radius_feet if facts.site_feet is None else facts.site_feet
        waits_count = required and (facts.urban or feet <= rules.feet)
        changed = (result.count and result.count.is_improved) or any(
            delays and delays.mitigated is not None for delays in (facts.am_delay, facts.pm_delay)
        )
        if result.control == "signal" and (waits_count or (facts.urban and (changed or facts.crosswalk))):
            found.append(judge_crosswalks(result.at.name, facts.crosswalk, rules, waits_count, facts.urban))
    return found


def judge_crosswalks(
    name: str, crosswalks: Sequence[Crosswalk], rules: PedestrianRules, waits_count: bool, urban: bool
) -> Crossings:
    if not crosswalks:
        return Crossings(name, None, None, Finding(Verdict.NEEDS_DATA, "Its crosswalks are not given."))
    weights = [each.pedestrians for each in crosswalks]
    weights = weights if any(weights) else [1] * len(weights)

    def mean(measure: Callable[[Crosswalk], float]) -> float:
        return round(sum(w * measure(each) for w, each in zip(weights, crosswalks, strict=True)) / sum(weights), 9)

    now = mean(lambda c: (c.cycle - c.walk) / 2)
    later = mean(lambda c: ((c.future_cycle or c.cycle) - (c.future_walk or c.walk)) / 2)
    speed = rules.feet_per_second
    time = (
        round(now + mean(lambda c: c.feet) / speed, 6),
        round(later + mean(lambda c: c.future_feet or c.feet) / speed, 6),
    )
    if urban and time[1] > time[0]:
        finding = Finding(Verdict.INADEQUATE, "Waiting and crossing would take longer, in an urban area.")
    elif not waits_count:
        finding = Finding(Verdict.ADEQUATE, "Waiting and crossing take no longer.")
    elif later < rules.delay:
        finding = Finding(Verdict.ADEQUATE, f"The wait is under {rules.delay:g} s.")
    elif later <= now:
        finding = Finding(Verdict.ADEQUATE, f"The wait is {rules.delay:g} s or more, but does not grow.")
    else:
        finding = Finding(Verdict.INADEQUATE, f"The wait grows, to {rules.delay:g} s or more.")
    for each in crosswalks:
        if each.clearance is not None:
            desired = (each.future_feet or each.feet) / speed - each.clearance
            if desired > (each.future_walk or each.walk):
                finding = finding.adding(
                    f"Crosswalk {each.leg} needs a walk time of {desired:.1f} s: ask for new timing."
                )
    return Crossings(name, (now, later), time, finding)
