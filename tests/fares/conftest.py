import pytest

import netdb
from tests.fares import region as drawn


@pytest.fixture
def region(new_db):
    return new_db(fill=drawn.load)


@pytest.fixture
def bring(tmp_path):
    """Imports fare files, given as {name: text}."""
    return lambda db, year, files, **more: netdb.import_fares(db, drawn.write(tmp_path / "new", files), year, **more)
