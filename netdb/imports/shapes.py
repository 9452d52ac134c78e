"""Joins true shapes to the links that are stored, and reads shapes that a table holds as text."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import apply_map, lower_map, whole_numbers
from netdb.imports.selection import keep_where
from netdb.imports.staging import refuse_repeats
from netdb.imports.summary import MOST_FAULTS_LISTED, log_notes
from netdb.readers.table import Table, shown
from netdb.readers.tables import read_table

_WKT_LINE = re.compile(r"\s*(SRID=\d+;)?\s*(MULTI)?LINESTRING\b", re.IGNORECASE)

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class JoinedShapes:
    """`shapes` counts the file's rows. `links_matched` counts each direction, changed or not."""

    shapes: int
    links_matched: int
    links_changed: int
    faults: list[str]


def import_shapes(
    db: Database,
    file: str | Path,
    *,
    project: str = "base",
    year: int | None = None,
    scenario: str | None = None,
    measure: bool = False,
    mapping: Mapping[str, str] | None = None,
    where: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> JoinedShapes:
    """Gives links the shapes of a GIS layer, or of a table's WKT column, by A and B. It is one edit in a project.

    A shape also serves the reverse link, unless that has a row of its own. With `measure`, distances follow the shapes.
    """
    mapping = lower_map(mapping)
    keys = [mapping.get(key, key) for key in "ab"]
    table = read_table(Path(file), expect=keys, numeric=keys, encoding=encoding, layer=layer)
    with db.edit():
        if where:
            keep_where(db, table, where)
        apply_map({"link": table}, mapping)
        wkt_as_shapes(db, table)
        if not table.shapes or not any(table.shapes):
            raise NetdbError(
                f"{table.path.name} has no shapes.",
                "Name a shapefile, a GeoPackage, a GeoJSON file, or a table with lines in a column WKT.",
            )
        tails, heads = whole_numbers(table, "a"), whole_numbers(table, "b")
        refuse_repeats(table, list(zip(tails, heads, strict=True)), "link {0[0]}-{0[1]}", "Choose one with --where.")
        log_notes(table.notes)
        # The caller's own checkout comes back afterwards.
        names = ["netdb.project", "netdb.year", "netdb.scenario"]
        before = db.value("SELECT ARRAY(SELECT current_setting(name, true) FROM unnest(%s::text[]) name)", [names])
        network = db.checkout(project, year, scenario).partition(",")[0]
        (done,) = db.rows(
            """SELECT * FROM net.join_shapes(%b::integer[], %b::integer[], ARRAY(
                SELECT core.file_shape(wkb, %s)
                FROM unnest(%b::bytea[]) WITH ORDINALITY AS u (wkb, i) ORDER BY i), %s)""",
            [tails, heads, table.crs, table.shapes, measure],
        )
        db.rows(
            "SELECT set_config(name, coalesce(was, ''), false) FROM unnest(%s::text[], %s::text[]) AS u (name, was)",
            [names, before],
        )
        faults = [
            f"{table.place(row - 1)}: link {tails[row - 1]}-{heads[row - 1]} {fault}."
            for row, fault in zip(done["skipped"], done["faults"], strict=True)
        ]
        if not done["matched"]:
            raise NetdbError(
                f"No shape of {table.path.name} fits a link of {network}. {some(faults, 1)}",
                "Check the columns A and B, the year, and the file's coordinate system.",
            )
    log_notes(faults[:MOST_FAULTS_LISTED])
    if len(faults) > MOST_FAULTS_LISTED:
        log.warning("There are %s more. --format json lists them all.", f"{len(faults) - MOST_FAULTS_LISTED:,}")
    return JoinedShapes(len(table), done["matched"], done["changed"], faults)


def wkt_as_shapes(db: Database, table: Table) -> None:
    """A table with no shapes takes them from its column WKT, as the csv export and QGIS write it, if that has lines."""
    column = table.find("netdb_wkt") or table.find("wkt")
    if table.shapes is None and column and any(_WKT_LINE.match(text) for text in column.values if text):
        table.shapes = read_wkt(db, table, column.values)
        table.columns = [other for other in table.columns if other is not column]


def read_wkt(db: Database, table: Table, texts: Sequence[str | None]) -> list[bytes | None]:
    """One text for each row of the table, as WKB."""
    given = [(text or "").strip() or None for text in texts]
    query = (
        "SELECT array_agg(core.text_shape(wkt, %s) ORDER BY i) FROM unnest(%b::text[]) WITH ORDINALITY AS u (wkt, i)"
    )
    shapes: list[bytes | None] = db.value(query, [table.crs, given]) or []
    for index, (text, shape) in enumerate(zip(given, shapes, strict=True)):
        if text and shape is None:
            raise NetdbError(
                f"{table.place(index)}: the shape {shown(text)} cannot be read.",
                "Give well-known text with no SRID, such as LINESTRING(0 0, 10 5). A spreadsheet cuts long cells.",
            )
    return shapes
