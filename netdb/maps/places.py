"""Which part of the region a map shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.maps.shapes import Box, Floats, Shapes
from netdb.maps.sheet import feet_in_units

MILE = 5280
WEB_MERCATOR = 3857


@dataclass(frozen=True)
class Place:
    """A box, a node's surroundings or a jurisdiction. With none, a map shows all of its subject."""

    box: Sequence[float] | None = None
    """West, south, east and north, in the network's coordinates, or with `lonlat` in degrees."""
    lonlat: bool = False
    around: int | None = None
    radius: float | None = None
    """In miles; 1 by default."""
    jurisdiction: int | str | None = None
    """Its code or its name."""

    def __post_init__(self) -> None:
        if sum(given is not None for given in (self.box, self.around, self.jurisdiction)) > 1:
            raise NetdbError("A map has one place.", "Give only one of --box, --around and --jurisdiction.")
        if self.lonlat and self.box is None:
            raise NetdbError("--lonlat says what a box is measured in.", "Give --box too.")
        if self.radius is not None and self.around is None:
            raise NetdbError("A radius needs a node.", "Give --around too.")
        if self.radius is not None and not 0.001 <= self.radius <= 5000:
            raise NetdbError(f"A radius cannot be {self.radius:g} miles.", "Give from 0.001 to 5000, such as 0.5.")


@dataclass(frozen=True)
class Found:
    box: Box
    name: str = ""
    jur: int | None = None


def find_place(db: Database, place: Place, year: int, scenario: str) -> Found | None:
    if place.box is not None:
        return Found(_box(db, place.box, place.lonlat))
    if place.around is not None:
        node = "SELECT ST_AsBinary(geom, 'NDR') FROM core.nodes(%s, %s) WHERE n = %s AND geom IS NOT NULL"
        if not (found := shapes_of(db, node, [year, scenario, place.around])):
            raise NetdbError(
                f"There is no node {place.around} with a place in {db.call('core.network_name', year, scenario)}.",
                "Check the number and the year.",
            )
        size = 2 * MILE * (place.radius or 1) / feet_at(db, found[0][0, 1])
        return Found(Box.about(found[0][0], size), f"around node {place.around}")
    return None if place.jurisdiction is None else _jurisdiction(db, str(place.jurisdiction).strip(), year, scenario)


def surroundings(db: Database, shapes: Sequence[Floats], margin: float = 0.03, least_feet: ArrayLike = 500) -> Box:
    """The box round some shapes, with a margin that is a share of its longer side."""
    box = Shapes.of(shapes).box
    feet = feet_at(db, box.middle[1])
    size = box.size * feet
    return Box.about(box.middle, np.maximum(size + 2 * margin * size.max(), least_feet) / feet)


def feet_per_unit(db: Database, y: float = 0) -> float | None:
    """Web Mercator's metre is one on the ground only at the equator, so it is measured at y."""
    (setting,) = db.rows("SELECT srid, feet_per_unit::float8 AS feet FROM store.setting")
    feet: float | None = setting["feet"]
    return feet / math.cosh(min(abs(y) / 6378137, 5)) if feet and setting["srid"] == WEB_MERCATOR else feet


def feet_at(db: Database, y: float) -> Floats:
    """The feet in a unit of the network's x, and in one of its y, at this y."""
    return feet_in_units(feet_per_unit(db, y), y)


def vertices(wkb: bytes) -> Floats:
    """Those of a flat point or line, from ST_AsBinary(geom, 'NDR')."""
    return np.frombuffer(wkb, "<f8", offset=5 if wkb[1] == 1 else 9).reshape(-1, 2)


def shapes_of(db: Database, query: str, parameters: Sequence[object] = ()) -> list[Floats]:
    """The points or lines in a query's one column, in an order that does not depend on its plan."""
    return [vertices(wkb) for wkb in sorted(wkb for row in db.rows(query, parameters) for wkb in row.values())]


def _box(db: Database, sides: Sequence[float], lonlat: bool) -> Box:
    given = ",".join(f"{side:.10g}" for side in sides)
    sound = len(sides) == 4 and all(math.isfinite(side) and abs(side) < 1e12 for side in sides)
    if not sound or sides[0] + 1e-6 > sides[2] or sides[1] + 1e-6 > sides[3]:
        raise NetdbError(f"{given} is not a box.", "Give its west, south, east and north, in that order.")
    box = Box(*map(float, sides))
    if (lonlat or feet_per_unit(db) is None) and (np.abs(box) > [180, 90, 180, 90]).any():
        raise NetdbError(f"The box {given} is not in degrees.", "Longitudes go up to 180, and latitudes up to 90.")
    if not lonlat:
        return box
    edge = "ST_ExteriorRing(ST_Transform(ST_MakeEnvelope(%s, %s, %s, %s, 4326), core.srid()))"
    try:
        return Shapes.of(shapes_of(db, f"SELECT ST_AsBinary({edge}, 'NDR')", box)).box
    except NetdbError as error:
        raise NetdbError(
            f"The network's coordinate system does not reach the box {given}.", "Give longitudes before latitudes."
        ) from error


def _jurisdiction(db: Database, given: str, year: int, scenario: str) -> Found:
    known = db.rows("SELECT jur, min(name) AS name FROM store.jurisdiction GROUP BY jur ORDER BY jur")
    for row in known:
        if given.casefold() in (str(row["jur"]), (row["name"] or str(row["jur"])).casefold()):
            area = (
                "SELECT ST_AsBinary(ST_ExteriorRing(ST_Envelope(geom)), 'NDR') FROM store.jurisdiction WHERE jur = %s"
            )
            name = row["name"] or f"jurisdiction {row['jur']}"
            return Found(surroundings(db, shapes_of(db, area, [row["jur"]])), name, row["jur"])
    links = "SELECT ST_AsBinary(geom, 'NDR') FROM core.links(%s, %s) WHERE vals ->> 'jur' = %s AND geom IS NOT NULL"
    if shapes := shapes_of(db, links, [year, scenario, given]):
        return Found(surroundings(db, shapes), f"jurisdiction {given}")
    names = [f"{row['jur']} {row['name'] or ''}".strip() for row in known]
    raise NetdbError(
        f'There is no jurisdiction "{given}".',
        f"Give a code or a name: {some(names, 40)}." if names else "Give a code that links have in their column jur.",
    )
