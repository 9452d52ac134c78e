"""Finds the six tables of COG's geodatabase in a folder, and gives their columns one spelling.

The fields are those of Tables 4-3 to 4-8 of COG/TPB's network report of 2022.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from netdb.errors import NetdbError, some
from netdb.readers.columns import require_numbers
from netdb.readers.folders import list_files
from netdb.readers.table import Table, check_names
from netdb.readers.tables import layer_names, read_table

SUFFIXES = (".csv", ".tsv", ".txt", ".dbf", ".shp", ".xlsx", ".xlsm", ".gpkg", ".geojson")
TWO_WAY, ONE_WAY = 1, 2
_NAMES = ("projectid", "scenario", "transitroutename")  # 12.10 is not 12.1 in these
_SERVICE = "Operation TransitYear SYear"


@dataclass(frozen=True)
class Kind:
    """`pattern` is looked for in the letters of a file's, sheet's or layer's name. The rest list fields."""

    title: str
    pattern: str
    needed: str
    numbers: str = ""
    texts: str = ""


EDGES = Kind("NetworkLinks", "networklink", "ANode BNode", "LinkType FunctionClass Oneway Shape_Length")
NODES = Kind("NetworkNodes", "networknode", "Node", "NodeType X_COORD Y_COORD NetYear")
LINKS = Kind(
    "BaseLinks",
    "baselink",
    "ANode BNode NetYear Status",
    "Distance LinkType PLinkType TLinkType Mode PMode TMode FType PFType TFType Speed PSpeed TSpeed "
    "LinkID Toll TollGrp AType Screen AMLane AMLimit PMLane PMLimit OPLane OPLimit NTLane NTLimit",
    "TravelDirection",
)
ROUTE_LINKS = Kind("TransitLinks", "transitlink", "TransitRouteID ANode BNode LinkSequence", _SERVICE)
STOPS = Kind("TransitRouteStops", "routestop", "TransitRouteID Node NodeSequence StopFlag", _SERVICE)
LINES = Kind(
    "TransitLineDefinition",
    "lines?definition",
    "TransitRouteID Operation TransitYear Oneway",
    "Mode Headway Runtime SourceYear SYear OriginNode DestinationNode LineDistance",
    "TransitRouteName OriginNodeName DestiNodeName",
)
KINDS = (EDGES, NODES, LINKS, ROUTE_LINKS, STOPS, LINES)


def read_ugdb(folder: Path, encoding: str | None, decimal: str | None) -> dict[Kind, Table]:
    """The tables that the folder has. One GeoPackage or workbook may stand in for the folder."""
    found: dict[Kind, list[tuple[Path, str | None]]] = {kind: [] for kind in KINDS}
    for name, path, layer in _candidates(folder):
        for kind in KINDS:
            if re.search(kind.pattern, _letters(name)):
                found[kind].append((path, layer))
    for kind, places in found.items():
        if len(places) > 1:
            names = [path.name + (f"[{layer}]" if layer else "") for path, layer in places]
            raise NetdbError(f"{folder}: {some(names)} could each be the table {kind.title}.", "Keep one of them.")
    needed = [NODES, LINKS]
    if found[LINES] or found[STOPS] or found[ROUTE_LINKS]:
        needed += [LINES, STOPS]
    if missing := [kind.title for kind in needed if not found[kind]]:
        raise NetdbError(
            f"{folder} has no table {some(missing)}.",
            f"Export each from the geodatabase under that name, such as {missing[0]}.csv. "
            "CSV, DBF, xlsx, shapefile and GeoPackage are read.",
        )
    return {kind: _read(kind, *places[0], encoding, decimal) for kind, places in found.items() if places}


def cells(table: Table, name: str) -> list[str | None]:
    """A column's values, all empty if the table lacks it."""
    column = table.find(name)
    return column.values if column else [None] * len(table)


def numbers(table: Table, name: str) -> list[Decimal | None]:
    values = cells(table, name)
    parsed = {value: Decimal(value) if value else None for value in set(values)}
    return [parsed[value] for value in values]


def codes(table: Table, name: str, allowed: Sequence[int], fix: str) -> list[int]:
    found = numbers(table, name)
    for row, number in enumerate(found):
        if number not in allowed:
            raise NetdbError(f"{table.place(row)}: {name} is {'empty' if number is None else number}.", fix)
    return [int(number or 0) for number in found]


def _letters(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.casefold())


def _candidates(folder: Path) -> Iterator[tuple[str, Path, str | None]]:
    """Each table's name, file and layer."""
    files = [folder] if folder.is_file() and layer_names(folder) else list_files(folder)
    shapefiles = {path.stem.casefold() for path in files if path.suffix.lower() == ".shp"}
    for path in files:
        suffix = Path(path.name.lower().removesuffix(".gz")).suffix
        # Excel and macOS leave files of their own beside the user's.
        if suffix not in SUFFIXES or path.name.startswith(("~$", ".")):
            continue
        if suffix == ".dbf" and path.stem.casefold() in shapefiles:
            continue
        named = [name for name in layer_names(path) if any(re.search(k.pattern, _letters(name)) for k in KINDS)]
        for name in named or [path.name]:
            yield name, path, name if named else None


def _read(kind: Kind, path: Path, layer: str | None, encoding: str | None, decimal: str | None) -> Table:
    needed, numeric = kind.needed.split(), (kind.needed + " " + kind.numbers).split()
    table = read_table(path, expect=needed, numeric=numeric, encoding=encoding, decimal=decimal, layer=layer)
    _spell_out(table, numeric + kind.texts.split())
    if missing := [name for name in needed + ["TransitRouteName"] * (kind is LINES) if not table.find(name)]:
        raise NetdbError(
            f"{path.name}: the table {kind.title} has no column {some(missing)}.",
            f"Its columns are {table.listed}. Export it with all its fields.",
        )
    # ArcGIS writes a blank or <Null> for null, and pads a field of doubles with zeros.
    for column in table.columns:
        if column.kind == "text":
            column.values = [None if (value or "").strip() in ("", "<Null>") else value for value in column.values]
    require_numbers(table, numeric)
    for column in table.columns:
        if column.kind == "number" and column.name.casefold() not in _NAMES:
            trimmed = {value: format(Decimal(value).normalize(), "f") for value in set(column.values) if value}
            column.values = [value and trimmed[value] for value in column.values]
    return table


def _spell_out(table: Table, fields: list[str]) -> None:
    """A DBF cuts names to ten characters, and the second of two that are then alike to eight and _1."""
    spellings: dict[str, str] = {}
    for name in fields:
        cut = name[:10] if _letters(name[:10]) not in spellings else name[:8] + "_1"
        spellings |= {_letters(cut): name, _letters(name): name}
    for column in table.columns:
        column.name = spellings.get(_letters(column.name), column.name.replace(" ", ""))
    check_names(table.path.name, [column.name for column in table.columns])
