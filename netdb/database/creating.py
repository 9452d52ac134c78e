"""Makes a new, empty database, and takes it away again if it is not filled."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import psycopg
from psycopg import errors, sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from netdb.database.address import Address, open_connection, open_embedded_server
from netdb.database.connection import Database, is_installed, refusals
from netdb.errors import NetdbError


@contextmanager
def created_if_missing(address: Address, *, keep: bool, anywhere: bool) -> Iterator[None]:
    """Only the embedded server's are made, unless `anywhere`."""
    name = sql.Identifier(str(conninfo_to_dict(address.url).get("dbname", "")))
    created = (address.embedded or (anywhere and not _opens(address))) and _create(address, name)
    filled = False
    try:
        yield
        filled = keep
    finally:
        # Another process may have found the database there, and be filling it.
        if created and not filled:
            with suppress(NetdbError, psycopg.Error):
                with Database(address) as db:
                    db.value("SELECT pg_advisory_lock(hashtext('netdb setup'))")
                    taken = is_installed(db)
                if not taken:
                    with _open_server(address) as server:
                        server.execute(sql.SQL("DROP DATABASE {}").format(name))


def _opens(address: Address) -> bool:
    with suppress(NetdbError), open_connection(address):
        return True
    return False


def _open_server(address: Address) -> psycopg.Connection[tuple[Any, ...]]:
    if address.embedded:
        return open_embedded_server()
    return open_connection(replace(address, url=make_conninfo(address.url, dbname="postgres")))


def _create(address: Address, name: sql.Identifier) -> bool:
    with refusals(), _open_server(address) as server:
        try:
            server.execute(sql.SQL("CREATE DATABASE {} TEMPLATE template0 ENCODING 'UTF8'").format(name))
        except (errors.DuplicateDatabase, errors.UniqueViolation):
            return False
        except errors.InsufficientPrivilege:
            raise NetdbError(
                f"{address.name} cannot be opened, and this login may not make databases.",
                "Have a superuser make it, empty, with you as its owner and with PostGIS in it.",
            ) from None
    return True
