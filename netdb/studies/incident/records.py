"""Rows of numbers in XXEXQ's files: in their Fortran columns, or set apart as a spreadsheet saves them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers import limits
from netdb.readers.numbers import reads_both_ways
from netdb.readers.table import shown
from netdb.readers.text import read_text

NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2}(?!\w))?"
_NUMBER = re.compile(NUMBER, re.ASCII)
SEPARATORS = (r"\s+", r"\s*,\s*", r"\s*;\s*", r"\s*\|\s*")
_DECIMAL_COMMA = re.compile(r'(?:^|(?<=[;|\t"]))(\d+),(\d+)(?=[;|\t"]|$)', re.ASCII)


@dataclass(frozen=True)
class Field:
    """Columns count from 1."""

    name: str
    first: int
    last: int
    least: float
    most: float
    whole: bool = False

    def fault(self, text: str) -> str | None:
        if not _NUMBER.fullmatch(text):
            return f"{self.name} (columns {self.first}-{self.last}) is {shown(text) if text else 'blank'}"
        if not self.least <= float(text) <= self.most or (self.whole and not float(text).is_integer()):
            kind = "a whole number" if self.whole else "a number"
            return f"{self.name} is {text}, and must be {kind} from {self.least:,.10g} to {self.most:,.10g}"
        return None


@dataclass(frozen=True)
class Layout:
    what: str
    fields: Sequence[Field]
    worded: bool = False
    """Any text may follow the last number, with no blank between."""


@dataclass(frozen=True)
class Record:
    place: str
    texts: Sequence[str]
    rest: str
    in_columns: bool

    @property
    def numbers(self) -> list[float]:
        return [float(text) for text in self.texts]


@dataclass(frozen=True)
class Line:
    place: str
    text: str

    def read(self, layout: Layout) -> Record:
        """A row that has slipped is read by its blanks. One that makes sense both ways, and differently, is refused."""
        fixed = self._by_columns(layout)
        if self.text.split() == fixed.texts and not _fault(fixed, layout):
            return fixed
        free = self._by_separators(layout)
        sound = [record for record in (fixed, free) if record and not _fault(record, layout)]
        if len(sound) == 2 and sound[0].numbers != sound[1].numbers:
            if sound[0].rest[:1].isdigit():  # its last number runs on past its columns
                return sound[1]
            raise NetdbError(
                f"{self.place}: by its columns the row reads {', '.join(sound[0].texts)}, "
                f"and by its blanks {', '.join(sound[1].texts)}.",
                _layout_fix(layout),
            )
        if sound and not _trails(sound[0], layout):
            return sound[0]
        if len(sound) == 2 and not _trails(sound[1], layout):
            return sound[1]
        given = len(list(takewhile(_NUMBER.fullmatch, re.split(r"[\s,;]+", self.text.strip()))))
        if not free and given < len(layout.fields) and any(" " in text for text in fixed.texts[:given]):
            raise NetdbError(
                f"{self.place}: the row starts with {given} numbers, and needs {len(layout.fields)}.",
                _layout_fix(layout),
            )
        fault = _fault(free or fixed, layout) or f"{shown((free or fixed).rest.strip())} follows the last field"
        raise NetdbError(f"{self.place}: {fault}.", _layout_fix(layout))

    def fits(self, layout: Layout) -> bool:
        try:
            self.read(layout)
        except NetdbError:
            return False
        return True

    def _by_columns(self, layout: Layout) -> Record:
        texts = [self.text[field.first - 1 : field.last].strip() for field in layout.fields]
        return Record(self.place, texts, self.text[layout.fields[-1].last :], True)

    def _by_separators(self, layout: Layout) -> Record | None:
        for separator in SEPARATORS:
            numbers = separator.join([f'"?({NUMBER})"?'] * len(layout.fields))
            if found := re.match(rf"\s*{numbers}(.*)", self.text, re.ASCII):
                if ";" in separator and (doubtful := next(filter(reads_both_ways, found.groups()[:-1]), None)):
                    raise NetdbError(
                        f"{self.place}: between semicolons, the point of {doubtful} may mark thousands.",
                        "Save the file with no thousands marks, and with blanks between its fields.",
                    )
                return Record(self.place, found.groups()[:-1], found.groups()[-1], False)
        return None


def read_lines(path: Path, notes: list[str]) -> list[Line]:
    """Without blank rows, or the column ruler that the report prints above its examples."""
    text, guessed = read_text(path)
    notes += [note.replace("; --encoding sets it", "") for note in guessed]
    rows = enumerate(text.replace("\u00a0", " ").split("\n"), 1)
    lines = [_line(f"{path.name}:{number}", row.rstrip()) for number, row in rows if re.search(r'[^\s,;|"]', row)]
    ruler = next((at for at, line in enumerate(lines[:3]) if line.text.lstrip().startswith("1234567890" * 2)), -1)
    lines = lines[ruler + 1 :]
    while lines and _is_heading(lines[0].text):
        notes.append(f"{lines.pop(0).place}: the row was taken for a heading, and passed over.")
    if not lines:
        raise NetdbError(f"{path.name}: the file has no rows of numbers.", "Copy it again.")
    return lines


def note_shifts(records: Sequence[Record], notes: list[str]) -> None:
    if shifted := [record.place for record in records if not record.in_columns]:
        notes.append(
            f"{shifted[0]}: the fields are not in XXEXQ's columns, so they were read in their order. "
            f"Such rows: {len(shifted):,} of {len(records):,}."
        )


def _line(place: str, text: str) -> Line:
    """Between semicolons, bars or tabs, and inside quotes, a comma is a decimal mark."""

    def with_point(found: re.Match[str]) -> str:
        if reads_both_ways(found[0]):
            raise NetdbError(
                f"{place}: the comma of {found[0]} may mark thousands.",
                "Save the file with decimal points and no thousands marks.",
            )
        return f"{found[1]}.{found[2]}"

    limits.CARD.check(place, len(text))
    return Line(place, _DECIMAL_COMMA.sub(with_point, text) if re.search(r'[;|\t"]', text) else text)


def _is_heading(text: str) -> bool:
    """A row with a slip in its first field still has numbers after it."""
    words = re.findall(r'[^\s,;|"]+', text) or [""]
    has_numbers = _NUMBER.match(words[0]) or _NUMBER.fullmatch(words[-1]) or sum(map(str.isdecimal, words)) > 1
    return words[0].startswith(("#", "*", "!")) or not has_numbers


def _fault(record: Record, layout: Layout) -> str | None:
    return next(filter(None, map(Field.fault, layout.fields, record.texts)), None)


def _trails(record: Record, layout: Layout) -> bool:
    """Whether something follows that may be a number, or the rest of one. A remark in words may follow any row."""
    if layout.worded:
        return not record.in_columns and re.match(r"\.\d", record.rest) is not None
    return re.fullmatch(r"[\s,;|]*|[\s,;|]+(?:[^\W\d]{2}|[#*!(]).*", record.rest) is None


def _layout_fix(layout: Layout) -> str:
    columns = ", ".join(f"{field.name} ({field.first}-{field.last})" for field in layout.fields)
    return f"{layout.what} has {columns}. Put them in those columns, or put blanks between them."
