"""Cube's turn penalty file: a line for each turn, with A, B, C, a set and a penalty."""

import re
from collections.abc import Collection
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers.headings import filled, matches
from netdb.readers.lists import read_list
from netdb.readers.numbers import exact
from netdb.readers.table import Column, Table, shown
from netdb.readers.text import read_text

FIELDS = ("A", "B", "C", "SET", "PENALTY")
_TABLES = (".xlsx", ".xlsm", ".xls", ".dbf", ".shp", ".gpkg", ".geojson", ".json")


def read_turn_penalties(path: Path, names: Collection[str], encoding: str | None = None) -> Table | None:
    """None for a file of another kind, such as a table with some of the column `names`."""
    if path.suffix.lower() in _TABLES:
        return None
    text, notes = read_text(path, encoding)
    listed = read_list(path.name, text, len(FIELDS))
    first = listed.rows[0][1] if listed.rows else []
    # A table's names would have been taken for a heading, and its columns may be in any order.
    if len(first) < 3 or not all(word.isdigit() for word in first[:2]) or _has_names(listed.titles, names):
        return None
    table = Table(path, [Column(name, "number", []) for name in FIELDS], notes + listed.notes, row_numbers=listed.lines)
    for place, words in listed.rows:
        # Words may follow as a remark. A sixth number would be a slip.
        if len(words) < len(FIELDS) or any(exact(word) for word in words[5:6]):
            raise NetdbError(
                f"{place}: the line has {len(words)} values, not 5.",
                'Give A, B, C, the set and the penalty, such as "101 102 103 1 0.5". A comment starts with ";".',
            )
        for column, word in zip(table.columns, words, strict=False):
            if not (value := exact(word)):
                raise NetdbError(
                    f"{place}: {column.name} is {shown(word)}, which is not a number.",
                    "Give numbers only: a penalty is minutes, or -1 for a prohibition, and cannot be a function.",
                )
            column.values.append(value)
    return table


def _has_names(titles: list[str], names: Collection[str]) -> bool:
    """Three cells or more may also be names that netdb does not know, and --map is there for those."""
    rows = [re.split(r'\s*[,;|\t"]+\s*', title) for title in titles]
    return any(matches(row, names) > 1 or len(filled(row)) > 2 for row in rows)
