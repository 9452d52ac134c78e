"""netdb map."""

from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads
from netdb.cli.options import Period, Release, Scenario, Year, numbers
from netdb.cli.output import Result, Summary


@reads(groups.app, "map")
def map_(
    db: "netdb.Database",
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .png, .svg or .pdf file.")],
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    color: Annotated[
        str | None,
        typer.Option(
            "--color", metavar="NAME", help="A link column or lanes [default: ftype]; for a run, volume, vc or speed."
        ),
    ] = None,
    project: Annotated[str | None, typer.Option(help="Draw this project in its surroundings.")] = None,
    diff: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="FIRST SECOND", help="Draw what differs between two networks, each YEAR[:SCENARIO]."),
    ] = None,
    transit: Annotated[bool, typer.Option("--transit", help="Draw every transit line, by mode.")] = False,
    mode: Annotated[list[str] | None, typer.Option(metavar="N,...", help="Draw the lines of these modes.")] = None,
    line: Annotated[
        list[str] | None, typer.Option(help="Draw this line and its stops. May have * and ?, and be repeated.")
    ] = None,
    period: Period = None,
    run: Annotated[int | None, typer.Option(help="Draw this run's volumes as bands.")] = None,
    transit_run: Annotated[int | None, typer.Option(help="Draw this transit run's riders as bands.")] = None,
    widest: Annotated[
        float | None, typer.Option(help="The volume of a full band [default: the greatest in view].")
    ] = None,
    box: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="Show this box, in the network's coordinates.")
    ] = None,
    lonlat: Annotated[bool, typer.Option("--lonlat", help="The box is in longitude and latitude.")] = False,
    around: Annotated[int | None, typer.Option(metavar="NODE", help="Show this node's surroundings.")] = None,
    radius: Annotated[float | None, typer.Option(metavar="MILES", help="How far round the node [default: 1].")] = None,
    jurisdiction: Annotated[str | None, typer.Option(metavar="CODE|NAME", help="Show this jurisdiction.")] = None,
    title: Annotated[str | None, typer.Option(help="The title, in place of netdb's.")] = None,
    label: Annotated[str | None, typer.Option(metavar="COLUMN", help="Write this column along the links.")] = None,
    nodes: Annotated[bool, typer.Option("--nodes", help="Draw the nodes, with their numbers.")] = False,
    connectors: Annotated[bool, typer.Option("--connectors", help="Draw the centroid connectors too.")] = False,
    size: Annotated[str, typer.Option(metavar="W[xH]", help="The page, in inches. A width alone will do.")] = "7.5",
    dpi: Annotated[int, typer.Option(help="A PNG's dots to the inch.")] = 200,
) -> Result:
    """Draw a network, a project, a difference, transit lines or a run's volumes, as a PNG, SVG or PDF file.

    Example: netdb map lanes.pdf --year 2040 --color lanes --around 20094 --radius 2
    """
    width, *height = _figures(size.lower(), "x", (1, 2), "a size in inches, such as 6.5 or 6.5x9")
    netdb.draw_map(
        db,
        file,
        year,
        netdb.in_release(scenario, release),
        color=color,
        project=project,
        diff=diff,
        transit=transit,
        lines=line,
        modes=numbers(mode),
        period=period,
        run=run,
        transit_run=transit_run,
        widest=widest,
        box=None if box is None else _figures(box, ",", (4,), "a box: west,south,east,north"),
        lonlat=lonlat,
        around=around,
        radius=radius,
        jurisdiction=jurisdiction,
        title=title,
        label=label,
        nodes=nodes,
        connectors=connectors,
        width=width,
        height=height[0] if height else None,
        dpi=dpi,
    )
    return Summary(f"Drew {file}.", {"file": str(file)})


def _figures(words: str, separator: str, counts: tuple[int, ...], what: str) -> list[float]:
    try:
        figures = [float(part) for part in words.split(separator)]
    except ValueError:
        figures = []
    if len(figures) not in counts:
        raise typer.BadParameter(f'"{words.strip()}" is not {what}.')
    return figures
