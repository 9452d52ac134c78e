"""Every test gets a real database of its own, copied from a template.

That is on the embedded server, or with --team on a server such as a team has.
"""

import gc
import itertools
import os
import shlex
import shutil
import signal
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from json import loads
from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import settings
from psycopg import sql

import netdb
from netdb.cli import main
from netdb.database.address import open_embedded_server
from netdb.machine import free_memory
from netdb.server import cluster
from netdb.server.home import find_home
from tests import town as drawn
from tests.shared_data import needs_data
from tests.team_server import OWNER, SUPERUSER, TeamServer, name_in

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


def pytest_addoption(parser):
    parser.addoption("--team", action="store_true", help="run the tests that use a database on a team's server")


def belongs(item):
    if item.config.getoption("team"):
        return "databases" in item.fixturenames and not item.get_closest_marker("embedded")
    return not item.get_closest_marker("team")


def pytest_collection_modifyitems(config, items):
    """A worker takes tests that lie together, so only one compiles the solver and imports each real network."""

    def turn(item):
        if item.path.parent.name in SOLVING:
            return 0
        return 1 if needs_data.mark in item.iter_markers() else 2

    config.hook.pytest_deselected(items=[item for item in items if not belongs(item)])
    items[:] = sorted(filter(belongs, items), key=turn)


def pytest_collection_finish():
    gc.freeze()  # or each search for garbage goes through every library again


class Databases:
    """On the embedded server, where netdb is given a database's name. `server` is a superuser's session."""

    def __init__(self, server):
        self.names = (f"test_{os.getpid()}_{number}" for number in itertools.count())
        self.templates = {}
        self.server = server

    def address(self, name):
        """What --db is given."""
        return name

    def url(self, name, login=None):
        """By default the superuser's."""
        return cluster.url(name) + (f"&user={quote(login)}" if login else "")

    def add_login(self, login):
        self.execute("CREATE ROLE {} LOGIN", login)

    def new(self):
        """The address of a database that is ready for netdb init or netdb db restore."""
        return next(self.names)

    def template(self, key, build):
        """`build` makes a database, and returns its address."""
        if key not in self.templates:
            self.templates[key] = build()
        return self.templates[key]

    def filled(self, profile, crs, fill):
        def set_up():
            netdb.init(address := self.new(), crs=crs, profile=profile)
            return address

        def build():
            with netdb.connect(address := self.copy(empty)) as db:
                fill(db)
            return address

        empty = self.template((str(profile), crs), set_up)
        return self.template((empty, fill), build) if fill else empty

    def copy(self, template, owner=None):
        name, owner = next(self.names), owner or self.owner()
        self.execute("CREATE DATABASE {} TEMPLATE {} OWNER {} STRATEGY file_copy", name, name_in(template), owner)
        return self.address(name)

    @contextmanager
    def shared(self, fill):
        """An open database for many tests, each of which rolls back what it changes."""
        with netdb.connect(address := self.copy(self.filled("cog", "EPSG:2248", fill))) as db:
            yield db
        self.drop(address)

    def owner(self):
        return self.server.info.user

    def drop(self, address):
        self.execute("DROP DATABASE IF EXISTS {} WITH (FORCE)", name_in(address))  # the test may have dropped it

    def execute(self, statement, *names):
        self.server.execute(sql.SQL(statement).format(*map(sql.Identifier, names)))


class TeamDatabases(Databases):
    """On a team's server, where netdb is given the URL of an owner who is no superuser."""

    def __init__(self, team_server):
        super().__init__(team_server.open())
        self.team_server = team_server
        self.add_login(OWNER)

    def address(self, name):
        return self.url(name, OWNER)

    def url(self, name, login=None):
        return self.team_server.url(name, login or SUPERUSER)

    def add_login(self, login):
        self.team_server.add_login(login)

    def new(self):
        """As docs/teams.md has a superuser make it."""
        name = next(self.names)
        self.execute("CREATE DATABASE {} OWNER {} ENCODING 'UTF8' TEMPLATE template0", name, OWNER)
        with self.team_server.open(name) as superuser:
            superuser.execute("CREATE EXTENSION postgis")
        return self.address(name)

    def owner(self):
        return OWNER


@pytest.fixture(scope="session", autouse=True)
def server(pytestconfig):
    """A server of the tests' own, which leaves the user's databases alone and need not survive a crash."""
    with (
        tempfile.TemporaryDirectory(prefix="netdb-tests-", dir=folder_in_memory()) as home,
        pytest.MonkeyPatch.context() as patch,
    ):
        Path(home).chmod(0o755)  # under root, the server runs as nobody
        patch.delenv("NETDB_DB", raising=False)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each command that a test runs compiles netdb anew
        yield from (team_server if pytestconfig.getoption("team") else embedded_server)(home, patch)


def embedded_server(home, patch):
    programs = cluster.program("postgres").parent
    if os.environ.get("NETDB_POSTGRES") == "download":
        assert programs.is_relative_to(find_home().folder), f"This home keeps {programs}. Set NETDB_HOME to another."
    patch.setenv("NETDB_HOME", home)
    patch.setenv("NETDB_POSTGRES", str(programs))
    with open_embedded_server() as connection:
        for name, value in SETTINGS.items():
            connection.execute(f"ALTER SYSTEM SET {name} = '{value}'")
    netdb.stop_server()  # some settings need a new start
    yield None
    netdb.stop_server()


def team_server(home, patch):
    for name in [name for name in os.environ if name.startswith("PG")]:
        patch.delenv(name)
    patch.setenv("NETDB_HOME", home)
    # No embedded server can start, so no test passes on one unnoticed.
    patch.setenv("NETDB_POSTGRES", "nothing (give this test a URL, or mark it embedded)")
    with TeamServer(Path(home), SETTINGS) as started:
        patch.setenv("PGPASSFILE", str(started.password_file))
        yield started


@pytest.fixture(scope="session")
def databases(server):
    made = TeamDatabases(server) if server else Databases(open_embedded_server())
    with made.server:
        yield made


@pytest.fixture
def new_db(databases, monkeypatch):
    """Makes an open database, which NETDB_DB then names. `fill` runs once for all tests that give the same function."""
    opened = []

    def make(profile="cog", crs="EPSG:2248", fill=None):
        address = databases.copy(databases.filled(profile, crs, fill))
        monkeypatch.setenv("NETDB_DB", address)
        opened.append(netdb.connect(address))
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


@pytest.fixture
def colleague(databases):
    """colleague(db, "viewer") gives a new login that role, and opens its session."""
    with ExitStack() as opened:

        def join(db, role):
            databases.add_login(login := next(databases.names))
            netdb.set_role(db, login, role)
            return opened.enter_context(netdb.connect(databases.url(name_in(db.address.name), login)))

        yield join


@pytest.fixture
def password(server):
    """The owner's. The embedded server takes any."""
    return server.passwords[OWNER] if server else "swordfish"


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
