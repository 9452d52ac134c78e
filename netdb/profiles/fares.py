"""The profile's keys for transit fares."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from netdb.profiles.section import PeriodName, Section


class Tiers(Section):
    """Cents and composite miles. The third tier has no end."""

    increments: Annotated[list[NonNegativeFloat], Field(min_length=3, max_length=3)]
    rates: Annotated[list[NonNegativeFloat], Field(min_length=3, max_length=3)]
    miles: Annotated[list[NonNegativeFloat], Field(min_length=2, max_length=2)]
    cap: NonNegativeFloat


class Tariff(Section):
    peak: Tiers
    off_peak: Tiers
    rail_bus: Annotated[list[NonNegativeFloat], Field(min_length=4, max_length=4)] = [0, 0, 0, 0]


class Fares(Section):
    rail_modes: list[PositiveInt] = []
    peak_periods: list[PeriodName] = []
    round_to: PositiveFloat = 5
    rail_mph: PositiveFloat = 30
    tariff: Tariff | None = None
