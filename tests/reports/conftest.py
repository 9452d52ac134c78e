import pytest

from tests.reports import plan as drawn


@pytest.fixture(scope="session")
def shared_plan(databases):
    with databases.shared(drawn.load) as db:
        yield db


@pytest.fixture
def plan(shared_plan, monkeypatch):
    """The plan of tests/reports/plan.py. What a test changes is rolled back."""
    monkeypatch.setenv("NETDB_DB", shared_plan.address.url)
    with shared_plan.connection.transaction(force_rollback=True):
        yield shared_plan
