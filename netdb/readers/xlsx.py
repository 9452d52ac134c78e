"""Excel workbooks. Cells are read as stored, not as formatted."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from netdb.errors import NetdbError
from netdb.readers import headings
from netdb.readers.columns import Cell, type_columns
from netdb.readers.layers import choose_layer
from netdb.readers.table import DecimalMark, Table
from netdb.readers.text import MOST_UNPACKED_BYTES, empty_file, read_bytes

MOST_ROWS = 1_048_576  # Excel's
MOST_CELLS = 50_000_000

_ESCAPED_CONTROL = re.compile("_x00(0[1-9A-F]|1[0-9A-F])_")


def read_xlsx(
    path: Path, expect: Collection[str], numeric: Collection[str], decimal: str | None, layer: str | None
) -> Table:
    data = read_bytes(path)
    if not data:
        raise empty_file(path)
    notes: list[str] = []
    with _refusing_damage(path.name):
        sheets = _open(path.name, data, results=False)
        # A hidden sheet is not what the user sees, so it is read only when named or alone.
        visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        names = visible if visible and layer is None else list(sheets)
        name = choose_layer(path.name, "sheet", names, layer, lambda name: _score(sheets[name], expect), notes)
        prefix = f"{path.name}:" if len(sheets) == 1 else f"{path.name}[{name}]:"
        rows = _rows(path.name, data, sheets[name], prefix)

    if not any(map(headings.filled, rows)):
        raise NetdbError(f'{path.name}: sheet "{name}" is empty.', "Fill it in, or choose another with --layer.")
    header = headings.find_header(rows, expect)
    if header is None:
        raise headings.no_header(prefix[:-1], expect)
    # A sheet does not store the empty cells at the end of a row.
    width = len(rows[header])
    _check_size(prefix, len(rows), width * sum(map(bool, rows)))
    rows = [row and row + [None] * (width - len(row)) for row in rows]
    named_cells, kept = headings.split_columns(prefix, rows, range(1, len(rows) + 1), header, notes)
    table = Table(path, [], notes, row_numbers=kept, place_prefix=prefix, mark=DecimalMark(decimal))
    table.columns = type_columns(table, named_cells, numeric)
    return table


def sheet_names(path: Path) -> list[str]:
    with _refusing_damage(path.name):
        return list(_open(path.name, read_bytes(path), results=False))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions, which are not read.
            yield
    except NetdbError:
        raise
    except Exception as error:  # openpyxl lets out whatever its zip and XML parsers raise.
        raise NetdbError(
            f"{name}: the file is damaged, has a password or is not an .xlsx workbook.",
            "Open it in Excel, and save it as an Excel Workbook (.xlsx) with no password, or as CSV.",
        ) from error


def _open(name: str, data: bytes, results: bool) -> dict[str, Any]:
    """The sheets by name, with either the formulas or their saved results."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise NetdbError(
                f"{name}: the workbook unpacks to more than {MOST_UNPACKED_BYTES:,} bytes.", "Save the sheet as CSV."
            )
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # Some programs state a size that would cut off rows.
    return sheets


def _score(sheet: Any, expect: Collection[str]) -> int:
    rows = [row for row in sheet.iter_rows(max_row=headings.SEARCHED_ROWS, values_only=True) if headings.filled(row)]
    return max((headings.matches(row, expect) for row in rows), default=-1)


def _rows(name: str, data: bytes, sheet: Any, prefix: str) -> list[list[Cell]]:
    rows = []
    formulas: dict[int, list[int]] = {}
    cells = 0
    for index, row in enumerate(sheet.iter_rows()):
        _check_size(prefix, index + 1, cells := cells + len(row))
        # Formatting alone can carry a row to the sheet's last column.
        held = [column for column, cell in enumerate(row) if cell.value is not None]
        rows.append([_cell(cell.value) for cell in row[: held[-1] + 1]] if held else [])
        if found := [column for column in held if row[column].data_type == "f"]:
            formulas[index] = found
    if not formulas:
        return rows

    for index, row in enumerate(_open(name, data, results=True)[sheet.title].iter_rows()):
        for column in formulas.get(index, ()):
            cell = row[column]
            if cell.value is None and cell.data_type != "str":  # A formula that gives "" is saved as empty text.
                raise NetdbError(
                    f"{prefix}{index + 1}: cell {cell.coordinate} has a formula with no saved result.",
                    "Open the workbook in Excel or LibreOffice and save it, so that the formulas are worked out.",
                )
            rows[index][column] = _cell(cell.value)
    return rows


def _check_size(prefix: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise NetdbError(
            f"{prefix}{rows}: the sheet has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells, empty ones included.",
            "Copy the table alone to a new workbook, or save it as CSV.",
        )


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return "T" if value else "F"
    if isinstance(value, str):
        if "_x00" in value:  # Excel saves a carriage return as _x000D_.
            value = _ESCAPED_CONTROL.sub(lambda match: chr(int(match[1], 16)), value)
        return value.replace("\r\n", "\n")
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, datetime.datetime | datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
