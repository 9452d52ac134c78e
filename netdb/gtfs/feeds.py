"""The stored feeds and their service. A feed is NAME, which is its latest version, or NAME@VERSION."""

import datetime
from pathlib import Path

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError
from netdb.writers.replacing import replacing


def list_gtfs(db: Database) -> Rows:
    """Every version of every feed."""
    return db.rows("SELECT * FROM net.gtfs_feed")


def gtfs_service(
    db: Database,
    feed: str,
    *,
    year: int | None = None,
    date: datetime.date | str | None = None,
    period: str | None = None,
    patterns: bool = False,
) -> Rows:
    """Trips, headway and mean run time by route, direction and period, and with `patterns` by pattern too.

    `year` takes the version then in effect, and `date` another day than the feed's own.
    """
    found = find_feed(db, feed, year)
    day = as_date(date) or found["service_date"]
    db.call("core.check_windows")
    db.call("core.check_service", found["id"], day)
    pattern = """pattern, cardinality(p.stops) AS stops, p.stops[1] AS first_stop,
        p.stops[cardinality(p.stops)] AS last_stop,"""
    return db.rows(
        f"""SELECT s.route_id, s.direction_id, {pattern if patterns else ""} period, trips, headway, runtime
        FROM core.feed_service(%(feed)s, %(day)s, %(patterns)s) WITH ORDINALITY s
        LEFT JOIN (SELECT * FROM store.gtfs_pattern WHERE feed_id = %(feed)s) p USING (pattern)
        WHERE period = coalesce(%(period)s, period) ORDER BY ordinality""",
        {
            "feed": found["id"],
            "day": day,
            "patterns": patterns,
            "period": period and db.call("net.find_period", period),
        },
    )


def gtfs_faults(db: Database, feed: str) -> Rows:
    """A feed's faulty rows, each with its file, line and id."""
    query = "SELECT file, line, id, problem FROM store.gtfs_fault WHERE feed_id = %s ORDER BY file, line, problem"
    return db.rows(query, [find_feed(db, feed)["id"]])


def save_gtfs(db: Database, feed: str, file: str | Path, *, overwrite: bool = False) -> None:
    """Writes a feed's zip as it was imported."""
    key = find_feed(db, feed)["id"]
    if Path(file).is_file() and not overwrite:
        raise NetdbError(f"{file} is there already.", "Name another file, or give overwrite=True.")
    with replacing(Path(file)) as draft, draft.open("wb") as stream:
        for row in db.rows("SELECT part FROM store.gtfs_archive WHERE feed_id = %s ORDER BY part", [key]):
            query = "SELECT content FROM store.gtfs_archive WHERE (feed_id, part) = (%s, %s)"
            stream.write(db.value(query, [key, row["part"]]))


def drop_gtfs(db: Database, feed: str) -> int:
    """Removes NAME@VERSION, or every version of NAME, and returns how many. Lines coded from it stay."""
    return int(db.call("net.drop_gtfs", feed))


def find_feed(db: Database, feed: str, year: int | None = None) -> Row:
    return db.call_rows("core.find_feed", feed, year)[0]


def as_date(date: datetime.date | str | None) -> datetime.date | None:
    if isinstance(date, datetime.datetime):
        return date.date()
    try:
        return datetime.date.fromisoformat(date.strip()) if isinstance(date, str) else date
    except ValueError:
        raise NetdbError(f'"{date}" is not a date.', "Give year, month and day, as in 2024-01-10.") from None
