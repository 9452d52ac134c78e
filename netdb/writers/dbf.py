"""Packs columns into a dBASE III table. No value or name is ever cut or rounded to fit."""

import re
import struct
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from netdb.errors import NetdbError
from netdb.readers import numbers
from netdb.readers.code_pages import LANGUAGE_BYTES
from netdb.readers.table import shown
from netdb.readers.text import codec_name

MOST_FIELDS = 255
LONGEST_NAME = 10
WIDEST_TEXT = 254
# dBASE itself stopped at 19, but GIS programs write 24 and more, and a double needs that room.
WIDEST_NUMBER = 32

_DATE = (100, 1, 1)  # 1 January 2000, so that the same network gives the same bytes on any day.

_DIGITS = re.compile(r"[0-9,]*+")
_LEADING_ZERO = re.compile(",0[0-9]")
_PLAIN_NUMBERS = re.compile(r"(?>-?+(?:[1-9][0-9]*+|0)(?>\.[0-9]++)?+,)*+")


@dataclass(frozen=True)
class Field:
    """`width` and `decimals` are minimums."""

    name: str
    kind: Literal["number", "text"]
    width: int = 1
    decimals: int = 0


class _BadValueError(Exception):
    """A value, a cause and a fix, from code that does not see the value's row."""


def pack_dbf(
    file_name: str, fields: Sequence[Field], columns: Sequence[Sequence[str | None]], encoding: str = "cp1252"
) -> bytes:
    """The bytes of a DBF file. Numbers come as decimal text, and None is blank. `file_name` is for messages."""
    _check_fields(file_name, fields)
    if len({len(values) for values in columns}) > 1:
        raise ValueError("The columns differ in length.")
    codec = codec_name(encoding)
    if " A".encode(codec) != b" A":
        raise NetdbError(f"{file_name}: a DBF file cannot be written in {encoding}.", "Use cp1252 or utf-8.")

    descriptors = []
    count = len(columns[0])
    stripes = [b" " * count]  # The flag that says a record is not deleted.
    for field, values in zip(fields, columns, strict=True):
        try:
            width, decimals, block = _numbers(field, values) if field.kind == "number" else _texts(field, values, codec)
        except _BadValueError as error:
            value, cause, fix = error.args
            raise NetdbError(
                f"{file_name} row {values.index(value) + 1}: field {field.name} has {shown(value)}, {cause}.", fix
            ) from None
        # Each byte of the field, for all records at once.
        stripes += [block[index::width] for index in range(width)]
        letter = b"N" if field.kind == "number" else b"C"
        descriptors.append(struct.pack("<11sc4xBB14x", field.name.encode(), letter, width, decimals))

    length = len(stripes)
    records = bytearray(count * length)
    for index, stripe in enumerate(stripes):
        records[index::length] = stripe
    language = LANGUAGE_BYTES.get(codec, b"\0")[0]
    header = struct.pack("<4BIHH17xB2x", 3, *_DATE, count, 33 + 32 * len(fields), length, language)
    return b"".join([header, *descriptors, b"\r", records, b"\x1a"])


def _check_fields(file_name: str, fields: Sequence[Field]) -> None:
    if not 1 <= len(fields) <= MOST_FIELDS:
        raise NetdbError(
            f"{file_name}: there are {len(fields):,} fields, and a DBF file holds from 1 to {MOST_FIELDS}.",
            "Change the columns that are exported, or export as CSV.",
        )
    names = [field.name for field in fields]
    uses = Counter(name.upper() for name in names)
    faults = {
        f"longer than {LONGEST_NAME} characters": [name for name in names if len(name) > LONGEST_NAME],
        "not a letter followed by letters, digits and _": [
            name for name in names if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)
        ],
        "the same but for letter case": [name for name in names if uses[name.upper()] > 1],
    }
    if found := [f"{', '.join(map(shown, names))} ({fault})" for fault, names in faults.items() if names]:
        raise NetdbError(
            f"{file_name}: a DBF file cannot have these field names: {'; '.join(found)}.",
            "Give each a short name: netdb column set NAME --short SHORT.",
        )
    for field in fields:
        widest = WIDEST_TEXT if field.kind == "text" else WIDEST_TEXT + 1
        if field.width > widest or (field.kind == "number" and not 0 <= field.decimals <= WIDEST_NUMBER - 2):
            raise NetdbError(
                f"{file_name}: field {field.name} is set to width {field.width} with {field.decimals} decimals, "
                "which a DBF file cannot hold.",
                f"Give it a width of {WIDEST_TEXT} at most, and {WIDEST_NUMBER - 2} decimals at most.",
            )


