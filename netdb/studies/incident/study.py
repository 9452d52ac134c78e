"""What a user asks for, from a TOML file and from options."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, ValidationError

from netdb.arguments import link_ends, plain
from netdb.errors import NetdbError
from netdb.readers.table import shown
from netdb.readers.text import read_text
from netdb.readers.toml import read_toml
from netdb.readers.toml_lines import key_lines

MOST_SLICES = 288
Key = tuple[str | int, ...]


def _listed(value: object) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _link(value: object) -> object:
    if isinstance(value, str) and value.strip().isdecimal():
        return int(value)
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    try:
        return link_ends("-".join(map(str, value)) if isinstance(value, list | tuple) else str(value))
    except NetdbError as error:
        raise ValueError(error.fix) from None


def _percent(value: float) -> float:
    if not (value == 0 or 1 <= value <= 100):
        raise ValueError("Give a percentage up to 100, such as 40 (not 0.4).")
    return value


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError("Give the share of the capacity that is left, from 0 to 1, such as 0.25.")
    return value


LinkName = Annotated[tuple[int, int] | int, BeforeValidator(_link)]
"""A and B, or the link's number: its row of NW.DAT, or its netdb_id."""
Percent = Annotated[float, AfterValidator(_percent)]
Share = Annotated[float, AfterValidator(_share)]
Minutes = Annotated[float, Field(ge=0, le=14400)]
ONE_OR_MORE = BeforeValidator(_listed)


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Incident(_Part):
    """One share of `capacity` lasts from `start` for `duration`. Several are one for each slice."""

    link: LinkName | None = None
    capacity: Annotated[tuple[Share, ...], ONE_OR_MORE, Field(min_length=1)] = (0.25,)
    start: Minutes = 10
    duration: Minutes = 40
    gaping: Share | None = None
    opposite: LinkName | None = None
    lanes: Annotated[float, Field(gt=0, le=50)] | None = None


class Sweeps(_Part):
    """An empty list stands for the usual values."""

    severity: Annotated[tuple[Percent, ...], ONE_OR_MORE] | None = None
    duration: Annotated[tuple[Minutes, ...], ONE_OR_MORE] | None = None
    information: Annotated[tuple[Percent, ...], ONE_OR_MORE] | None = None
    place: Annotated[tuple[LinkName, ...], ONE_OR_MORE] | None = None


class IncidentStudy(_Part):
    """The inputs of an incident study. `incident_study` makes one; docs/incidents.md lists the keys."""

    demand: Path | None = None
    year: int | None = None
    scenario: str | None = None
    period: Annotated[str, BeforeValidator(str)] | None = None
    curves: Literal["profile", "report"] | None = None
    hour_share: Annotated[float, Field(gt=0, le=100)] | None = None
    toll_weight: Annotated[float, Field(ge=0)] | None = None
    distance_weight: Annotated[float, Field(ge=0)] | None = None

    slices: Annotated[int, Field(ge=1, le=MOST_SLICES)] | None = None
    minutes: Annotated[float, Field(ge=0.1, le=1440)] | None = None
    intensity: Annotated[tuple[Annotated[float, Field(ge=0, lt=10)], ...], ONE_OR_MORE, Field(min_length=1)] = (1,)
    uninformed: Annotated[tuple[Percent, ...], ONE_OR_MORE, Field(min_length=1)] = (40,)
    adjustment: Annotated[float, Field(ge=0.1, lt=10)] = 1
    connectors: bool = False
    gap: Annotated[float, Field(ge=0, lt=1)] | None = None
    max_iterations: Annotated[int, Field(ge=1)] = 200

    incident: Annotated[tuple[Incident, ...], ONE_OR_MORE] = ()
    sweep: Sweeps = Sweeps()
    rank: Annotated[int, Field(ge=1)] | None = None
    counts: Path | None = None
    counts_year: int | None = None

    _places: dict[Key, str] = PrivateAttr(default_factory=dict)
    _file: Path | None = PrivateAttr(None)

    @property
    def file(self) -> Path | None:
        """The TOML file that the study was read from, if any."""
        return self._file

    def place(self, *key: str | int) -> str:
        """Where a value was given, for a message: "crash.toml:7" or "--link"."""
        return _place(self._places, key)

    def over(self, defaults: dict[str, Any], places: dict[Key, str]) -> "IncidentStudy":
        """With these values wherever it has none of its own."""
        taken = {name: value for name, value in defaults.items() if name not in self.model_fields_set}
        study = self.model_copy(update=taken)
        study._places = self._places | {key: place for key, place in places.items() if key[0] in taken}
        return study


def incident_study(file: str | Path | None = None, **options: Any) -> IncidentStudy:
    """Reads a study's TOML file, if there is one, and sets `options` over it. An option of None is left out.

    The options are the file's keys. Those of an incident (link, capacity, ...) go to the first.
    """
    path = None if file is None else Path(file)
    document, places = ({}, {}) if path is None else _read(path)
    for name, value in plain(options).items():
        if value is None:
            continue
        option = f"--{name.replace('_', '-')}"
        if name in Incident.model_fields:
            first, *others = _listed(document.get("incident") or {})
            document["incident"] = [first | {name: value} if isinstance(first, dict) else first, *others]
            places["incident", 0, name] = option
        elif name == "sweep" and isinstance(value, dict) and isinstance(document.get(name, {}), dict):
            document[name] = document.get(name, {}) | value
            places |= {(name, kind): f"--sweep {kind}" for kind in value}
        else:
            document[name] = value
            places = {key: place for key, place in places.items() if key[:1] != (name,)} | {(name,): option}
    try:
        study = IncidentStudy.model_validate(document)
    except ValidationError as error:
        raise _refusal(error, places) from None
    study._places, study._file = places, path
    return study


def _read(path: Path) -> tuple[dict[str, Any], dict[Key, str]]:
    document = read_toml(path, IncidentStudy)
    for name in ("demand", "counts"):
        if isinstance(document.get(name), str):
            document[name] = path.parent / document[name]
    places: dict[Key, str] = {(): path.name}
    lone = isinstance(document.get("incident"), dict)  # [incident] stands for a list of one
    for key, line in key_lines(read_text(path)[0]).items():
        places[("incident", 0, *key[1:]) if lone and key[0] == "incident" else key] = f"{path.name}:{line}"
    return document, places


def _place(places: dict[Key, str], key: Sequence[str | int]) -> str:
    known = (places.get(tuple(key[:length])) for length in range(len(key), -1, -1))
    return next(filter(None, known), "The study")


def _refusal(error: ValidationError, places: dict[Key, str]) -> NetdbError:
    fault = error.errors()[0]
    key = fault["loc"]
    place, name = _place(places, key), next(part for part in reversed(key) if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        owner: type[_Part] = Incident if key[0] == "incident" else Sweeps if key[0] == "sweep" else IncidentStudy
        above = owner is not IncidentStudy and name in IncidentStudy.model_fields
        return NetdbError(
            f"{place}: {shown(name)} is not known here.",
            "Move it above the first [heading]." if above else f"Give one of {', '.join(owner.model_fields)}.",
        )
    fix = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should").removesuffix(".")
    fix = fix.partition(", unable to")[0]
    return NetdbError(f"{place}: {name} cannot be {shown(fault['input'])}.", f"{fix}.")
