"""The development file. docs/impact-files.md describes each key."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from netdb.studies.impact.entries import (
    Amount,
    Entry,
    Factor,
    Percent,
    Positive,
    Share,
    Source,
    Text,
    Whole,
    read_entries,
)
from netdb.studies.impact.guidelines import Guidelines, Kind, ModeSplit, PolicyArea, read_guidelines

Peak = Literal["am", "pm"]
PEAKS: tuple[Peak, ...] = ("am", "pm")
Control = Literal["signal", "stop", "roundabout"]
Area = Text | Whole
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
Stress = Annotated[int, Field(ge=0, le=5)]


class Use(Entry):
    name: Text
    kind: Kind | None = None
    ite_code: Annotated[int, Field(ge=0, le=999)] | None = None
    status: Literal["proposed", "kept", "removed"] = "proposed"
    dwellings: Positive | None = None
    square_feet: Positive | None = None
    units: Positive | None = None
    am_trips: Amount | None = None
    pm_trips: Amount | None = None
    am_rate: Amount | None = None
    pm_rate: Amount | None = None
    am_in: Share | None = None
    pm_in: Share | None = None
    am_pass_by: Share = 0
    pm_pass_by: Share = 0
    internal: Share = 0
    parking_below_minimum: Share = 0
    ancillary: Literal["no parking", "parking district"] | None = None
    building_square_feet: Positive | None = None
    factor: Factor | None = None
    modes: ModeSplit | None = None
    distribute_as: Literal["residential", "office"] | None = None
    fee_type: Text | None = None

    @model_validator(mode="after")
    def _has_trips(self) -> Self:
        if self.kind is None and self.ite_code is None:
            raise ValueError(f"{self.name} needs a kind (residential, office, retail or other) or an ite_code")
        for peak in PEAKS:
            given = [name for name in (f"{peak}_trips", f"{peak}_rate") if getattr(self, name) is not None]
            if self.ancillary and given:
                raise ValueError(f"{self.name} is ancillary, so the guidelines set its trips: leave out {given[0]}")
            if not self.ancillary and len(given) != 1:
                raise ValueError(f"{self.name} needs either {peak}_trips or {peak}_rate")
            if given == [f"{peak}_rate"] and not self.units and bool(self.dwellings) == bool(self.square_feet):
                raise ValueError(f"the rate of {self.name} needs one size: dwellings, square_feet or units")
        return self

    def base_trips(self, peak: Peak) -> float:
        trips, rate = (self.am_trips, self.am_rate) if peak == "am" else (self.pm_trips, self.pm_rate)
        size = self.units or self.dwellings or (self.square_feet or 0) / 1000
        return (rate or 0) * size if trips is None else trips


class Access(Entry):
    node: Whole | None = None
    link: Annotated[list[Whole], Field(min_length=2, max_length=2)] | None = None
    at: Annotated[float, Field(gt=0, lt=1)] = 0.5
    right_only: bool = False

    @model_validator(mode="after")
    def _is_one_place(self) -> Self:
        if (self.node is None) == (self.link is None):
            raise ValueError("an access needs either a node or a link")
        if self.link is None and {"at", "right_only"} & self.model_fields_set:
            raise ValueError("at and right_only go with a link, not with a node")
        return self


class Proposal(Entry):
    """What the development under review and a background one share."""

    name: Text
    policy_area: Area | None = None
    xy: Pair | None = None
    lonlat: Pair | None = None
    access: list[Access] = []
    zone: Whole | None = None
    super_district: Whole | None = None
    rapid_transit_feet: Amount | None = None
    use: Annotated[list[Use], Field(min_length=1)]

    @model_validator(mode="after")
    def _is_in_one_place(self) -> Self:
        if self.xy and self.lonlat:
            raise ValueError("give either xy or lonlat")
        if self.lonlat and (abs(self.lonlat[0]) > 180 or abs(self.lonlat[1]) > 90):
            raise ValueError("lonlat is not a longitude and a latitude in degrees")
        return self


class Scope(Entry):
    rings: Annotated[int, Field(ge=0, le=20)] | None = None
    add: list[Whole] = []
    omit: list[Whole] = []
    minor: list[Whole] = []
    freeway_ftypes: list[Whole] | None = None
    ramp_ftypes: list[Whole] | None = None
    am_period: Text | None = None
    pm_period: Text | None = None


class Route(Entry):
    name: Text
    node: Whole | None = None
    inbound_node: Whole | None = None
    percent: Percent | None = None
    districts: dict[str, Percent] = {}


class Distribution(Entry):
    route: list[Route] = []
    districts: Text | None = None
    demand: Text | None = None
    run: Whole | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(map(bool, (self.route, self.districts, self.demand))) > 1:
            raise ValueError("give only one of route, districts and demand")
        return self


class Delays(Entry):
    """Seconds a vehicle."""

    existing: Amount | None = None
    background: Amount | None = None
    total: Amount
    mitigated: Amount | None = None


class Crosswalk(Entry):
    leg: Text
    pedestrians: Amount
    feet: Positive
    cycle: Positive
    walk: Positive
    clearance: Amount | None = None
    future_feet: Positive | None = None
    future_cycle: Positive | None = None
    future_walk: Positive | None = None

    @model_validator(mode="after")
    def _fits_its_cycle(self) -> Self:
        if self.walk > self.cycle or (self.future_walk or self.walk) > (self.future_cycle or self.cycle):
            raise ValueError(f"the walk time of crosswalk {self.leg} is longer than its cycle")
        return self


class Intersection(Entry):
    node: Whole
    name: Text | None = None
    policy_areas: list[Area] = []
    control: Control | None = None
    stopped: list[Text] = []
    urban: bool = False
    travel_time_index: Positive | None = None
    signal_feet: Amount | None = None
    site_feet: Amount | None = None
    am_delay: Delays | None = None
    pm_delay: Delays | None = None
    approach: list[dict[str, str | bool | int | float | datetime.date]] = []
    crosswalk: list[Crosswalk] = []


class Simulation(Entry):
    """Intersections that were analysed together."""

    nodes: Annotated[list[Whole], Field(min_length=1)]
    am_delay: Delays | None = None
    pm_delay: Delays | None = None


class Pedestrians(Entry):
    ada_issues: Whole | None = None
    ada_fixed: Whole = 0
    statement: list[Annotated[str, Field(min_length=1)]] = []


class Bikeway(Entry):
    name: Text
    feet: Amount
    stress: Stress
    future_stress: Stress | None = None
    equivalent: Text | None = None


class Bus(Entry):
    route: Text
    peak: Peak
    feet: Amount | None = None
    headway: Positive
    seats: Positive
    riders: Amount | Annotated[list[Amount], Field(min_length=1)]
    percent: Share
    added_buses: Amount = 0


class Facility(Entry):
    name: Text
    dollars: Amount
    feet: Amount
    headway: Positive | None = None


class Mitigation(Entry):
    am_tdm_trips: Whole = 0
    pm_tdm_trips: Whole = 0
    fee_credit: Amount = 0
    facility: list[Facility] = []


class Application(Proposal):
    policy_area: Area
    description: Annotated[str, Field(max_length=5000)] = ""
    submitted: datetime.date | None = None
    year: Whole | None = None
    scenario: Text | None = None
    tables: Text | None = None
    counts: Text | None = None
    radius_feet: Amount = 0
    metrorail_feet: Amount | None = None
    school_or_bikeshare_feet: Amount | None = None
    joins_taxing_district: bool = False
    reaches_listed: bool | None = None
    mandatory_referral: bool = False
    scope: Scope = Scope()
    distribution: Distribution = Distribution()
    background: list[Proposal] = []
    intersection: list[Intersection] = []
    simulation: list[Simulation] = []
    pedestrians: Pedestrians = Pedestrians()
    bikeway: list[Bikeway] = []
    bus: list[Bus] = []
    mitigation: Mitigation = Mitigation()


@dataclass(frozen=True)
class Development:
    """The file's entries, with the tables that they are judged by."""

    given: Application
    source: Source
    tables: Guidelines
    area: PolicyArea

    def facts(self, node: int) -> Intersection:
        return next((entry for entry in self.given.intersection if entry.node == node), Intersection(node=node))

    def area_at(self, node: int) -> PolicyArea:
        """On a boundary, the area that allows more congestion."""
        areas = [self.tables.area(name, self.source.path.name) for name in self.facts(node).policy_areas]
        return max(areas, key=lambda area: area.delay, default=self.area)


def read_development(file: str | Path) -> Development:
    given, source = read_entries(Path(file), Application)
    tables = read_guidelines(given.tables and source.named_file(("tables",), given.tables))
    area = tables.area(given.policy_area, source.place("policy_area"))
    for place, entry in enumerate(given.intersection):
        if entry.node in [earlier.node for earlier in given.intersection[:place]]:
            raise source.refusal(("intersection", place), f"node {entry.node} is given twice.", "Join the two.")
        for name in entry.policy_areas:
            tables.area(name, source.place("intersection", place, "policy_areas"))
    if given.joins_taxing_district and not area.taxing_district:
        raise source.refusal(("joins_taxing_district",), f"{area.name} has no taxing district.", "Leave the key out.")
    if given.reaches_listed is not None and not area.listed:
        raise source.refusal(("reaches_listed",), f"{area.name} has no list of intersections.", "Leave the key out.")
    return Development(given, source, tables, area)
