"""Imports the shapes that give new links their JUR and SCREEN, and new nodes their range of numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import apply_map, whole_numbers
from netdb.imports.spellings import checked_map
from netdb.imports.summary import log_notes
from netdb.readers.tables import read_table


@dataclass(frozen=True)
class ImportedBoundaries:
    """`codes` are the distinct codes of the `shapes`, which took the place of `replaced` others."""

    shapes: int
    codes: list[int]
    replaced: int
    faults: list[str]


@dataclass(frozen=True)
class _Kind:
    name: str
    code: str
    lowest_code: int
    shape: str


def import_jurisdictions(
    db: Database,
    file: str | Path,
    *,
    mapping: Mapping[str, str] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> ImportedBoundaries:
    """Replaces the jurisdictions with a GIS file's polygons, which have a JUR and may have a NAME. No link changes."""
    return _import(db, _Kind("jurisdiction", "jur", 0, "polygon"), file, mapping, layer, encoding)


def import_screenlines(
    db: Database,
    file: str | Path,
    *,
    mapping: Mapping[str, str] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> ImportedBoundaries:
    """Replaces the screenlines with a GIS file's lines, which have a SCREEN and may have a NAME. No link changes."""
    return _import(db, _Kind("screenline", "screen", 1, "line"), file, mapping, layer, encoding)


def _import(
    db: Database,
    kind: _Kind,
    file: str | Path,
    mapping: Mapping[str, str] | None,
    layer: str | None,
    encoding: str | None,
) -> ImportedBoundaries:
    path, mapping = Path(file), checked_map(mapping, (kind.code, "name"))
    table = read_table(path, expect=[mapping.get(kind.code, kind.code)], encoding=encoding, layer=layer)
    if not table.shapes:
        raise NetdbError(f"{path.name} has no shapes.", f"Give a shapefile, GeoPackage or GeoJSON of {kind.shape}s.")
    apply_map({kind.name: table}, mapping)
    codes = whole_numbers(table, kind.code, kind.lowest_code)
    named = table.find("name")
    names = [(name or "").strip() or None for name in (named.values if named else [None] * len(codes))]
    if table.crs is None:
        table.notes.append(f"{path.name} states no coordinate system, and was taken to have the network's.")

    with db.edit():
        db.value("SELECT core.require('admin', 'import')")
        replaced = db.value(f"SELECT count(*) FROM store.{kind.name}")
        try:
            found = db.rows(
                "SELECT * FROM core.replace_boundaries(%s, %s::integer[], %s::text[], %s::bytea[], %s)",
                [kind.name, codes, names, table.shapes, table.crs],
            )
        except NetdbError as error:
            raise NetdbError(f"{path.name}: {error.problem}", error.fix) from None
        faults = [
            f"{table.place(row['row_no'] - 1)}: {kind.name} {codes[row['row_no'] - 1]} {row['fault']}" for row in found
        ]
        if any(row["refused"] for row in found):
            raise NetdbError(f"{some(faults)}.", f"Give each {kind.name} a {kind.shape}, or delete its row.")
    faults = [f"{fault}." for fault in faults]
    log_notes([*table.notes, *faults])
    return ImportedBoundaries(len(codes), sorted(set(codes)), replaced, faults)
