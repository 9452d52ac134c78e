"""Imports traffic counts."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import whole_numbers
from netdb.imports.spellings import checked_map, find_spelled, need_spelled, numbers_in, yes_or_no
from netdb.imports.summary import log_notes
from netdb.readers.table import Column, Table, shown
from netdb.readers.tables import read_table

ENDS = (("a", "from_node", "anode", "a_node"), ("b", "to_node", "bnode", "b_node"))
COUNT = ("count", "daily", "aawdt", "aadt", "awdt", "adt")
PERIOD = ("period",)
TWO_WAY = ("two_way", "twoway")
STATION = ("station", "station_id", "count_id")
SCREEN = ("screen", "screenline", "screenln")
COLUMNS = (*ENDS, COUNT, PERIOD, TWO_WAY, STATION, SCREEN)


@dataclass(frozen=True)
class ImportedCounts:
    """`counts` is how many the file has; `blanks` and `zeros` are its cells that were taken as no count.

    `no_link` names, as "file:line A-B", the counts on links that the year lacks. They are stored too.
    """

    year: int
    counts: int
    added: int
    changed: int
    removed: int
    blanks: int
    zeros: int
    no_link: list[str]


@dataclass(frozen=True)
class _Count:
    row: int
    a: int
    b: int
    period: str
    two_way: bool
    vehicles: Decimal
    station: str | None
    screen: int | None


Counts = dict[tuple[int, int, str], _Count]


def import_counts(
    db: Database,
    file: str | Path,
    year: int,
    *,
    period: str | None = None,
    two_way: bool | None = None,
    keep_zeros: bool = False,
    replace: bool = False,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
) -> ImportedCounts:
    """Adds or changes a year's counts, from a table with A, B, and COUNT or a column for each period.

    COUNT is daily unless `period` or a PERIOD column says otherwise. With `two_way`, a count is the total of both
    directions. With `replace`, the year's counts that the file lacks are removed.
    """
    periods = {row["name"]: _spellings(row) for row in db.rows("SELECT name, aliases FROM net.period")}
    mapping = _with_own_names(mapping or {}, periods)
    expected = [*mapping.values(), *(name for spellings in COLUMNS for name in spellings)]
    table = read_table(Path(file), expect=expected, encoding=encoding, decimal=decimal, layer=layer)
    with db.edit():
        cells = list(_cells(db, table, mapping, periods, period))
        kept = [(row, name, value) for row, name, value in cells if value or (keep_zeros and value is not None)]
        if not kept:
            raise NetdbError(
                f"{table.path.name} has no counts: blanks and zeros mean that there is none.",
                "Name another column with --map count=COLUMN, or give --keep-zeros.",
            )
        counts = _without_repeats(table, _counts(table, mapping, kept, two_way))
        document = json.dumps([vars(count) for count in counts.values()], default=str)
        (stored,) = db.rows("SELECT * FROM net.store_counts(%s::integer, %s::jsonb, %s)", [year, document, replace])
        no_link = _note_misfits(db, table, year, counts)
    if two_way is None and not find_spelled(table, TWO_WAY, mapping):
        _note_equal_directions(table, counts)
    log_notes(table.notes)
    blanks = sum(value is None for _, _, value in cells)
    zeros = len(cells) - len(kept) - blanks
    return ImportedCounts(year, len(counts), **stored, blanks=blanks, zeros=zeros, no_link=no_link)


def _spellings(period: Mapping[str, list[str]]) -> list[str]:
    names = [str(name).lower() for name in (period["name"], *(period["aliases"] or ()))]
    return [form.format(name) for form in ("{}", "count_{}", "{}_count") for name in names]


def _with_own_names(mapping: Mapping[str, str], periods: Mapping[str, list[str]]) -> dict[str, str]:
    """--map may call a period by its alias, and the count "daily"."""
    own = {name: spellings[0] for spellings in (COUNT, *periods.values()) for name in spellings}
    named = {own.get(target.lower(), target): source for target, source in mapping.items()}
    return checked_map(named, [spellings[0] for spellings in (*COLUMNS, *periods.values())])


def _cells(
    db: Database,
    table: Table,
    mapping: Mapping[str, str],
    periods: Mapping[str, list[str]],
    period: str | None,
) -> Iterator[tuple[int, str, Decimal | None]]:
    """The row, period and value of each cell that may hold a count."""
    columns = [
        (column, [name] * len(table))
        for name, spellings in periods.items()
        if (column := find_spelled(table, spellings, mapping))
    ]
    main = find_spelled(table, COUNT, mapping) if columns and not period else need_spelled(table, COUNT, mapping)
    if main:
        columns.insert(0, (main, _row_periods(db, table, mapping, main, period)))
    for column, names in columns:
        for row, value in enumerate(numbers_in(table, column)):
            if value is not None and not 0 <= value < 10**9:
                raise NetdbError(
                    f"{table.place(row)}: {column.name} is {shown(value)}.",
                    "Give the vehicles counted, or leave the cell blank for no count.",
                )
            yield row, names[row], value


def _row_periods(db: Database, table: Table, mapping: Mapping[str, str], main: Column, period: str | None) -> list[str]:
    column = find_spelled(table, PERIOD, mapping)
    names = [(cell or "").strip() for cell in column.values] if column else [""] * len(table)
    known = {"": db.call("core.count_period", period or "daily")}
    for row, name in enumerate(names):
        if column and not name and not period and main.values[row]:
            raise NetdbError(f"{table.place(row)}: {column.name} is empty.", 'Give a period, or "daily".')
        if name not in known:
            try:
                known[name] = db.call("core.count_period", name)
            except NetdbError as error:
                raise NetdbError(f"{table.place(row)}: {error.problem}", f'{error.fix} A day is "daily".') from None
    return [known[name] for name in names]


def _counts(
    table: Table,
    mapping: Mapping[str, str],
    cells: list[tuple[int, str, Decimal]],
    two_way: bool | None,
) -> Iterator[_Count]:
    tails, heads = (whole_numbers(table, need_spelled(table, spellings, mapping).name) for spellings in ENDS)
    ways, stations, screens = (find_spelled(table, spellings, mapping) for spellings in (TWO_WAY, STATION, SCREEN))
    if ways and two_way is not None:
        raise NetdbError(
            f"{table.path.name} says in {ways.name} which counts are two-way.", "Leave out --two-way and --one-way."
        )
    totals = yes_or_no(table, ways) if ways else [bool(two_way)] * len(table)
    codes = [0] * len(table)
    if screens:
        filled = replace(screens, kind="number", values=[str(n or 0) for n in numbers_in(table, screens)])
        codes = whole_numbers(replace(table, columns=[filled]), screens.name)
    for row, period, vehicles in cells:
        a, b = sorted((tails[row], heads[row])) if totals[row] else (tails[row], heads[row])
        if a == b:
            raise NetdbError(f"{table.place(row)}: A and B are both {a}.", "Give the two ends of the counted link.")
        station = (stations.values[row] or "").strip() if stations else ""
        station = re.sub(r"^(\d+)\.0+$", r"\1", station)  # a DBF's numbers come with decimals
        yield _Count(row, a, b, period, totals[row], vehicles, station or None, codes[row] or None)


def _without_repeats(table: Table, counts: Iterator[_Count]) -> Counts:
    """A link table gives a two-way total on both directions, so a row that only repeats another is no fault."""
    result: Counts = {}
    for count in counts:
        first = result.setdefault((count.a, count.b, count.period), count)
        back = result.get((count.b, count.a, count.period))
        if back and (back.two_way or count.two_way):
            first = back
        if (first.two_way, first.vehicles) != (count.two_way, count.vehicles):
            raise NetdbError(
                f"{table.place(count.row)}: link {count.a}-{count.b} has another {count.period} count at "
                f"{table.place(first.row)} ({first.vehicles} there, {count.vehicles} here).",
                "A two-way total is the same both ways. If each row counts one direction, import them as one-way."
                if first.two_way or count.two_way
                else "Keep one of the rows, or their mean.",
            )
    return result


def _note_misfits(db: Database, table: Table, year: int, counts: Counts) -> list[str]:
    found: dict[str, list[str]] = {"no link": [], "one-way link": []}
    rows = db.rows("SELECT a, b, period, status FROM net.count WHERE year = %s AND status <> 'on a link'", [year])
    misfits = {
        (count.row, count.a, count.b, row["status"])
        for row in rows
        if (count := counts.get((row["a"], row["b"], row["period"])))
    }
    for row, a, b, status in sorted(misfits):
        found[status].append(f"{table.place(row)} {a}-{b}")
    if lost := found["no link"]:
        table.notes.append(
            f"{year} lacks the links of these counts, which are stored but cannot be compared: {some(lost, 20)}. "
            "The view net.count lists them all."
        )
    if single := found["one-way link"]:
        table.notes.append(
            f"These two-way totals are on one-way links, and are compared with that one direction: {some(single)}. "
            "On a divided road, give each side its own count."
        )
    return lost


def _note_equal_directions(table: Table, counts: Counts) -> None:
    pairs = [
        (count, back) for (a, b, period), count in counts.items() if a < b and (back := counts.get((b, a, period)))
    ]
    if len(pairs) >= 3 and all(count.vehicles == back.vehicles for count, back in pairs):
        table.notes.append(
            f"{table.path.name}: all {len(pairs):,} pairs of opposite links have the same count both ways. Each was "
            "taken as one direction's. If they are totals of both, import again with --two-way; if not, --one-way "
            "says so."
        )
