"""Commands are cut off at many points, on a server that has the settings of a user's."""

import hashlib
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest

import netdb
from netdb import demo
from netdb.database.address import open_embedded_server
from netdb.demo.roads import region
from netdb.demo.trips import write_trips
from netdb.server import cluster
from netdb.server.home import find_home

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")]

POINTS = (0.35, 0.55, 0.7, 0.8, 0.9, 0.97)  # shares of the command's time, of which the first third is start-up
COMMANDS = {
    "import": ["import", "cube", "2045", "--year", "2050"],
    "batch edit": ["sql", "UPDATE net.link SET pmlane = pmlane + 1", "--project", "union-bridge"],
    "export": ["export", "trnbuild", "out", "--year", "2045"],
    "run": ["assign", "--year", "2025", "--period", "AM", "--demand", "trips.omx"],
    "upgrade": ["db", "upgrade"],
}


@pytest.fixture
def home(monkeypatch):
    monkeypatch.setenv("NETDB_POSTGRES", str(cluster.program("postgres").parent))
    with tempfile.TemporaryDirectory(prefix="netdb-faults-") as folder:
        Path(folder).chmod(0o755)
        monkeypatch.setenv("NETDB_HOME", folder)
        monkeypatch.delenv("NETDB_DB", raising=False)
        yield
        netdb.stop_server()


@pytest.fixture
def folder(home, tmp_path):
    netdb.init("first")
    with netdb.connect("first") as db:
        demo.load(db)
        netdb.export(db, "trnbuild", tmp_path / "2045", 2045)
        netdb.export(db, "trnbuild", tmp_path / "first", 2025)
    write_trips(region(), 2025, tmp_path / "trips.omx")
    return tmp_path


def start(folder, words, **options):
    command = [sys.executable, "-m", "netdb", *words]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def finish(process):
    said = process.communicate()[1]
    assert "Traceback" not in said, said
    return process.returncode, said


def start_again(folder):
    with open_embedded_server() as server:
        server.execute('DROP DATABASE IF EXISTS "default" WITH (FORCE)')
        server.execute('CREATE DATABASE "default" TEMPLATE first')
    shutil.rmtree(folder / "out", ignore_errors=True)
    shutil.copytree(folder / "first", folder / "out")


def state(folder):
    with netdb.connect() as db:
        db.rows("BEGIN; LOCK store.edit, store.run IN SHARE MODE; COMMIT")  # a killed client's statement may run on
        stored = db.rows(
            """SELECT (SELECT count(*) FROM store.edit) AS edits, (SELECT count(*) FROM store.run) AS runs,
                (SELECT count(*) FROM store.run_link) AS loads, (SELECT count(*) FROM store.link_change) AS changes,
                (SELECT md5(string_agg(l::text, '' ORDER BY a, b)) FROM net.links(2050) l) AS links"""
        )
    files = {path.name: hashlib.md5(path.read_bytes()).hexdigest() for path in (folder / "out").glob("[!.]*")}
    return stored, files


def kill_client(process):
    process.kill()


def drop_connection(process):
    with open_embedded_server() as server:
        server.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'default'")


def kill_server(process):
    postmaster = int((find_home().data / "postmaster.pid").read_text().split()[0])
    os.kill(postmaster, signal.SIGSTOP)  # so that it starts no more
    children = Path(f"/proc/{postmaster}/task/{postmaster}/children")
    for pid in [*map(int, children.read_text().split() if children.exists() else ()), postmaster]:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@pytest.mark.parametrize("words", COMMANDS.values(), ids=COMMANDS)
def test_a_command_that_is_cut_off_does_all_or_nothing_and_the_next_one_works(folder, words):
    for _ in range(2):  # the first time may compile the solver
        start_again(folder)
        before, began = state(folder), time.monotonic()
        assert finish(start(folder, words))[0] == 0
        seconds, after = time.monotonic() - began, state(folder)

    codes = []
    for fault in (kill_client, drop_connection, kill_server):
        for point in POINTS:
            start_again(folder)
            process = start(folder, words)
            time.sleep(point * seconds)
            fault(process)
            code, said = finish(process)
            codes.append(code)
            found = state(folder)
            if "manifest.json" in found[1]:  # without it, a folder says that it is not whole
                assert found in ([after] if code == 0 else [before, after]), (fault.__name__, point, said)
            if found != after:
                assert finish(start(folder, words))[0] == 0
                assert state(folder) == after
    assert any(codes)


def test_a_file_that_cannot_be_written_whole_leaves_the_old_one(folder):
    def with_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    start_again(folder)
    netdb.backup(None, folder / "out" / "b.netdb")
    before = state(folder)
    for words in (COMMANDS["export"], ["db", "backup", "out/b.netdb"], COMMANDS["upgrade"]):
        code, said = finish(start(folder, words, preexec_fn=with_no_room))
        assert (code, "cannot be written" in said) == (1, True), said
        assert state(folder) == before
        assert list((folder / "out").glob(".*")) == []


def test_two_first_uses_at_once_make_one_server_and_one_database(home, tmp_path):
    both = [start(tmp_path, ["init"]) for _ in range(2)]
    assert [finish(process)[0] for process in both] == [0, 0]
    assert [row["name"] for row in netdb.list_databases()] == ["default"]
