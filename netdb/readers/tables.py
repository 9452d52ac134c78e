"""Reads a table from any kind of file that netdb accepts."""

from collections.abc import Collection
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers import gis
from netdb.readers.columns import require_numbers
from netdb.readers.dbf import read_dbf
from netdb.readers.delimited import read_delimited
from netdb.readers.table import Table
from netdb.readers.text import read_start
from netdb.readers.xlsx import read_xlsx, sheet_names

_WORKBOOKS = (".xlsx", ".xlsm")
_NOT_READ = {
    **dict.fromkeys((".xls", ".xlsb", ".ods", ".numbers"), "Save it as an Excel Workbook (.xlsx) or as CSV."),
    **dict.fromkeys((".zip", ".7z"), "Unpack it, and name the file inside."),
    **dict.fromkeys((".shx", ".prj", ".cpg"), "Name the .shp file beside it."),
    **dict.fromkeys((".mdb", ".accdb", ".gdb", ".kml", ".kmz", ".parquet"), "Export it as a GeoPackage or as CSV."),
    ".net": 'Use "netdb import net".',
}


def read_table(
    path: Path,
    *,
    expect: Collection[str] = (),
    numeric: Collection[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
) -> Table:
    """A CSV, DBF, xlsx, shapefile, GeoPackage or GeoJSON file, told apart by its extension.

    `expect` names columns that help find the header row and the sheet or layer; they need not be there.
    `numeric` names columns that must hold numbers if they are there. Both ignore letter case.
    `decimal` is "." or ",".
    """
    if decimal not in (None, ".", ","):
        raise NetdbError(f'"{decimal}" is not a decimal mark.', 'Give --decimal "." or --decimal ",".')
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    read_start(path, 0)  # A missing file is the first thing to report.
    if suffix in _NOT_READ:
        raise NetdbError(f"{path.name}: netdb does not read a table from a {suffix} file.", _NOT_READ[suffix])

    if suffix in _WORKBOOKS:
        return read_xlsx(path, expect, numeric, decimal, layer)
    if suffix == ".gpkg":
        table = gis.read_geopackage(path, expect, layer)
    elif suffix == ".dbf":
        table, _ = read_dbf(path, encoding)
    elif suffix == ".shp":
        table = gis.read_shapefile(path, encoding)
    elif suffix in (".geojson", ".json"):
        table = gis.read_geojson(path, encoding)
    else:
        table = read_delimited(path, expect, numeric, encoding, decimal)
    table.mark.stated = decimal
    require_numbers(table, numeric)
    if layer is not None and suffix != ".gpkg":
        table.notes.append(f"{path.name}: the file holds one table, so --layer was not used.")
    return table


def layer_names(path: Path) -> list[str]:
    """A workbook's sheets or a GeoPackage's layers. Other files have none."""
    suffix = path.suffix.lower()
    return sheet_names(path) if suffix in _WORKBOOKS else gis.geopackage_layers(path) if suffix == ".gpkg" else []
