"""Imports probe segments and readings, all or nothing."""

import logging
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.summary import log_notes
from netdb.readers.table import shown
from netdb.studies.congestion.clocks import day_of, day_of_skipped_hour, find_zone
from netdb.studies.congestion.layouts import check_mapping, vendor
from netdb.studies.congestion.merging import Merge
from netdb.studies.congestion.reading_files import ReadingFile
from netdb.studies.congestion.segment_files import read_segments, road_class_named
from netdb.studies.congestion.segments import (
    DEFAULT,
    HIGHEST_REFERENCE,
    REFERENCE_PERCENT,
    Segment,
    datasets,
    load_segments,
    observe_references,
    save_segments,
)
from netdb.studies.congestion.sources import open_sources
from netdb.studies.congestion.spool import Spool
from netdb.studies.congestion.stored_files import forget_empty, take_turn

CHOICES = {"overlap": ("refuse", "keep", "replace"), "clock": (None, "local", "utc"), "dates": (None, "mdy", "dmy")}
TOLD_EVERY = 5_000_000

log = logging.getLogger("netdb")


@dataclass
class ImportedProbes:
    """Of the `rows` of readings, some were `added`, some `repeated` a reading, and some were `left_out` as unusable.

    The rest are `differing`: they met another value, and `replaced` so many stored ones.
    """

    dataset: str
    segments_added: int = 0
    segments_changed: int = 0
    rows: int = 0
    added: int = 0
    repeated: int = 0
    differing: int = 0
    replaced: int = 0
    left_out: int = 0
    notes: list[str] = field(default_factory=list)


