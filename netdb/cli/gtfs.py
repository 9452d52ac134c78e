"""netdb gtfs."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import edits, note_dry_run, reads, typed, writes
from netdb.cli.options import Db, DryRun, Encoding, Format, Message, Period, Style, Unasked, Yes, confirm
from netdb.cli.output import Abridged, Result, Summary, show, table

Feed = Annotated[str, typer.Argument(metavar="NAME", help="A feed, or NAME@VERSION.")]
Date = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day whose service counts.")]
COUNTS = ("added", "dropped", "gained_periods", "lost_periods", "retimed", "rerouted", "unchanged", "held")


@writes(groups.gtfs, "import", wait=False)
def import_(
    db: "netdb.Database",
    feed: Annotated[str, typer.Argument(help="A zip, a folder or a URL.")],
    name: Annotated[str, typer.Option(help="What to call it. Its later versions take the same name.")],
    year: Annotated[int, typer.Option(help="The year from which it is in effect.")],
    date: Date = None,
    encoding: Encoding = None,
    timeout: Annotated[float, typer.Option(help="Seconds to wait for a silent server.")] = 60,
    retries: Annotated[int, typer.Option(help="How often to try a download again.")] = 3,
) -> Result:
    """Store a feed. With no --date, a typical midweek day is chosen.

    Example: netdb gtfs import wmata.zip --name wmata --year 2025
    """
    done = netdb.import_gtfs(db, feed, name, year, date=date, encoding=encoding, timeout=timeout, retries=retries)
    version = f"{done.feed}@{done.version}"
    sizes = f"{done.routes:,} routes, {done.trips:,} trips, {done.stops:,} stops and {done.faults:,} faulty rows"
    words = f"Imported {version} for {year}: {sizes}." if done.new else f"This is {version}, which is stored already."
    if done.service_date:
        words += f"\nIts day is {done.service_date:%A} {done.service_date}, with {done.departures:,} trips."
    return Summary(words, asdict(done))


@reads(groups.gtfs, "list")
def list_(db: "netdb.Database") -> Result:
    """List the feeds and their versions.

    Example: netdb gtfs list
    """
    return Abridged(netdb.list_gtfs(db), ["sha256"])


@reads(groups.gtfs, "faults")
def faults(db: "netdb.Database", feed: Feed) -> Result:
    """List a feed's faulty rows.

    Example: netdb gtfs faults wmata
    """
    return netdb.gtfs_faults(db, feed)


@reads(groups.gtfs, "service")
def service(
    db: "netdb.Database",
    feed: Feed,
    year: Annotated[int | None, typer.Option(help="Take the version in effect then [default: the latest].")] = None,
    date: Date = None,
    period: Period = None,
    patterns: Annotated[bool, typer.Option("--patterns", help="A row for each sequence of stops.")] = False,
) -> Result:
    """List trips, headway and mean run time by route, direction and period.

    Example: netdb gtfs service wmata --period AM
    """
    return netdb.gtfs_service(db, feed, year=year, date=date, period=period, patterns=patterns)


@edits(groups.gtfs, "code")
def code(
    db: "netdb.Database",
    feed: Feed,
    mode: Annotated[int | None, typer.Option(help="The mode of new lines [default: the profile's table].")] = None,
    times_only: Annotated[bool, typer.Option("--times-only", help="Change only headways and run times.")] = False,
    accept: Annotated[
        list[str] | None, typer.Option(metavar="LINE", help="Code this held line, or all with '*'. May be repeated.")
    ] = None,
    overwrite: Annotated[
        list[str] | None, typer.Option(metavar="LINE", help="Let the feed replace this line's corrections.")
    ] = None,
    review: Annotated[Path | None, typer.Option(metavar="FILE.gpkg", help="Write the matches and gaps.")] = None,
) -> Result:
    """Code a feed as lines of a project, or bring its lines up to date. --dry-run is the preview.

    Example: netdb gtfs code wmata --project transit-2025 --review wmata.gpkg
    """
    done = netdb.code_gtfs(
        db, feed, mode=mode, times_only=times_only, accept=accept or (), overwrite=overwrite or (), review=review
    )
    words = [f"{done.feed}@{done.version} in project {done.project}: {_counts(done)}."]
    if done.stations_added or done.tracks_added:
        words.append(f"New stations: {done.stations_added}. New tracks: {done.tracks_added}.")
    fates = ", ".join(f"{count:,} {fate.replace('_', ' ')}" for fate, count in done.trips.items() if count)
    words.append(f"The day's trips: {fates}.")
    if done.held:
        words.append('Look at the held lines with "netdb gtfs review". --accept LINE codes one.')
    return Summary("\n".join([*words, "", _report(done.lines)]), vars(done), done.lines)


@reads(groups.gtfs, "review")
def review(
    db: "netdb.Database",
    feed: Feed,
    file: Annotated[Path | None, typer.Argument(metavar="FILE.gpkg", help="Also write matches and gaps.")] = None,
    held: Annotated[bool, typer.Option("--held", help="List only the lines that are held.")] = False,
) -> Result:
    """Show how each line matched when the feed was last coded.

    Example: netdb gtfs review wmata wmata.gpkg --held
    """
    if file is not None:
        netdb.write_gtfs_review(db, feed, file)
    return netdb.gtfs_matches(db, feed, held=held)


@reads(groups.gtfs, "crosswalk")
def crosswalk(db: "netdb.Database", feed: Feed) -> Result:
    """List which line each route of a feed is.

    Example: netdb gtfs crosswalk wmata
    """
    return netdb.gtfs_crosswalk(db, feed)


@writes(groups.gtfs, "tie")
def tie(
    db: "netdb.Database",
    feed: Feed,
    route: Annotated[str, typer.Argument(help="Its route_id, or its name.")],
    line: Annotated[str | None, typer.Argument(help="A line that is there, or a name for a new one.")] = None,
    direction: Annotated[int | None, typer.Option(help="Its direction_id [default: both].")] = None,
    variant: Annotated[int | None, typer.Option(help="Its variant [default: 1, or all with --skip].")] = None,
    skip: Annotated[bool, typer.Option("--skip", help="Do not code the route.")] = False,
) -> Result:
    """Say which line a route is. It takes effect when the feed is next coded.

    Example: netdb gtfs tie wmata 38B WM38BI --direction 0
    """
    if skip == (line is not None):
        raise typer.BadParameter("Give a line, or --skip.")
    return netdb.tie_route(
        db, feed, route, line, direction=direction, variant=1 if variant is None and line else variant
    )


@reads(groups.gtfs, "save")
def save(
    db: "netdb.Database",
    feed: Feed,
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The file to write.")],
    yes: Yes = False,
) -> Result:
    """Write a stored feed as it came.

    Example: netdb gtfs save wmata@1 wmata-2025.zip
    """
    if file.is_file():
        confirm(f"{file} is there already. Replace it?", yes)
    netdb.save_gtfs(db, feed, file, overwrite=True)
    return Summary(f"Wrote {file}.", {"file": str(file)})


@writes(groups.gtfs, "drop", asks="Drop feed {feed}?")
def drop(db: "netdb.Database", feed: Feed) -> Result:
    """Remove one version of a feed, or all. The lines that were coded from it stay.

    Example: netdb gtfs drop wmata@2
    """
    return Summary(f"Dropped {feed}.", {"versions": netdb.drop_gtfs(db, feed)})


@groups.gtfs.command("run")
def run(
    file: Annotated[Path, typer.Argument(metavar="JOB.toml", help="The job file.")],
    dry_run: DryRun = False,
    message: Message = None,
    yes: Unasked = False,
    style: Format = Style.json,
    address: Db = None,
) -> None:
    """Import and code every feed of a job file. Exit with 1 if any failed; the others are done all the same.

    Example: netdb gtfs run feeds.toml
    """
    with netdb.connect(address) as db:
        results = netdb.run_gtfs_job(db, file, message=message, dry_run=dry_run, command=typed.get())
    rows = [_job_row(result) for result in results]
    statuses = {status: sum(result.status == status for result in results) for status in ("ok", "held", "failed")}
    show(Summary(table(Abridged(rows, ["held_lines"])), {**statuses, "feeds": rows}, rows), style)
    note_dry_run(dry_run)
    if statuses["failed"]:
        print(f"{statuses['failed']} of {len(results)} feeds failed.", file=sys.stderr)
        raise typer.Exit(1)


def _counts(done: "netdb.CodedFeed") -> str:
    return (
        ", ".join(f"{getattr(done, kind):,} {kind.replace('_', ' ')}" for kind in COUNTS if getattr(done, kind))
        or "no lines"
    )


def _report(rows: "netdb.Rows") -> str:
    return table(Abridged(rows, ["variant", "mode", "held", "patterns"]))


def _job_row(result: "netdb.FeedResult") -> dict[str, Any]:
    held = [row["line"] or row["route_id"] for row in getattr(result.coded, "lines", ()) if row["held"]]
    return {
        "name": result.name,
        "status": result.status,
        **{key: getattr(result.imported, key, None) for key in ("version", "new", "service_date", "faults")},
        "preview": result.preview,
        **{kind: getattr(result.coded, kind, None) for kind in COUNTS},
        "held_lines": list(dict.fromkeys(held)),
        "error": result.error,
    }
