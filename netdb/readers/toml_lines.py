"""The line of each key of a TOML file, for messages. tomllib keeps none."""

import re
import tomllib
from collections import Counter
from typing import Any

Key = tuple[str | int, ...]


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
