"""One database for these tests: the town of tests/town.py, with a made-up metro from 8001 to 8002 along Main St."""

import pytest

import netdb
from tests import town as drawn
from tests.town import MILE, X, Y


def load(db):
    drawn.load(db)
    with db.edit():
        db.checkout("base")
        db.call("net.add_station", "metro", X, Y + 100, {"sname": "West"})
        db.call("net.add_station", "metro", X + 2 * MILE, Y + 100, {"sname": "East"})
        db.rows("""SELECT net.add_transit_link('track', 8001, 8002, '{"speed": 35}')""")
        db.rows(
            """INSERT INTO net.line (name, period, mode, headway, runtime, oneway, nodes)
            VALUES ('RED', 'AM', 3, 6, 4, false, '{8001,8002}')"""
        )
        netdb.add_project(db, "P", 2030)
        netdb.add_project(db, "Q", 2035)
        for project, b in (("P", 20001), ("Q", 20003)):  # so that neither is empty
            db.checkout(project)
            netdb.set_link(db, 20002, b, {"screen": 1})


@pytest.fixture(scope="session")
def shared(databases):
    with databases.shared(load) as db:
        yield db


@pytest.fixture
def metro(shared):
    """With projects P in 2030 and Q in 2035. P is checked out, and all that a test does is rolled back."""
    with shared.connection.transaction(force_rollback=True):
        shared.checkout("P")
        yield shared
