"""Imports a GMNS network: its links, nodes and shapes, in the database's units."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from netdb.database import Database
from netdb.database.crs import read_crs
from netdb.errors import NetdbError, some
from netdb.imports.columns import LARGEST, apply_map, drop_columns
from netdb.imports.gmns_units import convert_units
from netdb.imports.highway import store_network
from netdb.imports.selection import keep_rows, keep_where
from netdb.imports.shapes import read_wkt
from netdb.imports.spellings import flag
from netdb.imports.staging import Network, points_as_columns
from netdb.imports.summary import Imported
from netdb.readers.columns import require_numbers
from netdb.readers.gmns import LINK_NUMBERS, SPEC_FIELDS, read_gmns, take
from netdb.readers.table import Column, Table, shown


def import_gmns(
    db: Database,
    folder: str | Path,
    year: int,
    *,
    length_unit: str | None = None,
    mapping: Mapping[str, str] | None = None,
    where: str | None = None,
    drop: Sequence[str] = (),
    encoding: str | None = None,
) -> Imported:
    """Imports a folder's link.csv, node.csv, geometry.csv and config.csv as the network of a year.

    `length_unit` overrules config.csv. `where` is an SQL condition on the columns of link.csv.
    """
    files = read_gmns(Path(folder), encoding)
    links, nodes = files.links, files.nodes
    tables, mapping = {"link": links, "node": nodes}, {name.lower(): own for name, own in (mapping or {}).items()}
    with db.edit():
        if where:
            keep_where(db, links, where)
        _number_nodes(db, links, nodes)
        _place_nodes(db, nodes)
        if shapes := take(links, "geometry"):
            links.shapes = read_wkt(db, links, shapes.values)
        _direct(db, links)
        # A column may be mapped to a field that is then converted, or from one that has been.
        converted = {name: own for name, own in mapping.items() if own.lower() in LINK_NUMBERS}
        apply_map(tables, {name: own for name, own in mapping.items() if name not in converted}, year)
        require_numbers(links, LINK_NUMBERS)
        convert_units(db, files, length_unit)
        apply_map(tables, converted, year)
        for kind, table in tables.items():
            _restore_own_columns(table, SPEC_FIELDS[kind])
        drop_columns(tables.values(), drop)
        return store_network(db, Network(links, nodes, year, parallel_links=True), list(mapping))


def _put_first(table: Table, columns: list[Column]) -> None:
    for column in columns:
        if other := table.find(column.name):
            other.name = f"gmns_{other.name}"
            table.notes.append(f"{table.path.name}: {column.name} is kept as {other.name}, since netdb uses its name.")
    table.columns[:0] = columns


def _number_nodes(db: Database, links: Table, nodes: Table) -> None:
    """Gives the tables N, A and B. Ids that are no node numbers get the numbers that they had before, or new ones."""
    own, tails, heads = (take(*field) for field in ((nodes, "node_id"), (links, "from_node_id"), (links, "to_node_id")))
    assert own and tails and heads  # the reader has required them
    ids = [name for name in dict.fromkeys([*own.values, *tails.values, *heads.values]) if name]
    numbers = {name: name.strip() for name in ids}
    if not all(
        n.isascii() and n.isdigit() and len(n) < 11 and n == str(int(n)) and int(n) <= LARGEST["integer"]
        for n in numbers.values()
    ):
        known = db.value("SELECT jsonb_object_agg(vals ->> 'node_id', n::text) FROM cache.node WHERE vals ? 'node_id'")
        first = db.value("SELECT coalesce(max(n), 0) + 1 FROM store.node")
        new = [name for name in ids if name not in (known or ())]
        numbers = (known or {}) | {name: str(n) for n, name in enumerate(new, first)}
        nodes.columns.insert(0, replace(own, name="node_id", kind="text"))
        nodes.notes.append(f"{nodes.path.name}: the ids are no node numbers, so each node gets one, and keeps node_id.")
    for table, named in ((nodes, {"N": own}), (links, {"A": tails, "B": heads})):
        _put_first(table, [Column(key, "number", [numbers[v or ""] for v in c.values]) for key, c in named.items()])


def _place_nodes(db: Database, nodes: Table) -> None:
    xs, ys = take(nodes, "x_coord"), take(nodes, "y_coord")
    assert xs and ys
    number = nodes.columns.pop(0)
    _put_first(nodes, [number, replace(xs, name="X"), replace(ys, name="Y")])
    own_crs = read_crs(db)
    if nodes.crs not in (None, own_crs):
        places = zip(xs.values, ys.values, strict=True)
        nodes.shapes = [struct.pack("<BIdd", 1, 1, float(x), float(y)) if x and y else None for x, y in places]
        del nodes.columns[1:3]
        try:
            points_as_columns(db, nodes)
        except NetdbError as error:
            raise NetdbError(
                f"config.csv: the nodes cannot be converted from {shown(nodes.crs)}: {error.problem}",
                "Give crs the EPSG code of x_coord and y_coord.",
            ) from None
        nodes.columns[1:] = nodes.columns[-2:] + nodes.columns[1:-2]
        nodes.notes.append(f"config.csv: the coordinates were converted from {shown(nodes.crs)} to {own_crs}.")


def _direct(db: Database, links: Table) -> None:
    """Makes an undirected link into two, and turns each shape to run from A to B."""
    directed, flags = (
        column.values if (column := take(links, name)) else [None] * len(links) for name in ("directed", "dir_flag")
    )
    words = [(value or "").strip().lower() for value in directed]
    for row, word in enumerate(words):
        if word != "nan" and flag(word) is None:
            raise NetdbError(f"{links.place(row)}: directed is {shown(word)}.", "Give true or false, or 1 or 0.")
    if blank := sum(word in ("", "nan") for word in words):
        links.notes.append(f"{links.path.name}: links with no value in directed ({blank:,}) were read as one-way.")
    back = [row for row, word in enumerate(words) if word and flag(word) is False]
    rows, count = [*range(len(links)), *back], len(links)
    keep_rows(links, rows)
    tails, heads = links.columns[0].values, links.columns[1].values
    tails[count:], heads[count:] = heads[count:], tails[count:]
    if (grade := links.find("grade")) and grade.kind == "number":
        grade.values[count:] = [value and str(-Decimal(value)) for value in grade.values[count:]]
    if links.shapes:
        links.shapes = db.value(
            """SELECT array_agg(
                CASE WHEN turn THEN ST_AsBinary(ST_Reverse(ST_GeomFromWKB(wkb))) ELSE wkb END ORDER BY i)
            FROM unnest(%b::bytea[], %b::boolean[]) WITH ORDINALITY AS u (wkb, turn, i)""",
            [links.shapes, [(Decimal(flags[row] or 0) < 0) != (index >= count) for index, row in enumerate(rows)]],
        )


def _restore_own_columns(table: Table, spec: Sequence[str]) -> None:
    """netdb's own export puts netdb_ before a column whose name GMNS uses. Empty GMNS fields make no columns."""
    table.columns = [column for column in table.columns if any(column.values) or column.name.lower() not in spec]
    own = [c for c in table.columns if c.name.startswith("netdb_") and c.name[6:].lower() in spec]
    hidden = [other.name for column in own if (other := table.find(column.name[6:]))]
    if hidden:
        table.notes.append(f"{table.path.name}: the columns that start with netdb_ take the place of {some(hidden)}.")
    table.columns = [column for column in table.columns if column.name not in hidden]
    for column in own:
        column.name = column.name[6:]
