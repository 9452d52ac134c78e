"""netdb report."""

from enum import StrEnum
from inspect import signature
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import Period, Release, names, numbers
from netdb.cli.output import Result, Summary, Worded

# Each report's help, the end of its example, and the options that only some reports take.
REPORTS = {
    "all": (
        "Make every report, as one page with charts or one workbook.",
        "2025 2035 2045 --out plan.html",
        "period mode",
    ),
    "lane-miles": ("Sum lane-miles by jurisdiction and facility type.", "2025 2045 2045:no-build", "period by"),
    "miles": ("Sum general and HOV/HOT lane-miles, and rail centerline miles.", "2025 2045", "period mode"),
    "land-use": ("Sum population, households and employment.", "2025 2035 2045", ""),
    "lines": (
        "List lines' ends, headways, run times, miles and speeds.",
        "2025 2045 --mode 3 --period AM",
        "period mode",
    ),
    "tolls": ("List end-to-end tolls and rates a mile, by period.", "2025 2045", "period"),
    "toll-links": ("List the links that have a toll of their own.", "2025 2045", ""),
    "screenlines": ("Count the links and lanes across each screenline.", "2025 2045", "period"),
    "projects": ("List the projects, with the lanes and facility types that they change.", "--year 2045", ""),
    "nodes": ("Count the node numbers that are used and free in each range.", "--year 2045", ""),
}


class By(StrEnum):
    jur = "jur"
    ftype = "ftype"


def _add(name: str, purpose: str, example: str, options: str) -> None:
    def command(
        db: "netdb.Database",
        networks: Annotated[
            list[str] | None,
            typer.Argument(metavar="NETWORK", help="YEAR, YEAR:SCENARIO or YEAR:SCENARIO@RELEASE."),
        ] = None,
        years: Annotated[
            list[str] | None, typer.Option("--year", "--years", metavar="Y,Y", help="The networks, as an option.")
        ] = None,
        scenario: Annotated[
            str | None, typer.Option(help="The scenario of years that name none [default: plan].")
        ] = None,
        release: Release = None,
        period: Period = None,
        mode: Annotated[list[str] | None, typer.Option(metavar="M,M", help="Only these transit modes.")] = None,
        by: Annotated[By | None, typer.Option(help="Sum by this alone.", case_sensitive=False)] = None,
        out: Annotated[
            list[Path] | None,
            typer.Option(metavar="FILE", help="Write a .html page or .xlsx workbook. May be repeated."),
        ] = None,
        title: Annotated[str | None, typer.Option(help="The title of the page or workbook.")] = None,
    ) -> Result:
        from netdb.documents.saving import check_document_names

        check_document_names(out or [])
        made = netdb.report(
            db,
            name,
            [*(networks or ()), *names(years)],
            scenario=scenario,
            release=release,
            period=period,
            modes=numbers(mode),
            by=by and by.value,
            title=title,
        )
        if out:
            netdb.write_report(made, *out)
            files = list(map(str, out))
            return Summary(f"Wrote {' and '.join(files)}.", {"files": files, "networks": made.networks})
        if name == "all":
            return Summary(str(made), {key.replace("-", "_"): rows for key, rows in made.rows.items()}, made.figures)
        return Worded(made.rows[name], str(made))

    lacking = {"period", "mode", "by"} - set(options.split())
    whole = signature(command)
    kept = [parameter for parameter in whole.parameters.values() if parameter.name not in lacking]
    command.__signature__ = whole.replace(parameters=kept)  # type: ignore[attr-defined]
    command.__doc__ = f"{purpose}\n\nExample: netdb report {name} {example}"
    reads(groups.report, name)(command)


for _name, _description in REPORTS.items():
    _add(_name, *_description)
