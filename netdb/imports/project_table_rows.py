"""Reads an agency's table of projects. A cell that cannot be read spoils its row, not the file."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from netdb.errors import NetdbError, some
from netdb.readers.table import Column, Table, bare_name, shown
from netdb.readers.tables import read_table

YEARS = range(1900, 2100)
MOST_LANES = 30

# For each of netdb's names, the headings that can only mean it, and then those that do where there is no better.
_HEADINGS = {
    "id": (("Project ID", "ProjID", "Project Code"), ("ID", "Project", "Project Number", "Project No")),
    "year": (
        ("Completion Date or Status", "Completion Date", "Completion Year", "Opening Year", "Open Year", "Year Open"),
        ("Year", "NetYear", "Network Year", "Completion", "Opens"),
    ),
    "lanes": (("Lanes To", "To Lanes", "Lanes After", "Proposed Lanes"), ("Lanes", "Number of Lanes", "Total Lanes")),
    "ftype": (
        ("Facility Type To", "To Facility Type", "Facility Type After", "Proposed Facility Type", "FType To"),
        ("Facility Type", "FType"),
    ),
    "lanes_from": (("Lanes From", "From Lanes", "Lanes Before", "Existing Lanes"), ()),
}
_NOTHING = {"", "-", "--", "na", "n/a"}
_WHOLE = r"(\d{1,9})(?:[.,]0+)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATES = (
    r"(\d{4})(?:[.,]0+)?",
    r"(\d{4})[-/.]\d\d?[-/.]\d\d?(?:[t ][\d:.]+)?",
    r"(?:\d\d?[-/.]){1,2}(\d{4})(?: [\d:]+(?: [ap]m)?)?",
    rf"(?:\d\d?[- ])?{_MONTH}(?: \d\d?)?,?[- ](\d{{4}})",
)

Value = TypeVar("Value")


@dataclass(frozen=True)
class Lanes:
    """Two-way totals. "6+2" has 2 `extra`. "4-6" and "2/4" allow several `totals`."""

    totals: tuple[int, ...]
    extra: int = 0
    text: str = field(default="", compare=False)


@dataclass
class Entry:
    """One row. None means that the row does not say."""

    line: int
    id: str
    year: int | None = None
    lanes: Lanes | None = None
    ftype: int | None = None
    lanes_from: int | None = None
    not_coded: bool = False
    faults: list[str] = field(default_factory=list)

    @property
    def says(self) -> tuple[object, ...]:
        return self.year, self.lanes, self.ftype, self.not_coded, self.faults


def read_entries(
    path: Path, mapping: Mapping[str, str], layer: str | None, encoding: str | None
) -> tuple[list[Entry], list[str]]:
    """The rows, and notes on how the file was read."""
    mapping = {name.lower().replace("projectid", "id"): heading for name, heading in mapping.items()}
    if unknown := sorted(mapping.keys() - _HEADINGS.keys()):
        raise NetdbError(f"A project table has no {some(unknown)}.", f"--map takes {', '.join(_HEADINGS)}.")
    usual = [heading for tiers in _HEADINGS.values() for tier in tiers for heading in tier]
    expect = {heading.replace(" ", gap) for heading in usual for gap in (" ", "_", "", "\n")}
    # No number here has a fraction, so the decimal mark of the other columns need not be settled.
    table = read_table(
        path,
        expect=[*filter(None, mapping.values()), *usual, *sorted(expect - set(usual))],
        decimal=".",
        layer=layer,
        encoding=encoding,
    )
    columns = _find_columns(table, mapping)
    notes = [note for note in table.notes if "was read as text" not in note]
    read = [f"{name} from {shown(column.name)}" for name, column in columns.items()]
    lacking = [name for name in ("year", "lanes", "ftype") if name not in columns]
    notes.append(f"{path.name}: read {', '.join(read)}." + (f" No column gives {some(lacking)}." if lacking else ""))

    entries = []
    for index, line in enumerate(table.row_numbers or range(1, len(table) + 1)):
        cells = {name: column.values[index] or "" for name, column in columns.items()}
        entries.append(_entry(line, cells, {name: " ".join(column.name.split()) for name, column in columns.items()}))
    return entries, notes


def _find_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, Column]:
    listed = f"Its columns are {some([shown(column.name) for column in table.columns], 40)}."
    mapped = {bare_name(heading) for heading in mapping.values()}
    columns = {}
    for name, tiers in _HEADINGS.items():
        if mapping.get(name) == "":
            continue
        if name in mapping:
            exact = table.find(mapping[name].strip())
            found = [exact] if exact else [c for c in table.columns if bare_name(c.name) == bare_name(mapping[name])]
            if not found:
                raise NetdbError(f"{table.path.name} has no column {shown(mapping[name])} for --map {name}.", listed)
        else:
            by_tier = (
                [c for c in table.columns if bare_name(c.name) in set(map(bare_name, tier)) - mapped] for tier in tiers
            )
            found = next(filter(None, by_tier), [])
        if len(found) > 1:
            raise NetdbError(
                f"{table.path.name}: {' and '.join(shown(column.name) for column in found)} could each be the {name}.",
                f"Choose with --map {name}=COLUMN.",
            )
        if found:
            columns[name] = found[0]
    if "id" not in columns:
        raise NetdbError(f"{table.path.name} has no column of project ids.", f"{listed} Name it with --map id=COLUMN.")
    if not columns.keys() & {"year", "lanes", "ftype"}:
        raise NetdbError(
            f"{table.path.name} has no column of years, lanes or facility types.",
            f"{listed} Name them with --map year=COLUMN, lanes=COLUMN or ftype=COLUMN.",
        )
    return columns


def _entry(line: int, cells: Mapping[str, str], headings: Mapping[str, str]) -> Entry:
    cells = {name: "".join(c for c in cell if unicodedata.category(c) != "Cf").strip() for name, cell in cells.items()}
    plain = {
        name: re.sub("[\u2010-\u2015\u2212]", "-", " ".join(unicodedata.normalize("NFKC", cell).lower().split()))
        for name, cell in cells.items()
    }
    plain = {name: _unformatted(text) for name, text in plain.items()}
    entry = Entry(
        line,
        unicodedata.normalize("NFC", cells["id"]),
        not_coded=bool(re.fullmatch("not[- ]?coded", plain.get("year", ""))),
    )

    def read(name: str, parse: Callable[[str], Value]) -> Value | None:
        if plain.get(name, "") in _NOTHING or (entry.not_coded and bare_name(plain[name]) == "notcoded"):
            return None
        try:
            return parse(plain[name])
        except ValueError as error:
            entry.faults.append(f"{headings[name]} is {shown(cells[name])}, which {error}.")
            return None

    entry.year, entry.lanes, entry.ftype = read("year", _year), read("lanes", _lanes), read("ftype", _code)
    if before := re.fullmatch(_WHOLE, plain.get("lanes_from", "")):
        entry.lanes_from = int(before[1])
    return entry


def _unformatted(text: str) -> str:
    """A spreadsheet's number format can make "2,035" or "2.035e+03" of a year. No value here has three decimals."""
    if re.fullmatch(r"[12][,. ']\d{3}", text) and text[2:] != "000":
        return text[0] + text[2:]
    return format(Decimal(text), "f") if re.fullmatch(r"\d(\.\d+)?e\+\d\d?", text) else text


