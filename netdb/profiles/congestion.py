"""The profile's peaks and thresholds for netdb congestion. The defaults are those of COG/TPB's report of 2014."""

from typing import Annotated

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt

from netdb.profiles.section import Section


def _ordered(hours: tuple[int, int]) -> tuple[int, int]:
    if not 0 <= hours[0] < hours[1] <= 24:
        raise ValueError("give the hour at which it starts and a later one at which it ends, from 0 to 24")
    return hours


Peak = Annotated[tuple[int, int], AfterValidator(_ordered)]
Hour = Annotated[int, Field(ge=0, le=23)]


class Congestion(Section):
    am_peak: Peak = (6, 10)
    pm_peak: Peak = (15, 19)
    map_hours: list[Hour] = [8, 17]
    slow_share: Annotated[float, Field(gt=0, le=1)] = 0.6
    confirm_minutes: PositiveInt = 5
    clear_minutes: PositiveInt = 10
    least_queue_miles: NonNegativeFloat = 0.3
    match_feet: PositiveFloat = 600
