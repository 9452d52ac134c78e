"""Monthly mean speeds by day of the week and hour, as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.studies.congestion.clocks import Whole
from netdb.studies.congestion.days import WEEK, Floats
from netdb.studies.congestion.packing import unpacked
from netdb.studies.congestion.segments import Segment
from netdb.studies.congestion.spans import Span, first_day, month_number

MONTHS_HELD = 5000


@dataclass(frozen=True)
class Hours:
    """Each array is by segment, month and hour of the week. An hour with no reading has no minutes, and NaN speeds."""

    minutes: Floats
    speed: Floats
    reference: Floats


def hours_of_week(hours: Iterable[int], weekdays: bool) -> Whole:
    return np.add.outer(24 * np.arange(5 if weekdays else 7), list(hours)).ravel()


def months_with_readings(db: Database, dataset: str, span: Span) -> list[int]:
    """Those in the span. There must be some."""
    rows = db.rows(
        """SELECT DISTINCT m.month FROM store.probe_month m JOIN store.probe_segment s ON s.id = m.segment_id
        WHERE s.dataset = %s ORDER BY 1""",
        [dataset],
    )
    if not rows:
        raise NetdbError(f'Dataset "{dataset}" has segments but no readings.', 'Run "netdb congestion import".')
    if not (months := [month for row in rows if (month := month_number(row["month"])) in span.months]):
        raise NetdbError(
            f"There are no readings in {span.name}.",
            f'They run from {rows[0]["month"]:%Y-%m} to {rows[-1]["month"]:%Y-%m}. See "netdb congestion list".',
        )
    return months


def load_hours(db: Database, segments: Sequence[Segment], months: range) -> Iterator[Hours]:
    """A few segments at a time, in their order."""
    step = max(MONTHS_HELD // len(months), 1)
    for start in range(0, len(segments), step):
        few = segments[start : start + step]
        place = {segment.id: place for place, segment in enumerate(few)}
        with db.connection.cursor(binary=True) as cursor:
            rows = cursor.execute(
                """SELECT segment_id, month, array_send(minutes), array_send(speeds), array_send(reference_speeds)
                FROM store.probe_month WHERE segment_id = ANY (%s::integer[]) AND month >= %s AND month < %s""",
                [list(place), first_day(months.start), first_day(months.stop)],
            ).fetchall()
        shape = len(few), len(months), WEEK
        minutes, speed, reference = np.zeros(shape), np.full(shape, np.nan), np.full(shape, np.nan)
        where = [place[row[0]] for row in rows], [month_number(row[1]) - months.start for row in rows]
        for column, (array, kind) in enumerate(((minutes, "i2"), (speed, "f4"), (reference, "f4")), 2):
            array[where] = unpacked([row[column] for row in rows], kind).reshape(-1, WEEK)
        usual = np.array([segment.usual_reference for segment in few])[:, None, None]
        yield Hours(minutes, speed, np.where(np.isnan(reference), usual, reference))


def mean_speeds(db: Database, segments: Sequence[Segment], months: range, hours: Whole) -> Floats:
    """Each segment's harmonic mean speed in some hours of the week, or NaN."""
    minutes, paces = [], []
    for part in load_hours(db, segments, months):
        minutes.append(part.minutes[..., hours].sum(axis=(1, 2)))
        paces.append(np.nansum(part.minutes[..., hours] / part.speed[..., hours], axis=(1, 2)))
    observed = np.concatenate(minutes)
    return np.asarray(observed / np.where(observed > 0, np.concatenate(paces), np.nan))


def mean_indices(db: Database, segments: Sequence[Segment], months: range, hours: Whole) -> Floats:
    """Each segment's travel time index in some hours of the week, or NaN."""
    means = []
    for part in load_hours(db, segments, months):
        indices = np.maximum(part.reference / part.speed, 1)[..., hours]
        counts = (~np.isnan(indices)).sum(axis=(1, 2))
        means.append(np.nansum(indices, axis=(1, 2)) / np.where(counts > 0, counts, np.nan))
    return np.concatenate(means)
