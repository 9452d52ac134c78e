"""What a document holds. Every text in it is plain: each writer makes it safe for its own format."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

Number = int | float | Decimal
Cell = str | Number | None

# Controls, the marks that turn the order of reading, and what XML cannot hold.
_UNSHOWN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: object) -> str:
    r"""Spells control characters out, as \x07 or \n."""
    return _UNSHOWN.sub(lambda found: ascii(found[0])[1:-1], str(text))


def figure(value: Number, decimals: int = 0, signed: bool = False) -> str:
    """With thousands marked, and halves rounded as a spreadsheet rounds them."""
    if not math.isfinite(value):
        return ""
    rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-decimals), context=Context(400, ROUND_HALF_UP))
    return format(rounded or abs(rounded), "+,f" if signed and rounded else ",f")


@dataclass(frozen=True)
class Column:
    """With `decimals` it holds amounts. Without, it holds text, or codes and years, which are shown as they are."""

    heading: str
    decimals: int | None = None
    signed: bool = False

    def show(self, value: Cell) -> str:
        if value is None:
            return ""
        if isinstance(value, str) or self.decimals is None:
            return visible(value)
        return figure(value, self.decimals, self.signed)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] | None = None
    note: str = ""
    sheet: str = ""
    """A short name, for a workbook's tab."""
    folded: bool = False
    """A page of several sections shows only its title, until the reader opens it."""
    label: int = 0
    """The column that names the rows, and stays in view while the others scroll."""


@dataclass(frozen=True)
class BarChart:
    """Level bars: for each category, one of each series."""

    title: str
    categories: Sequence[str]
    series: Sequence[tuple[str, Sequence[Number | None]]]
    decimals: int = 0
    signed: bool = False


@dataclass(frozen=True)
class LineChart:
    """Each series is a name and its points (x, y)."""

    title: str
    series: Sequence[tuple[str, Sequence[tuple[Number, Number]]]]
    x_label: str = ""
    x_names: Mapping[int, str] | None = None
    """The marks across, such as months, in place of round numbers."""
    baseline: Number = 0
    """A level that is always in view."""


@dataclass(frozen=True)
class Picture:
    """A map or a drawing, as the bytes of a PNG or SVG file. Only a page shows it."""

    title: str
    content: bytes


Block = str | Table | BarChart | LineChart | Picture
"""A text is a paragraph."""


@dataclass(frozen=True)
class Headline:
    """A figure at the top of a page."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Block]
    headlines: Sequence[Headline] = ()


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    source: str = ""
    """Where the figures come from, and when."""
