"""Makes a new database from a backup, or from another database."""

import json
import logging
import tempfile
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from psycopg import sql
from psycopg.types.json import Jsonb
from pydantic import ValidationError

from netdb.bundle import is_newer
from netdb.database.backups import MANIFEST, PLAIN_TEXT, Backup, Manifest, StoredTable, backup
from netdb.database.connection import Database, is_installed
from netdb.database.migrations import migrate
from netdb.database.own_views import make_view
from netdb.database.setup import bring_up_to_date, prepare, setting_up
from netdb.errors import NetdbError, some

log = logging.getLogger("netdb")


def restore(db: str | None, file: str | Path, *, dry_run: bool = False) -> Backup:
    """Makes the database `db` from a backup, all or nothing, and brings it to this version of netdb.

    It never replaces one that is set up. A dry run tests the backup by restoring it, and keeps nothing.
    """
    path = Path(file)
    try:
        with ZipFile(path) as archive:
            manifest = _read_manifest(path, archive)
            with setting_up(db, dry_run=dry_run, create_anywhere=True) as database:
                _refuse_taken(database)
                _fill(database, manifest, archive)
    except (BadZipFile, zlib.error, KeyError, EOFError, NotImplementedError) as error:
        raise _damaged(path, str(error).strip("\"'")) from None
    except OSError as error:
        raise NetdbError(f"{path} cannot be read: {error.strerror or error}.", "Name a backup's file.") from None
    return Backup.of(path, manifest)


def copy_database(db: str | None, to: str, *, dry_run: bool = False) -> None:
    """Makes the database `to` as a copy of `db`, with its history. Each may be a name or a URL."""
    with setting_up(to, dry_run=True, create_anywhere=True) as database:
        _refuse_taken(database)
    with tempfile.TemporaryDirectory(prefix="netdb-") as folder:
        restore(to, backup(db, Path(folder, "copy.netdb")).file, dry_run=dry_run)


def _refuse_taken(db: Database) -> None:
    if is_installed(db):
        raise NetdbError(
            f'Database "{db.address.name}" is set up already, and is never replaced.',
            "Name a new database, or drop that one first.",
        )


def _damaged(path: Path, cause: str) -> NetdbError:
    return NetdbError(
        f"{path} is damaged, or is no backup of netdb's: {cause.rstrip('.')}.",
        'Give a file that "netdb db backup" wrote. Nothing was restored.',
    )


def _read_manifest(path: Path, archive: ZipFile) -> Manifest:
    newer = NetdbError(f"{path} was made by a newer version of netdb.", "Install that version to restore it.")
    try:
        content = json.loads(archive.read(MANIFEST))
        if content["format"].startswith("netdb backup ") and content["format"] != "netdb backup 1":
            raise newer
        manifest = Manifest.model_validate(content)
        if is_newer(manifest.revision, manifest.set_up_by):
            raise newer
    except (ValueError, ValidationError, TypeError, AttributeError, KeyError):
        raise _damaged(path, f"it has no sound {MANIFEST}") from None
    return manifest


def _fill(db: Database, manifest: Manifest, archive: ZipFile) -> None:
    prepare(db)
    if not db.value("SELECT true FROM spatial_ref_sys WHERE srid = %s", [manifest.coordinates["srid"]]):
        adding = "INSERT INTO spatial_ref_sys SELECT * FROM jsonb_populate_record(NULL::spatial_ref_sys, %s)"
        db.rows(adding, [Jsonb(manifest.coordinates)])
    # The rows go into the tables of their own time, which the later migrations then change as in an upgrade.
    migrate(db, manifest.revision)
    db.rows(PLAIN_TEXT)
    keys = db.rows(
        """SELECT conrelid::regclass::text AS owner, quote_ident(conname) AS name, pg_get_constraintdef(oid) AS rule
        FROM pg_constraint WHERE contype = 'f' AND connamespace = 'store'::regnamespace"""
    )
    for key in keys:
        db.rows("ALTER TABLE {owner} DROP CONSTRAINT {name}".format(**key))
    ours = {row["tablename"] for row in db.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'store'")}
    for table in manifest.tables:
        if table.space == "store" and table.name in ours:
            db.rows(sql.SQL("TRUNCATE {}").format(table.identifier))  # a migration may have put rows in it
        else:
            _make_own_table(db, table)
        _copy_in(db, table, archive)
    for key in keys:
        db.rows("ALTER TABLE {owner} ADD CONSTRAINT {name} {rule}".format(**key))
    for name, value in manifest.sequences.items():
        db.value("SELECT setval(to_regclass(format('store.%%I', %s::text)), %s)", [name, value])
    db.rows(sql.SQL("ANALYZE {}").format(sql.SQL(", ").join(table.identifier for table in manifest.tables)))
    bring_up_to_date(db, migrating=True)
    _make_own_views(db, manifest)
    if strangers := db.rows("SELECT login FROM store.member WHERE login NOT IN (SELECT rolname FROM pg_roles)"):
        log.warning(
            'This server lacks these logins of the team: %s. Make each, and run "netdb team set" for it.',
            some([row["login"] for row in strangers]),
        )


def _make_schema(db: Database, name: str) -> None:
    if not db.value("SELECT true FROM pg_namespace WHERE nspname = %s", [name]):
        db.rows(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(name)))


def _make_own_table(db: Database, table: StoredTable) -> None:
    unknown = [name for name, kind in table.columns if not db.value("SELECT to_regtype(%s)", [kind])]
    columns = [
        sql.SQL("{} {}").format(sql.Identifier(name), sql.SQL("text" if name in unknown else kind))
        for name, kind in table.columns
    ]
    _make_schema(db, table.space)
    db.rows(sql.SQL("CREATE TABLE {} ({})").format(table.identifier, sql.SQL(", ").join(columns)))
    log.warning(
        "Your table %s.%s has its rows again, without its keys, defaults and grants.%s",
        *(table.space, table.name, f" This server lacks the type of {some(unknown)}, now text." if unknown else ""),
    )


def _copy_in(db: Database, table: StoredTable, archive: ZipFile) -> None:
    if not table.columns:
        return
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(table.identifier, table.column_list)
    with archive.open(table.file) as entry, db.connection.cursor() as cursor:
        with cursor.copy(statement) as rows:
            while block := entry.read(1 << 20):
                rows.write(block)
        if cursor.rowcount != table.rows:
            raise BadZipFile(f"{table.file} has {cursor.rowcount:,} rows, and should have {table.rows:,}")


def _make_own_views(db: Database, manifest: Manifest) -> None:
    """One that fails is no reason to keep an agency from its networks."""
    for view in manifest.views:
        try:
            with db.transaction():
                _make_schema(db, view.schema)
                make_view(db, view, as_it_was_owned=False)
        except NetdbError as error:
            log.warning(
                "Your view %s.%s was not made again: %s. Its query is in the backup's %s.",
                *(view.schema, view.name, error.problem.rstrip("."), MANIFEST),
            )
