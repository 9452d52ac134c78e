"""Moves readings between arrays and their tables: a row for each segment and day, and one for each month."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.database import Database
from netdb.studies.congestion.clocks import DAY, Whole, day_of
from netdb.studies.congestion.segments import Segment
from netdb.studies.congestion.spans import Span, first_day
from netdb.studies.congestion.spool import Records

Floats = NDArray[np.float64]

READING = np.dtype(
    [("key", "i8"), ("speed", "f4"), ("reference", "f4"), ("minutes", "i2"), ("file", "i4"), ("line", "i8")]
)
"""From its high bits down, a key has the segment's id, the day and the minute. `line` is 0 once it is stored."""
MINUTE_BITS, DAY_BITS = 12, 16
WEEK = 168
MONTHS_AT_ONCE = 24
REFERENCE_PERCENT, HIGHEST_REFERENCE = 85, 65

_TYPE_IDS = {"i2": 21, "i4": 23, "f4": 700}
_ARRAY_HEAD = struct.Struct(">5i")
_DAYS = """SELECT d.segment_id, d.day - date '1970-01-01', array_send(d.times), array_send(d.speeds),
    array_send(d.reference_speeds), array_send(d.minutes), array_send(d.file_ids)
    FROM unnest(%s::integer[], %s::date[], %s::date[]) AS w (id, first, last), LATERAL (
        SELECT * FROM store.probe_day WHERE segment_id = w.id AND day BETWEEN w.first AND w.last OFFSET 0) d"""


