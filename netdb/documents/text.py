"""A document as plain text, for a terminal. It has no charts."""

import textwrap

from netdb.documents.model import Document, Table, visible

WIDTH = 110


def as_text(document: Document) -> str:
    blocks = []
    for section in document.sections:
        if len(document.sections) > 1:
            blocks.append(f"{visible(section.title)}\n{'=' * len(visible(section.title))}")
        for part in section.parts:
            if isinstance(part, Table):
                blocks.append(_table(part))
            elif isinstance(part, str):
                blocks.append(textwrap.fill(visible(part), WIDTH))
    return "\n\n".join(blocks)


def _table(table: Table) -> str:
    rows = [*table.rows, *([table.total] if table.total else [])]
    padded = []
    for place, column in enumerate(table.columns):
        texts = [visible(column.heading), *(column.show(row[place]) for row in rows)]
        width = max(map(len, texts))
        padded.append([text.ljust(width) if column.decimals is None else text.rjust(width) for text in texts])
    lines = ["  ".join(cells).rstrip() for cells in zip(*padded, strict=True)]
    return "\n".join([visible(table.title), *lines, *textwrap.wrap(visible(table.note), WIDTH)])
