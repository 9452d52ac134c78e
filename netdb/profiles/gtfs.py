"""The keys of a profile's [gtfs] section."""

from itertools import combinations
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from netdb.profiles.section import ColumnName, PeriodName, Section

Clock = Annotated[str, Field(pattern=r"^([01]?[0-9]|2[0-3]):[0-5][0-9]$|^24:00$")]
Day = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$")]
Share = Annotated[float, Field(ge=0, le=1)]
LinkValues = dict[ColumnName, list[int | str]]


class Window(Section):
    period: PeriodName
    counts: tuple[Clock, Clock]
    runs: tuple[Clock, Clock] | None = None

    @property
    def minutes(self) -> set[int]:
        """The minutes of the day in which a departure counts."""
        start, end = (60 * int(clock[:-3]) + int(clock[-2:]) for clock in self.counts)
        return {(start + minute) % 1440 for minute in range((end - start) % 1440 or 1440)}


class Operator(Section):
    """A row of the table of modes. What it leaves out fits any route."""

    feed: str | None = None
    agency: str | None = None
    routes: list[str] = []
    route_types: list[int] = []
    mode: Annotated[int, Field(ge=1, le=999)]
    operator: PositiveInt | None = None
    prefix: Annotated[str, Field(pattern=r"^[A-Za-z0-9_]{0,6}$")] | None = None


class Gtfs(Section):
    windows: list[Window] = []
    holidays: list[tuple[Day, Day]] = [
        ("01-01", "01-03"),
        ("06-19", "06-19"),
        ("07-03", "07-05"),
        ("11-11", "11-11"),
        ("11-20", "11-28"),
        ("12-20", "12-31"),
    ]
    longest_headway: PositiveFloat = 60
    decimals: Annotated[int, Field(ge=0, le=3)] = 2
    early_period: PeriodName | None = None
    express_modes: list[int] = []
    minor_share: Share = 0.25
    name_length: Annotated[int, Field(ge=10)] = 12
    owner: str | None = "{operator}"
    operators: list[Operator] = []
    near_feet: PositiveFloat = 1320
    edge_feet: PositiveFloat = 10560
    overhang_feet: PositiveFloat = 1320
    station_feet: PositiveFloat = 1320
    least_score: Share = 0.6
    closed_links: LinkValues = {"drive_access": [0, "false"], "rail_only": [1, "true"]}
    bus_links: LinkValues = {"bus_only": [1, "true"]}
    rail_links: LinkValues = {"rail_only": [1, "true"]}
    nonstop_links: LinkValues = {"roadway": ["motorway"], "facility_type": ["freeway", "motorway"]}
    station_aliases: dict[str, str] = {}
    timezone: str = "Etc/UTC"
    mph: PositiveFloat = 12

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for first, second in combinations(self.windows, 2):
            if first.period == second.period or first.minutes & second.minutes:
                raise ValueError(f"the windows of {first.period} and {second.period} overlap, or are of one period")
        try:
            (self.owner or "").format(operator="", origin="", destination="", year="", project="")
        except (LookupError, ValueError, AttributeError):
            raise ValueError("owner may have {operator}, {origin}, {destination}, {year} and {project}") from None
        return self
