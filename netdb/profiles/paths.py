"""The profile's keys for transit paths."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from netdb.profiles.section import PeriodName, Section, repeated

AccessMode = Literal["walk", "pnr", "knr"]
Modes = Annotated[list[int], Field(min_length=1)]


class Submode(Section):
    """The `modes` that a path may use, or all. It must use one mode of each list in `needs`."""

    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]*$")]
    modes: Modes | None = None
    needs: Annotated[list[Modes], Field(max_length=4)] = []
    access: Annotated[list[AccessMode], Field(min_length=1)] = ["walk", "pnr", "knr"]
    slack: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.modes and (barred := sorted({mode for group in self.needs for mode in group} - set(self.modes))):
            raise ValueError(f"sub-mode {self.name} needs mode {barred[0]}, which is not among its modes")
        return self


class Paths(Section):
    periods: list[PeriodName] = []
    submodes: list[Submode] = []
    walk_weight: PositiveFloat = 1
    wait_weight: Annotated[float, Field(ge=0.01)] = 1
    drive_weight: PositiveFloat = 1
    boarding_minutes: NonNegativeFloat = 0
    headway_share: Annotated[float, Field(ge=0.01, le=1)] = 0.5
    longest_headway: PositiveFloat | None = None
    longest_walk: PositiveFloat | None = None
    longest_cost: Annotated[float, Field(gt=0, le=100_000)] = 360
    highway_factor: PositiveFloat = 1
    drive_modes: list[int] = []
    hours: dict[PeriodName, PositiveFloat] = {}
    places: dict[Annotated[str, Field(pattern=r"^[0-9]{1,3}$")], PositiveFloat] = {}

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        if twice := repeated(submode.name for submode in self.submodes):
            raise ValueError(f"sub-mode {twice[0]} is given twice")
        return self
