"""Counts a file's faults by kind, and words each kind once, with its first lines."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

SHOWN = 5


class Faults:
    def __init__(self, file: str) -> None:
        self.file = file
        self.counts: Counter[str] = Counter()
        self._lines: dict[str, list[int]] = {}

    def add(self, words: str, lines: NDArray[np.int64]) -> None:
        if len(lines):
            self.counts[words] += len(lines)
            self._lines[words] = sorted([*self._lines.get(words, ()), *np.sort(lines)[:SHOWN].tolist()])[:SHOWN]

    def note(self, words: str, instead: str | None = None) -> str:
        first, *others = self._lines[words]
        note, more = f"{self.file}:{first}: {instead or words}", self.counts[words] - 1
        if not more:
            return note
        listed = ", ".join(map(str, others)) + (", …" if more > len(others) else "")
        return f"{note} The same goes for {more:,} more ({'line' if more == 1 else 'lines'} {listed})."
