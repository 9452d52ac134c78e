"""Saves a document in the formats that its files' names call for."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from netdb.documents.model import Document
from netdb.errors import NetdbError
from netdb.writers.replacing import replacing


def check_document_names(files: Sequence[str | Path]) -> None:
    """For a caller that would rather refuse before its work than after."""
    for path in map(Path, files):
        if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
            raise NetdbError(
                f"{path.name or path}: a report cannot be of that kind.",
                "End its name with .html or .xlsx. For CSV or JSON, use --format.",
            )
        if path.exists() and not path.is_file():
            raise NetdbError(f"{path} is not a plain file.", "Give a file's name, such as plan.html.")


def save_document(document: Document, files: Sequence[str | Path]) -> None:
    """No file is put in place until all are written."""
    check_document_names(files)
    with ExitStack() as drafts:
        for path in map(Path, files):
            drafts.enter_context(replacing(path)).write_bytes(_content(document, path.suffix.lower()))


def _content(document: Document, suffix: str) -> bytes:
    if suffix == ".xlsx":
        from netdb.documents.workbook import as_workbook

        return as_workbook(document)
    from netdb.documents.page import as_page

    return as_page(document).encode()
