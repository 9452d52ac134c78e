"""The network, node and trip files of the Transportation Networks for Research collection (TNTP)."""

import math
import re
from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError
from netdb.readers import limits
from netdb.readers.numbers import exact
from netdb.readers.table import Column, Table, check_names, shown
from netdb.readers.text import read_text
from netdb.readers.trip_tables import empty_tables

# The collection's names for the link columns, in its order, and netdb's.
_LINK_COLUMNS = {
    "init_node": "a",
    "term_node": "b",
    "capacity": "capacity",
    "length": "distance",
    "free_flow_time": "free_flow_time",
    "b": "bpr_b",
    "power": "bpr_power",
    "speed": "speed",
    "toll": "toll",
    "link_type": "link_type",
}
_NODE_NUMBERS = ("a", "b", "n")
_END_OF_METADATA = re.compile(r"<\s*END\s+OF\s+METADATA\s*>", re.IGNORECASE)
_CUT_OFF = "If the file is cut off, copy or download it again."


@dataclass
class TntpNetwork:
    links: Table
    zones: int
    nodes: int
    first_thru_node: int  # paths may not pass through a node with a lower number
    toll_factor: float | None
    distance_factor: float | None


class _Metadata:
    """The <TAG> value lines at the top of a file, and the `body` that follows them from line `body_line`."""

    def __init__(self, name: str, text: str) -> None:
        end = _END_OF_METADATA.search(text)
        if end is None:
            raise NetdbError(f"{name}:1: there is no <END OF METADATA> line.", f"Give a TNTP file. {_CUT_OFF}")
        lines = text[: end.start()].split("\n")
        self.name, self.body, self.body_line = name, text[end.end() :], len(lines)
        self.tags: dict[str, tuple[str, str]] = {}
        for number, line in enumerate(lines, 1):
            if match := re.match(r"\s*<([^>]*)>([^~]*)", line):
                self.tags[" ".join(match[1].upper().split())] = f"{name}:{number}", match[2].strip()

    def place(self, tag: str) -> str:
        return self.tags[tag][0]

    def number(self, tag: str) -> Decimal | None:
        if tag not in self.tags:
            return None
        place, text = self.tags[tag]
        if exact(text) is None or not 0 <= float(text) < math.inf:
            raise NetdbError(f"{place}: <{tag}> is {shown(text)}.", "Give a plain number, 0 or more.")
        return Decimal(text)

    def count(self, tag: str, limit: limits.Limit) -> int:
        value = self.number(tag)
        if value is None:
            raise NetdbError(
                f"{self.name}:{self.body_line}: the metadata has no <{tag}>.",
                "Check that this is the right kind of TNTP file, or add that line above this one.",
            )
        if value != int(value):
            raise NetdbError(f"{self.place(tag)}: <{tag}> is {value}.", "Give a whole number.")
        limit.check(self.place(tag), int(value))
        return int(value)


def read_network(path: Path) -> TntpNetwork:
    """A *_net.tntp file. Links stay in the file's order, parallel ones included."""
    text, notes = read_text(path)
    metadata = _Metadata(path.name, text)
    stated = metadata.count("NUMBER OF LINKS", limits.ROWS)
    rows, header = _rows(path.name, metadata.body, metadata.body_line)
    if len(rows) != stated:
        raise NetdbError(
            f"{metadata.place('NUMBER OF LINKS')}: <NUMBER OF LINKS> is {stated:,}, but the file has {len(rows):,}.",
            f"{_CUT_OFF} If links were added or deleted on purpose, correct the number.",
        )
    names = _link_column_names(path.name, rows, header, notes)
    toll, distance = metadata.number("TOLL FACTOR"), metadata.number("DISTANCE FACTOR")
    return TntpNetwork(
        links=_table(path, rows, names, list(_LINK_COLUMNS.values()), notes),
        zones=metadata.count("NUMBER OF ZONES", limits.ZONES),
        nodes=metadata.count("NUMBER OF NODES", limits.NODE_NUMBER),
        first_thru_node=metadata.count("FIRST THRU NODE", limits.NODE_NUMBER),
        toll_factor=None if toll is None else float(toll),
        distance_factor=None if distance is None else float(distance),
    )


