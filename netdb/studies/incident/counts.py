"""Sets the day with no incident beside ground counts, as the report's Table 2.2 does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from netdb.errors import NetdbError, some
from netdb.imports.columns import whole_numbers
from netdb.imports.counts import ENDS, TWO_WAY
from netdb.imports.spellings import numbers_in, yes_or_no
from netdb.readers.tables import read_table
from netdb.studies.incident.measures import Row
from netdb.studies.incident.network import Region
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.simulation import Day
from netdb.studies.incident.slices import Slices
from netdb.studies.incident.study import LinkName

SPELLINGS = {
    "a": (*ENDS[0], "from"),
    "b": (*ENDS[1], "to"),
    "link": ("link", "link_number", "netdb_id"),
    "count": ("count", "measured", "measured volume", "ground count"),
    "slice": ("slice",),
    "two_way": TWO_WAY,
}
CALIBRATED = 10  # percent either way, the report's test
COLUMNS_FIX = "Give a row for each count, with the columns A, B and COUNT, or LINK and COUNT."


@dataclass(frozen=True)
class Count:
    links: Sequence[int]
    vehicles: float  # an hour
    slice: int | None = None  # from 1, or None for the run's mean
    two_way: bool = False


def read_counts(path: Path, roads: Roads, slices: Slices, notes: list[str]) -> list[Count]:
    names = [name for spellings in SPELLINGS.values() for name in spellings]
    table = read_table(path, expect=names, numeric=SPELLINGS["count"])
    notes += table.notes
    a, b, link, count, slice_, two_way = map(table.one_of, SPELLINGS.values())
    links: Sequence[LinkName]
    if count and a and b:
        links = list(zip(whole_numbers(table, a.name), whole_numbers(table, b.name), strict=True))
    elif count and link:
        links = whole_numbers(table, link.name)
    else:
        raise NetdbError(f"{path.name} has the columns {table.listed}.", COLUMNS_FIX)
    whens = numbers_in(table, slice_) if slice_ else [None] * len(table)
    both = yes_or_no(table, two_way) if two_way else [False] * len(table)
    counts, blank, lost, seen = [], [], [], dict[object, str]()
    for row, vehicles in enumerate(numbers_in(table, count)):
        place, name, when = table.place(row), links[row], whens[row]
        if when is not None and when not in range(1, len(slices) + 1):
            raise NetdbError(f"{place}: there is no slice {when}.", f"Give 1 to {len(slices)}, or none for the mean.")
        if vehicles is None:
            blank.append(place)
        elif not 0 <= vehicles < 1e9:
            raise NetdbError(f"{place}: the count is {vehicles}.", "Give vehicles an hour, 0 or more.")
        elif seen.setdefault((name, when), place) != place:
            raise NetdbError(f"{place}: the link is also counted at {seen[name, when]}.", "Keep one of the two.")
        elif found := roads.matching(name):
            back = roads.matching((int(roads.b[found[0]]), int(roads.a[found[0]]))) if both[row] else []
            counts.append(Count(found + back, float(vehicles), None if when is None else int(when), both[row]))
        else:
            lost.append(place)
    if blank:
        notes.append(f"These rows have no count: {some(blank)}.")
    return _usable(counts, lost, path.name, roads, notes)


def stored_counts(region: Region, year: int, roads: Roads, slices: Slices, notes: list[str]) -> list[Count]:
    """Those of `netdb import counts`. They are a period's, so they are scaled as its trips are."""
    rows = region.db.rows(
        """SELECT c.a, c.b, c.two_way, c.vehicles::float8, ARRAY(
            SELECT k.link_id FROM core.counted_links(c, %s::integer, (SELECT id FROM store.scenario WHERE name = %s)) k
            ORDER BY k.forward DESC) AS ids
        FROM store.count c WHERE (c.year, c.period) = (%s, %s) ORDER BY c.a, c.b""",
        [region.year, region.scenario, year, region.period],
    )
    if not rows:
        raise NetdbError(
            f"There are no counts of {year}, period {region.period}.",
            'Import some with "netdb import counts", or give a file with --counts.',
        )
    counts, lost, scale = [], [], roads.hour_share * sum(slices.intensity) / len(slices)
    for row in rows:
        if links := [link for own in row["ids"] for link in roads.matching(own)]:
            counts.append(Count(links, row["vehicles"] * scale, two_way=row["two_way"]))
        else:
            lost.append(f"{row['a']}-{row['b']}")
    return _usable(counts, lost, str(year), roads, notes)


def compare_counts(counts: Sequence[Count], roads: Roads, base: Day) -> list[Row]:
    rows = []
    for count in counts:
        volumes, link = base.volume[:, list(count.links)].sum(axis=1), count.links[0]
        volume = float(volumes.mean() if count.slice is None else volumes[count.slice - 1])
        difference = volume - count.vehicles
        rows.append(
            {
                "a": int(roads.a[link]),
                "b": int(roads.b[link]),
                "name": roads.names[link],
                "two_way": count.two_way,
                "slice": count.slice,
                "count": count.vehicles,
                "volume": volume,
                "percent_difference": 100 * difference / count.vehicles if count.vehicles else None,
                "geh": math.sqrt(2 * difference**2 / (volume + count.vehicles)) if difference else 0.0,
            }
        )
    return rows


def fit_of(rows: Sequence[Row]) -> Row:
    mean = sum(row["count"] for row in rows) / len(rows)
    error = math.sqrt(sum((row["volume"] - row["count"]) ** 2 for row in rows) / len(rows))
    return {
        "counts": len(rows),
        "within_10_percent": sum(abs(row["volume"] - row["count"]) <= row["count"] * CALIBRATED / 100 for row in rows),
        "geh_under_5": sum(row["geh"] < 5 for row in rows),
        "rmse_percent": 100 * error / mean if mean else None,
    }


def _usable(counts: list[Count], lost: list[str], source: str, roads: Roads, notes: list[str]) -> list[Count]:
    if not counts:
        raise NetdbError(f"No count of {source} is on an open link of {roads.title}.", "Check their node numbers.")
    if lost:
        notes.append(f"These counts are left out, since {roads.title} has no such open link: {some(lost)}.")
    return counts
