"""CSV and other text with a separator between cells."""

import csv
import io
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers import headings
from netdb.readers.columns import type_columns
from netdb.readers.table import DecimalMark, Table
from netdb.readers.text import read_text

MOST_LINES = 50_000_000
MOST_CELLS = 250_000_000

_SEPARATORS = ",;\t|"
_SEP_ROW = re.compile(r'"?sep=([^\n"])"?[,;\t| ]*(?=\n|\Z)', re.IGNORECASE)


def read_delimited(
    path: Path, expect: Collection[str], numeric: Collection[str], encoding: str | None, decimal: str | None
) -> Table:
    text, notes = read_text(path, encoding)
    # The default limit is shorter than the WKT of a county.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    separators = _SEPARATORS
    if stated := _SEP_ROW.match(text):
        separators, text = stated[1], text[stated.end() :]

    samples = {separator: _sample(text, separator) for separator in separators}
    separator = max(separators, key=lambda separator: _fit(samples[separator], expect))
    if text.count("\n") > MOST_LINES or text.count(separator) > MOST_CELLS:
        raise NetdbError(
            f"{path.name}: the file has more than {MOST_LINES:,} lines or {MOST_CELLS:,} cells.",
            "Check that it is the right file. Save trip tables of this size as OMX.",
        )
    spaced = _is_spaced(samples[separator], expect)
    if spaced:
        notes.append(f"{path.name}: blanks follow the separators, and were not taken as part of the values.")

    rows, row_numbers = _rows(path.name, text, separator, spaced)
    header = headings.find_header(rows, expect)
    if header is None:
        raise headings.no_header(path.name, expect)
    named_cells, kept = headings.split_columns(f"{path.name}:", rows, row_numbers, header, notes)
    table = Table(path, [], notes, row_numbers=kept, mark=DecimalMark(decimal, separator))
    table.columns = type_columns(table, named_cells, numeric)
    return table


def _sample(text: str, separator: str) -> list[list[str]]:
    return list(islice(csv.reader(io.StringIO(text[:200_000]), delimiter=separator), 2 * headings.SEARCHED_ROWS))


def _fit(rows: list[list[str]], expect: Collection[str]) -> tuple[int, bool, float, int]:
    """How well a separator explains the first rows. Higher is better."""
    header = headings.find_header(rows, expect)
    if header is None:
        return -1, False, 0, 0
    names = [cell.strip(' "') for cell in rows[header]]
    if len(names) == 1 and not headings.matches(names, expect) and any(mark in names[0] for mark in _SEPARATORS):
        return -2, False, 0, 0  # The wrong separator makes any row look like one name.
    others = [row for index, row in enumerate(rows) if index != header and headings.filled(row)]
    even = sum(len(row) == len(names) for row in others) / len(others) if others else 1
    return headings.matches(names, expect), len(names) > 1, even, len(names)


def _is_spaced(rows: list[list[str]], expect: Collection[str]) -> bool:
    """True of a file typed as "A, B, NAME", with a blank after every separator."""
    header = headings.find_header(rows, expect)
    if header is None or len(rows[header]) < 2:
        return False
    names, *body = ([cell.startswith(" ") for cell in row[1:] if cell] for row in rows[header:])
    return all(names) and sum(map(sum, body)) * 2 > sum(map(len, body))


def _rows(name: str, text: str, separator: str, spaced: bool) -> tuple[list[tuple[str, ...]], list[int]]:
    """Every row, and the line on which it starts."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=spaced, strict=True)
    rows = []
    starts = [1]
    try:
        for row in reader:
            rows.append(tuple(row))  # The garbage collector stops visiting tuples of text.
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise NetdbError(
            f"{name}:{starts[-1]}: a quoted value is not closed, or has text after its closing quote.",
            'Put the whole value in quotes, and write a quote inside it twice ("").',
        ) from None
    return rows, starts[:-1]
