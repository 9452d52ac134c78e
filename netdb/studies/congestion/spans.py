"""Spans of days, as users name them: 2025, 2025Q3, 2025-07, 2025-07-04, or two of those with ".." between."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from netdb.errors import NetdbError
from netdb.readers.table import shown

_SPAN = re.compile(r"(\d{4})(?:[- ]?Q([1-4])|-(\d\d?)(?:-(\d\d?))?)?", re.ASCII)


@dataclass(frozen=True)
class Span:
    """Both days are in it. A month's number counts from January 1970."""

    first: date
    last: date
    name: str

    @property
    def months(self) -> range:
        return range(month_number(self.first), month_number(self.last) + 1)


ALWAYS = Span(date(1990, 1, 1), date(2099, 12, 31), "all days")


def month_number(day: date) -> int:
    return 12 * (day.year - 1970) + day.month - 1


def first_day(month: int) -> date:
    return date(1970 + month // 12, month % 12 + 1, 1)


def quarter_name(month: int) -> str:
    return f"{first_day(month).year}Q{month % 12 // 3 + 1}"


def quarter_of(month: int) -> Span:
    return read_span(quarter_name(month))


def read_span(text: str | None, *, whole_months: bool = False) -> Span:
    if text is None:
        return ALWAYS
    name = str(text).strip().upper()
    start, dots, end = name.partition("..")
    try:
        span = Span(_days(start)[0], _days(end if dots else start)[1], name)
    except ValueError:
        raise NetdbError(
            f"{shown(text)} is not a span of time.", "Give 2025, 2025Q3, 2025-07, 2025-07-04 or 2025-01..2025-05."
        ) from None
    if span.first > span.last:
        raise NetdbError(f"{name} ends before it starts.", "Give the earlier end first.")
    if whole_months and (span.first.day != 1 or (span.last + timedelta(1)).day != 1):
        raise NetdbError(f"{name} is not whole months, which speeds are averaged by.", "Give 2025Q3 or 2025-07.")
    return span


def _days(text: str) -> tuple[date, date]:
    found = _SPAN.fullmatch(text.strip())
    if not found or not 1900 < int(found[1]) < 3000:
        raise ValueError(text)
    year, quarter, month, day = found.groups()
    first = date(int(year), 3 * int(quarter) - 2 if quarter else int(month or 1), int(day or 1))
    if day:
        return first, first
    return first, first_day(month_number(first) + (3 if quarter else 1 if month else 12)) - timedelta(1)
