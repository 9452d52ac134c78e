"""Reads the two text files of COG's highway build: CPI_File.txt and AT_override.txt."""

import re
from dataclasses import dataclass
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers.lists import NumberList, text_rows
from netdb.readers.table import shown
from netdb.readers.text import read_text

_NUMBER = re.compile(r"\d{1,9}\.?\d{0,15}|\.\d{1,15}")
_SETTING = re.compile(r"\b(InflationFTR|Defl_OverRide|BaseCPIYear|CurrCPIYear)\s*=\s*([^\s,]*)", re.IGNORECASE)


@dataclass(frozen=True)
class Prices:
    """`index` has each year's CPI, and `factors` the deflation factor that the file gives it."""

    base_year: int
    current_year: int
    inflation: float
    override: float
    index: dict[int, float]
    factors: dict[int, float]


@dataclass(frozen=True)
class Override:
    place: str
    zone: int
    area_type: int


def read_cpi(path: Path) -> Prices:
    """The file is a piece of Cube script: four settings, and a LOOKUP of quoted rows."""
    settings = {"inflationftr": 1.0, "defl_override": 0.0}
    index: dict[int, float] = {}
    factors: dict[int, float] = {}
    for place, line in text_rows(path.name, read_text(path)[0]):
        for name, word in _SETTING.findall(line):
            settings[name.lower()] = _number(place, name, word)
        if line.count("'") % 2:
            raise NetdbError(f"{place}: a quote is not closed.", "Write each row as ' 2020, 258.811, 1.72, 0.8011 ',")
        for row in re.findall(r"'([^']*)'", line):
            words = row.replace(",", " ").split()
            if len(words) != 4 or not re.fullmatch("[0-9]{4}", words[0]):
                raise NetdbError(
                    f"{place}: {shown(row.strip())} is no row of the CPI table.",
                    "Give the year, its CPI, the growth rate and the deflation factor.",
                )
            year = int(words[0])
            if year in index:
                raise NetdbError(f"{place}: {year} is given twice.", "Keep one of the rows.")
            index[year], factors[year] = _number(place, "the CPI", words[1]), _number(place, "the factor", words[3])
            if not index[year] or not factors[year]:
                raise NetdbError(f"{place}: the CPI or the factor of {year} is 0.", "Give numbers above 0.")
    for name in ("BaseCPIYear", "CurrCPIYear"):
        if not 1800 <= settings.get(name.lower(), 0) <= 2999:
            raise NetdbError(f"{path.name} gives no year as {name}.", f"Add a line such as {name} = 2007.")
    base, current = int(settings["basecpiyear"]), int(settings["currcpiyear"])
    if current < base:
        raise NetdbError(f"{path.name}: CurrCPIYear, {current}, is before BaseCPIYear, {base}.", "Correct one of them.")
    if lacking := [year for year in range(base, current + 1) if year not in index]:
        raise NetdbError(
            f"{path.name}: the table has no row for {lacking[0]}.", f"Give every year from {base} to {current}."
        )
    return Prices(base, current, settings["inflationftr"], settings["defl_override"], index, factors)


def read_overrides(listed: NumberList) -> list[Override]:
    """A row is a zone and its area type. A 0 for either overrides nothing, and the file may have no rows."""
    found: dict[int, Override] = {}
    for place, words in listed.rows:
        if len(words) != 2 or not all(re.fullmatch(r"[0-9]{1,9}(\.0*)?", word) for word in words):
            raise NetdbError(
                f"{place}: {shown(' '.join(words))} is not a zone and an area type.",
                "Give two whole numbers, or start a comment with a semicolon.",
            )
        row = Override(place, *(int(float(word)) for word in words))
        if row.zone and row.area_type and found.setdefault(row.zone, row).area_type != row.area_type:
            raise NetdbError(f"{place}: zone {row.zone} is also at {found[row.zone].place}.", "Keep one of the rows.")
    return list(found.values())


def _number(place: str, what: str, word: str) -> float:
    if not _NUMBER.fullmatch(word):
        raise NetdbError(f"{place}: {what} is {shown(word)}.", "Give a number, zero or more.")
    return float(word)
