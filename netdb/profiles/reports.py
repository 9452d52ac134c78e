"""The profile's rules for netdb report."""

from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from netdb.profiles.section import Section, repeated

Code = Annotated[int, Field(ge=0, lt=2**31)]


class TollFacility(Section):
    """One direction of a toll road, from end to end."""

    name: Annotated[str, Field(min_length=1)]
    groups: Annotated[list[Code], Field(min_length=1)]


class Reports(Section):
    jurisdictions: dict[Annotated[str, Field(pattern=r"^[0-9]{1,9}$")], str] = {}
    hov_limits: list[Code] = []
    first_hot_group: Annotated[PositiveInt, Field(lt=2**31)] | None = None
    rail_modes: list[Code] = []
    toll_facilities: list[TollFacility] = []

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if twice := repeated(facility.name for facility in self.toll_facilities):
            raise ValueError(f'toll facility "{twice[0]}" is given twice')
        return self
