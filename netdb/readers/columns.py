"""Decides which columns hold numbers, and with which decimal mark. Each distinct cell is looked at once."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import cast

from netdb.errors import NetdbError
from netdb.readers import numbers
from netdb.readers.table import Column, Table, shown

Cell = str | int | float | None
"""Only a workbook gives int and float, and those do not depend on a decimal mark."""

_MISSING = frozenset({"NA", "N/A", "#N/A", "NULL", "<NULL>", "NAN", "NONE", "\\N"})
_FEW = 3
_AS_TEXT = "was read as text"
_MARK_NAMES = {".": "point", ",": "comma"}
_DECIMAL_FIX = (
    "Write the numbers with a decimal point and no separators, "
    'or tell an import the decimal mark: --decimal "." or --decimal ",".'
)


@dataclass
class _Draft:
    name: str
    cells: Sequence[Cell]
    required: bool
    distinct: Collection[Cell] = field(init=False)
    texts: list[str] = field(init=False)
    plain: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each decimal mark under which every cell is plainly a number, those numbers."""
    proofs: dict[str, str] = field(default_factory=dict)
    """For each decimal mark that some cell needs, the first such cell."""

    def __post_init__(self) -> None:
        self.distinct = dict.fromkeys(self.cells)
        self.texts = [cell for cell in self.distinct if isinstance(cell, str) and cell.strip()]
        joined = "".join(self.texts)
        marks = [mark for mark in ".," if mark in joined]
        if not self.required:
            for mark in marks or ["."]:
                if (found := _all_plain(self.texts, mark)) is not None:
                    self.plain[mark] = found
        if marks and (self.required or self.plain):
            # A column with one kind of mark is settled by its first proof; a cell that disagrees is refused later.
            for text in self.texts:
                if proven := numbers.proven_mark(text):
                    self.proofs.setdefault(proven, text)
                    if len(marks) == 1:
                        break


def type_columns(
    table: Table, named_cells: Sequence[tuple[str, Sequence[Cell]]], numeric: Collection[str]
) -> list[Column]:
    """Columns from cells of no declared type. `table` gives the places of rows, and takes the notes and the mark."""
    required = {name.casefold() for name in numeric}
    drafts = [_Draft(name, cells, name.casefold() in required) for name, cells in named_cells]
    known = table.mark
    known.proven = known.proven or _file_mark(drafts, known.separator)
    columns = []
    with_commas = []
    for draft in drafts:
        mark = known.stated or _column_mark(table, draft)
        column = _required(table, draft, mark) if draft.required else _optional(draft, mark)
        if mark == "," and column.kind == "number" and any("," in text or "." in text for text in draft.texts):
            with_commas.append(draft.name)
        if column.kind == "text":
            _note_near_miss(table, draft, mark)
        columns.append(column)
    if with_commas and not known.stated:
        if known.doubt:
            raise known.doubt
        table.notes.append(
            f"{table.path.name}: the decimal mark of {', '.join(with_commas)} was taken to be a comma; "
            "--decimal sets it."
        )
    return columns


def require_numbers(table: Table, numeric: Collection[str]) -> None:
    """Converts the columns that were read as text but that must hold numbers."""
    required = {name.casefold() for name in numeric}
    texts = [column for column in table.columns if column.kind == "text" and column.name.casefold() in required]
    typed = type_columns(table, [(column.name, column.values) for column in texts], numeric)
    for column, converted in zip(texts, typed, strict=True):
        column.kind, column.values = "number", converted.values
        table.notes[:] = [note for note in table.notes if f": column {column.name} {_AS_TEXT}" not in note]


def _all_plain(texts: list[str], mark: str) -> dict[str, str] | None:
    found = {}
    for text in texts:
        if (number := numbers.plain(text, mark)) is None:
            return None
        found[text] = number
    return found


def _file_mark(drafts: list[_Draft], separator: str | None) -> str | None:
    """The one mark that the file's numbers prove, if they agree."""
    if len(proven := {mark for draft in drafts if draft.required for mark in draft.proofs}) == 1:
        return proven.pop()
    others = {mark for draft in drafts for mark in draft.proofs}
    if not proven and (separator in (",", None) or "." in others):
        others.discard(",")  # Here "1,5" is more likely a list than a number.
    return others.pop() if len(others) == 1 else None


