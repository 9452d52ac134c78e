"""Cube's turn penalty file: a line for each turn, with A, B, C, a set and a penalty."""

import re
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers.numbers import exact
from netdb.readers.table import Column, Table, shown
from netdb.readers.text import read_text

FIELDS = ("A", "B", "C", "SET", "PENALTY")
_TABLES = (".xlsx", ".xlsm", ".xls", ".dbf", ".shp", ".gpkg", ".geojson", ".json")


def read_turn_penalties(path: Path, encoding: str | None = None) -> Table | None:
    """None for a file of another kind, such as a table with column names."""
    if path.suffix.lower() in _TABLES:
        return None
    text, notes = read_text(path, encoding)
    text = re.sub(r"/\*.*?\*/", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    lines = {
        number: words
        for number, line in enumerate(text.split("\n"), 1)
        if (words := re.findall(r"[^\s,]+", line.partition(";")[0]))
    }
    first = next(iter(lines.values()), [])
    if len(first) < 3 or not all(word.isdigit() for word in first[:2]):
        return None
    table = Table(path, [Column(name, "number", []) for name in FIELDS], notes, row_numbers=list(lines))
    for number, words in lines.items():
        # Words may follow as a remark. A sixth number would be a slip, such as a decimal comma.
        if len(words) < len(FIELDS) or any(exact(word) for word in words[5:6]):
            raise NetdbError(
                f"{path.name}:{number}: the line has {len(words)} values, not 5.",
                'Give A, B, C, the set and the penalty, such as "101 102 103 1 0.5". A comment starts with ";".',
            )
        for column, word in zip(table.columns, words, strict=False):
            if not (value := exact(word)):
                raise NetdbError(
                    f"{path.name}:{number}: {column.name} is {shown(word)}, which is not a number.",
                    "Give numbers only: a penalty is minutes, or -1 for a prohibition, and cannot be a function.",
                )
            column.values.append(value)
    return table
