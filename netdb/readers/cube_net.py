"""Cube's binary highway network (.net). The layout was worked out from real files; there is no published one."""

import math
import re
import struct
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers import limits
from netdb.readers.numbers import from_float
from netdb.readers.table import Column, Table, check_names
from netdb.readers.text import decode, empty_file, read_bytes

_COPY_AGAIN = "Copy it again. If Cube opens it, export its links and nodes as DBF or CSV, and import those."
_DOUBLE, _SINGLE, _TEXT = 0x88, 0xA4, 0xC0


def _size(tag: int) -> int | None:
    """How many bytes follow a value's first. None for a tag that no known file explains."""
    if tag < 0x40:
        return 0
    if tag < 0x80:
        return tag >> 3 & 3
    if tag >= _TEXT:
        return tag & 0x3F
    if tag & 0xD0 == 0x90:
        return (tag & 3) + 1
    return {_DOUBLE: 8, _SINGLE: 4}.get(tag)


# One pattern cuts a record into its values, several times faster than a loop. The last choice takes a stray byte.
_VALUE = re.compile(
    b"|".join(
        b"[%s]%s"
        % (re.escape(bytes(tag for tag in range(256) if _size(tag) == size)), b".{%d}" % size if size else b"")
        for size in range(64)
    )
    + b"|.",
    re.DOTALL,
)


@dataclass
class CubeNetwork:
    links: Table
    nodes: Table


class _BadValueError(Exception):
    """A cause, from code that does not see the value's record."""


def read_net(path: Path, encoding: str | None = None) -> CubeNetwork:
    blocks = _blocks(path)
    counts = {name.lower(): int(count) for name, count in re.findall(rb"\b(\w++)=\s*(\d{1,10})", blocks["PAR"])}
    nodes = _table(path, "node", blocks["NVR"], blocks["NOD"], counts.get(b"noderecs"), encoding)
    links = _table(path, "link", blocks["LVR"], blocks["LNK"], counts.get(b"links"), encoding)
    return CubeNetwork(links, nodes)


def _damaged(place: str, cause: str) -> NetdbError:
    return NetdbError(f"{place}: {cause}.", _COPY_AGAIN)


def _blocks(path: Path) -> dict[str, bytes]:
    """Each block by its name. A block starts with its length, which counts those four bytes."""
    data = read_bytes(path)
    if not data:
        raise empty_file(path)
    if data[4:8] != b"NET ":
        raise NetdbError(
            f"{path.name}: this is not a Cube Voyager highway network.",
            'Name a binary .net file that Cube saved. Tables go to "netdb import tables", and TNTP to "import tntp".',
        )
    blocks: dict[str, bytes] = {}
    start = 0
    while "END" not in blocks:
        end = start + int.from_bytes(data[start : start + 4], "little")
        if max(end, start + 7) > len(data):
            raise _damaged(path.name, f"the file is cut off after {len(data):,} bytes")
        name = data[start + 4 : start + 7].decode("latin-1")
        if end < start + 7 or (name in blocks and name in ("NVR", "LVR", "NOD", "LNK")):
            raise _damaged(path.name, f"the file is damaged at byte {start:,}")
        blocks[name], start = data[start + 4 : end], end
    if missing := [name for name in ("PAR", "NVR", "LVR", "NOD", "LNK") if name not in blocks]:
        raise _damaged(path.name, f"the file has no {missing[0]} block")
    return blocks


