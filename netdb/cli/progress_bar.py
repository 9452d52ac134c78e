"""Shows the solver's progress on stderr: a bar on a terminal, and a line for each step in a log."""

import sys
from typing import TYPE_CHECKING, NoReturn

from tqdm import tqdm

if TYPE_CHECKING:
    from netdb.solver import Progress

SECONDS_BETWEEN_LINES = 10
FIRST_STEPS = {"compiling": "Preparing the solver (slow the first time)", "loading": "Loading shortest paths"}


class ProgressBar:
    """Give it to `assign` as `progress`."""

    def __init__(self) -> None:
        self._bar: tqdm[NoReturn] | None = None
        self._stage, self._seconds = "", 0.0

    def __call__(self, progress: "Progress") -> None:
        words = FIRST_STEPS.get(progress.stage) or f"Iteration {progress.iteration}, gap {progress.gap:.1e}"
        if progress.stage == "finished":
            self.close()
        elif sys.stderr.isatty():
            if self._bar is None:
                layout = "{percentage:3.0f}%|{bar:30}| {elapsed} {desc}"
                self._bar = tqdm(total=1, file=sys.stderr, leave=False, bar_format=layout)
            self._bar.n = progress.done
            self._bar.set_description_str(words)
        elif progress.stage != self._stage or progress.seconds - self._seconds >= SECONDS_BETWEEN_LINES:
            self._stage, self._seconds = progress.stage, progress.seconds
            print(f"{progress.done:4.0%} {words}", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
