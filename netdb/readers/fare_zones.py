"""The fare zones of zones and stations, and the bus fares between fare zones, in both of COG's layouts.

The Version 1 and 2.1 models name a fare zone by two digits, the second from 1 to 7. Here they are counted through:
11 is fare zone 1, 17 is 7, 21 is 8 and 37 is 21.
"""

import re
from pathlib import Path
from typing import Any

from netdb.errors import NetdbError, some
from netdb.readers.fare_text import FareFile, amount, once, whole
from netdb.readers.fixed_width import Field, read_fixed_width
from netdb.readers.lists import read_list, text_rows
from netdb.readers.table import Table

PER_DIGIT = 7
MOST_FARE_ZONES = 999
ZONES = ("zone1", "zone2", "station_zone1", "station_zone2")
CENTS = ("origin_override", "destination_override", "special")

# Cube finds a value anywhere in its columns.
_CUBE = [
    Field(name, first, first + 7, read_to=first + 7)
    for name, first in zip(("taz", *ZONES, "jurisdiction", *CENTS[:2]), (1, 9, 17, 41, 49, 57, 65, 73), strict=True)
]
_FIXED = [
    Field("taz", 1, 4),
    *(
        Field(f"{name} digit {digit}", first + 4 * digit - 4, first + 4 * digit - 1)
        for name, first in zip(ZONES, (5, 13, 29, 37), strict=True)
        for digit in (1, 2)
    ),
    Field("special", 45, 48),
    Field("jurisdiction", 49, 50),
]
_FIXED_FARES = [
    Field(name, 4 * place + 1, 4 * place + 4)
    for place, name in enumerate(
        ("origin digit 1", "origin digit 2", "destination digit 1", *(f"fare {n}" for n in "1234567"))
    )
]


def read_fare_zones(path: Path, text: str, encoding: str | None) -> FareFile:
    """The layout is told by the first eight columns, where only the fixed one has two numbers."""
    fixed = any(re.fullmatch(r" *\d+ +\d", row[:8]) and row[3] != " " for _, row in text_rows(path.name, text))
    table = read_fixed_width(path, _FIXED if fixed else _CUBE, encoding)
    rows: list[dict[str, Any]] = []
    seen: dict[str, str] = {}
    for place, cells in _cells(table):
        row: dict[str, Any] = {"taz": whole(place, "the zone", cells["taz"])}
        once(seen, f"zone {row['taz']}", place)
        if not cells["zone1 digit 1" if fixed else "zone1"] and any(cells[name] for name in list(cells)[2:]):
            raise NetdbError(f"{place}: zone {row['taz']} has a blank first fare zone.", "Give one, or 0 for none.")
        for name in ZONES:
            row[name] = _counted(place, name, cells) if fixed else whole(place, name.upper(), cells[name] or "0", 0)
        row["jurisdiction"] = whole(place, "the jurisdiction code", cells["jurisdiction"] or "0", 0)
        if row["jurisdiction"] > 3:
            raise NetdbError(
                f"{place}: the jurisdiction code is {row['jurisdiction']}.",
                "Give 0 to 3, for one of the tariff's four rail-to-bus discounts.",
            )
        rows.append(row | {name: amount(place, name.upper(), cells.get(name) or "0") for name in CENTS})
    if not any(row["zone1"] for row in rows):
        raise NetdbError(
            f"{path.name} gives no zone a fare zone.", "Put the zone in columns 1-8, and its fare zone in 9-16."
        )
    if dropped := [row["taz"] for row in rows if not row["zone1"] and any(row[name] for name in (*ZONES, *CENTS))]:
        table.notes.append(
            f"{path.name}: the rows of zones {some(dropped)} have 0 as their first fare zone. "
            "As in COG's model, the rest of such a row is not used, its station's fare zones included."
        )
    if special := [row["taz"] for row in rows if row["special"]]:
        table.notes.append(f"{path.name}: the special service fares of zones {some(special)} are stored, not charged.")
    return FareFile({"rows": rows}, "fixed" if fixed else "cube", table.notes)


