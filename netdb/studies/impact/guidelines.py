"""The county's figures: the packaged file, or the user's own."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from netdb.errors import NetdbError, some
from netdb.readers.table import shown
from netdb.studies.impact.entries import Amount, Entry, Factor, Percent, Positive, Text, Whole, closest, read_entries
from netdb.writers.replacing import replacing

PACKAGED = Path(__file__).with_name("montgomery-2017.toml")

Kind = Literal["residential", "office", "retail", "other"]


def _adding_up(shares: list[float]) -> list[float]:
    if shares and abs(sum(shares) - 100) > 0.5:
        raise ValueError(f"the shares add up to {sum(shares):g} percent, not 100")
    return shares


def _with_drivers(shares: list[float]) -> list[float]:
    if shares[0] < 0.1:
        raise ValueError("person trips cannot be worked out from a drivers' share of 0")
    return shares


def _rising(limits: list[float]) -> list[float]:
    if limits != sorted(set(limits)):
        raise ValueError("each figure must be greater than the one before")
    return limits


Shares = Annotated[list[Percent], AfterValidator(_adding_up)]
ModeSplit = Annotated[Shares, Field(min_length=4, max_length=4), AfterValidator(_with_drivers)]
"""Driver, passenger, transit and non-motorized."""
Rising = Annotated[list[Amount], AfterValidator(_rising)]
Levels = Annotated[Rising, Field(min_length=5, max_length=5)]


class PolicyArea(Entry):
    number: Whole
    name: Text
    aliases: list[Text] = []
    colour: Literal["red", "orange", "yellow", "green"]
    delay: Positive
    clv: Whole
    vc: Positive
    factors: dict[Kind, Factor]
    modes: dict[Kind, ModeSplit]
    taxing_district: bool = False
    listed: list[Text] = []

    @model_validator(mode="after")
    def _has_every_kind(self) -> Self:
        if lacking := [kind for kind in get_args(Kind) if kind not in self.factors or kind not in self.modes]:
            raise ValueError(f"{self.name} needs factors and modes for {some(lacking)}")
        return self


class District(Entry):
    number: Whole
    name: Text
    office: Shares = []
    residential: Shares = []


class DistrictRates(Entry):
    vehicle: Amount
    non_motorized: Amount
    transit: Amount


class TripRules(Entry):
    study: Positive
    mode: Positive
    bicycle_counts_transit: bool
    ancillary_square_feet: Amount
    ancillary_percent: Percent
    parking_district_pm: DistrictRates
    parking_district_am_percent: Percent
    station_feet: Amount
    feet_per_point: dict[Kind, Positive]
    parking_per_percent: dict[Kind, Annotated[float, Field(ge=1)]]
    ite_kinds: dict[str, Kind]


class VehicleRules(Entry):
    always_delay: list[Literal["red", "orange", "yellow", "green"]]
    screening_clv: Amount
    least_clv: Amount
    least_background_trips: Amount
    network_delay: Amount
    network_travel_time_index: Amount
    network_signal_feet: Amount
    diversion_clv: Amount
    diversion_delay: Amount


class PedestrianRules(Entry):
    feet: Amount
    delay: Amount
    feet_per_second: Positive


class BicycleRules(Entry):
    generator_feet: Amount
    feet: Amount
    stress: Whole


class TransitRules(Entry):
    feet: Amount
    metrorail_feet: Amount
    load: Positive


class CreditRules(Entry):
    dollars_per_trip: Positive
    most_trips: Whole
    feet: Amount
    headway: Amount


class FeeSchedule(Entry):
    dollars_per_trip: Amount
    usual: dict[Kind, Text] = {}
    per_dwelling: dict[Text, Amount] = {}
    per_square_foot: dict[Text, Amount] = {}


class Guidelines(Entry):
    name: Text
    lane_use: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(min_length=1)]
    ring_trips: Rising
    clv_levels: Levels
    delay_levels: Levels
    load_levels: Levels
    trips: TripRules
    vehicles: VehicleRules
    pedestrians: PedestrianRules
    bicycles: BicycleRules
    transit: TransitRules
    credits: CreditRules
    fees: dict[Text, FeeSchedule] = {}
    policy_area: Annotated[list[PolicyArea], Field(min_length=1)]
    district: list[District] = []

    def area(self, given: str | int, place: str) -> PolicyArea:
        """By its number or its name, in any case and with any marks between the words."""
        for area in self.policy_area:
            if _plain(given) in _names(area):
                return area
        names = [area.name for area in self.policy_area]
        raise NetdbError(
            f"{place}: there is no policy area {shown(given)}.",
            f"{closest(str(given), names)}The tables have {some(names, 60)}.",
        )

    def rings(self, vehicle_trips: float) -> int:
        return 1 + bisect_right(self.ring_trips, vehicle_trips)


def level(value: float, tops: Sequence[float]) -> str:
    """The level of service."""
    return "ABCDEF"[bisect_left(tops, value)]


def read_guidelines(file: str | Path | None = None) -> Guidelines:
    if file is None:
        return _packaged()
    tables, source = read_entries(Path(file), Guidelines)
    taken: set[str] = set()
    for place, area in enumerate(tables.policy_area):
        if taken & _names(area):
            problem = f"another policy area has the name or number of {area.name}."
            raise source.refusal(("policy_area", place), problem, "Give each its own.")
        taken |= _names(area)
    for place, district in enumerate(tables.district):
        if district.number != place + 1 or {len(district.office), len(district.residential)} - {
            0,
            len(tables.district),
        }:
            raise source.refusal(
                ("district", place),
                f"district {district.number} does not fit the {len(tables.district)} districts.",
                "Number them in order from 1, and give a share for each, or none.",
            )
    for name in tables.fees:
        if name not in [area.name for area in tables.policy_area]:
            raise source.refusal(("fees", name), f'no policy area is named "{name}".', "Give its name in full.")
    return tables


def write_impact_tables(file: str | Path) -> None:
    """Writes the packaged tables out, to be edited and named in a development's `tables`."""
    if Path(file).exists():
        raise NetdbError(f"{file} is there already.", "Name a new file, so that no edits are lost.")
    with replacing(Path(file)) as draft:
        draft.write_bytes(PACKAGED.read_bytes())


@cache
def _packaged() -> Guidelines:
    return read_guidelines(PACKAGED)


def _names(area: PolicyArea) -> set[str]:
    return {_plain(name) for name in (area.number, area.name, *area.aliases)}


def _plain(name: object) -> str:
    return re.sub(r"\W+", "", str(name).casefold())
