"""Trip tables from an Open Matrix (OMX) file: HDF5, with matrices under /data and zone numbers under /lookup."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError, some
from netdb.readers import limits
from netdb.readers.trip_tables import Trips, Zones, check_room, empty_tables

_ZONE_LOOKUP = re.compile(r"(zones?|tazs?|centroids?)[ _]?(id|no|num|number)?s?", re.IGNORECASE)
_CELLS_AT_ONCE = 1_000_000
_WIDEST_ZONE = 1000  # bytes, where a lookup holds its numbers as text
_DAMAGE = (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError, MemoryError)  # h5py raises them all


def is_omx(path: Path) -> bool:
    return bool(h5py.is_hdf5(path))


def read_omx(path: Path, classes: Sequence[str], network_zones: Sequence[int] | None) -> tuple[Zones, Trips, list[str]]:
    """Zone numbers in ascending order, trips as [class, origin, destination], and notes."""
    notes: list[str] = []
    with _opened(path) as file:
        matrices = _matrices(path.name, _datasets(file, "data"), classes, notes)
        zones = _zones(path.name, file, _size(path.name, matrices), network_zones, notes)
        precision = np.result_type(np.float32, *(matrix.dtype for _, matrix in matrices))
        trips = empty_tables(path.name, len(classes), len(zones), np.float32 if precision == np.float32 else np.float64)
        for (name, matrix), table in zip(matrices, trips, strict=True):
            _read_matrix(f"{path.name}: matrix {name}", matrix, zones, table)
    return np.sort(zones), trips, notes


def read_any_omx(path: Path, names: Sequence[str] | None) -> tuple[Zones, dict[str, NDArray[Any]]]:
    """Zone numbers in ascending order, and matrices of any values."""
    with _opened(path) as file:
        found = _datasets(file, "data")
        if missing := [name for name in names or () if name.lower() not in map(str.lower, found)]:
            raise NetdbError(f"{path.name} has no matrix {some(missing)}. It has {some(list(found), 30)}.")
        matrices = _matrices(path.name, found, names or list(found), [])
        zones = _zones(path.name, file, _size(path.name, matrices), None, [])
        sizes = [matrix.dtype.itemsize for _, matrix in matrices]
        check_room(path.name, len(zones), sum(sizes) + max(sizes))  # one is held twice while it is sorted
        order = np.argsort(zones)
        return zones[order], {
            name: matrix[()][np.ix_(order, order)] for name, (_, matrix) in zip(names or found, matrices, strict=True)
        }


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except _DAMAGE as error:
        raise NetdbError(
            f"{path.name}: the OMX file cannot be read ({error}).",
            "If it is cut off or damaged, copy it again. If it uses other compression than zlib, save it with zlib.",
        ) from error


def _zones(name: str, file: h5py.File, size: int, network_zones: Sequence[int] | None, notes: list[str]) -> Zones:
    network = np.unique(np.array([] if network_zones is None else network_zones, np.int64))
    if lookups := _datasets(file, "lookup"):
        return _looked_up_zones(name, lookups, size, network, notes)
    return _assumed_zones(name, size, network, notes)


def matrix_names(path: Path) -> list[str]:
    """None for a damaged file, of which reading it says more."""
    with suppress(NetdbError), _opened(path) as file:
        return list(_datasets(file, "data"))
    return []


def _datasets(file: h5py.File, group_name: str) -> dict[str, h5py.Dataset]:
    group = file.get(group_name)
    items = group.items() if isinstance(group, h5py.Group) else ()
    # h5py gives a name that is not UTF-8 as bytes.
    named = ((name if isinstance(name, str) else name.decode("latin-1"), item) for name, item in items)
    return {name: item for name, item in named if isinstance(item, h5py.Dataset)}


def _matrices(
    name: str, found: dict[str, h5py.Dataset], classes: Sequence[str], notes: list[str]
) -> list[tuple[str, h5py.Dataset]]:
    """The name and the matrix for each class."""
    if not found:
        raise NetdbError(f"{name}: this HDF5 file has no matrices under /data.", "Save the trip tables as OMX.")
    chosen = []
    for user_class in classes:
        alike = [user_class] if user_class in found else [key for key in found if key.lower() == user_class.lower()]
        if len(alike) > 1:
            raise NetdbError(f"{name}: matrices {some(alike)} could each be class {user_class}.", "Keep one of them.")
        chosen += alike
    if not chosen and len(classes) == len(found) == 1:
        chosen = list(found)
        notes.append(f"{name}: its one matrix, {chosen[0]}, was taken for class {classes[0]}.")
    if len(chosen) < len(classes):
        missing = [user_class for user_class in classes if user_class.lower() not in map(str.lower, chosen)]
        raise NetdbError(
            f"{name}: there is no matrix for class {some(missing)}. The file has {some(list(found), 30)}.",
            "Name one matrix after each class. A class with no trips needs a matrix of zeros.",
        )
    if unused := [key for key in found if key not in chosen]:
        notes.append(f"{name}: these matrices are named after no class, and were not used: {some(unused)}.")
    return [(key, found[key]) for key in chosen]


def _size(name: str, matrices: list[tuple[str, h5py.Dataset]]) -> int:
    first_name, first = matrices[0]
    for key, matrix in matrices:
        if matrix.dtype.kind not in "fiu":
            raise NetdbError(f"{name}: matrix {key} does not hold numbers.", "Save the trips as numbers.")
        shape = " by ".join(map(str, matrix.shape or [0]))
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
            raise NetdbError(f"{name}: matrix {key} is {shape}.", "Give it one row and one column for each zone.")
        if matrix.shape != first.shape:
            raise NetdbError(
                f"{name}: matrix {key} is {shape}, but {first_name} has {len(first)} zones.",
                "Give every class the same zones.",
            )
    limits.ZONES.check(name, len(first))
    return len(first)


def _looked_up_zones(name: str, lookups: dict[str, h5py.Dataset], size: int, network: Zones, notes: list[str]) -> Zones:
    """Other lookups, such as districts or names, may stand beside the zone numbers."""
    named = [key for key in lookups if _ZONE_LOOKUP.fullmatch(key)]
    read = {key: _zone_numbers(values, size) for key, values in lookups.items()}
    usable = {key: zones for key, zones in read.items() if not isinstance(zones, str)}
    if not usable.keys() & (named or lookups):
        key = (named or list(lookups))[0]
        raise NetdbError(f"{name}: lookup {key} {read[key]}.", "Save the file with a lookup of its zone numbers.")

    candidates = [key for key in named or lookups if key in usable]
    candidates = [key for key in candidates if np.array_equal(np.sort(usable[key]), network)] or candidates
    zones = usable[candidates[0]]
    if not all(np.array_equal(usable[key], zones) for key in candidates):
        raise NetdbError(
            f"{name}: lookups {some(candidates)} give different zone numbers.",
            'Name the right one "zone", and delete or rename the others.',
        )
    if others := [key for key in lookups if key not in candidates]:
        notes.append(f"{name}: zone numbers were taken from lookup {candidates[0]}, and not from {some(others)}.")
    return zones


def _zone_numbers(lookup: h5py.Dataset, size: int) -> Zones | str:
    """A lookup as zone numbers, or else what is wrong with it. A small file may declare one of any size."""
    if lookup.shape != (size,):
        return f"has {lookup.size or 0:,} entries for {size:,} rows"
    if lookup.dtype.itemsize > _WIDEST_ZONE:
        return "does not hold numbers"
    values = lookup[()]
    try:
        numbers: NDArray[np.float64] = values.astype(np.float64)  # some programs write the numbers as text
    except (TypeError, ValueError):
        return "does not hold numbers"
    if len(bad := numbers[~((numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers)))]):
        return f"has {bad[0]:g}, which is not a zone number"
    distinct, counts = np.unique(numbers, return_counts=True)
    if len(distinct) < size:
        return f"lists zone {distinct[counts > 1][0]:.0f} more than once"
    return numbers.astype(np.int64)


def _assumed_zones(name: str, size: int, network: Zones, notes: list[str]) -> Zones:
    counted = np.arange(1, size + 1)
    if np.isin(network, counted).all():
        notes.append(f"{name}: there is no zone lookup, so the rows were taken to be zones 1 to {size}.")
        return counted
    if len(network) == size:
        notes.append(
            f"{name}: there is no zone lookup, so the rows were taken to be the network's {size:,} zones "
            f"in ascending order, from {network[0]} to {network[-1]}."
        )
        return network
    raise NetdbError(
        f"{name}: there is no zone lookup, and the file's {size:,} rows do not fit the network's "
        f"{len(network):,} zones, which run from {network[0]} to {network[-1]}.",
        "Save the file with a lookup of its zone numbers.",
    )


def _read_matrix(place: str, matrix: h5py.Dataset, zones: Zones, table: Trips) -> None:
    """Fill `table` in order of zone number, some rows at a time so that no second copy is held."""
    order = np.argsort(zones)
    rank, in_order = np.argsort(order), bool((np.diff(zones) > 0).all())
    chunk_rows = matrix.chunks[0] if matrix.chunks else 1  # whole chunks, so that none is unpacked twice
    step = max(_CELLS_AT_ONCE // len(zones) // chunk_rows, 1) * chunk_rows
    for first in range(0, len(zones), step):
        rows = matrix[first : first + step]
        if not 0 <= rows.min() <= rows.max() < np.inf:
            row, column = np.argwhere(~((rows >= 0) & (rows < np.inf)))[0]
            raise NetdbError(
                f"{place} has {rows[row, column]:g} trips from zone {zones[first + row]} to zone {zones[column]}.",
                "Every cell must be a number, 0 or more. Correct the step that wrote the file.",
            )
        table[rank[first : first + step]] = rows if in_order else rows[:, order]
