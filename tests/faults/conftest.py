"""Each test has a server of its own, with the settings of a user's."""

import pytest

import netdb
from netdb import demo
from netdb.demo.roads import region
from netdb.demo.trips import write_trips
from netdb.server import cluster
from tests.homes import own_home


@pytest.fixture
def disk():
    """Where the server is made."""
    return None


@pytest.fixture
def home(monkeypatch, disk):
    with own_home(monkeypatch, cluster.program("postgres").parent, disk):
        monkeypatch.delenv("NETDB_DB", raising=False)
        yield


@pytest.fixture
def folder(home, tmp_path):
    netdb.init("first")
    with netdb.connect("first") as db:
        demo.load(db)
        netdb.export(db, "trnbuild", tmp_path / "2045", 2045)
        netdb.export(db, "trnbuild", tmp_path / "first", 2025)
    write_trips(region(), 2025, tmp_path / "trips.omx")
    return tmp_path
