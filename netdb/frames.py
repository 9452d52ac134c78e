"""Networks as GeoDataFrames, and matrices as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from psycopg import sql

from netdb.database import Database, in_release
from netdb.database.connection import refusals
from netdb.database.crs import read_crs
from netdb.errors import NetdbError, some

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Layer = Literal["links", "nodes", "lines", "transit_links", "stations"]

# Nullable types, so that a column of whole numbers stays whole when one is missing.
_TYPES = {"int2": "Int64", "int4": "Int64", "int8": "Int64", "bool": "boolean", "text": "string"}
_FLOATS = ("numeric", "float4", "float8")


def geodataframe(
    db: Database,
    layer: Layer = "links",
    year: int | None = None,
    *,
    scenario: str | None = None,
    release: str | None = None,
) -> "GeoDataFrame":
    """A network's links, nodes, lines, transit_links or stations, with the columns that SQL gives, in its CRS."""
    if layer not in get_args(Layer):
        raise NetdbError(f'There is no layer "{layer}".', f"Give one of {some(get_args(Layer))}.")
    try:
        import geopandas
        import pandas
    except ImportError:
        raise NetdbError("GeoDataFrames need geopandas.", 'Install it with "pip install geopandas".') from None

    query = sql.SQL("SELECT * FROM {}(net.year(), net.scenario())").format(sql.Identifier("net", layer))
    with db.snapshot(year, in_release(scenario, release)), refusals():
        cursor, crs = db.connection.execute(query), read_crs(db)
        about, rows = cursor.description or [], cursor.fetchall()
    columns = {}
    for place, column in enumerate(about):
        values, known = [row[place] for row in rows], db.connection.adapters.types.get(column.type_code)
        kind = known.name if known and known.oid == column.type_code else ""
        if column.name == "geom":
            columns["geometry"] = geopandas.GeoSeries.from_wkb(values, crs=crs)
        else:
            columns[column.name] = pandas.Series(values, dtype=float if kind in _FLOATS else _TYPES.get(kind, object))
    return geopandas.GeoDataFrame(columns)


@dataclass(frozen=True, eq=False)
class Matrices:
    """`matrices[name][i, j]` is from `zones[i]` to `zones[j]`. The zones ascend."""

    zones: NDArray[np.int64]
    matrices: dict[str, NDArray[Any]]


def read_matrices(file: str | Path, names: Sequence[str] | None = None) -> Matrices:
    """The skims, fares or trips of an OMX file: all of them, or those named."""
    from netdb.readers.omx import read_any_omx

    return Matrices(*read_any_omx(Path(file), names))
