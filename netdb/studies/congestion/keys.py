"""Readings as an array, sorted by a key that packs the segment, the day and the minute into one number."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.studies.congestion.clocks import DAY, Whole
from netdb.studies.congestion.spool import Records

READING = np.dtype(
    [("key", "i8"), ("speed", "f4"), ("reference", "f4"), ("minutes", "i2"), ("file", "i4"), ("line", "i8")]
)
"""From its high bits down, a key has the segment's id, the day and the minute. `line` is 0 once it is stored."""
MINUTE_BITS, DAY_BITS = 12, 16
MONTHS_AT_ONCE = 24


def slots(keys: Whole) -> Whole:
    """The minute of the day, plus a whole day in the hour that comes twice."""
    return keys & (1 << MINUTE_BITS) - 1


def keys_of(segments: Whole, clock: Whole, repeated: NDArray[np.bool_]) -> Whole:
    return np.asarray((segments << DAY_BITS | clock // DAY) << MINUTE_BITS | clock % DAY + DAY * repeated)


def segment_ids(keys: Whole) -> Whole:
    return keys >> DAY_BITS + MINUTE_BITS


def day_numbers(keys: Whole) -> Whole:
    return keys >> MINUTE_BITS & (1 << DAY_BITS) - 1


def clock_times(keys: Whole) -> Whole:
    return day_numbers(keys) * DAY + slots(keys) % DAY


def in_repeated_hour(keys: Whole) -> NDArray[np.bool_]:
    return slots(keys) >= DAY


def month_keys(keys: Whole) -> Whole:
    """The segment's id and the month's number, in one."""
    months = day_numbers(keys).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return segment_ids(keys) << DAY_BITS | months


def starts_of(values: NDArray[Any]) -> Whole:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]])[: len(values)])


def durations(readings: Records) -> Whole:
    """The minutes that each stands for, which end at the next reading where files of two spacings have met."""
    keys = readings["key"]
    return np.asarray(np.minimum(readings["minutes"], np.diff(keys, append=keys[-1:] + DAY)))


def in_months(readings: Records) -> Iterator[tuple[list[int], Records]]:
    """Sorted readings, a few segments' months at a time, with the keys of those months."""
    months = month_keys(readings["key"])
    for start, end in pairwise([*starts_of(months)[::MONTHS_AT_ONCE].tolist(), len(readings)]):
        yield np.unique(months[start:end]).tolist(), readings[start:end]
