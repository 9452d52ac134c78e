"""The profile's rules for the highway build."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from netdb.profiles.section import ClassName, ColumnName, PeriodName, Section, Word

ZoneColumn = Annotated[ColumnName, Field(pattern=r"^[a-z][a-z0-9_]*$")]


class LandUse(Section):
    population: ZoneColumn = "totpop"
    employment: ZoneColumn = "totemp"
    area: ZoneColumn = "landarea"
    interpolated: list[ZoneColumn] = ["hh", "hhpop", "gqpop", "indemp", "retemp", "offemp", "othemp"]


class AreaTypes(Section):
    """A limit is the highest density of its row or column. The last row and column have none."""

    radius_feet: PositiveFloat = 5280
    population: list[NonNegativeFloat] = []
    employment: list[NonNegativeFloat] = []
    table: list[list[PositiveInt]] = []

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if any(low >= high for limits in (self.population, self.employment) for low, high in pairwise(limits)):
            raise ValueError("the limits of population and employment must rise")
        rows, columns = len(self.population) + 1, len(self.employment) + 1
        if self.table and [len(row) for row in self.table] != [columns] * rows:
            raise ValueError(f"table needs {rows} rows of {columns} area types, which is one more than the limits")
        return self


class Tolls(Section):
    default_group: PositiveInt = 1
    period_factors: dict[PeriodName, Literal["am_tftr", "pm_tftr", "op_tftr"]] = {}
    class_codes: dict[ClassName, Word] = {}


class Cpi(Section):
    base_year: PositiveInt | None = None
    index: dict[Annotated[str, Field(pattern=r"^[0-9]{4}$")], PositiveFloat] = {}
    inflation: NonNegativeFloat = 1
    override: NonNegativeFloat = 0

    @model_validator(mode="after")
    def _unbroken(self) -> Self:
        if self.index and self.base_year is None:
            raise ValueError("index needs a base_year")
        if self.base_year is not None:
            last = max([self.base_year, *map(int, self.index)])
            if lacking := [year for year in range(self.base_year, last + 1) if str(year) not in self.index]:
                raise ValueError(f"index lacks {lacking[0]}")
        return self


class Penalty(Section):
    minutes: PositiveFloat
    screens: list[PositiveInt] = []
    links: list[tuple[PositiveInt, PositiveInt]] = []

    @model_validator(mode="after")
    def _placed(self) -> Self:
        if not self.screens and not self.links:
            raise ValueError("needs screens or links")
        return self


class Build(Section):
    land_use: LandUse = LandUse()
    area_types: AreaTypes = AreaTypes()
    tolls: Tolls = Tolls()
    cpi: Cpi = Cpi()
    penalties: list[Penalty] = []
    assign_penalties: bool = False
