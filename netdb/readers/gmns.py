"""The tables of a network in the General Modeling Network Specification (GMNS)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from netdb.errors import NetdbError, some
from netdb.readers.folders import find_file
from netdb.readers.table import Column, Table, shown
from netdb.readers.tables import read_table

SPEC_FIELDS = {
    "link": (
        *("link_id", "name", "from_node_id", "to_node_id", "directed", "geometry_id", "geometry", "parent_link_id"),
        *("dir_flag", "length", "grade", "facility_type", "capacity", "free_speed", "lanes", "bike_facility"),
        *("ped_facility", "parking", "allowed_uses", "toll", "jurisdiction", "row_width"),
    ),
    "node": ("node_id", "name", "x_coord", "y_coord", "z_coord", "node_type", "ctrl_type", "zone_id", "parent_node_id"),
}
LINK_NUMBERS = ("dir_flag", "length", "grade", "capacity", "free_speed", "lanes", "toll", "row_width")
_IDS = {name for fields in SPEC_FIELDS.values() for name in fields if name.endswith("_id")}
_READ = ("link.csv", "node.csv", "geometry.csv", "config.csv")


@dataclass
class GmnsFiles:
    """A link's column geometry has its shape from geometry.csv too. `config` has the values that are given."""

    links: Table
    nodes: Table
    config: dict[str, str]


def read_gmns(folder: Path, encoding: str | None) -> GmnsFiles:
    link_file, node_file, geometry_file, config_file = (find_file(folder, name) for name in _READ)
    if link_file is None or node_file is None:
        raise NetdbError(
            f"{folder} has no {'link' if link_file is None else 'node'}.csv.", "Name the folder of the GMNS tables."
        )
    links = _table(link_file, ("from_node_id", "to_node_id"), (), LINK_NUMBERS, encoding)
    nodes = _table(node_file, ("node_id",), ("x_coord", "y_coord"), ("x_coord", "y_coord", "z_coord"), encoding)
    _join_geometry(links, geometry_file, encoding)
    config = _config(config_file, encoding, links.notes) if config_file else {}
    if crs := config.get("crs"):
        code = re.fullmatch(r"(?:EPSG:+ ?)?(\d{1,6})(?:\.0)?", crs, re.IGNORECASE)
        links.crs = nodes.crs = f"EPSG:{code[1]}" if code else "EPSG:4326" if re.fullmatch("(?i)wgs ?84", crs) else crs
    else:
        links.notes.append("config.csv names no crs, so the coordinates are taken to be in the database's system.")
    others = [
        path.name for path in folder.iterdir() if path.suffix.lower() == ".csv" and path.name.lower() not in _READ
    ]
    if others:
        links.notes.append(f"These GMNS tables were not imported: {some(sorted(others), 30)}.")
    return GmnsFiles(links, nodes, config)


def take(table: Table, name: str) -> Column | None:
    """Takes a column out of a table."""
    table.row_numbers = range(1, len(table) + 1) if table.row_numbers is None else table.row_numbers
    column = table.find(name)
    table.columns = [other for other in table.columns if other is not column]
    return column


def _table(
    path: Path, keys: Sequence[str], needed: Sequence[str], numeric: Sequence[str], encoding: str | None
) -> Table:
    table = read_table(path, expect=(*keys, *needed), numeric=numeric, encoding=encoding)
    for ids in table.columns:
        if ids.name.lower() in _IDS and ids.kind == "number":  # pandas writes 7 as 7.0 in a column with blanks
            ids.values = [value and re.sub(r"\.0+$", "", value) for value in ids.values]
    for name in (*keys, *needed):
        column = table.find(name)
        if column is None:
            raise NetdbError(
                f"{path.name} has no column {name}, which GMNS requires.",
                f'Its columns are {table.listed}. For other tables, use "netdb import tables".',
            )
        if name in keys and None in column.values:
            raise NetdbError(f"{table.place(column.values.index(None))}: {name} is empty.", "Give an id.")
    return table


def _config(path: Path, encoding: str | None, notes: list[str]) -> dict[str, str]:
    table = read_table(path, expect=("dataset_name", "long_length", "speed", "crs"), encoding=encoding)
    if len(table) > 1:
        raise NetdbError(f"{table.place(1)}: the file has a second row.", "GMNS allows one. Delete the others.")
    notes += table.notes
    cells = {column.name.lower(): (column.values[0] or "").strip() for column in table.columns if column.values}
    return {name: value for name, value in cells.items() if value not in ("", "NaN")}


def _join_geometry(links: Table, path: Path | None, encoding: str | None) -> None:
    own, ids = take(links, "geometry"), take(links, "geometry_id")
    texts: list[str | None] = [None] * len(links)
    if own:
        texts = [None if text == "NaN" else text for text in own.values]
    if ids and any(ids.values):
        shapes: dict[str | None, str | None] = {}
        if path:
            table = _table(path, ("geometry_id",), ("geometry",), (), encoding)
            keys, values = take(table, "geometry_id"), take(table, "geometry")
            assert keys and values
            for row, (key, text) in enumerate(zip(keys.values, values.values, strict=True)):
                if shapes.setdefault(key, text) != text:
                    raise NetdbError(f"{table.place(row)}: geometry_id {shown(key)} is used twice.", "Keep one row.")
            links.notes += table.notes
        wanted = list(zip(texts, ids.values, strict=True))
        if lacking := [key for text, key in wanted if not text and key not in (None, "NaN") and key not in shapes]:
            links.notes.append(f"geometry.csv lacks these ids, so their links are straight: {some(lacking)}.")
        texts = [text or shapes.get(key) for text, key in wanted]
    if any(texts):
        links.columns.append(Column("geometry", "text", texts))
