"""Starts, feeds and stops worker processes.

They are fresh interpreters, as multiprocessing's spawn gives. Unlike those they do not import the caller's script
again, and a Dask worker may start one.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, cast

from netdb.runs.batch.tasks import BatchRun, Lost, Order

# Ctrl-C reaches every process of a terminal's job. The batch alone acts on it.
PROGRAM = "import signal as s; s.signal(s.SIGINT, s.SIG_IGN); from netdb.runs.batch.worker import serve; serve()"
STOPPING_SECONDS = 1.0

Answers = SimpleQueue[tuple["Process", BatchRun | Lost]]


class Process:
    """A worker. Its answers go to a queue, and its last is always Lost."""

    def __init__(self, answers: Answers) -> None:
        # The database's address goes through the pipe, where other users cannot read it as they can arguments.
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-c", PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self.orders = cast(IO[bytes], self.child.stdin)
        threading.Thread(target=self._listen, args=(answers,), daemon=True).start()

    def send(self, order: Order) -> None:
        with suppress(OSError):  # it has died, which _listen reports
            pickle.dump(order, self.orders)
            self.orders.flush()

    def _listen(self, answers: Answers) -> None:
        with cast(IO[bytes], self.child.stdout) as source, suppress(EOFError, pickle.UnpicklingError):
            while True:
                answers.put((self, pickle.load(source)))
        code = self.child.wait()
        how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
        answers.put((self, Lost(f"Its worker, process {self.child.pid}, {how}.")))


def stop(processes: Iterable[Process]) -> None:
    """Gives them a moment to roll back and tidy up, and then kills them."""
    processes, deadline = list(processes), time.monotonic() + STOPPING_SECONDS
    try:
        for process in processes:
            with suppress(OSError):
                process.orders.close()
        for process in processes:
            with suppress(subprocess.TimeoutExpired):
                process.child.wait(max(deadline - time.monotonic(), 0))
    finally:
        for process in processes:
            process.child.kill()
        for process in processes:
            process.child.wait()
