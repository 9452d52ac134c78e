"""Turning counts and lanes: a row for each approach, from a table or from the development file."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, cast, get_args

from netdb.errors import NetdbError, some
from netdb.imports.spellings import flag
from netdb.readers.columns import require_numbers
from netdb.readers.numbers import lenient, reads_both_ways
from netdb.readers.table import name_key, shown
from netdb.readers.tables import read_table
from netdb.studies.impact.compass import HEADINGS, TURN_NAMES, TURNS, Movement, exit_leg
from netdb.studies.impact.development import PEAKS, Control, Development, Peak
from netdb.studies.impact.entries import closest
from netdb.studies.impact.lanes import Lanes
from netdb.studies.impact.rounding import nearest

Stage = Literal["existing", "future", "mitigated"]
Volumes = dict[Movement, int]

LANES: dict[Stage, str] = {"existing": "lanes", "future": "future_lanes", "mitigated": "mitigated_lanes"}
VOLUMES = {(peak, turn): f"{peak}_{TURN_NAMES[turn]}" for peak in PEAKS for turn in TURNS}
WHOLE_NUMBERS = ("node", "from_node", *VOLUMES.values())
OVERFLOWS = ("left_overflow", "right_overflow")
COLUMNS = (
    *("name", "approach", "street", *LANES.values(), "control", "phase", "no_turn_on_red", "date"),
    *(*WHOLE_NUMBERS, *OVERFLOWS, "ring", "notes"),
)
_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%Y"),
    *("%d-%b-%y", "%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%B %d, %Y", "%b %d, %Y"),
)
_SPELLINGS = {
    word: heading
    for heading, point in zip(
        HEADINGS, ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"), strict=True
    )
    for word in (heading.lower(), f"{point}bound")
}


@dataclass(frozen=True)
class Approach:
    heading: str
    place: str
    street: str
    lanes: dict[Stage, Lanes]
    phase: str = ""
    no_turn_on_red: bool = False
    left_overflow: float = 0
    right_overflow: float = 0
    from_node: int | None = None


@dataclass(frozen=True)
class Count:
    """One intersection's."""

    node: int | None
    name: str
    place: str
    control: Control | None
    dates: list[datetime.date]
    approaches: dict[str, Approach]
    volumes: dict[Peak, Volumes]

    @property
    def label(self) -> str:
        return shown(self.name) if self.node is None else f"node {self.node}"

    @property
    def is_improved(self) -> bool:
        return any(approach.lanes["mitigated"] != approach.lanes["future"] for approach in self.approaches.values())


@dataclass(frozen=True)
class _Row:
    place: str
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "").strip()

    def refusal(self, column: str, wanted: str) -> NetdbError:
        found = f"is {shown(self[column])}" if self[column] else "is empty"
        return NetdbError(f"{self.place}: {column} {found}.", f"Give {wanted}.")

    def number(self, column: str, most: float, wanted: str, whole: bool = False) -> float | None:
        if not self[column]:
            return None
        text = lenient(self[column], ".")
        # 1.000 vehicles may be one, or a thousand.
        if text is None or not 0 <= float(text) <= most or (whole and (float(text) % 1 or reads_both_ways(text))):
            raise self.refusal(column, wanted)
        return float(text)

    def percent(self, column: str) -> float:
        wanted = "a percent up to 100, such as 30 (not 0.3)"
        if 0 < (found := self.number(column, 100, wanted) or 0) < 1:
            raise self.refusal(column, wanted)
        return found

    def volume(self, peak: Peak, turn: str) -> int | None:
        found = self.number(VOLUMES[peak, turn], 20_000, "the peak hour's vehicles: a whole number up to 20,000", True)
        return None if found is None else nearest(found)

    @property
    def is_blank(self) -> bool:
        """As on a sheet that nobody has filled in."""
        return self["lanes"].casefold() in ("", "none") and not any(self.volume(*key) for key in VOLUMES)


def read_counts(path: Path, notes: list[str]) -> list[Count]:
    """Those of the intersections that have been filled in."""
    return _gathered(_table_rows(path, notes), notes)


def counts_of(development: Development, notes: list[str]) -> list[Count]:
    """From the file that it names, and from its own entries."""
    given, source = development.given, development.source
    blank = '"netdb impact scope FILE --sheet" writes a blank sheet.'
    rows = list(_table_rows(source.named_file(("counts",), given.counts, blank), notes)) if given.counts else []
    for number, entry in enumerate(given.intersection):
        for place, cells in enumerate(entry.approach):
            key = ("intersection", number, "approach", place)
            for name in sorted(set(cells) - (set(COLUMNS) - {"node"})):
                fix = f"{closest(name, COLUMNS)}docs/impact-files.md lists the keys."
                raise source.refusal((*key, name), f'"{name}" is not a key of an approach.', fix)
            texts = {name: str(value) for name, value in cells.items()}
            rows.append(_Row(source.place(*key), {"node": str(entry.node), "name": entry.name or "", **texts}))
    return _gathered(rows, notes)


