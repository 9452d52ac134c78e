"""netdb impact."""

import logging
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import DemoDb, Format, Release, Style
from netdb.cli.output import Result, Summary, Worded, show, table

File = Annotated[Path, typer.Argument(metavar="DEVELOPMENT.toml", help="The development's file.")]
Year = Annotated[int | None, typer.Option("--year", help="The network's year [default: the file's, or the base year].")]
Scenario = Annotated[str | None, typer.Option("--scenario", help="Its scenario [default: the file's, or plan].")]

log = logging.getLogger("netdb")


@groups.impact.command("trips")
def trips(file: File, style: Format = Style.table) -> None:
    """Work out a development's trips by mode, the tests that they call for, and its fee. It needs no database.

    Example: netdb impact trips development.toml
    """
    from netdb.documents.text import parts_as_text
    from netdb.studies.impact.report.trips import payment_parts, route_parts, trip_parts
    from netdb.studies.impact.report.values import trip_values

    found = netdb.impact_trips(file)
    values = trip_values(found)
    words = parts_as_text([*trip_parts(found), *route_parts(found), *payment_parts(found)])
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
    from netdb.documents.text import parts_as_text
    from netdb.studies.impact.report.intersections import counted_parts
    from netdb.studies.impact.report.values import counted_rows

    hours = netdb.critical_lane_volumes(counts, policy_area, tables)
    show(Worded(counted_rows(hours), parts_as_text(counted_parts(hours))), style)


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
    from netdb.studies.impact.report.values import scope_rows

    if picture:
        kind_of(picture)
    found = netdb.impact_scope(db, file, year, scenario, release)
    if sheet:
        netdb.write_counts_sheet(found, sheet)
    if picture:
        netdb.ring_map(db, found).save(picture)
    for note in found.notes:
        log.warning("%s", note)
    if not found.trips.needs_study:
        log.warning("No study is required. %s", found.trips.requirements["study"].reason)
    rows = scope_rows(found)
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


def _summary(done: "netdb.ImpactStudy", files: list[Path]) -> Summary:
    from netdb.documents.text import parts_as_text
    from netdb.studies.impact.report.document import finding_parts
    from netdb.studies.impact.report.intersections import summary_parts
    from netdb.studies.impact.report.values import study_values

    values = study_values(done)
    values["files"] = list(map(str, files))
    words = parts_as_text([*(summary_parts(done) if done.intersections else ()), *finding_parts(done)])
    return Summary(words + f"\n\nSee {', '.join(values['files'])}." * bool(files), values, values["intersections"])
