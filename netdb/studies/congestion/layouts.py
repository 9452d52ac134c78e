"""The vendors' names for columns, and which kind of file a row of names belongs to."""

import re
from collections.abc import Mapping, Sequence

from netdb.errors import NetdbError, some

KM = 1 / 1.609344
CODES = ("tmc_code", "tmc", "xd_id", "xd", "segment_id", "xdsegid", "segment")

# For each of netdb's names, the columns that may hold it, best first.
READINGS = {
    "segment": CODES,
    "time": ("measurement_tstamp", "date_time", "utc_date_time", "timestamp", "time"),
    "speed": ("speed", "speed_miles_hour", "speed_mph", "speed_km_hour", "speed_kph"),
    "travel_time_seconds": ("travel_time_seconds",),
    "travel_time_minutes": ("travel_time_minutes",),
    "reference_speed": ("reference_speed", "ref_speed_miles_hour", "ref_speed_km_hour"),
    "confidence": ("confidence_score", "confidence", "cvalue"),
}
SEGMENTS = {
    "segment": CODES,
    "miles": ("miles", "segment_length_miles", "segment_length_kilometers"),
    "road": ("road", "road_name", "roadname", "road_num"),
    "direction": ("direction", "bearing"),
    "intersection": ("intersection",),
    "county": ("county", "district"),
    "timezone": ("timezone_name", "timezone"),
    **{name: (name,) for name in ("start_longitude", "start_latitude", "end_longitude", "end_latitude")},
    **{name: (name,) for name in ("road_order", "road_class", "f_system", "nhs", "active_start_date")},
    "reference_speed": ("reference_speed",),
}
MEASURES = ("speed", "travel_time_seconds", "travel_time_minutes")
BLANKS = frozenset(("", "null", "na", "n/a", "nan", "none", "#n/a", "\\n"))


def plain(name: str) -> str:
    """ "Speed(miles/hour)" gives speed_miles_hour."""
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def check_mapping(mapping: Mapping[str, str]) -> dict[str, str]:
    known = [*(READINGS | SEGMENTS)]
    if unknown := [name for name in mapping if name.lower() not in known]:
        raise NetdbError(f"Probe files have no column {some(unknown)} to map to.", f"Give {some(known, 30)}.")
    return {name.lower(): plain(column) for name, column in mapping.items()}


def find_columns(
    names: Sequence[str], layout: Mapping[str, Sequence[str]], mapping: Mapping[str, str]
) -> dict[str, int]:
    """The place of each column that the file has. A mapped name comes before the vendors'."""
    there = [plain(name) for name in names]
    found = {}
    for name, spellings in layout.items():
        if places := [there.index(column) for column in (mapping.get(name), *spellings) if column in there]:
            found[name] = places[0]
    return found


def kind_of(names: Sequence[str], mapping: Mapping[str, str]) -> str | None:
    readings = find_columns(names, READINGS, mapping)
    if {"segment", "time"} <= readings.keys() and readings.keys() & set(MEASURES):
        return "readings"
    if {"segment", "miles"} <= find_columns(names, SEGMENTS, mapping).keys() and "time" not in readings:
        return "segments"
    return None


def to_miles(column: str) -> float:
    """What turns the column's unit into miles, or miles an hour."""
    return KM if {"km", "kph", "kilometers"} & set(plain(column).split("_")) else 1


def vendor(names: Sequence[str]) -> str:
    there = set(map(plain, names))
    if there & {"xd_id", "cvalue", "confidence_score", "utc_date_time"}:
        return "INRIX"
    if "confidence" in there:
        return "HERE"
    return "NPMRDS" if "data_density" in there or {"tmc_code", "travel_time_seconds"} <= there else "other"
