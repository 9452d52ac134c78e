"""The bicycle test: low-stress routes to what lies near the site."""

from netdb.studies.impact.adequacy.verdicts import Finding, Verdict
from netdb.studies.impact.development import Bikeway
from netdb.studies.impact.guidelines import BicycleRules


def judge_bikeway(way: Bikeway, rules: BicycleRules) -> Finding:
    if way.feet > rules.feet:
        return Finding(Verdict.EXEMPT, f"It is beyond {rules.feet:,.0f} feet.")
    stress = way.stress if way.future_stress is None else way.future_stress
    if stress <= rules.stress:
        verdict = Verdict.ADEQUATE if way.stress <= rules.stress else Verdict.MITIGATED
        return Finding(verdict, f"Its traffic stress is at most {rules.stress}.")
    if way.equivalent:
        return Finding(Verdict.MITIGATED, f"A planned improvement is offered in its place: {way.equivalent}.")
    return Finding(Verdict.INADEQUATE, f"Its traffic stress is over {rules.stress}.")
