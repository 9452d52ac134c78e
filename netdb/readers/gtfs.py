"""Reads a file of a GTFS feed a batch at a time, as the text that PostgreSQL's COPY takes."""

import csv
import json
from collections.abc import Iterator, Sequence
from itertools import compress, islice, repeat
from typing import NamedTuple, TextIO

from netdb.errors import NetdbError, some
from netdb.readers import limits
from netdb.readers.gtfs_fields import FIELDS, PACKED, Field
from netdb.readers.table import check_names, shown

MOST_FAULTS = 100_000
BATCH_CHARACTERS = 50_000
HEADER_WITHIN = 20  # lines
LONGEST_VALUE = 50  # lines that one quoted value may span
NULL = r"\N"
_ESCAPES = str.maketrans({"\\": "\\\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})


class Fault(NamedTuple):
    file: str
    line: int
    id: str | None
    problem: str


class _Cells(dict[str, str]):
    """Reads each distinct text of a column once. `bad` has those that are no value of the field."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.bad: set[str] = set()

    def read(self, cells: Sequence[str]) -> Sequence[str]:
        if self.field.plain:
            joined = "\n".join([*cells, ""])
            if self.field.plain.fullmatch(joined) and joined.count("\n") == len(cells):
                return cells
        return list(map(self.__getitem__, cells))

    def __missing__(self, cell: str) -> str:
        text = cell.strip()
        value = self.field.read(text) if text else None
        if value is None and (text or self.field.needed):
            self.bad.add(cell)
        if len(self) > 100_000:
            self.clear()
        self[cell] = result = NULL if value is None else str(value).translate(_ESCAPES)
        return result


def copy_columns(file: str) -> list[str]:
    """The columns of the rows that `read_rows` gives."""
    return ["line", *(field.name for field in FIELDS.get(file, ())), *([] if file in PACKED else ["other"])]


def read_rows(file: str, text: TextIO, faults: list[Fault]) -> Iterator[str]:
    """Batches of rows. A faulty row is added to `faults`, and left out if it lacks a value that it needs."""
    fields = FIELDS.get(file, [])
    found = _header(file, text, fields)
    if found is None:
        return
    line, separator, names = found
    columns = [(names.index(field.name) if field.name in names else None, _Cells(field)) for field in fields]
    others = [(i, name) for i, name in enumerate(names) if name not in {field.name for field in fields}]
    id_column = (columns[0][0] if columns else None) or 0

    def note(number: int, own: str, problem: str) -> None:
        faults.append(Fault(file, number, own.strip()[:100] or None, problem))
        if len(faults) > MOST_FAULTS:
            raise NetdbError(
                f"The feed has over {MOST_FAULTS:,} faulty rows, such as {file}:{number}: {problem}",
                "Ask the operator for a valid feed. Nothing was imported.",
            )

    while lines := text.readlines(BATCH_CHARACTERS):
        numbers, cells, broken = _split(lines, text, separator, line + 1, len(names))
        line += len(lines)
        for number, row, problem in broken:
            note(number, "".join(row[id_column : id_column + 1]), f"{problem} The row is left out.")
        if not numbers:
            continue
        values: list[Sequence[str]] = [list(map(str, numbers))]
        keep = [True] * len(numbers)
        for i, column in columns:
            values.append([NULL] * len(numbers) if i is None else column.read(cells[i]))
            if i is not None and column.bad and not column.bad.isdisjoint(cells[i]):
                for k in (k for k, cell in enumerate(cells[i]) if cell in column.bad):
                    note(numbers[k], cells[id_column][k], _problem(column.field, cells[i][k].strip()))
                    keep[k] = keep[k] and not column.field.needed
        if file not in PACKED:
            values.append([_as_json(others, row) for row in zip(*cells, strict=True)])
        yield "\n".join([*map("\t".join, compress(zip(*values, strict=True), keep)), ""])


def _problem(field: Field, text: str) -> str:
    cause = f"{field.name} is {shown(text)}, which is not {field.what}." if text else f"{field.name} is blank."
    return f"{cause} {'The row is left out.' if field.needed else 'It is read as blank.'}"


def _as_json(columns: list[tuple[int, str]], row: Sequence[str]) -> str:
    values = {name: text for i, name in columns if (text := row[i].strip())}
    return json.dumps(values, ensure_ascii=False).translate(_ESCAPES) if values else NULL


def _header(file: str, text: TextIO, fields: list[Field]) -> tuple[int, str, list[str]] | None:
    """The header's line, the separator and the names. None if the file is empty."""
    known, first = {field.name for field in fields}, None
    lacking = [field.name for field in fields if field.needed] or list(known)
    for number, line in enumerate(islice(iter(text.readline, ""), HEADER_WITHIN), 1):
        separator = max(",;\t|", key=line.count)
        cells = next(csv.reader([line[:100_000].lstrip("\ufeff")], delimiter=separator, skipinitialspace=True), [])
        names = [cell.strip().lower() for cell in cells]
        if not any(names):
            continue
        first = first or (number, names)
        if known and known.isdisjoint(names):
            continue  # a title
        names = [name or f"column {i}" for i, name in enumerate(names, 1)]
        limits.COLUMNS.check(f"{file}:{number}", len(names))
        if not known:  # Nothing rests on such a file, so its faults stop nothing.
            names = [name if names.index(name) == i else f"{name} {i + 1}" for i, name in enumerate(names)]
        check_names(f"{file}:{number}", names)
        if missing := [field.name for field in fields if field.needed and field.name not in names]:
            first, lacking = (number, names), missing
            break
        return number, separator, names
    if first is None:
        return None
    raise NetdbError(
        f"{file}:{first[0]}: the header lacks {some(sorted(lacking))}. It has {some(list(map(shown, first[1])))}.",
        "Give the columns the names that the GTFS specification does. Nothing was imported.",
    )


def _split(
    lines: list[str], text: TextIO, separator: str, first: int, width: int
) -> tuple[Sequence[int], Sequence[Sequence[str]], list[tuple[int, list[str], str]]]:
    """The rows' line numbers, the columns, and the rows that cannot be split. A value that goes on extends `lines`."""
    block, empty = "".join(lines), separator * (width - 1) + "\n"
    if '"' not in block and empty not in lines and set(map(str.count, lines, repeat(separator))) == {width - 1}:
        cells = block.removesuffix("\n").replace("\n", separator).split(separator)
        return range(first, first + len(lines)), [cells[i::width] for i in range(width)], []
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
        if len(rows) == len(lines) and set(map(len, rows)) == {width} and all(map(any, rows)):
            return range(first, first + len(rows)), list(zip(*rows, strict=True)), []
    except csv.Error:
        pass
    numbers, rows, broken, i = [], [], [], 0
    while i < len(lines):
        number, (row, span) = first + i, _row_at(lines, i, text, separator, width)
        i += span or 1
        if not span:
            broken.append((number, row, "A quoted value is not closed, or is too long."))
        elif any(cell.strip() for cell in row[width:]):
            broken.append((number, row, f"It has {len(row)} values, and the header {width}."))
        elif any(cell.strip(" \x1a") for cell in row):
            numbers.append(number)
            rows.append((row + [""] * width)[:width])  # some programs leave out the last commas
    return numbers, list(zip(*rows, strict=True)), broken


def _row_at(lines: list[str], i: int, text: TextIO, separator: str, width: int) -> tuple[list[str], int]:
    """A row and the number of lines that it takes, or 0. An open quote must not swallow the rows that follow."""
    try:
        (row,) = csv.reader([lines[i].rstrip("\n") + "\n"], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        return lines[i].split(separator), 0
    if not row or not row[-1].endswith("\n"):
        return row, 1
    lines.extend(islice(iter(text.readline, ""), max(0, i + LONGEST_VALUE - len(lines))))
    reader = csv.reader(lines[i : i + LONGEST_VALUE], delimiter=separator, skipinitialspace=True, strict=True)
    try:
        whole = next(reader)
    except csv.Error:
        return row, 0
    return (whole, reader.line_num) if len(whole) == width else (row, 0)
