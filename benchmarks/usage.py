"""What a command costs: its time, and the CPU and memory of it and of the server's processes. It needs Linux."""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from time import perf_counter, sleep
from typing import NamedTuple

from netdb.server.home import find_home

SECONDS_BETWEEN_SAMPLES = 0.02


class Usage(NamedTuple):
    """What was not measured is 0. The server's memory is that of its processes for the program, less what is shared."""

    seconds: float
    cpu_seconds: float = 0
    client_mb: float = 0
    server_mb: float = 0

    @property
    def megabytes(self) -> float:
        return self.client_mb + self.server_mb


def measure(*words: object, statuses: Collection[int] = (0,), output: Path = Path(os.devnull)) -> Usage:
    """Runs a program that uses the embedded server, which must have no other work."""
    server = int((find_home().data / "postmaster.pid").read_text().split()[0])
    sleep(0.2)  # lets the sessions that were just closed end
    resident, server_cpu = _children(server), _cpu_of_ended_children(server)
    peaks, done = [0.0, 0.0], threading.Event()

    def sample(client: int) -> None:
        while not done.wait(SECONDS_BETWEEN_SAMPLES):
            # Not wait4's peak, which a child inherits from the process that starts it.
            peaks[0] = max(peaks[0], _megabytes(client, "VmHWM"))
            peaks[1] = max(peaks[1], sum(_megabytes(pid, "RssAnon") for pid in _sessions(server, resident)))

    with tempfile.TemporaryFile("w+") as errors, output.open("w") as printed:
        began = perf_counter()
        client = subprocess.Popen(list(map(str, words)), stdout=printed, stderr=errors)
        sampler = threading.Thread(target=sample, args=[client.pid])
        sampler.start()
        _, status, used = os.wait4(client.pid, 0)
        seconds = perf_counter() - began
        done.set()
        sampler.join()
        client.returncode = os.waitstatus_to_exitcode(status)
        if client.returncode not in statuses:
            errors.seek(0)
            sys.exit(f"{words[1:3]} failed: {errors.read()}")
    while _sessions(server, resident):
        sleep(SECONDS_BETWEEN_SAMPLES)
    return Usage(seconds, used.ru_utime + used.ru_stime + _cpu_of_ended_children(server) - server_cpu, *peaks)


def _stat(pid: int) -> list[str]:
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def _cpu_of_ended_children(pid: int) -> float:
    return sum(map(int, _stat(pid)[13:15])) / os.sysconf("SC_CLK_TCK")


def _children(pid: int) -> set[int]:
    return set(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def _sessions(server: int, resident: set[int]) -> list[int]:
    """The processes that the server has started for the command: its sessions, and their parallel workers."""
    return [pid for pid in _children(server) - resident if "autovacuum" not in _about(pid, "cmdline")]


def _megabytes(pid: int, measure: str) -> float:
    figures = _about(pid, "status").partition(f"{measure}:")[2].split()
    return int(figures[0]) / 1024 if figures else 0


def _about(pid: int, file: str) -> str:
    with suppress(OSError):  # the process has ended
        return Path(f"/proc/{pid}/{file}").read_text()
    return ""
