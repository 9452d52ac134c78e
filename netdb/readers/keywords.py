"""Typed values from the KEY=value pairs of one Cube statement, with refusals that name the statement."""

import re
from decimal import Decimal
from typing import TypeVar

from netdb.errors import NetdbError
from netdb.readers import limits, numbers
from netdb.readers.statements import Pair
from netdb.readers.table import shown

_WHOLE = re.compile(r"[+-]?0*\d{1,10}", re.ASCII)
_FLAGS = dict.fromkeys(("Y", "YES", "T", "TRUE", "1"), True) | dict.fromkeys(("N", "NO", "F", "FALSE", "0"), False)

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Values:
    """`subject` is what a message calls the statement, such as 'line "MAIN7"'."""

    def __init__(self, file_name: str, subject: str) -> None:
        self.file_name = file_name
        self.subject = subject

    def refuse(self, row: int, cause: str, fix: str) -> NetdbError:
        return NetdbError(f"{self.file_name}:{row}: {self.subject} {cause}.", fix)

    def bad(self, pair: Pair, cause: str, fix: str) -> NetdbError:
        return self.refuse(pair.row, f"has {pair.key}={shown(','.join(pair.values))[1:-1]}, {cause}", fix)

    def put(self, found: dict[_Key, _Value], key: _Key, value: _Value, pair: Pair) -> None:
        """Keeps a value, unless the statement has already given another."""
        if found.setdefault(key, value) != value:
            raise self.bad(
                pair,
                f"but has already given it as {shown(found[key])}",
                "Keep one of the two. If a new statement starts here, put its control word first.",
            )

    def one(self, pair: Pair) -> str:
        """The pair's value, or "" if it is blank."""
        if len(pair.values) > 1:
            raise self.bad(
                pair,
                "which is more than one value",
                "Put quotes around text, use a point for decimals, and put N= before nodes that follow a keyword.",
            )
        return pair.values[0] if pair.values else ""

    def number(self, pair: Pair, fix: str, *, signed: bool = False) -> Decimal | None:
        if not (text := self.one(pair).strip()):
            return None
        if (number := numbers.exact(text)) is None:
            raise self.bad(pair, "which is not a number", fix)
        value = Decimal(number)
        limits.AMOUNT.check(f"{self.file_name}:{pair.row}", abs(float(value)))
        if value < 0 and not signed:
            raise self.bad(pair, "which is negative", fix)
        return value if value else value.copy_abs()

    def mode(self, pair: Pair) -> int | None:
        if not (text := self.one(pair).strip()):
            return None
        if not re.fullmatch(r"\d{1,9}", text, re.ASCII):
            raise self.bad(pair, "which is not a mode number", "Give a whole number, such as 1.")
        return int(text)

    def modes(self, pair: Pair) -> str | None:
        """A list of modes and ranges, such as "3,131-132"."""
        items = "-".join(part.strip() for part in " ".join(pair.values).split("-")).replace(",", " ").split()
        if not all(re.fullmatch(r"\d{1,9}(-\d{1,9})?", item, re.ASCII) for item in items):
            raise self.bad(pair, "which is not a list of modes", "Give modes or ranges, such as 3 or 1-4,7.")
        ranges = [[int(end) for end in item.split("-")] for item in items]
        if any(ends[0] > ends[-1] for ends in ranges):
            raise self.bad(pair, "with a range that runs backwards", "Put the lower mode first.")
        return ",".join("-".join(map(str, ends)) for ends in ranges) or None

    def flag(self, pair: Pair) -> bool:
        flag = _FLAGS.get(self.one(pair).strip().upper())
        if flag is None:
            raise self.bad(pair, "which is neither yes nor no", "Give Y or N (or T or F).")
        return flag

    def node(self, text: str, row: int) -> int:
        """A node number with its sign."""
        if len(text) < 40 and _WHOLE.fullmatch(text) and 0 < abs(node := int(text)) <= limits.NODE_NUMBER.most:
            return node
        raise self.refuse(
            row,
            f"has the node {shown(text)}, which is not a whole number from 1 to {limits.NODE_NUMBER.most:,}",
            "Give node numbers with commas between them. In a line, -102 is a node passed without stopping.",
        )

    def ends(self, pair: Pair) -> tuple[int, int]:
        """The two nodes of a link, written as a-b or a,b."""
        match = re.fullmatch(r"([^\s-]+)(?: ?- ?| )([^\s-]+)", " ".join(pair.values))
        if match is None:
            raise self.bad(pair, "which is not two nodes", "Give the link's two ends, such as NODES=101-102.")
        return self.node(match[1], pair.row), self.node(match[2], pair.row)
