"""Reads the study's TOML files so that each fault can be given its line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from netdb.documents.model import visible
from netdb.errors import NetdbError
from netdb.readers.text import read_text
from netdb.readers.toml import read_toml
from netdb.readers.toml_lines import key_lines

Key = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


def _no_fraction(percent: float) -> float:
    if 0 < percent < 1:
        raise ValueError(f"{percent:g} looks like a fraction: give {100 * percent:g} for {100 * percent:g}%")
    return percent


def _no_ratio(percent: float) -> float:
    if percent < 5:
        raise ValueError(f"a factor is in percent: give {100 * percent:g}, not {percent:g}")
    return percent


Text = Annotated[str, Field(min_length=1, max_length=300, pattern=r"^[^\x00]*$")]
Percent = Annotated[float, Field(ge=0, le=100)]
Share = Annotated[Percent, AfterValidator(_no_fraction)]
"""A percent that stands alone, where no sum would show that it was given as a fraction."""
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(ge=0.001, le=1e9)]
Factor = Annotated[Positive, AfterValidator(_no_ratio)]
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

    def named_file(self, key: Key, name: str, fix: str = "") -> Path:
        if not (path := self.beside(name)).exists():
            raise self.refusal(key, f"there is no file {path}.", f"Name it from this file's folder. {fix}".strip())
        return path


def read_entries(path: Path, model: type[Model]) -> tuple[Model, Source]:
    document, source = read_toml(path, model), Source(path, key_lines(read_text(path)[0]))
    try:
        return model.model_validate(document), source
    except ValidationError as error:
        faults = {_key_in(document, fault["loc"], fault["type"]): fault for fault in reversed(error.errors())}
        lines = [
            f"{source.place(*key)}: {visible(_cause(key, fault['type'], fault['msg']))}."
            + (f" {_key_hint(model, key)}".rstrip() if fault["type"] == "extra_forbidden" else "")
            for key, fault in reversed(faults.items())
        ]
        raise NetdbError("\n".join(lines[:10]), "Correct the file. docs/impact-files.md lists the keys.") from None


def closest(word: str, known: Sequence[str]) -> str:
    """The start of a fix, if the word looks like a slip for a known one."""
    folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), folded, 1)
    return f'Did you mean "{folded[near[0]]}"? ' if near else ""


def _key_hint(model: type[BaseModel], key: Key) -> str:
    *tables, name = (part for part in key if isinstance(part, str))
    if tables and name in model.model_fields:
        return "Move it above the first [heading]."
    for table in tables:
        if table in model.model_fields:
            model = _model_in(model.model_fields[table].annotation) or model
    return closest(name, list(model.model_fields))


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not (inner := get_args(annotation)):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, inner)), None)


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
