"""Makes a database ready for netdb. Tables change by migration; all else is made again."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from psycopg.types.json import Jsonb

from netdb.bundle import own_version, sql_files
from netdb.database.address import find_address
from netdb.database.connection import Database, connect, is_installed, require_installed, sql_hash
from netdb.database.creating import created_if_missing
from netdb.database.migrations import migrate
from netdb.database.own_views import REMADE_SCHEMAS, put_back, resting_views
from netdb.errors import NetdbError, some

DEFAULT_CRS, DEFAULT_PROFILE = "EPSG:2248", "cog"


def init(
    db: str | None = None, *, crs: str | None = None, profile: str | Path | None = None, dry_run: bool = False
) -> bool:
    """Sets a database up, making it first if it is on the embedded server. Returns False if it was set up already.

    `crs` is an EPSG code in feet, metres or degrees (default EPSG:2248); `profile` is cog (default), generic or a file.
    """
    from netdb.profiles import load_profile

    conventions = load_profile(profile or DEFAULT_PROFILE)
    srid = _srid(crs or DEFAULT_CRS)
    with setting_up(db, dry_run=dry_run) as database:
        if is_installed(database):
            require_installed(database)
            _check_same(database, srid if crs else None, conventions if profile else None)
            return False
        prepare(database)
        feet_per_unit = _feet_per_unit(database, srid)
        _migrate(database)
        database.rows("INSERT INTO store.setting VALUES (1, %s, %s, %s)", [srid, feet_per_unit, Jsonb(conventions)])
        _load_sql(database)
    return True


@contextmanager
def setting_up(db: str | None, *, dry_run: bool, create_anywhere: bool = False) -> Iterator[Database]:
    """One transaction, and one at a time. A database that is made for it is dropped if nothing is stored."""
    with (
        created_if_missing(find_address(db), keep=not dry_run, anywhere=create_anywhere),
        connect(db, check=False) as database,
        database.transaction(),
        database.connection.transaction(force_rollback=dry_run),
    ):
        database.value("SELECT pg_advisory_xact_lock(hashtext('netdb setup'))")
        yield database


def take_over(db: Database) -> str:
    """Keeps other writers out until the transaction ends, and returns the database's owner."""
    owner: str = db.value("SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = 'store'")
    if not db.value("SELECT pg_has_role(%s, 'member')", [owner]):
        raise NetdbError(f'Only "{owner}", who owns the database, can make its views again.', "Ask them to run this.")
    db.rows("LOCK store.edit IN EXCLUSIVE MODE")
    return owner


def remake_sql(db: Database, *, migrate: bool = False) -> None:
    """Drops the functions, views and cache, and makes them again. Call it inside a transaction."""
    owner = take_over(db)
    theirs = resting_views(db)
    db.value("SELECT set_config('role', %s, true)", [owner])
    db.rows(f"DROP SCHEMA IF EXISTS {', '.join(REMADE_SCHEMAS)} CASCADE")
    bring_up_to_date(db, migrating=migrate)
    db.rows("RESET ROLE")
    put_back(db, theirs)


def bring_up_to_date(db: Database, *, migrating: bool) -> None:
    """Makes all that rests on the tables."""
    if migrating:
        from netdb.profiles import completed

        _migrate(db)
        db.rows("UPDATE store.setting SET profile = %s", [Jsonb(completed(stored_profile(db)))])
    _load_sql(db)
    db.value("SELECT core.rebuild_cache()")


def stored_profile(db: Database) -> dict[str, Any]:
    """With its fractions as floats, which go back into JSON as numbers."""
    return dict(json.loads(db.value("SELECT profile::text FROM store.setting")))


def _migrate(db: Database) -> None:
    migrate(db)
    db.rows("DELETE FROM store.netdb_version")
    db.rows("INSERT INTO store.netdb_version VALUES (%s)", [own_version()])


def _srid(crs: str) -> int:
    match = re.fullmatch(r"(?:EPSG:)?(\d{1,6})", crs.strip(), re.IGNORECASE)
    if not match:
        raise NetdbError(f'"{crs}" is not an EPSG code.', "Give one such as EPSG:2248, or EPSG:4326 for lon/lat.")
    return int(match[1])


def _check_same(db: Database, srid: int | None, conventions: dict[str, Any] | None) -> None:
    (has,) = db.rows(
        "SELECT srid, profile ->> 'name' AS name, profile = %s AS same FROM store.setting", [Jsonb(conventions)]
    )
    if srid not in (None, has["srid"]) or (conventions and not has["same"]):
        raise NetdbError(
            f'Database "{db.address.name}" is set up already, with EPSG:{has["srid"]} and the profile "{has["name"]}".',
            'Name another with --db, change the profile with "netdb profile set", or start again with "netdb db drop".',
        )


def prepare(db: Database) -> None:
    """Checks that the server and the database can hold netdb, and adds PostGIS."""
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


def _load_sql(db: Database) -> None:
    for path in sql_files():
        try:
            db.rows(path.read_text(encoding="utf-8"))
        except NetdbError as error:
            raise NetdbError(f"{path.parent.name}/{path.name}: {error.problem}", error.fix) from error
    db.rows("INSERT INTO cache.build VALUES (%s)", [sql_hash()])
