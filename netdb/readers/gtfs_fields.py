"""The fields of GTFS that netdb uses, and how the text of each is read. Ids are always text."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_DATE = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(?:\.0+)?", re.ASCII)
_WHOLE = re.compile(r"\+?(\d{1,18})(?:\.0*)?", re.ASCII)  # pandas writes 1.0 in a column that has blanks
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
LONGEST_ID = 500  # an index entry holds about 2,700 bytes


@dataclass(frozen=True)
class Field:
    """`read` gives None for text that is not `what`. A row that lacks a `needed` value is left out.

    `plain` matches lines of values that need no reading, for columns whose values seldom repeat.
    """

    name: str
    what: str
    read: Callable[[str], object]
    needed: bool = False
    plain: re.Pattern[str] | None = None


def _id(name: str, *, needed: bool = True) -> Field:
    return Field(
        name, f"an id of at most {LONGEST_ID} characters", lambda t: t if len(t) <= LONGEST_ID else None, needed
    )


def _text(name: str) -> Field:
    return Field(name, "text", str)


def _whole(name: str, least: int, most: int, *, needed: bool = False) -> Field:
    def read(text: str) -> int | None:
        match = _WHOLE.fullmatch(text)
        return int(match[1]) if match and least <= int(match[1]) <= most else None

    return Field(
        name, "a whole number " + (f"from {least} to {most}" if most < 10**4 else f"from {least}"), read, needed
    )


def _decimal(name: str, what: str, most: float, *, needed: bool = False) -> Field:
    def read(text: str) -> float | None:
        # A comma can only be the decimal mark of a latitude or longitude.
        text = text.replace(",", ".") if most <= 180 else text
        number = float(text) if _DECIMAL.fullmatch(text) else math.inf
        return round(number, 12) if abs(number) <= most else None

    whole = {90: "[0-8]?[0-9]", 180: "(?:1[0-7]|[0-9])?[0-9]"}.get(int(most), "[0-9]{1,9}")
    return Field(name, what, read, needed, re.compile(rf"(?>-?{whole}(?:\.[0-9]{{1,20}})?\n)*+"))


def _time(name: str, *, needed: bool = False) -> Field:
    def read(text: str) -> int | None:
        match = _TIME.fullmatch(text)
        return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) if match else None

    return Field(name, "a time such as 07:05:00", read, needed)


def _date(name: str) -> Field:
    def read(text: str) -> date | None:
        match = _DATE.fullmatch(text)
        try:
            return date(*map(int, match.groups())) if match else None
        except ValueError:
            return None

    return Field(name, "a date such as 20240110", read, True)


_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# The first field of each file is the id that names a faulty row.
FIELDS = {
    "agency.txt": [_id("agency_id", needed=False), _text("agency_name")],
    "routes.txt": [
        _id("route_id"),
        _id("agency_id", needed=False),
        _text("route_short_name"),
        _text("route_long_name"),
        _whole("route_type", 0, 9999, needed=True),
    ],
    "stops.txt": [
        _id("stop_id"),
        _text("stop_name"),
        _id("parent_station", needed=False),
        _decimal("stop_lat", "a latitude", 90),
        _decimal("stop_lon", "a longitude", 180),
    ],
    "calendar.txt": [
        _id("service_id"),
        *(_whole(day, 0, 1, needed=True) for day in _WEEK),
        _date("start_date"),
        _date("end_date"),
    ],
    "calendar_dates.txt": [_id("service_id"), _date("date"), _whole("exception_type", 1, 2, needed=True)],
    "trips.txt": [
        _id("trip_id"),
        _id("route_id"),
        _id("service_id"),
        _whole("direction_id", 0, 1),
        _id("shape_id", needed=False),
    ],
    "frequencies.txt": [
        _id("trip_id"),
        _time("start_time", needed=True),
        _time("end_time", needed=True),
        _whole("headway_secs", 1, 10**7, needed=True),
    ],
    "shapes.txt": [
        _id("shape_id"),
        _whole("shape_pt_sequence", 0, 10**18, needed=True),
        _decimal("shape_pt_lat", "a latitude", 90, needed=True),
        _decimal("shape_pt_lon", "a longitude", 180, needed=True),
    ],
    "stop_times.txt": [
        _id("trip_id"),
        _whole("stop_sequence", 0, 10**18, needed=True),
        _id("stop_id"),
        _time("arrival_time"),
        _time("departure_time"),
        _whole("pickup_type", 0, 3),
        _whole("drop_off_type", 0, 3),
        _decimal("shape_dist_traveled", "a number", 1e12),
    ],
}
# These are too long to keep their other columns row by row. The stored zip has them.
PACKED = ("shapes.txt", "stop_times.txt")