def import_probes(
    db: Database,
    files: str | Path | Sequence[str | Path],
    *,
    dataset: str = DEFAULT,
    overlap: str = "refuse",
    timezone: str | None = None,
    clock: str | None = None,
    dates: str | None = None,
    minutes: int | None = None,
    road_class: str | None = None,
    least_confidence: float | None = None,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> ImportedProbes:
    """Stores the segments and readings in CSV files, zips and folders. Readings that are there already add nothing.

    `overlap` says what to do with another value for a stored reading: "refuse", "keep" or "replace". `clock` is
    "local" or "utc", for times that have no offset. `timezone` and `road_class` are for segments that have none.
    """
    for option, value in (("overlap", overlap), ("clock", clock), ("dates", dates)):
        if value not in CHOICES[option]:
            raise NetdbError(
                f"{option} cannot be {shown(value)}.", f"Give {' or '.join(filter(None, CHOICES[option]))}."
            )
    if minutes is not None and (minutes < 1 or 60 % minutes):
        raise NetdbError(f"A reading cannot stand for {minutes} minutes.", "Give a part of an hour, such as 5 or 15.")
    if not dataset.strip():
        raise NetdbError("A dataset's name cannot be blank.", "Give one such as inrix.")
    timezone, road_class = timezone and find_zone(timezone), road_class and road_class_named(road_class)
    mapped, done = check_mapping(mapping or {}), ImportedProbes(dataset)
    paths = [Path(file) for file in several(files)]
    with db.transaction(), open_sources(paths, mapped, encoding, done.notes) as sources:
        take_turn(db, "import probe speeds")
        changed: set[int] = set()
        for source in sources:
            if source.kind == "segments":
                given = read_segments(source, mapped, encoding, dates, done.notes)
                _store_segments(db, given, timezone, road_class, done)
        segments = load_segments(db, dataset)
        for source in sources:
            if source.kind == "readings":
                file = ReadingFile(source, [segment.code for segment in segments], mapped, dates, least_confidence)
                changed |= _store_readings(db, file, segments, overlap, clock, minutes, done)
        forget_empty(db)
        if observed := observe_references(db, changed):
            done.notes.append(
                f"Segments with readings that have no reference speed ({observed:,}) take the "
                f"{REFERENCE_PERCENT}th percentile of their stored speeds, at most {HIGHEST_REFERENCE} mph."
            )
    log_notes(done.notes)
    return done


def _store_segments(
    db: Database,
    given: Mapping[str, tuple[str, Segment]],
    timezone: str | None,
    road_class: str | None,
    done: ImportedProbes,
) -> None:
    stored = {segment.code: segment for segment in load_segments(db, done.dataset)}
    fresh, unclassed, resized, unplaced = [], [], [], []
    for code, (place, segment) in given.items():
        old = stored.get(code)
        zone = segment.timezone or timezone or (old.timezone if old else "")
        if not zone:
            raise NetdbError(
                f"{place}: segment {shown(code)} has no time zone.", "Give one, as in --timezone America/New_York."
            )
        if old and old.timezone != zone and db.value("SELECT 1 FROM store.probe_day WHERE segment_id = %s", [old.id]):
            raise NetdbError(
                f"{place}: segment {shown(code)} is in {zone}, but its stored readings are in {old.timezone}.",
                'Correct the zone, or drop the readings first with "netdb congestion drop".',
            )
        new = old.updated(segment) if old else segment
        new = replace(new, timezone=zone, road_class=new.road_class or road_class)
        if new != old:
            fresh.append(new)
            done.segments_added += old is None
            done.segments_changed += old is not None
            unclassed += [place] * (new.road_class is None)
            unplaced += [place] * (new.ends is None)
            resized += [place] * (len(set(new.versions.values()) | {(old or new).miles}) > 1)
    save_segments(db, done.dataset, fresh)
    if unclassed:
        done.notes.append(
            f'{unclassed[0]}: segments with no road class ({len(unclassed):,}) count only in "all". '
            "Give --road-class, or a column road_class, f_system or nhs."
        )
    if unplaced:
        done.notes.append(
            f"{unplaced[0]}: segments that lack a coordinate ({len(unplaced):,}) cannot be mapped, or matched to links."
        )
    if resized:
        done.notes.append(
            f"{resized[0]}: segments whose length has changed ({len(resized):,}) are weighted by their latest length."
        )


def _store_readings(
    db: Database,
    file: ReadingFile,
    segments: Sequence[Segment],
    overlap: str,
    clock: str | None,
    minutes: int | None,
    done: ImportedProbes,
) -> set[int]:
    """Returns the ids of the segments whose readings changed."""
    name = file.source.name
    if not segments:
        others = [shown(other) for other in datasets(db)]
        raise NetdbError(
            f"{name}: dataset {shown(done.dataset)} has no segments for these readings.",
            "Give the file of segments too, such as TMC_Identification.csv."
            + (f" Or give --dataset one of {some(others)}." if others else ""),
        )
    notes: list[str] = []
    with tempfile.TemporaryFile() as scratch:
        spool = Spool(scratch, len(segments))
        for chunk in file.chunks():
            spool.add(chunk)
            if len(spool) // TOLD_EVERY > (len(spool) - len(chunk)) // TOLD_EVERY:
                log.info("%s: %s million readings so far.", name, len(spool) // 1_000_000)
        if not len(spool):
            raise NetdbError(
                " ".join(file.notes()) or f"{name}: there are no readings below the column names.",
                "The file has no reading that can be used. Check it, and its file of segments. Nothing was imported.",
            )
        clock = clock or _clock_of(file, segments, notes)
        number = db.value("SELECT nextval(pg_get_serial_sequence('store.probe_file', 'id'))")
        merge = Merge(
            db, segments, file.faults, number, minutes or file.minutes, file.measure != "speed", clock, overlap
        )
        for batch in spool.batches():
            merge.add(batch)
    notes += file.notes()
    if merge.changed_segments:
        db.rows(
            """INSERT INTO store.probe_file (id, dataset, name, layout, minutes, first_day, last_day, rows, readings,
                repeated, notes, at, author, message)
            VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, now(), session_user,
                nullif(current_setting('netdb.message', true), ''))""",
            [
                *(number, done.dataset, name, vendor(file.source.names), merge.minutes),
                *(day_of(min(merge.day_range)), day_of(max(merge.day_range))),
                *(file.rows, merge.added + merge.replaced, merge.repeated, notes),
            ],
        )
    done.notes += notes
    done.rows += file.rows
    done.added += merge.added
    done.repeated += merge.repeated
    done.differing += merge.differing
    done.replaced += merge.replaced
    done.left_out = done.rows - done.added - done.repeated - done.differing
    return merge.changed_segments


def _clock_of(file: ReadingFile, segments: Sequence[Segment], notes: list[str]) -> str | None:
    """These exports are in local time, and programs that save them again often add a Z all the same."""
    zones = sorted({segment.timezone for segment in segments})
    if not file.first_zulu or set(zones) <= {"UTC", "Etc/UTC"}:
        return None
    place = f"{file.source.name}:{file.first_zulu}"
    if day := day_of_skipped_hour(zones, file.hours):
        notes.append(
            f"{place}: the times end in Z but are read as local, since {day} lacks just the hour that the clocks "
            f"skip in {some(zones)}. --clock utc would read them as UTC."
        )
        return "local"
    raise NetdbError(
        f"{place}: the time ends in Z, for UTC, but some programs add that to local times.",
        f"Give --clock utc, or --clock local if the peaks in the file are at the hours of {some(zones)}.",
    )