def _year(text: str) -> int:
    match = next(filter(None, (re.fullmatch(pattern, text) for pattern in _DATES)), None)
    if match is None:
        raise ValueError("is no year of four digits, and no date in figures or in English")
    if int(match[1]) not in YEARS:
        raise ValueError(f"is not from {YEARS[0]} to {YEARS[-1]}")
    return int(match[1])


def _lanes(text: str) -> Lanes:
    if match := re.fullmatch(rf"{_WHOLE}(?: lanes?)?", text):
        lanes = Lanes((int(match[1]),), text=match[1])
    elif match := re.fullmatch(r"(\d\d?) ?\+ ?(\d\d?)", text):
        lanes = Lanes((int(match[1]),), int(match[2]), text)
    elif match := re.fullmatch(r"(\d\d?) ?(?:-|to) ?(\d\d?)", text):
        low, high = sorted(map(int, match.groups()))
        lanes = Lanes(tuple(range(low, high + 1)), text=text)
    elif re.fullmatch(r"\d\d? ?(/|or) ?\d\d?", text):
        lanes = Lanes(tuple(sorted(set(map(int, re.findall(r"\d+", text))))), text=text)
    elif re.search(rf"{_MONTH}|\d+[-/.]\d+[-/.]\d+", text) and re.search(r"\d", text):
        raise ValueError('is a date; a spreadsheet makes one of "4-6" unless the cell is text')
    else:
        raise ValueError('is no number of lanes, such as 4 or "6+2"')
    if max(lanes.totals) + lanes.extra > MOST_LANES:
        raise ValueError(f"is more than {MOST_LANES} lanes")
    return lanes


def _code(text: str) -> int:
    if match := re.fullmatch(_WHOLE, text):
        return int(match[1])
    raise ValueError("is no facility type code")
