"""The travel time index and the planning time index, by the method of COG/TPB's congestion report of 2014.

An observation is a segment's harmonic mean speed in one month, on one day of the week, in one hour.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError
from netdb.readers.table import shown
from netdb.studies.congestion.clocks import Whole
from netdb.studies.congestion.days import Floats
from netdb.studies.congestion.hours import Hours, hours_of_week, load_hours, months_with_readings
from netdb.studies.congestion.segments import CLASSES, Segment, find_dataset, load_segments
from netdb.studies.congestion.settings import settings_of
from netdb.studies.congestion.spans import first_day, quarter_name, read_span

LENGTHS = {"month": 1, "quarter": 3, "year": 12}
PERCENT = 95
PEAKS = ("AM", "PM", "both")
UNCLASSIFIED = "unclassified"
FIGURES = (
    *("tti", "tti_change", "tti_change_percent", "pti", "pti_change", "pti_change_percent"),
    *("coverage_percent", "coverage_before_percent", "months", "segments", "miles"),
)

SUMS = np.dtype([("tti", "f8"), ("observations", "i4"), ("pti", "f8"), ("minutes", "f8"), ("months", "i2")])
"""A segment's peak in one period. `tti` is the sum over its observations, and `months` has a bit for each with any."""


@dataclass(frozen=True)
class _Level:
    """A group of segments in one period. The indices are NaN where it has no readings."""

    tti: float
    pti: float
    minutes: float
    possible: float
    months: tuple[int, ...]
    observed: np.ndarray


