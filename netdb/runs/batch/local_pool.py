"""A batch's workers on this machine."""

import logging
from queue import Empty, SimpleQueue

from netdb.runs.batch.processes import Answers, Process, stop
from netdb.runs.batch.tasks import BatchRun, Lost, Order, Task

log = logging.getLogger("netdb")


class LocalPool:
    def __init__(self, address: str, workers: int, cores: int, threads: int | None) -> None:
        self._address, self._workers, self._cores, self._threads = address, workers, cores, threads
        self._answers: Answers = SimpleQueue()
        self._tasks: dict[Process, Task | None] = {}

    def start(self, task: Task, unfinished: int) -> bool:
        idle = [process for process, doing in self._tasks.items() if doing is None]
        if len(self._tasks) - len(idle) >= self._workers:
            return False
        process = idle[0] if idle else Process(self._answers)
        self._tasks[process] = task
        threads = self._threads or max(self._cores // min(self._workers, unfinished), 1)
        process.send(Order(task, threads, self._address))
        log.info("%s: started in process %s.", task, process.child.pid)
        return True

    def collect(self) -> list[tuple[Task, BatchRun | Lost]]:
        try:
            process, answer = self._answers.get(timeout=0.2)
        except Empty:
            return []
        task, self._tasks[process] = self._tasks[process], None
        if isinstance(answer, Lost):
            del self._tasks[process]
            stop([process])
            if task and self._workers > 1:  # what kills a worker is most often a lack of memory
                self._workers -= 1
                log.warning("A worker was lost, so the batch goes on with %s at a time.", self._workers)
        return [(task, answer)] if task else []

    def close(self) -> None:
        stop(self._tasks)
