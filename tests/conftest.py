"""Every test gets a real database of its own, copied from a template on the embedded server."""

import gc
import itertools
import os
import shlex
import shutil
import signal
import tempfile
from dataclasses import dataclass
from json import loads
from pathlib import Path

import pytest
from hypothesis import settings
from psycopg import sql

import netdb
from netdb.cli import main
from netdb.database.address import open_embedded_server
from netdb.machine import free_memory
from netdb.server import cluster
from tests import town as drawn
from tests.shared_data import needs_data

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts a background job with Ctrl-C ignored

SOLVING = ("assignment", "incident", "runs", "solver", "toll_setting")
# Nothing here need survive a crash.
SETTINGS = {
    "fsync": "off",
    "full_page_writes": "off",
    "synchronous_commit": "off",
    "autovacuum": "off",
    "wal_level": "minimal",
    "max_wal_senders": "0",
    "wal_init_zero": "off",
}


def folder_in_memory():
    """None where there is none with room, as in most containers."""
    roomy = os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 6e9
    return "/dev/shm" if roomy and (free_memory() or 0) > 10e9 else None


def pytest_collection_modifyitems(items):
    """A worker takes tests that lie together, so only one compiles the solver and imports each real network."""

    def turn(item):
        if item.path.parent.name in SOLVING:
            return 0
        return 1 if needs_data.mark in item.iter_markers() else 2

    items.sort(key=turn)


def pytest_collection_finish():
    gc.freeze()  # or each search for garbage goes through every library again


class Databases:
    def __init__(self):
        self.names = (f"test_{os.getpid()}_{number}" for number in itertools.count())
        self.templates = {}
        self.server = open_embedded_server()

    def template(self, key, build):
        if key not in self.templates:
            build(name := next(self.names))
            self.templates[key] = name
        return self.templates[key]

    def filled(self, profile, crs, fill):
        empty = self.template((str(profile), crs), lambda name: netdb.init(name, crs=crs, profile=profile))

        def build(name):
            with netdb.connect(self.copy(empty, name)) as db:
                fill(db)

        return self.template((empty, fill), build) if fill else empty

    def copy(self, template, name=None):
        name = name or next(self.names)
        self.execute("CREATE DATABASE {} TEMPLATE {} STRATEGY file_copy", name, template)
        return name

    def drop(self, name):
        self.execute("DROP DATABASE IF EXISTS {} WITH (FORCE)", name)  # the test may have dropped it

    def execute(self, statement, *names):
        self.server.execute(sql.SQL(statement).format(*map(sql.Identifier, names)))


@pytest.fixture(scope="session", autouse=True)
def server():
    """A server of the tests' own, which leaves the user's databases alone and need not survive a crash."""
    programs = cluster.program("postgres").parent
    with (
        tempfile.TemporaryDirectory(prefix="netdb-tests-", dir=folder_in_memory()) as home,
        pytest.MonkeyPatch.context() as patch,
    ):
        Path(home).chmod(0o755)  # under root, the server runs as nobody
        patch.setenv("NETDB_HOME", home)
        patch.setenv("NETDB_POSTGRES", str(programs))
        patch.delenv("NETDB_DB", raising=False)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each command that a test runs compiles netdb anew
        with open_embedded_server() as connection:
            for name, value in SETTINGS.items():
                connection.execute(f"ALTER SYSTEM SET {name} = '{value}'")
        netdb.stop_server()  # some settings need a new start
        yield
        netdb.stop_server()


@pytest.fixture(scope="session")
def databases(server):
    made = Databases()
    with made.server:
        yield made


@pytest.fixture
def new_db(databases, monkeypatch):
    """Makes an open database, which NETDB_DB then names. `fill` runs once for all tests that give the same function."""
    opened = []

    def make(profile="cog", crs="EPSG:2248", fill=None):
        name = databases.copy(databases.filled(profile, crs, fill))
        monkeypatch.setenv("NETDB_DB", name)
        opened.append(netdb.connect(name))
        return opened[-1]

    yield make
    for db in opened:
        db.close()
        databases.drop(db.address.name)


@pytest.fixture
def db(new_db):
    """Empty, with the cog profile."""
    return new_db()


@pytest.fixture
def town(new_db):
    """The network drawn in tests/town.py, imported as 2025."""
    return new_db(fill=drawn.load)


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process and checks its exit code. Further arguments are added as they are."""

    def run(words, *more, code=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([*shlex.split(words), *map(str, more)])
        ran = Ran(ended.value.code or 0, *capsys.readouterr())
        assert ran.code == code, ran.err
        return ran

    return run
