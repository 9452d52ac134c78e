"""What the readers of fare files share: a result, and the checks of a number."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from netdb.errors import NetdbError
from netdb.readers.table import shown

_NUMBER = re.compile(r"[+-]?(\d{1,9}\.?\d{0,9}|\.\d{1,9})", re.ASCII)


@dataclass
class FareFile:
    """`facts` is stored as JSON. `fixed` is the layout of the Version 1 and 2.1 models.

    `rewritten` is the text that an export gives the model, where the file's own is not in Cube's form.
    """

    facts: dict[str, Any]
    layout: Literal["cube", "fixed"] = "cube"
    notes: list[str] = field(default_factory=list)
    rewritten: str | None = None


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
