import pytest

import netdb
from tests import town
from tests.congestion.files import Probes


@pytest.fixture(scope="session")
def shared_town(databases):
    name = databases.copy(databases.filled("cog", "EPSG:2248", town.load))
    with netdb.connect(name) as db:
        yield db
    databases.drop(name)


@pytest.fixture
def probes(shared_town, tmp_path):
    """The town with no probe speeds. All that a test does is rolled back."""
    with shared_town.connection.transaction(force_rollback=True):
        yield Probes(shared_town, tmp_path)
