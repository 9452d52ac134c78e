"""Packs shapes into a GeoPackage or a shapefile, through GDAL. The same features give the same bytes."""

import tempfile
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
from numpy.typing import NDArray

from netdb.errors import NetdbError, some
from netdb.writers.dbf import Field
from netdb.writers.replacing import replacing

_DATE = "2000-01-01T00:00:00.000Z"  # GDAL would stamp each layer with the time.


@dataclass(frozen=True)
class Features:
    """Numbers come as decimal text, and shapes as WKB. With no `geometry` it is a plain table."""

    name: str
    fields: Sequence[Field]
    columns: Sequence[Sequence[str | None]]
    geometry: str | None
    shapes: Sequence[bytes | None]


def features(
    name: str, geometry: str, rows: Sequence[Mapping[str, Any]], columns: Sequence[str], numbers: Collection[str]
) -> Features:
    """A layer from a query's rows, each with its shape as "wkb"."""
    fields = [Field(column, "number" if column in numbers else "text", 1, 0) for column in columns]
    values = [[None if row[column] is None else str(row[column]) for row in rows] for column in columns]
    return Features(name, fields, values, geometry, [row["wkb"] for row in rows])


def check_geopackage_name(path: Path, otherwise: str = "") -> None:
    if path.suffix.lower() != ".gpkg":
        raise NetdbError(f"{path.name} is not the name of a GeoPackage.", f"End it in .gpkg. {otherwise}".strip())


def write_geopackage(path: Path, layers: Sequence[Features], crs: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(pack_geopackage(path.name, layers, crs)[0])


def pack_geopackage(file_name: str, layers: Sequence[Features], crs: str) -> tuple[bytes, list[str]]:
    """The file's bytes, and warnings of the numbers that it rounds."""
    notes = []
    with _draft(file_name) as folder:
        for layer in layers:
            arrays, masks, rounded = [], [], []
            for field, values in zip(layer.fields, layer.columns, strict=True):
                array, mask, exact = (
                    _numbers(values) if field.kind == "number" else (np.array(values, object), None, True)
                )
                arrays.append(array)
                masks.append(mask)
                rounded += [] if exact else [field.name]
            if rounded:
                notes.append(
                    f"{file_name}: a number holds about 16 digits, so some of layer {layer.name} are rounded, "
                    f"in {some(rounded)}. The csv format keeps them."
                )
            names = [field.name for field in layer.fields]
            taken = {name.lower() for name in names}
            own = {"FID": "fid", "GEOMETRY_NAME": "geom"}
            pyogrio.raw.write(
                folder / "draft.gpkg",
                np.array(layer.shapes, object) if layer.geometry else None,
                arrays,
                names,
                field_mask=masks,
                layer=layer.name,
                driver="GPKG",
                geometry_type=layer.geometry,
                crs=crs if layer.geometry else None,
                dataset_options={"VERSION": "1.2"},  # older GIS programs warn of later versions
                layer_options={key: f"netdb_{name}" if name in taken else name for key, name in own.items()},
            )
        return (folder / "draft.gpkg").read_bytes(), notes


def pack_shapes(file_name: str, geometry: str, shapes: Sequence[bytes | None], crs: str) -> dict[str, bytes]:
    """The .shp, .shx and .prj files. The .dbf is left to a writer that cuts nothing."""
    with _draft(file_name) as folder:
        pyogrio.raw.write(folder / "draft.shp", np.array(shapes, object), [], [], geometry_type=geometry, crs=crs)
        written = [folder / f"draft.{suffix}" for suffix in ("shp", "shx", "prj")]
        return {PurePath(file_name).stem + path.suffix: path.read_bytes() for path in written if path.exists()}


@contextmanager
def _draft(file_name: str) -> Iterator[Path]:
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _DATE})
    try:
        with tempfile.TemporaryDirectory(prefix="netdb-") as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield Path(folder)
    except (RuntimeError, ValueError, OSError) as error:
        raise NetdbError(
            f"{file_name} cannot be made: {str(error).rstrip('.')}.",
            "Check that the temporary folder has room, and that the view's shapes are of the layer's kind.",
        ) from error
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})


def _numbers(values: Sequence[str | None]) -> tuple[NDArray[Any], NDArray[np.bool_] | None, bool]:
    """The column as integers if it can be, its nulls, and whether every value is held exactly."""
    distinct = set(values)
    texts = [text for text in distinct if text is not None]
    whole = all(text.removeprefix("-").isdigit() and len(text) < 19 for text in texts)
    numbers: dict[str | None, float] = {None: 0, **{text: int(text) if whole else float(text) for text in texts}}
    kind = np.float64 if not whole else np.int32 if all(abs(n) < 2**31 for n in numbers.values()) else np.int64
    array = np.fromiter(map(numbers.__getitem__, values), kind, len(values))
    mask = np.array([value is None for value in values]) if None in distinct else None
    return array, mask, all(len(text) < 16 or Decimal(repr(numbers[text])) == Decimal(text) for text in texts)
