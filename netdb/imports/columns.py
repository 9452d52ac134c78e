"""Matches a file's columns to the database's, and turns its rows into JSON."""

import json
import logging
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from netdb.arguments import several
from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.readers.columns import require_numbers
from netdb.readers.numbers import is_number
from netdb.readers.table import Column, Table, shown

KEYS = {"link": ("a", "b"), "node": ("n", "x", "y")}
LARGEST = {"integer": 2**31 - 1, "bigint": 2**63 - 1}

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class Matched:
    """A file's column under its name in the views."""

    name: str
    column: Column

    @property
    def layout(self) -> dict[str, Any]:
        file = self.column
        return {
            "name": self.name,
            "heading": file.name,
            "kind": file.kind,
            "width": file.width,
            "decimals": file.decimals,
        }


def lower_map(mapping: Mapping[str, str] | None) -> dict[str, str]:
    """--map with netdb's names in lower case."""
    return {target.lower(): source for target, source in (mapping or {}).items()}


def mapped_column(table: Table, target: str, source: str) -> Column:
    if column := table.find(source):
        return column
    raise NetdbError(
        f'{table.path.name} has no column "{source}" for --map {target}={source}.', f"Its columns are {table.listed}."
    )


def apply_map(tables: Mapping[str, Table], mapping: Mapping[str, str], year: int | None = None) -> None:
    """Gives columns the names that `mapping` asks for: {"amlane": "LANES"} renames LANES."""
    renamed: dict[str, dict[int, list[str]]] = {kind: {} for kind in tables}
    for target, source in mapping.items():
        kinds = [kind for kind, keys in KEYS.items() if target.lower() in keys and kind in tables] or list(tables)
        found = [(kind, column) for kind in kinds if (column := tables[kind].find(source))]
        kind, column = found[0] if found else (kinds[0], mapped_column(tables[kinds[0]], target, source))
        renamed[kind].setdefault(id(column), []).append(target.upper())
    for kind, table in tables.items():
        targets = {name.casefold() for names in renamed[kind].values() for name in names}
        columns = []
        for column in table.columns:
            names = renamed[kind].get(id(column), [])
            columns += [replace(column, name=name) for name in names]
            # A master network's column for one year stays too, so that years differ only in the mapped values.
            if names and not (year and re.search(rf"(?<!\d)({year}|{year % 100:02})(?!\d)", column.name)):
                continue
            if column.name.casefold() in targets:
                table.notes.append(
                    f"{table.path.name}: {column.name} is kept as OWN_{column.name}, since --map takes its name."
                )
                column.name = f"OWN_{column.name}"
            columns.append(column)
        table.columns = columns


def drop_columns(tables: Collection[Table], patterns: Sequence[str]) -> None:
    """Leaves out the columns that match any pattern, such as LANES_*."""
    for pattern in several(patterns):
        before = sum(len(table.columns) for table in tables)
        for table in tables:
            table.columns = [
                column for column in table.columns if not fnmatchcase(column.name.lower(), pattern.lower())
            ]
        if before == sum(len(table.columns) for table in tables):
            raise NetdbError(f'No column matches --drop "{pattern}".', "Check the spelling.")


def need_column(table: Table, name: str, *, numbers: bool = True) -> Column:
    column = table.find(name)
    if column is None:
        raise NetdbError(
            f"{table.path.name} has no column {name.upper()}.",
            f"Its columns are {table.listed}. Add it, or name the one to use with --map {name.lower()}=COLUMN.",
        )
    if numbers:
        require_numbers(table, [name])
    return table.find(name) or column


def amounts(table: Table, name: str) -> Column:
    """A column whose cells are blank, or numbers that are not negative."""
    column = need_column(table, name)
    for index, value in enumerate(column.values):
        if value and not 0 <= Decimal(value) <= LARGEST["bigint"]:
            raise NetdbError(f"{table.place(index)}: {column.name} is {shown(value)}.", "Give a number, zero or more.")
    return column


def whole_numbers(table: Table, name: str, least: int = 0) -> list[int]:
    """A column that must have a whole number, such as a node's, in every row."""
    column = need_column(table, name)
    try:
        numbers = [int(value or "") for value in column.values]
        if not numbers or least <= min(numbers) <= max(numbers) <= LARGEST["integer"]:
            return numbers
    except ValueError:
        pass
    for index, value in enumerate(column.values):
        if value is None or not _is_whole(value, "integer") or Decimal(value) < least:
            raise NetdbError(
                f"{table.place(index)}: {column.name} is {'empty' if value is None else shown(value)}.",
                f"Give a whole number from {least} to {LARGEST['integer']:,}.",
            )
    return [int(Decimal(value or 0)) for value in column.values]


