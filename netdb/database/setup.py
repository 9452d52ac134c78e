"""Makes a database ready for netdb, and upgrades one. Tables change by migration; all else is made again."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from psycopg import errors, sql
from psycopg.types.json import Jsonb

from netdb.bundle import SCHEMA, sql_files
from netdb.database.address import db_option, find_address, open_embedded_server
from netdb.database.connection import Database, connect, is_installed, sql_hash
from netdb.errors import NetdbError, some

DEFAULT_CRS, DEFAULT_PROFILE = "EPSG:2248", "cog"
REMADE_SCHEMAS = ["net", "export", "core", "cache", "netdb_qgis"]

_OUTSIDE_DEPENDENTS = """
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0)
    FROM pg_depend d
    CROSS JOIN pg_identify_object(d.refclassid, d.refobjid, 0) AS needed
    CROSS JOIN pg_identify_object_as_address(d.classid, d.objid, 0) AS dependent
    WHERE d.deptype = 'n' AND d.objid >= 16384 AND d.refobjid >= 16384 AND needed.schema = ANY (%(ours)s)
        AND split_part(dependent.object_names[1], '.', 1) <> ALL (%(ours)s::text[] || '{store,pg_temp}')
    ORDER BY 1
"""


def init(
    db: str | None = None, *, crs: str | None = None, profile: str | Path | None = None, dry_run: bool = False
) -> bool:
    """Sets a database up, making it first if it is on the embedded server. Returns False if it was set up already.

    `crs` is an EPSG code in feet, metres or degrees (default EPSG:2248); `profile` is cog (default), generic or a file.
    """
    from netdb.profiles import load_profile

    address = find_address(db)
    conventions = load_profile(profile or DEFAULT_PROFILE)
    srid = _srid(crs or DEFAULT_CRS)
    created = address.embedded and _create_database(address.name)
    keep = not created
    try:
        with connect(db, check=False) as database, database.transaction():
            database.value("SELECT pg_advisory_xact_lock(hashtext('netdb setup'))")
            if is_installed(database):
                _check_same(database, srid if crs else None, conventions if profile else None)
                return False
            with database.connection.transaction(force_rollback=dry_run):
                _install(database, srid, conventions)
        keep = keep or not dry_run
        return True
    finally:
        if not keep:
            with open_embedded_server() as server:
                server.execute(sql.SQL("DROP DATABASE {} WITH (FORCE)").format(sql.Identifier(address.name)))


def upgrade(db: str | None = None, *, dry_run: bool = False) -> None:
    """Brings a database to this version of netdb, all or nothing. Its networks, history and releases stay."""
    with connect(db, check=False) as database, database.transaction():
        if not is_installed(database):
            raise NetdbError(
                f'Database "{database.address.name}" is not set up for netdb.',
                f'Run "netdb init{db_option(database.address)}".',
            )
        with database.connection.transaction(force_rollback=dry_run):
            remake_sql(database, migrate=True)


def remake_sql(db: Database, *, migrate: bool = False) -> None:
    """Drops the functions, views and cache, and makes them again. Call it inside a transaction."""
    owner = db.value("SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = 'store'")
    if not db.value("SELECT pg_has_role(%s, 'member')", [owner]):
        raise NetdbError(f'Only "{owner}", who owns the database, can make its views again.', "Ask them to run this.")
    db.rows(sql.SQL("SET LOCAL ROLE {}").format(sql.Identifier(owner)))
    db.rows("LOCK store.edit IN EXCLUSIVE MODE")
    if theirs := [row["pg_describe_object"] for row in db.rows(_OUTSIDE_DEPENDENTS, {"ours": REMADE_SCHEMAS})]:
        raise NetdbError(
            f"netdb must make its views again, and these rest on them: {some(theirs)}.".replace("rule _RETURN on ", ""),
            "Save their definitions and drop them, run this again, and then make them again.",
        )
    db.rows(f"DROP SCHEMA IF EXISTS {', '.join(REMADE_SCHEMAS)} CASCADE")
    if migrate:
        from netdb.profiles import completed

        _migrate(db)
        db.rows("UPDATE store.setting SET profile = %s", [Jsonb(completed(stored_profile(db)))])
    _load_sql(db)
    db.value("SELECT core.rebuild_cache()")
    db.rows("RESET ROLE")


def stored_profile(db: Database) -> dict[str, Any]:
    """With its fractions as floats, which go back into JSON as numbers."""
    return dict(json.loads(db.value("SELECT profile::text FROM store.setting")))


def _srid(crs: str) -> int:
    match = re.fullmatch(r"(?:EPSG:)?(\d{1,6})", crs.strip(), re.IGNORECASE)
    if not match:
        raise NetdbError(f'"{crs}" is not an EPSG code.', "Give one such as EPSG:2248, or EPSG:4326 for lon/lat.")
    return int(match[1])


def _create_database(name: str) -> bool:
    with open_embedded_server() as server:
        try:
            server.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
        except (errors.DuplicateDatabase, errors.UniqueViolation):
            return False
    return True


def _check_same(db: Database, srid: int | None, conventions: dict[str, Any] | None) -> None:
    (has,) = db.rows(
        "SELECT srid, profile ->> 'name' AS name, profile = %s AS same FROM store.setting", [Jsonb(conventions)]
    )
    if srid not in (None, has["srid"]) or (conventions and not has["same"]):
        raise NetdbError(
            f'Database "{db.address.name}" is set up already, with EPSG:{has["srid"]} and the profile "{has["name"]}".',
            'Name another with --db, change the profile with "netdb profile set", or start again with "netdb db drop".',
        )


def _install(db: Database, srid: int, conventions: dict[str, Any]) -> None:
    if int(db.value("SHOW server_version_num")) < 150000:
        raise NetdbError(f"The server is PostgreSQL {db.value('SHOW server_version')}.", "netdb needs 15 or later.")
    if db.value("SHOW server_encoding") != "UTF8":
        raise NetdbError("The database's encoding is not UTF8.", "Make it with CREATE DATABASE ... ENCODING 'UTF8'.")
    if taken := db.rows("SELECT nspname FROM pg_namespace WHERE nspname = ANY (%s)", [["store", *REMADE_SCHEMAS]]):
        raise NetdbError(
            f"The database already has the schema {some([row['nspname'] for row in taken])}, which netdb needs.",
            "Give netdb a database of its own.",
        )
    try:
        db.rows("CREATE EXTENSION IF NOT EXISTS postgis")
    except NetdbError as error:
        raise NetdbError(
            f"PostGIS cannot be added to the database: {error.problem}",
            "Install PostGIS 3.3 or later on the server, and have a superuser run CREATE EXTENSION postgis there.",
        ) from None
    feet_per_unit = _feet_per_unit(db, srid)
    _migrate(db)
    db.rows("INSERT INTO store.setting VALUES (1, %s, %s, %s)", [srid, feet_per_unit, Jsonb(conventions)])
    _load_sql(db)


def _feet_per_unit(db: Database, srid: int) -> Decimal | None:
    wkt = db.value("SELECT srtext FROM spatial_ref_sys WHERE srid = %s", [srid]) or ""
    if wkt.startswith("GEOGCS") and 'UNIT["degree' in wkt:
        return None
    units = re.findall(r'UNIT\["[^"]*",([\d.]+)', wkt)
    if not wkt.startswith("PROJCS") or not units:
        raise NetdbError(
            f"EPSG:{srid} is not a map coordinate system that the server knows.",
            "Give a projected one in feet or metres, or EPSG:4326 for longitude and latitude.",
        )
    # A survey foot counts as a foot, as it does in a model's miles.
    feet = Decimal(units[-1]) / Decimal("0.3048")
    return Decimal(1) if abs(feet - 1) < Decimal("1e-4") else round(feet, 12)


def _migrate(db: Database) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError
    from sqlalchemy import StaticPool, create_engine

    config = Config()
    config.set_main_option("script_location", str(SCHEMA).replace("%", "%%"))
    engine = create_engine(
        "postgresql+psycopg://", creator=lambda: _Borrowed(db), poolclass=StaticPool, use_native_hstore=False
    )
    config.attributes["connection"] = engine.connect()
    try:
        command.upgrade(config, "head")
    except CommandError:
        raise NetdbError(
            f'Database "{db.address.name}" was set up by a newer version of netdb.', "Install that version."
        ) from None


class _Borrowed:
    """Lends the connection to SQLAlchemy, which must not end the transaction that the migration is part of."""

    def __init__(self, db: Database) -> None:
        self._connection = db.connection

    def __getattr__(self, name: str) -> Any:
        if name in ("commit", "rollback", "close", "add_notice_handler"):
            return lambda *arguments: None
        return getattr(self._connection, name)


def _load_sql(db: Database) -> None:
    for path in sql_files():
        try:
            db.rows(path.read_text(encoding="utf-8"))
        except NetdbError as error:
            raise NetdbError(f"{path.parent.name}/{path.name}: {error.problem}", error.fix) from error
    db.rows("INSERT INTO cache.build VALUES (%s)", [sql_hash()])