def read_bus_fares(path: Path, text: str, encoding: str | None) -> FareFile:
    if _is_fixed([row for _, row in text_rows(path.name, text)]):
        return _read_fixed_fares(path, encoding)
    square = read_list(path.name, text, None)
    listed = square.rows
    if not listed:
        raise NetdbError(f"{path.name} has no fares.", "Give a row for each fare zone.")
    size = len(listed[0][1]) - 1
    if not 0 < size <= MOST_FARE_ZONES:
        raise NetdbError(
            f"{listed[0][0]}: the row has {size:,} fares.",
            f"Give the fare zone and then its fare to each of up to {MOST_FARE_ZONES}, with blanks or commas between.",
        )
    rows: list[dict[str, Any]] = []
    seen: dict[str, str] = {}
    for place, (first, *fares) in listed:
        origin = whole(place, "the fare zone", first)
        once(seen, f"fare zone {origin}", place)
        if len(fares) != size:
            raise NetdbError(
                f"{place}: the row has {len(fares)} fares, and the first row has {size}.",
                "Give every row a fare to each fare zone.",
            )
        if origin > size:
            raise NetdbError(
                f"{place}: this is fare zone {origin}, but the rows have fares to only {size}.",
                "Number the fare zones from 1, and give every row a fare to each.",
            )
        rows += [
            {"origin": origin, "destination": to, "cents": amount(place, f"the fare to fare zone {to}", word)}
            for to, word in enumerate(fares, 1)
        ]
    if lacking := [zone for zone in range(1, size + 1) if f"fare zone {zone}" not in seen]:
        raise NetdbError(
            f"{path.name} has fares to {size} fare zones, but no row for {some(lacking)}.",
            "Add the rows. If the file is cut off, copy it again.",
        )
    return FareFile({"rows": rows}, notes=square.notes, rewritten=square.rewritten)


def _is_fixed(rows: list[str]) -> bool:
    """Such a row starts with three digits in fields of four. So may a square table of tiny fares."""
    square = all(len(row.split()) == len(rows) + 1 for row in rows) and len({row[:4] for row in rows}) == len(rows)
    return not square and 2 * sum(bool(re.match(r"(   [1-9]){3}", row)) for row in rows) > len(rows)


def _read_fixed_fares(path: Path, encoding: str | None) -> FareFile:
    table = read_fixed_width(path, _FIXED_FARES, encoding)
    rows: list[dict[str, Any]] = []
    seen: dict[str, str] = {}
    for place, cells in _cells(table):
        origin = _counted(place, "origin", cells, needed=True)
        before = _counted(place, "destination", cells | {"destination digit 2": "1"}, needed=True) - 1
        once(seen, f"the row {' '.join(list(cells.values())[:3])}", place)
        rows += [
            {"origin": origin, "destination": before + digit, "cents": amount(place, f"fare {digit}", word)}
            for digit in range(1, PER_DIGIT + 1)
            if (word := cells[f"fare {digit}"])
        ]
    if not rows:
        raise NetdbError(f"{path.name} has no fares.", "Give them in columns 13-40, four columns each.")
    return FareFile({"rows": rows}, "fixed", table.notes)


def _counted(place: str, name: str, cells: dict[str, str], *, needed: bool = False) -> int:
    first, second = (whole(place, f"digit {n} of {name.upper()}", cells[f"{name} digit {n}"] or "0", 0) for n in "12")
    if not (first or second or needed):
        return 0
    if not (1 <= first <= 9 and 1 <= second <= PER_DIGIT):
        raise NetdbError(
            f"{place}: {name.upper()} has the digits {first} and {second}.",
            f"Give a first digit from 1 to 9, and a second from 1 to {PER_DIGIT}.",
        )
    return PER_DIGIT * (first - 1) + second


def _cells(table: Table) -> list[tuple[str, dict[str, str]]]:
    return [(table.place(i), {c.name.lower(): c.values[i] or "" for c in table.columns}) for i in range(len(table))]
