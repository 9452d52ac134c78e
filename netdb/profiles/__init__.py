"""An agency's conventions, read from TOML and checked. The database keeps the result, and SQL reads it there."""

from pathlib import Path
from typing import Any, TypedDict

from netdb.errors import NetdbError
from netdb.profiles.model import Profile
from netdb.profiles.section import PERIOD, SMALL
from netdb.readers.toml import read_toml, validated
from netdb.readers.toml_spelling import respelled, spelling

SHIPPED = {path.stem: path for path in Path(__file__).parent.glob("*.toml")}


class _Extending(TypedDict):
    extends: str


def load_profile(name: str | Path) -> dict[str, Any]:
    """A shipped profile by name, or a TOML file, with every default filled in."""
    path = SHIPPED.get(str(name), Path(name))
    if not path.exists():
        raise NetdbError(f'There is no profile "{name}".', f"Give {' or '.join(sorted(SHIPPED))}, or a TOML file.")
    return validated(Profile, _read(path), path, "docs/profiles.md lists the keys.").model_dump(mode="json")


def completed(stored: dict[str, Any]) -> dict[str, Any]:
    """A profile of an earlier release, with the keys that it lacks.

    They come from the shipped profile that has the same periods, if there is one, and else are the defaults.
    """
    periods = [period["name"] for period in stored["periods"]]
    stored = {key: section for key, section in stored.items() if section != {}}
    for name in SHIPPED:
        shipped = load_profile(name)
        if [period["name"] for period in shipped["periods"]] != periods:
            continue
        if "gtfs" not in stored:
            stored = _overlay(
                {"gtfs": shipped["gtfs"], "lines": {"pt_keywords": shipped["lines"]["pt_keywords"]}}, stored
            )
        newer = {key: shipped["assignment"][key] for key in ("two_step", "toll_setting")}
        sections = {key: shipped[key] for key in ("build", "access", "paths", "fares", "reports", "checks")}
        stored = sections | stored | {"assignment": newer | stored.get("assignment", {})}
    whole = Profile.model_validate(stored).model_dump(mode="json")
    facilities = {"assignment": {"facilities": whole["assignment"]["facilities"]}}  # their entries gain keys too
    return _overlay(_overlay(whole, stored), facilities)


def _read(path: Path) -> dict[str, Any]:
    document = read_toml(path, Profile, _Extending)
    parent = document.pop("extends", None)
    if parent is not None and str(parent).lower() not in SHIPPED:
        raise NetdbError(f'{path.name}: cannot extend "{parent}".', f"Extend {' or '.join(sorted(SHIPPED))}.")
    under = (_read(SHIPPED[parent.lower()]) if parent else {}) | {"name": path.stem}
    periods = (under | document).get("periods")
    names = [period.get("name") for period in periods if isinstance(period, dict)] if isinstance(periods, list) else []
    spellers = {SMALL: str.lower, PERIOD: lambda typed: spelling(typed, names)}
    return _overlay(under, respelled(document, Profile, spellers=spellers))


def _overlay(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key; lists and values replace."""
    return under | {
        key: _overlay(under[key], value) if isinstance(value, dict) and isinstance(under.get(key), dict) else value
        for key, value in over.items()
    }
