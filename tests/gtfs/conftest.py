import tempfile
from pathlib import Path

import pytest

import netdb
from tests import town as drawn


def load_streets(db):
    with tempfile.TemporaryDirectory() as name:
        netdb.import_tables(db, *drawn.write(Path(name)), 2025)


@pytest.fixture
def streets(new_db):
    """The town with no lines, and a project of 2025 checked out."""
    db = new_db(fill=load_streets)
    drawn.start(db, "feeds", 2025)
    return db
