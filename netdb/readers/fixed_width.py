"""Text files whose fields stand in fixed columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers import limits
from netdb.readers.numbers import exact
from netdb.readers.table import Column, Table, shown
from netdb.readers.text import decode, read_bytes

_WHOLE = re.compile(r"[+-]?\d+", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d+\.\d*|\.\d+)", re.ASCII)
_ALIGN = "Check that the row's fields stand in their columns, and that the file is of this format."


@dataclass(frozen=True)
class Field:
    """Columns count from 1. `decimals` is None for text. With `read_to`, the value may stand anywhere up to there."""

    name: str
    first: int
    last: int
    decimals: int | None = 0
    read_to: int | None = None

    @property
    def end(self) -> int:
        return self.read_to or self.last

    def __str__(self) -> str:
        columns = f"column {self.first}" if self.first == self.end else f"columns {self.first}-{self.end}"
        return f"{self.name.upper()} ({columns})"


def read_fixed_width(path: Path, fields: Sequence[Field], encoding: str | None = None) -> Table:
    """A column for each field. Blank rows, and comment rows that start with a semicolon, are passed over."""
    text, notes = decode(path.name, read_bytes(path), encoding)
    limits.ROWS.check(path.name, text.count("\n"))
    numbered = [
        (number, row)
        for number, row in enumerate(text.replace("\u00a0", " ").split("\n"), 1)
        if row.strip() and not row.lstrip().startswith(";")
    ]
    table = Table(path, [], notes, row_numbers=[number for number, _ in numbered])
    width = max(field.end for field in fields)
    rows = [row.rstrip().ljust(width) for _, row in numbered]
    for index, row in enumerate(rows):
        if "\t" in row:
            raise NetdbError(
                f"{table.place(index)}: the row has a tab, so its columns cannot be counted.", "Replace tabs by blanks."
            )
    table.columns = [_column(table, rows, field) for field in fields]
    _check_gaps(table, rows, fields)
    return table


def _column(table: Table, rows: list[str], field: Field) -> Column:
    cells = [row[field.first - 1 : field.end] for row in rows]
    if field.decimals is None:
        return Column(field.name.upper(), "text", [cell.rstrip() or None for cell in cells])
    numbers: dict[str, str | None] = {}
    implied = None
    for cell in dict.fromkeys(cells):
        digits = cell.strip()
        if not digits or _DECIMAL.fullmatch(digits):
            numbers[cell] = exact(digits)
        elif not _WHOLE.fullmatch(digits):
            raise NetdbError(
                f"{table.place(cells.index(cell))}: {field} is {shown(cell)}, which is not a number.", _ALIGN
            )
        elif cell.endswith(" ") and not field.read_to:
            # Fortran may read the blanks as zeros, and a row that has slipped looks just the same.
            raise NetdbError(
                f"{table.place(cells.index(cell))}: {field} is {shown(cell)}, which stops short of its last column.",
                _ALIGN,
            )
        else:
            numbers[cell] = format(Decimal(digits).scaleb(-field.decimals), "f")
            implied = implied or (cell if field.decimals and int(digits) else None)
    if implied:
        table.notes.append(
            f"{table.place(cells.index(implied))}: {field} has no decimal point, so {implied.strip()} is read as "
            f"{numbers[implied]}, as Fortran does. So is any other such value."
        )
    return Column(field.name.upper(), "number", [numbers[cell] for cell in cells])


def _check_gaps(table: Table, rows: list[str], fields: Sequence[Field]) -> None:
    """A value that runs over its field's edge is refused. Other text between the fields is left out, with a note."""
    ordered = sorted(fields, key=lambda field: field.first)
    for before, after in zip([None, *ordered], [*ordered, None], strict=True):
        start, stop = before.end if before else 0, after.first - 1 if after else None
        filled = [index for index, row in enumerate(rows) if row[start:stop].strip()]
        for index in filled:
            for field, edge in ((before, start), (after, stop)):
                if field and edge and " " not in rows[index][edge - 1 : edge + 1]:
                    raise NetdbError(f"{table.place(index)}: a value runs over the edge of {field}.", _ALIGN)
        if filled:
            columns = f"columns {start + 1}-{stop}" if stop else f"the columns after {start}"
            table.notes.append(
                f"{table.place(filled[0])}: {columns} are in no field, so {shown(rows[filled[0]][start:stop].strip())} "
                f"is left out. Rows with text there: {len(filled):,}."
            )
