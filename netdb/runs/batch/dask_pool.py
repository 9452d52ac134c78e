"""A batch's workers on a Dask cluster. Each takes one run at a time, and solves it with all its threads."""

import asyncio
import logging
import os
import time
import uuid
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, get_worker

from netdb.database.connection import connect
from netdb.errors import NetdbError, some
from netdb.runs.batch.processes import Answers, Process, stop
from netdb.runs.batch.tasks import INPUTS, BatchRun, Lost, Order, Task
from netdb.urls import without_secrets

log = logging.getLogger("netdb")

CONNECTING_SECONDS = 10
TICK = 0.1


class DaskPool:
    def __init__(self, scheduler: str, url: str, workers: int | None, threads: int | None, wait_minutes: float) -> None:
        self._url, self._most, self._threads, self._patience = url, workers, threads, 60 * wait_minutes
        self._running: dict[str, tuple[Task, Any]] = {}  # by the worker's address
        self._name = without_secrets(scheduler).rpartition("@")[2]
        try:
            self._client: Any = Client(scheduler, timeout=CONNECTING_SECONDS, set_as_default=False, name="netdb")
        except (OSError, ValueError, TypeError):
            raise NetdbError(
                f"Cannot reach a Dask scheduler at {self._name}.",
                'Give the address that "dask scheduler" printed, such as tcp://host:8786.',
            ) from None
        self._workers: dict[str, int] = self._client.nthreads()
        self._staffed_at = time.monotonic()
        if not self._workers:
            log.warning("The cluster has no workers. Waiting up to %g minutes for one.", wait_minutes)

    def check(self, tasks: list[Task]) -> None:
        """Refuses a cluster whose workers could not do the runs."""
        needed = {file if key in INPUTS else file.parent for task in tasks for key, file in task.files.items()}
        order = Order(Task(0, "", "", {str(file): file for file in sorted(needed)}), 1, self._url)
        for worker, fault in self._client.run(_inspect, order, on_error="return").items():
            if isinstance(fault, NetdbError):
                raise NetdbError(f"Dask worker {worker}: {fault.problem}", fault.fix)
            if fault is not None and not isinstance(fault, OSError):  # one that has just gone is no hindrance
                raise NetdbError(
                    f"Dask worker {worker} cannot run netdb: {type(fault).__name__}.",
                    "Install the same versions of Python and netdb[dask] on the scheduler and on every worker.",
                )

    def start(self, task: Task, unfinished: int) -> bool:
        free = [worker for worker in self._workers if worker not in self._running]
        if not free or len(self._running) == self._most:
            return False
        worker = free[0]
        order = Order(task, self._threads or self._workers[worker], self._url)
        # Left to itself, Dask would start a run for each of a worker's threads, whatever its memory.
        future = self._client.submit(_carry_out, order, key=f"netdb-{uuid.uuid4().hex}", workers=[worker])
        self._running[worker] = task, future
        log.info("%s: started on %s.", task, worker)
        return True

    def collect(self) -> list[tuple[Task, BatchRun | Lost]]:
        time.sleep(TICK)
        try:
            self._workers = self._client.nthreads()
        except Exception:  # Dask has many ways to say so
            raise NetdbError(f"The Dask scheduler at {self._name} was lost.", "Run the batch again.") from None
        if self._workers:
            self._staffed_at = time.monotonic()
        elif time.monotonic() - self._staffed_at > self._patience:
            raise NetdbError(
                f"The Dask cluster had no worker for {self._patience / 60:g} minutes.",
                "Start one, or raise wait_minutes, and run the batch again.",
            )
        ended = []
        for worker, (task, future) in list(self._running.items()):
            if future.done() or worker not in self._workers:
                ended.append((task, self._answer(worker, future)))
                del self._running[worker]
                future.release()
        return ended

    def _answer(self, worker: str, future: Any) -> BatchRun | Lost:
        try:
            answer: BatchRun | Lost = future.result(timeout=TICK * 20 if worker in self._workers else 0.01)
        except Exception as error:
            how = f"failed with {type(error).__name__}" if worker in self._workers else "left the cluster"
            return Lost(f"Its worker, {worker}, {how}.")
        return answer

    def close(self) -> None:
        # The scheduler cancels the tasks of a client that has gone, however it went.
        with suppress(Exception):
            self._client.close(timeout=1)


def _carry_out(order: Order) -> BatchRun | Lost:
    """On a worker. Dask cannot stop a task's thread, so the run has a process, which ends if the task is cancelled."""
    worker: Any = get_worker()
    key = worker.get_current_task()
    answers: Answers = SimpleQueue()
    process = Process(answers)
    try:
        process.send(order)
        while getattr(worker.state.tasks.get(key), "state", "cancelled") != "cancelled":
            with suppress(Empty):
                return answers.get(timeout=TICK)[1]
            if worker.status.name in ("closing", "closed"):
                break
        return Lost("It was cancelled on the cluster.")
    finally:
        stop([process])


async def _inspect(order: Order) -> NetdbError | None:
    """On a worker, off the loop that sends its heartbeats. The fault is returned, since Dask logs what is raised."""
    return await asyncio.to_thread(_fault, order)


def _fault(order: Order) -> NetdbError | None:
    try:
        connect(order.address).close()
    except NetdbError as error:
        return NetdbError(error.problem, f"{error.fix} Other machines cannot reach the embedded server.")
    if absent := [name for name, file in order.task.files.items() if not os.access(file, os.R_OK)]:
        return NetdbError(
            f"These files and folders are not there: {some(absent)}.",
            "Keep the batch's files on a shared drive that has the same path on every machine.",
        )
    return None
