"""Hidden folders in which files are written before they take their places."""

import os
import platform
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from netdb.errors import NetdbError

PREFIX = ".netdb-"


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder in `parent`, gone afterwards. It also clears away those that killed commands left there."""
    # A shared drive's locks may not reach other machines, so each machine clears only its own.
    mark = f".locked-on-{platform.node()}"
    for found in list(parent.glob(f"{PREFIX}*")):
        with ExitStack() as held:
            if os.path.lexists(found / mark) and lock_folder(found, held, wait=False):
                shutil.rmtree(found, ignore_errors=True)
    with ExitStack() as held, TemporaryDirectory(prefix=PREFIX, dir=parent) as name:
        if lock_folder(Path(name), held):
            Path(name, mark).touch()
        yield Path(name)


def lock_folder(folder: Path, held: ExitStack, *, wait: bool = True) -> bool:
    """The lock ends with `held`, or with the process. Windows and some shared drives have none."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            held.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False


def nearest_folder(folder: Path) -> Path:
    """The folder, or the nearest one above it that is there. A draft in it is on the same drive."""
    found = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not found.is_dir():
        raise NetdbError(f"{found} is not a folder.", "Name a folder to write to.")
    return found.resolve()
