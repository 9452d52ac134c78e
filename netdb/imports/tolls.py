"""Imports a toll table (Toll_Esc.dbf), or one period's class factors (AM_Tfac.dbf), told apart by their columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import Matched, amounts, apply_map, distinct_numbers, json_rows
from netdb.imports.summary import log_notes
from netdb.readers.table import Column, Table, shown
from netdb.readers.tables import read_table


@dataclass(frozen=True)
class ImportedTolls:
    """`period` is that of a file of class factors. The last three counts are differences from earlier imports."""

    year: int
    period: str | None
    groups: int
    added: int
    changed: int
    removed: int
    faults: list[str]


def import_tolls(
    db: Database,
    file: str | Path,
    year: int,
    *,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
) -> ImportedTolls:
    """Imports the whole toll table of a year, or all its class factors of one period. The groups that it lacks end."""
    mapping = mapping or {}
    expect = ["tollgrp", "dstfac", *mapping.values()]
    table = read_table(Path(file), expect=expect, encoding=encoding, decimal=decimal, layer=layer)
    apply_map({"toll": table}, mapping)
    groups = distinct_numbers(table, "tollgrp", "toll group")
    table.need_rows("group")
    with db.edit():
        types = {row["name"]: row["type"] for row in db.rows("SELECT name, type FROM core.toll_field")}
        for name in types:
            if column := table.one_of([name]):
                column.name = column.name if column.name.lower() == name else name.upper()
        period, names = _fields(db, table, list(types))
        columns = [_matched(table, column, names, types) for column in list(table.columns)]
        rows = json_rows([matched for matched in columns if matched.name != "tollgrp"], len(table))
        if period is None:
            _check_limits(db, table, rows)
        (counts,) = db.rows(
            """SELECT * FROM core.import_tolls(%s::integer, %s, %s, (
                SELECT jsonb_object_agg(n, vals) FROM unnest(%s::integer[], %s::text[]::jsonb[]) AS g (n, vals)))""",
            [year, table.path.name, Jsonb({"period": period, "columns": [c.layout for c in columns]}), groups, rows],
        )
        found = [] if period else db.call_rows("core.toll_faults", year, "plan")
    faults = [f"{row['object'].capitalize()}: {row['message']}" for row in found]
    log_notes([*table.notes, *faults])
    return ImportedTolls(year, period, len(groups), faults=faults, **counts)


def _fields(db: Database, table: Table, standard: list[str]) -> tuple[str | None, dict[str, str]]:
    """The period of a file of class factors, and netdb's name for each heading that it knows."""
    spellings = {
        row["heading"]: row
        for row in db.rows(
            """SELECT lower(word || coalesce(core.profile('build', 'tolls', 'class_codes') ->> c.name, c.name))
                || 'tftr' AS heading, p.name AS period, c.name
            FROM net.period p, unnest(p.name || p.aliases) AS word, core.vehicle_classes('plan', NULL) c"""
        )
    }
    factors = {heading: row for heading, row in spellings.items() if table.find(heading)}
    fields = {name: name for name in standard if table.find(name)}
    periods = {row["period"] for row in factors.values()}
    if len(periods) + bool(fields) != 1 or len({row["name"] for row in factors.values()}) < len(factors):
        raise NetdbError(
            f"{table.path.name} is neither a toll table nor the class factors of one period. "
            f"Its columns are {table.listed}.",
            f"Give TOLLGRP with some of {', '.join(standard).upper()}, or with one period's factors, "
            f"such as {next(iter(spellings)).upper()}.",
        )
    if fields and (lacking := [name.upper() for name in standard if name not in fields]):
        table.notes.append(f"{table.path.name} has no {some(lacking)}. Period factors and TOLLTYPE are 1, others 0.")
    unknown = [
        c.name for c in table.columns if re.search("(?i)tftr$", c.name) and c.name.lower() not in factors | fields
    ]
    if unknown:
        table.notes.append(f"{table.path.name}: the profile has no use for {some(unknown)}. They are only kept.")
    return next(iter(periods), None), fields | {heading: row["name"] for heading, row in factors.items()}


def _matched(table: Table, column: Column, names: Mapping[str, str], types: Mapping[str, str]) -> Matched:
    name = names.get(column.name.lower())
    if name is None:
        own = column.name.lower()
        return Matched(f"own_{own}" if own in names.values() else own, column)
    column = amounts(table, column.name)
    if None in column.values:
        table.notes.append(f"{table.place(column.values.index(None))}: a blank {column.name} is 0, as Cube reads it.")
    values: list[str | None] = [value or "0" for value in column.values]
    if types.get(name) == "integer":
        for row, value in enumerate(values):
            number = Decimal(value or 0)
            if number > 999 or number % 1:
                raise NetdbError(f"{table.place(row)}: {column.name} is {shown(value)}.", "Give a small whole number.")
            values[row] = str(int(number))
    return Matched(name, replace(column, values=values))


def _check_limits(db: Database, table: Table, rows: list[str]) -> None:
    for bad in db.rows(
        """SELECT i, fault FROM unnest(%s::text[]::jsonb[]) WITH ORDINALITY AS g (vals, i),
            core.toll_row_fault(vals) AS fault WHERE fault IS NOT NULL ORDER BY i LIMIT 1""",
        [rows],
    ):
        raise NetdbError(f"{table.place(bad['i'] - 1)}: {bad['fault']}.", "Give other limits, or 0 for none.")
