"""Reads traffic that is on the links before assignment, such as buses."""

import math
from pathlib import Path

import numpy as np

from netdb.assignment.network import Floats, Network
from netdb.errors import NetdbError
from netdb.readers.columns import require_numbers
from netdb.readers.table import Column, Table
from netdb.readers.tables import read_table

SPELLINGS = {
    "a": ("a", "from_node", "a_node", "anode"),
    "b": ("b", "to_node", "b_node", "bnode"),
    "volume": ("volume", "preload", "pce"),
}


def read_preload(path: Path, network: Network, notes: list[str]) -> Floats:
    """[link] passenger-car equivalents, from a table of A, B and VOLUME."""
    names = [name for spellings in SPELLINGS.values() for name in spellings]
    table = read_table(path, expect=names, numeric=names)
    columns = [_column(table, role) for role in SPELLINGS]
    table.need_rows("link")
    require_numbers(table, [column.name for column in columns])
    places, is_open = network.places(), network.is_open
    preload, seen = np.zeros(len(is_open)), dict[tuple[float, float], int]()
    for row, cells in enumerate(zip(*(column.values for column in columns), strict=True)):
        a, b, volume = (float(cell or "nan") for cell in cells)
        link = f"{table.place(row)}: link {cells[0] or '?'}-{cells[1] or '?'}"
        if not 0 <= volume < math.inf:
            raise NetdbError(f"{link} has {cells[2] or 'no volume'}.", "Give a number, 0 or more.")
        if seen.setdefault((a, b), row) != row:
            raise NetdbError(f"{link} is also given at {table.place(seen[a, b])}.", "Add them together in one row.")
        found = [place for place in places.get((a, b), []) if is_open[place]]
        if volume and len(found) != 1:
            fault = "is one of several between those nodes" if found else "is not there, or is closed to all traffic"
            raise NetdbError(
                f"{link} {fault}, in {network.year}:{network.scenario}, period {network.period}.",
                "Correct the row or delete it.",
            )
        preload[found] = volume
    notes += [*table.notes, f"Volumes and VMT leave out the preload. Preloaded links: {np.count_nonzero(preload):,}."]
    return preload


def _column(table: Table, role: str) -> Column:
    if column := table.one_of(SPELLINGS[role]):
        return column
    raise NetdbError(
        f"{table.path.name}: one column must be the {role.upper()}. The columns are {table.listed}.",
        "Give a row for each link, with the columns A, B and VOLUME.",
    )
