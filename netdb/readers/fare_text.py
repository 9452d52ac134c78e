"""What the readers of fare files share: a result, and rows of numbers with Cube's comments between them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from netdb.errors import NetdbError
from netdb.readers.table import shown

_NUMBER = re.compile(r"[+-]?(\d{1,9}\.?\d{0,9}|\.\d{1,9})", re.ASCII)


@dataclass
class FareFile:
    """`facts` is stored as JSON. `fixed` is the layout of the Version 1 and 2.1 models."""

    facts: dict[str, Any]
    layout: Literal["cube", "fixed"] = "cube"
    notes: list[str] = field(default_factory=list)


def text_rows(name: str, text: str) -> Iterator[tuple[str, str]]:
    """The place and text of each row that is more than a comment."""
    text = re.sub(r";.*|/\*(?s:.*?)\*/", lambda comment: "\n" * comment[0].count("\n"), text)
    for line, row in enumerate(text.split("\n"), 1):
        if row.replace(",", "").strip():
            yield f"{name}:{line}", row.rstrip()


def word_rows(name: str, text: str, notes: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Rows split at blanks and commas. A first row of words is a heading, if other rows follow."""
    rows = list(text_rows(name, text))
    for index, (place, row) in enumerate(rows):
        words = re.split(r"\s*,\s*|\s+", row.strip().rstrip(", \t"))
        if index == 0 and len(rows) > 1 and all(re.match(r"\"?[^\W\d]", word) for word in words):
            notes.append(f"{place}: {shown(row.strip())} is taken for a heading.")
        else:
            yield place, words


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def amount(place: str, what: str, word: str, *, signed: bool = False) -> Decimal:
    if not is_number(word) or (Decimal(word) < 0 and not signed):
        raise NetdbError(
            f"{place}: {what} is {shown(word)}.", f"Give a plain number{'' if signed else ', zero or more'}."
        )
    return Decimal(format(Decimal(word).normalize() + 0, "f"))


def whole(place: str, what: str, word: str, least: int = 1) -> int:
    if not is_number(word) or Decimal(word) % 1 or Decimal(word) < least:
        raise NetdbError(f"{place}: {what} is {shown(word)}.", f"Give a whole number, {least} or more.")
    return int(Decimal(word))


def once(seen: dict[str, str], subject: str, place: str) -> None:
    if subject in seen:
        raise NetdbError(f"{place}: {subject} is also at {seen[subject]}.", "Keep one of the two.")
    seen[subject] = place
