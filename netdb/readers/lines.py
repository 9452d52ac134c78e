"""Cube transit files, TRNBUILD and PT alike: lines, transit-only links and their nodes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Literal, TypeVar

from netdb.readers import limits
from netdb.readers.keywords import Values
from netdb.readers.statements import Pair, Statement, parse_statements
from netdb.readers.table import shown
from netdb.readers.text import decode, read_bytes

LinkWord = Literal["LINK", "SUPPORT", "SUPPLINK"]

_LINK_WORDS: dict[str, LinkWord] = {"LINK": "LINK", "SUPPORT": "SUPPORT", "SUPPLINK": "SUPPLINK"}
_NODE_LISTS = ("N", "NODES", "NODE")
_HEADWAY = re.compile(r"(FREQ|HEADWAY)(?:\[(.*)\])?")
_TEXT_KEYWORD = re.compile(r"LONGNAME|SHORTNAME|OWNER|USERA\d")
_LINE_KEYWORD = re.compile(
    r"(LONGNAME|SHORTNAME|OWNER|USER[AN]\d|OPERATOR|FARESYSTEM|VEHICLETYPE|CIRCULAR|COLOR|ALLSTOPS"
    r"|SEATCAP|CRUSHCAP|LOADDISTFAC|HEADWAY_R)(\[.*\])?"
)
# The lin format names a line's further statements apart, as Cube needs, and says whose they are in a comment.
_MORE_PERIODS = re.compile('netdb: more periods of "(.+)"')
_LINE_OR_NODE_KEYWORDS = ("TIMEFAC", "XYSPEED")

_Value = TypeVar("_Value")


@dataclass
class Line:
    """A negative node is passed without stopping. `node_keywords` is keyed by position in `nodes`, from 0."""

    place: str
    name: str
    mode: int | None = None
    oneway: bool = True
    headways: dict[int, Decimal] = field(default_factory=dict)
    runtime: Decimal | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    nodes: list[int] = field(default_factory=list)
    node_keywords: dict[int, dict[str, str]] = field(default_factory=dict)


@dataclass
class TransitLink:
    """`dist` is as written, so in hundredths of a mile for TRNBUILD. `modes` is such as "3" or "130,134-136"."""

    place: str
    statement: LinkWord
    a: int
    b: int
    oneway: bool = False
    modes: str | None = None
    dist: Decimal | None = None
    time: Decimal | None = None
    speed: Decimal | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    comment: str | None = None


@dataclass
class TransitNode:
    place: str
    n: int
    x: Decimal
    y: Decimal
    keywords: dict[str, str] = field(default_factory=dict)
    comment: str | None = None


@dataclass
class LineFile:
    path: Path
    lines: list[Line] = field(default_factory=list)
    links: list[TransitLink] = field(default_factory=list)
    nodes: list[TransitNode] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_line_file(path: Path, encoding: str | None = None) -> LineFile:
    """Every LINE, LINK, SUPPORT, SUPPLINK and XY statement of a file, in order."""
    text, notes = decode(path.name, read_bytes(path), encoding)
    statements, syntax_notes = parse_statements(path.name, text, ("LINE", *_LINK_WORDS, "XY"))
    file = LineFile(path, notes=notes + syntax_notes)
    if not statements:  # A model keeps a file for every mode, used or not.
        file.notes.append(f"{path.name}: the file holds no lines, links or nodes.")
    for statement in statements:
        if statement.word == "LINE":
            file.lines.append(_line(path.name, statement, file.notes))
        elif statement.word == "XY":
            file.nodes.append(_node(path.name, statement))
        else:
            file.links.append(_link(path.name, statement))
    return file


class _Pairs:
    """The pairs of a statement that have not been given a meaning yet."""

    def __init__(self, file_name: str, statement: Statement) -> None:
        self.values = Values(file_name, f"the {statement.word} statement")
        self.left = statement.pairs
        self.row = statement.row
        self.place = f"{file_name}:{statement.row}"

    def take(self, keys: tuple[str, ...], read: Callable[[Pair], _Value]) -> _Value | None:
        found: dict[str, _Value] = {}
        for pair in self.left:
            if pair.key in keys:
                self.values.put(found, keys[0], read(pair), pair)
        self.left = [pair for pair in self.left if pair.key not in keys]
        return found.get(keys[0])

    def number(self, key: str, what: str, *, signed: bool = False) -> Decimal | None:
        return self.take((key,), lambda pair: self.values.number(pair, f"Give {what}.", signed=signed))

    def rest(self) -> dict[str, str]:
        keywords: dict[str, str] = {}
        for pair in self.left:
            self.values.put(keywords, pair.key, ",".join(pair.values), pair)
        return keywords

    def missing(self, what: str, example: str) -> Exception:
        return self.values.refuse(self.row, f"has no {what}", f"Add it, such as {example}.")


def _line(file_name: str, statement: Statement, notes: list[str]) -> Line:
    pairs = _Pairs(file_name, statement)
    values = pairs.values
    name = pairs.take(("NAME",), values.one)
    if not name or name.isspace():
        raise pairs.missing("NAME", 'NAME="MAIN7"')
    values.subject = f"line {shown(name)}"
    whose = next(filter(None, map(_MORE_PERIODS.fullmatch, statement.comments)), None)
    line = Line(pairs.place, whose[1] if whose else name)
    limits.NAME.check(line.place, len(line.name))
    line.mode = pairs.take(("MODE",), values.mode)
    line.oneway = pairs.take(("ONEWAY",), values.flag) is not False
    line.runtime = pairs.number("RUNTIME", "the minutes from end to end (such as 47)")

    last_list = max((index for index, pair in enumerate(pairs.left) if pair.key in _NODE_LISTS), default=0)
    for index, pair in enumerate(pairs.left):
        if pair.key in _NODE_LISTS:
            limits.LINE_NODES.check(line.place, len(line.nodes) + len(pair.values))
            line.nodes.extend(map(values.node, pair.values, pair.rows))
        elif headway := _HEADWAY.fullmatch(pair.key):
            _add_headways(line, values, pair, headway[1], headway[2])
            if line.nodes and len(pair.values) > 1:
                notes.append(
                    f"{file_name}:{pair.row}: every number after {pair.key}= in {values.subject} was read as a "
                    "headway. If some are nodes, put N= before them."
                )
        elif not line.nodes:
            text = values.one(pair) if _TEXT_KEYWORD.fullmatch(pair.key) else ",".join(pair.values)
            values.put(line.keywords, pair.key, text, pair)
        # Among the nodes a keyword takes one value, or nodes with no N= before them would vanish into it.
        elif _LINE_KEYWORD.fullmatch(pair.key) or (pair.key in _LINE_OR_NODE_KEYWORDS and index > last_list):
            values.put(line.keywords, pair.key, values.one(pair), pair)
        else:
            values.put(line.node_keywords.setdefault(len(line.nodes) - 1, {}), pair.key, values.one(pair), pair)
    if len(line.nodes) < 2:
        raise values.refuse(
            statement.row, "has fewer than two nodes", "List the nodes that it runs through, such as N=101, -102, 103."
        )
    return line


def _add_headways(line: Line, values: Values, pair: Pair, word: str, index: str | None) -> None:
    if index is not None and not re.fullmatch("[1-9][0-9]?", index):
        raise values.bad(pair, "whose index is not a period", f"Number the periods from 1, as in {word}[1].")
    for period, (text, row) in enumerate(zip(pair.values, pair.rows, strict=True), int(index or 1)):
        single = Pair(f"{word}[{period}]", row, [text])
        minutes = values.number(single, "Give the minutes between vehicles (such as 15), or 0 for no service.")
        if minutes is not None:
            values.put(line.headways, period, minutes, single)


def _link(file_name: str, statement: Statement) -> TransitLink:
    pairs = _Pairs(file_name, statement)
    values = pairs.values
    ends = pairs.take(_NODE_LISTS, values.ends)
    if ends is None:
        raise pairs.missing("nodes", "NODES=101-102")
    values.subject = f"{statement.word} {ends[0]}-{ends[1]}"
    return TransitLink(
        pairs.place,
        _LINK_WORDS[statement.word],
        *ends,
        oneway=bool(pairs.take(("ONEWAY",), values.flag)),
        modes=pairs.take(("MODES", "MODE"), values.modes),
        dist=pairs.number("DIST", "the distance as a number"),
        time=pairs.number("TIME", "the time in minutes"),
        speed=pairs.number("SPEED", "the speed as a number"),
        keywords=pairs.rest(),
        comment=_comment(statement),
    )


def _node(file_name: str, statement: Statement) -> TransitNode:
    pairs = _Pairs(file_name, statement)
    values = pairs.values
    n = pairs.take(_NODE_LISTS, lambda pair: values.node(values.one(pair), pair.row))
    if n is None:
        raise pairs.missing("NODE", "NODE=8001")
    if n < 0:
        raise values.refuse(statement.row, f"has the negative node {n}", "Take out the minus sign.")
    values.subject = f"node {n}"
    x, y = (pairs.number(key, "the coordinate as a number", signed=True) for key in "XY")
    if x is None or y is None:
        raise pairs.missing("X" if x is None else "Y", "X=1200000 Y=500000")
    return TransitNode(pairs.place, n, x, y, pairs.rest(), _comment(statement))


def _comment(statement: Statement) -> str | None:
    return "; ".join(filter(None, statement.comments)) or None
