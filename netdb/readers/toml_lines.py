"""The line of each key of a TOML file, for messages. tomllib keeps none."""

import tomllib
from collections import Counter
from collections.abc import Mapping
from typing import Any

from netdb.readers.toml_syntax import statements

Key = tuple[str | int, ...]


def key_lines(text: str) -> dict[Key, int]:
    """Of valid TOML. An item of a list has a line only if each item is a table that starts a line."""
    found: dict[Key, int] = {}
    lengths: Counter[Key] = Counter()
    table: Key = ()
    end = 0
    for statement in statements(text):
        held = statement.split("\n")
        start, end, names = end + 1, end + len(held), _names(tomllib.loads(statement))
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
    # A model's keys are in small letters, however they were typed.
    lowered = {tuple(p.lower() if isinstance(p, str) else p for p in key): line for key, line in found.items()}
    return lowered | found


def line_of(lines: Mapping[Key, int], key: Key) -> int:
    """That of the key, or else of the nearest table that holds it."""
    return next((lines[key[:size]] for size in range(len(key), 0, -1) if key[:size] in lines), 1)


def _names(statement: Any) -> list[str]:
    names = []
    while isinstance(statement, dict) and len(statement) == 1:
        ((name, statement),) = statement.items()
        names.append(name)
    return names
