"""Judges an intersection: by its critical lane volume where that is enough, and else by the user's delay."""

from dataclasses import dataclass

from netdb.studies.impact.adequacy.verdicts import Finding, Verdict
from netdb.studies.impact.development import Delays
from netdb.studies.impact.guidelines import PolicyArea, VehicleRules


@dataclass(frozen=True)
class Conditions:
    """One intersection's peak hour. The first three are critical lane volumes."""

    total: int
    mitigated: int | None = None
    most_added: int | None = None
    """By the site, in either peak hour."""
    delays: Delays | None = None
    simulated: bool = False
    """The delays are those of a network that holds it."""
    travel_time_index: float | None = None
    signal_feet: float | None = None
    mitigates_elsewhere: bool = False


def judge_vehicles(found: Conditions, area: PolicyArea, rules: VehicleRules) -> Finding:
    finding = _by_standard(found, area, rules)
    slight = found.most_added is not None and found.most_added < rules.least_clv
    if slight and not finding.verdict.passes:
        small = f"The site adds under {rules.least_clv:g} to the CLV"
        if found.mitigates_elsewhere:
            return Finding(Verdict.EXEMPT, f"{small}, and the applicant mitigates elsewhere.")
        finding = finding.adding(f"{small}, so mitigation elsewhere would exempt it.")
    if found.total >= rules.diversion_clv or (found.delays and found.delays.total >= rules.diversion_delay):
        finding = finding.adding("Congestion is such that diverting trips may be considered.")
    return finding


def why_delay(clv: int, area: PolicyArea, rules: VehicleRules) -> str:
    """Why the critical lane volume does not settle the matter. Empty if it does."""
    if area.colour in rules.always_delay:
        return f"{area.colour.capitalize()} policy areas are judged by delay."
    return f"The CLV is over {rules.screening_clv:,.0f}." if clv > rules.screening_clv else ""


def stop_controlled(delays: Delays, stopping: dict[str, int], entering: dict[str, int]) -> Delays:
    """From the delay of the vehicles that stop, to the average of all. Both counts are by condition."""
    given = delays.model_dump(exclude_none=True)
    return Delays(**{name: seconds * stopping[name] / max(entering[name], 1) for name, seconds in given.items()})


def _by_standard(found: Conditions, area: PolicyArea, rules: VehicleRules) -> Finding:
    if not (why := why_delay(found.total, area, rules)):
        return Finding(Verdict.ADEQUATE, f"The CLV is at most {rules.screening_clv:,.0f}.")
    if found.mitigated is not None and not why_delay(found.mitigated, area, rules):
        return Finding(Verdict.MITIGATED, f"Mitigation brings the CLV to at most {rules.screening_clv:,.0f}.")
    if (delays := found.delays) is None:
        return Finding(Verdict.NEEDS_DELAY, why)
    worst = max(delays.existing or 0, delays.background or 0, delays.total)
    if worst > rules.network_delay and not found.simulated:
        slow = f"Delay is over {rules.network_delay:g} s"
        if (found.travel_time_index or 0) > rules.network_travel_time_index:
            return Finding(
                Verdict.NEEDS_SIMULATION, f"{slow}, and the travel time index is {found.travel_time_index:g}."
            )
        if found.signal_feet is not None and found.signal_feet <= rules.network_signal_feet:
            return Finding(Verdict.NEEDS_SIMULATION, f"{slow}, and a signal is {found.signal_feet:,.0f} feet away.")
    limit = max(area.delay, delays.background or 0)
    against = f"the {'standard' if limit == area.delay else 'background'} of {round(limit, 2):g} s"
    last = delays.total if delays.mitigated is None else delays.mitigated
    words = f"{'The simulated' if found.simulated else 'The'} delay of {round(last, 2):g} s"
    words += " with mitigation" * (delays.mitigated is not None)
    if last <= limit:
        return Finding(
            Verdict.ADEQUATE if delays.total <= limit else Verdict.MITIGATED, f"{words} is within {against}."
        )
    if delays.background is None:
        return Finding(Verdict.INADEQUATE, f"{words} is over {against}, and no background delay is given.")
    return Finding(Verdict.INADEQUATE, f"{words} is over {against}.")
