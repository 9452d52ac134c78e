"""Writes one file out of sight, and puts it in place only when it is whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netdb.errors import NetdbError
from netdb.writers.drafts import draft_folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives the path of a draft, which takes the place of `path` if nothing goes wrong."""
    try:
        with draft_folder(path.parent) as folder:
            yield (draft := folder / path.name)
            draft.replace(path)
    except OSError as error:
        raise NetdbError(
            f"{path} cannot be written: {error.strerror or error}.",
            "Name a file in a folder that you may write to, on a disk with room.",
        ) from None
