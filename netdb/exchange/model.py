"""The keys of a project file, in the order in which they are written. docs/project-files.md describes them."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

MARK = "netdb_project_file"
VERSION = 1
LISTS = ("splits", "nodes", "stations", "links", "lines", "detours", "tolls")
STATION_NODES = ("stac", "staz", "stat", "stap", "stan1", "stan2", "stan3", "stan4")
# The two nodes in a key such as "@turn.20001-20005.AM".
KEY_NODES = re.compile(r"^(@\w+\.)([0-9]{1,9})-([0-9]{1,9})(?=\.)")


def _number(value: object) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise ValueError("must be a number, with no quotes")
    number = Decimal(value)
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise ValueError("must be a finite number")
    return number


def _value(value: object) -> object:
    if isinstance(value, str):
        return value
    if not isinstance(value, int | Decimal):
        raise ValueError("must be a number or text")
    return value if isinstance(value, int) else _number(value)


def _values_seen(value: object) -> object:
    return [_value(item) for item in value] if isinstance(value, list) else _value(value)


def _node_key(value: object) -> object:
    return int(value) if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 12 else value


Number = Annotated[Decimal, BeforeValidator(_number)]
Year = Annotated[int, Field(ge=1800, le=2999)]
Node = Annotated[int, Field(ge=0, lt=2**31)]
NodeKey = Annotated[Node, BeforeValidator(_node_key)]
SignedNode = Annotated[int, Field(gt=-(2**31), lt=2**31)]
Count = Annotated[int, Field(ge=0, lt=2**15)]
Pair = Annotated[list[Node], Field(min_length=2, max_length=2)]
Path = Annotated[list[Node], Field(min_length=2)]
Point = Annotated[list[Number], Field(min_length=2, max_length=2)]
Values = dict[str, Annotated[Any, AfterValidator(_value)]]
Seen = dict[str, Annotated[Any, AfterValidator(_values_seen)]]
ColumnType = Literal["integer", "bigint", "numeric", "text"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class Place(Section):
    x: Number | None = None
    y: Number | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("needs both x and y")
        return self


class ExistingNode(Place):
    project: str | None = None


class Split(Section):
    link: Pair
    parallel: Count | None = None
    at: Number
    node: Node
    phase: str = ""
    crossing: bool = False
    implied: bool = False
    needs: str | None = None


class Change(Section):
    """Subclasses narrow the action, and add what the change is to."""

    action: str
    phase: str = ""
    set: Values = {}
    clear: list[str] = []
    was: Seen | None = None

    @property
    def vals(self) -> dict[str, Any]:
        return self.set | dict.fromkeys(self.clear)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = Counter(name.lower() for name in (*self.set, *self.clear))
        if twice := next((name for name in names if names[name] > 1), None):
            raise ValueError(f"gives {twice} twice")
        if names and self.action in ("retire", "restore") and not isinstance(self, NodeChange):
            raise ValueError(f'cannot set values and {self.action}; add an entry with action = "set"')
        return self


class LinkChange(Change):
    link: Pair
    kind: Literal["road", "track", "access"] = "road"
    parallel: Count | None = None
    action: Literal["add", "set", "retire", "restore"]
    needs: str | None = None
    pieces: Count = 1
    shape: list[Point] | None = None

    @model_validator(mode="after")
    def _of_its_kind(self) -> Self:
        # A pair of nodes numbers its LINK, SUPPORT and SUPPLINK statements in turn.
        if (
            self.kind != "road"
            and self.parallel is not None
            and (self.action == "add" or (self.kind == "track") != (self.parallel % 3 == 0))
        ):
            raise ValueError(f"has a parallel that names no imported {self.kind} link")
        return self


class NodeChange(Change):
    node: Node
    action: Literal["add", "set", "retire"]
    transit: bool = False
    label: str | None = None
    move_to: Point | None = None

    @model_validator(mode="after")
    def _added(self) -> Self:
        if self.transit and self.action != "add":
            raise ValueError('has "transit", so it needs action = "add"')
        return self


class StationChange(Change):
    node: Node
    action: Literal["add", "set", "retire"]
    needs: str | None = None

    @property
    def named_nodes(self) -> list[int]:
        """A station that is not in use may name nodes that no network has."""
        named = (value for name, value in self.set.items() if name.lower() in STATION_NODES)
        return [n for n in named if 0 < n < 2**31]

    @model_validator(mode="after")
    def _numbered(self) -> Self:
        for name, value in self.set.items():
            if name.lower() in STATION_NODES and not isinstance(value, int):
                raise ValueError(f"needs a node's number for {name}, with no quotes")
        return self


class LineChange(Change):
    line: Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]+$")]
    period: str
    action: Literal["add", "set", "retire", "restore"]
    needs: str | None = None
    after: Node | None = None
    after_visit: Annotated[Count, Field(ge=1)] = 1
    before: Node | None = None
    before_visit: Annotated[Count, Field(ge=1)] = 1
    at: Node | None = None
    at_visit: Annotated[Count, Field(ge=1)] = 1
    nodes: list[SignedNode] | None = None
    node_keywords: dict[NodeKey, Values] = {}
    was_route: list[SignedNode] | None = None

    @property
    def anchors(self) -> list[int]:
        return [n for n in (self.after, self.before, self.at) if n is not None]

    @model_validator(mode="after")
    def _routed(self) -> Self:
        if self.nodes is None and (self.action == "add" or self.anchors):
            raise ValueError("needs nodes")
        if self.action != "set" and (self.anchors or (self.nodes is not None and self.action != "add")):
            raise ValueError('changes the route, so it needs action = "set"')
        if self.at is not None and (len(self.anchors) > 1 or [abs(n) for n in self.nodes or ()] != [self.at]):
            raise ValueError(f'has "at", so it takes nodes = [{self.at}] or [-{self.at}], and no "after" or "before"')
        if any(not 1 <= position <= len(self.nodes or ()) for position in self.node_keywords):
            raise ValueError("has node_keywords for a position that its nodes lack")
        if not isinstance(self.set.get("mode", 1), int):
            raise ValueError("needs a whole number for its mode")
        return self


class TollChange(Change):
    """With a period, its values are that period's class factors."""

    group: Annotated[int, Field(ge=1, lt=2**31)]
    period: str | None = None
    action: Literal["add", "set", "retire"]
    needs: str | None = None