def _distinct(values: Sequence[str | None]) -> list[str]:
    return [value for value in dict.fromkeys(values) if value]


def _texts(field: Field, values: Sequence[str | None], codec: str) -> tuple[int, int, bytes]:
    """The width, the decimals, and every record's cell end to end."""
    encoded = {}
    for value in _distinct(values):
        try:
            encoded[value] = cell = value.encode(codec)
        except UnicodeEncodeError as error:
            raise _BadValueError(
                value,
                f"whose {shown(value[error.start])} cannot be written in {codec}",
                "Replace that character, or give --encoding utf-8.",
            ) from None
        if len(cell) > WIDEST_TEXT:
            raise _BadValueError(
                value,
                f"which takes {len(cell):,} bytes where a DBF field holds {WIDEST_TEXT}",
                "Shorten the text, or export as CSV.",
            )
        if b"\0" in cell:
            raise _BadValueError(value, "with a NUL in it", "Type the value again.")
    width = max(1, field.width, *map(len, encoded.values()))
    cells = {value: cell.ljust(width) for value, cell in encoded.items()}
    blank = b" " * width
    return width, 0, b"".join([cells[value] if value else blank for value in values])


def _numbers(field: Field, values: Sequence[str | None]) -> tuple[int, int, bytes]:
    """The width, the decimals, and every record's cell end to end."""
    if not field.decimals:
        # Most columns are whole numbers that fit, and those are checked and padded in one step each.
        texts = tuple(filter(None, values))
        if len(texts) < len(values):
            texts = tuple(value or "" for value in values)
        joined = "," + ",".join(texts)
        if joined.count(",") == len(texts) and _DIGITS.fullmatch(joined) and not _LEADING_ZERO.search(joined):
            block = (f"%{field.width}s" * len(texts)) % texts
            if field.width > 0 and len(block) == field.width * len(texts):
                return field.width, 0, block.encode()

    distinct = _distinct(values)
    joined = ",".join([*distinct, ""])
    tidy = joined.count(",") == len(distinct) and _PLAIN_NUMBERS.fullmatch(joined)
    shortest = [
        text.rstrip("0").removesuffix(".") if "." in text else text
        for text in (distinct if tidy else map(_plain, distinct))
    ]
    decimals = max([field.decimals, *(len(text) - text.index(".") - 1 for text in shortest if "." in text)])
    full = shortest
    if decimals:
        full = [f"{whole}.{part.ljust(decimals, '0')}" for whole, _, part in (text.partition(".") for text in shortest)]
    width = max(field.width, decimals + 2 if decimals else 1)

    if max(map(len, full), default=0) > width:
        if decimals == field.decimals and max(map(len, shortest)) <= width:
            # Cube keeps the layout and drops zeros instead: 12345.6 in a field of 7.2.
            full = [text[:width].removesuffix(".") for text in full]
        else:
            width = max(map(len, full))
    if width > max(WIDEST_NUMBER, field.width):
        value = distinct[shortest.index(max(shortest, key=len))]
        raise _BadValueError(
            value,
            f"so with the other values it needs {width:,} characters where a DBF number has {WIDEST_NUMBER}",
            "Round the column's values, or export as CSV.",
        )
    cells = {value: text.rjust(width) for value, text in zip(distinct, full, strict=True)}
    blank = " " * width
    return width, decimals, "".join([cells[value] if value else blank for value in values]).encode()


def _plain(value: str) -> str:
    """A number with no exponent, plus sign or leading zeros."""
    text = numbers.exact(value)
    if text is None:
        raise _BadValueError(value, "which is not a number", "Give a number, or leave the value empty.")
    return format(Decimal(text), "f")
