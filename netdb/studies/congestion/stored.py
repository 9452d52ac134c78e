"""Lists and drops what has been imported."""

import logging
from collections import Counter
from collections.abc import Sequence

import numpy as np

from netdb.arguments import several
from netdb.database import Database, Rows
from netdb.errors import NetdbError, some
from netdb.readers.table import shown
from netdb.studies.congestion import days, keys
from netdb.studies.congestion.clocks import day_number
from netdb.studies.congestion.segments import (
    Segment,
    find_dataset,
    load_segments,
    observe_references,
)
from netdb.studies.congestion.spans import Span, read_span
from netdb.studies.congestion.stored_files import discount, forget_empty, take_turn

LISTS = {
    "file": """SELECT file, dataset, name, layout, minutes, first_day, last_day, rows, readings, repeated, at, author,
            message, notes
        FROM net.probe_file
        WHERE dataset = coalesce(%(dataset)s, dataset) AND first_day <= %(last)s AND last_day >= %(first)s""",
    "month": """SELECT s.dataset, to_char(m.month, 'YYYY-MM') AS month, count(*) AS segments,
            sum(m.readings) AS readings,
            round((100 * sum(s.miles * (SELECT sum(x) FROM unnest(m.minutes) x))
                / (SELECT sum(miles) FROM store.probe_segment o WHERE o.dataset = s.dataset)
                / (1440 * ((m.month + interval '1 month')::date - m.month)))::numeric, 1) AS coverage_percent
        FROM store.probe_segment s JOIN store.probe_month m ON m.segment_id = s.id
        WHERE s.dataset = coalesce(%(dataset)s, s.dataset) AND m.month BETWEEN %(month)s AND %(last)s
        GROUP BY s.dataset, m.month ORDER BY 1, 2""",
    "segment": """SELECT s.dataset, s.segment, s.road, s.direction, s.intersection, s.road_class, s.miles,
            round(s.reference_speed::numeric, 2) AS reference_speed, d.*
        FROM net.probe_segment s, LATERAL (
            SELECT coalesce(sum(cardinality(times)), 0) AS readings, min(day) AS first_day, max(day) AS last_day
            FROM store.probe_day WHERE segment_id = s.id AND day BETWEEN %(first)s AND %(last)s) d
        WHERE s.dataset = coalesce(%(dataset)s, s.dataset) ORDER BY s.dataset, s.road, s.direction, s.road_order, 2""",
}

log = logging.getLogger("netdb")


def list_probes(db: Database, by: str = "file", *, dataset: str | None = None, during: str | None = None) -> Rows:
    """What is stored, by "file", "month" or "segment". With no dataset, that of them all."""
    if by not in LISTS:
        raise NetdbError(f"Readings cannot be listed by {shown(by)}.", f"Give {', '.join(LISTS)}.")
    span = read_span(during)
    bounds = {"first": span.first, "last": span.last, "month": span.first.replace(day=1)}
    return db.rows(LISTS[by], {"dataset": dataset and find_dataset(db, dataset), **bounds})


def probe_readings(db: Database, segment: str, *, dataset: str | None = None, during: str | None = None) -> Rows:
    """One segment's readings, by its own clock."""
    span, dataset = read_span(during), find_dataset(db, dataset)
    _chosen(load_segments(db, dataset), [segment])
    return db.rows(
        """SELECT segment, day, to_char(time, 'HH24:MI') AS time, repeated_hour, minutes, speed, reference_speed, file
        FROM net.probe_reading WHERE (dataset, segment) = (%s, %s) AND day BETWEEN %s AND %s
        ORDER BY day, extract(hour FROM time), repeated_hour, 3""",
        [dataset, segment, span.first, span.last],
    )


def drop_probes(
    db: Database,
    *,
    dataset: str | None = None,
    file: int | None = None,
    during: str | None = None,
    segments: str | Sequence[str] = (),
    everything: bool = False,
) -> int:
    """Removes for good the readings that meet all the conditions given, and says how many.

    With `everything`, the whole dataset goes, and its segments too.
    """
    if everything == (file is not None or during is not None or bool(segments)):
        raise NetdbError("Say what to drop.", "Give --all alone, or any of --file, --during and --segment.")
    span = read_span(during)
    with db.transaction():
        take_turn(db, "drop probe speeds")
        if file is not None:
            dataset, span = _of_file(db, file, dataset, span)
        dataset = find_dataset(db, dataset)
        if everything:
            db.rows("DELETE FROM store.probe_segment WHERE dataset = %s", [dataset])
            files = db.rows("DELETE FROM store.probe_file WHERE dataset = %s RETURNING readings", [dataset])
            return sum(row["readings"] for row in files)
        lost: Counter[int] = Counter()
        changed: set[int] = set()
        for months in days.stored_months(db, _chosen(load_segments(db, dataset), several(segments)), span):
            readings = days.load_months(db, months)
            day = keys.day_numbers(readings["key"])
            doomed = (day >= day_number(span.first)) & (day <= day_number(span.last))
            if file is not None:
                doomed &= readings["file"] == file
            if doomed.any():
                days.save_days(db, readings.compress(~doomed), readings["key"][doomed])
                lost.update(dict(np.column_stack(np.unique(readings["file"][doomed], return_counts=True)).tolist()))
                changed.update(np.unique(keys.segment_ids(readings["key"][doomed])).tolist())
        discount(db, lost)
        forget_empty(db)
        observe_references(db, changed)
        return lost.total()


def _of_file(db: Database, file: int, dataset: str | None, span: Span) -> tuple[str, Span]:
    found = db.rows("SELECT * FROM store.probe_file WHERE id = %s AND dataset = coalesce(%s, dataset)", [file, dataset])
    if not found:
        raise NetdbError(f"There is no file {file} of readings.", '"netdb congestion list" shows the numbers.')
    first, last = max(span.first, found[0]["first_day"]), min(span.last, found[0]["last_day"])
    if sharing := db.rows(
        """SELECT name FROM store.probe_file
        WHERE dataset = %s AND id > %s AND repeated > 0 AND first_day <= %s AND last_day >= %s ORDER BY id""",
        [found[0]["dataset"], file, last, first],
    ):
        names = some([row["name"] for row in sharing])
        log.warning("Readings that file %s shares with %s go with it. Import those again to have them.", file, names)
    return found[0]["dataset"], Span(first, last, span.name)


def _chosen(segments: list[Segment], codes: Sequence[str]) -> list[Segment]:
    if unknown := sorted(set(codes) - {segment.code for segment in segments}):
        raise NetdbError(
            f"There is no segment {some([shown(code) for code in unknown])}.",
            '"netdb congestion list --by segment" shows the codes.',
        )
    return [segment for segment in segments if not codes or segment.code in codes]
