"""netdb transit fares, and the import of fare files."""

from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import Period, Release, Scenario, Year
from netdb.cli.output import Result, Summary


@reads(groups.transit, "fares")
def fares(
    db: "netdb.Database",
    miles: Annotated[float | None, typer.Option(help="Give the rail fare for so many composite miles.")] = None,
    period: Period = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
) -> Result:
    """Work out rail fares.

    Example: netdb transit fares --miles 7.3 --period AM --year 2025
    """
    scenario = netdb.in_release(scenario, release)
    if miles is not None:
        cents = netdb.rail_fare(db, miles, period, year, scenario)
        return Summary(f"{cents} cents", {"cents": cents})
    return netdb.station_fares(db, period, year, scenario)
