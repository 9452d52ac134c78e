"""A document as plain text, for a terminal. It has no charts."""

import textwrap
from collections.abc import Iterable, Iterator

from netdb.documents.model import Block, Document, Table, visible

WIDTH = 110


def as_text(document: Document) -> str:
    blocks = []
    for section in document.sections:
        if len(document.sections) > 1:
            blocks.append(f"{visible(section.title)}\n{'=' * len(visible(section.title))}")
        blocks += _blocks(section.parts)
    return "\n\n".join(blocks)


def parts_as_text(parts: Iterable[Block]) -> str:
    """Tables and paragraphs that stand in no document."""
    return "\n\n".join(_blocks(parts))


def _blocks(parts: Iterable[Block]) -> Iterator[str]:
    for part in parts:
        if isinstance(part, Table):
            yield _table(part)
        elif isinstance(part, str):
            yield textwrap.fill(visible(part), WIDTH)


def _table(table: Table) -> str:
    rows = [*table.rows, *([table.total] if table.total else [])]
    padded = []
    for place, column in enumerate(table.columns):
        texts = [visible(column.heading), *(column.show(row[place]) for row in rows)]
        width = max(map(len, texts))
        padded.append([text.ljust(width) if column.decimals is None else text.rjust(width) for text in texts])
    lines = ["  ".join(cells).rstrip() for cells in zip(*padded, strict=True)]
    return "\n".join([visible(table.title), *lines, *textwrap.wrap(visible(table.note), WIDTH)])
