"""Runs a job file, which lists feeds. Each feed is imported and coded as one edit, whatever becomes of the others."""

import datetime
import logging
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from netdb.database import Database
from netdb.errors import NetdbError
from netdb.gtfs.coding import CodedFeed, code_gtfs
from netdb.gtfs.download import RETRIES, TIMEOUT
from netdb.gtfs.importing import ImportedFeed, import_gtfs
from netdb.gtfs.review import write_gtfs_review
from netdb.profiles.section import Section
from netdb.readers.toml import read_toml, validated
from netdb.urls import is_url

log = logging.getLogger("netdb")


class _Feed(Section):
    name: str
    source: str
    year: int
    project: str | None = None
    apply: Literal["all", "times", "preview"] = "all"
    date: datetime.date | None = None
    mode: int | None = None
    accept: list[str] = []
    encoding: str | None = None
    review_folder: str | None = None
    timeout: PositiveFloat = TIMEOUT
    retries: NonNegativeInt = RETRIES
    headers: dict[str, str] = {}


class _Job(Section):
    feeds: Annotated[list[_Feed], Field(min_length=1)]


@dataclass(frozen=True)
class FeedResult:
    """What became of one feed of a job.

    `status` is ok, held (some lines wait for review) or failed. A feed that failed has changed nothing.
    """

    name: str
    status: Literal["ok", "held", "failed"]
    error: str | None = None
    imported: ImportedFeed | None = None
    coded: CodedFeed | None = None
    preview: bool = False


def run_gtfs_job(
    db: Database, file: str | Path, *, message: str | None = None, dry_run: bool = False, command: str | None = None
) -> list[FeedResult]:
    """Imports and codes the feeds of a TOML file. Only a fault of the file itself is raised, before any is tried."""
    path = Path(file)
    feeds = _read(path)
    if dry_run:  # Each feed must see those before it, as in a real run.
        with db.edit(dry_run=True, wait=False):
            return [_try(db, feed, path.parent, message, command) for feed in feeds]
    return [_try(db, feed, path.parent, message, command) for feed in feeds]


def _read(path: Path) -> list[_Feed]:
    document = read_toml(path, _Job, _Feed)
    feeds = document.pop("feeds", [])
    fix = "docs/gtfs-jobs.md lists the keys."
    if wrong := [key for key in document if key not in _Feed.model_fields or key in ("name", "source")]:
        raise NetdbError(f'{path.name}: "{wrong[0]}" is not a key that netdb knows at the top of a job.', fix)
    if isinstance(feeds, list):
        feeds = [document | feed if isinstance(feed, dict) else feed for feed in feeds]
    job = validated(_Job, {"feeds": feeds}, path, fix)
    names = [feed.name.casefold() for feed in job.feeds]
    if twice := [name for name in names if names.count(name) > 1]:
        raise NetdbError(f'{path.name}: two feeds are named "{twice[0]}".', "Give each a name of its own.")
    return job.feeds


def _try(db: Database, feed: _Feed, folder: Path, message: str | None, command: str | None) -> FeedResult:
    log.info("Feed %s", feed.name)
    try:
        with db.edit(message, command=command, wait=False):
            return _ingest(db, feed, folder)
    except (NetdbError, OSError) as error:
        cause = str(error)
    except Exception as error:  # not even a fault of netdb's own may stop the other feeds
        log.exception("Feed %s met a fault in netdb.", feed.name)
        cause = f"netdb failed: {error!r}"
    log.error("%s", cause)
    return FeedResult(feed.name, "failed", " ".join(cause.split()))


def _ingest(db: Database, feed: _Feed, folder: Path) -> FeedResult:
    source = _expanded(feed.source)
    imported = import_gtfs(
        db,
        source if is_url(source) else folder / source,
        feed.name,
        feed.year,
        date=feed.date,
        encoding=feed.encoding,
        timeout=feed.timeout,
        retries=feed.retries,
        headers={name: _expanded(value) for name, value in feed.headers.items()},
        shown_as=feed.source if "${" in feed.source else None,
    )
    result = FeedResult(feed.name, "ok", imported=imported, preview=feed.apply == "preview")
    if feed.project is None:
        return result
    with db.edit(dry_run=result.preview):
        known = "SELECT true FROM core.phase WHERE lower(%s) IN (lower(code), lower(label)) AND NOT dropped"
        if not db.value(known, [feed.project]):
            db.call("net.add_project", feed.project, feed.year, "Transit service from GTFS feeds")
        db.checkout(feed.project)
        options: dict[str, Any] = {"mode": feed.mode, "times_only": feed.apply == "times", "accept": feed.accept}
        coded = code_gtfs(db, f"{imported.feed}@{imported.version}", **options)
        if feed.review_folder is not None:
            (folder / feed.review_folder).mkdir(parents=True, exist_ok=True)
            write_gtfs_review(db, feed.name, folder / feed.review_folder / f"{imported.feed}.gpkg")
    return replace(result, status="held" if coded.held else "ok", coded=coded)


def _expanded(text: str) -> str:
    """${NAME} is a variable of the environment, so that a job file need hold no key."""

    def value(name: re.Match[str]) -> str:
        if name[1] not in os.environ:
            raise NetdbError(f"The environment has no variable {name[1]}.", "Set it for the job.")
        return os.environ[name[1]]

    return re.sub(r"\$\{(\w+)\}", value, text)
