"""Matrices as OMX, which is HDF5 with a group of matrices and a group of zone numbers."""

import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from netdb.machine import available_cores

Matrix = NDArray[np.float32]


@contextmanager
def new_omx(path: Path, zones: NDArray[np.int64]) -> Iterator[h5py.Group]:
    """Gives the group for `add_matrix`."""
    with h5py.File(path, "w", locking=False) as file:
        file.attrs["OMX_VERSION"] = np.bytes_(b"0.2")
        file.attrs["SHAPE"] = np.array([len(zones)] * 2, np.int32)
        file.create_group("lookup").create_dataset(
            "zone", data=zones.astype(np.int32) if zones.max() < 2**31 else zones
        )
        yield file.create_group("data")


def add_matrix(data: h5py.Group, name: str, cells: Matrix, sparse: bool = False) -> None:
    """OMX wants chunks. Highway skims are not compressed, which would take longer than finding them."""
    packing = {"compression": "gzip", "compression_opts": 1} if sparse else {}
    data.create_dataset(name, data=cells, chunks=_chunk(len(cells)), **packing)


def write_omx(
    path: Path,
    zones: NDArray[np.int64],
    matrices: Mapping[str, NDArray[Any]],
    attributes: Mapping[str, str | int],
    threads: int | None = None,
    missing: NDArray[np.bool_] | None = None,
) -> None:
    """Writes a compressed file, in which matrices of floats are infinite where `missing`.

    HDF5 would compress on one thread, so the chunks are given to it ready made.
    """
    rows, columns = _chunk(len(zones))
    starts = range(0, len(zones), rows)
    blanks = None if missing is None else np.ascontiguousarray(missing)

    def packed(cells: NDArray[Any], start: int) -> bytes:
        whole, part = np.zeros((rows, columns), cells.dtype), cells[start : start + rows]
        whole[: len(part)] = part
        if blanks is not None and cells.dtype.kind == "f":
            np.copyto(whole[: len(part)], np.inf, where=blanks[start : start + rows])
        return zlib.compress(whole.data, 1)

    with new_omx(path, zones) as data, ThreadPoolExecutor(threads or available_cores()) as packers:
        data.file.attrs.update(attributes)
        for name, cells in matrices.items():
            matrix = data.create_dataset(
                name, cells.shape, cells.dtype, chunks=(rows, columns), compression="gzip", compression_opts=1
            )
            for start, chunk in zip(starts, packers.map(partial(packed, cells), starts), strict=True):
                matrix.id.write_direct_chunk((start, 0), chunk)


def _chunk(zones: int) -> tuple[int, int]:
    return max(1, min(zones, 2**18 // zones)), zones