def read_nodes(path: Path) -> Table:
    """A *_node.tntp file, with or without a row of column names, as columns n, x and y."""
    text, notes = read_text(path)
    rows, header = _rows(path.name, text, 1)
    if rows and not any(map(exact, next(iter(rows.values())))):
        header = rows.pop(next(iter(rows)))
    if not rows:
        raise NetdbError(f"{path.name}:1: the file has no nodes.", "Give a node number, X and Y on each line.")
    names = ["n", "y", "x"] if [name.lower() for name in header[1:3]] == ["y", "x"] else ["n", "x", "y"]
    return _table(path, rows, _with_further_names(path.name, names, rows, header, notes), ["n", "x", "y"], notes)


def read_trips(path: Path) -> tuple[NDArray[np.float64], list[str]]:
    """A *_trips.tntp file as [origin - 1, destination - 1], and notes."""
    text, notes = read_text(path)
    metadata = _Metadata(path.name, text)
    zones = metadata.count("NUMBER OF ZONES", limits.ZONES)
    before, *blocks = re.sub("~.*", "", metadata.body).lower().split("origin")
    del text, metadata.body
    if before.strip():
        line = metadata.body_line + before.removesuffix(before.lstrip()).count("\n")
        raise NetdbError(f'{path.name}:{line}: this line comes before any "Origin".', "Give a TNTP trips file.")
    (trips,) = empty_tables(metadata.place("NUMBER OF ZONES"), 1, zones, np.float64)

    line = metadata.body_line + before.count("\n")
    totals: dict[int, float] = {}
    for block in blocks:
        words = _words(block)
        try:
            origin, destinations, values = _origin_block(words, zones, totals)
        except _BadWord as bad:
            word_lines = [line + offset for offset, row in enumerate(block.split("\n")) for _ in _words(row)]
            place = f"{path.name}:{word_lines[min(bad.index, len(words) - 1)] if words else line}"
            raise NetdbError(f"{place}: {bad.cause}.", bad.fix) from None
        trips[origin - 1, destinations - 1] = values
        with np.errstate(over="ignore"):
            totals[origin] = float(values.sum())
        line += block.count("\n")
    _check_total(metadata, sum(totals.values()), notes)
    return trips, notes


def _rows(name: str, text: str, first_line: int) -> tuple[dict[int, list[str]], list[str]]:
    """The cells of each row by line number, and the names in the last comment above them."""
    limits.ROWS.check(name, text.count("\n"))
    rows: dict[int, list[str]] = {}
    header: list[str] = []
    closed = []
    for number, line in enumerate(text.split("\n"), first_line):
        data, _, comment = line.partition("~")
        if cells := data.replace(";", " ").split():
            rows[number] = cells
            closed.append(";" in data)
        elif not rows and (names := comment.strip("; \t")):
            header = [name.strip() for name in names.split("\t" if "\t" in names else None) if name.strip()]
    if len(closed) > 1 and all(closed[:-1]) and not closed[-1]:
        raise NetdbError(f'{name}:{max(rows)}: the last row does not end with ";" as the others do.', _CUT_OFF)
    return rows, header


def _link_column_names(name: str, rows: dict[int, list[str]], header: list[str], notes: list[str]) -> list[str]:
    # Columns go by position, since older files name them freely, unless the standard names show another order.
    if set(_LINK_COLUMNS) <= {heading.lower() for heading in header}:
        names = [_LINK_COLUMNS.get(heading.lower(), heading) for heading in header]
    else:
        names = list(_LINK_COLUMNS.values())
    return _with_further_names(name, names, rows, header, notes)


def _with_further_names(
    name: str, names: list[str], rows: dict[int, list[str]], header: list[str], notes: list[str]
) -> list[str]:
    """`names`, and one for each further cell that the rows have."""
    line = min(rows, default=1)
    width = min(map(len, rows.values()), default=0)
    limits.COLUMNS.check(f"{name}:{line}", max(width, len(names)))
    if width > len(names) and len(header) == width:
        names = names + header[len(names) :]
    elif width > len(names):
        made_up = [f"column_{number + 1}" for number in range(len(names), width)]
        notes.append(f"{name}:{line}: columns with no name in the header were kept as {', '.join(made_up)}.")
        names = names + made_up
    check_names(f"{name}:{line}", names)
    return names


