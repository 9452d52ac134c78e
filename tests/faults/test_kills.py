"""Commands are cut off at many points."""

import os
import resource
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import netdb
from netdb.database.address import open_embedded_server
from netdb.server.home import find_home
from tests.faults.commands import COMMANDS, finish, start, start_again, state

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")]

POINTS = (0.35, 0.55, 0.7, 0.8, 0.9, 0.97)  # shares of the command's time, of which the first third is start-up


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
            if "EXPORT-NOT-FINISHED.json" not in found[1]:  # tests/exports/test_folders.py has that moment
                assert found in ([after] if code == 0 else [before, after]), (fault.__name__, point, said)
            if found != after:
                assert finish(start(folder, words))[0] == 0
                assert state(folder) == after
    assert any(codes)


def test_a_restore_that_is_cut_off_leaves_a_whole_database_or_none(folder):
    start_again(folder)
    whole, words = state(folder), ["db", "restore", netdb.backup(None, folder / "b.netdb").file]
    netdb.drop_database("default")
    began = time.monotonic()
    assert finish(start(folder, words))[0] == 0
    seconds = time.monotonic() - began

    for fault, point in zip((kill_client, drop_connection, kill_server) * 2, POINTS, strict=True):
        netdb.drop_database("default")
        process = start(folder, words)
        time.sleep(point * seconds)
        fault(process)
        finish(process)
        code, said = finish(start(folder, words))
        assert code == 0 or "set up already" in said, said
        assert state(folder) == whole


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
