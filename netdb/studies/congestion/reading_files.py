"""Streams a CSV file of probe readings as arrays."""

import csv
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError, some
from netdb.readers import numbers
from netdb.readers.table import check_names, shown
from netdb.studies.congestion.clocks import UNMARKED, ZULU, Whole, read_time
from netdb.studies.congestion.faults import Faults
from netdb.studies.congestion.layouts import BLANKS, MEASURES, READINGS, find_columns, plain, to_miles
from netdb.studies.congestion.sources import Source
from netdb.studies.congestion.spool import WRITTEN, Records

CHUNK = 1024
MOST_REMEMBERED = 600_000  # a year of minutes
FILLED_IN = 10  # INRIX's confidence score where it had no probes, and gives the reference speed
UNKNOWN = "the segment is in no segment file, so the reading is left out."

Cells = list[list[str]]


class _Remembered(dict[str, Any]):
    """Cells repeat so much that looking one up is most of the work of reading it."""

    def __init__(self, read: Callable[[str], Any]) -> None:
        self.read = read

    def __missing__(self, text: str) -> Any:
        if len(self) >= MOST_REMEMBERED:
            self.clear()
        value = self[text] = self.read(text)
        return value


class ReadingFile:
    """`chunks` gives the usable rows. The other attributes are complete once it has."""

    def __init__(
        self,
        source: Source,
        codes: Sequence[str],
        mapping: Mapping[str, str],
        dates: str | None,
        least_confidence: float | None,
    ) -> None:
        self.source, self.faults, self.least_confidence = source, Faults(source.name), least_confidence
        check_names(f"{source.name}:{source.header_line}", [name or f"\0{i}" for i, name in enumerate(source.names)])
        self.columns = find_columns(source.names, READINGS, mapping)
        there = [name for name in MEASURES if name in self.columns]
        self.measure = next((name for name in there if name in mapping), there[0])
        if least_confidence is not None and "confidence" not in self.columns:
            raise NetdbError(f"{source.name}: there is no column of confidence.", "Leave out --least-confidence.")
        self.rows, self.first_zulu = 0, 0
        self.hours: set[int] = set()
        self.unknown: dict[str, None] = {}
        self._first_time: int | None = None
        self._spacing = 0
        self._places = {code: place for place, code in enumerate(codes)}
        self._codes, self._times = _Remembered(self._segment), _Remembered(partial(self._time, dates))
        self._numbers = _Remembered(partial(_number, source.separator))

    @property
    def minutes(self) -> int:
        """The time that a reading stands for, to judge by the times in the file."""
        return math.gcd(self._spacing or 5, 60)

    @property
    def in_utc(self) -> bool:
        return "utc" in self._name("time").split("_")

    def chunks(self) -> Iterator[Records]:
        with self.source.text() as text:
            for rows, lines in self._rows(text):
                self.rows += len(rows)
                yield self._records(rows, lines)

    def notes(self) -> list[str]:
        unknown = f"{UNKNOWN} The unknown segments are {some([shown(code) for code in self.unknown], 5)}."
        return [self.faults.note(words, unknown if words == UNKNOWN else None) for words in self.faults.counts]

    def _rows(self, text: TextIO) -> Iterator[tuple[Cells, Whole]]:
        source = self.source
        reader = csv.reader(
            islice(text, source.header_line, None), delimiter=source.separator, skipinitialspace=True, strict=True
        )
        code = itemgetter(self.columns["segment"])
        while True:
            start = source.header_line + reader.line_num + 1
            rows: Cells = []
            try:
                rows.extend(islice(reader, CHUNK))
            except csv.Error:
                raise NetdbError(
                    f"{source.name}:{start + sum(map(_height, rows))}: a quoted value is not closed, or is too long.",
                    "Mend the row, or download the file again.",
                ) from None
            if not rows:
                return
            lines = start + np.arange(len(rows))
            if lines[-1] != source.header_line + reader.line_num:
                lines = start + np.cumsum([0, *map(_height, rows[:-1])])
            if set(map(len, rows)) != {len(source.names)} or not self._places.keys() >= set(map(code, rows)):
                kept = [i for i, row in enumerate(rows) if self._is_reading(row, lines[i])]
                rows, lines = [rows[i] for i in kept], lines[kept]
            if rows:
                yield rows, lines

    def _is_reading(self, row: list[str], line: int) -> bool:
        """Blank rows are not, nor the column names again, where files have been joined."""
        names, code = self.source.names, self.columns["segment"]
        if not "".join(row).strip(" \t\x1a\xa0"):
            return False
        if len(row) < max(i for i, name in enumerate(names, 1) if name) or "".join(row[len(names) :]).strip():
            raise NetdbError(
                f"{self.source.name}:{line}: the row's cells ({len(row)}) do not fit the {len(names)} column names.",
                "Mend or delete the row. If it is the last, check that the file is not cut off.",
            )
        if row[code].strip('\ufeff" ') != names[code]:
            return True
        if [cell.strip('\ufeff" ') for cell in row] != names:
            raise NetdbError(f"{self.source.name}:{line}: other columns start here.", "Give the files one by one.")
        return False

    def _records(self, rows: Cells, lines: Whole) -> Records:
        def column(name: str, cells: _Remembered, kind: type) -> NDArray[Any]:
            place = self.columns[name]
            try:
                return np.fromiter(map(cells.__getitem__, map(itemgetter(place), rows)), kind, len(rows))
            except ValueError:
                raise self._refusal(rows, lines, place, cells) from None

        records = np.empty(len(rows), WRITTEN)
        records["line"], records["segment"] = lines, column("segment", self._codes, np.int32)
        times = column("time", self._times, np.int64)
        records["time"], records["offset"] = times >> 13, (times >> 1 & 4095) - 2048
        self.faults.add("the time has seconds, and is taken as the start of its minute.", lines[times & 1 > 0])
        self._note_times(records)
        measure = records["measure"] = column(self.measure, self._numbers, np.float64) * self._unit(self.measure)
        what = "speed" if self.measure == "speed" else "travel time"
        unusable = {
            UNKNOWN: records["segment"] < 0,
            f"there is no {what}, so the reading counts as missing.": np.isnan(measure),
            f"the {what} is zero or less, so the reading counts as missing.": measure < 1e-6,
        }
        scored = "confidence" in self.columns and self._name("confidence") == "confidence_score"
        if self.least_confidence is not None:
            trusted = column("confidence", self._numbers, np.float64) >= self.least_confidence
            unusable[f"the confidence is under {self.least_confidence:g}, so the reading counts as missing."] = ~trusted
        elif scored:
            self.faults.add(
                "a confidence score of 10 marks a speed that was filled in, not measured. It is kept; "
                "--least-confidence 20 would leave it out.",
                lines[column("confidence", self._numbers, np.float64) == FILLED_IN],
            )
        usable = np.ones(len(rows), bool)
        for words, found in unusable.items():
            self.faults.add(words, lines[found & usable])
            usable &= ~found
        records["reference"] = np.nan
        if "reference_speed" in self.columns:
            reference = column("reference_speed", self._numbers, np.float64) * self._unit("reference_speed")
            given = reference > 1e-6
            records["reference"] = np.where(given, reference, np.nan)
            self.faults.add("the reference speed is blank or zero, and is not used.", lines[usable & ~given])
        return records.compress(usable)

    def _note_times(self, records: Records) -> None:
        if self._first_time is None:
            self._first_time = int(records["time"][0])
        self._spacing = math.gcd(self._spacing, int(np.gcd.reduce(records["time"] - self._first_time)))
        if (zulu := records["offset"] == ZULU).any():
            self.first_zulu = self.first_zulu or int(records["line"][zulu][0])
            self.hours.update(np.unique(records["time"][zulu] // 60).tolist())

    def _refusal(self, rows: Cells, lines: Whole, place: int, cells: _Remembered) -> NetdbError:
        for row, line in zip(rows, lines, strict=True):
            try:
                cells.read(row[place])
            except ValueError as error:
                cause, fix = error.args
                return NetdbError(
                    f"{self.source.name}:{line}: {self.source.names[place]} {shown(row[place])} {cause}",
                    f"{fix} Nothing was imported.",
                )
        raise AssertionError("a cell that failed once has passed")

    def _name(self, column: str) -> str:
        return plain(self.source.names[self.columns[column]])

    def _unit(self, column: str) -> float:
        return 60 if column == "travel_time_minutes" else to_miles(self._name(column))

    def _segment(self, text: str) -> int:
        if (place := self._places.get(text.strip(), -1)) < 0:
            self.unknown[text.strip()] = None
        return place

    def _time(self, dates: str | None, text: str) -> int:
        """Three values in one number, which fills an array in one pass."""
        minute, offset, seconds = read_time(text, dates)
        if len(text.strip()) <= len("2025-03-01"):
            raise ValueError("has no time of day.", "Write it as 2025-03-01 00:00:00.")
        if self.in_utc and offset in (UNMARKED, ZULU):
            offset = 0
        return minute << 13 | offset + 2048 << 1 | seconds


def _height(row: list[str]) -> int:
    return 1 + sum(cell.count("\n") for cell in row)


def _number(separator: str, text: str) -> float:
    if text.strip().casefold() in BLANKS:
        return math.nan
    # No vendor marks thousands. Between commas, though, a comma may be a spreadsheet's doing.
    mark = numbers.proven_mark(text) or ("," if "," in text and separator != "," else ".")
    number = numbers.lenient(text, mark)
    if number is None or abs(float(number)) > 1e7:
        raise ValueError("is not a number, or is far too large.", "Give a number, or leave the cell empty.")
    return float(number)
