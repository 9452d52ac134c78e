"""netdb export."""

from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import BaseYear, Encoding, Period, Release, Scenario, numbers, pairs
from netdb.cli.output import Result, Summary
from netdb.cli.transit_access import Runs


@reads(groups.app, "export")
def export(
    db: "netdb.Database",
    file_format: Annotated[
        str,
        typer.Argument(
            metavar="FORMAT",
            help="trnbuild, pt, lin, fixed-v21, fixed-v1, csv, gmns, gtfs, gpkg, shp, tntp, or a format's folder.",
        ),
    ],
    folder: Annotated[Path, typer.Argument(help="Where the files go. It is made if need be.")],
    year: BaseYear = None,
    years: Annotated[
        list[str] | None, typer.Option(metavar="Y,Y", help="Several years, each in a folder of its own.")
    ] = None,
    scenario: Scenario = None,
    release: Release = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Only these files, such as 'MODE*'. May be repeated.")
    ] = None,
    encoding: Encoding = None,
    period: Period = None,
    dialect: Annotated[str | None, typer.Option(help="For lin: pt or trnbuild [default: pt].")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="An option of the format. May be repeated.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Write lines that Cube would reject, and list them in the manifest.")
    ] = False,
    access: Annotated[
        bool, typer.Option("--access", help="For trnbuild and fixed-v21: add the walksheds and access links.")
    ] = False,
    run: Runs = None,
) -> Result:
    """Write a network's files for a model, with a manifest.

    They replace any earlier export in the folder. Other files stay.

    Example: netdb export trnbuild Inputs --year 2040
    """
    if years and year is not None:
        raise typer.BadParameter("Give --year or --years, not both.")
    named = [f"{name}={value}" for name, value in (("period", period), ("dialect", dialect)) if value]
    common: dict[str, Any] = {
        "scenario": scenario,
        "release": release,
        "only": only or (),
        "encoding": encoding,
        "options": pairs([*named, *(option or ())], "class=truck"),
        "force": force,
        "access": access,
        "runs": numbers(run),
    }
    if years:
        written = netdb.export_years(db, file_format, folder, numbers(years), **common)
        words = [_words(manifest, folder / str(manifest.year)) for manifest in written]
        return Summary("\n".join(words), {"exports": [manifest.as_json() for manifest in written]})
    manifest = netdb.export(db, file_format, folder, year, **common)
    return Summary(_words(manifest, folder), manifest.as_json())


def _words(manifest: "netdb.Manifest", folder: Path) -> str:
    count = len(manifest.files)
    network = f"{manifest.year}:{netdb.in_release(manifest.scenario, manifest.release)}"
    return f"Exported {network} to {folder}: {count} {'file' if count == 1 else 'files'} and manifest.json."
