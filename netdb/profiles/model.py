"""The keys of a profile, with their types and defaults."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from netdb.profiles.access import Access
from netdb.profiles.build import Build
from netdb.profiles.checks import Checks
from netdb.profiles.congestion import Congestion
from netdb.profiles.fares import Fares
from netdb.profiles.gtfs import Gtfs
from netdb.profiles.paths import Paths
from netdb.profiles.reports import Reports
from netdb.profiles.section import PERIOD, ClassName, ColumnName, PeriodName, Section, Values, Word, repeated


class Period(Section):
    name: Word
    aliases: list[Word] = []
    lanes: ColumnName | None = None
    limit: ColumnName | None = None
    peak_hour_share: PositiveFloat = 1.0


class Span(Section):
    first: PositiveInt
    last: Annotated[int, Field(lt=2**31)]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.first > self.last:
            raise ValueError("first is above last")
        return self


class NodeRange(Span):
    type: str
    jur: int | None = None
    overflow: bool = False


class SupportFile(Span):
    name: Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
    statement: Literal["XY", "LINK", "SUPPORT", "SUPPLINK"]
    mm: str | None = None


class Zones(Section):
    last: PositiveInt | None = None
    last_internal: PositiveInt | None = None
    first_thru_node: PositiveInt | None = None
    external_area_type: PositiveInt = 1


class Links(Section):
    shared: list[ColumnName] = ["distance"]
    point: list[ColumnName] = ["toll", "screen"]
    stamp: bool = False
    edge_id_factor: PositiveInt | None = None
    link_id_factor: PositiveInt | None = None
    distance_decimals: Annotated[int, Field(ge=0, le=9)] = 4
    feet_per_distance_unit: PositiveFloat = 5280
    snap_feet: NonNegativeFloat = 50
    street: ColumnName | None = None
    defaults: Values = {}
    connector_defaults: Values = {}
    like: dict[ColumnName, ColumnName] = {}
    mirror: dict[ColumnName, ColumnName] = {}
    closed_limits: list[int] = []
    no_project: list[str] = ["NA", "N/A", "0"]


class Lines(Section):
    file_per_period: list[PeriodName] = []
    modes: list[int] = []
    pt_keywords: list[Word] = []
    support_files: list[SupportFile] = []
    mode_names: dict[Annotated[str, Field(pattern=r"^[0-9]{1,3}$")], str] = {}


class StationKind(Section):
    mm: Word
    name: Annotated[str, Field(pattern=r"^[a-z][a-z-]*$")]
    mode: PositiveInt | None = None
    nct: int = 2
    node: str | None = None
    lot: str | None = None
    centroid: str | None = None


class LinkType(Section):
    code: int | None = None
    name: str
    kind: Literal["road", "track", "access"]
    one_end: list[str] = []
    other_end: list[str] = []
    format: Literal["C", "T", "P"] = "C"
    tmode: int | None = None
    pmode: int | None = None
    pftype: int | None = None


class Stations(Section):
    kinds: list[StationKind] = []
    node_codes: dict[str, int] = {}
    link_types: list[LinkType] = []
    walk_mph: PositiveFloat = 3
    centroid_connector: Values = {}
    pt_link: Values = {}
    fare_nodes: Span | None = None


class Fixed(Section):
    nad27: str | None = None


class Curve(Section):
    """Time over free-flow time at V/C of 0, step, twice step and so on."""

    name: Word
    step: PositiveFloat
    factors: Annotated[list[PositiveFloat], Field(min_length=2)]

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(low > high for low, high in pairwise(self.factors)):
            raise ValueError("factors must not fall")
        return self


class Facility(Section):
    ftype: int
    name: str = ""
    lane_capacity: Annotated[list[PositiveFloat], Field(min_length=1)]
    mph: Annotated[list[PositiveFloat], Field(min_length=1)]
    conical: Annotated[float, Field(gt=1)] | None = None
    bpr_b: NonNegativeFloat = 0
    bpr_power: NonNegativeFloat = 4
    curve: Word | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if len(self.lane_capacity) != len(self.mph):
            raise ValueError("lane_capacity and mph need one value each for every area type")
        if self.conical and self.bpr_b:
            raise ValueError("give conical or bpr_b, not both")
        if self.curve and (self.conical or self.bpr_b):
            raise ValueError("with a curve, give neither conical nor bpr_b")
        return self


class Connector(Section):
    ftype: int
    lanes: PositiveInt


class VehicleClass(Section):
    name: Annotated[ClassName, Field(pattern=r"^[a-z][a-z0-9_]*$")]
    barred_limits: list[int] = []
    minutes_per_dollar: NonNegativeFloat | dict[Annotated[str, PERIOD], NonNegativeFloat] = 0.0
    pce: PositiveFloat = 1


class TwoStep(Section):
    periods: list[PeriodName] = []
    last: list[ClassName] = []


class TollSetting(Section):
    """Rates are cents a mile. A step is an excess of V/C, and the rise that it calls for."""

    target: PositiveFloat = 0.95
    first_group: PositiveInt = 1
    start: dict[PeriodName, NonNegativeFloat] = {}
    steps: Annotated[list[tuple[NonNegativeFloat, PositiveFloat]], Field(min_length=1)] = [(0, 10)]
    cap: PositiveFloat = 1000
    rounds: PositiveInt = 100


class Assignment(Section):
    method: Literal["tables", "columns"] = "columns"
    connector: Connector | None = None
    facilities: list[Facility] = []
    curves: list[Curve] = []
    classes: Annotated[list[VehicleClass], Field(min_length=1)] = [VehicleClass(name="car")]
    bpr_b: NonNegativeFloat = 0.15
    bpr_power: NonNegativeFloat = 4
    distance_weight: NonNegativeFloat = 0
    two_step: TwoStep = TwoStep()
    toll_setting: TollSetting = TollSetting()
    volume_groups: list[PositiveFloat] = [5000, 10000, 15000, 20000, 30000, 50000]


class Profile(Section):
    name: str
    periods: Annotated[list[Period], Field(min_length=1)]
    node_ranges: list[NodeRange] = []
    zones: Zones = Zones()
    links: Links = Links()
    lines: Lines = Lines()
    stations: Stations = Stations()
    gtfs: Gtfs = Gtfs()
    fixed: Fixed = Fixed()
    assignment: Assignment = Assignment()
    build: Build = Build()
    access: Access = Access()
    paths: Paths = Paths()
    fares: Fares = Fares()
    checks: Checks = Checks()
    congestion: Congestion = Congestion()
    reports: Reports = Reports()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        periods, assignment = [period.name for period in self.periods], self.assignment
        spellings = [name.upper() for period in self.periods for name in (period.name, *period.aliases)]
        for what, names in (
            ("period", spellings),
            ("class", [vehicles.name for vehicles in assignment.classes]),
            ("facility type", [str(facility.ftype) for facility in assignment.facilities]),
            ("curve", [curve.name for curve in assignment.curves]),
        ):
            if twice := repeated(names):
                raise ValueError(f"{what} {twice[0]} is given twice")
        if unknown := sorted(set(self.lines.file_per_period) - set(periods)):
            raise ValueError(f"lines.file_per_period names {unknown[0]}, which is no period")
        for facility in assignment.facilities:
            if facility.curve and facility.curve not in (curve.name for curve in assignment.curves):
                raise ValueError(f"facility type {facility.ftype} names curve {facility.curve}, which curves lacks")
        for vehicles in assignment.classes:
            if isinstance(vehicles.minutes_per_dollar, dict) and set(vehicles.minutes_per_dollar) != set(periods):
                raise ValueError(f"minutes_per_dollar of {vehicles.name} needs the periods {', '.join(periods)}")
            if vehicles.name in ("a", "b", "volume", "minutes"):
                raise ValueError(f'a class cannot be named "{vehicles.name}", which is a column of the results')
        if assignment.method == "tables" and not (
            assignment.facilities and self.zones.last and all(period.lanes for period in self.periods)
        ):
            raise ValueError('assignment.method "tables" needs facilities, zones.last and each period\'s lanes')
        return self
