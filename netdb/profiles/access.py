"""The profile's keys for transit access."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from netdb.profiles.section import ClassName, PeriodName, Section, Word, repeated

Node = Annotated[int, Field(gt=0, lt=2**31)]


class Walk(Section):
    short_miles: PositiveFloat = 0.5
    long_miles: PositiveFloat = 1
    fixed_short_miles: PositiveFloat = 1 / 3
    mph: PositiveFloat = 3
    walkable: Literal["peak", "any"] = "any"
    sidewalk_ftypes: list[int] | None = None
    radius_factor: PositiveFloat = 0.75
    most_miles: PositiveFloat = 1
    retries: list[Annotated[float, Field(ge=1)]] = [1.25, 1.5]
    add: list[tuple[Node, Node]] = []
    remove: list[tuple[Node, Node]] = []

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if max(self.short_miles, self.fixed_short_miles) > self.long_miles:
            raise ValueError("short_miles and fixed_short_miles must not be above long_miles")
        return self


class Range(Section):
    """The first that fits a zone and a station counts. What it leaves out fits any."""

    miles: NonNegativeFloat
    jurs: list[int] | None = None
    mm: Word | None = None
    nct: int | None = None


class Bank(Section):
    """Jurisdictions on one side of a river, and the groups whose stations their zones may drive to."""

    group: int
    jurs: list[int]
    reaches: list[int]


class Drive(Section):
    ranges: list[Range] = [Range(miles=8)]
    kiss_miles: NonNegativeFloat = 3
    kiss: dict[Word, Literal["near", "lot", "no lot", "never"]] = {
        "C": "never",
        "B": "lot",
        "L": "no lot",
        "N": "no lot",
    }
    no_drive_nct: int = 9
    cbd: Node | None = None
    detour: Annotated[float, Field(ge=1)] = 1.3
    banks: list[Bank] = []
    slug_nct: int = 8
    slug_zones: list[Node] = []
    vehicle_class: ClassName | None = None
    least_miles: PositiveFloat = 0.1
    own_zone_miles: PositiveFloat = 0.5
    usual_mph: PositiveFloat = 25

    @model_validator(mode="after")
    def _grouped(self) -> Self:
        groups, jurs = [bank.group for bank in self.banks], [jur for bank in self.banks for jur in bank.jurs]
        for what, codes in (("group", groups), ("jurisdiction", jurs)):
            if twice := repeated(codes):
                raise ValueError(f"banks gives {what} {twice[0]} twice")
        if unknown := sorted({group for bank in self.banks for group in bank.reaches} - set(groups)):
            raise ValueError(f"banks reaches group {unknown[0]}, which it lacks")
        return self


class Lots(Section):
    walk_minutes: NonNegativeFloat = 2
    peak_walks: list[tuple[PositiveInt, NonNegativeFloat]] = [(500, 2.5), (1000, 3.5), (1500, 4), (2000, 5)]
    minutes_per_cent: NonNegativeFloat = 0.06


class Access(Section):
    peak_periods: list[PeriodName] = []
    off_peak_period: PeriodName | None = None
    metro_modes: list[PositiveInt] = [3]
    light_rail_modes: list[PositiveInt] = [5]
    commuter_modes: list[PositiveInt] = [4]
    file_prefixes: dict[Word, Word] = {"M": "met", "C": "com", "B": "bus", "L": "lrt", "N": "new"}
    walk: Walk = Walk()
    drive: Drive = Drive()
    lots: Lots = Lots()
