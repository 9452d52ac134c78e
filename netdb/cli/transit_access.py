"""netdb transit: access."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import BaseYear, Release, Scenario, numbers
from netdb.cli.output import Result, Summary

Runs = Annotated[
    list[str] | None,
    typer.Option("--run", metavar="RUN", help="Time a period's drive links by this assignment. May be repeated."),
]


@reads(groups.transit, "access")
def access(
    db: "netdb.Database",
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="Where the files and access.gpkg go [default: write none].")
    ] = None,
    year: BaseYear = None,
    scenario: Scenario = None,
    release: Release = None,
    run: Runs = None,
    zone: Annotated[int | None, typer.Option(help="Only say why this zone has or lacks each drive link.")] = None,
    station: Annotated[int | None, typer.Option(help="With --zone: only this station.")] = None,
    period: Annotated[str | None, typer.Option(help="With --zone: the period [default: the peak].")] = None,
) -> Result:
    """Make walksheds, and the walk, drive and lot links of the peak and off-peak.

    Example: netdb transit access Access --year 2040
    """
    runs = numbers(run)
    if zone is not None:
        if folder or len(runs) > 1:
            raise typer.BadParameter("--zone writes no files, and takes one --run at most.")
        return netdb.explain_access(
            db,
            zone,
            year,
            station=station,
            scenario=scenario,
            release=release,
            period=period,
            run=next(iter(runs), None),
        )
    if station is not None or period:
        raise typer.BadParameter("--station and --period go with --zone. Links are made for the peak and the off-peak.")
    made = netdb.transit_access(db, year, scenario=scenario, release=release, runs=runs, folder=folder)
    area = made.square_miles
    words = [
        f"{made.year}:{made.scenario} has {made.zones:,} zones: {made.zones_with_walks:,} walk to transit, "
        f"and {made.zones_with_drives:,} drive.",
        f"Of {area['area']:,.1f} square miles, {area['peak_long']:,.1f} are within a long walk of peak transit, "
        f"and {area['rail_long']:,.1f} of rail.",
        f"On foot: {made.sidewalks:,} sidewalks and {made.walk_links:,} walk links.",
        *(
            f"{name}: {made.park_and_ride[name]:,} park-and-ride, {made.kiss_and_ride[name]:,} kiss-and-ride and "
            f"{made.lot_links[name]:,} lot links, {f'timed by run {timing}' if timing else 'at free flow'}."
            for name, timing in made.runs.items()
        ),
    ]
    if made.tables:
        words.append(f"Rules came from the imported {', '.join(made.tables)}.")
    if folder:
        words.append(f"Wrote {len(made.files)} files and manifest.json to {folder}.")
    return Summary("\n".join(words), asdict(made))
