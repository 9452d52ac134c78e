"""Writes one file out of sight, and puts it in place only when it is whole."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netdb.errors import NetdbError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives the path of a draft, which takes the place of `path` if nothing goes wrong."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".netdb-") as folder:
            yield (draft := Path(folder, path.name))
            draft.replace(path)
    except OSError as error:
        raise NetdbError(
            f"{path} cannot be written: {error.strerror or error}.", "Name a file in a folder that you may write to."
        ) from None
