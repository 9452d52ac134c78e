"""netdb demo."""

import os
import shlex
import sys
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.options import Format, Style
from netdb.cli.output import Summary, show, table
from netdb.cli.serve import keep_serving
from netdb.urls import without_password


@groups.app.command()
def demo(
    out: Annotated[Path, typer.Option(help="The folder for the exports and trip tables.")] = Path("netdb-demo"),
    style: Format = Style.table,
    serve: Annotated[bool, typer.Option("--serve", help="End by opening the map in a browser.")] = False,
    db: Annotated[
        str | None, typer.Option(metavar="NAME|URL", help='A new or empty database [default: NETDB_DB, or "demo"].')
    ] = None,
) -> None:
    """Try netdb on a made-up region: export two years, assign both, and see what changed.

    Example: netdb demo --out netdb-demo
    """
    print("Loading, exporting and assigning a made-up region. The first run also compiles the solver.", file=sys.stderr)
    from netdb.cli.progress_bar import ProgressBar

    with closing(ProgressBar()) as bar:
        done = netdb.run_demo(db, out, progress=bar)
    first, last = done.years
    steps = _next_steps(last, _database_option(db))
    web_map = f"netdb serve --open{_database_option(db)}"  # it runs until it is stopped, so it is no step of "next"
    changes = ", ".join(f"{what} {count:,}" for what, count in sorted(done.changes.items()))
    words = [
        f'Alder City is a made-up region, now in database "{done.database}".\n',
        _comparison(done),
        f"\nFrom {first.year} to {last.year}: {changes or 'no changes'}.",
        f"The Cube files are in {first.folder} and {last.folder}, and the trip tables are beside them.",
        "\nTry next:",
        *(f"  # {purpose}\n  {command}" for purpose, command in steps.items()),
        f"\nOr see every year, project and run on a map, in your browser:\n  {web_map}",
    ]
    show(Summary("\n".join(words), {**asdict(done), "next": list(steps.values()), "map": web_map}), style)
    if serve:
        from netdb.demo.run import demo_database

        keep_serving(netdb.serve(demo_database(db)), browser=True)


def _comparison(done: "netdb.Demo") -> str:
    columns = {
        str(year.year): {
            "Projects open": year.projects,
            "Road links": year.links,
            "Lane-miles": round(year.lane_miles),
            "AM vehicle-miles": round(year.assignment.vmt),
            "AM vehicle-hours": round(year.assignment.vht),
            "AM average mph": round(year.assignment.vmt / (year.assignment.vht or 1)),
            "AM river crossings": round(year.river_crossings),
        }
        for year in done.years
    }
    measures = next(iter(columns.values()))
    return table([{"": name, **{year: column[name] for year, column in columns.items()}} for name in measures])


def _next_steps(last: "netdb.DemoYear", option: str) -> dict[str, str]:
    steps = {
        "See the plan": "project list",
        "See what one project does": "project show airport-interchange",
        f"Assign {last.year} without the projects": (
            f"assign --year {last.year} --scenario no-build --period AM --demand {shlex.quote(str(last.demand))}"
        ),
        "Put a bridge off by five years": "project set union-bridge --year 2040",
        "See what is left to open in the early 2030s": "diff 2030 2035",
        "Take that edit back": "undo",
        "Edit a project on a map": "qgis --project union-bridge",
    }
    return {purpose: f"netdb {command}{option}" for purpose, command in steps.items()}


def _database_option(db: str | None) -> str:
    """What the printed commands need to reach the same database. A password is not printed."""
    if db is None:
        return "" if os.environ.get("NETDB_DB") else " --db demo"
    return f" --db {shlex.quote(without_password(db))}"
