"""Numbers as people and programs spell them, turned into exact decimal text that is valid JSON."""

import math
import re

# Three digits of exponent cover every double, and keep a typo from becoming a number too big for PostgreSQL.
_NUMBER = re.compile(r"([+-]?)(?=\.?\d)(\d{0,400})(?:\.(\d{0,400}))?([eE][+-]?\d{1,3})?", re.ASCII)
_JSON = re.compile(r"-?(?:0|[1-9]\d{0,99})(?:\.\d{1,99})?", re.ASCII)
_CODE = re.compile(r"[+-]?(?:0\d.*|\d+[eE]\d+)", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)([.,]\d*)?", re.ASCII)
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})

OTHER_MARK = {".": ",", ",": "."}


def exact(text: str) -> str | None:
    """A number written with a point, at its own scale: "+.50" gives "0.50". None if it is no number.

    One that a double cannot hold, such as 1e999 or 1e-999, is none: PostGIS and the solver would fail on it.
    """
    if _JSON.fullmatch(text):
        return text
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    sign, whole, fraction, exponent = match.groups()
    if not 0 < abs(float(text)) < math.inf and f"{whole}{fraction or ''}".strip("0"):
        return None
    return f"{sign.strip('+')}{whole.lstrip('0') or '0'}{'.' + fraction if fraction else ''}{exponent or ''}"


def plain(text: str, mark: str) -> str | None:
    """The number in a cell that can be nothing else. Codes (007, 12E3) and padded text give None."""
    if mark == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    if _JSON.fullmatch(text):
        return text
    bare = text.strip(" \u00a0").replace("\u2212", "-")
    return None if len(text) - len(bare) > 1 or _CODE.fullmatch(bare) else exact(bare)


def lenient(text: str, mark: str) -> str | None:
    """The number in a cell that must be one, with any padding and thousands separators."""
    if mark == "." and _JSON.fullmatch(text):
        return text
    text = _tidy(text)
    if (match := _GROUPED.fullmatch(text)) and match[2] != mark:
        text = match[1].replace(match[2], "") + (match[3] or "")
    return None if OTHER_MARK[mark] in text else exact(text.replace(mark, "."))


def is_number(text: str) -> bool:
    """Under either decimal mark."""
    return bool(lenient(text, ".") or lenient(text, ","))


def is_grouped(text: str, mark: str) -> bool:
    """Whether a number has thousands separators."""
    return bool((match := _GROUPED.fullmatch(_tidy(text))) and match[2] != mark)


def proven_mark(text: str) -> str | None:
    """The decimal mark without which this cell would be no number, if there is one."""
    point, comma = lenient(text, "."), lenient(text, ",")
    if (point is None) == (comma is None):
        return None
    return "," if point is None else "."


def reads_both_ways(text: str) -> bool:
    """True of 1.234 and 1,234, which are each a thousand times more under the other mark."""
    return _EITHER.fullmatch(_tidy(text)) is not None


def from_float(value: float) -> str:
    """The shortest text that gives back a finite binary number."""
    return repr(value).removesuffix(".0")


def _tidy(text: str) -> str:
    text = (text if text.isascii() else text.translate(_TYPOGRAPHY)).strip()
    # Excel's accounting format shows a negative number in brackets.
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text
