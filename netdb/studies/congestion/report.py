"""The quarterly congestion report."""

import calendar
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from netdb.database import Database, Row
from netdb.documents.model import (
    BarChart,
    Block,
    Column,
    Document,
    Headline,
    LineChart,
    Picture,
    Section,
    Table,
    figure,
)
from netdb.documents.saving import check_document_names, save_document
from netdb.errors import NetdbError
from netdb.profiles.congestion import Congestion
from netdb.studies.congestion.bottlenecks import Bottleneck, find_bottlenecks, unjoinable
from netdb.studies.congestion.hours import hours_of_week, mean_indices, months_with_readings
from netdb.studies.congestion.indices import UNCLASSIFIED, congestion_indices
from netdb.studies.congestion.maps import SegmentMaps
from netdb.studies.congestion.segments import (
    CLASSES,
    HIGHEST_REFERENCE,
    REFERENCE_PERCENT,
    Segment,
    find_dataset,
    load_segments,
)
from netdb.studies.congestion.settings import settings_of
from netdb.studies.congestion.spans import Span, month_number, quarter_of, read_span
from netdb.studies.congestion.speeds import SpeedComparison, compare_speeds, reasons

TOP, DPI, THIN_COVERAGE = 10, 150, 50
ROADS = {**CLASSES, UNCLASSIFIED: "Unclassified", "all": "All roads"}
INDICES = {
    "tti": (
        "Travel time index",
        "A trip's time over its time in free flow. At 1.30, a trip of 20 minutes takes 26 on average.",
    ),
    "pti": (
        "Planning time index",
        "The 95th percentile of that ratio. At 1.60, allow 32 minutes for a trip of 20 to be late once in twenty.",
    ),
}


@dataclass(frozen=True)
class _Indices:
    """The quarter's rows, its trailing year's, and those of up to three years of months."""

    quarter: Sequence[Row]
    year: Sequence[Row]
    months: Sequence[Row]


