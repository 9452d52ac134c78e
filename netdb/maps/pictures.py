"""Chooses the map that the arguments ask for, and writes it."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database
from netdb.database.checkouts import network_in_view
from netdb.differences import Network, parse_network
from netdb.errors import NetdbError
from netdb.maps.base import View
from netdb.maps.changes import diff_map, project_map
from netdb.maps.places import Place
from netdb.maps.roads import road_map
from netdb.maps.sheet import DPI, WIDTH, Sheet, kind_of
from netdb.maps.transit import transit_map
from netdb.maps.volumes import load_map, volume_map

# The option that asks for each kind of map, and the others that go with it. The first that is given decides.
TAKES = {
    "diff": (),
    "project": ("year", "scenario"),
    "run": ("color", "widest"),
    "transit-run": ("line", "mode", "widest"),
    "transit": ("year", "scenario", "period", "line", "mode"),
    "line": ("year", "scenario", "period", "mode"),
    "mode": ("year", "scenario", "period"),
    "color": ("year", "scenario", "period"),
}


def draw_map(
    db: Database,
    file: str | Path,
    year: int | None = None,
    scenario: str | None = None,
    *,
    color: str | None = None,
    project: str | None = None,
    diff: tuple[Network, Network] | None = None,
    transit: bool = False,
    lines: Iterable[str] | None = None,
    modes: Iterable[int] | None = None,
    period: str | None = None,
    run: int | None = None,
    transit_run: int | None = None,
    widest: float | None = None,
    box: Sequence[float] | None = None,
    lonlat: bool = False,
    around: int | None = None,
    radius: float | None = None,
    jurisdiction: int | str | None = None,
    title: str | None = None,
    label: str | None = None,
    nodes: bool = False,
    connectors: bool = False,
    width: float = WIDTH,
    height: float | None = None,
    dpi: int = DPI,
) -> None:
    """Draws a PNG, SVG or PDF file, as its ending says. By default it has the links, coloured by facility type.

    `color` is a link column, or a run's volume, vc or speed. `radius` is in miles, and the page's size in inches.
    """
    kind_of(file)
    lines, modes = several(lines), several(modes)
    _check_together(
        {"diff": diff, "project": project, "run": run, "transit-run": transit_run, "transit": transit or None}
        | {"line": lines or None, "mode": modes or None, "color": color, "period": period, "widest": widest}
        | {"year": year, "scenario": scenario}
    )
    if widest is not None and not (math.isfinite(widest) and widest >= 0.001):
        raise NetdbError(f"The widest band cannot stand for {widest:g}.", "Give a volume above 0.")
    view = View(Place(box, lonlat, around, radius, jurisdiction), width, height, connectors, label, nodes)
    with db.snapshot(year, scenario):
        network = network_in_view(db)
        if diff is not None:
            sheet = diff_map(db, parse_network(diff[0]), parse_network(diff[1]), view)
        elif project is not None:
            sheet = project_map(db, project, year, scenario, view)
        elif run is not None:
            sheet = volume_map(db, run, "volume" if color is None else color, widest, view)
        elif transit_run is not None:
            sheet = load_map(db, transit_run, lines, modes, widest, view)
        elif transit or lines or modes:
            sheet = transit_map(db, *network, lines, modes, period, view)
        else:
            sheet = road_map(db, *network, color, period, view)
    _check_in_view(sheet)
    if title is not None:
        sheet.title = title
    sheet.save(file, dpi)


def _check_together(options: dict[str, object]) -> None:
    given = [name for name, value in options.items() if value is not None]
    kind = next((name for name in TAKES if name in given), "color")
    takes = [name for name in TAKES[kind] if (kind, name) != ("color", "period") or _is_lanes(options["color"])]
    if stray := [name for name in given if name not in (kind, *takes)]:
        what = f"with --{kind}" if kind != "color" else "with a map of this link column"
        raise NetdbError(f"--{stray[0]} does not go {what}.", "Leave it out, or draw two maps.")


def _is_lanes(color: object) -> bool:
    return str(color).lower() == "lanes"


def _check_in_view(sheet: Sheet) -> None:
    subject = [layer for layer in sheet.layers if layer.label and len(layer.packed.xy)]
    if not any(map(sheet.shows, subject)):
        west, south, east, north = zip(*(layer.packed.box for layer in subject), strict=True)
        digits = 4 if sheet.feet_per_unit is None else 0
        sides = ",".join(f"{side:.{digits}f}" for side in (min(west), min(south), max(east), max(north)))
        raise NetdbError(
            "There is nothing to draw in that place.",
            f"What this map shows lies within {sides}."
            + " For a box in degrees, add --lonlat." * (sheet.feet_per_unit is not None and max(sheet.box) <= 180),
        )
