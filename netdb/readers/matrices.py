"""Trip tables by class, from OMX, TNTP, or a table with one row for each pair of zones."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError, some
from netdb.readers import tntp
from netdb.readers.columns import require_numbers
from netdb.readers.omx import is_omx, matrix_names, read_omx
from netdb.readers.table import Column, Table, shown
from netdb.readers.tables import read_table
from netdb.readers.text import read_start, read_text
from netdb.readers.trip_tables import Trips, Zones, empty_tables


def _spellings(*stems: str) -> list[str]:
    endings = [joint + word for word in ("zone", "taz", "id", "zone_id") for joint in ("_", " ", "")]
    return [stem + ending for ending in ("", *endings) for stem in stems]


_ORIGIN = _spellings("origin", "o", "from", "i", "orig", "org")
_DESTINATION = _spellings("destination", "d", "to", "j", "dest", "dst")
_TRIPS = ("trips", "demand", "volume", "flow")
_CLASS = ("class", "user_class", "vehicle_class")
_MATRIX_SUFFIXES = (".omx", ".mat", ".mtx")
_TNTP_START = re.compile(r"(?>\s|~.*\n)*+<[A-Za-z ]+>")


@dataclass(frozen=True, eq=False)
class Demand:
    zones: Zones  # ascending
    trips: Trips  # [class, origin, destination], with any trips within a zone left in
    notes: list[str]
    sha256: str  # of the file


def read_demand(path: Path, classes: Sequence[str], network_zones: Sequence[int] | None) -> Demand:
    """The trips of each class. `network_zones`, the centroids, only helps to number the rows of an OMX file."""
    start = read_start(path, 2000)
    if is_omx(path):
        zones, trips, notes = read_omx(path, classes, network_zones)
    elif _is_tntp(path, start):
        zones, trips, notes = _read_tntp(path, classes)
    elif path.suffix.lower() in _MATRIX_SUFFIXES and (b"\0" in start or not start):
        raise NetdbError(
            f"{path.name}: this is not an OMX file.", "Export the trip tables as OMX or CSV, or copy the file again."
        )
    else:
        zones, trips, notes = _read_pairs(path, classes)
    with path.open("rb") as file:
        return Demand(zones, trips, notes, hashlib.file_digest(file, "sha256").hexdigest())


def classes_in(path: Path, classes: Sequence[str]) -> list[str]:
    """Those of the classes that a file names: as matrices, as columns, or in its column of classes."""
    start = read_start(path, 2000)
    if is_omx(path):
        names = matrix_names(path)
    elif _is_tntp(path, start) or path.suffix.lower() in _MATRIX_SUFFIXES:
        names = []
    else:
        table = _pairs_table(path, classes)
        labels = table.one_of(_CLASS)
        names = [label or "" for label in set(labels.values)] if labels else [column.name for column in table.columns]
    held = {name.strip().casefold() for name in names}
    return [name for name in classes if name.casefold() in held]


def _pairs_table(path: Path, classes: Sequence[str]) -> Table:
    expected = ["origin", "destination", *classes, *_TRIPS, *_ORIGIN[1:], *_DESTINATION[1:]]
    return read_table(path, expect=expected, numeric=expected)


def _is_tntp(path: Path, start: bytes) -> bool:
    try:
        text = read_text(path)[0] if start.startswith(b"\x1f\x8b") else start.decode("ascii", "ignore")
    except NetdbError:
        return False  # the table reader says what is wrong
    text = text[:2000].replace("\0", "")  # what is left of UTF-16
    return bool(_TNTP_START.match(text)) or "<END OF METADATA>" in text.upper()


def _read_tntp(path: Path, classes: Sequence[str]) -> tuple[Zones, Trips, list[str]]:
    table, notes = tntp.read_trips(path)
    trips: Trips = table[None]
    if len(classes) > 1:
        notes.append(_first_class_note(path.name, classes))
        trips = empty_tables(path.name, len(classes), len(table), np.float64)
        trips[0] = table
    return np.arange(1, len(table) + 1), trips, notes


def _first_class_note(name: str, classes: Sequence[str]) -> str:
    return f"{name}: the file has one trip table. It was given to class {classes[0]}; the other classes have no trips."


def _read_pairs(path: Path, classes: Sequence[str]) -> tuple[Zones, Trips, list[str]]:
    """A table in long form."""
    table = _pairs_table(path, classes)
    ends = _zone_column(table, _ORIGIN), _zone_column(table, _DESTINATION)
    table.need_rows("pair of zones")
    labels = table.one_of(_CLASS)
    others = [column for column in table.columns if all(column is not known for known in (*ends, labels))]
    sources = _class_rows(table, labels, others, classes) if labels else _class_columns(table, others, classes)
    used = [column for column, _ in sources.values()]
    if unused := [column.name for column in others if all(column is not source for source in used)]:
        table.notes.append(f"{path.name}: these columns are named after no class, and were not used: {some(unused)}.")
    require_numbers(table, [column.name for column in (*ends, *used)])

    origins, destinations = (_zone_numbers(table, column) for column in ends)
    zones = np.union1d(origins, destinations)
    trips = empty_tables(path.name, len(classes), len(zones), np.float64)
    cells = np.searchsorted(zones, origins) * len(zones) + np.searchsorted(zones, destinations)
    for index, (column, rows) in sources.items():
        values = _floats(column)[rows]
        if len(bad := rows[~((values >= 0) & (values < np.inf))]):
            row = int(bad[0])
            raise NetdbError(
                f"{table.place(row)}: column {column.name} has {column.values[row] or 'no number of'} trips "
                f"from zone {origins[row]} to zone {destinations[row]}.",
                "Every cell must be a number, 0 or more. Write 0 where there are no trips.",
            )
        ordered = rows[np.argsort(cells[rows], kind="stable")]
        if len(bad := np.flatnonzero(np.diff(cells[ordered]) == 0)):
            position = int(bad[0])
            first, second = ordered[position : position + 2].tolist()
            raise NetdbError(
                f"{table.place(second)}: trips from zone {origins[first]} to zone {destinations[first]} "
                f"are also given at {table.place(first)}.",
                "Add them together in one row, or delete one of the rows.",
            )
        trips[index].flat[cells[rows]] = values
    return zones, trips, table.notes


# For the index of each class that has trips, the column and the rows that hold them.
_Sources = dict[int, tuple[Column, NDArray[np.int64]]]


def _class_columns(table: Table, others: list[Column], classes: Sequence[str]) -> _Sources:
    name, every_row = table.path.name, np.arange(len(table))
    by_name = {column.name.casefold(): column for column in others}
    if found := {index: by_name[key] for index, key in enumerate(map(str.casefold, classes)) if key in by_name}:
        _note_absent_classes(table, classes, set(found), "column")
        return {index: (column, every_row) for index, column in found.items()}
    column = _trips_column(table, others, any_name=len(classes) == 1)
    if column is None:
        raise NetdbError(
            f"{name}: no column holds trips. The columns are {table.listed}.",
            f'Name a column after each class ({some(classes)}), or give columns "class" and "trips".',
        )
    if len(classes) > 1:
        table.notes.append(_first_class_note(name, classes))
    return {0: (column, every_row)}


def _class_rows(table: Table, labels: Column, others: list[Column], classes: Sequence[str]) -> _Sources:
    name, column = table.path.name, _trips_column(table, others, any_name=True)
    if column is None:
        raise NetdbError(f'{name}: there is a column "{labels.name}" but no column "trips".', "Name that column.")
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels.values):
        rows.setdefault((label or "").strip().casefold(), []).append(row)
    if "" in rows:
        raise NetdbError(f"{table.place(rows[''][0])}: the row has no class.", f"Give one of {some(classes)}.")
    keys = [user_class.casefold() for user_class in classes]
    if len(keys) == len(rows) == 1 and keys != list(rows):
        keys = list(rows)
        table.notes.append(f"{name}: its one class, {shown(labels.values[0])}, was taken for class {classes[0]}.")
    # Unlike a spare column, a label that is no class is most likely a slip in a few rows, whose trips would be lost.
    if unknown := rows.keys() - keys:
        row = min(rows[key][0] for key in unknown)
        raise NetdbError(
            f"{table.place(row)}: there is no class {shown(labels.values[row])}.",
            f"Give one of {some(classes)}, or delete the rows of that class.",
        )
    found = {index: (column, np.array(rows[key])) for index, key in enumerate(keys) if key in rows}
    _note_absent_classes(table, classes, set(found), "row")
    return found


def _note_absent_classes(table: Table, classes: Sequence[str], found: set[int], part: str) -> None:
    if absent := [user_class for index, user_class in enumerate(classes) if index not in found]:
        table.notes.append(f"{table.path.name}: these classes have no {part}, and so no trips: {some(absent)}.")


def _trips_column(table: Table, others: list[Column], any_name: bool) -> Column | None:
    column = table.find("trips") or table.one_of(_TRIPS)
    if column is None and any_name and len(others) == 1:
        column = others[0]
        table.notes.append(f"{table.path.name}: column {column.name} was taken to hold the trips.")
    return column


def _zone_column(table: Table, spellings: Sequence[str]) -> Column:
    column = table.one_of(spellings)
    if column is None:
        raise NetdbError(
            f"{table.path.name}: there is no {spellings[0]} column. The columns are {table.listed}.",
            'Give one row for each pair of zones, with columns "origin", "destination" and "trips". '
            "Save a square matrix as OMX.",
        )
    return column


def _floats(column: Column) -> NDArray[np.float64]:
    return np.array([float(value or "nan") for value in column.values])


def _zone_numbers(table: Table, column: Column) -> Zones:
    numbers = _floats(column)
    if len(bad := np.flatnonzero(~((numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))))):
        row = int(bad[0])
        raise NetdbError(
            f"{table.place(row)}: column {column.name} has {shown(column.values[row] or '')}, which is not a zone.",
            "Give a whole zone number, and delete any row of totals.",
        )
    return numbers.astype(np.int64)
