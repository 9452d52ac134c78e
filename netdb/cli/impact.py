"""netdb impact."""

import logging
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import DemoDb, Format, Release, Style
from netdb.cli.output import Result, Summary, Worded, show, table

if TYPE_CHECKING:
    from collections.abc import Iterable

    from netdb.documents.model import Block

File = Annotated[Path, typer.Argument(metavar="DEVELOPMENT.toml", help="The development's file.")]
Year = Annotated[int | None, typer.Option("--year", help="The network's year [default: the file's, or the base year].")]
Scenario = Annotated[str | None, typer.Option("--scenario", help="Its scenario [default: the file's, or plan].")]

log = logging.getLogger("netdb")


@groups.impact.command("trips")
def trips(file: File, style: Format = Style.table) -> None:
    """Work out a development's trips by mode, the tests that they call for, and its fee. It needs no database.

    Example: netdb impact trips development.toml
    """
    from netdb.studies.impact.report.trips import payment_parts, route_parts, trip_parts

    found = netdb.impact_trips(file)
    values = _trip_values(found)
    words = _text([*trip_parts(found), *route_parts(found), *payment_parts(found)])
    show(Summary(words, values, values["uses"]), style)


@groups.impact.command("clv")
def clv(
    counts: Annotated[Path, typer.Argument(metavar="COUNTS", help="A table with a row for each approach.")],
    policy_area: Annotated[str | None, typer.Option(help="Judge by this policy area's standard.")] = None,
    tables: Annotated[Path | None, typer.Option(metavar="FILE", help="The county's tables, if not netdb's.")] = None,
    style: Format = Style.table,
) -> None:
    """Work out the critical lane volumes of counted intersections. It needs no database.

    Example: netdb impact clv counts.csv --policy-area Olney
    """
    from netdb.studies.impact.report.intersections import worksheet_table

    rows, parts = [], list["Block"]()
    for hour in netdb.critical_lane_volumes(counts, policy_area, tables):
        verdict, reason = (str(hour.finding.verdict), hour.finding.reason) if hour.finding else (None, None)
        volume, peak = hour.worksheet.clv, hour.peak.upper()
        rows.append(
            {"node": hour.node, "name": hour.name, "peak": hour.peak, "clv": volume, "level": hour.level}
            | {"standard": hour.standard, "finding": verdict, "reason": reason}
        )
        judged = f" The standard is {hour.standard:,.0f}. Finding: {verdict}. {reason}" if hour.finding else ""
        parts.append(worksheet_table(f"{hour.name or f'Node {hour.node}'}, {peak}", {peak: hour.worksheet}))
        parts.append(f"The CLV is {volume:,}, level {hour.level}.{judged}")
    show(Worded(rows, _text(parts)), style)


@reads(groups.impact, "scope")
def scope(
    db: "netdb.Database",
    file: File,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    sheet: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write a blank sheet for the counts.")] = None,
    picture: Annotated[Path | None, typer.Option("--map", metavar="FILE", help="Draw a PNG, SVG or PDF map.")] = None,
) -> Result:
    """List the rings of intersections that a development must study.

    Example: netdb impact scope development.toml --year 2030 --sheet counts.csv --map rings.png
    """
    from netdb.maps.sheet import kind_of

    if picture:
        kind_of(picture)
    found = netdb.impact_scope(db, file, year, scenario, release)
    if sheet:
        netdb.write_counts_sheet(found, sheet)
    if picture:
        netdb.ring_map(db, found).save(picture)
    for note in found.notes + [f"No study is required. {found.trips.requirements['study'].reason}"] * (
        not found.trips.needs_study
    ):
        log.warning("%s", note)
    rows = [
        asdict(crossing) | {"feet": round(crossing.feet), "approaches": list(found.streets.approaches(crossing.node))}
        for crossing in found.intersections
    ]
    words = (
        f"New vehicle trips: {found.trips.site.most_new_vehicles:,}. Rings: {found.rings}. Intersections: {len(rows)}."
    )
    wrote = [f"Wrote {path}." for path in (sheet, picture) if path]
    return Worded(rows, "\n".join(filter(None, (words, table(rows), *wrote))))


