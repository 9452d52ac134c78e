"""The disk under the server, or under a command's files, fills up."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import netdb
from tests.faults.commands import COMMANDS, finish, start, start_again, state

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")]


@pytest.fixture
def disk():
    with tempfile.TemporaryDirectory(prefix="netdb-disk-") as folder:
        mounting = ["mount", "-t", "tmpfs", "-o", "size=400m,mode=755", "tmpfs", folder]
        if os.geteuid() or subprocess.run(mounting, capture_output=True).returncode:
            pytest.skip("It takes root to mount a small disk")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk, room):
    with (disk / "ballast").open("wb") as ballast:
        os.posix_fallocate(ballast.fileno(), 0, shutil.disk_usage(disk).free - room)
    yield
    (disk / "ballast").unlink()


@pytest.mark.parametrize("command", ["import", "batch edit", "run", "upgrade"])
def test_a_command_that_fills_the_servers_disk_changes_nothing_and_works_once_there_is_room(folder, disk, command):
    words = [*COMMANDS[command], *(["--no-backup"] if command == "upgrade" else [])]
    start_again(folder)
    before = state(folder)
    assert finish(start(folder, words))[0] == 0
    after, refusals = state(folder), []

    for room in (0, 100_000, 1_000_000, 5_000_000):
        start_again(folder)
        with filled(disk, room):
            code, said = finish(start(folder, words))
        if code:
            refusals.append(said)
            assert state(folder) == before
            assert finish(start(folder, words))[0] == 0
        assert state(folder) == after
    assert refusals
    assert all("disk is full" in said or "No space left" in said for said in refusals), refusals


def test_a_server_with_no_room_for_its_log_says_so_and_loses_nothing(folder, disk):
    start_again(folder)
    assert finish(start(folder, COMMANDS["batch edit"]))[0] == 0
    committed = state(folder)
    with filled(disk, 0):
        # Writes no table, and more of the write-ahead log than the server has set aside.
        flood = "SELECT count(pg_logical_emit_message(true, '', repeat('x', 1000000))) FROM generate_series(1, 400)"
        with netdb.connect() as db, pytest.raises(netdb.NetdbError, match=r"disk is full|connection .* was lost"):
            db.value(flood)
        code, said = finish(start(folder, ["log"]))
        assert (code, "is full" in said) == (1, True), said
    assert state(folder) == committed


def test_files_on_a_full_disk_stay_as_they_were(folder, disk):
    start_again(folder)
    shutil.move(folder / "out", disk / "out")
    (folder / "out").symlink_to(disk / "out")
    netdb.backup(None, folder / "out" / "b.netdb")
    before = state(folder)
    for words in (COMMANDS["export"], ["db", "backup", "out/b.netdb"]):
        with filled(disk, 20_000):
            code, said = finish(start(folder, words))
        assert (code, "No space left" in said) == (1, True), said
        assert state(folder) == before
        assert list((folder / "out").glob(".*")) == []
