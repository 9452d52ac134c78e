"""Times as files write them, and as a road's clock shows them. A time is a count of minutes since 1970."""

import re
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from netdb.errors import NetdbError
from netdb.readers.table import shown

Whole = NDArray[np.int64]

DAY = 1440
EPOCH = datetime(1970, 1, 1)
UNMARKED, ZULU = 2000, 2001
"""In place of an offset from UTC: the time has no zone, or ends in Z."""

_SLASHED = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?:,? +(\d\d?):(\d\d)(?::(\d\d))? *([AP]M)?)?", re.ASCII)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONTH_NAMED = re.compile(rf"(\d\d?)[ -]({'|'.join(_MONTHS)})[ -]", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)[ T]+(\d\d?)(:.*)", re.ASCII)


def read_time(text: str, dates: str | None) -> tuple[int, int, bool]:
    """The minute as written, its offset, and whether it had seconds. A ValueError has the cause and the fix."""
    text = text.strip().upper()
    if named := _MONTH_NAMED.match(text):
        text, dates = f"{named[1]}/{_MONTHS.index(named[2]) + 1}/{text[named.end() :]}", "dmy"
    try:
        if slashed := _SLASHED.fullmatch(text):
            moment = _slashed(slashed, dates)
        else:
            if loose := _YEAR_FIRST.fullmatch(text):
                text = "{}-{:0>2}-{:0>2} {:0>2}{}".format(*loose.groups())
            moment = datetime.fromisoformat(text := re.sub(r" *(UTC|GMT)$", "Z", text))
    except ValueError:
        raise ValueError("is not a date and time.", "Write it as 2025-03-01 16:05:00.") from None
    if moment is None:
        raise ValueError("could have the month or the day first.", "Give --dates mdy or --dates dmy.")
    if not 1990 <= moment.year < 2100:
        raise ValueError("is not between 1990 and 2099.", "Write it as 2025-03-01 16:05:00.")
    offset = moment.utcoffset()
    mark = UNMARKED if offset is None else ZULU if text.endswith("Z") else offset // timedelta(minutes=1)
    return (moment.replace(tzinfo=None) - EPOCH) // timedelta(minutes=1), mark, moment.second > 0


def _slashed(found: re.Match[str], dates: str | None) -> datetime | None:
    first, second, year, hour, minute, seconds = (int(found[part] or 0) for part in (1, 3, 4, 5, 6, 7))
    # A year of two digits could itself stand first.
    if dates is None and (year < 100 or (max(first, second) <= 12 and first != second)):
        return None
    month, day = (first, second) if dates == "mdy" or (dates is None and first <= 12) else (second, first)
    if found[8]:
        hour = hour % 12 + 12 * (found[8] == "PM")
    return datetime(year + 2000 * (year < 100), month, day, hour, minute, seconds)


def find_zone(name: str, place: str = "") -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise NetdbError(f"{place}{shown(name)} is not a time zone.", "Give one such as America/New_York.") from None
    return name


def day_number(day: date) -> int:
    return (day - EPOCH.date()).days


def day_of(number: int) -> date:
    return EPOCH.date() + timedelta(int(number))


def moment_of(minute: int) -> datetime:
    return EPOCH + timedelta(minutes=int(minute))


def clock_offsets(zone: str, clock: Whole) -> tuple[Whole, Whole]:
    """Minutes ahead of UTC at each time on the clock, before and after any change of the clock that bears on it.

    The first is the greater in an hour that repeats, and the less in one that is skipped.
    """
    halves, places = np.unique(clock // 30, return_inverse=True)
    offsets = np.array([_at_clock(zone, half) for half in halves.tolist()], np.int64).reshape(-1, 2)
    return offsets[places, 0], offsets[places, 1]


def on_clock(zone: str, utc: Whole) -> tuple[Whole, NDArray[np.bool_]]:
    """The clock's time at each instant, and whether the clock is showing it for the second time."""
    quarters, places = np.unique(utc // 15, return_inverse=True)
    found = np.array([_at_utc(zone, quarter) for quarter in quarters.tolist()], np.int64).reshape(-1, 2)
    return utc + found[places, 0], found[places, 1] > 0


def day_of_skipped_hour(zones: Collection[str], hours: Collection[int]) -> date | None:
    """A day that has every hour but the one that the clocks skip, as only local times would."""
    for day in sorted({hour // 24 for hour in hours}):
        lacking = [hour for hour in range(24 * day, 24 * day + 24) if hour not in hours]
        if len(lacking) == 1 and any(a < b for a, b in (_at_clock(zone, 2 * lacking[0]) for zone in zones)):
            return day_of(day)
    return None


@lru_cache(maxsize=1 << 17)
def _at_clock(zone: str, half_hour: int) -> tuple[int, int]:
    moment = moment_of(30 * half_hour).replace(tzinfo=ZoneInfo(zone))
    return _offset(moment), _offset(moment.replace(fold=1))


@lru_cache(maxsize=1 << 17)
def _at_utc(zone: str, quarter_hour: int) -> tuple[int, int]:
    moment = moment_of(15 * quarter_hour).replace(tzinfo=UTC).astimezone(ZoneInfo(zone))
    return _offset(moment), moment.fold


def _offset(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(minutes=1)
