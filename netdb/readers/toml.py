"""TOML files, checked against a model."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from netdb.errors import NetdbError
from netdb.readers.text import read_text

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path)[0])
    except tomllib.TOMLDecodeError as error:
        raise NetdbError(f"{path.name} is not valid TOML: {error}.", "Correct it and try again.") from None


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
