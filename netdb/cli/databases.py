"""netdb init, sql and db."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import note_dry_run, typed
from netdb.cli.options import Db, DryRun, Format, Message, Release, Scenario, Style, Year, Yes, confirm
from netdb.cli.output import Summary, show
from netdb.urls import without_password


@groups.app.command()
def init(
    crs: Annotated[
        str | None, typer.Option(help="The coordinates: feet, metres or lon/lat [default: EPSG:2248].")
    ] = None,
    profile: Annotated[str | None, typer.Option(help="cog, generic or a TOML file [default: cog].")] = None,
    dry_run: DryRun = False,
    message: Message = None,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Set a database up for netdb.

    Example: netdb init --crs EPSG:26910 --profile generic
    """
    made = netdb.init(db, crs=crs, profile=profile, dry_run=dry_run)
    words = 'The database is ready. Next, run "netdb import".' if made else "The database is set up already."
    show(Summary(words, {"created": made}), style)
    note_dry_run(dry_run)


@groups.app.command()
def sql(
    statements: Annotated[str | None, typer.Argument(help="One or more statements.")] = None,
    file: Annotated[
        Path | None, typer.Option("--file", "-f", help="Read them from a file, or from - for stdin.")
    ] = None,
    project: Annotated[str | None, typer.Option(help="The project that edits belong to.")] = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    dry_run: DryRun = False,
    message: Message = None,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Run SQL in one transaction, and print the last rows that it gives.

    Example: netdb sql "SELECT a, b, amlane FROM net.link LIMIT 5" --year 2040
    """
    if (statements is None) == (file is None):
        raise typer.BadParameter("Give the statements, or a file with -f.")
    text = statements if statements is not None else sys.stdin.read() if str(file) == "-" else file or ""
    with netdb.connect(db) as database:
        rows = netdb.run_sql(
            database,
            text,
            project=project,
            year=year,
            scenario=netdb.in_release(scenario, release),
            message=message,
            dry_run=dry_run,
            command=typed.get(),
        )
    show([] if rows is None and style is Style.json else rows, style)
    note_dry_run(dry_run)


@groups.db.command()
def url(
    with_password: Annotated[bool, typer.Option("--with-password", help="Keep a password that the URL has.")] = False,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Print the URL for psql, QGIS and other programs.

    Example: psql "$(netdb db url)"
    """
    address = netdb.database_url(db)
    if not with_password and address != (bare := without_password(address)):
        print("The password is left out. Keep it in ~/.pgpass, or give --with-password.", file=sys.stderr)
        address = bare
    show(Summary(address, {"url": address}), style)


@groups.db.command("list")
def list_(style: Format = Style.table, db: Db = None) -> None:
    """List the embedded server's databases.

    Example: netdb db list
    """
    show(netdb.list_databases(), style)


@groups.db.command()
def drop(
    name: Annotated[str, typer.Argument(help="The database.")],
    yes: Yes = False,
    dry_run: DryRun = False,
    message: Message = None,
    db: Db = None,
) -> None:
    """Delete a database of the embedded server, for good.

    Example: netdb db drop demo --yes
    """
    netdb.drop_database(name, dry_run=True)
    confirm(f'Delete database "{name}" with all its projects and history? This cannot be undone.', yes or dry_run)
    netdb.drop_database(name, dry_run=dry_run)
    if not dry_run:
        print(f'Dropped database "{name}".')
    note_dry_run(dry_run)


@groups.db.command()
def stop(db: Db = None) -> None:
    """Stop the embedded server. The next command starts it again.

    Example: netdb db stop
    """
    print("The embedded server is stopped." if netdb.stop_server() else "The embedded server was not running.")
