"""Puts a file's rows on their segments' clocks, and merges them with the stored readings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.readers.table import shown
from netdb.studies.congestion import days, keys
from netdb.studies.congestion.clocks import DAY, UNMARKED, ZULU, Whole, clock_offsets, moment_of, on_clock
from netdb.studies.congestion.days import Floats
from netdb.studies.congestion.faults import Faults
from netdb.studies.congestion.segments import Segment
from netdb.studies.congestion.spool import Records
from netdb.studies.congestion.stored_files import discount

FASTEST = 150
SKIPPED = "the clocks go forward past this time, so the reading is left out. If the times are UTC, give --clock utc."
REPEATED = (
    "the clocks go back, so this time comes twice. A segment's first reading of it is taken as the earlier, "
    "and its second as the later."
)


@dataclass
class Merge:
    """One file on its way in. `differing` counts readings that met another value, whichever was kept."""

    db: Database
    segments: Sequence[Segment]
    faults: Faults
    file: int
    minutes: int
    travel_times: bool
    clock: str | None
    overlap: str
    added: int = 0
    replaced: int = 0
    repeated: int = 0
    differing: int = 0
    day_range: list[int] = field(default_factory=list)
    changed_segments: set[int] = field(default_factory=set)
    _names: dict[int, str] = field(default_factory=dict)

    def add(self, rows: Records) -> None:
        """`rows` has all the file's rows for some segments."""
        readings = self._without_repeats(self._readings(rows))
        if len(readings):
            numbers = keys.day_numbers(readings["key"])
            self.day_range += [int(numbers.min()), int(numbers.max())]
        for months, new in keys.in_months(readings):
            self._store(days.load_months(self.db, months), new)

    def _readings(self, rows: Records) -> Records:
        places = rows["segment"]
        clock, second = rows["time"].astype(np.int64), np.zeros(len(rows), bool)
        real = np.ones(len(rows), bool)
        offsets = rows["offset"].astype(np.int64)
        offsets[offsets == ZULU] = UNMARKED if self.clock == "local" else 0
        if self.clock == "utc":
            offsets[offsets == UNMARKED] = 0
        zones, zone_of = np.unique([segment.timezone for segment in self.segments], return_inverse=True)
        for number, zone in enumerate(zones.tolist()):
            here = zone_of[places] == number
            marked, local = np.flatnonzero(here & (offsets != UNMARKED)), np.flatnonzero(here & (offsets == UNMARKED))
            clock[marked], second[marked] = on_clock(zone, clock[marked] - offsets[marked])
            before, after = clock_offsets(zone, clock[local])
            real[local[before < after]] = False
            twice = local[before > after]
            _, firsts = np.unique(places[twice].astype(np.int64) << 32 | clock[twice], return_index=True)
            second[np.delete(twice, firsts)] = True
            self.faults.add(REPEATED, rows["line"][twice])
        self.faults.add(SKIPPED, rows["line"][~real])

        readings = np.empty(len(rows), keys.READING)
        readings["key"] = keys.keys_of(np.array([segment.id for segment in self.segments])[places], clock, second)
        readings["speed"] = (
            3600 * self._miles(places, clock) / rows["measure"] if self.travel_times else rows["measure"]
        )
        readings["reference"], readings["line"] = rows["reference"], rows["line"]
        readings["minutes"], readings["file"] = self.minutes, self.file
        too_fast = rows["line"][real & (readings["speed"] > FASTEST)]
        self.faults.add(f"the speed is over {FASTEST} mph. It is kept; check the file's units.", too_fast)
        readings = readings.compress(real)
        return readings.take(np.argsort(readings["key"], kind="stable"))

    def _miles(self, places: NDArray[np.int32], clock: Whole) -> Floats:
        """A travel time is over the length that its segment had that day."""
        miles = np.empty(len(places))
        for start, end in pairwise([*keys.starts_of(places), len(places)]):
            since, lengths = zip(*sorted(self.segments[places[start]].versions.items()), strict=True)
            firsts = np.array(since, "datetime64[D]").astype(np.int64) * DAY
            miles[start:end] = np.array(lengths)[np.searchsorted(firsts[1:], clock[start:end], "right")]
        return miles

    def _without_repeats(self, readings: Records) -> Records:
        starts = keys.starts_of(readings["key"])
        if len(starts) == len(readings):
            return readings
        counts = np.diff(starts, append=len(readings))
        later = np.delete(np.arange(len(readings)), starts)
        self._compare(readings[np.repeat(starts, counts)[later]], readings[later])
        return readings.take(starts + counts - 1 if self.overlap == "replace" else starts)

    def _store(self, stored: Records, new: Records) -> None:
        places = np.searchsorted(stored["key"], new["key"])
        met = places < len(stored)
        met[met] = stored["key"][places[met]] == new["key"][met]
        differs = self._compare(stored[places[met]], new[met])
        changed = new["key"][~met]
        self.added += len(changed)
        if self.overlap == "replace" and differs.any():
            old, fresh = places[met][differs], new[met][differs]
            # A file of a few corrections says little of its spacing.
            fresh["minutes"] = np.minimum(fresh["minutes"], stored["minutes"][old])
            discount(self.db, Counter(stored["file"][old].tolist()))
            stored[old] = fresh
            self.replaced += len(old)
            changed = np.concatenate([changed, fresh["key"]])
        if len(changed):
            days.save_days(self.db, np.insert(stored, places[~met], new[~met]) if len(stored) else new, changed)
            self.changed_segments.update(np.unique(keys.segment_ids(changed)).tolist())

    def _compare(self, earlier: Records, later: Records) -> NDArray[np.bool_]:
        """Notes readings of one segment and time, and says which differ."""
        references = earlier["reference"], later["reference"]
        differs = ~np.isclose(earlier["speed"], later["speed"], rtol=1e-6, atol=0)
        differs |= ~np.isclose(*references, rtol=1e-6, atol=0, equal_nan=True)
        if differs.any() and self.overlap == "refuse":
            first = np.flatnonzero(differs)[later["line"][differs].argmin()]
            raise self._clash(earlier[first : first + 1], later[first : first + 1])
        self.repeated += int((~differs).sum())
        self.differing += int(differs.sum())
        outcome = "This one takes its place." if self.overlap == "replace" else "That one is kept."
        for file in np.unique(earlier["file"]).tolist():
            theirs, name = earlier["file"] == file, self._name(file)
            self.faults.add(f"{name} has this reading already, so it adds nothing.", later["line"][theirs & ~differs])
            self.faults.add(f"{name} has another value for this reading. {outcome}", later["line"][theirs & differs])
        return np.asarray(differs)

    def _name(self, file: int) -> str:
        if file == self.file:
            return "an earlier line"
        if file not in self._names:
            name = self.db.value("SELECT name FROM store.probe_file WHERE id = %s", [file])
            self._names[file] = f"stored file {file} ({name})"
        return self._names[file]

    def _clash(self, earlier: Records, later: Records) -> NetdbError:
        def speeds(reading: np.void) -> str:
            reference = "none" if np.isnan(reading["reference"]) else f"{reading['reference']:g}"
            return f"{reading['speed']:g} mph (reference {reference})"

        code = next(segment.code for segment in self.segments if segment.id == keys.segment_ids(later["key"])[0])
        other = f"line {earlier['line'][0]}" if earlier["line"][0] else self._name(int(earlier["file"][0]))
        return NetdbError(
            f"{self.faults.file}:{later['line'][0]}: segment {shown(code)} has {speeds(later[0])} at "
            f"{moment_of(keys.clock_times(later['key'])[0]):%Y-%m-%d %H:%M}, but {other} has {speeds(earlier[0])}.",
            "Give --overlap keep for the earlier values, or --overlap replace for the later. For another vendor or "
            "kind of vehicle, give another --dataset. Nothing was imported.",
        )
