"""Results as CSV, for people to open in a spreadsheet."""

import csv
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


def inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


@contextmanager
def csv_writer(path: Path, columns: Iterable[str]) -> Iterator[Callable[[Iterable[object]], None]]:
    """Gives a function that writes one row."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")

        def write(row: Iterable[object]) -> None:
            writer.writerow([inert(value) if isinstance(value, str) else value for value in row])

        write(columns)
        yield write


def write_csv(path: Path, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with csv_writer(path, columns) as write:
        for row in rows:
            write(row)
