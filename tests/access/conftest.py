import pytest

from tests.access import valley as drawn


@pytest.fixture
def valley(new_db):
    """The network drawn in tests/access/valley.py, imported as 2025."""
    return new_db(fill=drawn.load)
