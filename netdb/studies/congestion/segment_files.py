"""Reads a vendor's table of segments, such as TMC_Identification.csv."""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from netdb.errors import NetdbError
from netdb.readers import numbers
from netdb.readers.table import Table, shown
from netdb.readers.tables import read_table
from netdb.readers.text import MOST_UNPACKED_BYTES
from netdb.studies.congestion.clocks import DAY, day_of, find_zone, read_time
from netdb.studies.congestion.layouts import BLANKS, SEGMENTS, find_columns, plain, to_miles
from netdb.studies.congestion.segments import CLASSES, UNDATED, Segment
from netdb.studies.congestion.sources import COLUMNS_FIX, Source

BOUNDS = {
    "miles": (0.000001, 500),
    "reference_speed": (1, 150),
    "road_order": (-1e12, 1e12),
    "f_system": (0, 9),
    "nhs": (-9, 99),
    **dict.fromkeys(("start_longitude", "end_longitude"), (-180, 180)),
    **dict.fromkeys(("start_latitude", "end_latitude"), (-90, 90)),
}
_INTERSTATE = re.compile(r"IH?[- ]?\d{1,3}[NSEW]?\b(?!.*\b(BUS|BL|BR|BS|FRONTAGE|SERVICE)\b)", re.IGNORECASE)
_CLASS_NAMES = {plain(word): name for name, title in CLASSES.items() for word in (name, title)}


def read_segments(
    source: Source, mapping: Mapping[str, str], encoding: str | None, dates: str | None, notes: list[str]
) -> dict[str, tuple[str, Segment]]:
    """Each segment by its code, with its place in the file. One with several versions has the latest's values."""
    table = _table(source, encoding)
    notes += table.notes
    columns = find_columns([column.name for column in table.columns], SEGMENTS, mapping)
    if not {"segment", "miles"} <= columns.keys():
        raise NetdbError(f"{source.name}: these are not the columns of segments. Readings must be CSV.", COLUMNS_FIX)
    unit = to_miles(table.columns[columns["miles"]].name)
    found: dict[str, tuple[str, Segment]] = {}
    versions: dict[tuple[str, str], tuple[str, Segment]] = {}
    for index in range(len(table)):
        place = table.place(index)
        cells = {name: (table.columns[column].values[index] or "").strip() for name, column in columns.items()}
        segment = _segment(place, {k: v for k, v in cells.items() if v.casefold() not in BLANKS}, unit, dates)
        first_place, first = versions.setdefault((segment.code, max(segment.versions)), (place, segment))
        if (first.miles, first.ends) != (segment.miles, segment.ends):
            raise NetdbError(
                f"{place}: segment {shown(segment.code)} has another length or other ends at {first_place}.",
                "Delete one of the rows, or tell them apart by active_start_date.",
            )
        found[segment.code] = place, found[segment.code][1].updated(segment) if segment.code in found else segment
    if not found:
        raise NetdbError(f"{source.name}: there are no segments below the column names.", "Export it again.")
    return found


def road_class_named(text: str, place: str = "") -> str:
    if plain(text) not in _CLASS_NAMES:
        raise NetdbError(f"{place}{shown(text)} is not a road class.", f"Give {', '.join(CLASSES)}.")
    return _CLASS_NAMES[plain(text)]


def _table(source: Source, encoding: str | None) -> Table:
    expect = [name for name in source.names if name] or [name for names in SEGMENTS.values() for name in names]
    if source.path:
        return read_table(source.path, expect=expect, encoding=encoding)
    with tempfile.TemporaryDirectory() as folder, source.content() as stream:
        copy = Path(folder, PurePosixPath(source.name).name)
        if copy.write_bytes(stream.read(MOST_UNPACKED_BYTES)) == MOST_UNPACKED_BYTES:
            raise NetdbError(f"{source.name}: this is too large for a table of segments.", "Check the zip.")
        table = read_table(copy, expect=expect, encoding=encoding)
    table.place_prefix = f"{source.name}:"
    return table


def _segment(place: str, cells: dict[str, str], unit: float, dates: str | None) -> Segment:
    for name in ("segment", "miles"):
        if name not in cells:
            raise NetdbError(f"{place}: the row has no {name}.", "Fill it in, or delete the row.")
    amounts = {name: _number(place, name, cells[name]) for name in BOUNDS if name in cells}
    miles, since = amounts["miles"] * unit, UNDATED
    if start := cells.get("active_start_date"):
        try:
            since = day_of(read_time(start, dates)[0] // DAY).isoformat()
        except ValueError as error:
            raise NetdbError(f"{place}: {shown(start)} {error.args[0]}", error.args[1]) from None
    return Segment(
        cells["segment"],
        miles,
        find_zone(cells["timezone"], f"{place}: ") if "timezone" in cells else "",
        {since: miles},
        cells.get("road"),
        cells.get("direction"),
        cells.get("intersection"),
        cells.get("county"),
        amounts.get("road_order"),
        _road_class(place, cells, amounts),
        amounts.get("start_longitude"),
        amounts.get("start_latitude"),
        amounts.get("end_longitude"),
        amounts.get("end_latitude"),
        amounts.get("reference_speed"),
    )


def _number(place: str, name: str, text: str) -> float:
    least, most = BOUNDS[name]
    number = numbers.lenient(text, numbers.proven_mark(text) or ".")
    if number is None or not least <= float(number) <= most:
        wanted = "above 0" if name == "miles" else f"from {least:g}"
        raise NetdbError(f"{place}: {name} cannot be {shown(text)}.", f"Give a number {wanted}, up to {most:g}.")
    return float(number)


def _road_class(place: str, cells: Mapping[str, str], amounts: Mapping[str, float]) -> str | None:
    """HPMS's functional systems 2 and 3 are the principal arterials, all of which the report counts as NHS."""
    if "road_class" in cells:
        return road_class_named(cells["road_class"], f"{place}: ")
    system = amounts.get("f_system")
    if system == 1 or (not system and _INTERSTATE.match(cells.get("road", ""))):
        return "interstate"
    if "nhs" in amounts:
        return "nhs" if amounts["nhs"] > 0 else "non-nhs"
    return None if not system else "nhs" if system <= 3 else "non-nhs"
