"""Finds and reads a column that agencies call by several names."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from netdb.errors import NetdbError, some
from netdb.imports.columns import lower_map, mapped_column, need_column
from netdb.readers.columns import require_numbers
from netdb.readers.table import Column, Table, shown

_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0", "")


def checked_map(mapping: Mapping[str, str] | None, targets: Collection[str]) -> dict[str, str]:
    """--map with its names in lower case. A name that the import has no use for is refused."""
    result = lower_map(mapping)
    if unknown := [target for target in result if target not in targets]:
        raise NetdbError(f"--map cannot name {some(unknown)}.", f"It takes {some(list(targets), 40)}.")
    return result


def find_spelled(table: Table, spellings: Sequence[str], mapping: Mapping[str, str]) -> Column | None:
    """The column that `mapping` gives for the first spelling, or else the only one with any of the spellings."""
    name = spellings[0]
    if name in mapping:
        return mapped_column(table, name, mapping[name])
    taken = {source.casefold() for source in mapping.values()}
    free = replace(table, columns=[column for column in table.columns if column.name.casefold() not in taken])
    return free.one_of(spellings, f"Name the one to use with --map {name}=COLUMN.")


def need_spelled(table: Table, spellings: Sequence[str], mapping: Mapping[str, str]) -> Column:
    return find_spelled(table, spellings, mapping) or need_column(table, spellings[0])


def numbers_in(table: Table, column: Column) -> list[Decimal | None]:
    require_numbers(table, [column.name])
    return [None if value is None else Decimal(value) for value in column.values]


def yes_or_no(table: Table, column: Column) -> list[bool]:
    """A blank is a no."""
    flags = list(map(flag, column.values))
    if None in flags:
        row = flags.index(None)
        raise NetdbError(f"{table.place(row)}: {column.name} is {shown(column.values[row])}.", "Give true or false.")
    return list(map(bool, flags))


def flag(text: str | None) -> bool | None:
    """None for what is neither a yes nor a no."""
    word = re.sub(r"[.,]0+$", "", (text or "").strip().lower())
    return True if word in _YES else False if word in _NO else None
