"""Room for the matrices that a file says it holds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError
from netdb.machine import free_memory
from netdb.readers import limits

Zones = NDArray[np.int64]
Trips = NDArray[np.floating[Any]]


def empty_tables(place: str, classes: int, zones: int, precision: type[np.floating[Any]]) -> Trips:
    check_room(place, zones, classes * np.dtype(precision).itemsize)
    try:
        return np.zeros((classes, zones, zones), precision)
    except MemoryError:
        raise _no_room(place, zones) from None


def check_room(place: str, zones: int, bytes_a_pair: int) -> None:
    """A system may grant more memory than it has, and end the process once that is used."""
    limits.ZONES.check(place, zones)
    if (free := free_memory()) is not None and zones**2 * bytes_a_pair > free:
        raise _no_room(place, zones)


def _no_room(place: str, zones: int) -> NetdbError:
    return NetdbError(
        f"{place}: tables of {zones:,} zones do not fit in memory.", "Check that the zones are the right ones."
    )
