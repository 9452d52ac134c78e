"""Compares two runs, as rows or as a GeoPackage."""

import json
import math
from dataclasses import replace
from pathlib import Path

from netdb.database import Database, Rows
from netdb.database.crs import read_crs
from netdb.errors import NetdbError

GAP = 1e-6  # at 1e-4, flows still move by more than a small project moves them

GROUPS = {"total": [], "jur": ["jur"], "ftype": ["ftype"], "jur-ftype": ["jur", "ftype"]}
MEASURES = [f"{measure}{side}" for measure in ("vmt", "vht", "delay") for side in ("1", "2", "_change")]
LINK_COLUMNS = [
    *("a", "b", "status", "jur", "ftype", "distance"),
    *("volume1", "volume2", "volume_change", "volume_percent", "minutes1", "minutes2", "minutes_change"),
    "class_changes",
]
LAYERS = {"links": ("link", "LineString"), "jurisdictions": ("jur", "MultiPolygon"), "facility_types": ("ftype", None)}


def compare_runs(
    db: Database, first: int, second: int, by: str = "total", *, gap: float = GAP, min_change: float = 0
) -> Rows:
    """The second run against the first: by "link", or in VMT, VHT and delay by "jur", "ftype", "jur-ftype" or "total".

    It warns of a run whose gap is above `gap`. `min_change` leaves out the links whose volume changes by less.
    """
    if by != "link" and by not in GROUPS:
        raise NetdbError(f'Runs cannot be compared by "{by}".', f"Choose link, {', '.join(GROUPS)}.")
    if min_change and by != "link":
        raise NetdbError("--min-change picks links, and totals count every link.", "Give --by link with it.")
    return _compared(db, first, second, by, gap, min_change, [])


def write_comparison(
    db: Database, first: int, second: int, file: str | Path, *, gap: float = GAP, min_change: float = 0
) -> int:
    """Writes the layers links, jurisdictions and facility_types of a GeoPackage, and returns the number of links."""
    from netdb.writers.gis import Features, check_geopackage_name, features, write_geopackage

    check_geopackage_name(Path(file), "For CSV, use --format csv.")
    layers: list[Features] = []
    for name, (by, geometry) in LAYERS.items():
        # One layer's warnings are enough.
        rows = _compared(db, first, second, by, None if layers else gap, min_change, ["ST_AsBinary(geom) AS wkb"])
        columns = rows.columns[:-1]
        if by == "link":
            for row in rows:
                row["class_changes"] = json.dumps(row["class_changes"], default=float)
        numbers = set(columns) - {"status", "jurisdiction", "class_changes"}
        layers.append(replace(features(name, geometry or "", rows, columns, numbers), geometry=geometry))
    write_geopackage(Path(file), layers, read_crs(db))
    return len(layers[0].shapes)


def _compared(
    db: Database, first: int, second: int, by: str, gap: float | None, min_change: float, more: list[str]
) -> Rows:
    if not 0 <= min_change < math.inf:
        raise NetdbError(f"--min-change is {min_change}.", "Give a number of vehicles, 0 or more.")
    if by == "link":
        return db.rows(
            f"SELECT {', '.join([*LINK_COLUMNS, *more])} FROM net.compare_links(%s::integer, %s::integer, %s)"
            " WHERE abs(volume_change) >= %s ORDER BY id",
            [first, second, gap, min_change],
        )
    keys = ["jur, jurisdiction" if key == "jur" else key for key in GROUPS[by]]
    return db.rows(
        f"SELECT {', '.join([*keys, *MEASURES, *more])}"
        " FROM net.compare_totals(%s::integer, %s::integer, %s, %s) ORDER BY id",
        [first, second, GROUPS[by], gap],
    )
