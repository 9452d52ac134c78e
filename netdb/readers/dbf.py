"""dBASE tables, as Cube, ArcGIS, QGIS and FoxPro write them."""

import math
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from netdb.errors import NetdbError
from netdb.readers import numbers
from netdb.readers.code_pages import stated_encoding
from netdb.readers.table import Column, Table, check_names, shown
from netdb.readers.text import ENCODING_FIX, codec_name, empty_file, guess_note, read_bytes

_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\x8e\xcb\xf5\xfb"
_EXPORT_AGAIN = "Copy or export the file again."
_PLAIN_NUMBERS = re.compile(rb"(?> *+-?+(?:[1-9]\d*+|0)(?>\.\d++)?+ *+\n)*+")
_LOGICALS = {b"T": "T", b"Y": "T", b"1": "T", b"F": "F", b"N": "F", b"0": "F", b"?": None, b"": None}


@dataclass
class _Field:
    name: bytes
    type: str
    width: int
    decimals: int


class _BadCellError(Exception):
    """A cause and a fix, from code that sees a value but not its record."""


def read_dbf(path: Path, encoding: str | None) -> tuple[Table, int]:
    """The table, and how many records the file has with the deleted ones."""
    data = read_bytes(path)
    if not data:
        raise empty_file(path)
    fields, count, start, length = _header(path.name, data)
    body = _records(path.name, data, count, start, length)

    table = Table(path, [], row_numbers=range(1, count + 1), place_prefix=f"{path.name} record ")
    flags = body[::length]
    if b"*" in flags:
        table.row_numbers = [number for number, flag in enumerate(flags, 1) if flag != ord("*")]
        body = b"".join(body[(number - 1) * length : number * length] for number in table.row_numbers)
        table.notes.append(
            f"{path.name} record {flags.index(b'*') + 1}: the record is marked as deleted and was left out "
            f"({count - len(table):,} in all)."
        )
    offsets = accumulate((field.width for field in fields[:-1]), initial=1)
    columns = [_block(body, length, offset, field.width) for field, offset in zip(fields, offsets, strict=True)]

    codec = codec_name(encoding) if encoding else stated_encoding(path, data[29]) or _guess(table, fields, columns)
    try:
        names = [_text(field.name, codec) or "" for field in fields]
    except _BadCellError:
        raise NetdbError(f"{path.name}: a field's name is not valid {codec}.", ENCODING_FIX) from None
    check_names(path.name, names)
    table.columns = [_column(table, *parts, codec) for parts in zip(names, fields, columns, strict=True)]
    return table, count


def _header(name: str, data: bytes) -> tuple[list[_Field], int, int, int]:
    """The fields, the number of records, where they start and the length of each."""
    not_dbf = NetdbError(
        f"{name}: this is not a dBASE table, or its header is damaged.",
        "Check that it is the right file, and export it again as DBF or CSV.",
    )
    if len(data) < 33 or data[0] not in _VERSIONS:
        raise not_dbf
    count, start, length = struct.unpack_from("<IHH", data, 4)
    if start > len(data):
        raise NetdbError(f"{name}: the file is cut off inside its header, or is not a dBASE table.", _EXPORT_AGAIN)
    fields = []
    for offset in range(32, start - 31, 32):
        if data[offset] == 0x0D:
            break
        field_name, letter, width, decimals = struct.unpack_from("<11sB4xBB", data, offset)
        fields.append(_Field(field_name.split(b"\0")[0].strip(), chr(letter).upper(), width, decimals))
    if 1 + sum(field.width for field in fields) < length:
        # Clipper keeps the high byte of a long text's width where the decimals go.
        for field in fields:
            if field.type == "C":
                field.width += 256 * field.decimals
    # Some programs round a record up by a byte; any more would be data that no field describes.
    if not fields or not 1 <= length - sum(field.width for field in fields) <= 2:
        raise not_dbf
    if len(fields) > length:  # Fields of no width would make many cells of each byte.
        raise not_dbf
    return fields, count, start, length


def _records(name: str, data: bytes, count: int, start: int, length: int) -> bytes:
    end = start + count * length
    if len(data) < end:
        raise NetdbError(
            f"{name}: the file is cut off: its header promises {count:,} records, "
            f"but it holds {(len(data) - start) // length:,}.",
            _EXPORT_AGAIN,
        )
    rest = data[end:]
    if len(rest) >= length and rest[0] != 0x1A and rest.strip(b"\0 \x1a\r\n"):
        raise NetdbError(
            f"{name}: the header promises {count:,} records, but the file holds {count + len(rest) // length:,}.",
            f"The program that wrote it may not have finished. {_EXPORT_AGAIN}",
        )
    body = data[start:end]
    if odd := body[::length].translate(None, b" *\0"):
        raise NetdbError(
            f"{name} record {body[::length].index(odd[0]) + 1}: the record does not start where the header says, "
            "so the file is damaged.",
            _EXPORT_AGAIN,
        )
    return body