def congestion_indices(
    db: Database,
    by: str = "quarter",
    *,
    during: str | None = None,
    dataset: str | None = None,
    weekdays: bool = False,
    interpolate: bool = False,
    segments: bool = False,
) -> Rows:
    """The indices of each "month", "quarter" or trailing "year" that has readings, by road class and peak.

    A trailing year is the four quarters that end with the one it is named for. A change is from a year before, and
    is None unless that period has readings in the same months. With `segments`, each segment has its own rows.
    The 95th percentile is the observation of the nearest rank, or with `interpolate` lies between two.
    """
    if by not in LENGTHS:
        raise NetdbError(f"Indices cannot be by {shown(by)}.", f"Give {', '.join(LENGTHS)}.")
    dataset, length = find_dataset(db, dataset), LENGTHS[by]
    months = months_with_readings(db, dataset, read_span(during, whole_months=True))
    ends = sorted({month if by == "month" else month // 3 * 3 + 2 for month in months})
    periods = {end: range(end + 1 - length, end + 1) for end in sorted({*ends, *(end - 12 for end in ends)})}
    rules, every = settings_of(db), load_segments(db, dataset)
    peaks = [hours_of_week(range(*peak), weekdays) for peak in (rules.am_peak, rules.pm_peak)]
    whole = range(ends[0] - 11 - length, ends[-1] + 1)
    sums = np.concatenate(
        [_sums(part, whole, list(periods.values()), peaks, interpolate) for part in load_hours(db, every, whole)]
    )
    miles, column = np.array([segment.miles for segment in every]), "segment" if segments else "road_class"
    groups = {s.code: np.array([i]) for i, s in enumerate(every)} if segments else _classes(every)
    possible = {end: [_possible(period, peak) for peak in peaks] for end, period in periods.items()}
    place = {end: place for place, end in enumerate(periods)}
    rows = []
    for end in ends:
        name = f"{first_day(end):%Y-%m}" if by == "month" else quarter_name(end)
        for group, members in groups.items():
            now, before = (_levels(sums[members, place[e]], miles[members], possible[e]) for e in (end, end - 12))
            for peak, *levels in zip(PEAKS, now, before, strict=True):
                rows.append({"period": name, column: group, "peak": peak, **_figures(miles[members], *levels)})
    return Rows(rows, ["period", column, "peak", *FIGURES])


def _classes(segments: Sequence[Segment]) -> Mapping[str, Whole]:
    classes = np.array([segment.road_class or UNCLASSIFIED for segment in segments])
    groups = {name: np.flatnonzero(classes == name) for name in (*CLASSES, UNCLASSIFIED) if name in classes}
    return ({} if [*groups] == [UNCLASSIFIED] else groups) | {"all": np.arange(len(segments))}


def _sums(hours: Hours, whole: range, periods: list[range], peaks: list[Whole], interpolate: bool) -> np.ndarray:
    """By segment, period and peak."""
    sums = np.zeros((len(hours.speed), len(periods), len(peaks)), SUMS)
    for side, peak in enumerate(peaks):
        ratios, minutes = hours.reference[..., peak] / hours.speed[..., peak], hours.minutes[..., peak]
        for place, period in enumerate(periods):
            months, into = slice(period.start - whole.start, period.stop - whole.start), sums[:, place, side]
            there = ~np.isnan(ratios[:, months])
            observations = ratios[:, months].reshape(len(ratios), -1)
            into["tti"] = np.nansum(np.maximum(observations, 1), axis=1)
            into["observations"] = counts = there.sum(axis=(1, 2))
            into["pti"] = _percentiles(observations, counts, interpolate)
            into["minutes"] = minutes[:, months].sum(axis=(1, 2))
            into["months"] = there.any(axis=2) @ (1 << np.arange(len(period)))
    return sums


def _percentiles(observations: Floats, counts: Whole, interpolate: bool) -> Floats:
    ordered, rows = np.sort(observations, axis=1), np.arange(len(observations))  # NaN goes last
    if not interpolate:
        return np.asarray(ordered[rows, -(-PERCENT * counts // 100) - 1])
    below, part = np.divmod(PERCENT * (counts - 1), 100)
    low, high = ordered[rows, below], ordered[rows, below + (part > 0)]
    return np.asarray(low + (high - low) * part / 100)


def _possible(period: range, peak: Whole) -> int:
    """The minutes of a peak in all the period's days."""
    first, end = first_day(period.start), first_day(period.stop)
    weekdays = (first.weekday() + np.arange((end - first).days)) % 7
    return 60 * int(np.bincount(weekdays, minlength=7)[peak // 24].sum())


def _levels(sums: np.ndarray, miles: Floats, possible: list[int]) -> list[_Level]:
    """The morning, the evening, and their mean."""
    levels = []
    for peak, minutes in zip(sums.T, possible, strict=True):
        observed = peak["observations"] > 0
        tti = pti = float("nan")
        if observed.any():
            tti = float(miles @ peak["tti"] / (miles @ peak["observations"]))
            pti = float(miles[observed] @ peak["pti"][observed] / miles[observed].sum())
        months = (int(np.bitwise_or.reduce(peak["months"])),)
        levels.append(_Level(tti, pti, float(miles @ peak["minutes"] / miles.sum()), minutes, months, observed))
    am, pm = levels
    sums_of_both = am.minutes + pm.minutes, am.possible + pm.possible, am.months + pm.months, am.observed | pm.observed
    return [am, pm, _Level((am.tti + pm.tti) / 2, (am.pti + pm.pti) / 2, *sums_of_both)]


def _figures(miles: Floats, now: _Level, before: _Level) -> Row:
    row: Row = {}
    for name, value, earlier in (("tti", now.tti, before.tti), ("pti", now.pti, before.pti)):
        change = value - earlier if now.months == before.months else float("nan")
        figures = {name: value, f"{name}_change": change, f"{name}_change_percent": 100 * change / earlier}
        row |= {name: None if np.isnan(figure) else figure for name, figure in figures.items()}
    return row | {
        "coverage_percent": 100 * now.minutes / now.possible,
        "coverage_before_percent": 100 * before.minutes / before.possible,
        "months": (now.months[0] | now.months[-1]).bit_count(),
        "segments": int(now.observed.sum()),
        "miles": float(miles[now.observed].sum()),
    }
