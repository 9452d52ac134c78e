"""Reads a project file, and gives the line of every fault."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from netdb.errors import NetdbError
from netdb.exchange.model import LISTS, MARK, VERSION, ProjectFile
from netdb.readers import limits
from netdb.readers.table import shown
from netdb.readers.text import read_text
from netdb.readers.toml import parse_toml
from netdb.readers.toml_lines import Key, key_lines, line_of
from netdb.readers.toml_spelling import respelled

_WORDS = {"extra_forbidden": "is not a key that netdb knows", "missing": "is missing", "model_type": "must be a table"}


@dataclass(frozen=True)
class Source:
    """A file that has been read, and the line on which each of its tables and keys starts."""

    name: str
    project: ProjectFile
    lines: Mapping[Key, int]

    def line(self, *location: str | int) -> int:
        return line_of(self.lines, location)

    def place(self, *location: str | int) -> str:
        return f"{self.name}:{self.line(*location)}"


def read_project(path: Path) -> Source:
    text, _ = read_text(path)
    limits.PROJECT_CHARACTERS.check(path.name, len(text))
    fix = 'Correct the line. A project file comes from "netdb project export".'
    document, lines = respelled(parse_toml(path.name, text, fix, Decimal), ProjectFile), key_lines(text)
    if MARK not in document:
        raise NetdbError(f"{path.name}:1: this is no project file: it has no {MARK}.", 'Use "netdb project export".')
    if isinstance(document[MARK], int) and document[MARK] != VERSION:
        raise NetdbError(
            f"{path.name}:{line_of(lines, (MARK,))}: the file is of version {shown(document[MARK])}, "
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
        listed = sorted(((line_of(lines, location), words) for location, words in faults), key=lambda fault: fault[0])
        more = f"\nThere are {len(listed) - 20:,} more faults." if len(listed) > 20 else ""
        raise NetdbError(
            "\n".join(f"{path.name}:{line}: {words}." for line, words in listed[:20]) + more,
            "docs/project-files.md lists the keys. Nothing was imported.",
        )
    return Source(path.name, project, lines)


def _in_words(fault: ErrorDetails) -> str:
    keys = [part for part in fault["loc"] if isinstance(part, str) and part != "[key]"]
    is_entry = len(fault["loc"]) == 2 and isinstance(fault["loc"][1], int)
    subject = f"this entry of [[{keys[0]}]]" if is_entry else shown(keys[-1])
    words = _WORDS.get(fault["type"]) or re.sub(r"^Value error, |^\w+ (?=should)| after validation", "", fault["msg"])
    return f"{subject} {words}"


def _contradictions(project: ProjectFile) -> Iterator[tuple[Key, str]]:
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
