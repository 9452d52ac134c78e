"""A project file as TOML text, a fact to a line. No TOML library keeps a Decimal's digits and this layout."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from netdb.exchange.model import ProjectFile

_LEADING_KEYS = ("link", "kind", "line", "group", "period", "parallel", "action")
_LAST_KEYS = ("was", "pieces", "was_route")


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
