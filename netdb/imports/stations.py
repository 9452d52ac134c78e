"""Imports a station file: Station.dbf, or the same table in another form."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.imports.columns import LARGEST, Matched, json_rows, need_column
from netdb.imports.spellings import flag
from netdb.imports.summary import log_notes
from netdb.readers.table import Column, Table, shown
from netdb.readers.tables import read_table

HOLDERS = ("stat", "stap", "stac")
NUMBER_COLUMNS, NAME_COLUMNS = ("id", "n", "node", "stat"), ("station", "name", "sname")


@dataclass(frozen=True)
class ImportedStations:
    """`stations` counts the file's rows. The next three count differences from earlier imports.

    `names` counts the rows of a file that has only numbers and names.
    """

    year: int
    stations: int
    added: int
    changed: int
    removed: int
    faults: list[str]
    names: int = 0


def import_stations(
    db: Database, file: str | Path, year: int, *, encoding: str | None = None, decimal: str | None = None
) -> ImportedStations:
    """Imports a DBF, CSV or xlsx table as all the stations and bus lots of a year. Those that it lacks end.

    A table of only numbers and names makes no station. It keeps each number for the feed's station of that name.
    """
    expect = ["mm", "stat", *NUMBER_COLUMNS, *NAME_COLUMNS]
    table = read_table(Path(file), expect=expect, numeric=["stat"], encoding=encoding, decimal=decimal)
    numbers, names = (next(filter(None, map(table.find, known)), None) for known in (NUMBER_COLUMNS, NAME_COLUMNS))
    if numbers and names and len(table.columns) == 2:
        return _store_names(db, table, _typed(table, numbers, "integer"), _typed(table, names, "text"), year)
    return store_stations(db, table, year)


def store_stations(db: Database, table: Table, year: int) -> ImportedStations:
    """Stores a table whose columns have the names of Station.dbf."""
    if not table.find("mm") or not any(table.find(name) for name in HOLDERS):
        raise NetdbError(
            f"{table.path.name} is no station file. Its columns are {table.listed}.",
            "Give a table with the fields of Station.dbf: at least MM, and STAT or STAP.",
        )
    with db.edit():
        db.value("SELECT core.begin_import()")
        types = {row["name"]: row["type"] for row in db.rows("SELECT name, type FROM core.station_field")}
        columns = [Matched(c.name.lower(), _typed(table, c, types.get(c.name.lower(), "any"))) for c in table.columns]
        _respell_codes(db, {matched.name: matched.column for matched in columns})
        holders = _holders(table, {matched.name: matched.column for matched in columns})
        with db.connection.cursor().copy("COPY stage_node (year, n, vals) FROM STDIN") as copy:
            for n, fields in zip(holders, json_rows(columns, len(table)), strict=True):
                copy.write_row((year, n, fields))
        layout = Jsonb({"station": [matched.layout for matched in columns]})
        db.rows("INSERT INTO stage_import VALUES (%s, %s, %s)", [year, table.path.name, layout])
        (counts,) = db.rows(
            """SELECT count(*) FILTER (WHERE vals -> '@station' = 'true') AS added,
                count(*) FILTER (WHERE NOT vals ? '@station') AS changed,
                count(*) FILTER (WHERE vals -> '@station' = 'null') AS removed
            FROM store.node_change WHERE import_id = %s""",
            [db.value("SELECT id FROM core.import_staged('stations')")],
        )
        faults = [row["message"] for row in db.rows("SELECT message FROM core.station_faults(%s, 'plan')", [year])]
    log_notes([*table.notes, *faults])
    return ImportedStations(year=year, stations=len(table), faults=faults, **counts)


def _store_names(db: Database, table: Table, numbers: Column, names: Column, year: int) -> ImportedStations:
    kept: dict[int, str] = {}
    for index, (number, name) in enumerate(zip(numbers.values, names.values, strict=True)):
        if int(number or 0) < 1 or not name or int(number or 0) in kept:
            raise NetdbError(
                f"{table.place(index)}: the row lacks a number or a name, or repeats a number.",
                "Give each station one row, with its node number and its name.",
            )
        kept[int(number or 0)] = name.strip()
    with db.edit():
        db.rows("SELECT core.set_station_names(%s::integer[], %s)", [list(kept), list(kept.values())])
    log_notes(table.notes)
    return ImportedStations(year, 0, 0, 0, 0, [], len(kept))


def _typed(table: Table, column: Column, kind: str) -> Column:
    if kind == "any":
        return column
    if kind == "text":
        # A station's name goes into the comment of an XY statement, which ends at a line break.
        for index, value in enumerate(column.values):
            if value and re.search(r"[\x00-\x1f]", value):
                raise NetdbError(f"{table.place(index)}: {column.name} is {shown(value)}.", "Give one line of text.")
        return Column(column.name, "text", column.values, column.width, column.decimals)
    column = need_column(table, column.name)
    if kind == "numeric":
        return column
    numbers = [None if value is None else Decimal(value) for value in column.values]
    for index, number in enumerate(numbers):
        if number is not None and (number != number.to_integral_value() or abs(number) > LARGEST["integer"]):
            raise NetdbError(f"{table.place(index)}: {column.name} is {shown(number)}.", "Give a whole number.")
    whole = [None if number is None else str(int(number)) for number in numbers]
    return Column(column.name, "number", whole, column.width, column.decimals)


def _respell_codes(db: Database, columns: dict[str, Column]) -> None:
    """The model's scripts, and netdb's rules, know a kind by the profile's letter and a yes by Y."""
    kinds = {row["mm"].lower(): row["mm"] for row in db.rows("SELECT mm FROM net.station_kind")}
    columns["mm"].values = [value and kinds.get(value.strip().lower(), value) for value in columns["mm"].values]
    for column in filter(None, map(columns.get, ("stapark", "stause"))):
        column.values = [value and {True: "Y", False: "N", None: value}[flag(value)] for value in column.values]


def _holders(table: Table, columns: dict[str, Column]) -> list[int]:
    """The node that holds each row: its station's, or for a bus lot or a station's second row, its lot's."""
    rows: dict[int, int] = {}
    for index in range(len(table)):
        named = [n for name in HOLDERS if name in columns and (n := int(columns[name].values[index] or 0)) > 0]
        if not named:
            raise NetdbError(
                f"{table.place(index)}: the row has no STAT, STAP or STAC.", "Give its station's node, or its lot's."
            )
        free = [n for n in named if n not in rows]
        if not free:
            raise NetdbError(
                f"{table.place(index)}: station {named[0]} is a duplicate of the one at {table.place(rows[named[0]])}.",
                "Keep one row, or give the second a lot of its own in STAP.",
            )
        rows[free[0]] = index
    return list(rows)
