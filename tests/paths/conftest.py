"""The town of tests/town.py with no sidewalks, so that riders walk only where an access link is coded."""

import tempfile
from pathlib import Path

import h5py
import pytest

import netdb
from tests import town

PROFILE = 'extends = "cog"\n[access.walk]\nsidewalk_ftypes = []\n'
ZONES = "TAZ,AREA_TYPE\n1,3\n2,3\n3,3\n"
# Zones 1, 2 and 3 are a four-minute walk from 20001, 20003 and 20006.
WALKS = "".join(
    f"SUPPORT N={a}-{b} ONEWAY=N MODES=16 DIST=20 SPEED=3\n" for a, b in ((1, 20001), (2, 20003), (3, 20006))
)


def streets(db):
    with tempfile.TemporaryDirectory() as name:
        for file, text in (("own.toml", PROFILE), ("zones.csv", ZONES), ("walks.tb", WALKS)):
            Path(name, file).write_text(text)
        netdb.set_profile(db, Path(name, "own.toml"))
        netdb.import_tables(db, *town.write(Path(name)), 2025)
        netdb.import_zones(db, Path(name, "zones.csv"), 2025)
        netdb.import_lines(db, [Path(name, "walks.tb")], 2025)


@pytest.fixture
def served(new_db, tmp_path):
    """Makes the town with these AM lines, and with these keys in the profile's [paths]."""

    def make(lines, paths=""):
        db = new_db(fill=streets)
        (tmp_path / "own.toml").write_text(f"{PROFILE}[paths]\n{paths}")
        if paths:
            netdb.set_profile(db, tmp_path / "own.toml")
        (tmp_path / "lines.tb").write_text(lines)
        netdb.import_lines(db, [tmp_path / "lines.tb"], 2025, period="AM")
        return db

    return make


@pytest.fixture
def omx():
    def read(path):
        with h5py.File(path) as file:
            return {name: matrix[()] for name, matrix in file["data"].items()}

    return read