def _table(path: Path, kind: str, header: bytes, records: bytes, stated: int | None, encoding: str | None) -> Table:
    table = Table(path, [], place_prefix=f"{path.name} {kind} record ")
    header = header.rstrip(b"\0")
    limits.COLUMNS.check(path.name, header.count(b"\0"))
    title, *items = header.split(b"\0")
    fields = [item.partition("=")[::2] for item in _texts(table, items, encoding)]
    if title[3:].strip() != b"%d" % len(fields) or not all(re.fullmatch("[0-9]{0,4}", width) for _, width in fields):
        raise _damaged(path.name, f"the list of {kind} fields is damaged")
    check_names(path.name, [name for name, _ in fields])

    limits.ROWS.check(path.name, stated or 0)
    values = _values(table, records, len(fields))
    if (count := len(values) // max(len(fields), 1)) != stated:
        raise _damaged(
            path.name, f"the header states {'no' if stated is None else stated} {kind}s, but there are {count}"
        )
    for index, (name, width) in enumerate(fields):
        cells = values[index :: len(fields)]
        read: dict[bytes, str | None] = dict.fromkeys(cells)
        texts = [cell for cell in read if width and cell[0] >= _TEXT and len(cell) == 1 + (cell[0] & 0x3F)]
        read.update(zip(texts, _texts(table, [cell[1:].rstrip(b"\0") for cell in texts], encoding), strict=True))
        for cell in [cell for cell, text in read.items() if text is None]:
            try:
                read[cell] = _number(cell)
            except _BadValueError as error:
                raise _damaged(table.place(cells.index(cell)), f"{name} {error}") from None
        if any(0xB0 <= cell[0] < _TEXT for cell in read):
            table.notes.append(
                f"{path.name}: {name} has values that were read as negative decimals. "
                "No file has confirmed that form, so compare one with Cube."
            )
        column = list(map({cell: text or None for cell, text in read.items()}.__getitem__, cells))
        table.columns.append(Column(name, "text", column, int(width), 0) if width else Column(name, "number", column))
    return table


def _values(table: Table, records: bytes, fields: int) -> list[bytes]:
    """Every record's values, end to end."""
    values: list[bytes] = []
    position, count = 4, 0
    while position < len(records):
        start, length = position + 1, records[position]
        if length >= 0x80:
            start, length = position + 2, int.from_bytes(records[position : position + 2], "big") & 0x7FFF
        position = start + length
        values += _VALUE.findall(records, start, position)
        count += 1
        if len(values) != count * fields or position > len(records):
            odd = [cell[0] for cell in values[(count - 1) * fields :] if _size(cell[0]) is None]
            cause = f"has a kind of value that netdb does not know (0x{odd[0]:02x})" if odd else "is damaged"
            raise _damaged(table.place(count - 1), f"the record {cause}")
    return values


def _texts(table: Table, cells: list[bytes], encoding: str | None) -> list[str]:
    joined = b" ".join(cells)
    if b"\0" in joined:
        raise _damaged(table.path.name, "a text has a NUL inside it")
    if joined.isascii():
        return [cell.decode() for cell in cells]
    # One encoding for the whole column. A NUL cannot part the cells here, since it would look like UTF-16.
    text, notes = decode(table.path.name, b"\x1f".join(cells), encoding)
    table.notes += notes
    if len(texts := text.split("\x1f")) != len(cells):
        raise _damaged(table.path.name, "a text has a control character inside it")
    return texts


def _number(cell: bytes) -> str:
    tag, body = cell[0], cell[1:]
    if _size(tag) is None:
        raise _BadValueError(f"has a kind of value that netdb does not know (0x{tag:02x})")
    if _size(tag) != len(body):
        raise _BadValueError("is cut off")
    if tag >= _TEXT:
        raise _BadValueError("has text, though it is a field of numbers")
    if tag < 0x40:
        return str(tag)
    if tag in (_DOUBLE, _SINGLE):
        (value,) = struct.unpack("<d" if tag == _DOUBLE else "<f", body)
        if not math.isfinite(value):
            raise _BadValueError("is not a finite number")
        return from_float(value if tag == _DOUBLE else _shortest(value, body))
    sign, digits = -1 if tag & 0x20 else 1, int.from_bytes(body, "little")
    if tag < 0x80:
        return str(sign * (((tag & 7) << 8 * len(body)) + digits))
    return format(Decimal(sign * digits).scaleb(-(tag >> 2 & 3) - 1), "f")


def _shortest(value: float, single: bytes) -> float:
    """The fewest digits that give back a 32-bit float, so that 0.1 is not 0.10000000149."""
    for digits in (6, 7, 8):
        short = float(f"{value:.{digits}g}")
        if abs(short) < 3.4e38 and struct.pack("<f", short) == single:
            return short
    return float(f"{value:.9g}")
