"""netdb transit skim, path, assign and paradox, and the stored transit runs."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import note_dry_run, reads, writes
from netdb.cli.options import DryRun, Message, Release, Scenario, Threads, Year
from netdb.cli.output import Result, Summary, table

Periods = Annotated[
    list[str] | None, typer.Option("--period", help="Only this period. May be repeated [default: the profile's].")
]
Submodes = Annotated[
    list[str] | None,
    typer.Option("--submode", help='Only this sub-mode, or "any". May be repeated [default: the profile\'s].'),
]
AccessModes = Annotated[list[str] | None, typer.Option("--access", help="Only walk, pnr or knr. May be repeated.")]
OnePeriod = Annotated[str | None, typer.Option("--period", help="The period [default: the first that has lines].")]
Runs = Annotated[
    list[int] | None,
    typer.Option("--run", metavar="RUN", help="A highway run to take road times from, one for each period."),
]
Times = Annotated[
    str | None,
    typer.Option(metavar="lines|highway", help="Where times on roads come from [default: highway with --run]."),
]


@reads(groups.transit, "skim")
def skim(
    db: "netdb.Database",
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the OMX files.")],
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    period: Periods = None,
    submode: Submodes = None,
    access: AccessModes = None,
    run: Runs = None,
    times: Times = None,
    threads: Threads = None,
) -> Result:
    """Write the skims of each period, sub-mode and access mode.

    Example: netdb transit skim skims --year 2040
    """

    def progress(done: "netdb.TransitSkim") -> None:
        print(f"Skimmed {done.period} {done.submode} {done.access}", file=sys.stderr, flush=True)

    written = netdb.skim_transit(
        db,
        folder,
        year,
        scenario=netdb.in_release(scenario, release),
        periods=period,
        submodes=submode,
        access=access,
        runs=run,
        times=times,
        threads=threads,
        progress=progress,
    )
    return [asdict(done) for done in written]


@reads(groups.transit, "path")
def path(
    db: "netdb.Database",
    origin: Annotated[str, typer.Argument(metavar="FROM", help="A zone, a node, or a station's name.")],
    destination: Annotated[str, typer.Argument(metavar="TO", help="Likewise.")],
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    period: OnePeriod = None,
    submode: Annotated[str, typer.Option(help="One of the profile's sub-modes.")] = "any",
    access: Annotated[str, typer.Option(help="walk, pnr or knr.")] = "walk",
    run: Runs = None,
    times: Times = None,
) -> Result:
    """Explain one trip: its times, and each walk, drive and ride.

    Example: netdb transit path "Shady Grove" "Metro Center" --year 2040
    """
    trip = netdb.transit_path(
        db,
        origin,
        destination,
        year,
        scenario=netdb.in_release(scenario, release),
        period=period,
        submode=submode,
        access=access,
        runs=run,
        times=times,
    )
    values = asdict(trip)
    cells, legs, names = (values.pop(name) for name in ("values", "legs", "names"))
    title = f"{origin} to {destination}, {trip.period}, {trip.submode}, {trip.access}"
    if not trip.found:
        return Summary(f"{title}: no path. {trip.reason}", values | cells | {"legs": legs}, [])
    parts = ("in_vehicle", "first_wait", "transfer_wait", "walk", "drive")
    shown = [
        leg
        | {end: f"{leg[end]} {names.get(leg[end], '')}".strip() for end in ("start", "end")}
        | {"share": f"{leg['share']:.0%}", "wait": leg["wait"] or None}
        for leg in legs
    ]
    transfers = "1 transfer" if cells["transfers"] == 1 else f"{cells['transfers']:g} transfers"
    words = (
        f"{title}: {cells['minutes']:g} minutes, {transfers}, weighted cost {cells['cost']:g}.\n"
        f"Minutes: {', '.join(f'''{name.replace('_', ' ')} {cells[name]:g}''' for name in parts if cells[name])}.\n\n"
    )
    return Summary(words + table(shown), values | cells | {"legs": legs}, legs)


@reads(groups.transit, "assign")
def assign(
    db: "netdb.Database",
    demand: Annotated[Path, typer.Option(help="The trips: OMX, TNTP or CSV.")],
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    period: OnePeriod = None,
    submode: Annotated[str | None, typer.Option(help="The sub-mode of a table that names none [default: any].")] = None,
    access: Annotated[str | None, typer.Option(help="Its access mode: walk, pnr or knr [default: walk].")] = None,
    run: Runs = None,
    times: Times = None,
    threads: Threads = None,
    loads: Annotated[Path | None, typer.Option(help="Write each line's stops and segments to this CSV file.")] = None,
    dry_run: DryRun = False,
    message: Message = None,
) -> Result:
    """Assign riders to a year's lines, and store the run.

    Example: netdb transit assign --year 2040 --demand riders.omx --period AM --loads am.csv
    """
    done = netdb.assign_transit(
        db,
        demand,
        year,
        scenario=netdb.in_release(scenario, release),
        period=period,
        submode=submode,
        access=access,
        runs=run,
        times=times,
        threads=threads,
        loads=loads,
        message=message,
        dry_run=dry_run,
    )
    note_dry_run(dry_run)
    return Summary(
        f"{'Dry run' if done.run is None else f'Transit run {done.run}'}: {done.year}:{done.scenario}, "
        f"period {done.period}, {', '.join(done.sets)}.\n{done.trips:,.1f} trips make {done.boardings:,.1f} boardings, "
        f"{done.passenger_miles:,.1f} passenger-miles and {done.passenger_hours:,.1f} passenger-hours.\n"
        f"Trips with no path: {done.unassigned_trips:,.2f}. Segments over capacity: {done.segments_over_capacity:,}.",
        asdict(done),
    )


@reads(groups.transit, "runs")
def runs(db: "netdb.Database") -> Result:
    """List the stored transit assignments.

    Example: netdb transit runs
    """
    return _rounded(netdb.list_transit_runs(db))


@reads(groups.transit, "loads")
def loads(
    db: "netdb.Database",
    run: Annotated[int, typer.Argument(help="A transit run's number.")],
    by: Annotated[str, typer.Option(help="line, mode, stop, line-stop or segment.")] = "line",
    line: Annotated[str | None, typer.Option(help="Only this line.")] = None,
) -> Result:
    """Show a transit run's boardings, and its loads against capacity.

    Example: netdb transit loads 1 --by segment --line RED
    """
    return _rounded(netdb.transit_loads(db, run, by, line))


@writes(groups.transit, "drop", asks="Drop the transit runs {numbers} for good?", wait=False)
def drop(
    db: "netdb.Database", numbers: Annotated[list[int], typer.Argument(metavar="RUN", help="Transit runs.")]
) -> Result:
    """Remove stored transit runs.

    Example: netdb transit drop 1 2 --yes
    """
    dropped = netdb.drop_transit_runs(db, numbers)
    return Summary(f"Dropped transit runs: {', '.join(map(str, dropped))}.", {"dropped": dropped})


@reads(groups.transit, "paradox")
def paradox(
    db: "netdb.Database",
    before: Annotated[str, typer.Argument(help="The network with less service: YEAR or YEAR:SCENARIO.")],
    after: Annotated[str, typer.Argument(help="The network with more.")],
    period: Periods = None,
    submode: Submodes = None,
    access: AccessModes = None,
    tolerance: Annotated[float, typer.Option(help="A rise of so many weighted minutes does not count.")] = 0.5,
    limit: Annotated[int, typer.Option(help="How many of the worst pairs to print.")] = 100,
    out: Annotated[Path | None, typer.Option(help="Write all the pairs to this CSV file.")] = None,
    threads: Threads = None,
) -> Result:
    """Report the pairs of zones that get worse when service is added, and why.

    Example: netdb transit paradox 2045:no-build 2045 --out worse.csv
    """
    options: dict[str, Any] = {"tolerance": tolerance, "limit": limit, "out": out, "threads": threads}
    found = netdb.transit_paradox(db, before, after, periods=period, submodes=submode, access=access, **options)
    if len(found.pairs) < found.worse and out is None:
        print(f"These are the worst {len(found.pairs):,} of {found.worse:,} pairs. --out writes all.", file=sys.stderr)
    verdict = f"Pairs of zones that get worse from {before} to {after}: {found.worse:,}."
    tables = [table(rows) for rows in (found.sets, found.pairs, found.lines) if rows]
    return Summary("\n\n".join([verdict, *tables]), asdict(found), found.pairs)


def _rounded(rows: "netdb.Rows") -> "netdb.Rows":
    """In every format, unlike `output.rounded`."""
    return netdb.Rows(
        ({name: round(value, 3) if isinstance(value, float) else value for name, value in row.items()} for row in rows),
        rows.columns,
    )
