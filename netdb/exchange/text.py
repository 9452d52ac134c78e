"""A project file as TOML: written a fact to a line, and read with the line of every fault."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from netdb.errors import NetdbError
from netdb.exchange.model import LISTS, VERSION, ProjectFile
from netdb.readers.table import shown
from netdb.readers.text import read_text

MARK = "netdb_project_file"

_HEADER = re.compile(r"\s*(\[\[?)\s*([\w\"' .-]+?)\s*\]\]?\s*(#.*)?")
_KEY = re.compile(r"""\s*("[^"]*"|'[^']*'|[\w-]+)\s*[.=]""")
_LEADING_KEYS = ("link", "kind", "line", "group", "period", "parallel", "action")
_LAST_KEYS = ("was", "pieces", "was_route")
_WORDS = {"extra_forbidden": "is not a key that netdb knows", "missing": "is missing", "model_type": "must be a table"}

Location = tuple[str | int, ...]


@dataclass(frozen=True)
class Source:
    """A file that has been read, and the line on which each of its tables and keys starts."""

    name: str
    project: ProjectFile
    lines: Mapping[Location, int]

    def line(self, *location: str | int) -> int:
        return _line(self.lines, location)

    def place(self, *location: str | int) -> str:
        return f"{self.name}:{self.line(*location)}"


def to_json(value: object) -> str:
    """Decimals keep their digits, which the json module cannot do."""
    match value:
        case Mapping():
            return "{" + ", ".join(f"{json.dumps(str(key))}: {to_json(item)}" for key, item in value.items()) + "}"
        case list():
            return "[" + ", ".join(map(to_json, value)) + "]"
        case Decimal():
            return format(value, "f")
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def to_text(project: ProjectFile) -> str:
    rows = ['# A netdb project. "netdb project import FILE --dry-run" checks it against your network.']
    for name, value in project.model_dump(exclude_defaults=True).items():
        if isinstance(value, list):
            for entry in value:
                rows += ["", f"[[{name}]]", *_assignments({key: entry[key] for key in _in_order(name, entry)})]
        elif isinstance(value, dict):
            rows += ["", f"[{name}]", *_assignments(value)]
        else:
            rows += _assignments({name: value})
    return "\n".join(rows) + "\n"


def read_project(path: Path) -> Source:
    text, _ = read_text(path)
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        cause, _, where = str(error).partition(" (at ")
        line = found[1] if (found := re.match(r"line (\d+)", where)) else text.rstrip().count("\n") + 1
        raise NetdbError(
            f"{path.name}:{line}: this is not valid TOML ({cause[:100]}).",
            'Correct the line. A project file comes from "netdb project export".',
        ) from None
    lines = dict(_locate(text))
    if MARK not in document:
        raise NetdbError(f"{path.name}:1: this is no project file: it has no {MARK}.", 'Use "netdb project export".')
    if isinstance(document[MARK], int) and document[MARK] != VERSION:
        raise NetdbError(
            f"{path.name}:{_line(lines, (MARK,))}: the file is of version {shown(document[MARK])}, "
            f"and this netdb reads version {VERSION}.",
            "Install the netdb that wrote it, or a later one.",
        )
    if "end" not in document:
        last = text.rstrip().count("\n") + 1
        raise NetdbError(f"{path.name}:{last}: the file has no [end], so it may be cut off.", "Copy it again.")
    try:
        project = ProjectFile.model_validate(document)
        faults = list(_contradictions(project))
    except ValidationError as error:
        faults = [(fault["loc"], _in_words(fault)) for fault in error.errors()]
    if faults:
        listed = sorted(((_line(lines, location), words) for location, words in faults), key=lambda fault: fault[0])
        more = f"\nThere are {len(listed) - 20:,} more faults." if len(listed) > 20 else ""
        raise NetdbError(
            "\n".join(f"{path.name}:{line}: {words}." for line, words in listed[:20]) + more,
            "docs/project-files.md lists the keys. Nothing was imported.",
        )
    return Source(path.name, project, lines)


def _in_order(name: str, entry: Mapping[str, Any]) -> list[str]:
    leading = ("node", "action") if name in ("nodes", "stations") else _LEADING_KEYS
    return sorted(entry, key=lambda key: leading.index(key) if key in leading else len(leading) + (key in _LAST_KEYS))


def _assignments(values: Mapping[Any, Any]) -> list[str]:
    return [
        f"shape = [\n{''.join(f'    {_toml(point)},{chr(10)}' for point in value)}]"
        if key == "shape" and isinstance(value, list) and value
        else f"{_key(key)} = {_toml(value)}"
        for key, value in values.items()
    ]


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else to_json(key)


def _toml(value: object) -> str:
    if not isinstance(value, Mapping):
        return to_json(value)
    return "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + " }" if value else "{}"


def _locate(text: str) -> Iterator[tuple[Location, int]]:
    """tomllib keeps no positions. What this misses is placed at the table or key that holds it."""
    table: Location = ()
    counts: dict[str, int] = {}
    for number, row in enumerate(text.split("\n"), 1):
        if header := _HEADER.fullmatch(row):
            first, *rest = (part.strip(" \"'") for part in header[2].split("."))
            if header[1] == "[[" and not rest:
                counts[first] = counts.get(first, -1) + 1
            table = (first, *([counts[first]] if first in counts else []), *rest)
            yield table, number
        elif key := _KEY.match(row):
            yield (*table, key[1].strip("\"'")), number


def _line(lines: Mapping[Location, int], location: Location) -> int:
    return next((lines[location[:size]] for size in range(len(location), 0, -1) if location[:size] in lines), 1)


def _in_words(fault: ErrorDetails) -> str:
    keys = [part for part in fault["loc"] if isinstance(part, str) and part != "[key]"]
    is_entry = len(fault["loc"]) == 2 and isinstance(fault["loc"][1], int)
    subject = f"this entry of [[{keys[0]}]]" if is_entry else shown(keys[-1])
    words = _WORDS.get(fault["type"]) or re.sub(r"^Value error, |^\w+ (?=should)| after validation", "", fault["msg"])
    return f"{subject} {words}"


def _contradictions(project: ProjectFile) -> Iterator[tuple[Location, str]]:
    if not project.years:
        yield ("id",), "the project has no year"
        return
    for name in LISTS:
        for index, entry in enumerate(getattr(project, name)):
            if entry.phase not in project.years:
                words = f"[phases] has no {shown(entry.phase)}" if entry.phase else "the entry needs a phase"
                yield (name, index, "phase"), words
    for n in project.new_nodes.keys() & project.existing_nodes.keys():
        yield ("existing_nodes", str(n)), f"node {n} is in [new_nodes] too"
    for n in project.new_nodes.keys() - project.named_nodes:
        yield ("new_nodes", str(n)), f"no entry uses node {n}"
    if 0 in project.new_nodes:
        yield ("new_nodes", "0"), "a new node's number is 1 or more"
