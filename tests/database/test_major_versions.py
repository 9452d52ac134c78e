"""The move to another major version of PostgreSQL, by the commands in docs/backups.md."""

import re

import pytest

import netdb
from netdb import demo
from netdb.server import cluster
from tests.exports.reading import contents
from tests.homes import own_home
from tests.manual import ROOT, run
from tests.team_server import PROGRAMS as DEBIAN


def described(folder):
    with netdb.connect() as db:
        for year in (2025, 2045):
            netdb.export(db, "trnbuild", folder / str(year), year)
        return int(db.value("SHOW server_version_num")) // 10000, contents(folder), netdb.log(db)


@pytest.mark.slow
@pytest.mark.skipif(not (DEBIAN / "initdb").exists(), reason="needs Debian's postgresql-15 and its PostGIS")
def test_a_database_moves_whole_to_a_later_server_and_the_old_home_is_kept(monkeypatch, tmp_path):
    later = cluster.program("postgres").parent
    if later == DEBIAN:
        pytest.skip("The tests' own server is no later one: set NETDB_POSTGRES=download and a new NETDB_HOME")
    script = re.search(r"^old=.*?(?=^```)", (ROOT / "docs/backups.md").read_text(), re.MULTILINE | re.DOTALL)[0]
    script = script.replace("~/netdb-19", '"$NEW"').replace("/usr/lib/postgresql/19/bin", '"$LATER"')

    with own_home(monkeypatch, later) as new, own_home(monkeypatch, DEBIAN):
        netdb.init()
        with netdb.connect() as db:
            demo.load(db)
        before = version, files, log = described(tmp_path / "before")

        run(["bash", "-eu", "-c", script], tmp_path, NEW=new, LATER=str(later))

        monkeypatch.setenv("NETDB_POSTGRES", str(later))  # which the old home must ignore
        netdb.stop_server()
        assert described(tmp_path / "kept") == before
        monkeypatch.setenv("NETDB_HOME", new)
        new_version, new_files, new_log = described(tmp_path / "moved")
    assert new_version > version == 15
    assert new_files == files != {}
    assert new_log == log != []