def keys_of(segments: Whole, clock: Whole, repeated: NDArray[np.bool_]) -> Whole:
    return np.asarray((segments << DAY_BITS | clock // DAY) << MINUTE_BITS | clock % DAY + DAY * repeated)


def segment_ids(keys: Whole) -> Whole:
    return keys >> DAY_BITS + MINUTE_BITS


def day_numbers(keys: Whole) -> Whole:
    return keys >> MINUTE_BITS & (1 << DAY_BITS) - 1


def clock_times(keys: Whole) -> Whole:
    return day_numbers(keys) * DAY + _slots(keys) % DAY


def in_repeated_hour(keys: Whole) -> NDArray[np.bool_]:
    return _slots(keys) >= DAY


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


def load_days(db: Database, wanted: Sequence[tuple[int, date, date]]) -> Records:
    """The readings of some segments, each from a first to a last day, in the order of their keys."""
    with db.connection.cursor(binary=True) as cursor:
        rows = sorted(cursor.execute(_DAYS, [list(part) for part in zip(*wanted, strict=True)]).fetchall())
    if not rows:
        return np.empty(0, READING)
    segments, days, times, *arrays = zip(*rows, strict=True)
    counts = _lengths(times, "i2")
    readings = np.zeros(counts.sum(), READING)
    day_keys = (np.array(segments) << DAY_BITS | np.array(days)) << MINUTE_BITS
    readings["key"] = np.repeat(day_keys, counts) + unpacked(times, "i2")
    for name, packed in zip(("speed", "reference", "minutes", "file"), arrays, strict=True):
        lengths = _lengths(packed, kind := READING[name].str[1:])
        readings[name] = np.repeat(unpacked(packed, kind), np.repeat(counts // lengths, lengths))
    return readings


def load_months(db: Database, months: Iterable[int]) -> Records:
    """The readings of the segments' months that `month_keys` has named."""
    ends = [(key >> DAY_BITS, key & (1 << DAY_BITS) - 1) for key in months]
    return load_days(db, [(id_, first_day(m), date.fromordinal(first_day(m + 1).toordinal() - 1)) for id_, m in ends])


def stored_months(db: Database, segments: Sequence[Segment], span: Span) -> Iterator[list[int]]:
    """The keys of the months that have readings, a few at a time."""
    rows = db.rows(
        """SELECT segment_id, (12 * (extract(year FROM month) - 1970) + extract(month FROM month) - 1)::integer AS month
        FROM store.probe_month WHERE segment_id = ANY (%s::integer[]) AND month BETWEEN %s AND %s ORDER BY 1, 2""",
        [[segment.id for segment in segments], span.first.replace(day=1), span.last],
    )
    for start in range(0, len(rows), MONTHS_AT_ONCE):
        yield [row["segment_id"] << DAY_BITS | row["month"] for row in rows[start : start + MONTHS_AT_ONCE]]


def save_days(db: Database, readings: Records, changed: Whole) -> None:
    """Writes again the days and months of the `changed` keys. `readings` has all that those months are to hold."""
    days, months = np.unique(changed >> MINUTE_BITS), np.unique(month_keys(changed))
    for unit, keys, as_date in (("day", days, day_of), ("month", months, first_day)):
        # The subquery keeps the plan on the index while the table is too new to have statistics.
        db.rows(
            f"""DELETE FROM store.probe_{unit} WHERE ctid = ANY (ARRAY(
                SELECT (SELECT ctid FROM store.probe_{unit} WHERE (segment_id, {unit}) = (w.id, w.day))
                FROM unnest(%s::integer[], %s::date[]) AS w (id, day)))""",
            [(keys >> DAY_BITS).tolist(), [as_date(number) for number in (keys & (1 << DAY_BITS) - 1).tolist()]],
        )
    of_days = readings.compress(np.isin(readings["key"] >> MINUTE_BITS, days))
    _copy(db, "probe_day", ["int4", "date", *5 * ["bytea"]], _day_rows(of_days))
    of_months = readings.compress(np.isin(month_keys(readings["key"]), months))
    _copy(db, "probe_month", ["int4", "date", "int4", *3 * ["bytea"]], _month_rows(of_months))


def observe_references(db: Database, ids: Iterable[int]) -> int:
    """Works out a reference speed for those of the segments that have readings with none, and says for how many."""
    lacking = db.rows(
        """UPDATE store.probe_segment s SET observed_reference = (
            SELECT least(percentile_disc(%s / 100.0) WITHIN GROUP (ORDER BY speed), %s)
            FROM store.probe_day d, LATERAL (SELECT unnest(d.speeds)) AS u (speed) WHERE d.segment_id = s.id)
        WHERE id = ANY (%s::integer[]) AND reference_speed IS NULL
            AND EXISTS (SELECT FROM store.probe_day d WHERE d.segment_id = s.id AND 'NaN' = ANY (d.reference_speeds))
        RETURNING id""",
        [REFERENCE_PERCENT, HIGHEST_REFERENCE, ids := list(ids)],
    )
    db.rows(
        "UPDATE store.probe_segment SET observed_reference = NULL "
        "WHERE id = ANY (%s::integer[]) AND observed_reference IS NOT NULL",
        [list(set(ids) - {row["id"] for row in lacking})],
    )
    return len(lacking)


def take_turn(db: Database, deed: str) -> None:
    """Imports and drops wait for one another. Readers and network coders do not wait for them."""
    db.call("core.require", "admin", deed)
    db.rows("LOCK TABLE store.probe_file IN EXCLUSIVE MODE")


def unpacked(arrays: Iterable[bytes], kind: str) -> NDArray[Any]:
    """The values of arrays in PostgreSQL's binary form, end to end."""
    return np.frombuffer(b"".join(array[_ARRAY_HEAD.size :] for array in arrays), _element(kind))["value"]


def _slots(keys: Whole) -> Whole:
    return keys & (1 << MINUTE_BITS) - 1


def _element(kind: str) -> np.dtype[np.void]:
    return np.dtype([("size", ">i4"), ("value", f">{kind}")])


def _lengths(arrays: Sequence[bytes], kind: str) -> Whole:
    return np.asarray((np.array([len(array) for array in arrays]) - _ARRAY_HEAD.size) // _element(kind).itemsize)


def _packed(values: NDArray[Any], kind: str, starts: Whole, shorten: bool = False) -> Iterator[bytes]:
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


def _day_rows(readings: Records) -> Iterator[tuple[Any, ...]]:
    if not len(readings):
        return
    keys = readings["key"]
    starts = starts_of(keys >> MINUTE_BITS)
    yield from zip(
        segment_ids(keys[starts]).tolist(),
        map(day_of, day_numbers(keys[starts]).tolist()),
        _packed(_slots(keys), "i2", starts),
        _packed(readings["speed"], "f4", starts),
        _packed(readings["reference"], "f4", starts, shorten=True),
        _packed(readings["minutes"], "i2", starts, shorten=True),
        _packed(readings["file"], "i4", starts, shorten=True),
        strict=True,
    )


def _month_rows(readings: Records) -> Iterator[tuple[Any, ...]]:
    if not len(readings):
        return
    months = month_keys(readings["key"])
    starts = starts_of(months)
    counts = np.diff(starts, append=len(months))
    hour = (clock_times(readings["key"]) // 60 + 3 * 24) % WEEK  # 1970 began on a Thursday
    cells, size = np.repeat(np.arange(len(starts)), counts) * WEEK + hour, len(starts) * WEEK

    def harmonic_means(speeds: NDArray[np.float32]) -> Floats:
        given = ~np.isnan(speeds)
        paces = np.bincount(cells[given], 1 / speeds[given].astype(np.float64), size)
        return np.asarray(np.bincount(cells[given], minlength=size) / np.where(paces > 0, paces, np.nan))

    weeks = np.arange(0, size, WEEK)
    yield from zip(
        (months[starts] >> DAY_BITS).tolist(),
        map(first_day, (months[starts] & (1 << DAY_BITS) - 1).tolist()),
        counts.tolist(),
        _packed(np.bincount(cells, durations(readings), size), "i2", weeks),
        _packed(harmonic_means(readings["speed"]), "f4", weeks),
        _packed(harmonic_means(readings["reference"]), "f4", weeks),
        strict=True,
    )


def _copy(db: Database, table: str, types: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """The arrays go as bytes, which the server reads as its columns' types."""
    with db.connection.cursor() as cursor, cursor.copy(f"COPY store.{table} FROM STDIN (FORMAT binary)") as copy:
        copy.set_types(types)
        for row in rows:
            copy.write_row(row)


def in_months(readings: Records) -> Iterator[tuple[list[int], Records]]:
    """Sorted readings, a few segments' months at a time, with the keys of those months."""
    months = month_keys(readings["key"])
    for start, end in pairwise([*starts_of(months)[::MONTHS_AT_ONCE].tolist(), len(readings)]):
        yield np.unique(months[start:end]).tolist(), readings[start:end]
