"""A network as the grey background of a sheet, for other layers to be drawn on."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

import numpy as np

from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.maps.layers import Areas, Labels, Layer, Lines, Points
from netdb.maps.legends import AS_SQL, Legend, find_link_column
from netdb.maps.places import Place, feet_per_unit, find_place, shapes_of, surroundings, vertices
from netdb.maps.shapes import Floats, Shapes
from netdb.maps.sheet import WIDTH, Sheet

GREY, LAND, BORDER, NAMES = "#c4cad0", "#f8f7f2", "#d5d0c1", "#55606b"
CLOSE, VERY_CLOSE = 0.75, 1.05
"""From these pens on, there is room for stops, and for words along the streets."""
CONNECTOR = "core.joins_centroid(a, b, (SELECT core.centroid_ranges(%(year)s::integer, %(scenario)s)))"
"""True in SQL of a link a-b that ends at a zone, or at a station's centroid."""

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class View:
    place: Place = field(default_factory=Place)
    width: float = WIDTH
    height: float | None = None
    connectors: bool = False
    label: str | None = None
    """The column to write along the links. By default it is the street's name, on a close view."""
    nodes: bool = False


@dataclass(frozen=True, slots=True)
class Road:
    """A link. Its weight is its lanes, from 1 to 5, or 0 for a zone's connector."""

    a: int
    b: int
    shape: Floats
    weight: int
    place_in_legend: int
    label: str | None


class BaseMap:
    """`sheet` has the land, and the roads in grey. Unless the view has a place, it shows `subject`, or everything.

    With a `legend`, the roads are sorted into its classes and left for the caller to draw. `lanes` is the column
    that gives their weights, if not the first period's.
    """

    def __init__(
        self,
        db: Database,
        year: int,
        scenario: str,
        title: str,
        view: View | None = None,
        *,
        subject: Sequence[Floats] = (),
        margin: float = 0.06,
        legend: Legend | None = None,
        lanes: str | None = None,
    ) -> None:
        self.view = view = view or View()
        self.links = _roads(db, year, scenario, legend, view.label, lanes)
        """Every highway link that has a place."""
        self.roads = [road for road in self.links if road.weight or view.connectors] or self.links
        shapes = [road.shape for road in self.roads]
        if not shapes and not subject:
            raise NetdbError(
                f"{network_name(year, scenario)} has no links with a place to draw.", "Import nodes with coordinates."
            )
        packed = Shapes.of(shapes)
        found = find_place(db, view.place, year, scenario)
        self.place_name = found.name if found else ""
        if found:
            box = found.box
        elif subject:
            box = surroundings(db, subject, margin, least_feet=(8000, 5500))
        else:
            box = surroundings(db, shapes)
        unit = feet_per_unit(db, box.middle[1])
        self.sheet = sheet = Sheet(title, box, unit, width=view.width, height=view.height)
        self.describe(network_name(year, scenario))
        lengths = packed.moved(packed.xy * sheet.feet).lengths[packed.touching(box)] * sheet.rough_scale
        self.pen = float(np.clip(0.19 * np.sqrt(np.median(lengths)), 0.22, 1.5)) if len(lengths) else 1.5
        """The width in points of a thin line that suits the view: the shorter links are on paper, the finer."""
        sheet.layers += _land(db, self.pen, found.jur if found else None)
        if legend is None:
            for weight in sorted({road.weight for road in self.roads}):
                alike = [road.shape for road in self.roads if road.weight == weight]
                sheet.layers.append(Lines(alike, colour=GREY, width=self.pen * (0.45 + 0.3 * weight), order=-1))
        if view.label or self.pen >= VERY_CLOSE:
            sheet.layers.append(self._road_labels())
        if view.nodes:
            sheet.layers += _nodes(db, year, scenario, self.pen)

    def describe(self, *facts: str) -> None:
        """Makes the subtitle of these facts and the place."""
        self.sheet.subtitle = "  ·  ".join(filter(None, (*facts, self.place_name)))

    def _road_labels(self) -> Labels:
        named = [road for road in self.roads if road.label]
        if self.view.label:
            texts = [road.label or "" for road in named]
            return Labels([road.shape for road in named], texts=texts, offset=3 * self.pen, size=6, order=-1)
        # A street is named once, as near as may be to a ring round the middle, which leaves the subject clear.
        box = self.sheet.box
        named.sort(key=lambda road: abs(np.abs((road.shape.mean(axis=0) - box.middle) / box.size).max() - 0.36))
        shapes, texts = [road.shape for road in named], [road.label or "" for road in named]
        return Labels(shapes, texts=texts, colour=NAMES, size=6, offset=2.5 * self.pen, once=True, shy=True, order=-2)


