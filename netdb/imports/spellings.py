"""Finds and reads a column that agencies call by several names."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from netdb.errors import NetdbError, some
from netdb.imports.columns import need_column
from netdb.readers.columns import require_numbers
from netdb.readers.table import Column, Table, shown

_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0", "")


def checked_map(mapping: Mapping[str, str] | None, targets: Collection[str]) -> dict[str, str]:
    """--map with its names in lower case. A name that the import has no use for is refused."""
    result = {target.lower(): source for target, source in (mapping or {}).items()}
    if unknown := [target for target in result if target not in targets]:
        raise NetdbError(f"--map cannot name {some(unknown)}.", f"It takes {some(list(targets), 40)}.")
    return result


def find_spelled(table: Table, spellings: Sequence[str], mapping: Mapping[str, str]) -> Column | None:
    """The column that `mapping` gives for the first spelling, or else the only one with any of the spellings."""
    name = spellings[0]
    if name in mapping:
        if column := table.find(mapping[name]):
            return column
        raise NetdbError(
            f'{table.path.name} has no column "{mapping[name]}" for --map {name}={mapping[name]}.',
            f"Its columns are {some([column.name for column in table.columns], 40)}.",
        )
    taken = {source.casefold() for source in mapping.values()}
    found = [column for spelling in spellings if spelling not in taken and (column := table.find(spelling))]
    if len(found) > 1:
        raise NetdbError(
            f"{table.path.name}: columns {some([column.name for column in found])} could each be {name.upper()}.",
            f"Name the one to use with --map {name}=COLUMN.",
        )
    return found[0] if found else None


def need_spelled(table: Table, spellings: Sequence[str], mapping: Mapping[str, str]) -> Column:
    return find_spelled(table, spellings, mapping) or need_column(table, spellings[0])


def numbers_in(table: Table, column: Column, decimal: str | None) -> list[Decimal | None]:
    require_numbers(table, [column.name], decimal)
    return [None if value is None else Decimal(value) for value in column.values]


def yes_or_no(table: Table, column: Column) -> list[bool]:
    """A blank is a no."""
    words = [(value or "").strip().lower() for value in column.values]
    for row, word in enumerate(words):
        if word not in _YES + _NO:
            raise NetdbError(f"{table.place(row)}: {column.name} is {shown(word)}.", "Give true or false.")
    return [word in _YES for word in words]
