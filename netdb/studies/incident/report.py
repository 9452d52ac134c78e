"""A study's results as a document. A terminal shows its main tables, and the page shows all."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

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
from netdb.studies.incident.measures import Row
from netdb.studies.incident.results import IncidentResult

COLUMNS = {
    "rank": Column("Rank"),
    "ends": Column("Link"),
    "name": Column("Name"),
    "slice": Column("Slice"),
    "until": Column("To minute"),
    "intensity": Column("Intensity", 2),
    "uninformed": Column("% uninformed", 0),
    "volume": Column("Volume", 0),
    "capacity": Column("Capacity", 0),
    "ratio": Column("Ratio", 2),
    "queue": Column("Queue", 0),
    "minutes": Column("Minutes", 2),
    "base_volume": Column("Base volume", 0),
    "base_queue": Column("Base queue", 0),
    "vehicle_hours": Column("Vehicle-hours", 0),
    "base_vehicle_hours": Column("Base hours", 0),
    "vehicle_miles": Column("Vehicle-miles", 0),
    "base_vehicle_miles": Column("Base miles", 0),
    "extra_vehicle_hours": Column("Extra hours", 0, signed=True),
    "extra_vehicle_miles": Column("Extra miles", 0, signed=True),
    "extra_vehicles": Column("Extra vehicles", 0, signed=True),
    "extra_queue_hours": Column("Extra queue hours", 0, signed=True),
    "longest_queue": Column("Longest queue", 0),
    "queue_miles": Column("Queue miles", 2),
    "mph": Column("Mph", 2),
    "minutes_per_trip": Column("Minutes a trip", 2),
    "miles_per_trip": Column("Miles a trip", 2),
    "congestion_ratio": Column("Mean ratio", 3),
    "gaping_vehicle_hours": Column("Hours from gaping", 0, signed=True),
    "opposite_queue": Column("Opposite queue", 0),
    "opposite_queue_miles": Column("Opposite queue miles", 2),
    "ways": Column("Directions"),
    "count": Column("Count", 0),
    "percent_difference": Column("% difference", 1, signed=True),
    "geh": Column("GEH", 1),
}
TOTALS = {
    "vehicle_hours": ("Vehicle-hours", 1),
    "vehicle_miles": ("Vehicle-miles", 0),
    "queue_hours": ("Hours in queues", 1),
    "mph": ("Miles an hour", 2),
    "minutes_per_trip": ("Minutes a trip", 2),
    "miles_per_trip": ("Miles a trip", 2),
    "congestion_ratio": ("Mean ratio", 3),
}
SWEPT = {"severity": "% of capacity lost", "duration": "Minutes of incident", "information": "% informed"}
COSTS = ("extra_vehicle_hours", "extra_vehicle_miles", "extra_queue_hours", "longest_queue", "queue_miles")
SYSTEM = ("vehicle_hours", "base_vehicle_hours", "mph", "minutes_per_trip", "miles_per_trip", "congestion_ratio")
GAPING = ("gaping_vehicle_hours", "opposite_queue", "opposite_queue_miles")
MOST_BARS, MOST_LINES = 20, 6


def brief(result: IncidentResult) -> Document:
    """What a terminal shows."""
    tables = [part for section in _sweeps(result, {}) for part in section.parts if isinstance(part, Table)]
    parts: list[Block] = [
        " ".join([_run(result), *result.incidents]),
        _totals(result),
        *_link_tables(result),
        *(table for table in tables if not table.folded),
        *([_fit(result.fit)] if result.fit else []),
    ]
    return Document("Incident study", result.network, [Section("", parts)])


def full(result: IncidentResult, affected: Sequence[Row], maps: Mapping[str, bytes], source: str) -> Document:
    """`affected` are the links that change most, and `maps` are PNG files by name."""
    headlines = [
        Headline("Extra vehicle-hours", figure(result.extra_vehicle_hours, signed=True), "against no incident"),
        Headline("Extra vehicle-miles", figure(result.extra_vehicle_miles, signed=True), "against no incident"),
    ]
    if result.longest_queue is not None:
        miles = f", {figure(result.queue_miles, 2)} miles" if result.queue_miles else ""
        headlines.append(Headline("Longest queue", figure(result.longest_queue), f"vehicles at the incident{miles}"))
    summary: list[Block] = [*(result.incidents or ["There is no incident."]), _totals(result)]
    if "map" in maps:
        summary.append(Picture("Where traffic goes instead", maps["map"]))
    if affected:
        names = ("ends", "name", "extra_vehicle_hours", "extra_vehicles", "longest_queue", "base_queue")
        summary.append(_table("Links that lose most time", affected, names))
    sections = [
        Section("Summary", summary, headlines if result.incidents else ()),
        Section("Slice by slice", list(_slices(result))),
        *_sweeps(result, maps),
        *([Section("Counts", list(_counts(result.counts, result.fit)))] if result.fit else []),
        *([Section("Notes", result.notes)] if result.notes else []),
    ]
    return Document("Incident study", _run(result), sections, source)


def _run(result: IncidentResult) -> str:
    low, high = (pick(row["uninformed"] for row in result.slices) for pick in (min, max))
    return (
        f"{result.network}: {len(result.slices)} slice{'s' * (len(result.slices) > 1)} of "
        f"{result.slices[0]['end_minute']:.4g} minutes, with {low:g}{f' to {high:g}' * (high > low)}% of drivers "
        "uninformed."
    )


def _totals(result: IncidentResult) -> Table:
    rows = []
    for name, (label, decimals) in TOTALS.items():
        own, base = getattr(result, name), getattr(result, f"base_{name}")
        if own is not None and base is not None:
            rows.append([label, figure(base, decimals), figure(own, decimals), figure(own - base, decimals, True)])
    columns = [Column("Measure"), Column("No incident", 0), Column("Incident", 0), Column("Change", 0)]
    width = len(columns) if result.incidents else 2
    return Table("Totals for the run", columns[:width], [row[:width] for row in rows])


def _table(title: str, rows: Sequence[Row], names: Sequence[str], note: str = "", folded: bool = False) -> Table:
    """A column that no row has a value for is left out."""
    columns = COLUMNS | {"value": Column(SWEPT.get(rows[0].get("sweep", ""), ""))}
    cells = [row | _derived(row) for row in rows]
    names = [name for name in names if any(row[name] not in (None, "") for row in cells)]
    body = [[row[name] for name in names] for row in cells]
    return Table(title, [columns[name] for name in names], body, note=note, folded=folded)


def _derived(row: Row) -> Row:
    return {
        "ends": f"{row.get('a')}-{row.get('b')}",
        "until": f"{row.get('end_minute', 0):.5g}",
        "value": f"{row.get('value') or 0:g}",
        "ways": "both" if row.get("two_way") else None,
    }


def _label(row: Row) -> str:
    return f"{row['a']}-{row['b']} {row['name']}".strip()


def _by_link(result: IncidentResult) -> list[list[Row]]:
    return [list(rows) for _, rows in groupby(result.links, lambda row: row["link"])]


def _link_tables(result: IncidentResult) -> Iterator[Table]:
    names = ("until", "volume", "capacity", "ratio", "queue", "minutes", "base_volume", "base_queue")
    for rows in _by_link(result):
        yield _table(f"Link {_label(rows[0])}, in vehicles an hour", rows, names)


def _slices(result: IncidentResult) -> Iterator[Block]:
    if result.incidents:
        extra = [(row["end_minute"], row["vehicle_hours"] - row["base_vehicle_hours"]) for row in result.slices]
        yield LineChart("Extra vehicle-hours in each slice", [("Extra vehicle-hours", extra)], "To minute")
    if links := _by_link(result)[:MOST_LINES]:
        queues = [(_label(rows[0]), [(0, 0), *((row["end_minute"], row["queue"]) for row in rows)]) for rows in links]
        usual = (
            f"{links[0][0]['a']}-{links[0][0]['b']}, no incident",
            [(0, 0), *((row["end_minute"], row["base_queue"]) for row in links[0])],
        )
        yield LineChart("Vehicles in the queue", [*queues, usual], "Minute")
    yield from _link_tables(result)
    sums = ("vehicle_hours", "base_vehicle_hours", "vehicle_miles", "base_vehicle_miles", "queue", "base_queue")
    yield _table("The whole network", result.slices, ("until", "intensity", "uninformed", *sums))


def _sweeps(result: IncidentResult, maps: Mapping[str, bytes]) -> Iterator[Section]:
    for sweep, alike in groupby(result.sweeps, lambda row: row["sweep"]):
        rows, parts = list(alike), list[Block]()
        keys = ("rank", "ends", "name") if sweep == "place" else ("value",)
        if sweep == "place":
            hours = [row["extra_vehicle_hours"] for row in rows[:MOST_BARS]]
            parts.append(BarChart("Extra vehicle-hours", list(map(_label, rows[:MOST_BARS])), [("Hours", hours)]))
            parts += [Picture("The links that were tried", maps["ranking"])] if "ranking" in maps else []
        else:
            parts += _plots(rows, SWEPT[sweep], bool(result.incidents))
        if result.incidents:
            note = "Each row is set against the same drivers with no incident." * (sweep == "information")
            parts.append(_table(f"The incident's cost, by {sweep}", rows, (*keys, *COSTS), note))
        if any(row["gaping_vehicle_hours"] is not None for row in rows):
            parts.append(_table(f"The part due to gaping, by {sweep}", rows, (*keys, *GAPING)))
        parts.append(_table(f"The whole network, by {sweep}", rows, (*keys, *SYSTEM), folded=bool(result.incidents)))
        yield Section(sweep.capitalize(), parts)


def _plots(rows: Sequence[Row], across: str, incident: bool) -> Iterator[LineChart]:
    def series(**names: str) -> list[tuple[str, list[tuple[float, float]]]]:
        known = {name: label for name, label in names.items() if all(row[name] is not None for row in rows)}
        return [(label, [(row["value"], row[name]) for row in rows]) for name, label in known.items()]

    if incident:
        hours = series(extra_vehicle_hours="In all", gaping_vehicle_hours="From gaping")
        yield LineChart("Extra vehicle-hours", hours, across)
        queues = series(longest_queue="At the incident", opposite_queue="Opposite")
        yield LineChart("Vehicles in the longest queue", queues, across)
    for name, title in (("mph", "miles an hour"), ("minutes_per_trip", "minutes a trip")):
        if all(row[name] is not None and row[f"base_{name}"] is not None for row in rows):
            # Levels would hide so small a change. Information changes the base too, so it is set against one row's.
            varied = rows[0]["sweep"] == "information"
            points = [(row["value"], row[name] - (rows[0][name] if varied else row[f"base_{name}"])) for row in rows]
            against = f"{rows[0]['value']:g}% informed" if varied else "no incident"
            yield LineChart(f"Change in {title}, against {against}", [(title, points)], across)


def _fit(fit: Row) -> str:
    rmse = "" if fit["rmse_percent"] is None else f" The RMSE is {fit['rmse_percent']:.1f}%."
    return (
        f"With no incident, the volume is within 10% of the count at {fit['within_10_percent']:,} of "
        f"{fit['counts']:,} places, and GEH is under 5 at {fit['geh_under_5']:,}.{rmse}"
    )


def _counts(rows: Sequence[Row], fit: Row) -> Iterator[Block]:
    yield _fit(fit)
    worst = sorted(rows, key=lambda row: -row["geh"])
    names = ("ends", "name", "ways", "slice", "count", "volume", "percent_difference", "geh")
    yield _table("Counts and volumes, in vehicles an hour", worst, names, "The worst fit is first.")
