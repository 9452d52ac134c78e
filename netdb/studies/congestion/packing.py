"""PostgreSQL's binary form of arrays, read and written many at once with no Python object for each value."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.studies.congestion.clocks import Whole

_TYPE_IDS = {"i2": 21, "i4": 23, "f4": 700}
_ARRAY_HEAD = struct.Struct(">5i")


def unpacked(arrays: Iterable[bytes], kind: str) -> NDArray[Any]:
    """The values of arrays in PostgreSQL's binary form, end to end."""
    return np.frombuffer(b"".join(array[_ARRAY_HEAD.size :] for array in arrays), _element(kind))["value"]


def lengths(arrays: Sequence[bytes], kind: str) -> Whole:
    return np.asarray((np.array([len(array) for array in arrays]) - _ARRAY_HEAD.size) // _element(kind).itemsize)


def packed(values: NDArray[Any], kind: str, starts: Whole, shorten: bool = False) -> Iterator[bytes]:
    """An array from each start to the next. With `shorten`, one whose values are all alike keeps only the first."""
    elements = np.empty(len(values), _element(kind))
    elements["size"], elements["value"] = int(kind[1]), values
    counts = np.diff(starts, append=len(values))
    if shorten:
        bits = np.ascontiguousarray(values).view(f"i{values.itemsize}")
        counts[np.minimum.reduceat(bits, starts) == np.maximum.reduceat(bits, starts)] = 1
    content, size = elements.tobytes(), elements.itemsize
    for start, count in zip(starts.tolist(), counts.tolist(), strict=True):
        yield _ARRAY_HEAD.pack(1, 0, _TYPE_IDS[kind], count, 1) + content[start * size : (start + count) * size]


def _element(kind: str) -> np.dtype[np.void]:
    return np.dtype([("size", ">i4"), ("value", f">{kind}")])
