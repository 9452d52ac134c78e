"""Callers' arguments, in the forms that SQL takes."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from typing import Any

from netdb.errors import NetdbError


def several(items: Iterable[Any] | PathLike[str] | None) -> list[Any]:
    """A list, in which one name or path given alone counts as one item and not as its letters."""
    if items is None:
        return []
    return [items] if isinstance(items, str | PathLike) else [plain(item) for item in items]


def link_ends(text: str) -> tuple[int, int]:
    """The nodes of a link that is written as A-B."""
    match = re.fullmatch(r"(\d{1,10})[-, ](\d{1,10})", text.strip())
    if not match:
        raise NetdbError(f'"{text}" is not a link.', 'Give its nodes, as in "20001-20002".')
    return int(match[1]), int(match[2])


def plain(value: Any) -> Any:
    """numpy's and pandas' numbers as Python's own. JSON has no NaN, so there it is text, which the column refuses."""
    if isinstance(value, Mapping):
        items = ((name, plain(item)) for name, item in value.items())
        return {
            name: str(item) if isinstance(item, float) and not math.isfinite(item) else item for name, item in items
        }
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, bool | Decimal) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value)
