"""Keeps runs' bushes on this computer, for warm starts. They are a cache: a run is whole without them."""

import logging
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from uuid import uuid4
from zlib import crc32

import numpy as np

from netdb.assignment.network import Network
from netdb.database import Database
from netdb.errors import NetdbError
from netdb.machine import GB
from netdb.server.home import netdb_home
from netdb.solver.problem import SavedBushes

log = logging.getLogger("netdb")

USUAL_GB = 4.0
BYTES_AT_ONCE = 2**26  # so that Ctrl-C is noticed
ARRAYS = [field.name for field in fields(SavedBushes)]


def room() -> float:
    """The bytes that all saved bushes may take."""
    text = os.environ.get("NETDB_BUSHES_GB") or str(USUAL_GB)
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", text):
        raise NetdbError(f'NETDB_BUSHES_GB is "{text}".', "Give a number of gigabytes, or 0 to save no solutions.")
    return float(text) * GB


@contextmanager
def saving(steps: list[SavedBushes]) -> Iterator[dict[str, object] | None]:
    """Gives what the run must store to find them again. They stay only if all that is done inside succeeds."""
    arrays = {f"{step}-{name}.npy": getattr(bushes, name) for step, bushes in enumerate(steps) for name in ARRAYS}
    size, folder = sum(array.nbytes for array in arrays.values()), _folder(uuid4().hex)
    try:
        saved: dict[str, object] | None = None
        if steps and size <= room():
            try:
                folder.mkdir(parents=True)
                _make_room(size)
                check = sum(_write(folder / name, array) for name, array in arrays.items())
                saved = {"name": folder.name, "steps": len(steps), "check": check}
            except OSError as error:
                shutil.rmtree(folder, ignore_errors=True)
                log.warning("The solution was not saved for warm starts: %s.", error.strerror)
        elif steps and room():
            log.warning("The solution was not saved for warm starts. Set NETDB_BUSHES_GB above %.1f.", size / GB)
        yield saved
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def read_bushes(db: Database, run: int, network: Network, notes: list[str]) -> list[SavedBushes]:
    """The run's bushes or, of a daily sum, those of its part for this period. With none, a note says why."""
    (row,) = db.call_rows("core.stored_run", run)
    parts = [part for number in row["parts"] or [] for part in db.call_rows("core.stored_run", number)]
    row = next((part for part in parts if part["period"] == network.period), row)
    saved = row["options"].get("bushes")
    if row["classes"] != network.class_names:
        notes.append(f"Run {run} has other vehicle classes, so this run starts cold.")
        return []
    with suppress(OSError, ValueError, EOFError, TypeError):
        folder = _folder(saved["name"])
        steps = [
            {name: np.load(folder / f"{step}-{name}.npy", mmap_mode="r") for name in ARRAYS}
            for step in range(saved["steps"])
        ]
        # The kernels check no bounds, so a damaged file must never reach them.
        if saved["check"] == sum(_check(array) for step in steps for array in step.values()):
            os.utime(folder)
            return [SavedBushes(**step) for step in steps]
    notes.append(f"This computer has no saved solution of run {run} for this period, so this run starts cold.")
    return []


def is_saved(options: dict[str, dict[str, str] | None]) -> bool:
    saved = options.get("bushes")
    return saved is not None and _folder(saved["name"]).is_dir()


def forget(names: Iterable[str]) -> None:
    for name in names:
        with suppress(ValueError):
            shutil.rmtree(_folder(name), ignore_errors=True)


def _folder(name: str) -> Path:
    if not re.fullmatch("[0-9a-f]{32}", name):  # it comes from a database that others write to
        raise ValueError(name)
    return netdb_home() / "bushes" / name


def _pieces(array: np.typing.NDArray[np.generic]) -> Iterator[memoryview]:
    data = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    return (data[first : first + BYTES_AT_ONCE].data for first in range(0, len(data), BYTES_AT_ONCE))


def _check(array: np.typing.NDArray[np.generic]) -> int:
    return crc32(f"{array.dtype}{array.shape}".encode()) + sum(map(crc32, _pieces(array)))


def _write(path: Path, array: np.typing.NDArray[np.generic]) -> int:
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
        for piece in _pieces(array):
            file.write(piece)
    return _check(array)


def _make_room(size: int) -> None:
    """Removes the least recently used."""
    found = []
    for folder in (netdb_home() / "bushes").iterdir():
        with suppress(OSError):  # another run may be removing it
            found.append((folder.stat().st_mtime, sum(file.stat().st_size for file in folder.iterdir()), folder))
    left = room() - size
    for _, taken, folder in sorted(found, reverse=True):
        left -= taken
        if left < 0 and taken:
            forget([folder.name])
