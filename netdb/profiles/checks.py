"""The profile's thresholds for netdb check."""

from typing import Annotated

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveInt

from netdb.profiles.section import ColumnName, Section


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("give the lowest value, and then the highest")
    return bounds


Bounds = Annotated[tuple[float, float], AfterValidator(_ordered)]
Ratio = Annotated[float, Field(ge=1)]


class Checks(Section):
    most_alike: PositiveInt = 50
    codes: dict[ColumnName, Bounds] = {}
    stub_miles: NonNegativeFloat = 0.05
    distance_slack_miles: NonNegativeFloat = 0.5
    distance_ratio: Ratio = 1.25
    winding_ratio: Ratio = 2.5
    lane_difference: PositiveInt = 2
    lane_drop: PositiveInt = 1
    junction_lane_drop: PositiveInt = 2
    corridor_degrees: Annotated[float, Field(gt=0, le=90)] = 30
    link_mph: Bounds = (1, 125)
    line_mph: Bounds = (2, 90)
    headway_minutes: Bounds = (1, 720)