def _column_mark(table: Table, draft: _Draft) -> str:
    file_mark, separator = table.mark.proven, table.mark.separator
    if draft.required and len(draft.proofs) == 2:
        point, comma = draft.proofs["."], draft.proofs[","]
        raise NetdbError(
            f"{_place(table, draft, comma)}: column {draft.name} has {shown(comma)}, with a decimal comma, "
            f"but {_place(table, draft, point)} has {shown(point)}, with a decimal point.",
            "Write every number in the column with the same decimal mark.",
        )
    if draft.proofs and (draft.required or "." in draft.proofs):
        return next(iter(draft.proofs))
    if file_mark:
        return file_mark
    if draft.proofs or not (draft.required or draft.plain):
        return "."

    doubtful = [text for text in draft.texts if numbers.reads_both_ways(text)]
    # Semicolons are what Excel writes where the decimal mark is a comma, so nothing can be assumed there.
    for text in doubtful:
        if separator == ";" or (draft.required and "," in text):
            raise _ambiguous(table, draft, text)
    if doubtful and "." in doubtful[0]:
        table.mark.doubt = table.mark.doubt or _ambiguous(table, draft, doubtful[0])
    if doubtful and separator != "," and "." in doubtful[0]:
        table.notes.append(
            f"{_place(table, draft, doubtful[0])}: the point in {shown(doubtful[0])} (column {draft.name}) "
            "was taken to be a decimal point; --decimal sets it."
        )
    return "."


def _ambiguous(table: Table, draft: _Draft, text: str) -> NetdbError:
    return NetdbError(
        f"{_place(table, draft, text)}: column {draft.name} has {shown(text)}, which could be "
        f"{numbers.lenient(text, '.')} or {numbers.lenient(text, ',')}.",
        _DECIMAL_FIX,
    )


def _required(table: Table, draft: _Draft, mark: str) -> Column:
    found: dict[str, str] = {}
    missing = []
    for text in draft.texts:
        if (number := numbers.lenient(text, mark)) is not None:
            found[text] = number
        elif text.strip().upper() in _MISSING:
            missing.append(text)
        else:
            cause, fix = "", "Give a number with no units, or leave the cell empty."
            if numbers.proven_mark(text):
                cause = f" when the decimal mark is a {_MARK_NAMES[mark]}"
                fix = "Write every number in the column with the same decimal mark, and check --decimal."
            raise NetdbError(
                f"{_place(table, draft, text)}: column {draft.name} has {shown(text)}, which is not a number{cause}.",
                fix,
            )
    if missing:
        count = sum(map(draft.cells.count, missing))
        table.notes.append(
            f"{_place(table, draft, missing[0])}: {shown(missing[0])} in column {draft.name} was read as empty "
            f"({count:,} in all)."
        )
    return Column(draft.name, "number", _values(draft, found))


def _optional(draft: _Draft, mark: str) -> Column:
    found = draft.plain.get(mark)
    if found is None and "." in draft.plain and not any("." in text for text in draft.texts):
        found = draft.plain["."]  # Whole numbers suit either mark.
    if found or (found is not None and any(isinstance(cell, int | float) for cell in draft.distinct)):
        return Column(draft.name, "number", _values(draft, found))
    kept = {cell: cell for cell in draft.distinct if isinstance(cell, str) and cell}
    return Column(draft.name, "text", _values(draft, kept))


def _note_near_miss(table: Table, draft: _Draft, mark: str) -> None:
    """Says why a column is text when a user would take it for numbers."""
    if draft.texts and draft.plain:
        table.notes.append(
            f"{table.path.name}: column {draft.name} {_AS_TEXT}, because the decimal mark was taken to be a "
            f"{_MARK_NAMES[mark]}; --decimal sets it."
        )
        return
    if all(numbers.lenient(text, mark) for text in draft.texts) and (
        grouped := next((text for text in draft.texts if numbers.is_grouped(text, mark)), None)
    ):
        _note_text(table, draft, grouped)
        return
    odd = []
    for text in draft.texts:
        if numbers.plain(text, mark) is None:
            odd.append(text)
            if len(odd) > _FEW:
                return
    # Codes and padded text look like numbers but are meant as text.
    odd = [text for text in odd if "," in text or numbers.exact(text.strip()) is None]
    if odd and sum(map(draft.cells.count, odd)) * 2 < len(draft.cells) - sum(map(draft.cells.count, ("", None))):
        _note_text(table, draft, odd[0])


def _note_text(table: Table, draft: _Draft, cell: str) -> None:
    table.notes.append(
        f"{_place(table, draft, cell)}: column {draft.name} {_AS_TEXT}, not numbers, because it has {shown(cell)}."
    )


def _values(draft: _Draft, converted: dict[str, str]) -> list[str | None]:
    if len(converted) == len(draft.distinct) and list(converted) == list(converted.values()):
        return cast(list[str | None], draft.cells)  # Most columns need no change.
    lookup: dict[object, str] = dict(converted.items())
    lookup.update((cell, numbers.from_float(cell)) for cell in draft.distinct if isinstance(cell, int | float))
    return list(map(lookup.get, draft.cells))


def _place(table: Table, draft: _Draft, cell: str) -> str:
    return table.place(draft.cells.index(cell))
