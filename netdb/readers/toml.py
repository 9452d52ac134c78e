"""TOML files, checked against a model."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from netdb.errors import NetdbError
from netdb.readers import limits
from netdb.readers.text import read_text
from netdb.readers.toml_spelling import respelled
from netdb.readers.toml_syntax import check_outline

Model = TypeVar("Model", bound=BaseModel)

# What tomllib calls only an invalid value.
_SLIPS = (
    ("[\u00a0\u202f]", "The line has a no-break space, as pasted text may. Type a plain one in its place."),
    ("[\u2018\u2019\u201c\u201d]", "The line has curly quotes, as a word processor makes. Type straight ones."),
    (r"=\s*+-?\d++,\d", "Write a number with a decimal point and no thousands mark."),
    (r"=\s*+(True|TRUE|False|FALSE)\b", "Write true and false in small letters."),
    (r'=\s*+"(\w:|\.*+)\\', "Put a path that has backslashes in 'single quotes'."),
)


def read_toml(path: Path, *models: type) -> dict[str, Any]:
    """The models' keys and choices may be typed in any letter case."""
    text, _ = read_text(path)
    limits.SETTINGS_CHARACTERS.check(path.name, len(text))
    return dict(respelled(parse_toml(path.name, text, "Correct it and try again."), *models))


def parse_toml(name: str, text: str, fix: str, parse_float: Callable[[str], object] = float) -> dict[str, Any]:
    check_outline(name, text)
    try:
        return tomllib.loads(text, parse_float=parse_float)
    except (tomllib.TOMLDecodeError, ArithmeticError) as error:  # Decimal refuses an exponent of 19 digits
        cause, _, where = str(error).rpartition(" (at ")
        line = found[1] if (found := re.match(r"line (\d+)", where)) else text.rstrip().count("\n") + 1
        row = "".join(text.split("\n")[int(line) - 1 : int(line)])
        hint = next((hint for pattern, hint in _SLIPS if re.search(pattern, row)), "")
        raise NetdbError(
            f"{name}:{line}: this is not valid TOML ({cause[:100] or 'a number is out of range'}).", hint or fix
        ) from None


def validated(model: type[Model], document: dict[str, Any], path: Path, fix: str) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        faults = [
            f"{'.'.join(str(part + 1 if isinstance(part, int) else part) for part in fault['loc']) or path.stem}: "
            + ("not a key that netdb knows" if fault["type"] == "extra_forbidden" else fault["msg"])
            for fault in error.errors()
        ]
        raise NetdbError(f"{path.name}: {'; '.join(faults)}.", fix) from None
