"""A format is a folder, in exporters/ or elsewhere, whose format.toml says which view gives which file."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from netdb.bundle import EXPORTERS
from netdb.errors import NetdbError, some

NAME = "format.toml"


@dataclass(frozen=True)
class Layer:
    """One table of a GeoPackage."""

    name: str
    view: str
    fields: str | None = None
    geometry: Literal["Point", "LineString", "Polygon", "MultiPolygon"] | None = None
    optional: bool = False
    where: str | None = None
    packed: str | None = None


@dataclass(frozen=True)
class Part:
    """One [[files]] entry: a file, or the several that one view gives. exporters/README.md describes the keys."""

    view: str = ""
    name: str | None = None
    names: str | None = None
    fields: str | None = None
    warnings: str | None = None
    encoding: str = "utf-8"
    optional: bool = False
    geometry: Literal["Point", "LineString", "Polygon", "MultiPolygon"] | None = None
    layers: list[Layer] = field(default_factory=list)
    faults: str | None = None
    where: str | None = None
    packed: str | None = None
    verbatim: bool = False


@dataclass(frozen=True)
class Option:
    """What a user may choose. Views read it with export.option."""

    default: str | None = None
    choices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Format:
    files: list[Part]
    options: dict[str, Option] = field(default_factory=dict)
    archive: str | None = None


def find_format(wish: str | Path) -> Path:
    """The folder of one of netdb's formats, or else the folder that is named."""
    formats = {path.parent.name: path.parent for path in sorted(EXPORTERS.glob(f"*/{NAME}"))}
    if isinstance(wish, str) and wish.lower() in formats:
        return formats[wish.lower()]
    if Path(wish, NAME).is_file():
        return Path(wish).resolve()
    raise NetdbError(
        f'There is no format "{wish}".', f"The formats are {', '.join(formats)}, and any folder that has a {NAME}."
    )


def is_bundled(folder: Path) -> bool:
    return folder.parent == EXPORTERS


def read_format(folder: Path) -> Format:
    if not is_bundled(folder):
        return _checked(folder / NAME)
    declared = tomllib.loads((folder / NAME).read_text(encoding="utf-8"))
    return Format(
        [Part(**part | {"layers": [Layer(**layer) for layer in part.get("layers", ())]}) for part in declared["files"]],
        {name: Option(**option) for name, option in declared.get("options", {}).items()},
        declared.get("archive"),
    )


def choose_options(name: str, declared: Mapping[str, Option], given: Mapping[str, object]) -> dict[str, str]:
    """The given options over the defaults."""
    chosen = {key: option.default for key, option in declared.items() if option.default is not None}
    for key, value in ((key.lower(), str(value)) for key, value in given.items()):
        if key not in declared:
            fix = f"Its options are {some(list(declared))}." if declared else "It has none."
            raise NetdbError(f'Format "{name}" has no option "{key}".', fix)
        choices = {choice.lower(): choice for choice in declared[key].choices}
        if choices and value.lower() not in choices:
            raise NetdbError(f'Format "{name}" has no {key} "{value}".', f"Choose from {some(list(choices.values()))}.")
        chosen[key] = choices.get(value.lower(), value)
    return dict(sorted(chosen.items()))


def _checked(path: Path) -> Format:
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    from netdb.readers.toml import read_toml

    fix = "See exporters/README.md for the keys."
    declared = read_toml(path, Format)
    try:
        (result,) = TypeAdapter(tuple[Format], config=ConfigDict(extra="forbid")).validate_python((declared,))
    except ValidationError as error:
        faults = [
            " ".join(str(key + 1) if isinstance(key, int) else key for key in fault["loc"][1:])
            + f": {'there is no such key' if fault['type'] == 'unexpected_keyword_argument' else fault['msg'].lower()}"
            for fault in error.errors()
        ]
        raise NetdbError(f"{path}: {some(faults)}.", fix) from None
    for number, part in enumerate(result.files, 1):
        suffix = Path(part.name or "").suffix.lower()
        for broken, rule in (
            (bool(part.name) == bool(part.names), "needs either name or names"),
            (bool(part.view) == bool(part.layers), "needs either view or layers"),
            (bool(part.layers) != (suffix == ".gpkg"), "needs both layers and a name that ends in .gpkg, or neither"),
            (bool(part.geometry) != (suffix == ".shp"), "needs both geometry and a name that ends in .shp, or neither"),
        ):
            if broken:
                raise NetdbError(f"{path}: files {number} {rule}.", fix)
    if result.archive is not None and not re.fullmatch(r"\w[\w.-]*\.zip", result.archive):
        raise NetdbError(f'{path}: "{result.archive}" cannot name the archive.', "Give a name such as all.zip.")
    if bad := [name for name in result.options if not (name.isidentifier() and name.isascii() and name.islower())]:
        raise NetdbError(f'{path}: "{bad[0]}" cannot name an option.', "Use lower-case letters, digits and _.")
    return result
