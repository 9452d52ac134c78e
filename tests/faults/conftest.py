"""Each test has a server of its own, with the settings of a user's."""

import tempfile
from pathlib import Path

import pytest

import netdb
from netdb import demo
from netdb.demo.roads import region
from netdb.demo.trips import write_trips
from netdb.server import cluster


@pytest.fixture
def disk():
    """Where the server is made."""
    return None


@pytest.fixture
def home(monkeypatch, disk):
    monkeypatch.setenv("NETDB_POSTGRES", str(cluster.program("postgres").parent))
    with tempfile.TemporaryDirectory(prefix="netdb-faults-", dir=disk) as folder:
        Path(folder).chmod(0o755)
        monkeypatch.setenv("NETDB_HOME", folder)
        monkeypatch.delenv("NETDB_DB", raising=False)
        yield
        netdb.stop_server()


@pytest.fixture
def folder(home, tmp_path):
    netdb.init("first")
    with netdb.connect("first") as db:
        demo.load(db)
        netdb.export(db, "trnbuild", tmp_path / "2045", 2045)
        netdb.export(db, "trnbuild", tmp_path / "first", 2025)
    write_trips(region(), 2025, tmp_path / "trips.omx")
    return tmp_path
