"""Runs kernels side by side.

Kernels release the GIL, so plain threads do. Unlike numba's parallel loops they cost no compiling, sleep instead of
spinning on a busy machine, and leave the calling thread free to notice Ctrl-C between tasks.
"""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from types import TracebackType
from typing import Self

from netdb.machine import available_cores

Task = Callable[[], None]


class Workers:
    """A number of threads, of which the caller's own is one."""

    def __init__(self, threads: int | None) -> None:
        self.count = min(threads or available_cores(), available_cores())
        self._pool = ThreadPoolExecutor(max(self.count - 1, 1), "netdb-solver")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._pool.shutdown()

    def run(self, tasks: Iterable[Task]) -> None:
        """Do all the tasks. Which thread takes which is left to chance, so none may depend on another."""
        queue = deque(tasks)

        def work() -> None:
            while True:
                try:
                    task = queue.popleft()
                except IndexError:
                    return
                task()

        try:
            others = [self._pool.submit(work) for _ in range(min(self.count, len(queue)) - 1)]
            work()
            for other in others:
                other.result()
        finally:
            queue.clear()  # after an interruption, the other threads stop at the end of their task
