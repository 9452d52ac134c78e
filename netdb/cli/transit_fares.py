"""netdb transit fares, and the import of fare files."""

import math
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads, writes
from netdb.cli.options import Encoding, Period, Release, Scenario, Year
from netdb.cli.output import Result, Summary


@reads(groups.transit, "fares")
def fares(
    db: "netdb.Database",
    miles: Annotated[float | None, typer.Option(help="Give the rail fare for so many composite miles.")] = None,
    board: Annotated[str | None, typer.Option("--from", help="Only from this station, by node or name.")] = None,
    alight: Annotated[str | None, typer.Option("--to", help="Only to this station, by node or name.")] = None,
    skims: Annotated[Path | None, typer.Option(help="Write zone-to-zone fares for this folder's skims.")] = None,
    out: Annotated[Path | None, typer.Option(help="The folder for those fares [default: that of the skims].")] = None,
    no_path: Annotated[float | None, typer.Option(help="The fare of a pair with no path [default: inf].")] = None,
    threads: Annotated[int | None, typer.Option(min=1, help="Threads to use [default: all cores].")] = None,
    files: Annotated[bool, typer.Option("--files", help="List the imported fare files that the year uses.")] = False,
    period: Period = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
) -> Result:
    """Work out fares: between rail stations, for a distance with --miles, or between zones with --skims.

    Example: netdb transit fares --miles 7.3 --period AM --year 2025
    """
    asked = {"--miles": miles, "--from or --to": board or alight, "--skims": skims, "--files": files or None}
    if len(given := [option for option, value in asked.items() if value is not None]) > 1:
        raise typer.BadParameter(f"{given[0]} does not go with {given[1]}.")
    if skims is None and (out, no_path, threads) != (None, None, None):
        raise typer.BadParameter("--out, --no-path and --threads need --skims, the folder of netdb transit skim.")
    if period is not None and (skims is not None or files):
        raise typer.BadParameter(f"--period does not go with {given[0]}, which covers every period.")
    scenario = netdb.in_release(scenario, release)
    if miles is not None:
        cents = netdb.rail_fare(db, miles, period, year, scenario)
        return Summary(f"{cents} cents", {"cents": cents})
    if skims is not None:
        mark = math.inf if no_path is None else no_path
        return netdb.zone_fares(db, skims, out or skims, year, scenario, no_path=mark, threads=threads)
    if files:
        return netdb.list_fare_files(db, year, scenario)
    return netdb.station_fares(db, period, year, scenario, board=board, alight=alight)


@writes(groups.imports, "fares")
def import_fares(
    db: "netdb.Database",
    files: Annotated[list[Path], typer.Argument(help="Files such as tariff.txt, tazfrzn.asc and BUSFARAM.ASC.")],
    year: Annotated[int, typer.Option("--year", help="The year from which they apply.")],
    kind: Annotated[
        str | None,
        typer.Option(help="tariff, zones, bus, discounts, turns, districts, systems or matrix [default: by name]."),
    ] = None,
    period: Annotated[str | None, typer.Option("--period", help="A period whose fares a bus fare matrix has.")] = None,
    encoding: Encoding = None,
) -> Result:
    """Import a rail tariff, fare zones, bus fares, PT's fare systems and the other fare files.

    Example: netdb import fares tariff.txt tazfrzn.asc BUSFARAM.ASC BUSFAROP.ASC --year 2025
    """
    return netdb.import_fares(db, files, year, kind=kind, period=period, encoding=encoding)
