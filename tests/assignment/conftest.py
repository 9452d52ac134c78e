import pytest

from tests.assignment.cases import with_zones


@pytest.fixture
def town(new_db, tmp_path, monkeypatch):
    """Every zone has area type 3: connectors run at 23 mph, Main St at 52, South St at 46 and the others at 35."""
    monkeypatch.chdir(tmp_path)
    return new_db(fill=with_zones)
