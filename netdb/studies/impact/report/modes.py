"""The report's tables of pedestrians, bicycles and buses."""

from collections.abc import Iterator

from netdb.documents.model import Block, Column, Table
from netdb.studies.impact.adequacy.verdicts import Finding
from netdb.studies.impact.guidelines import level
from netdb.studies.impact.study import ImpactStudy


def mode_parts(study: ImpactStudy) -> Iterator[Block]:
    development, findings = study.scope.development, study.findings
    yield f"Pedestrians: {_said(findings['pedestrian'])}"
    if study.crossings:
        yield Table(
            "Crosswalks, in seconds for the average pedestrian",
            [
                Column("Intersection"),
                *(
                    Column(name, 1)
                    for name in ("Wait now", "Future wait", "Wait and cross now", "Future wait and cross")
                ),
                Column("Finding"),
            ],
            [[c.name, *(c.wait or (None, None)), *(c.time or (None, None)), _said(c.finding)] for c in study.crossings],
            sheet="Crosswalks",
        )
    yield f"Bicycles: {_said(findings['bicycle'])}"
    if study.bikeways:
        yield Table(
            "Bicycle routes from the site",
            [Column("To"), Column("Feet", 0), Column("Stress now", 0), Column("Future stress", 0), Column("Finding")],
            [[way.name, way.feet, way.stress, way.future_stress, _said(finding)] for way, finding in study.bikeways],
        )
    yield f"Transit: {_said(findings['transit'])}"
    if study.buses:
        yield Table(
            "Bus loads, in the peak hour and direction",
            [
                *(Column("Route"), Column("Peak"), Column("Seats", 0), Column("Riders now", 0), Column("Site's", 0)),
                *(Column("Load", 2), Column("Level"), Column("Finding")),
            ],
            [
                [
                    *(each.bus.route, each.bus.peak.upper(), each.seats, each.riders, each.site_riders, each.load),
                    *(level(each.load, development.tables.load_levels), _said(each.finding)),
                ]
                for each in study.buses
            ],
            sheet="Bus loads",
        )
    if study.lines:
        yield Table(
            "The network's bus lines that stop near the site",
            [Column("Line"), Column("Period"), Column("Headway", 1), Column("Nearest stop"), Column("Feet", 0)],
            [[line["name"], line["period"], line["headway"], line["n"], line["feet"]] for line in study.lines],
            sheet="Lines",
            note="Distances are straight lines. A model's stops are fewer than the real ones.",
        )
    if statement := development.given.pedestrians.statement:
        yield f"The applicant's pedestrian and bicycle statement: {statement[0]}"
        yield from statement[1:]
    elif study.scope.trips.needs_study:
        yield "Every study must also have a statement on access for pedestrians and bicycles. None is given here."


def _said(finding: Finding) -> str:
    return f"{finding.verdict}. {finding.reason}".strip()