def distinct_numbers(table: Table, name: str, subject: str, least: int = 0) -> list[int]:
    """The column that says which zone or group each row is about."""
    numbers = whole_numbers(table, name, least)
    first: dict[int, int] = {}
    for row, number in enumerate(numbers):
        if first.setdefault(number, row) != row:
            raise NetdbError(
                f"{table.place(row)}: {subject} {number} is also at {table.place(first[number])}.",
                "Keep one of the rows.",
            )
    return numbers


def match_columns(db: Database, kind: str, table: Table, mapped: Collection[str] = ()) -> list[Matched]:
    """Every column of the file, in order. Those that are new to the database are added to it."""
    known = {row["name"]: row for row in db.rows("SELECT * FROM store.attribute WHERE kind = %s", [kind])}
    reserved = db.value("SELECT core.reserved_names(%s)", [kind])
    db.value("SELECT set_config('netdb.publish_later', 'on', true)")
    matched, added, retyped = [], False, []
    for column in table.columns:
        name = db.value("SELECT lower(%s)", [column.name]) if not column.name.isascii() else column.name.lower()
        if name in KEYS[kind]:
            matched.append(Matched(name, column))
            continue
        if name in reserved or name.startswith("@") or _means_something_else(known.get(name), column, mapped):
            log.warning(
                "%s: column %s is own_%s in SQL, since netdb uses its name.", table.path.name, column.name, name
            )
            name = f"own_{name}"
            if table.find(name):
                raise NetdbError(f"{table.path.name} also has a column {name}.", "Rename one of the two with --map.")
        attribute = known.get(name)
        if attribute is None:
            if name in mapped and not name.startswith("own_"):
                log.warning("%s: --map makes a new column, %s, which is none of netdb's own.", table.path.name, name)
            heading = column.name if name == column.name.lower() else name
            db.value(
                "SELECT net.add_column(%s, %s, %s)", [kind, heading, "text" if column.kind == "text" else "numeric"]
            )
            added = True
        elif attribute["type"] == "text":
            column = replace(column, kind="text")
        elif attribute["standard"]:
            column = _standard_numbers(table, column, attribute["type"])
        elif column.kind == "text" and any(column.values):
            retyped.append(name)
        matched.append(Matched(name, column))
    db.value("SELECT set_config('netdb.publish_later', 'off', true)")
    if retyped:
        _make_text(db, kind, retyped, table)
    elif added:
        db.value("SELECT core.publish_columns()")
    return matched


def json_rows(columns: Sequence[Matched], count: int) -> list[str]:
    """Each row as a JSON object, without its empty cells. Numbers keep their digits."""
    cells = []
    for matched in columns:
        key, is_text = json.dumps(matched.name), matched.column.kind == "text"
        written: dict[str | None, str] = {
            value: f"{key}:{json.dumps(value) if is_text else value}" for value in set(matched.column.values) if value
        }
        cells.append(map(written.get, matched.column.values))
    return ["{" + ",".join(filter(None, row)) + "}" for row in zip(*cells, strict=True)] if cells else ["{}"] * count


def _is_whole(value: str, sql_type: str) -> bool:
    number = Decimal(value)
    return number == number.to_integral_value() and abs(number) <= LARGEST[sql_type]


def _means_something_else(attribute: Row | None, column: Column, mapped: Collection[str]) -> bool:
    """A column with a standard name and no number in it, such as JUR with the names of counties."""
    if not attribute or not attribute["standard"] or attribute["type"] == "text" or column.kind == "number":
        return False
    values = {value.strip() for value in column.values if value and value.strip()}
    return attribute["name"] not in mapped and bool(values) and not any(map(is_number, values))


def _standard_numbers(table: Table, column: Column, sql_type: str) -> Column:
    keep = f"To keep it as a column of your own, give --map own_{column.name.lower()}={column.name}."
    try:
        column = need_column(table, column.name)
    except NetdbError as error:
        raise NetdbError(error.problem, f"{error.fix} {keep}") from None
    bad = {value for value in set(column.values) if value and sql_type != "numeric" and not _is_whole(value, sql_type)}
    if bad:
        index = next(index for index, value in enumerate(column.values) if value in bad)
        raise NetdbError(
            f"{table.place(index)}: {column.name} is {shown(column.values[index])}.", f"Give a whole number. {keep}"
        )
    return column


def _make_text(db: Database, kind: str, names: list[str], table: Table) -> None:
    from netdb.database.setup import remake_sql

    log.warning("%s has text in %s, which held numbers. From now on it is text.", table.path.name, some(names))
    db.rows("UPDATE store.attribute SET type = 'text' WHERE kind = %s AND name = ANY (%s)", [kind, names])
    (turn,) = db.rows("SELECT edit_id FROM cache.turn")
    db.rows("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    remake_sql(db)
    db.rows("UPDATE cache.turn SET edit_id = %s", [turn["edit_id"]])
