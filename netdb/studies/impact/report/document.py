"""The study as one document, for a planning board."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from netdb.database import Database
from netdb.documents.model import Block, Column, Document, Headline, Picture, Section, Table
from netdb.documents.saving import check_document_names, save_document
from netdb.errors import NetdbError
from netdb.studies.impact.adequacy.verdicts import Verdict
from netdb.studies.impact.development import PEAKS
from netdb.studies.impact.report.intersections import detail_parts, improvement_parts, summary_parts, title_of
from netdb.studies.impact.report.maps import ring_map, traffic_map
from netdb.studies.impact.report.modes import mode_parts
from netdb.studies.impact.report.trips import payment_parts, route_parts, size_of, trip_parts
from netdb.studies.impact.rounding import nearest
from netdb.studies.impact.study import ImpactStudy

DPI = 150
MODES = {"vehicle": "Motor vehicles", "pedestrian": "Pedestrians", "bicycle": "Bicycles", "transit": "Transit"}
CONCLUSIONS = {
    Verdict.EXEMPT: (
        "Exempt",
        "The development needs no transportation study. This report is its statement of exemption.",
    ),
    Verdict.ADEQUATE: ("Adequate", "The development passes every test that it must take."),
    Verdict.MITIGATED: (
        "Adequate",
        "With the mitigation offered, the development passes every test that it must take.",
    ),
    Verdict.INADEQUATE: ("Inadequate", "The development fails at least one test, and needs more mitigation."),
}
INCOMPLETE = ("Incomplete", "No test has failed, but some cannot be finished with the facts given.")


def write_impact_report(db: Database, study: ImpactStudy, *files: str | Path) -> None:
    """Writes a page (.html) with maps and turning diagrams, or a workbook (.xlsx) of its tables."""
    check_document_names(files)
    development, trips, streets = study.scope.development, study.scope.trips, study.scope.streets
    given = development.given
    inputs = filter(None, (given.counts, given.distribution.districts, given.distribution.demand))
    for path in {development.source.beside(name).resolve() for name in inputs} & {Path(f).resolve() for f in files}:
        raise NetdbError(f"{path.name} is an input of the study.", "Give the report another name.")
    sections = {
        "Findings": finding_parts(study),
        "Trips": trip_parts(trips),
        "Study area": _area_parts(db, study),
        "Distribution": _distribution_parts(db, study),
        "Motor vehicles": summary_parts(study) if study.intersections else (),
        "Other modes": mode_parts(study) if trips.needs_study else (),
        "Mitigation and fees": [*improvement_parts(study), *payment_parts(trips)],
        "Intersections": _intersection_parts(study),
        "Notes": study.notes,
    }
    document = Document(
        development.given.name,
        f"{'Transportation study' if trips.needs_study else 'Statement of exemption'} · {development.area.name} policy "
        f"area ({development.area.colour}) · the network of {streets.year}, scenario {streets.scenario}",
        [
            Section(title, parts, _headlines(study) if title == "Findings" else ())
            for title, made in sections.items()
            if (parts := list(made))
        ],
        f"Made by netdb on {date.today()} from {development.source.path.name}, with the tables of: "
        f"{development.tables.name}. Trips, counts, delays and loads are the applicant's.",
    )
    save_document(document, files)


def finding_parts(study: ImpactStudy) -> Iterator[Block]:
    if description := study.scope.development.given.description:
        yield " ".join(description.split())
    yield CONCLUSIONS.get(study.verdict, INCOMPLETE)[1] + (
        f" It owes a fee of ${fee.dollars:,}." if (fee := study.scope.trips.fee) else ""
    )
    if study.intersections and not study.scope.trips.needs_study:
        yield "The intersections are analysed for information only."
    yield Table(
        "Each mode",
        [Column("Mode"), Column("Finding"), Column("Why")],
        [[MODES[mode], str(finding.verdict), finding.reason] for mode, finding in study.findings.items()],
    )
    if study.scope.trips.needs_study and (
        rows := [
            [title_of(result), peaks, str(finding.verdict), finding.reason]
            for result in study.intersections
            for peaks, finding in result.findings.items()
            if finding.verdict is not Verdict.ADEQUATE
        ]
    ):
        yield Table(
            "Intersections that need attention", list(map(Column, ("Intersection", "Peak", "Finding", "Why"))), rows
        )


def _headlines(study: ImpactStudy) -> list[Headline]:
    trips = study.scope.trips
    headlines = [
        Headline(
            "Finding",
            CONCLUSIONS.get(study.verdict, INCOMPLETE)[0],
            "with mitigation" * (study.verdict is Verdict.MITIGATED),
        ),
        Headline("Person trips", f"{trips.requirements['study'].trips:,}", "in the busier peak hour"),
        Headline("New vehicle trips", f"{trips.site.most_new_vehicles:,}", "in the busier peak hour"),
    ]
    if results := study.intersections:
        passing = sum(result.verdict.passes for result in results)
        headlines.append(Headline("Intersections", f"{passing} of {len(results)}", "are shown to pass"))
    return headlines + ([Headline("Fee", f"${trips.fee.dollars:,.0f}")] if trips.fee else [])


def _area_parts(db: Database, study: ImpactStudy) -> Iterator[Block]:
    scope = study.scope
    if not study.intersections:
        return
    yield f"The site's traffic meets the network at {' and at '.join(map(str, scope.site.driveways))}."
    yield Picture("Rings of intersections", ring_map(db, scope).render("png", DPI))
    yield Table(
        "Study intersections",
        [
            *map(Column, ("Intersection", "Node", "Ring", "Policy area")),
            *(Column(name, 0) for name in ("Feet from the site", "CLV standard", "Delay standard")),
        ],
        [
            [title_of(r), r.at.node, r.at.ring or "added", r.area.name, round(r.at.feet, -1), r.area.clv, r.area.delay]
            for r in study.intersections
        ],
        note="An intersection is taken to lie in the site's policy area unless the applicant names another."
        + " The areas' colours in netdb's tables have not been checked against the county's map."
        * (scope.development.given.tables is None),
    )


def _distribution_parts(db: Database, study: ImpactStudy) -> Iterator[Block]:
    if not study.traffic:
        return
    site = study.scope.trips.site
    yield study.method
    yield from route_parts(study.scope.trips)
    yield Table(
        "The site's vehicles",
        [
            Column("Peak"),
            *(Column(n, 0) for n in ("New, entering", "New, leaving", "New pass-by", "All at the driveways")),
        ],
        [
            [
                *(peak.upper(), entering, site.added(peak) - entering),
                *(site.new(peak).pass_by, site.total(peak).vehicle),
            ]
            for peak, traffic in study.traffic.items()
            for entering in [nearest(traffic.entering)]
        ],
        note="Pass-by trips are on the roads already, so they are added at no intersection.",
    )
    if study.background:
        yield Table(
            "Background developments",
            [
                *map(Column, ("Development", "Uses", "Access")),
                *(Column(name, 0) for name in ("AM vehicles added", "PM vehicles added")),
            ],
            [
                [
                    other.trips.proposal.name,
                    "; ".join(", ".join(filter(None, (use.name, size_of(use)))) for use in other.trips.proposal.use),
                    "; ".join(map(str, other.site.driveways)),
                    *map(other.trips.added, PEAKS),
                ]
                for other in study.background
            ],
        )
    yield Picture("Assignment", traffic_map(db, study).render("png", DPI))


def _intersection_parts(study: ImpactStudy) -> Iterator[Block]:
    if study.intersections:
        yield (
            "An approach is named for its direction of travel: NB is northbound. Lanes are listed from left to right, "
            "by the turns that each serves: L left, T through, R right, and F a free right, drawn in green. "
            '"Others" are the vehicles of the background developments.'
        )
    for result in study.intersections:
        yield from detail_parts(study, result)
