"""Prints results as a table, CSV or JSON."""

import csv
import json
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

from netdb.cli.options import Style
from netdb.writers.delimited import inert


@dataclass(frozen=True)
class Summary:
    """One result: words for a person, and values for a script. With no words, a table lists the values."""

    words: str | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    rows: Sequence[Mapping[str, Any]] | None = None
    """What CSV shows, where one row could not hold the values."""


class Upright(list[Mapping[str, Any]]):
    """A few wide rows, which a table shows as columns."""


class Abridged(list[Mapping[str, Any]]):
    """Rows with some columns that only CSV and JSON have room for."""

    def __init__(self, rows: Sequence[Mapping[str, Any]], hidden: Sequence[str]) -> None:
        super().__init__(rows)
        self.columns, self.hidden = _columns(rows), hidden


class Worded(list[Mapping[str, Any]]):
    """Rows for a script, and the words that a person reads in their place."""

    def __init__(self, rows: Sequence[Mapping[str, Any]], words: str) -> None:
        super().__init__(rows)
        self.columns, self.words = _columns(rows), words


Result = Summary | Sequence[Mapping[str, Any]] | None


def show(result: Result, style: Style) -> None:
    if result is None:
        return
    if style is Style.json:
        print(_json(result.values if isinstance(result, Summary) else result))
    elif isinstance(result, Summary) and style is Style.table:
        print(result.words or facts(result.values))
    elif isinstance(result, Worded) and style is Style.table:
        print(result.words)
    elif isinstance(result, Upright) and style is Style.table:
        sides = [{"": name, **{" " * i: _text(row[name]) for i, row in enumerate(result, 1)}} for name in result[0]]
        print(table(sides).lstrip("\n"))
    else:
        rows = result if not isinstance(result, Summary) else [result.values] if result.rows is None else result.rows
        columns = _columns(rows)
        if style is Style.table:
            print(table(rows))
        elif columns:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerows([map(_cell, columns), *([_cell(row[name]) for name in columns] for row in rows)])


def table(rows: Sequence[Mapping[str, Any]]) -> str:
    """Rows in aligned columns, with numbers to the right."""
    padded = []
    for name in (name for name in _columns(rows) if name not in getattr(rows, "hidden", ())):
        values = [row[name] for row in rows]
        texts = [_plain(name), *map(_plain, values)]
        width = max(map(len, texts))
        numeric = any(map(_is_number, values))
        padded.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "\n".join("  ".join(cells).rstrip() for cells in zip(*padded, strict=True))


def facts(values: Mapping[str, object]) -> str:
    """A line for each name and its value."""
    width = max(map(len, values), default=0)
    return "\n".join(f"{name:<{width}}  {_plain(value)}".rstrip() for name, value in values.items())


def fixed(value: float | None, places: int) -> Decimal | None:
    """Rounded for a table. A Decimal keeps its last zeros, and still stands to the right."""
    return None if value is None else Decimal(f"{value:z.{places}f}")


def rounded(
    rows: Sequence[Mapping[str, Any]], places: int, exceptions: Mapping[str, int] | None = None
) -> list[dict[str, Any]]:
    """For a person: every float to so many places, or to those of its column. CSV and JSON keep every digit."""
    own = exceptions or {}
    return [
        {
            name: fixed(value, own.get(name, places)) if isinstance(value, float) else value
            for name, value in row.items()
        }
        for row in rows
    ]


def _columns(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(rows[0]) if rows else list(getattr(rows, "columns", ()))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case Decimal():
            return format(value, "f")
        case datetime():
            return value.isoformat(" ", "seconds")
        case bytes():
            return value.hex()
        case Mapping():
            return " ".join(f"{name}={_text(item)}" for name, item in value.items())
        case list() | tuple():
            return ", ".join(map(_text, value))
    return str(value)


def _plain(value: object) -> str:
    """Users' text must not steer the terminal."""
    text = _text(value)
    return text if text.isprintable() else "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def _cell(value: object) -> str:
    text = _json(value) if isinstance(value, Mapping) else _text(value)
    return text if _is_number(value) else inert(text)


def _json(value: object) -> str:
    """Decimals keep their digits, which the json module cannot do."""
    if type(value) is int:  # most of a large diff is lines' nodes
        return str(value)
    match value:
        case str():
            return json.dumps(value)
        case Mapping():
            return "{" + ", ".join(f"{json.dumps(str(name))}: {_json(item)}" for name, item in value.items()) + "}"
        case list() | tuple():
            separator = ",\n " if value and isinstance(value[0], Mapping) else ", "
            return "[" + separator.join(map(_json, value)) + "]"
        case Decimal() | float() if not math.isfinite(value):
            return "null"
        case Decimal():
            return format(value, "f")
        case datetime():
            return json.dumps(value.isoformat())
    return json.dumps(value, default=_text)
