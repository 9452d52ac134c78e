import pytest

import netdb
from tests.reports import plan as drawn


@pytest.fixture(scope="session")
def shared_plan(databases):
    name = databases.copy(databases.filled("cog", "EPSG:2248", drawn.load))
    with netdb.connect(name) as db:
        yield db
    databases.drop(name)


@pytest.fixture
def plan(shared_plan, monkeypatch):
    """The plan of tests/reports/plan.py. What a test changes is rolled back."""
    monkeypatch.setenv("NETDB_DB", shared_plan.address.url)
    with shared_plan.connection.transaction(force_rollback=True):
        yield shared_plan
