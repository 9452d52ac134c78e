import pytest

from tests import town
from tests.congestion.files import Probes


@pytest.fixture(scope="session")
def shared_town(databases):
    with databases.shared(town.load) as db:
        yield db


@pytest.fixture
def probes(shared_town, tmp_path):
    """The town with no probe speeds. All that a test does is rolled back."""
    with shared_town.connection.transaction(force_rollback=True):
        yield Probes(shared_town, tmp_path)
