"""The report's tables of intersections: the summary, and each one's volumes and worksheet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from netdb.documents.model import Block, Cell, Column, Picture, Table
from netdb.studies.impact.adequacy.critical_lanes import Worksheet
from netdb.studies.impact.adequacy.intersections import STAGES, IntersectionResult
from netdb.studies.impact.adequacy.lone_counts import CountedPeak
from netdb.studies.impact.compass import TURN_NAMES, TURNS, in_order
from netdb.studies.impact.development import PEAKS
from netdb.studies.impact.guidelines import level
from netdb.studies.impact.lanes import Lanes
from netdb.studies.impact.report.diagrams import turning_diagram
from netdb.studies.impact.study import ImpactStudy

CONTROLS = {"signal": "a signal", "stop": "stop or yield signs", "roundabout": "a roundabout"}


def title_of(result: IntersectionResult) -> str:
    return f"{result.at.number}. {result.at.name}"


def summary_parts(study: ImpactStudy) -> Iterator[Block]:
    tables, results = study.scope.development.tables, study.intersections
    hours = [(result, peak, result.peaks[peak]) for result in results for peak in PEAKS]
    shown = [name for name in STAGES if name != "mitigated" or any(name in hour.worksheets for *_, hour in hours)]
    headings = {name: "Total future" if name == "total" else name.capitalize() for name in STAGES}
    yield Table(
        "Critical lane volumes (CLV)",
        [
            *(Column("Intersection"), Column("Peak")),
            *(Column(name, 0) for name in (*(headings[name] for name in shown), "Standard")),
            *(Column("Level"), Column("Finding")),
        ],
        [
            [title_of(result), peak.upper(), *map(hour.clv, shown), result.area.clv, grade, str(hour.finding.verdict)]
            for result, peak, hour in hours
            for total in [hour.clv("total")]
            for grade in [
                None if total is None else level(total, tables.clv_levels) + ", over" * (total > result.area.clv)
            ]
        ],
        sheet="CLV",
        note="The standard is the CLV that matches the policy area's delay standard. The level of service is that of "
        'the total future CLV, and "over" marks one above the standard. '
        f"In {' and '.join(tables.vehicles.always_delay) or 'no'} policy areas delay always "
        f"decides. In the others it decides where the CLV is over {tables.vehicles.screening_clv:,.0f}.",
    )
    if timed := [(result, peak, hour, hour.delays) for result, peak, hour in hours if hour.delays]:
        yield Table(
            "Average delay, in seconds a vehicle",
            [
                *(Column("Intersection"), Column("Peak")),
                *(Column(name, 1) for name in headings.values()),
                *(Column("Standard", 0), Column("Level"), Column("Finding")),
            ],
            [
                [
                    *(title_of(result), peak.upper(), *(getattr(delays, name) for name in STAGES), result.area.delay),
                    *(level(delays.total, tables.delay_levels), str(hour.finding.verdict)),
                ]
                for result, peak, hour, delays in timed
            ],
            sheet="Delay",
            note="The applicant supplies the delays. The limit is the standard, or the background delay "
            "if that is more.",
        )


def improvement_parts(study: ImpactStudy) -> Iterator[Block]:
    rows = [
        [
            title_of(result),
            f"{heading} {each.street}".strip(),
            *(_shown(each.lanes[s]) for s in ("future", "mitigated")),
        ]
        for result in study.intersections
        for heading, each in (result.count.approaches.items() if result.count else ())
        if each.lanes["future"] != each.lanes["mitigated"]
    ]
    if rows:
        yield Table(
            "Lanes that the applicant changes", [*map(Column, ("Intersection", "Approach", "From", "To"))], rows
        )


def _shown(lanes: Lanes) -> str:
    return str(lanes).replace(" ", "\u00a0|\u00a0")


def detail_parts(study: ImpactStudy, result: IntersectionResult) -> Iterator[Block]:
    counted = result.count.approaches if result.count else {}
    legs = study.scope.streets.approaches(result.at.node)
    order = in_order({*legs, *counted})
    streets = {h: (counted[h].street if h in counted else "") or (legs[h].street if h in legs else "") for h in order}
    yield Picture(title_of(result), turning_diagram(result, streets))
    ring = "added to the rings" if result.at.ring is None else f"ring {result.at.ring}"
    words = f"Node {result.at.node}, {ring}, in {result.area.name} ({result.area.colour})"
    words += f", with {CONTROLS[result.control]}." if result.count else "."
    if result.count and result.count.dates:
        words += f" Counted on {' and '.join(map(str, result.count.dates))}."
    for peaks, finding in result.findings.items():
        words += f" {peaks}: {finding.verdict}. {finding.reason}"
    yield words

    rows: list[list[Cell]] = []
    for heading in order:
        stages = [_shown(lanes) for lanes in counted[heading].lanes.values()] if heading in counted else [""]
        lanes = stages[0] + "".join(
            f", {word} {later}"
            for word, earlier, later in zip(("future", "mitigated"), stages, stages[1:], strict=False)
            if later != earlier
        )
        for turn in TURNS:
            cells = [
                None if volumes is None else volumes.get((heading, turn), 0)
                for hour in result.peaks.values()
                for volumes in (hour.volumes.get("existing"), hour.developments, hour.site, hour.volumes.get("total"))
            ]
            if any(cells):
                rows.append([f"{heading} {TURN_NAMES[turn] if turn != 'U' else 'U-turn'}", lanes, *cells])
                lanes = ""
    names = [f"{peak.upper()} {part}" for peak in PEAKS for part in ("count", "others", "site", "total")]
    yield Table(
        f"Vehicles at intersection {result.at.number}",
        [Column("Movement"), Column("Lanes"), *(Column(name, 0) for name in names)],
        rows,
        sheet=f"{result.at.number} vehicles",
    )
    if result.count:
        sheets = {peak.upper(): hour.worksheets["total"] for peak, hour in result.peaks.items()}
        yield _worksheet(f"Total future CLV at intersection {result.at.number}", sheets, f"{result.at.number} CLV")
        for condition in ("existing", "background"):
            sheets = {peak.upper(): hour.worksheets[condition] for peak, hour in result.peaks.items()}
            title = f"{condition.capitalize()} CLV at intersection {result.at.number}"
            yield replace(_worksheet(title, sheets, f"{result.at.number} {condition}"), folded=True)
        if result.count.is_improved:
            sheets = {peak.upper(): hour.worksheets["mitigated"] for peak, hour in result.peaks.items()}
            yield _worksheet(
                f"CLV with mitigation at intersection {result.at.number}", sheets, f"{result.at.number} mitigated"
            )


def counted_parts(hours: Iterable[CountedPeak]) -> Iterator[Block]:
    for hour in hours:
        peak, finding = hour.peak.upper(), hour.finding
        yield _worksheet(f"{hour.name or f'Node {hour.node}'}, {peak}", {peak: hour.worksheet})
        judged = (
            f" The standard is {hour.standard:,.0f}. Finding: {finding.verdict}. {finding.reason}" if finding else ""
        )
        yield f"The CLV is {hour.worksheet.clv:,}, level {hour.level}.{judged}"


def _worksheet(title: str, sheets: dict[str, Worksheet], tab: str = "") -> Table:
    rows: list[list[Cell]] = []
    for peak, sheet in sheets.items():
        rows += [
            [
                *(f"{peak} {g.approach} {g.turns}", g.phase, g.volume, g.factor, g.overlap or None, g.per_lane),
                *(g.opposing, g.total, g.total if g.critical else None),
            ]
            for g in sheet.groups
        ]
        rows.append([f"{peak} CLV", *[None] * 7, sheet.clv])
    circling = any(group.phase == "circle" for sheet in sheets.values() for group in sheet.groups)
    return Table(
        title,
        [
            *(Column("Lane group"), Column("Phase"), Column("Vehicles", 0), Column("Lane use", 2)),
            *(
                Column("Less overlap", 0),
                Column("A lane", 0),
                Column("Circulating" if circling else "Opposing lefts", 0),
            ),
            *(Column("Sum", 0), Column("Critical", 0)),
        ],
        rows,
        sheet=tab,
    )
