"""netdb run and batch."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import note_dry_run, reads
from netdb.cli.options import Db, DryRun, Format, Message, Style, Unasked, Yes, confirm
from netdb.cli.output import Abridged, Result, Summary, facts, rounded, show, table

INTERRUPTED = 130
STATUSES = ("solved", "reused", "unconverged", "failed", "planned")

Run = Annotated[int, typer.Argument(metavar="RUN", help="A run's number.")]
Runs = Annotated[list[int], typer.Argument(metavar="RUN", help="The runs' numbers.")]


class By(StrEnum):
    total = "total"
    jur = "jur"
    ftype = "ftype"
    jur_ftype = "jur-ftype"
    link = "link"


@groups.run.command("list")
def list_(
    year: Annotated[int | None, typer.Option(help="Only this year's.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Only this scenario's.")] = None,
    period: Annotated[str | None, typer.Option(help='Only this period\'s, or "daily" for the sums.')] = None,
    style: Format = Style.table,
    address: Db = None,
) -> None:
    """List the stored assignment runs.

    Example: netdb run list --year 2040
    """
    with netdb.connect(address) as db:
        _show_rows(netdb.list_runs(db, year, scenario, period), style, ["demand", "unassigned_trips"])


@reads(groups.run, "show")
def show_(db: "netdb.Database", run: Run) -> Result:
    """Show a run's options and notes, and its VMT, VHT and delay by facility type.

    Example: netdb run show 3
    """
    report = netdb.show_run(db, run)
    (about,) = _rounded([report.run])
    parts = [
        facts({name: value for name, value in about.items() if name != "notes" and value is not None}),
        table(_rounded(report.by_ftype)),
        table([{"notes": note} for note in report.run["notes"]]),
    ]
    return Summary("\n\n".join(filter(None, parts)), {**report.run, "by_ftype": report.by_ftype}, [report.run])


@reads(groups.run, "drop")
def drop(db: "netdb.Database", runs: Runs, dry_run: DryRun = False, yes: Yes = False) -> Result:
    """Remove runs for good, with their saved solutions.

    Example: netdb run drop 3 4
    """
    named = f"run{'s' if len(set(runs)) > 1 else ''} {', '.join(map(str, sorted(set(runs))))}"
    confirm(f"Drop {named}? This cannot be undone.", yes or dry_run)
    dropped = netdb.drop_runs(db, runs, dry_run=dry_run)
    note_dry_run(dry_run)
    return Summary(f"{'Dry run: ' if dry_run else ''}Dropped {named}.", {"dropped": dropped})


@reads(groups.run, "sum")
def sum_(
    db: "netdb.Database", runs: Runs, dry_run: DryRun = False, message: Message = None, yes: Unasked = False
) -> Result:
    """Add up the periods of one network, and store the sum as a run of period "daily".

    Example: netdb run sum 1 2 3 4
    """
    done = netdb.sum_runs(db, runs, message=message, dry_run=dry_run)
    note_dry_run(dry_run)
    return Summary(
        f"{'Dry run' if dry_run else f'Run {done.run}'}: {done.year}:{done.scenario}, the sum of runs "
        f"{', '.join(map(str, sorted(runs)))}. Worst gap {done.gap:.1e}{'' if done.converged else ', NOT CONVERGED'}.\n"
        f"VMT {done.vmt:,.0f}, VHT {done.vht:,.1f}. Trips with no path: {done.unassigned_trips:,.2f}.",
        asdict(done),
    )


@groups.run.command("compare")
def compare(
    first: Annotated[int, typer.Argument(metavar="RUN1", help="The run to compare against.")],
    second: Annotated[int, typer.Argument(metavar="RUN2", help="The run whose changes are shown.")],
    by: Annotated[By | None, typer.Option(case_sensitive=False, help="What a row is [default: total].")] = None,
    min_change: Annotated[float, typer.Option(help="Only links whose volume changes by this much or more.")] = 0,
    gap: Annotated[float, typer.Option(help="Warn of a run whose gap is above this.")] = 1e-6,
    out: Annotated[Path | None, typer.Option(metavar="FILE.gpkg", help="Write map layers, in place of rows.")] = None,
    style: Format = Style.table,
    address: Db = None,
) -> None:
    """Compare two runs by link, or in VMT, VHT and delay by jurisdiction and facility type.

    Example: netdb run compare 1 2 --by jur
    """
    if out and by:
        raise typer.BadParameter("--out writes links, jurisdictions and facility types together. Leave out --by.")
    with netdb.connect(address) as db:
        if out:
            links = netdb.write_comparison(db, first, second, out, gap=gap, min_change=min_change)
            show(Summary(f"Wrote {out}, with {links:,} links.", {"file": str(out), "links": links}), style)
        else:
            rows = netdb.compare_runs(db, first, second, (by or By.total).value, gap=gap, min_change=min_change)
            _show_rows(rows, style, ["class_changes"])


@groups.app.command("batch")
def batch(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The batch file.")],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers do the runs.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="How many runs at once [default: as cores and memory allow].")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Solve every run, even if it is stored already.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the file and list its runs.")] = False,
    message: Message = None,
    yes: Unasked = False,
    style: Format = Style.table,
    address: Db = None,
) -> None:
    """Assign many years, scenarios and periods. Exit with 1 if any failed; the others are done all the same.

    Example: netdb batch plan.toml --workers 4
    """
    with netdb.connect(address) as db:
        try:
            results = netdb.run_batch(
                db, file, scheduler=scheduler, workers=workers, force=force, message=message, dry_run=dry_run
            )
        except KeyboardInterrupt:
            print("Stopped. The finished runs are stored: run the batch again to resume.", file=sys.stderr)
            raise typer.Exit(INTERRUPTED) from None
    rows = [asdict(result) for result in results]
    counts = {status: sum(result.status == status for result in results) for status in STATUSES}
    words = table(Abridged(_rounded(rows), ["iterations", "error", "notes", "files"]))
    show(Summary(words, {**counts, "runs": rows}, rows), style)
    note_dry_run(dry_run)
    if counts["unconverged"]:
        print(f"{counts['unconverged']} of {len(rows)} runs are NOT CONVERGED.", file=sys.stderr)
    if counts["failed"]:
        print(f"{counts['failed']} of {len(rows)} runs failed. Run the batch again to retry them.", file=sys.stderr)
        raise typer.Exit(1)


def _show_rows(rows: "netdb.Rows", style: Style, hidden: Sequence[str]) -> None:
    show(Abridged(_rounded(rows) or rows, hidden) if style is Style.table else rows, style)


def _rounded(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """A gap is too small for two places."""
    return rounded([{**row, "gap": f"{row['gap']:.1e}"} if row.get("gap") is not None else row for row in rows], 2)
