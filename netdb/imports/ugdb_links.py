"""Joins the base links of COG's geodatabase to their geometry, and tells roads from tracks and access links."""

from dataclasses import replace
from decimal import Decimal

from netdb.errors import NetdbError, some
from netdb.imports.columns import need_column, whole_numbers
from netdb.imports.selection import keep_rows
from netdb.imports.ugdb_tables import ONE_WAY, TWO_WAY, cells, codes, numbers
from netdb.readers.table import Column, Table, shown

# The codes of Tables 4-3 to 4-5 of COG/TPB's network report of 2022.
ROAD_TYPES, TRACK_TYPES, ACCESS_TYPES = (1, 2, 3), (4, 5, 6, 14), range(7, 24)
FIRST_ACCESS_MODE = 11
DUMMY_CENTROID = 13
_NOT_ATTRIBUTES = ("objectid", "oid", "fid", "shape", "wkt", "oneway")


def join_edges(links: Table, edges: Table, faults: list[str]) -> None:
    """Gives each base link its edge's shape and the columns that it lacks, and a two-way edge its other direction."""
    pairs, edge_pairs = node_pairs(links), node_pairs(edges)
    by_id = {key: row for row, key in enumerate(_edge_ids(edges)) if key}
    by_pair = {(b, a): row for row, (a, b) in enumerate(edge_pairs)} | {p: row for row, p in enumerate(edge_pairs)}
    # EdgeID overflows some exports' fields, so it counts only where the nodes agree.
    found = [
        by_id[key] if key in by_id and set(edge_pairs[by_id[key]]) == set(pair) else by_pair.get(pair)
        for key, pair in zip(_edge_ids(links), pairs, strict=True)
    ]
    if lost := {f"{a}-{b}": None for (a, b), row in zip(pairs, found, strict=True) if row is None}:
        faults.append(f"{edges.path.name} lacks these links, which are straight: {some(list(lost))}.")
    if unused := sorted(set(range(len(edges))) - set(found)):
        names = some(["{}-{}".format(*edge_pairs[row]) for row in unused])
        faults.append(f"{edges.path.name}: these links have no row in {links.path.name}, and are left out: {names}.")

    for column in edges.columns:
        joined = replace(column, values=[None if row is None else column.values[row] for row in found])
        if not links.find(column.name) and any(joined.values):
            links.columns.append(joined)
    if edges.shapes is not None:
        links.shapes, links.crs = [None if row is None else edges.shapes[row] for row in found], edges.crs
    if edges.find("Oneway"):
        ways = codes(edges, "Oneway", (TWO_WAY, ONE_WAY), "Give 1 (two-way) or 2 (one-way).")
        there = set(pairs)
        lone = [i for i, row in enumerate(found) if row is not None and ways[row] == TWO_WAY]
        _add_reverses(links, [i for i in lone if pairs[i][::-1] not in there])
    links.notes += edges.notes


def node_pairs(table: Table) -> list[tuple[int, int]]:
    return list(zip(whole_numbers(table, "ANode"), whole_numbers(table, "BNode"), strict=True))


def _edge_ids(table: Table) -> list[str]:
    """The id is text in one table and a number in the other."""
    return [(value or "").strip() for value in cells(table, "EdgeID")]


def _add_reverses(links: Table, rows: list[int]) -> None:
    if not rows:
        return
    count = len(links)
    keep_rows(links, [*range(count), *rows])
    a, b = (need_column(links, name).values for name in ("ANode", "BNode"))
    a[count:], b[count:] = b[count:], a[count:]
    if ids := links.find("LinkID"):
        ids.values[count:] = [None] * len(rows)
    added = list(dict.fromkeys("{}-{}".format(*pair) for pair in node_pairs(links)[count:]))
    links.notes.append(
        f"{links.path.name}: these links were copied from their other direction, since Oneway is 1: {some(added)}."
    )


def settle_formats(links: Table) -> None:
    """Mode, FType and Speed show whichever format was last edited, so TRNBUILD's and PT's own columns outrank them."""
    formats = [(value or "").strip().upper() for value in cells(links, "Format")]
    for row, code in enumerate(formats):
        if code not in ("", "C", "T", "P"):
            raise NetdbError(
                f"{links.place(row)}: Format is {shown(code)}.", "Give C (common), T (TRNBUILD) or P (PT)."
            )
    settled = {}
    for name in ("Mode", "FType", "Speed"):
        shown_values, trnbuild, pt = (numbers(links, prefix + name) for prefix in ("", "T", "P"))
        # A DBF has 0 for null, so a 0 gives way to the value that is shown, unless that one is PT's.
        settled["T" + name] = [
            t if t or (t == 0 and value in (None, p)) else value
            for value, t, p in zip(shown_values, trnbuild, pt, strict=True)
        ]
        settled["P" + name] = pt
    settled["FType"] = settled.pop("TFType")
    for name in ("TMode", "PMode", "TSpeed", "PSpeed"):
        settled[name] = [value or None for value in settled[name]]
    replaced = {name.casefold() for name in (*settled, "Mode", "Speed", "TFType", "Format")}
    links.columns = [column for column in links.columns if column.name.casefold() not in replaced]
    links.columns.append(Column("LINKFORMAT", "text", [code or None for code in formats]))
    links.columns += [
        Column(name.upper(), "number", [None if value is None else str(value) for value in values])
        for name, values in settled.items()
    ]


def link_statements(links: Table, nodes: Table) -> list[str | None]:
    """For each row LINK if it is a track, SUPPORT if it is an access link, and None if it is a road."""
    types = zip(whole_numbers(nodes, "Node"), numbers(nodes, "NodeType"), strict=True)
    dummies = {n for n, code in types if code == DUMMY_CENTROID}
    modes = zip(numbers(links, "TMode"), numbers(links, "PMode"), strict=True)
    link_types = zip(*(numbers(links, prefix + "LinkType") for prefix in ("T", "P", "")), strict=True)
    return [
        None if dummies.intersection(pair) else _statement(tmode or pmode, next(filter(None, given), None), layer)
        for pair, (tmode, pmode), given, layer in zip(
            node_pairs(links), modes, link_types, cells(links, "LType"), strict=True
        )
    ]


def _statement(mode: Decimal | None, link_type: Decimal | None, layer: str | None) -> str | None:
    if mode and mode >= FIRST_ACCESS_MODE:
        return "SUPPORT"
    if link_type in ROAD_TYPES:
        return None
    if link_type in TRACK_TYPES:
        return "LINK"
    if link_type in ACCESS_TYPES:
        return "SUPPORT"
    return "LINK" if mode and (layer or "").strip().upper() not in ("H", "Z") else None


def as_cube_table(table: Table, rows: list[int], keys: dict[str, str]) -> Table:
    """Some rows, under names that Cube's DBF files can hold, without the geodatabase's own and the empty columns."""
    part = replace(table, columns=[replace(column) for column in table.columns])
    keep_rows(part, rows)
    if (pftype := part.find("PFType")) and (ftype := part.find("FType")):
        # Where PT says nothing else, a project's new facility type must reach both formats.
        pftype.values = [None if p in (t, "0") else p for p, t in zip(pftype.values, ftype.values, strict=True)]
    kept = []
    for column in part.columns:
        if column.name in keys or (any(column.values) and column.name.casefold().rstrip("_") not in _NOT_ATTRIBUTES):
            short = column.name[:10] if column.name in ("Shape_Length", "FunctionClass", "TravelDirection") else None
            kept.append(replace(column, name=keys.get(column.name) or short or column.name, width=None, decimals=None))
    part.columns = kept
    return part