def congestion_report(
    db: Database,
    *files: str | Path,
    quarter: str | None = None,
    dataset: str | None = None,
    run: int | None = None,
    hours: str | None = None,
    weekdays: bool = False,
    interpolate: bool = False,
    title: str | None = None,
) -> str:
    """Writes a quarter's report as .html or .xlsx, and returns the quarter's name. By default it is the latest.

    With a `run`, the report also sets that run's speeds beside the quarter's.
    """
    check_document_names(files)
    if hours is not None and run is None:
        raise NetdbError("--hours are those of a run.", "Give --run too. The profile sets the peaks.")
    dataset, asked = find_dataset(db, dataset), read_span(quarter)
    span = quarter_of(months_with_readings(db, dataset, asked)[-1])
    if quarter is not None and (asked.first, asked.last) != (span.first, span.last):
        raise NetdbError(f"{asked.name} is not a quarter.", f"Give one such as {span.name}.")
    rules, segments = settings_of(db), load_segments(db, dataset)
    comparison = None if run is None else compare_speeds(db, run, during=span.name, hours=hours, dataset=dataset)
    indices = _Indices(
        *(
            congestion_indices(db, by, during=during, dataset=dataset, weekdays=weekdays, interpolate=interpolate)
            for by, during in (
                ("quarter", span.name),
                ("year", span.name),
                ("month", f"{span.last.year - 2}..{span.name}"),
            )
        )
    )
    maps = SegmentMaps(db, segments)
    sections = [
        *(_index_section(name, span, indices, rules, weekdays) for name in INDICES),
        _bottleneck_section(db, segments, span, maps),
        _map_section(db, segments, span, maps, rules),
        _coverage_section(indices, segments),
        *([_model_section(comparison)] if comparison else []),
        _method_section(rules, segments, interpolate),
    ]
    ordinal = ("1st", "2nd", "3rd", "4th")[span.first.month // 3]
    miles = sum(segment.miles for segment in segments)
    subtitle = f"{ordinal} quarter {span.first.year} · {len(segments):,} segments, {figure(miles, 1)} directional miles"
    source = f'Made by netdb on {date.today()}, from the probe speeds of dataset "{dataset}".'
    save_document(Document(title or "Congestion report", subtitle, sections, source), files)
    return span.name


def _find(rows: Sequence[Row], road_class: str, peak: str = "both") -> Row:
    return next(row for row in rows if (row["road_class"], row["peak"]) == (road_class, peak))


def _index_section(name: str, span: Span, indices: _Indices, rules: Congestion, weekdays: bool) -> Section:
    title, meaning = INDICES[name]
    classes = list(dict.fromkeys(row["road_class"] for row in indices.quarter))
    peaks = f"{_hours(*rules.am_peak)} and {_hours(*rules.pm_peak)}, {'Monday to Friday' if weekdays else 'every day'}"
    parts: list[Block] = [f"{meaning} The figure is the mean of the two peaks: {peaks}."]
    columns = [
        Column("Roads"),
        *(Column(heading, 2) for heading in (name.upper(), "AM", "PM")),
        Column("Change", 2, signed=True),
        Column("Change %", 1, signed=True),
        Column("Coverage %", 1),
    ]
    for period, rows, months in ((span.name, indices.quarter, 3), ("Trailing four quarters", indices.year, 12)):
        body = [
            [
                ROADS[road],
                *(_find(rows, road, peak)[name] for peak in ("both", "AM", "PM")),
                *(_find(rows, road)[key] for key in (f"{name}_change", f"{name}_change_percent", "coverage_percent")),
            ]
            for road in classes
        ]
        whole, note = _find(rows, "all"), "The change is from a year before."
        if whole[f"{name}_change"] is None:
            note = "A change is shown only when the same months have readings in both years."
        if whole["months"] < months:
            note = f"There are readings in only {whole['months']} of the {months} months. {note}"
        parts.append(
            Table(period, columns, body[:-1] or body, body[-1] if body[1:] else None, note, f"{name} {period}")
        )
    parts += [chart for road in (classes[-1], *classes[:-1]) if (chart := _trend(name, road, indices.months)).series]
    whole = _find(indices.quarter, "all")
    change = whole[f"{name}_change_percent"]
    detail = "all roads" + ("" if change is None else f", {figure(change, 1, signed=True)}% on a year before")
    value = "none" if whole[name] is None else figure(whole[name], 2)
    return Section(title, parts, [Headline(title, value, detail)])


def _trend(name: str, road_class: str, months: Sequence[Row]) -> LineChart:
    years = defaultdict(list)
    for row in months:
        if (row["road_class"], row["peak"]) == (road_class, "both") and row[name] is not None:
            years[row["period"][:4]].append((int(row["period"][5:]), row[name]))
    return LineChart(
        f"{ROADS[road_class]}: {name.upper()} by month" + (f", {next(iter(years))}" if len(years) == 1 else ""),
        sorted(years.items(), reverse=True),
        x_names={month: calendar.month_abbr[month][0] for month in range(1, 13)},
        baseline=1,
    )


def _bottleneck_section(db: Database, segments: Sequence[Segment], span: Span, maps: SegmentMaps) -> Section:
    title, notes = "Top ten bottlenecks", list[str]()
    ranked, loose = find_bottlenecks(db, segments, span, notes), unjoinable(segments)
    parts: list[Block] = [f"Segments with no place along a road ({loose:,}) each stand alone."] if loose else []
    parts += notes
    if not ranked:
        return Section(title, ["No queue met the rule in this quarter.", *parts])
    earlier = find_bottlenecks(db, segments, quarter_of(month_number(span.first) - 1), [])
    ranks, top = {found.head.id: rank for rank, found in enumerate(earlier, 1)}, ranked[:TOP]
    columns = [
        *(Column(heading) for heading in ("Rank", "Last quarter", "Location", "Average duration", "Usual first hour")),
        *(Column("Average max length (miles)", 2), Column("Occurrences", 0), Column("Impact factor", 0)),
    ]
    rows = [
        [
            *(rank, ranks.get(found.head.id), found.head.location),
            *("{} h {} m".format(*divmod(round(found.average_minutes), 60)), _usual_start(found)),
            *(found.average_miles, len(found.occurrences), found.impact_factor),
        ]
        for rank, found in enumerate(top, 1)
    ]
    note = "The impact factor is average minutes times average miles times occurrences."
    if any(found.head.id not in ranks for found in top):
        note += " One with no rank for last quarter had no queue in that quarter's readings."
    if cut := sum(one.cut_short for found in top for one in found.occurrences):
        note += f" Readings are missing at the end of {cut:,} of these queues, which may have lasted longer."
    names = [f"{rank}. {found.head.location}" for rank, found in enumerate(top, 1)]
    parts += [
        Table(f"{span.name}, of {len(ranked):,} in all", columns, rows, note=note, sheet="Bottlenecks", label=2),
        BarChart("Impact factor", names, [("Impact factor", [found.impact_factor for found in top])]),
    ]
    if maps.shapes:
        parts.append(Picture("Where they are", maps.bottlenecks(title, span.name, top).render("png", DPI)))
    return Section(title, parts, [Headline("Worst bottleneck", figure(top[0].impact_factor), top[0].head.location)])


def _usual_start(found: Bottleneck) -> str:
    """The hour in which most of its queued miles and minutes began."""
    weights: defaultdict[int, float] = defaultdict(float)
    for one in found.occurrences:
        weights[one.start.hour] += one.minutes * one.miles
    return f"{max(weights, key=weights.__getitem__)}:00"


def _map_section(
    db: Database, segments: Sequence[Segment], span: Span, maps: SegmentMaps, rules: Congestion
) -> Section:
    if not maps.shapes:
        return Section("Congestion maps", ["There are no maps, since no segment has coordinates."])
    parts: list[Block] = []
    for hour in rules.map_hours:
        indices = mean_indices(db, segments, span.months, hours_of_week([hour], weekdays=True))
        when = f"Weekdays, {_hours(hour, hour + 1)}"
        if np.isnan(indices).all():
            parts.append(f"{when}: there are no readings to map.")
            continue
        parts.append(
            Picture(when, maps.indices("Travel time index", f"{when}, {span.name}", indices).render("png", DPI))
        )
    return Section("Congestion maps", parts)


def _coverage_section(indices: _Indices, segments: Sequence[Segment]) -> Section:
    whole = _find(indices.quarter, "all")
    words = (
        "Coverage is the share of the peaks' time that has a reading, weighted by length. A missing reading is left "
        f"out, and is never taken for free flow. {whole['segments']:,} of the {len(segments):,} segments have readings "
        "in this quarter's peaks."
    )
    if whole["coverage_percent"] < THIN_COVERAGE:
        words += " Most of the time has none, so the indices rest on a sample, and bottlenecks are undercounted."
    columns = [Column("Month"), Column("Roads"), Column("TTI", 2), Column("PTI", 2), Column("Coverage %", 1)]
    rows = [
        [row["period"], ROADS[row["road_class"]], row["tti"], row["pti"], row["coverage_percent"], row["segments"]]
        for row in indices.months
        if row["peak"] == "both"
    ]
    by_class = [
        [
            *(ROADS[row["road_class"]], row["segments"], row["miles"]),
            *(_find(indices.quarter, row["road_class"], peak)["coverage_percent"] for peak in ("AM", "PM")),
            *(row["coverage_percent"], row["coverage_before_percent"]),
        ]
        for row in indices.quarter
        if row["peak"] == "both"
    ]
    headings = ("Miles", "AM %", "PM %", "Both %", "A year before %")
    parts: list[Block] = [
        words,
        Table("Coverage", [Column("Roads"), Column("Segments", 0), *(Column(h, 1) for h in headings)], by_class),
        Table("Every month", [*columns, Column("Segments", 0)], rows, folded=True),
    ]
    return Section(
        "Coverage", parts, [Headline("Coverage", f"{figure(whole['coverage_percent'], 1)}%", "of peak time")]
    )


def _model_section(comparison: SpeedComparison) -> Section:
    speeds = [Column("Observed mph", 1), Column("Assigned mph", 1)]
    groups = [[g["name"] or g["ftype"], *list(g.values())[2:]] for g in comparison.groups]
    links = sorted(comparison.links, key=lambda link: -abs(link["difference_mph"]))[:20]
    shown = ("ftype", "miles", "observed_mph", "assigned_mph", "difference_mph")
    parts: list[Block] = [
        comparison.basis + (f" The others: {reasons(comparison.unmatched)}." if comparison.unmatched else ""),
        Table(
            "By facility type",
            [
                Column("Type"),
                Column("Links", 0),
                Column("Miles", 1),
                *speeds,
                Column("Ratio", 2),
                Column("RMSE mph", 1),
            ],
            groups[:-1],
            groups[-1],
        ),
        Table(
            "The links that differ most",
            [Column("Link"), Column("Type"), Column("Miles", 2), *speeds, Column("Difference", 1, signed=True)],
            [[f"{link['a']}-{link['b']}", *(link[key] for key in shown)] for link in links],
            folded=True,
        ),
    ]
    if comparison.unmatched:
        columns = [Column("Segment"), Column("Location"), Column("Why")]
        parts.append(Table("Segments left out", columns, [[*r.values()] for r in comparison.unmatched], folded=True))
    return Section("Observed and assigned speeds", parts)


def _method_section(rules: Congestion, segments: Sequence[Segment], interpolate: bool) -> Section:
    parts: list[Block] = [
        "Readings are averaged by segment, month, day of the week and hour, with the harmonic mean. Each such "
        "observation's index is its reference speed over its speed. The travel time index is their mean, weighted by "
        "length, with an index under 1 taken as 1. The planning time index is each segment's 95th percentile "
        f"({'interpolated' if interpolate else 'nearest rank'}) over the period, weighted by length. It measures how "
        "those averages vary, which is less than single trips do.",
        f"A bottleneck starts when a segment is below {rules.slow_share:.0%} of its reference speed for "
        f"{rules.confirm_minutes} minutes. Adjacent segments in that state join its queue, which clears when all have "
        f"recovered for {rules.clear_minutes} minutes. Queues under {rules.least_queue_miles:g} miles are ignored. A "
        "bottleneck is named for the segment at the head of its queue.",
    ]
    if derived := sum(bool(s.observed_reference and not s.reference_speed) for s in segments):
        parts.append(
            f"{derived:,} segments have readings with no reference speed. Theirs is the {REFERENCE_PERCENT}th "
            f"percentile of all their stored speeds, and at most {HIGHEST_REFERENCE} mph."
        )
    return Section("Method", parts)


def _hours(start: int, end: int) -> str:
    return f"{start}:00-{end}:00"
