"""netdb toll search."""

import sys
from contextlib import closing
from dataclasses import asdict
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import note_dry_run, reads, typed
from netdb.cli.options import DryRun, Message, Project, Scenario, Threads, TwoStep, Unasked, Year, names
from netdb.cli.output import Result, Summary, fixed, table

DECIMALS = {"rate": 2, "vc": 3, "vmt": 0}


# Not `edits`, which would keep other coders waiting for the whole search.
@reads(groups.toll, "search")
def search(
    db: "netdb.Database",
    demand: Annotated[str, typer.Option(metavar="PATH", help="The trip tables. {period} stands for each period.")],
    project: Project,
    year: Year = None,
    scenario: Scenario = None,
    period: Annotated[
        list[str] | None, typer.Option(help="Periods to search, such as AM,PM [default: those with a starting rate].")
    ] = None,
    gap: Annotated[float, typer.Option(help="The relative gap of each assignment.")] = 1e-4,
    max_iterations: Annotated[int, typer.Option(help="Stop each assignment here, even short of the gap.")] = 200,
    threads: Threads = None,
    two_step: TwoStep = False,
    dry_run: DryRun = False,
    message: Message = None,
    yes: Unasked = False,
) -> Result:
    """Raise the managed lanes' toll rates until they meet the target V/C, and write the rates to a project.

    Example: netdb toll search --demand 'trips-{period}.omx' --project tolls-2040
    """
    from netdb.cli.progress_bar import ProgressBar

    with closing(ProgressBar()) as bar:
        done = netdb.search_tolls(
            db,
            demand,
            project,
            year,
            scenario=scenario,
            periods=names(period),
            gap=gap,
            threads=threads,
            max_iterations=max_iterations,
            two_step=two_step,
            progress=bar if sys.stderr.isatty() else None,  # a log has a line for each round
            message=message,
            command=typed.get(),
            dry_run=dry_run,
        )
    note_dry_run(dry_run)
    rows = [asdict(rate) for rate in done.rates]
    shown = [row | {name: fixed(row[name], places) for name, places in DECIMALS.items()} for row in rows]
    words = (
        f"{table(shown)}\n{'Dry run: ' if dry_run else ''}{done.project} has these rates for "
        f"{done.year}:{done.scenario}. The target, V/C {done.target:g}, is {'met' if done.met else 'NOT MET'}."
    )
    return Summary(words, asdict(done), rows)
