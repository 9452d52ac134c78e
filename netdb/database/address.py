"""Turns --db into an open connection: a name on the embedded server, or any PostgreSQL URL."""

import os
import re
import time
from dataclasses import dataclass, field
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from netdb.errors import NetdbError
from netdb.server import cluster

SERVER_DATABASES = ("postgres", "template0", "template1")
RECOVERY_SECONDS = 120

_PASSING = re.compile("the database system is|Connection refused|server closed the connection")


@dataclass(frozen=True)
class Address:
    """`name` is for messages, and holds no password."""

    name: str
    url: str = field(repr=False)
    embedded: bool


def find_address(db: str | None = None) -> Address:
    db = db if db is not None else os.environ.get("NETDB_DB") or "default"
    if re.match(r"postgres(ql)?(\+\w+)?://", db):
        url = re.sub(r"^(\w+)\+\w+", r"\1", db)
        if (parts := _parts(url)) is None:
            raise NetdbError(
                "--db is not a valid PostgreSQL URL.",
                "Write it as postgresql://user:password@host:5432/name, with special characters percent-encoded: "
                "%40 for @, %2F for / and %25 for %. A password in ~/.pgpass needs no encoding.",
            )
        return Address(f"{parts.get('dbname', '')} at {parts.get('host', 'the local server')}".strip(), url, False)
    if not re.fullmatch(r"\w[\w.-]*", db) or len(db.encode()) > 63 or db in SERVER_DATABASES:
        start = re.sub(r"(?s)[^\w .-].*", "...", db)  # the rest of a mistyped URL may hold a password
        raise NetdbError(
            f'"{start}" cannot name a database.',
            "Give up to 63 letters, digits, dots, dashes and underscores, or a URL that starts with postgresql://.",
        )
    return Address(db, cluster.url(db), True)


def _parts(url: str) -> dict[str, Any] | None:
    """None for a URL that is not valid, or in which some of a password may have been taken for another part.

    Messages name the host, port, login and database, and the host goes to a name server.
    """
    try:
        parts = conninfo_to_dict(url)
    except (psycopg.ProgrammingError, UnicodeError):
        return None
    login, place = re.findall(r"(?s)://([^@/]*@)?([^?]*)", url)[0]
    named = [str(value) for key, value in parts.items() if not key.endswith("password")]
    misread = (
        ("@" in place and ":" in login + place.rpartition("@")[0])
        or not re.fullmatch(r"[\d,]*", str(parts.get("port", "")))
        or re.search(r"[?&]\w*password=", login)
        or any(re.search(r"(?i)password\s*=", value) for value in named)
    )
    return None if misread else parts


def open_connection(address: Address) -> psycopg.Connection[tuple[Any, ...]]:
    """Connects in autocommit mode. The embedded server is started if need be."""
    try:
        return _connect(address.url)
    except psycopg.OperationalError as error:
        cause = " ".join(str(error).removeprefix("connection failed:").split())
    if not address.embedded:
        raise NetdbError(
            f"Cannot connect to {address.name}: {cause}",
            "Check that the server is running and has that database, and check the host, port, user and password.",
        )
    with open_embedded_server() as server:
        if not server.execute("SELECT FROM pg_database WHERE datname = %s", [address.name]).rowcount:
            raise NetdbError(
                f'There is no database "{address.name}".',
                f'Make it with "netdb init{db_option(address)}", or see the names with "netdb db list".',
            )
    return _open_embedded(address.url)


def open_embedded_server() -> psycopg.Connection[tuple[Any, ...]]:
    """A connection for making, listing and dropping databases."""
    return _open_embedded(cluster.url("postgres"))


def _open_embedded(url: str) -> psycopg.Connection[tuple[Any, ...]]:
    """Starts the server if it is down, and waits while it recovers from a crash."""
    deadline = None
    while True:
        try:
            return _connect(url)
        except psycopg.OperationalError as error:
            cause = " ".join(str(error).split())
        if deadline is not None:
            if time.monotonic() > deadline or not _PASSING.search(cause):
                raise NetdbError(
                    f"Cannot connect to the embedded server: {cause}", 'Run "netdb db stop", and try again.'
                )
            time.sleep(0.2)
        cluster.start()
        deadline = deadline or time.monotonic() + RECOVERY_SECONDS


def db_option(address: Address) -> str:
    """What a suggested command needs in order to reach the same database."""
    if not address.embedded:
        return " --db URL"
    return "" if address.name == (os.environ.get("NETDB_DB") or "default") else f" --db {address.name}"


def _connect(url: str) -> psycopg.Connection[tuple[Any, ...]]:
    defaults: dict[str, Any] = {"client_encoding": "utf8", "fallback_application_name": "netdb"}
    if "connect_timeout" not in url and "PGCONNECT_TIMEOUT" not in os.environ:
        defaults["connect_timeout"] = 10
    return psycopg.connect(url, autocommit=True, **defaults)
