"""netdb congestion."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads, writes
from netdb.cli.options import DemoDb, Encoding, Format, Map, Scenario, Style, Year, mapping
from netdb.cli.output import Result, Summary, Worded, rounded, show, table

group = groups.congestion

DECIMALS = {
    **dict.fromkeys(("tti", "pti", "tti_change", "pti_change", "miles", "average_miles", "link_miles", "ratio"), 2),
    **dict.fromkeys(("impact_factor", "volume", "offset_feet"), 0),
}
HEADINGS = {
    **{f"{index}_change": f"{index} change" for index in ("tti", "pti")},
    **{f"{index}_change_percent": f"{index} %" for index in ("tti", "pti")},
    "coverage_percent": "coverage %",
    "covered_percent": "covered %",
}

Dataset = Annotated[str | None, typer.Option(help='The dataset [default: the only one, or "default"].')]
During = Annotated[
    str | None, typer.Option(metavar="SPAN", help="2025, 2025Q3, 2025-07, or a range: 2025-01..2025-05.")
]
Weekdays = Annotated[bool, typer.Option("--weekdays", help="Indices of Monday to Friday, not of all seven days.")]
Interpolate = Annotated[
    bool, typer.Option("--interpolate", help="Interpolate the 95th percentile, as a spreadsheet does.")
]
Hours = Annotated[str | None, typer.Option(metavar="H-H", help="The run's hours, such as 6-9 [default: its period's].")]

Overlap = StrEnum("Overlap", ["refuse", "keep", "replace"])
Clock = StrEnum("Clock", ["local", "utc"])
Dates = StrEnum("Dates", ["mdy", "dmy"])
Listed = StrEnum("Listed", ["file", "month", "segment"])
Periods = StrEnum("Periods", ["month", "quarter", "year"])
Compared = StrEnum("Compared", ["ftype", "link", "unmatched"])


@writes(group, "import", wait=False)
def import_(
    db: "netdb.Database",
    files: Annotated[list[Path], typer.Argument(help="Segments and readings: CSV files, zips or folders.")],
    dataset: Annotated[str, typer.Option(help="Keeps vendors, or cars and trucks, apart.")] = "default",
    overlap: Annotated[Overlap, typer.Option(help="What to do with another value for a reading.")] = Overlap.refuse,
    timezone: Annotated[str | None, typer.Option(help="For segments with none, such as America/New_York.")] = None,
    clock: Annotated[Clock | None, typer.Option(help="What times with no offset, or with Z, are in.")] = None,
    dates: Annotated[Dates | None, typer.Option(help="The order of dates such as 3/4/2025.")] = None,
    minutes: Annotated[
        int | None, typer.Option(help="The time that a reading stands for [default: the file's spacing].")
    ] = None,
    road_class: Annotated[str | None, typer.Option(help="For segments with none: interstate, nhs or non-nhs.")] = None,
    least_confidence: Annotated[float | None, typer.Option(help="Leave out readings of less confidence.")] = None,
    map_: Map = None,
    encoding: Encoding = None,
) -> Result:
    """Import probe segments and speeds from INRIX, HERE or NPMRDS exports.

    Example: netdb congestion import TMC_Identification.csv Readings.csv
    """
    done = netdb.import_probes(
        db,
        files,
        dataset=dataset,
        overlap=overlap,
        timezone=timezone,
        clock=clock,
        dates=dates,
        minutes=minutes,
        road_class=road_class,
        least_confidence=least_confidence,
        mapping=mapping(map_),
        encoding=encoding,
    )
    words = f"Segments: {done.segments_added:,} new, {done.segments_changed:,} changed."
    if done.rows:
        words += f" Readings: {done.added:,} new, {done.repeated:,} there already, {done.left_out:,} left out."
    if done.differing:
        words += f" {done.differing:,} had another value, and {done.replaced:,} stored ones were replaced."
    return Summary(words, asdict(done))


@reads(group, "list")
def list_(
    db: "netdb.Database",
    by: Annotated[Listed, typer.Option(help="A row for each of these.")] = Listed.file,
    during: During = None,
    dataset: Annotated[str | None, typer.Option(help="Only this dataset.")] = None,
) -> Result:
    """List the stored probe speeds by file, month or segment.

    Example: netdb congestion list --by month
    """
    rows = netdb.list_probes(db, by, dataset=dataset, during=during)
    return Worded(rows, _table(rows, ("notes", "at", "author", "message", "rows")))


@reads(group, "readings")
def readings(
    db: "netdb.Database",
    segment: Annotated[str, typer.Argument(help="The segment's code.")],
    during: During = None,
    dataset: Dataset = None,
) -> Result:
    """List one segment's probe readings.

    Example: netdb congestion readings 110+04631 --during 2025-07-04
    """
    return netdb.probe_readings(db, segment, dataset=dataset, during=during)


@writes(group, "drop", asks="Drop these probe readings for good?", wait=False)
def drop(
    db: "netdb.Database",
    file: Annotated[int | None, typer.Option(help="Those of this file, by its number in the list.")] = None,
    during: During = None,
    segment: Annotated[list[str] | None, typer.Option(help="Those of this segment. May be repeated.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="The whole dataset, with its segments.")] = False,
    dataset: Dataset = None,
) -> Result:
    """Remove probe readings for good.

    Example: netdb congestion drop --during 2025-07 --yes
    """
    dropped = netdb.drop_probes(
        db, dataset=dataset, file=file, during=during, segments=segment or (), everything=everything
    )
    return Summary(f"Readings dropped: {dropped:,}.", {"dropped": dropped})


@reads(group, "indices")
def indices(
    db: "netdb.Database",
    by: Annotated[Periods, typer.Option(help="A year is the four quarters that end with each one.")] = Periods.quarter,
    during: During = None,
    weekdays: Weekdays = False,
    interpolate: Interpolate = False,
    segments: Annotated[bool, typer.Option("--segments", help="For each segment, not each road class.")] = False,
    dataset: Dataset = None,
) -> Result:
    """Print the travel time and planning time indices, with their change from a year before and their coverage.

    Example: netdb congestion indices --by month --during 2025
    """
    rows = netdb.congestion_indices(
        db, by, during=during, dataset=dataset, weekdays=weekdays, interpolate=interpolate, segments=segments
    )
    return Worded(rows, _table(rows, ("coverage_before_percent", "miles")))


@reads(group, "bottlenecks")
def bottlenecks(
    db: "netdb.Database",
    during: Annotated[
        str | None, typer.Option(metavar="SPAN", help="2025Q3, 2025-07 or 2025-07-04 [default: the latest quarter].")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="How many to print, or 0 for all.")] = 10,
    each: Annotated[bool, typer.Option("--each", help="A row for each occurrence.")] = False,
    dataset: Dataset = None,
) -> Result:
    """Rank bottlenecks by average duration times average length times occurrences.

    Example: netdb congestion bottlenecks --during 2025Q3 --top 20
    """
    rows = netdb.bottlenecks(db, during, dataset=dataset, top=top, each=each)
    return Worded(rows, _table(rows, ("segments",)) if rows else "No queue met the rule.")


@reads(group, "match")
def match(
    db: "netdb.Database",
    year: Year = None,
    scenario: Scenario = None,
    unmatched: Annotated[bool, typer.Option("--unmatched", help="Only the segments that have no links.")] = False,
    dataset: Dataset = None,
) -> Result:
    """Match probe segments to a network's links, by place and direction.

    Example: netdb congestion match --year 2025 --unmatched
    """
    rows = netdb.match_segments(db, year, scenario, dataset=dataset)
    lacking = netdb.Rows((row for row in rows if not row["links"]), rows.columns)
    print(f"{len(rows) - len(lacking):,} of {len(rows):,} segments have links.", file=sys.stderr)
    rows = lacking if unmatched else rows
    return Worded(rows, _table(rows))


@reads(group, "speeds")
def speeds(
    db: "netdb.Database",
    run: Annotated[int, typer.Argument(help="The run's number.")],
    by: Annotated[Compared, typer.Option(help="The rows to print.")] = Compared.ftype,
    during: During = None,
    hours: Hours = None,
    dataset: Dataset = None,
) -> Result:
    """Set observed weekday speeds beside a run's assigned ones.

    Example: netdb congestion speeds 12 --during 2025Q2 --by link
    """
    done = netdb.compare_speeds(db, run, during=during, hours=hours, dataset=dataset)
    print(done.basis + (" --by unmatched lists the others." if done.unmatched else ""), file=sys.stderr)
    rows = {"ftype": done.groups, "link": done.links, "unmatched": done.unmatched}[by]
    return Worded(rows, _table(rows))


@reads(group, "report")
def report(
    db: "netdb.Database",
    out: Annotated[list[Path], typer.Option(metavar="FILE", help="A .html page or .xlsx workbook. May be repeated.")],
    quarter: Annotated[str | None, typer.Option(help="Such as 2025Q3 [default: the latest].")] = None,
    run: Annotated[int | None, typer.Option(help="Also set this run's speeds beside the observed.")] = None,
    hours: Hours = None,
    weekdays: Weekdays = False,
    interpolate: Interpolate = False,
    title: Annotated[str | None, typer.Option(help="The report's title.")] = None,
    dataset: Dataset = None,
) -> Result:
    """Write a quarter's congestion report, with trends, the top ten bottlenecks and maps.

    Example: netdb congestion report --quarter 2025Q3 --out congestion.html
    """
    quarter = netdb.congestion_report(
        db,
        *out,
        quarter=quarter,
        dataset=dataset,
        run=run,
        hours=hours,
        weekdays=weekdays,
        interpolate=interpolate,
        title=title,
    )
    files = list(map(str, out))
    return Summary(f"Wrote {' and '.join(files)}, for {quarter}.", {"files": files, "quarter": quarter})


@group.command()
def demo(
    out: Annotated[Path, typer.Option(help="The folder for the inputs and the report.")] = Path("congestion-demo"),
    style: Format = Style.table,
    db: DemoDb = None,
) -> None:
    """Try the congestion study on the demo region, with two years of made-up speeds.

    Example: netdb congestion demo --out congestion-demo
    """
    print("Making up two years of probe speeds for the demo region, and importing them.", file=sys.stderr)
    done = netdb.run_congestion_demo(db, out)
    words = [
        f'Made-up speeds of {done.quarter}, in dataset "made-up" of database "{done.database}".',
        _table([row for row in done.indices if row["peak"] == "both"], ("coverage_before_percent", "peak", "period")),
        _table(done.bottlenecks, ("segment", "cut_short")),
        f"{done.speeds.basis}\n{_table(done.speeds.groups)}",
        f"The report is {done.report}, and the input files are beside it.",
    ]
    values = {name: getattr(done, name) for name in ("database", "report", "quarter", "indices", "bottlenecks")}
    show(Summary("\n\n".join(words), values | {"run": done.speeds.run}, done.indices), style)


def _table(rows: Sequence[Mapping[str, Any]], hidden: Sequence[str] = ()) -> str:
    shown = rounded(rows, 1, DECIMALS)
    headed = [{HEADINGS.get(name, name): value for name, value in row.items() if name not in hidden} for row in shown]
    return table(headed) or "There are none."
