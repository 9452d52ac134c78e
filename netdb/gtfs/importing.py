"""Stores a feed: a zip, a folder or a URL."""

import datetime
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from psycopg.sql import SQL, Identifier

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.gtfs.download import RETRIES, TIMEOUT, download
from netdb.gtfs.feeds import as_date, find_feed
from netdb.imports.summary import log_notes
from netdb.readers.gtfs import Fault, copy_columns, read_rows
from netdb.readers.gtfs_archive import Archive, open_archive, pack_folder
from netdb.readers.gtfs_fields import FIELDS
from netdb.readers.table import shown
from netdb.urls import is_url, without_secrets

PART_BYTES = 8 * 1024**2
MOST_FAULTS_LISTED = 20
MOST_REPEATS = 5_000_000


@dataclass(frozen=True)
class ImportedFeed:
    """A stored version of a feed, with counts of its rows.

    `new` is false where that version was there already. `departures` are the trips of the service date.
    """

    feed: str
    version: int
    new: bool
    year: int
    service_date: datetime.date | None
    first_date: datetime.date | None
    last_date: datetime.date | None
    routes: int
    trips: int
    stops: int
    departures: int
    faults: int
    sha256: str


def import_gtfs(
    db: Database,
    feed: str | Path,
    name: str,
    year: int,
    *,
    date: datetime.date | str | None = None,
    encoding: str | None = None,
    timeout: float = TIMEOUT,
    retries: int = RETRIES,
    headers: Mapping[str, str] | None = None,
    shown_as: str | None = None,
) -> ImportedFeed:
    """Stores a zip, a folder or a URL as the next version of `name`, unless a version has the same files and year.

    `date` is the day whose service counts; by default a typical midweek day. The last four are for a download.
    `shown_as` stands for the URL in messages and in the database, for one that has a key in its path.
    """
    day = as_date(date)
    db.call("core.check_feed_name", name, year)
    db.call("core.require", "admin", "import")
    title = without_secrets(shown_as or str(feed)) if is_url(feed) else Path(feed).resolve().name
    with (
        _as_zip(feed, title, timeout, retries, headers or {}) as path,
        open_archive(path, title, encoding) as archive,
        db.edit(wait=False),
    ):
        same = db.call("core.same_gtfs", name, year, archive.sha256)
        if same is None:
            _stage(db, archive)
            db.call("core.take_turn")
            same = db.call("core.same_gtfs", name, year, archive.sha256)  # another job may have been quicker
        key = same or db.call("core.store_gtfs", name, year, archive.sha256, title, day)
        if same is None:
            _keep_zip(db, key, path)
            log_notes([*archive.notes, *_notes(db, key, chosen=day is not None)])
        elif day is not None:
            db.call("core.set_service_date", key, day)
        (stored,) = db.rows(
            """SELECT v.feed, v.version, v.year, v.service_date, v.first_date, v.last_date, routes, trips, stops,
                faults, v.sha256, (SELECT count(*) FROM core.departures(f.id, f.service_date)) AS departures
            FROM store.gtfs_feed f JOIN net.gtfs_feed v ON (v.feed, v.version) = (f.name, f.version) WHERE f.id = %s""",
            [key],
        )
        if (current := find_feed(db, name, year)["version"]) != stored["version"]:
            own, other = (f"{stored['feed']}@{version}" for version in (stored["version"], current))
            log_notes([f'{other} stays in effect for {year}. To code these files, give "netdb gtfs code" {own}.'])
    return ImportedFeed(new=same is None, **stored)


@contextmanager
def _as_zip(feed: str | Path, title: str, timeout: float, retries: int, headers: Mapping[str, str]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="netdb-") as folder:
        path = Path(folder, "feed.zip")
        if is_url(feed):
            download(str(feed), title, path, timeout, retries, headers)
        elif Path(feed).is_dir():
            pack_folder(Path(feed), path)
        else:
            path = Path(feed)
        yield path


def _stage(db: Database, archive: Archive) -> None:
    db.call("core.begin_gtfs")
    faults: list[Fault] = []
    for file in archive.tables:
        table = f"gtfs_{file.removesuffix('.txt')}" if file in FIELDS else "gtfs_rows"
        columns = SQL(", ").join(map(Identifier, copy_columns(file)))
        with (
            archive.text(file) as text,
            db.connection.cursor().copy(SQL("COPY {} ({}) FROM STDIN").format(Identifier(table), columns)) as copy,
        ):
            for batch in read_rows(file, text, faults):
                copy.write(batch)
        if file not in FIELDS:
            db.rows("UPDATE gtfs_rows SET file = %s WHERE file IS NULL", [file])
    with db.connection.cursor().copy("COPY gtfs_faults (file, line, id, problem) FROM STDIN") as copy:
        for fault in faults:
            copy.write_row(fault)
    db.call("core.check_gtfs_tables")
    db.call("core.stage_gtfs_runs")
    repeats = db.value("SELECT sum(greatest(end_time - start_time, 0) / headway_secs) FROM gtfs_frequencies")
    if repeats and repeats > MOST_REPEATS:
        raise NetdbError(
            f"frequencies.txt gives {repeats:,} trips, and a feed may have {MOST_REPEATS:,}.",
            "Check that headway_secs is in seconds. Nothing was imported.",
        )


def _keep_zip(db: Database, key: int, path: Path) -> None:
    with path.open("rb") as file:
        for part, content in enumerate(iter(lambda: file.read(PART_BYTES), b"")):
            db.rows("INSERT INTO store.gtfs_archive VALUES (%s, %s, %b)", [key, part, content])


def _notes(db: Database, key: int, *, chosen: bool) -> Iterator[str]:
    (feed,) = db.rows("SELECT name, version, service_date FROM store.gtfs_feed WHERE id = %s", [key])
    # Each kind of fault gets a place, however many rows have the first kind.
    faults = db.rows(
        """SELECT * FROM (
            SELECT *, count(*) OVER () AS total FROM store.gtfs_fault WHERE feed_id = %s
            ORDER BY row_number() OVER (PARTITION BY file, right(problem, 40) ORDER BY line), file LIMIT %s
        ) listed ORDER BY file, line""",
        [key, MOST_FAULTS_LISTED],
    )
    for fault in faults:
        yield f"{fault['file']}:{fault['line']}: {shown(fault['id']) + ': ' if fault['id'] else ''}{fault['problem']}"
    if faults and (more := faults[0]["total"] - len(faults)):
        yield f'There are {more:,} more faults. "netdb gtfs faults {feed["name"]}@{feed["version"]}" lists them all.'
    if feed["service_date"] is None:
        yield "The feed has no calendar, so every trip is taken to run on one day."
    elif not chosen and db.call("core.is_holiday", feed["service_date"]):
        yield (
            f"The feed has no ordinary weekday, and {feed['service_date']} is at a holiday, so its service may be "
            "unusual. --date chooses another day."
        )
    elif not chosen and feed["service_date"].isoweekday() not in (2, 3, 4):
        yield "The feed has no ordinary midweek day. --date chooses another day."
