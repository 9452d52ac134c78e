"""The first command installs and makes the server."""

import os
import sys
import time

import pytest

import netdb
from netdb.server import cluster
from netdb.server.home import find_home
from tests.faults.commands import finish, start

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")]


@pytest.fixture(params=["installed", "download"])
def programs(request, monkeypatch):
    downloaded = (cluster.program("postgres").parents[1] / "installed").exists()
    if request.param == "download" and not downloaded:
        pytest.skip("The tests' own server is no download, so conda-forge may be out of reach")
    request.getfixturevalue("home")
    if request.param == "download":
        monkeypatch.setenv("NETDB_POSTGRES", "download")


def test_two_first_uses_at_once_make_one_server_and_one_database(programs, tmp_path):
    both = [start(tmp_path, ["init"]) for _ in range(2)]
    ends = [finish(process) for process in both]
    assert [code for code, _ in ends] == [0, 0], ends
    assert sum(said.count("Installing") for _, said in ends) == (os.environ["NETDB_POSTGRES"] == "download")
    assert [row["name"] for row in netdb.list_databases()] == ["default"]


def test_a_first_use_that_is_killed_at_each_stage_is_finished_by_the_next(programs, tmp_path):
    server = find_home().folder
    stages = ["cluster/draft/global", "cluster/data/netdb.conf", "cluster/data/postmaster.pid"]
    for stage in ["packages", *stages] if os.environ["NETDB_POSTGRES"] == "download" else stages:
        with start(tmp_path, ["init"]) as process:
            while not (server / stage).exists() and process.poll() is None:
                time.sleep(0.005)
            process.kill()  # its installer, initdb or pg_ctl runs on
    code, said = finish(start(tmp_path, ["init"]))
    assert code == 0, said
    with netdb.connect() as db:
        assert db.value("SELECT count(*) FROM store.setting") == 1
