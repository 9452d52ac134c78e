"""The differences between two networks, as rows or as a GeoPackage."""

import json
import re
from dataclasses import replace
from pathlib import Path

from netdb.database import Database, Rows
from netdb.database.crs import read_crs
from netdb.errors import NetdbError

Network = int | str
"""YEAR, YEAR:SCENARIO, YEAR@RELEASE or YEAR:SCENARIO@RELEASE."""

LAYERS: dict[str, tuple[str, list[str], list[str]]] = {
    "links": ("LineString", ["link", "transit link"], ["a", "b"]),
    "nodes": ("Point", ["node"], ["n"]),
    "lines": ("LineString", ["line"], []),
}


def diff(db: Database, first: Network, second: Network) -> Rows:
    """The links, nodes, lines and toll groups that differ, each with the projects responsible."""
    return _differences(db, first, second, "")


def write_diff(db: Database, first: Network, second: Network, file: str | Path) -> int:
    """Writes the differences as the layers links, nodes and lines of a GeoPackage, and returns how many there are."""
    from netdb.writers.gis import check_geopackage_name, features, write_geopackage

    check_geopackage_name(Path(file), "For CSV, use --format csv.")
    rows = _differences(db, first, second, ", ST_AsBinary(geom) AS wkb")
    for row in rows:
        row.update({side: row[side] and json.dumps(row[side], default=float) for side in ("before", "after")})
    texts = ["kind", "change", "object", "project", "details", "before", "after"]
    layers = [
        features(name, geometry, [row for row in rows if row["kind"] in kinds], [*keys, *texts], numbers=keys)
        for name, (geometry, kinds, keys) in LAYERS.items()
    ]
    if tolls := [row for row in rows if row["kind"] == "toll group"]:
        layers.append(replace(features("tolls", "", tolls, texts, numbers=[]), geometry=None))
    write_geopackage(Path(file), layers, read_crs(db))
    return len(rows)


def _differences(db: Database, first: Network, second: Network, more: str) -> Rows:
    return db.rows(
        f"SELECT kind, change, object, project, details, a, b, n, before, after{more}"
        " FROM core.diff(%s::integer, %s, %s::integer, %s, %s)",
        [*parse_network(first), *parse_network(second), bool(more)],
    )


def parse_network(network: Network) -> tuple[int, str]:
    match = re.fullmatch(r"(\d{1,4})(?::([^@]+))?(@.+)?", str(network))
    if not match:
        raise NetdbError(
            f'"{network}" does not name a network.',
            "Give a year, such as 2045, 2045:no-build or 2045:no-build@release.",
        )
    return int(match[1]), (match[2] or "plan") + (match[3] or "")
