"""Imports turn penalties and prohibitions into the checked-out project."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import whole_numbers
from netdb.imports.spellings import checked_map, find_spelled, need_spelled, numbers_in, yes_or_no
from netdb.imports.summary import log_notes
from netdb.readers.table import Table, shown
from netdb.readers.tables import read_table
from netdb.readers.turn_penalties import read_turn_penalties

NODES = (("from_node", "a", "from"), ("n", "b", "via", "node", "thru"), ("to_node", "c", "to"))
MINUTES = ("minutes", "penalty")
PROHIBITED = ("prohibited", "banned")
PERIODS = ("periods", "period")
SET = ("set",)
COLUMNS = (*NODES, MINUTES, PROHIBITED, PERIODS, SET)


@dataclass(frozen=True)
class ImportedTurns:
    """`turns` counts the rows stored. The lists name turns as "file:line A-B-C"."""

    turns: int
    prohibited: int
    idle: list[str]
    skipped: list[str]


def import_turns(
    db: Database,
    file: str | Path,
    *,
    periods: Sequence[str] | None = None,
    sets: Mapping[int, Sequence[str]] | None = None,
    skip_missing: bool = False,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
) -> ImportedTurns:
    """Adds the turns of Cube's penalty file, or of a table, to the checked-out project. Other turns stay.

    `sets` chooses the file's sets, each with its periods. `periods` serves the rows that are given none.
    A turn on a link that no year has is refused, or with `skip_missing` left out and listed.
    """
    mapping = checked_map(mapping, [spellings[0] for spellings in COLUMNS])
    expected = [*mapping.values(), *(name for spellings in COLUMNS for name in spellings)]
    table = read_turn_penalties(Path(file), expected, encoding)
    if table is None:
        table = read_table(Path(file), expect=expected, encoding=encoding, decimal=decimal, layer=layer)
    nodes = [whole_numbers(table, need_spelled(table, spellings, mapping).name) for spellings in NODES]
    table.need_rows("turn")
    minutes = _minutes(table, mapping)
    with db.edit():
        default = db.call("core.turn_periods", several(periods) or None)
        turns = [
            {"place": table.place(row), "minutes": minutes[row], "periods": chosen or default}
            | {name: column[row] for name, column in zip("anc", nodes, strict=True)}
            for row, chosen in _periods(db, table, mapping, sets or {}).items()
        ]
        outcomes = db.rows("SELECT * FROM net.store_turns(%s::jsonb, %s)", [json.dumps(turns), skip_missing])
    idle, skipped = (
        [f"{row['place']} {row['turn']}" for row in outcomes if row["outcome"] == outcome]
        for outcome in ("idle", "missing")
    )
    if idle:
        table.notes.append(f"These turns are stored but idle, since this year lacks a link of theirs: {some(idle)}.")
    if skipped:
        table.notes.append(f"These turns were left out, since no year has their links: {some(skipped, 100)}.")
    log_notes(table.notes)
    stored = [turn for turn, row in zip(turns, outcomes, strict=True) if row["outcome"] != "missing"]
    return ImportedTurns(len(stored), sum(turn["minutes"] is None for turn in stored), idle, skipped)


def _minutes(table: Table, mapping: Mapping[str, str]) -> list[str | None]:
    """None for a prohibition."""
    flags = find_spelled(table, PROHIBITED, mapping)
    column = find_spelled(table, MINUTES, mapping) if flags else need_spelled(table, MINUTES, mapping)
    penalties = numbers_in(table, column) if column else [None] * len(table)
    bans = yes_or_no(table, flags) if flags else [False] * len(table)
    result: list[str | None] = []
    for row, (value, banned) in enumerate(zip(penalties, bans, strict=True)):
        if banned and value and value > 0:
            raise NetdbError(f"{table.place(row)}: the turn is prohibited, and has a penalty too.", "Clear one.")
        if banned or value == -1:
            result.append(None)
        elif value is not None and 0 <= value <= 10**6:
            result.append(str(value))
        else:
            raise NetdbError(
                f"{table.place(row)}: the penalty is {shown(value) if value else 'empty'}.",
                "Give minutes from 0 to 1,000,000, or -1 for a prohibition.",
            )
    return result


def _periods(
    db: Database, table: Table, mapping: Mapping[str, str], sets: Mapping[int, Sequence[str]]
) -> dict[int, list[str]]:
    """The rows to import, each with the periods that it or its set is given."""
    column, known = find_spelled(table, PERIODS, mapping), dict[str, list[str]]()
    result = {}
    for row, of_set in _chosen_rows(db, table, mapping, sets).items():
        cell = (column.values[row] or "").strip() if column else ""
        if cell and cell not in known:
            try:
                known[cell] = db.call("core.turn_periods", re.split(r"\s*[,;]\s*", cell))
            except NetdbError as error:
                raise NetdbError(f"{table.place(row)}: {error.problem}", error.fix) from None
        result[row] = known.get(cell, of_set)
    return result


def _chosen_rows(
    db: Database, table: Table, mapping: Mapping[str, str], sets: Mapping[int, Sequence[str]]
) -> dict[int, list[str]]:
    column = need_spelled(table, SET, mapping) if sets else find_spelled(table, SET, mapping)
    numbers = whole_numbers(table, column.name) if column else []
    present = sorted(set(numbers))
    if not sets and len(present) > 1:
        raise NetdbError(
            f"{table.path.name} has sets {some(present)}, and only the model's script says when each applies.",
            f"Choose them with --set: --set {present[0]} for all periods, or --set {present[1]}=PERIOD,PERIOD.",
        )
    if not sets:
        return {row: [] for row in range(len(table))}
    if absent := sorted(set(sets) - set(present)):
        raise NetdbError(f"{table.path.name} has no set {some(absent)}.", f"Its sets are {some(present)}.")
    if left := [number for number in numbers if number not in sets]:
        table.notes.append(f"{table.path.name}: set {some(sorted(set(left)))} was left out ({len(left):,} rows).")
    periods: dict[int, list[str]] = {
        number: db.call("core.turn_periods", several(names)) if names else [] for number, names in sets.items()
    }
    return {row: periods[number] for row, number in enumerate(numbers) if number in periods}