def network_name(year: int, scenario: str) -> str:
    return f"{year} {scenario}"


def period_name(period: str) -> str:
    return f"period {period}" if period.isdigit() else period


def placed(rows: Sequence[Row], what: str) -> list[Row]:
    """The rows that have a `wkb`, each now with its `shape`. A warning names the others, by their `name`."""
    if lost := sorted({str(row.get("name") or f"{row['a']}-{row['b']}") for row in rows if row["wkb"] is None}):
        log.warning("These %s have no coordinates, and are not drawn: %s.", what, some(lost))
    return [row | {"shape": vertices(row["wkb"])} for row in rows if row["wkb"] is not None]


def in_legend(legend: Legend | None) -> Mapping[str, object]:
    return asdict(legend or Legend("", "", []))


def _roads(
    db: Database, year: int, scenario: str, legend: Legend | None, label: str | None, lanes: str | None
) -> list[Road]:
    label = None if label is None else find_link_column(db, label)
    rows = db.rows(
        f"""SELECT a, b, ST_AsBinary(geom, 'NDR') AS wkb, core.class_of(vals -> %(name)s::text, {AS_SQL}) AS class,
            core.lane_weight(vals -> (SELECT coalesce(%(lanes)s::text, core.lanes_column())), {CONNECTOR}) AS weight,
            vals ->> (SELECT coalesce(%(label)s::text, core.street_column(needed => false))) AS label
        FROM core.links(%(year)s::integer, %(scenario)s) ORDER BY a, b, parallel""",
        {**in_legend(legend), "year": year, "scenario": scenario, "label": label, "lanes": lanes},
    )
    return [Road(r["a"], r["b"], r["shape"], r["weight"], r["class"], r["label"]) for r in placed(rows, "links")]


def _land(db: Database, pen: float, chosen: int | None) -> list[Layer]:
    rings = """SELECT ST_AsBinary((ST_Dump(ST_Boundary(ST_Force2D(ST_ForcePolygonCW(geom))))).geom, 'NDR')
        FROM store.jurisdiction WHERE jur = coalesce(%s::integer, jur)"""
    every = shapes_of(db, rings, [None])
    layers: list[Layer] = [Areas(every, colour=LAND, edge=BORDER, width=0.4 + pen / 2, dashed=pen > 0.5, order=-4)]
    if chosen is not None:
        layers.append(
            Areas(shapes_of(db, rings, [chosen]), colour="#fdf6dd", edge="#8a8168", width=1.1, dashed=True, order=-3)
        )
    elif pen < CLOSE:
        names = db.rows(
            """SELECT name, ST_AsBinary((ST_MaximumInscribedCircle(
                ST_Simplify(geom, sqrt(ST_Area(geom)) / 100, true))).center, 'NDR') AS wkb
            FROM store.jurisdiction WHERE name <> '' ORDER BY ST_Area(geom) DESC, id"""
        )
        middles, texts = [vertices(row["wkb"]) for row in names], [row["name"] for row in names]
        layers.append(Labels(middles, texts=texts, colour=NAMES, size=6, once=True, shy=True, order=-1.5))
    return layers


def _nodes(db: Database, year: int, scenario: str, pen: float) -> list[Layer]:
    rows = db.rows(
        "SELECT n, ST_AsBinary(geom, 'NDR') AS wkb FROM core.nodes(%s, %s) WHERE geom IS NOT NULL ORDER BY n",
        [year, scenario],
    )
    points = [vertices(row["wkb"]) for row in rows]
    return [
        Points(points, colour=NAMES, fill=NAMES, size=1.8 * pen, order=1000),
        Labels(points, texts=[str(row["n"]) for row in rows], size=5.5, offset=1 + 2 * pen, order=-1.2),
    ]