def _block(body: bytes, length: int, offset: int, width: int) -> bytes:
    """One field of every record, each ending in a newline. Copying by stride avoids a loop over the records."""
    block = bytearray(b"\n" * ((width + 1) * (len(body) // length)))
    for index in range(width):
        block[index :: width + 1] = body[offset + index :: length]
    return bytes(block)


def _guess(table: Table, fields: list[_Field], columns: list[bytes]) -> str:
    texts = [field.name for field in fields]
    texts += [block for field, block in zip(fields, columns, strict=True) if field.type == "C"]
    joined = b" ".join(texts)
    if joined.isascii():
        return "ascii"
    try:
        joined.decode("utf-8")
    except UnicodeDecodeError:
        codec = "cp1252"
    else:
        codec = "utf-8"
    table.notes.append(guess_note(table.path.name, codec))
    return codec


def _column(table: Table, name: str, field: _Field, block: bytes, codec: str) -> Column:
    convert: Callable[[bytes], str | None]
    match field.type, field.width:
        case "C", _:
            column, convert = Column(name, "text", [], field.width), lambda cell: _text(cell, codec)
        case "N" | "F", _:
            column, convert = Column(name, "number", [], field.width, field.decimals), _number
        case "D", 8:
            column, convert = Column(name, "text", []), _date
        case "L", 1:
            column, convert = Column(name, "text", [], 1), _logical
        case "I", 4:
            column, convert = Column(name, "number", []), lambda cell: str(struct.unpack("<i", cell)[0])
        case "B", 8:
            column, convert = Column(name, "number", []), _double
        case _:
            raise NetdbError(
                f"{table.path.name}: field {name} has the type {shown(field.type)}, which netdb does not read.",
                "Change it to a text or number field, or export the table as CSV.",
            )

    if convert is _number and block.count(b"\n") == len(table) and _PLAIN_NUMBERS.fullmatch(block):
        column.values.extend(block.decode().split())
        return column

    cells = [block[start : start + field.width] for start in range(0, len(block), field.width + 1)]
    lookup: dict[bytes, str | None] = dict.fromkeys(cells)
    for cell in lookup:
        try:
            lookup[cell] = convert(cell)
        except _BadCellError as error:
            cause, fix = error.args
            value = shown(cell.strip(b" \0").decode("latin-1"))
            raise NetdbError(f"{table.place(cells.index(cell))}: field {name} has {value}, {cause}.", fix) from None
    if convert is _number and (starred := {cell for cell, value in lookup.items() if value is None and b"*" in cell}):
        rows = [row for row, cell in enumerate(cells) if cell in starred]
        table.notes.append(
            f"{table.place(rows[0])}: field {name} holds only asterisks and was read as empty "
            f"({len(rows):,} in all). That can mean a number too wide for the field."
        )
    column.values = list(map(lookup.__getitem__, cells))
    return column


def _text(cell: bytes, codec: str) -> str | None:
    try:
        text = cell.rstrip(b" \0").decode(codec)
        text.encode()  # UTF-7 and its like can give half a character, which PostgreSQL refuses
    except UnicodeError:
        raise _BadCellError(f"which is not valid {codec}", ENCODING_FIX) from None
    if "\0" in text:
        raise _BadCellError("with a NUL byte inside the text", "Type the value again, or export the file again.")
    return text or None


def _number(cell: bytes) -> str | None:
    bare = cell.strip(b" \0*")
    if bare in (b"", b".", b","):
        return None
    # The format has no thousands separators, so a comma is the writer's decimal mark.
    if (number := numbers.exact(bare.replace(b",", b".").decode("latin-1"))) is None:
        raise _BadCellError("which is not a number", "Give a number, or leave the field empty.")
    return number


def _double(cell: bytes) -> str:
    (value,) = struct.unpack("<d", cell)
    if not math.isfinite(value):
        raise _BadCellError("which is not a finite number", "Give a number.")
    return numbers.from_float(value)


def _date(cell: bytes) -> str | None:
    if not cell.strip(b" \x000"):
        return None
    if not cell.isdigit():
        raise _BadCellError("which is not a date", "Give a date, or leave the field empty.")
    return (cell[:4] + b"-" + cell[4:6] + b"-" + cell[6:]).decode()


def _logical(cell: bytes) -> str | None:
    try:
        return _LOGICALS[cell.strip(b" \0").upper()]
    except KeyError:
        raise _BadCellError("which is neither true nor false", "Give T or F, or leave the field empty.") from None
