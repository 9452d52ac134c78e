"""Sorts a file's readings by segment on disk, so that memory does not grow with the file."""

from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

Records = NDArray[np.void]

WRITTEN = np.dtype(
    [("segment", "i4"), ("time", "i4"), ("offset", "i2"), ("measure", "f8"), ("reference", "f4"), ("line", "i8")]
)
"""A row as its file has it. `segment` is a place in the list of segments, and `measure` a speed or a travel time."""
HELD = 400_000


class Spool:
    def __init__(self, file: IO[bytes], segments: int) -> None:
        self._file, self._counts = file, np.zeros(segments, np.int64)
        self._held: list[Records] = []
        self._holding = self._written = 0
        self._runs: list[tuple[int, NDArray[np.int32], NDArray[np.intp]]] = []

    def __len__(self) -> int:
        return self._written + self._holding

    def add(self, records: Records) -> None:
        self._held.append(records)
        self._holding += len(records)
        if self._holding >= HELD:
            self._write()

    def batches(self) -> Iterator[Records]:
        """Whole segments at a time, each with its rows in the file's order."""
        self._write()
        present = np.flatnonzero(self._counts)
        for batch in np.split(present, np.flatnonzero(np.diff(self._counts[present].cumsum() // HELD)) + 1):
            parts = []
            for place, segments, starts in self._runs if len(batch) else ():
                first, end = starts[np.searchsorted(segments, [batch[0], batch[-1] + 1])].tolist()
                self._file.seek(place + first * WRITTEN.itemsize)
                parts.append(np.frombuffer(self._file.read((end - first) * WRITTEN.itemsize), WRITTEN))
            if parts:
                yield _by_segment(parts)

    def _write(self) -> None:
        if not self._held:
            return
        run, self._held = _by_segment(self._held), []
        self._holding, self._written = 0, len(self)
        segments, starts, counts = np.unique(run["segment"], return_index=True, return_counts=True)
        self._counts[segments] += counts
        self._runs.append((self._file.tell(), segments, np.append(starts, len(run))))
        self._file.write(run.tobytes())


def _by_segment(parts: list[Records]) -> Records:
    records = np.concatenate(parts)
    return records.take(np.argsort(records["segment"], kind="stable"))