class Detour(Section):
    run: Path
    instead: Path
    two_way: bool = False
    periods: Annotated[list[str], Field(min_length=1)] | None = None
    phase: str = ""

    @model_validator(mode="after")
    def _rejoins(self) -> Self:
        if (self.run[0], self.run[-1]) != (self.instead[0], self.instead[-1]):
            raise ValueError('needs the same first and last node in "run" and in "instead"')
        return self


class ProjectFile(Section):
    netdb_project_file: int
    id: str
    year: Year | None = None
    title: str | None = None
    sponsor: str | None = None
    study: bool = False
    crs: Annotated[str, Field(pattern=r"^EPSG:[0-9]{1,6}$")]
    phases: dict[Annotated[str, Field(min_length=1)], Year] = {}
    link_columns: dict[str, ColumnType] = {}
    node_columns: dict[str, ColumnType] = {}
    new_nodes: dict[NodeKey, Place] = {}
    existing_nodes: dict[NodeKey, ExistingNode] = {}
    splits: list[Split] = []
    nodes: list[NodeChange] = []
    stations: list[StationChange] = []
    links: list[LinkChange] = []
    lines: list[LineChange] = []
    detours: list[Detour] = []
    tolls: list[TollChange] = []
    end: Section

    @property
    def srid(self) -> int:
        return int(self.crs.removeprefix("EPSG:"))

    @property
    def changes(self) -> int:
        return sum(len(getattr(self, name)) for name in LISTS) - sum(split.implied for split in self.splits)

    @property
    def years(self) -> dict[str, int]:
        """By phase, with "" for the project's own."""
        return ({} if self.year is None else {"": self.year}) | self.phases

    @property
    def named_nodes(self) -> set[int]:
        return {n for n, _ in self.mentions()} | {n for station in self.stations for n in station.named_nodes}

    def mentions(self) -> Iterator[tuple[int, tuple[str, int]]]:
        """Each use of a node that must be there, with the list and the index of its entry."""
        for index, split in enumerate(self.splits):
            yield from ((n, ("splits", index)) for n in (*split.link, split.node))
        for index, node in enumerate(self.nodes):
            in_keys = [int(n) for key in node.vals if (found := KEY_NODES.match(key)) for n in found.group(2, 3)]
            yield from ((n, ("nodes", index)) for n in (node.node, *in_keys))
        for index, station in enumerate(self.stations):
            yield station.node, ("stations", index)
        for index, detour in enumerate(self.detours):
            yield from ((n, ("detours", index)) for n in (*detour.run, *detour.instead))
        for index, link in enumerate(self.links):
            yield from ((n, ("links", index)) for n in link.link)
        for index, line in enumerate(self.lines):
            yield from ((abs(n), ("lines", index)) for n in (*line.anchors, *(line.nodes or ())))
