"""Moves readings between arrays and their tables: a row for each segment and day, and one for each month."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.database import Database
from netdb.studies.congestion.clocks import Whole, day_of
from netdb.studies.congestion.keys import (
    DAY_BITS,
    MINUTE_BITS,
    MONTHS_AT_ONCE,
    READING,
    clock_times,
    day_numbers,
    durations,
    month_keys,
    segment_ids,
    slots,
    starts_of,
)
from netdb.studies.congestion.packing import lengths, packed, unpacked
from netdb.studies.congestion.segments import Segment
from netdb.studies.congestion.spans import Span, first_day
from netdb.studies.congestion.spool import Records

Floats = NDArray[np.float64]

WEEK = 168

_DAYS = """SELECT d.segment_id, d.day - date '1970-01-01', array_send(d.times), array_send(d.speeds),
    array_send(d.reference_speeds), array_send(d.minutes), array_send(d.file_ids)
    FROM unnest(%s::integer[], %s::date[], %s::date[]) AS w (id, first, last), LATERAL (
        SELECT * FROM store.probe_day WHERE segment_id = w.id AND day BETWEEN w.first AND w.last OFFSET 0) d"""


def load_days(db: Database, wanted: Sequence[tuple[int, date, date]]) -> Records:
    """The readings of some segments, each from a first to a last day, in the order of their keys."""
    with db.connection.cursor(binary=True) as cursor:
        rows = sorted(cursor.execute(_DAYS, [list(part) for part in zip(*wanted, strict=True)]).fetchall())
    if not rows:
        return np.empty(0, READING)
    segments, days, times, *arrays = zip(*rows, strict=True)
    counts = lengths(times, "i2")
    readings = np.zeros(counts.sum(), READING)
    day_keys = (np.array(segments) << DAY_BITS | np.array(days)) << MINUTE_BITS
    readings["key"] = np.repeat(day_keys, counts) + unpacked(times, "i2")
    for name, sent in zip(("speed", "reference", "minutes", "file"), arrays, strict=True):
        sizes = lengths(sent, kind := READING[name].str[1:])
        readings[name] = np.repeat(unpacked(sent, kind), np.repeat(counts // sizes, sizes))
    return readings


def load_months(db: Database, months: Iterable[int]) -> Records:
    """The readings of the segments' months that `month_keys` has named."""
    ends = [(key >> DAY_BITS, key & (1 << DAY_BITS) - 1) for key in months]
    return load_days(db, [(id_, first_day(m), first_day(m + 1) - timedelta(1)) for id_, m in ends])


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


def _day_rows(readings: Records) -> Iterator[tuple[Any, ...]]:
    if not len(readings):
        return
    keys = readings["key"]
    starts = starts_of(keys >> MINUTE_BITS)
    yield from zip(
        segment_ids(keys[starts]).tolist(),
        map(day_of, day_numbers(keys[starts]).tolist()),
        packed(slots(keys), "i2", starts),
        packed(readings["speed"], "f4", starts),
        packed(readings["reference"], "f4", starts, shorten=True),
        packed(readings["minutes"], "i2", starts, shorten=True),
        packed(readings["file"], "i4", starts, shorten=True),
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
        packed(np.bincount(cells, durations(readings), size), "i2", weeks),
        packed(harmonic_means(readings["speed"]), "f4", weeks),
        packed(harmonic_means(readings["reference"]), "f4", weeks),
        strict=True,
    )


def _copy(db: Database, table: str, types: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """The arrays go as bytes, which the server reads as its columns' types."""
    with db.connection.cursor() as cursor, cursor.copy(f"COPY store.{table} FROM STDIN (FORMAT binary)") as copy:
        copy.set_types(types)
        for row in rows:
            copy.write_row(row)
