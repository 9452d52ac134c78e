"""Reads the transit skims that fares are worked out from, some rows at a time."""

import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError, some
from netdb.readers.folders import list_files

MATRICES = ("minutes", "in_vehicle", "fare_rail", "board_station", "alight_station")
SUFFIX = "_fares"
SKIM_AGAIN = 'Write the skims again with "netdb transit skim".'

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class SkimFile:
    path: Path
    zones: NDArray[np.int64]
    attributes: dict[str, Any]


def find_skims(folder: Path) -> list[SkimFile]:
    """The folder's transit skims, which must have the same zones. Fares from an earlier run may lie beside them."""
    found, others = [], []
    for path in list_files(folder):
        if path.suffix.lower() == ".omx" and not path.stem.endswith(SUFFIX):
            with opened(path) as file:
                if "submode" in file.attrs:
                    found.append(_described(path, file))
                else:
                    others.append(path.name)
    if not found:
        raise NetdbError(f"{folder} has no transit skims.", 'Name the folder that "netdb transit skim" wrote.')
    if others:
        log.warning("These are no transit skims, and get no fares: %s.", some(others))
    for skim in found:
        if not np.array_equal(skim.zones, found[0].zones):
            raise NetdbError(f"{found[0].path.name} and {skim.path.name} have different zones.", SKIM_AGAIN)
    return found


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, RuntimeError, zlib.error) as error:
        raise NetdbError(f"{path.name}: the OMX file cannot be read ({error}).", SKIM_AGAIN) from error


class MatrixRows:
    """HDF5 would unpack on one thread, so chunks of whole rows are fetched raw and unpacked by the caller's."""

    def __init__(self, matrix: h5py.Dataset) -> None:
        self.matrix, self.dtype, self.size = matrix, matrix.dtype, len(matrix)
        self.step = max(1, 2**18 // self.size)
        filters = matrix.id.get_create_plist().get_nfilters()
        self.raw = (matrix.compression, filters, matrix.chunks) == (
            "gzip",
            1,
            (self.step, self.size),
        ) and matrix.id.get_num_chunks() == -(-self.size // self.step)

    def read(self, start: int) -> NDArray[Any]:
        """The cells of `step` rows, or of as many as are left, in one dimension."""
        if self.raw:
            skipped, packed = self.matrix.id.read_direct_chunk((start, 0))
            if not skipped:
                return np.frombuffer(zlib.decompress(packed), self.dtype)[: (self.size - start) * self.size]
        return np.ravel(self.matrix[start : start + self.step])


def _described(path: Path, file: h5py.File) -> SkimFile:
    needed = ["lookup/zone", *(f"data/{name}" for name in MATRICES)]
    lacking = [name for name in needed if not isinstance(file.get(name), h5py.Dataset)]
    if lacking := lacking + ([] if "period" in file.attrs else ["the attribute period"]):
        raise NetdbError(f"{path.name} lacks {some(lacking)}.", SKIM_AGAIN)
    zones = np.asarray(file["lookup/zone"][()])
    if zones.ndim != 1 or not zones.size or zones.dtype.kind not in "iu":
        raise NetdbError(f"{path.name}: lookup zone is no list of zone numbers.", SKIM_AGAIN)
    for name in MATRICES:
        matrix = file["data"][name]
        if matrix.shape != (len(zones), len(zones)) or matrix.dtype.kind not in "fiu":
            raise NetdbError(f"{path.name}: matrix {name} is not {len(zones):,} by {len(zones):,} numbers.", SKIM_AGAIN)
    attributes = {
        name: file.attrs[name] for name in ("period", "submode", "access", "year", "scenario") if name in file.attrs
    }
    plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in attributes.items()}
    texts = {
        name: value.decode(errors="replace") if isinstance(value, bytes) else value for name, value in plain.items()
    }
    return SkimFile(path, zones.astype(np.int64), texts)