def _table_rows(path: Path, notes: list[str]) -> Iterator[_Row]:
    # In a whole number, a comma can only mark thousands.
    whole = [spelling for name in WHOLE_NUMBERS for spelling in (name, name.replace("_", " "))]
    table = read_table(path, expect=COLUMNS, numeric=whole, decimal=".")
    table.mark.stated = None
    require_numbers(table, [column.name for column in table.columns if name_key(column.name) in OVERFLOWS])
    notes += table.notes
    names = [name_key(column.name).replace("_thru", "_through") for column in table.columns]
    if twice := [name for name in names if names.count(name) > 1]:
        raise NetdbError(f"{path.name}: two columns are named {shown(twice[0])}.", "Delete one.")
    needed = ["approach", "lanes", *(name for (_, turn), name in VOLUMES.items() if turn != "U")]
    if lacking := [name for name in needed if name not in names] + ["node"] * (not {"node", "name"} & set(names)):
        raise NetdbError(
            f"{path.name}: the table has no column {some(lacking)}.",
            'Add what is missing. "netdb impact scope FILE --sheet counts.csv" writes a blank sheet.',
        )
    for name in names:
        if name not in COLUMNS:
            notes.append(f"{path.name}: column {shown(name)} is not used. {closest(name, COLUMNS)}".strip())
    for index in range(len(table)):
        cells = {name: column.values[index] or "" for name, column in zip(names, table.columns, strict=True)}
        yield _Row(table.place(index), cells)


def _gathered(rows: Iterable[_Row], notes: list[str]) -> list[Count]:
    groups: dict[int | str, list[_Row]] = defaultdict(list)
    for row in rows:
        node = row.number("node", 2**31, "the intersection's node number", whole=True)
        if node is None and not row["name"]:
            raise row.refusal("node", "the intersection's node number, or its name, on each of its rows")
        groups[row["name"] if node is None else int(node)].append(row)
    numbered = {row["name"] for key, group in groups.items() if isinstance(key, int) for row in group}
    for name in sorted(numbered & set(groups)):
        raise groups[name][0].refusal("node", f"the node that the other rows of {shown(name)} have")
    return [_count(key, group, notes) for key, group in groups.items() if not all(row.is_blank for row in group)]


def _count(key: int | str, rows: list[_Row], notes: list[str]) -> Count:
    approaches: dict[str, Approach] = {}
    volumes: dict[Peak, Volumes] = {peak: {} for peak in PEAKS}
    for row in rows:
        approach = _approach(row)
        if earlier := approaches.get(approach.heading):
            raise NetdbError(
                f"{row.place}: approach {approach.heading} is given again, after {earlier.place}.",
                "Give one row for each approach, with both peak hours.",
            )
        approaches[approach.heading], lanes = approach, approach.lanes["existing"]
        for (peak, turn), column in VOLUMES.items():
            volume = row.volume(peak, turn)
            if volume is None and turn != "U" and lanes.allows(turn):
                raise row.refusal(column, f'its count, or 0: the lanes "{lanes}" serve that turn')
            volumes[peak][approach.heading, turn] = volume or 0
    controls = {row["control"].casefold(): row for row in rows if row["control"]}
    for number, (control, row) in enumerate(controls.items()):
        if number or control not in get_args(Control):
            raise row.refusal("control", "one of signal, stop and roundabout for the whole intersection")
    count = Count(
        node=key if isinstance(key, int) else None,
        name=next((row["name"] for row in rows if row["name"]), ""),
        place=rows[0].place,
        control=cast(Control | None, next(iter(controls), None)),
        dates=sorted({_date(row) for row in rows if row["date"]}),
        approaches=approaches,
        volumes=volumes,
    )
    _check_legs(count)
    notes += [
        f"{count.place}: {count.label} has no traffic in the {peak.upper()} peak hour."
        for peak in PEAKS
        if not any(volumes[peak].values())
    ]
    return count


def _approach(row: _Row) -> Approach:
    heading = _SPELLINGS.get(re.sub(r"[\s./-]+", "", row["approach"].casefold()))
    if heading is None:
        raise row.refusal("approach", "its direction of travel: NB, SB, EB or WB, or NEB and the like for a fifth leg")
    lanes: dict[Stage, Lanes] = {}
    latest = None
    for stage, column in LANES.items():
        latest = Lanes.parse(row[column]) if row[column] else latest
        if latest is None:
            raise row.refusal(column, 'each lane\'s turns, as in "L T TR". F is a free right, and "none" is no lane')
        lanes[stage] = latest
    if (no_turn := row["no_turn_on_red"].casefold() == "x" or flag(row["no_turn_on_red"])) is None:
        raise row.refusal("no_turn_on_red", "yes or no")
    left, right = (row.percent(f"{side}_overflow") for side in ("left", "right"))
    far = row.number("from_node", 2**31, "the number of the next node up that leg", whole=True)
    phase, from_node = row["phase"].casefold(), None if far is None else int(far)
    return Approach(heading, row.place, row["street"], lanes, phase, no_turn, left, right, from_node)


def _date(row: _Row) -> datetime.date:
    for layout in _DATES:
        try:
            return datetime.datetime.strptime(re.sub(r"[ T]\d+:.*", "", row["date"]), layout).date()
        except ValueError:
            continue
    raise row.refusal("date", "the day of the count, as 2025-04-29 or 4/29/2025")


def _check_legs(count: Count) -> None:
    """Traffic that leaves by a leg shows that the leg is there."""
    if any(len(heading) > 2 for heading in count.approaches):
        return
    for volumes in count.volumes.values():
        for (heading, turn), volume in volumes.items():
            if volume and (leg := exit_leg(heading, turn)) not in count.approaches:
                raise NetdbError(
                    f"{count.approaches[heading].place}: the counts of {count.label} lack the {leg} approach, "
                    f"though {volume:,} {heading} vehicles leave by its leg.",
                    f'Add a row for {leg}. If that leg is one-way, away from the intersection, give it lanes "none".',
                )
