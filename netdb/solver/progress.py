"""Tells the caller how far a run has come."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

LOADING_SHARE = 0.25  # of a typical run
QUIET_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    """How far an assignment has come. A `progress` function is called with one several times a second."""

    stage: str  # "compiling", "loading", "iterating", and last "finished"
    iteration: int
    gap: float | None  # the latest measured
    seconds: float  # without compiling
    done: float  # an estimate for the whole run, from 0 to 1; it never falls


class Reporter:
    """Keeps the run's clock and history, and passes on news no faster than a progress bar can use it."""

    def __init__(self, listener: Callable[[Progress], None] | None, target: float) -> None:
        self.history: list[tuple[float, float]] = []
        self._listener = listener
        self._target = max(target, 1e-15)
        self._began = self._last_told = perf_counter()
        self._stage, self._iteration, self._done = "", 0, 0.0
        self._span = 0.0, 0.0  # the part of the whole run that the present step covers

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def compile(self, compile_kernels: Callable[[], None]) -> None:
        """Compile with the clock stopped."""
        seconds = self.seconds
        self._begin("compiling", 0.0, 0.0)
        compile_kernels()
        self._began = perf_counter() - seconds

    def begin_loading(self) -> None:
        self._begin("loading", 0.0, LOADING_SHARE)

    def begin_iteration(self) -> None:
        """Progress is the fall in the gap on a log scale, on which an iteration gains about a factor of 30 at best."""
        first, latest = self.history[0][1], self.history[-1][1]
        whole = math.log(max(first / self._target, 2))
        reached = math.log(max(first / max(latest, self._target), 1)) / whole
        hoped = min(reached + math.log(30) / whole, (reached + 9) / 10)
        self._iteration += 1
        self._begin("iterating", *(LOADING_SHARE + (1 - LOADING_SHARE) * part for part in (reached, hoped)))

    def measured(self, gap: float) -> None:
        self.history.append((self.seconds, gap))

    def finish(self) -> None:
        self._begin("finished", 1.0, 1.0)

    def advance(self, fraction: float = 0.0) -> None:
        """Note that this much of the loading or iteration is done. With no fraction, only the clock moves."""
        start, end = self._span
        self._done = max(self._done, start + fraction * (end - start))
        if perf_counter() - self._last_told >= QUIET_SECONDS:
            self._tell()

    def _begin(self, stage: str, start: float, end: float) -> None:
        self._stage, self._span, self._done = stage, (start, end), max(self._done, start)
        self._tell()

    def _tell(self) -> None:
        self._last_told = perf_counter()
        if self._listener:
            gap = self.history[-1][1] if self.history else None
            self._listener(Progress(self._stage, self._iteration, gap, self.seconds, self._done))
