"""netdb assign."""

import sys
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import Message, Release, Scenario, Threads, TwoStep, Year, link_pair
from netdb.cli.output import Result, Summary


@reads(groups.app, "assign")
def assign(
    db: "netdb.Database",
    demand: Annotated[Path, typer.Option(help="The trip table: OMX, TNTP or CSV.")],
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    period: Annotated[
        str | None, typer.Option(help='A period, or "all" for each and their sum [default: the first].')
    ] = None,
    gap: Annotated[float, typer.Option(help="The relative gap to reach.")] = 1e-4,
    max_iterations: Annotated[int, typer.Option(help="Stop here, even short of the gap.")] = 200,
    threads: Threads = None,
    toll_weight: Annotated[
        float | None, typer.Option(help="Minutes for each unit of TOLL [default: each class's own].")
    ] = None,
    distance_weight: Annotated[
        float | None, typer.Option(help="Minutes for each unit of DISTANCE [default: the profile's].")
    ] = None,
    flows: Annotated[Path | None, typer.Option(help="Write the link volumes to this CSV file.")] = None,
    skims: Annotated[Path | None, typer.Option(help="Write time, distance and toll by class to this OMX file.")] = None,
    select_link: Annotated[
        list[str] | None, typer.Option(metavar="A-B", help="Store where this link's trips run. Repeat for others.")
    ] = None,
    select_matrices: Annotated[Path | None, typer.Option(help="Write the selected trips to this OMX file.")] = None,
    turn_node: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Store this node's turning volumes. Repeat for others.")
    ] = None,
    two_step: TwoStep = False,
    preload: Annotated[Path | None, typer.Option(help="A table of A, B and VOLUME that is there already.")] = None,
    from_run: Annotated[int | None, typer.Option(metavar="RUN", help="Start from this run's solution.")] = None,
    keep_bushes: Annotated[bool, typer.Option(help="Save the solution on this computer, for --from-run.")] = True,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Assign, but do not store the run.")] = False,
    message: Message = None,
) -> Result:
    """Assign a trip table to a year's highway network, and store the run.

    Example: netdb assign --year 2040 --demand am.omx --period AM --flows am.csv
    """
    from netdb.cli.progress_bar import ProgressBar

    options: dict[str, Any] = {
        "scenario": netdb.in_release(scenario, release),
        "gap": gap,
        "threads": threads,
        "toll_weight": toll_weight,
        "distance_weight": distance_weight,
        "max_iterations": max_iterations,
        "flows": flows,
        "skims": skims,
        "select_links": [link_pair(word) for word in select_link or []],
        "select_matrices": select_matrices,
        "turn_nodes": turn_node or [],
        "two_step": two_step,
        "preload": preload,
        "from_run": from_run,
        "keep_bushes": keep_bushes,
        "message": message,
        "dry_run": dry_run,
    }
    with closing(ProgressBar()) as bar:
        if period and period.lower() == "all":
            day = netdb.assign_day(db, demand, year, progress=bar, **options)
            runs = [*day.periods, *([day.daily] if day.daily else [])]
            result = Summary("\n".join(map(_words, runs)), asdict(day), [asdict(done) for done in runs])
        else:
            done = netdb.assign(db, demand, year, period=period, progress=bar, **options)
            result = Summary(_words(done), asdict(done))
    if dry_run:
        print("This was a dry run. The run was not stored.", file=sys.stderr)
    return result


def _words(done: "netdb.Assignment") -> str:
    return (
        f"{'Dry run' if done.run is None else f'Run {done.run}'}: {done.year}:{done.scenario}, period {done.period}. "
        f"{'Converged' if done.converged else 'NOT CONVERGED'} at iteration {done.iterations}, "
        f"with gap {done.gap:.1e}, in {done.solve_seconds:.1f} s.\n"
        f"VMT {done.vmt:,.0f}, VHT {done.vht:,.1f}, objective {done.objective:,.1f}. "
        f"Trips with no path: {done.unassigned_trips:,.2f}."
    )
