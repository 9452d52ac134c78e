"""Lets a TOML file spell a model's keys and choices in any letter case."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from pydantic import BaseModel


@dataclass(frozen=True)
class Naming:
    """Marks an annotated text as the name of something, such as a period, whose spelling is settled elsewhere."""

    what: str


def respelled(value: Any, *types: Any, spellers: Mapping[Naming, Callable[[str], str]] | None = None) -> Any:
    """The value, with the keys and choices of any of the types spelled as they are declared.

    Other text stays as typed, unless it is a name that has a speller. So does a key that is given in two spellings.
    """
    kinds = [kind for annotation in types for kind in _alternatives(annotation)]
    if isinstance(value, str):
        if spellers and (named := [kind for kind in kinds if isinstance(kind, Naming)]):
            return spellers[named[0]](value)
        choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
        return value if str in kinds else spelling(value, choices)
    items = [item for kind in kinds if get_origin(kind) in (list, tuple) for item in get_args(kind)]
    if isinstance(value, list):
        return [respelled(item, *items, spellers=spellers) for item in value]
    if not isinstance(value, dict):
        return value
    # One table may stand for a list of them.
    kinds += [kind for item in items for kind in _alternatives(item)]
    fields = {name: declared for kind in kinds if isinstance(kind, type) for name, declared in _fields(kind).items()}
    key_type, item_type = next((get_args(kind) for kind in kinds if get_origin(kind) is dict), (None, None))
    result = {}
    for typed, item in value.items():
        key = spelling(typed, fields) if fields else respelled(typed, key_type, spellers=spellers)
        key = typed if key in value or key in result else key
        result[key] = respelled(item, fields.get(key, item_type), spellers=spellers)
    return result


def spelling(typed: str, known: Iterable[object]) -> str:
    """The known name that differs only in letter case, or else what was typed."""
    alike = [name for name in known if isinstance(name, str) and name.casefold() == typed.casefold()]
    return alike[0] if len(alike) == 1 else typed


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        inner, *marks = get_args(annotation)
        yield from (*_alternatives(inner), *(mark for mark in marks if isinstance(mark, Naming)))
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _alternatives(member)
    else:
        yield annotation


@cache
def _fields(kind: type) -> dict[str, Any]:
    if issubclass(kind, BaseModel):
        return {name: field.rebuild_annotation() for name, field in kind.model_fields.items()}
    return get_type_hints(kind) if is_dataclass(kind) or is_typeddict(kind) else {}
