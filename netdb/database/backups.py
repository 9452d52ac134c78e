"""Writes a backup: a zip of each table's rows as COPY gives them. docs/backups.md has the format."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from io import BufferedWriter
from pathlib import Path
from typing import Literal
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from psycopg import sql
from pydantic import BaseModel

from netdb.bundle import own_version
from netdb.database.connection import Database, connect, require_installed, stored_version
from netdb.database.own_views import REMADE_SCHEMAS, USERS_RELATIONS, OwnView, own_views
from netdb.errors import NetdbError, some
from netdb.writers.replacing import replacing

MANIFEST = "manifest.json"
# COPY's text must mean the same on any server, whatever a login has set.
PLAIN_TEXT = """SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 3;
    SET LOCAL bytea_output = hex; SET LOCAL row_security = off; SET LOCAL statement_timeout = 0"""

log = logging.getLogger("netdb")

_TABLES = f"""
    SELECT t.nspname AS space, t.relname AS name, ARRAY(
        SELECT ARRAY[attname::text, format_type(atttypid, atttypmod)] FROM pg_attribute
        WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns
    FROM ({USERS_RELATIONS}) t
    WHERE t.relkind = 'r' AND (t.nspname, t.relname) <> ('store', 'alembic_version')
        AND has_schema_privilege(t.nspname, 'usage') AND has_table_privilege(t.oid, 'select')
    ORDER BY 1, 2
"""
_LEFT_OUT = f"""
    SELECT pg_describe_object('pg_class'::regclass, t.oid, 0) AS what FROM ({USERS_RELATIONS}) t
    WHERE t.relkind IN ('m', 'f', 'p')
        OR t.relkind = 'r' AND NOT (has_schema_privilege(t.nspname, 'usage') AND has_table_privilege(t.oid, 'select'))
    UNION ALL
    SELECT pg_describe_object('pg_proc'::regclass, p.oid, 0) FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace
    WHERE n.nspname !~ '^(pg_|information_schema$)' AND n.nspname <> ALL (%(ours)s)
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = ('pg_proc'::regclass, p.oid, 'e'))
    ORDER BY 1
"""


class StoredTable(BaseModel):
    space: str
    """Its schema."""
    name: str
    columns: list[tuple[str, str]]
    file: str = ""
    rows: int = 0

    @property
    def identifier(self) -> sql.Identifier:
        return sql.Identifier(self.space, self.name)

    @property
    def column_list(self) -> sql.Composed:
        return sql.SQL(", ").join(sql.Identifier(name) for name, _ in self.columns)


class Manifest(BaseModel):
    format: Literal["netdb backup 1"] = "netdb backup 1"
    netdb: str
    revision: str
    set_up_by: str | None = None
    """The netdb that the database was at. The one that took the backup may be newer."""
    taken: datetime
    coordinates: dict[str, str | int | None]
    """The row of spatial_ref_sys, since an agency may have added its own."""
    sequences: dict[str, int]
    tables: list[StoredTable]
    views: list[OwnView]


@dataclass(frozen=True)
class Backup:
    """A backup's file, when it was taken, and how many edits and rows it holds."""

    file: Path
    taken: datetime
    edits: int
    rows: int

    @classmethod
    def of(cls, file: Path, manifest: Manifest) -> "Backup":
        rows = {(table.space, table.name): table.rows for table in manifest.tables}
        return cls(file, manifest.taken, rows.get(("store", "edit"), 0), sum(rows.values()))


def backup(db: str | None, file: str | Path) -> Backup:
    """Writes all that a database holds at one moment into one file. Coders can work on meanwhile.

    It takes a database of any version of netdb. The file is put in place only when it is whole and on the disk.
    """
    path = Path(file)
    if path.exists() and not _is_backup(path):
        raise NetdbError(f"{path} is there already, and is no backup of netdb's.", "Give another name.")
    with connect(db, check=False) as database, replacing(path) as draft, _one_moment(database) as tables:
        manifest = _describe(database, tables)
        with draft.open("wb") as stream:
            with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as archive:
                for number, table in enumerate(manifest.tables):
                    table.file = f"store/{table.name}.tsv" if _is_plain(table) else f"own/{number}.tsv"
                    table.rows = _copy_out(database, table, archive)
                archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
            stream.flush()
            os.fsync(stream.fileno())
        if left_out := [row["what"] for row in database.rows(_LEFT_OUT, {"ours": REMADE_SCHEMAS})]:
            log.warning("These of your own are not in the backup: %s. pg_dump can save them.", some(left_out))
    return Backup.of(path, manifest)


def _is_backup(path: Path) -> bool:
    try:
        with ZipFile(path) as archive, archive.open(MANIFEST) as manifest:
            return b'"netdb backup' in manifest.read(100)
    except (OSError, KeyError, BadZipFile):
        return path.is_file() and not path.stat().st_size  # as mktemp leaves it


def _is_plain(table: StoredTable) -> bool:
    return table.space == "store" and table.name.isidentifier()


@contextmanager
def _one_moment(db: Database) -> Iterator[list[StoredTable]]:
    require_installed(db)
    if not db.value("SELECT has_sequence_privilege('store.change_id', 'usage')"):
        raise NetdbError("It takes the role admin to back a database up.", "Ask an admin to do it.")
    tables = [StoredTable(**row) for row in db.rows(_TABLES, {"ours": REMADE_SCHEMAS})]
    names = sql.SQL(", ").join(table.identifier for table in tables)
    with db.transaction():
        # Locked before the first query, or a table that an upgrade rewrites meanwhile would look empty.
        db.rows(f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; {PLAIN_TEXT}")
        db.rows(sql.SQL("LOCK {} IN ACCESS SHARE MODE").format(names))
        if tables != [StoredTable(**row) for row in db.rows(_TABLES, {"ours": REMADE_SCHEMAS})]:
            raise NetdbError("The database's tables changed as the backup began.", "Run it again.")
        yield tables


def _describe(db: Database, tables: list[StoredTable]) -> Manifest:
    sequences = db.rows("SELECT * FROM pg_sequences WHERE schemaname = 'store' AND last_value IS NOT NULL")
    revision, set_up_by = stored_version(db)
    return Manifest(
        netdb=own_version(),
        revision=revision,
        set_up_by=set_up_by,
        taken=datetime.now(UTC).replace(microsecond=0),
        coordinates=db.value("SELECT to_jsonb(r) FROM spatial_ref_sys r JOIN store.setting USING (srid)"),
        sequences={row["sequencename"]: row["last_value"] for row in sequences},
        tables=tables,
        views=own_views(db),
    )


def _copy_out(db: Database, table: StoredTable, archive: ZipFile) -> int:
    statement = sql.SQL("COPY (SELECT {} FROM ONLY {}) TO STDOUT").format(table.column_list, table.identifier)
    with archive.open(table.file, "w", force_zip64=True) as entry, db.connection.cursor() as cursor:
        # A row at a time, the compressor would take longer than the server.
        with BufferedWriter(entry, 1 << 20) as buffer, cursor.copy(statement) as rows:
            for row in rows:
                buffer.write(row)
        return cursor.rowcount
