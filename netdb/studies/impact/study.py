"""A whole study: the scope, the traffic at each intersection, and the finding for each mode."""

import logging
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from netdb.database import Database, Row
from netdb.errors import some
from netdb.studies.impact.adequacy.bicycles import judge_bikeway
from netdb.studies.impact.adequacy.buses import BusLoad, bus_loads, lines_nearby
from netdb.studies.impact.adequacy.intersections import IntersectionResult, analyse, study_counts
from netdb.studies.impact.adequacy.pedestrians import Crossings, ada_finding, crossings
from netdb.studies.impact.adequacy.verdicts import Finding, Verdict, worst
from netdb.studies.impact.development import PEAKS, Bikeway, Peak
from netdb.studies.impact.scope.driveways import Site, locate
from netdb.studies.impact.scope.scoping import ImpactScope, impact_scope
from netdb.studies.impact.traffic.assigning import Assigner, Traffic
from netdb.studies.impact.trips.uses import SiteTrips, background_trips

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class Background:
    trips: SiteTrips
    site: Site
    traffic: dict[Peak, Traffic]


@dataclass(frozen=True)
class ImpactStudy:
    """A development's tests, mode by mode.

    A site that needs no study has no traffic and no intersections, unless its file has a distribution.
    """

    scope: ImpactScope
    method: str
    traffic: dict[Peak, Traffic]
    background: list[Background]
    intersections: list[IntersectionResult]
    crossings: list[Crossings]
    bikeways: list[tuple[Bikeway, Finding]]
    buses: list[BusLoad]
    lines: list[Row]
    notes: list[str]

    @property
    def findings(self) -> dict[str, Finding]:
        """The finding of each mode."""
        needs, development = self.scope.trips.requirements, self.scope.development
        found = {
            "vehicle": _summed(
                [result.verdict for result in self.intersections], "intersections", "The study has no intersections."
            ),
            "pedestrian": _summed([each.finding.verdict for each in self.crossings], "crossings", ""),
            "bicycle": _summed(
                [finding.verdict for _, finding in self.bikeways if finding.verdict is not Verdict.EXEMPT],
                "routes",
                f"No route within {development.tables.bicycles.feet:,.0f} feet is given.",
            ),
            "transit": _summed([load.finding.verdict for load in self.buses], "bus loads", "No bus load is given."),
        }
        if needs["pedestrian"].required:
            ada, walks = ada_finding(development), found["pedestrian"]
            found["pedestrian"] = Finding(worst([ada.verdict, walks.verdict]), f"{ada.reason} {walks.reason}".strip())
        loaded = {load.bus.peak for load in self.buses if load.finding.verdict is not Verdict.EXEMPT}
        if loaded and (lacking := set(PEAKS) - loaded):
            verdict = worst([found["transit"].verdict, Verdict.NEEDS_DATA])
            found["transit"] = Finding(verdict, f"{found['transit'].reason} No {lacking.pop().upper()} load is given.")
        for mode in found:
            need = needs["study" if mode == "vehicle" else mode]
            if need.required is None:
                found[mode] = Finding(Verdict.NEEDS_DATA, need.reason)
            elif not need.required and not (mode == "pedestrian" and self.crossings and self.scope.trips.needs_study):
                found[mode] = Finding(Verdict.EXEMPT, need.reason)
        return found

    @property
    def verdict(self) -> Verdict:
        """The worst of the modes' verdicts."""
        return worst(finding.verdict for finding in self.findings.values())


def impact_study(
    db: Database, file: str | Path, year: int | None = None, scenario: str | None = None, release: str | None = None
) -> ImpactStudy:
    """Makes every test of a development file on a network. It changes nothing in the database."""
    with db.snapshot():
        study = _study(db, impact_scope(db, file, year, scenario, release))
    for note in study.notes:
        log.warning("%s", note)
    return study


def _study(db: Database, scope: ImpactScope) -> ImpactStudy:
    development, trips, notes = scope.development, scope.trips, list(scope.notes)
    given, tables = development.given, development.tables
    method, traffic, background, results = "", {}, [], []
    if trips.needs_study or given.distribution.model_fields_set:
        counts = study_counts(scope, notes)
        assigner = Assigner(db, scope, counts, notes)
        method, traffic = assigner.description, assigner.assign(trips.site, scope.site)
        for other in background_trips(development):
            site = locate(db, scope.streets, other.proposal, development.source, other.key, notes)
            background.append(Background(other, site, assigner.assign(other, site)))
            if other.most_new_vehicles < tables.vehicles.least_background_trips:
                notes.append(f"{other.proposal.name} makes so few trips that it could be left out. It is counted.")
        others = [other.traffic for other in background]
        results = [analyse(scope, crossing, counts, traffic, others) for crossing in scope.intersections]
    lines, loaded = lines_nearby(db, scope), {bus.route.casefold() for bus in given.bus}
    if trips.requirements["transit"].required and (
        unloaded := sorted({line["name"] for line in lines if line["name"].casefold() not in loaded})
    ):
        notes.append(f"These lines of the network stop near the site, and no load has their name: {some(unloaded)}.")
    if given.mandatory_referral:
        notes.append("This is a mandatory referral: the findings are advice, and no mitigation or payment is required.")
    return ImpactStudy(
        scope,
        method,
        traffic,
        background,
        results,
        crossings(development, results, bool(trips.requirements["pedestrian"].required)),
        [(way, judge_bikeway(way, tables.bicycles)) for way in given.bikeway],
        bus_loads(development, trips.site),
        lines,
        list(dict.fromkeys(notes)),
    )


def _summed(verdicts: list[Verdict], what: str, if_none: str) -> Finding:
    """Where there is nothing to judge, `if_none` says what is lacking; without it, nothing is."""
    if not verdicts:
        return Finding(Verdict.NEEDS_DATA if if_none else Verdict.ADEQUATE, if_none)
    tally = Counter(verdicts)
    parts = "; ".join(f"{verdict} ({tally[verdict]})" for verdict in reversed(Verdict) if tally[verdict])
    return Finding(worst([*verdicts, Verdict.ADEQUATE]), f"{what.capitalize()}: {parts}.")