@reads(groups.impact, "study")
def study(
    db: "netdb.Database",
    file: File,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Write a .html report or .xlsx workbook. May be repeated.")
    ] = None,
) -> Result:
    """Assign a development's traffic, and test its intersections, crosswalks, bikeways and buses.

    Example: netdb impact study development.toml --out report.html
    """
    from netdb.documents.saving import check_document_names

    check_document_names(out or [])
    done = netdb.impact_study(db, file, year, scenario, release)
    if out:
        netdb.write_impact_report(db, done, *out)
    return _summary(done, out or [])


@groups.impact.command("tables")
def tables(file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="A new file.")]) -> None:
    """Write out the county's tables, to be changed and named in a development's file.

    Example: netdb impact tables county.toml
    """
    netdb.write_impact_tables(file)
    print(f'Wrote {file}. To use it, name it in the development\'s key "tables".')


@groups.impact.command("demo")
def demo(
    out: Annotated[Path, typer.Option(help="The folder for the inputs and the report.")] = Path("impact-demo"),
    style: Format = Style.table,
    db: DemoDb = None,
) -> None:
    """Study a made-up development in the demo region. Inputs that are in the folder already are kept, and used.

    Example: netdb impact demo --out impact-demo
    """
    done = netdb.impact_demo(db, out)
    show(_summary(done.study, done.files), style)


def _text(parts: "Iterable[Block]") -> str:
    from netdb.documents.model import Document, Section
    from netdb.documents.text import as_text

    return as_text(Document("", "", [Section("", list(parts))]))


def _trip_values(found: "netdb.ImpactTrips") -> dict[str, Any]:
    peaks, names = list(found.credits.by_peak), [route.name for route in found.development.given.distribution.route]
    return {
        "name": found.development.given.name,
        "policy_area": found.development.area.name,
        "total": {peak: asdict(found.site.total(peak)) for peak in peaks},
        "new": {peak: asdict(found.site.new(peak)) for peak in peaks},
        "tests": [asdict(requirement) for requirement in found.requirements.values()],
        "rings": found.rings,
        "uses": [
            {"use": use.use.name, "status": use.use.status, "kind": use.kind, "peak": peak} | asdict(made)
            for use in found.site.uses
            for peak, made in use.peaks.items()
        ],
        "routes": [
            {"uses": shares.title, "route": name, "percent": round(total, 4), "used": used}
            for shares in found.routes
            for name, total, used in zip(names, shares.totals, shares.used, strict=True)
        ],
        "credited_trips": found.credits.by_peak,
        "fee": found.fee and found.fee.dollars,
    }


def _summary(done: "netdb.ImpactStudy", files: list[Path]) -> Summary:
    from netdb.studies.impact.report.document import finding_parts
    from netdb.studies.impact.report.intersections import summary_parts

    rows = [
        {
            "number": result.at.number,
            "node": result.at.node,
            "name": result.at.name,
            "ring": result.at.ring,
            "peak": peak,
        }
        | {condition: hour.clv(condition) for condition in ("existing", "background", "total", "mitigated")}
        | {"standard": result.area.clv, "delay": hour.delays and hour.delays.total, "delay_standard": result.area.delay}
        | {"finding": hour.finding.verdict, "reason": hour.finding.reason}
        for result in done.intersections
        for peak, hour in result.peaks.items()
    ]
    values = _trip_values(done.scope.trips) | {
        "year": done.scope.streets.year,
        "scenario": done.scope.streets.scenario,
        "rings": done.scope.rings,
        "finding": done.verdict,
        "modes": [{"mode": mode, "finding": f.verdict, "reason": f.reason} for mode, f in done.findings.items()],
        "intersections": rows,
        "turns": [
            {"node": result.at.node, "peak": peak, "approach": movement[0], "turn": movement[1]}
            | {"existing": hour.volumes.get("existing", {}).get(movement, 0) if hour.volumes else None}
            | {"others": hour.developments.get(movement, 0), "site": hour.site.get(movement, 0)}
            for result in done.intersections
            for peak, hour in result.peaks.items()
            for movement in sorted({*hour.volumes.get("total", ()), *hour.developments, *hour.site})
        ],
        "buses": [
            {"route": each.bus.route, "peak": each.bus.peak, "load": each.load, "buses_needed": each.buses_needed}
            | {"finding": each.finding.verdict}
            for each in done.buses
        ],
        "notes": done.notes,
        "files": list(map(str, files)),
    }
    words = _text([*(summary_parts(done) if rows else ()), *finding_parts(done)])
    return Summary(words + f"\n\nSee {', '.join(map(str, files))}." * bool(files), values, rows)