def _table(path: Path, rows: dict[int, list[str]], names: list[str], standard: list[str], notes: list[str]) -> Table:
    """The standard columns, which must hold numbers, and then any others."""
    for line, row in rows.items():
        if len(row) != len(names):
            raise NetdbError(
                f"{path.name}:{line}: the row has {len(row)} values where {len(names)} are expected.",
                f"Give each row, in this order: {', '.join(names)}. {_CUT_OFF}",
            )
    table = Table(path, [], notes, row_numbers=list(rows))
    for name in standard + [name for name in names if name not in standard]:
        position = names.index(name)
        cells = [row[position] for row in rows.values()]
        numbers = {cell: _node_number(cell) if name in _NODE_NUMBERS else exact(cell) for cell in dict.fromkeys(cells)}
        bad = next((cell for cell, number in numbers.items() if number is None), None)
        if bad is None:
            table.columns.append(Column(name, "number", [numbers[cell] for cell in cells]))
        elif name not in standard:
            table.columns.append(Column(name, "text", list(cells)))
        else:
            raise NetdbError(
                f"{table.place(cells.index(bad))}: column {position + 1} ({name}) has {shown(bad)}.",
                "Give a whole node number." if name in _NODE_NUMBERS else "Give a plain number, such as 1200 or 0.15.",
            )
    return table


def _node_number(cell: str) -> str | None:
    match = re.fullmatch(r"([0-9]{1,18})(\.0*)?", cell)
    return str(int(match[1])) if match else None


@dataclass
class _BadWord(Exception):
    """A fault in an origin's block. Its line is worked out only when there is one, to keep reading quick."""

    index: int
    cause: str
    fix: str


def _words(text: str) -> list[str]:
    return text.replace(":", " : ").replace(";", " ").split()


def _origin_block(
    words: list[str], zones: int, seen: Container[int]
) -> tuple[int, NDArray[np.int64], NDArray[np.float64]]:
    """The origin, destinations and trips in the words "origin destination : trips destination : trips ..."."""
    zone_fix = f"Give a zone from 1 to {zones}, or correct <NUMBER OF ZONES>."
    origin = int(_node_number(words[0]) or 0) if words else 0
    if not 1 <= origin <= zones:
        raise _BadWord(0, f"the origin is {shown(words[0] if words else '')}", zone_fix)
    if origin in seen:
        raise _BadWord(0, f"origin {origin} is given a second time", "Give each origin once.")
    colons = words[2::3]
    if len(words) % 3 != 1 or colons.count(":") != len(colons):
        cell = next((cell for cell, word in enumerate(colons) if word != ":"), len(colons))
        cause = f'origin {origin} has an entry that is not "destination : trips;"'
        raise _BadWord(3 * cell + 1, cause, f"Write each entry that way. {_CUT_OFF}")

    destinations, values = _floats(words[1::3]), _floats(words[3::3])
    if len(bad := np.flatnonzero(destinations != np.clip(destinations.round(), 1, zones))):
        cell = int(bad[0])
        raise _BadWord(3 * cell + 1, f"origin {origin} has the destination {shown(words[3 * cell + 1])}", zone_fix)
    if len(bad := np.flatnonzero(~((values >= 0) & (values < np.inf)))):
        cell = int(bad[0])
        cause = f"there are {shown(words[3 * cell + 3])} trips from zone {origin} to zone {words[3 * cell + 1]}"
        raise _BadWord(3 * cell + 3, cause, "Give a plain number, 0 or more.")
    order = np.argsort(destinations, kind="stable")
    if len(bad := order[1:][np.diff(destinations[order]) == 0]):
        cell = int(bad[0])
        cause = f"trips from zone {origin} to zone {words[3 * cell + 1]} are given a second time"
        raise _BadWord(3 * cell + 1, cause, "Give each pair once.")
    return origin, destinations.astype(np.int64), values


def _floats(words: list[str]) -> NDArray[np.float64]:
    """NaN stands for a word that is no number."""
    try:
        return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return np.array([float(exact(word) or "nan") for word in words])


def _check_total(metadata: _Metadata, found: float, notes: list[str]) -> None:
    if found == math.inf:
        raise NetdbError(f"{metadata.name}: the trips are too many to add up.", "Check the numbers' exponents.")
    stated = metadata.number("TOTAL OD FLOW")
    if stated is None:
        notes.append(f"{metadata.name}: there is no <TOTAL OD FLOW>, so netdb cannot tell whether the file is whole.")
        return
    half_a_digit = 0.5 * 10.0 ** min(int(stated.as_tuple().exponent), 300)
    beyond_rounding = abs(found - float(stated)) - half_a_digit
    message = f"{metadata.place('TOTAL OD FLOW')}: <TOTAL OD FLOW> is {stated}, but the trips add up to {found:.12g}."
    if beyond_rounding > 1e-6 * found:
        raise NetdbError(message, f"{_CUT_OFF} If trips were changed on purpose, correct or delete the total.")
    if beyond_rounding > 1e-10 * found:
        notes.append(f"{message} The difference was put down to rounding.")
