"""Codes a feed as lines of the checked-out project."""

import datetime
import logging
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from psycopg import Rollback

from netdb.arguments import several
from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError
from netdb.gtfs.crosswalk import Crosswalk
from netdb.gtfs.doubts import Doubts
from netdb.gtfs.feeds import find_feed
from netdb.gtfs.laying import Laying
from netdb.gtfs.plane import Plane
from netdb.gtfs.planning import Planned, Wishes, is_named, plan_lines
from netdb.gtfs.report import report
from netdb.gtfs.review import COLUMNS, write_gtfs_review
from netdb.gtfs.timetable import Pattern, read_patterns
from netdb.gtfs.variants import find_variants
from netdb.imports.summary import log_notes
from netdb.profiles.gtfs import Gtfs
from netdb.writers.gis import check_geopackage_name

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class CodedFeed:
    """What `code_gtfs` did.

    `added` to `held` count lines. `trips` says what became of each trip of the day, and `lines` is the report.
    """

    feed: str
    version: int
    service_date: datetime.date | None
    project: str
    added: int
    dropped: int
    gained_periods: int
    lost_periods: int
    retimed: int
    rerouted: int
    unchanged: int
    held: int
    stations_added: int
    tracks_added: int
    trips: dict[str, int]
    lines: Rows


def code_gtfs(
    db: Database,
    feed: str,
    *,
    mode: int | None = None,
    times_only: bool = False,
    accept: Iterable[str] = (),
    overwrite: Iterable[str] = (),
    review: str | Path | None = None,
) -> CodedFeed:
    """Brings the lines into step with a feed, in the checked-out project. For a preview, call it in a dry run.

    `feed` is NAME@VERSION, or NAME for the version in effect in the project's year. `mode` outranks the profile's.
    `accept` names held lines to code all the same, and `overwrite` lines whose corrections give way to the feed; both
    take patterns such as "WM1*". `review` is a GeoPackage to write the matches and gaps to.
    """
    if review is not None:
        check_geopackage_name(Path(review))
    with db.edit():
        found = find_feed(db, feed, db.value("SELECT net.year()"))
        (editor,) = db.call_rows("core.gtfs_editor", found["name"])
        _warn_of_version(db, found, editor["year"], chosen="@" in feed)
        rules = Gtfs.model_validate(db.value("SELECT core.profile('gtfs')"))
        periods = db.value("SELECT array_agg(period) FROM core.gtfs_window")
        rules.windows = [window for window in rules.windows if window.period in periods]
        plane = Plane.of(db)
        patterns, stops = read_patterns(db, found, plane, rules)
        if mode is not None:
            _set_mode(db, patterns, mode)
        laying = Laying(db, found["id"], find_variants(patterns, rules), plane, rules)
        laying.lay(stops)

        lines: dict[str, dict[str, Row]] = {}
        for row in db.call_rows("core.lines_for_gtfs", found["name"]):
            lines.setdefault(row["name"], {})[row["period"]] = row
        crosswalk = Crosswalk(db, found["name"], lines, laying.streets.miles, rules)
        crosswalk.tie(laying.lines)
        wishes = Wishes(editor["project"], editor["year"], times_only, several(accept), several(overwrite))
        planned, stations, tracks = _apply(db, laying, crosswalk, Doubts(db, found, laying, crosswalk), wishes)
        for pattern in (*wishes.accept, *wishes.overwrite):
            if pattern != "*" and not any(is_named(line.name, [pattern]) for line in planned):
                raise NetdbError(
                    f'Feed "{found["name"]}" has no line "{pattern}".', "Give a name from the report, or '*' for all."
                )
        crosswalk.store()
        if any(line.merged.changes for line in planned):
            _warn_of_later_years(db, found)
        told = report(laying, planned, crosswalk)
        db.call("core.store_matches", found["id"], {"rows": told.matches})
        if review is not None:
            write_gtfs_review(db, found["name"], review)
    return CodedFeed(
        feed=found["name"],
        version=found["version"],
        service_date=found["service_date"],
        project=editor["project"],
        stations_added=stations,
        tracks_added=tracks,
        trips=told.trips,
        lines=Rows(told.rows, COLUMNS),
        **told.counts,
    )


def _warn_of_version(db: Database, found: Row, year: int, *, chosen: bool) -> None:
    latest = find_feed(db, found["name"])
    if found["year"] > year:
        log.warning(
            "%s@%s is in effect from %s, and the project opens in %s.",
            found["name"],
            found["version"],
            found["year"],
            year,
        )
    if not chosen and latest["version"] != found["version"]:
        log.warning(
            "%s@%s is the version for %s. To code the latest, which is for %s, name it: %s@%s.",
            *(found["name"], found["version"], year, latest["year"], latest["name"], latest["version"]),
        )


def _warn_of_later_years(db: Database, found: Row) -> None:
    for later in db.call_rows("core.later_feeds", found["name"]):
        if later["version"] != found["version"] or later["project"]:
            command = ["netdb", "gtfs", "code", found["name"], "--project", later["project"] or "PROJECT"]
            log.warning(
                "These changes carry on into %s, which has its own version of the feed. Code %s again: %s",
                later["year"],
                "its project" if later["project"] else "the project of that year",
                shlex.join(command),
            )


def _set_mode(db: Database, patterns: list[Pattern], mode: int) -> None:
    """In a feed of both buses and trains, a mode is meant for its own kind."""
    if not 1 <= mode <= 999:
        raise NetdbError(f"A line cannot have mode {mode}.", "A mode is 1 to 999.")
    of_trains = db.value("SELECT EXISTS (SELECT FROM net.station_kind WHERE mode = %s)", [mode])
    routes = [pattern.route for pattern in patterns]
    for route in [route for route in routes if route.on_roads != of_trains] or routes:
        route.mode = mode


def _apply(
    db: Database, laying: Laying, crosswalk: Crosswalk, doubts: Doubts, wishes: Wishes
) -> tuple[list[Planned], int, int]:
    """Tries the changes. Those that would harm a later project are taken back, held, and the rest tried again."""
    troubles: dict[str, str] = {}
    while True:
        planned = plan_lines(laying, crosswalk, doubts, wishes, troubles)
        updates = [update for line in planned for update in line.merged.updates]
        with db.transaction():
            numbers: dict[int, int] = {}
            tracks = 0
            for railway in laying.railways:
                built, more = railway.build(nodes for u in updates for nodes in (u["nodes"], u["said_nodes"]) if nodes)
                numbers, tracks = numbers | built, tracks + more
            for update in updates:
                for key in (key for key in ("nodes", "said_nodes") if update[key]):
                    update[key] = [numbers.get(n, n) if n > 0 else -numbers.get(-n, -n) for n in update[key]]
            harmed = {
                row["name"]: row["trouble"]
                for row in db.call_rows("core.apply_gtfs", laying.feed_id, {"rows": updates})
                if row["name"] not in troubles and (row["broken"] or not is_named(row["name"], wishes.accept))
            }
            if harmed:
                troubles |= harmed
                raise Rollback
            stations = (
                station for railway in laying.railways for n, station in railway.stations.items() if n in numbers
            )
            log_notes(station.note for station in stations if station.note)
            return planned, len(numbers), tracks
