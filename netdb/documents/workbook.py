"""A document as an Excel workbook: a sheet of contents, then a sheet for each table, with its numbers unrounded."""

import io
import math
import re
import textwrap
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from netdb.documents.model import Cell, Column, Document, Table, visible
from netdb.errors import NetdbError

HEADINGS = 3
"""The row of a table's headings."""
LONGEST_NAME, LONGEST_TEXT, WIDEST = 31, 32_767, 60
TITLE, BOLD = Font(name="Calibri", size=14, bold=True), Font(name="Calibri", size=11, bold=True)
LINK = Font(name="Calibri", size=11, color="0B5C8E", underline="single")
SHADE, RULED = PatternFill("solid", fgColor="E4ECF2"), Border(top=Side("thin"))


def as_workbook(document: Document) -> bytes:
    book = Workbook()
    book.properties.title, book.properties.creator = visible(document.title), "netdb"
    contents = book.worksheets[0]
    contents.title, contents.column_dimensions["A"].width = "Contents", 110
    _put(contents, 1, 1, document.title).font = TITLE
    _put(contents, 2, 1, document.subtitle)
    _put(contents, 3, 1, document.source)
    for section in document.sections:
        _put(contents, contents.max_row + 2, 1, section.title).font = BOLD
        for part in section.parts:
            if isinstance(part, str):
                _write_out(contents, contents.max_row + 1, part)
            elif isinstance(part, Table):
                sheet = book.create_sheet(_sheet_name(part.sheet or part.title, book.sheetnames))
                _fill(sheet, part)
                entry = _put(contents, contents.max_row + 1, 1, part.title)
                entry.hyperlink = Hyperlink(ref=entry.coordinate, location=f"{quote_sheetname(sheet.title)}!A1")
                entry.font = LINK
    _fit_to_paper(contents)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def _fill(sheet: Worksheet, table: Table) -> None:
    _put(sheet, 1, 1, table.title).font = TITLE
    rows = [*table.rows, *([table.total] if table.total else [])]
    for place, column in enumerate(table.columns, 1):
        heading = _put(sheet, HEADINGS, place, column.heading)
        heading.font, heading.fill = BOLD, SHADE
        side = Alignment(horizontal="left" if column.decimals is None else "right")
        heading.alignment, pattern = side, _number_format(column)
        for number, row in enumerate(rows, HEADINGS + 1):
            cell = _put(sheet, number, place, row[place - 1])
            if isinstance(row[place - 1], str) == (column.decimals is not None):
                cell.alignment = side
            if column.decimals is not None:
                cell.number_format = pattern
            if row is table.total:
                cell.font, cell.border = BOLD, RULED
        longest = max([len(column.heading), *(len(column.show(row[place - 1])) for row in rows)])
        sheet.column_dimensions[get_column_letter(place)].width = min(1.1 * longest + 3, WIDEST)
    _write_out(sheet, HEADINGS + len(rows) + 2, table.note)
    sheet.freeze_panes = f"A{HEADINGS + 1}"
    sheet.print_title_rows = f"{HEADINGS}:{HEADINGS}"
    _fit_to_paper(sheet)


def _write_out(sheet: Worksheet, row: int, paragraph: str) -> None:
    """A line a row, since one long cell would shrink the printed sheet to its width."""
    for number, line in enumerate(textwrap.wrap(visible(paragraph), 100), row):
        _put(sheet, number, 1, line)


def _put(sheet: Worksheet, row: int, column: int, value: Cell) -> SheetCell:
    cell = sheet.cell(row, column)
    assert isinstance(cell, SheetCell)  # none is merged
    if isinstance(value, str):
        # Excel reads _x0041_ as the letter A, unless its first mark is itself spelled so.
        text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", visible(value))
        if len(text) > LONGEST_TEXT:
            raise NetdbError(
                f'"{text[:40]}…" has {len(text):,} characters, and a workbook\'s cell holds {LONGEST_TEXT:,}.',
                "Shorten it, or write HTML or CSV.",
            )
        cell.value = text
        cell.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
        if text.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # and it stays text when someone edits it
    elif value is not None and math.isfinite(value):
        cell.value = value
    return cell


def _number_format(column: Column) -> str:
    digits = "#,##0" + ("." + "0" * column.decimals if column.decimals else "")
    return f"+{digits};-{digits};{digits}" if column.signed else digits


def _sheet_name(wish: str, taken: Sequence[str]) -> str:
    """Excel bars some characters and the name History, and ignores letter case."""
    stem = " ".join(re.sub(r"[\\/?*\[\]:'_]|[^\x00-\uffff]", " ", visible(wish)).split()) or "Table"
    name, number = stem[:LONGEST_NAME].rstrip(), 1
    while name.lower() in ("history", *map(str.lower, taken)):
        number += 1
        name = f"{stem[: LONGEST_NAME - len(str(number)) - 1]} {number}"
    return name


def _fit_to_paper(sheet: Worksheet) -> None:
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToPage = True
