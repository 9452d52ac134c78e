"""Maps of a run's volumes, or of a transit run's riders, as bands."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from glob import escape

import numpy as np

from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.maps.base import CONNECTOR, VERY_CLOSE, BaseMap, View, in_legend, network_name, period_name, placed
from netdb.maps.layers import Bands, Bandwidth, Labels
from netdb.maps.legends import Class, mode_classes, run_legend, scenario_or_plan
from netdb.maps.shapes import Shapes
from netdb.maps.sheet import Sheet
from netdb.maps.transit import NO_MODE, Hop, hop_shapes, hops

TITLES = {"volume": "Traffic volumes", "vc": "Traffic volumes and congestion", "speed": "Traffic volumes and speeds"}


def volume_map(db: Database, run: int, measure: str, widest: float | None, view: View) -> Sheet:
    legend = run_legend(db, run, measure.lower())
    (stored,) = db.call_rows("core.stored_run", run)
    year, scenario = stored["year"], scenario_or_plan(db, stored)
    # A link that its network has since lost is drawn straight.
    rows = db.rows(
        f"""WITH link AS MATERIALIZED (SELECT id, a AS tail, b AS head, geom
            FROM core.links(%(year)s::integer, %(scenario)s))
        SELECT v.a, v.b, v.volume, coalesce(width_bucket(core.run_measure(%(name)s, v.volume, v.minutes, v.capacity,
                v.distance), %(breaks)s::float8[]), 0) AS class,
            {CONNECTOR} AS connector,
            ST_AsBinary(coalesce(l.geom, (
                SELECT ST_MakeLine(core.point(p.x, p.y, core.srid()), core.point(q.x, q.y, core.srid()))
                FROM store.node p, store.node q WHERE (p.n, q.n) = (v.a, v.b))), 'NDR') AS wkb
        FROM core.loaded_links(%(run)s::integer) v LEFT JOIN link l ON (l.id, l.tail, l.head) = (v.link_id, v.a, v.b)
        WHERE v.volume > 0 ORDER BY v.volume DESC, v.link_id""",
        {**in_legend(legend), "run": run, "year": year, "scenario": scenario},
    )
    loaded = placed([row for row in rows if view.connectors or not row["connector"]] or rows, "loaded links")
    if not loaded:
        raise NetdbError(f"Run {run} has no traffic to draw.", '"netdb run show" tells what it assigned.')
    base = BaseMap(db, year, scenario, TITLES[legend.name], view)
    base.describe(network_name(year, stored["scenario"]), period_name(stored["period"]), f"run {run}")
    classes = dict([*enumerate(legend.classes)][1:]) | {0: legend.classes[0]}
    _draw(base, loaded, classes, legend.title, "Vehicles in the period", widest, least=3)
    if len(loaded) < len(rows):
        base.sheet.notes.append("Centroid connectors are left out.")
    return base.sheet


def load_map(
    db: Database, run: int, names: Sequence[str], modes: Sequence[int], widest: float | None, view: View
) -> Sheet:
    """The lines that share a link make one band, in the colour of the mode that carries most there."""
    (stored,) = db.call_rows("core.stored_transit_run", run)
    year, scenario = stored["year"], scenario_or_plan(db, stored)
    calls: list[Row] = db.rows(
        "SELECT line, mode, nodes, load FROM store.transit_run_call WHERE run_id = %s ORDER BY number", [run]
    )
    fix = '"netdb transit loads" lists its lines.'
    if absent := [mode for mode in modes if mode not in {call["mode"] for call in calls}]:
        raise NetdbError(f"Transit run {run} has no line of mode {some(absent)}.", fix)
    known, chosen = {call["line"] for call in calls}, set()
    for name in names:
        if not (fitting := {name} & known or {line for line in known if _fits(line, name)}):
            raise NetdbError(f'Transit run {run} has no line "{name}".', fix)
        chosen |= fitting
    riders: defaultdict[Hop, Counter[int]] = defaultdict(Counter)
    for call in calls:
        if call["load"] and (not names or call["line"] in chosen) and (not modes or call["mode"] in modes):
            for hop in hops(call["nodes"]):
                riders[hop][call["mode"]] += call["load"]
    shapes = hop_shapes(db, year, scenario, riders)
    if not shapes:
        raise NetdbError(f"Transit run {run} has no riders to draw{' on these lines' * bool(names or modes)}.", fix)
    loaded: list[Row] = [
        {"shape": shape, "volume": riders[hop].total(), "class": riders[hop].most_common(1)[0][0]}
        for hop, shape in shapes.items()
    ]
    loaded.sort(key=lambda row: -row["volume"])
    base = BaseMap(db, year, scenario, "Transit riders", view, subject=list(shapes.values()))
    base.describe(
        network_name(year, stored["scenario"]), period_name(stored["period"]), f"transit run {run}", ", ".join(names)
    )
    classes = dict.fromkeys(sorted({row["class"] for row in loaded}), NO_MODE) | mode_classes(db)
    _draw(base, loaded, classes, "Mode with most riders", "Riders in the period", widest, least=6)
    return base.sheet


def _fits(line: str, pattern: str) -> bool:
    """As in the line commands, only * and ? are wild, and only with one is case ignored."""
    wild = escape(pattern.lower()).replace("[*]", "*").replace("[?]", "?")
    return bool({"*", "?"} & set(pattern)) and fnmatchcase(line.lower(), wild)


def _draw(
    base: BaseMap,
    loaded: Sequence[Row],
    classes: Mapping[int, Class],
    heading: str,
    unit: str,
    widest: float | None,
    least: float,
) -> None:
    """A full band is `least` points wide, and wider the closer the view."""
    sheet = base.sheet
    shapes, volumes = [row["shape"] for row in loaded], np.array([row["volume"] for row in loaded])
    widest = widest or float(volumes[Shapes.of(shapes).touching(sheet.box)].max(initial=0)) or 1
    sheet.bandwidth = Bandwidth(widest, round(least + 6 * base.pen), f"{unit}, by width")
    for place, drawn in classes.items():
        own = [row for row in loaded if row["class"] == place]
        sheet.layers.append(
            Bands(
                [row["shape"] for row in own],
                values=[row["volume"] for row in own],
                colour=drawn.colour,
                label=drawn.label,
                heading=heading,
                order=drawn.order,
            )
        )
    if base.pen >= VERY_CLOSE and not base.view.label:
        texts = [f"{volume:,.0f}" if volume >= 0.5 else "" for volume in volumes]
        clear = 1 + volumes * sheet.bandwidth.width / widest
        sheet.layers.append(Labels(shapes, texts=texts, size=6, offset=clear, order=0))
    sheet.notes.append("Each direction is drawn on its own right side.")
