"""Maps of transit lines: all of them by mode, or some by name."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.maps.base import CLOSE, BaseMap, View, network_name, period_name, placed
from netdb.maps.layers import Labels, Lines, Points
from netdb.maps.legends import DISTINCT, NONE, Class, mode_classes
from netdb.maps.places import vertices
from netdb.maps.shapes import Floats
from netdb.maps.sheet import Sheet

Hop = tuple[int, int]
LINE_COLOURS = [colour for colour in DISTINCT if colour != "#8c99a3"]  # grey is for the roads
NAMED_COLOURS = {
    "red": "#c1272d",
    "purple": "#7b3294",
    "orange": "#e68a19",
    "blue": "#2b7bba",
    "green": "#2e8b57",
    "brown": "#8c613c",
    "yellow": "#e6c200",
    "silver": "#7d8790",
}
NO_MODE = Class("No mode", NONE)


def transit_map(
    db: Database, year: int, scenario: str, names: Sequence[str], modes: Sequence[int], period: str | None, view: View
) -> Sheet:
    """Without a period, named lines are drawn as in the first that they run in, and others as in the first of all."""
    if period is not None or not names:
        period = db.value("SELECT name FROM core.period_of(%s, %s)", [scenario, period])
    lines = _running(db, year, scenario, names, modes, period)
    shapes = hop_shapes(db, year, scenario, (hop for line in lines for hop in hops(line["nodes"])))
    if not shapes:
        raise NetdbError("The lines' nodes have no coordinates.", "Import nodes with coordinates.")
    classes = mode_classes(db)
    by_name = bool(names) and len(lines) <= len(LINE_COLOURS)
    if by_name and len(lines) <= 4:
        title = f"Line{'s' * (len(lines) > 1)} {', '.join(line['name'] for line in lines)}"
    else:
        title = (
            ", ".join(classes[mode].label for mode in dict.fromkeys(modes)) if 0 < len(modes) < 4 else "Transit lines"
        )
    base = BaseMap(db, year, scenario, title, view, subject=list(shapes.values()))
    periods = ", ".join(dict.fromkeys(period_name(line["period"]) for line in lines))
    base.describe(network_name(year, scenario), periods, ", ".join(names) if names and not by_name else "")
    if by_name:
        _side_by_side(base, lines, shapes)
    else:
        _by_mode(base, lines, shapes, classes)
    _stops(db, base, year, scenario, lines, every=by_name or base.pen >= CLOSE, named=bool(names or modes))
    return base.sheet


def hops(nodes: Sequence[int]) -> list[Hop]:
    return list(pairwise(map(abs, nodes)))


def hop_shapes(db: Database, year: int, scenario: str, wanted: Iterable[Hop]) -> dict[Hop, Floats]:
    """The way from each node to its next, in the direction of travel."""
    tails, heads = np.array(sorted(set(wanted)), dtype=int).reshape(-1, 2).T.tolist()
    rows = db.rows(
        """WITH hop AS (SELECT a, b, a || '-' || b AS key FROM unnest(%(a)s::integer[], %(b)s::integer[]) AS h (a, b)),
        shape AS MATERIALIZED (SELECT key, ST_GeometryN(geom, 1) AS geom FROM core.hop_shapes(%(year)s::integer,
            %(scenario)s, ARRAY(SELECT key FROM hop), %(a)s::integer[], %(b)s::integer[])),
        place AS MATERIALIZED (SELECT n AS a, geom FROM core.places(%(year)s::integer, %(scenario)s))
        SELECT a, b, ST_AsBinary(CASE WHEN ST_StartPoint(s.geom) <-> p.geom > ST_EndPoint(s.geom) <-> p.geom
            THEN ST_Reverse(s.geom) ELSE s.geom END, 'NDR') AS wkb
        FROM hop LEFT JOIN shape s USING (key) LEFT JOIN place p USING (a) ORDER BY a, b""",
        {"a": tails, "b": heads, "year": year, "scenario": scenario},
    )
    return {(row["a"], row["b"]): row["shape"] for row in placed(rows, "parts of lines")}


def _running(
    db: Database, year: int, scenario: str, names: Sequence[str], modes: Sequence[int], period: str | None
) -> list[Row]:
    query = """SELECT DISTINCT ON (name) name, period, nodes, (vals -> 'mode')::integer AS mode FROM {} l
        WHERE core.runs(l) AND period = coalesce(%(period)s, period)
            AND coalesce((vals -> 'mode')::integer = ANY (%(modes)s::integer[]), %(modes)s::integer[] IS NULL)
        ORDER BY name, core.period_number(period)"""
    source = "unnest(core.find_lines(%(name)s, NULL, %(modes)s::integer[], {}))" if names else "core.lines({})"
    query = query.format(source.format("%(year)s::integer, %(scenario)s"))
    given = {"year": year, "scenario": scenario, "period": period, "modes": list(modes) or None}
    where = f"in {f'period {period} of ' if period else ''}{network_name(year, scenario)}"
    fix = '"netdb line list" shows the lines, their modes and their periods.'
    lines: dict[str, Row] = {}
    for name in [*names] or [""]:
        if not (found := db.rows(query, given | {"name": name})) and (names or not modes):
            raise NetdbError(f'Line "{name}" has no service {where}.' if names else f"No line runs {where}.", fix)
        lines |= {row["name"]: row for row in found}
    if absent := [mode for mode in modes if mode not in {line["mode"] for line in lines.values()}]:
        raise NetdbError(f"No {'such ' * bool(names)}line of mode {some(absent)} runs {where}.", fix)
    return list(lines.values())


def _by_mode(base: BaseMap, lines: Sequence[Row], shapes: dict[Hop, Floats], classes: dict[int, Class]) -> None:
    used: defaultdict[int | None, dict[frozenset[int], Floats]] = defaultdict(dict)
    for line in lines:
        used[line["mode"]] |= {frozenset(hop): shapes[hop] for hop in hops(line["nodes"]) if hop in shapes}
    for mode, drawn in [*classes.items(), (None, NO_MODE)]:
        width = 0.9 + 2 * base.pen if drawn.order else 0.15 + 1.4 * base.pen
        ways = list(used[mode].values())
        base.sheet.layers.append(
            Lines(ways, colour=drawn.colour, width=width, label=drawn.label, heading="Mode", order=drawn.order)
        )


def _colours(names: Sequence[str]) -> list[str]:
    """A Blue Line is blue, and no other is."""
    own = [next((colour for word, colour in NAMED_COLOURS.items() if word in name.lower()), None) for name in names]
    spare = (colour for colour in LINE_COLOURS if colour not in own)
    return [colour if colour and colour not in own[:index] else next(spare) for index, colour in enumerate(own)]


def _side_by_side(base: BaseMap, lines: Sequence[Row], shapes: dict[Hop, Floats]) -> None:
    """Lines that share a street are laid beside one another, in the direction of the first."""
    sharing: dict[Hop, dict[str, None]] = {}
    for line in lines:
        for hop in hops(line["nodes"]):
            if hop in shapes:
                sharing.setdefault(hop[::-1] if hop[::-1] in sharing else hop, {})[line["name"]] = None
    width = 1.4 + base.pen
    for line, colour in zip(lines, _colours([line["name"] for line in lines]), strict=True):
        own = {hop: list(names) for hop, names in sharing.items() if line["name"] in names}
        offsets = [width * (names.index(line["name"]) - (len(names) - 1) / 2) for names in own.values()]
        ways = [shapes[hop] for hop in own]
        base.sheet.layers.append(Lines(ways, colour=colour, width=width, offset=offsets, label=line["name"]))


def _stops(
    db: Database, base: BaseMap, year: int, scenario: str, lines: Sequence[Row], every: bool, named: bool
) -> None:
    """A line's ends come first, so that theirs are the names that find room."""
    ends = {abs(line["nodes"][end]) for line in lines for end in (0, -1)}
    rows = db.rows(
        """SELECT n, vals ? '@station' AS station, vals ->> '@station.sname' AS name, ST_AsBinary(geom, 'NDR') AS wkb
        FROM core.places(%s, %s) WHERE n = ANY (%s::integer[]) AND geom IS NOT NULL ORDER BY n""",
        [year, scenario, sorted({node for line in lines for node in line["nodes"] if node > 0})],
    )
    stops = [vertices(row["wkb"]) for row in rows if every and not row["station"]]
    stations = sorted((row for row in rows if row["station"]), key=lambda row: row["n"] not in ends)
    points, size = [vertices(row["wkb"]) for row in stations], 1.6 + 3.2 * base.pen + every
    heading = base.sheet.layers[-1].heading
    base.sheet.layers += [
        Points(stops, size=2.2 + base.pen, label="Stop", heading=heading, order=5),
        Points(points, size=size, label="Station", heading=heading, order=6),
    ]
    if every or named:
        names = [row["name"] or "" for row in stations]
        base.sheet.layers.append(
            Labels(points, texts=names, offset=size / 2 + 2.5, once=True, shy=len(stations) > 25, order=6)
        )
