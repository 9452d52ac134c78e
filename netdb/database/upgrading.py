"""Brings a database to the installed version of netdb."""

import re
from datetime import UTC, datetime
from pathlib import Path

from netdb.database import backups
from netdb.database.connection import connect, refuse_newer, require_installed
from netdb.database.setup import remake_sql, take_over
from netdb.errors import NetdbError
from netdb.server.home import netdb_home


def upgrade(db: str | None = None, *, dry_run: bool = False, backup: str | Path | bool = True) -> Path | None:
    """Brings a database to this version of netdb, all or nothing. Its networks, history and releases stay.

    It first takes a backup, and returns its path. `backup` is a file for that, or False for none.
    """
    with connect(db, check=False) as database, database.transaction():
        require_installed(database)
        refuse_newer(database)
        take_over(database)  # so no edit comes between the backup and the upgrade
        saved = None
        if backup and not dry_run:
            try:
                saved = backups.backup(db, _usual_file(database.address.name) if backup is True else backup).file
            except NetdbError as error:
                raise NetdbError(
                    f"The backup failed, so nothing was upgraded. {error.problem}",
                    "Name another place for it with --backup FILE, or do without with --no-backup.",
                ) from error
        with database.connection.transaction(force_rollback=dry_run):
            remake_sql(database, migrate=True)
    return saved


def _usual_file(name: str) -> Path:
    folder = netdb_home() / "backups"
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise NetdbError(f"{folder} cannot be made: {error.strerror}.") from None
    plain = re.sub(r"[^\w.-]+", "-", name)[:80]
    return folder / f"{plain}-{datetime.now(UTC):%Y-%m-%dT%H%M%S.%f}Z.netdb"
