"""netdb db backup, restore, copy and upgrade."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import note_dry_run
from netdb.cli.options import Db, DryRun, Format, Message, Style
from netdb.cli.output import Summary, show

File = Annotated[Path, typer.Argument(help="The backup.")]


@groups.db.command()
def backup(file: File, style: Format = Style.table, db: Db = None) -> None:
    """Write a whole database, with its history, into one file.

    Example: netdb db backup networks.netdb
    """
    made = netdb.backup(db, file)
    show(Summary(f"Wrote {made.file}. {_holding(made)}", asdict(made)), style)


@groups.db.command()
def restore(
    file: File, dry_run: DryRun = False, message: Message = None, style: Format = Style.table, db: Db = None
) -> None:
    """Make a new database from a backup.

    Example: netdb db restore networks.netdb --db restored
    """
    made = netdb.restore(db, file, dry_run=dry_run)
    done = "Tested" if dry_run else "Restored"
    show(Summary(f"{done} the backup of {made.taken:%Y-%m-%d %H:%M} UTC. {_holding(made)}", asdict(made)), style)
    note_dry_run(dry_run)


@groups.db.command()
def copy(
    name: Annotated[str, typer.Argument(metavar="NAME|URL", help="The new database.")],
    dry_run: DryRun = False,
    message: Message = None,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Copy a database, with its history, to a new one on any server.

    Example: netdb db copy sandbox --db default
    """
    netdb.copy_database(db, name, dry_run=dry_run)
    show(Summary("The copy can be made." if dry_run else "The copy is ready.", {"copied": not dry_run}), style)
    note_dry_run(dry_run)


@groups.db.command()
def upgrade(
    file: Annotated[
        Path | None, typer.Option("--backup", help="Where to write the backup [default: in NETDB_HOME/backups].")
    ] = None,
    no_backup: Annotated[bool, typer.Option("--no-backup", help="Take none.")] = False,
    dry_run: DryRun = False,
    message: Message = None,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Back a database up, and bring it to this version of netdb.

    Example: netdb db upgrade
    """
    if file and no_backup:
        raise typer.BadParameter("Give --backup or --no-backup, not both.")
    saved = netdb.upgrade(db, dry_run=dry_run, backup=file or not no_backup)
    words = "The database is up to date." + (f"\nIt was backed up first, in {saved}." if saved else "")
    show(Summary(words, {"backup": saved}), style)
    note_dry_run(dry_run)


def _holding(made: "netdb.Backup") -> str:
    return f"Edits: {made.edits:,}. Rows: {made.rows:,}."
