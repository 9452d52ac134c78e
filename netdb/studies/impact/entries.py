"""Reads the study's TOML files so that each fault can be given its line."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from netdb.documents.model import visible
from netdb.errors import NetdbError
from netdb.readers.text import read_text
from netdb.readers.toml import read_toml

Key = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)

Text = Annotated[str, Field(min_length=1, max_length=300, pattern=r"^[^\x00]*$")]
Percent = Annotated[float, Field(ge=0, le=100)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(ge=0.001, le=1e9)]
Whole = Annotated[int, Field(ge=0, lt=2**31)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True, frozen=True)


@dataclass(frozen=True)
class Source:
    """A file, and the line of each of its keys."""

    path: Path
    lines: dict[Key, int]

    def place(self, *key: str | int) -> str:
        """That of the key, or else of the nearest table that holds it."""
        line = next((self.lines[key[:end]] for end in range(len(key), 0, -1) if key[:end] in self.lines), 1)
        return f"{self.path.name}:{line}"

    def refusal(self, key: Key, problem: str, fix: str) -> NetdbError:
        return NetdbError(f"{self.place(*key)}: {visible(problem)}", visible(fix))

    @contextmanager
    def naming(self, *key: str | int) -> Iterator[None]:
        """Puts the key's place before any refusal."""
        try:
            yield
        except NetdbError as error:
            raise NetdbError(f"{self.place(*key)}: {error.problem}", error.fix) from None

    def beside(self, name: str) -> Path:
        return self.path.parent / name


def read_entries(path: Path, model: type[Model]) -> tuple[Model, Source]:
    document, source = read_toml(path), Source(path, key_lines(read_text(path)[0]))
    try:
        return model.model_validate(document), source
    except ValidationError as error:
        faults = {_key_in(document, fault["loc"], fault["type"]): fault for fault in reversed(error.errors())}
        lines = [
            f"{source.place(*key)}: {visible(_cause(key, fault['type'], fault['msg']))}."
            for key, fault in reversed(faults.items())
        ]
        raise NetdbError("\n".join(lines[:10]), "Correct the file. docs/impact-files.md lists the keys.") from None


def closest(word: str, known: Sequence[str]) -> str:
    """The start of a fix, if the word looks like a slip for a known one."""
    folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), folded, 1)
    return f'Did you mean "{folded[near[0]]}"? ' if near else ""


def key_lines(text: str) -> dict[Key, int]:
    """Of valid TOML. A statement is the fewest lines that parse by themselves."""
    found: dict[Key, int] = {}
    lengths: Counter[Key] = Counter()
    table: Key = ()
    held: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        held.append(line)
        if len(held) > 1 and not re.search(r"""[]"']""", line):
            continue
        try:
            statement = tomllib.loads("\n".join(held))
        except tomllib.TOMLDecodeError:
            continue
        start, names = number - len(held) + 1, _names(statement)
        if (opening := held[0].lstrip()).startswith("["):
            table = ()
            for depth, name in enumerate(names, 1):
                table += (name,)
                found.setdefault(table, start)
                lengths[table] += depth == len(names) and opening.startswith("[[")
                table += (lengths[table] - 1,) if lengths[table] else ()
            found[table] = start
        elif names:
            for depth in range(1, len(names) + 1):
                found.setdefault((*table, *names[:depth]), start)
            items = [start + i for i, item in enumerate(held) if item.lstrip().startswith("{")]
            if sum(item.count("{") for item in held) == len(items):
                found |= {(*table, *names, i): item for i, item in enumerate(items)}
        held = []
    return found


def _names(statement: Any) -> list[str]:
    names = []
    while isinstance(statement, dict) and len(statement) == 1:
        ((name, statement),) = statement.items()
        names.append(name)
    return names


def _key_in(document: Any, location: Key, kind: str) -> Key:
    """Pydantic adds the names of a union's members, which are no keys of the file."""
    for depth, part in enumerate(location):
        try:
            document = document[part]
        except (LookupError, TypeError):
            return location[: depth + (kind == "missing")]
    return location


def _cause(key: Key, kind: str, message: str) -> str:
    name = next((part for part in reversed(key) if isinstance(part, str)), "the file")
    if kind == "extra_forbidden":
        return f'"{name}" is not a key that netdb knows here'
    if kind == "missing":
        return f'"{name}" is missing'
    if kind == "value_error":
        return message.removeprefix("Value error, ")
    if kind == "model_type":
        return f"{name} should be a table of keys"
    return f"{name} {message.removeprefix('Input ')}" if message.startswith("Input") else f"{name}: {message}"
