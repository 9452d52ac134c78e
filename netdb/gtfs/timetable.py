"""A feed's day of service, read from the database: routes, patterns and their departures."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np

from netdb.database import Database, Row
from netdb.gtfs.plane import Plane, Polyline
from netdb.profiles.gtfs import Gtfs
from netdb.solver.arrays import Floats

BUS = 3
# The extended route types, by their hundreds, as the basic ones.
_BASIC_TYPES = {1: 2, 2: BUS, 3: 2, 4: 1, 5: 1, 6: 1, 7: BUS, 8: BUS, 9: 0, 10: 4, 12: 4, 13: 6, 14: 7, 15: BUS}


@dataclass(frozen=True)
class Stop:
    id: str
    name: str
    place: Floats | None
    parent: str | None


@dataclass
class Route:
    """`label` is what riders call it. `mode` is None where the profile's table has no row for it."""

    id: str
    label: str
    long_name: str
    agency: str
    type: int
    mode: int | None = None
    operator: int | None = None
    prefix: str | None = None

    @property
    def basic_type(self) -> int:
        return BUS if self.type == 11 else _BASIC_TYPES.get(self.type // 100, self.type)

    @property
    def on_roads(self) -> bool:
        return self.basic_type == BUS


@dataclass(frozen=True)
class Departure:
    trip_id: str
    time: int | None
    seconds: int | None
    period: str | None


@dataclass
class Pattern:
    """`sharing` has the places of the stops that other trips of its shape make."""

    number: int
    route: Route
    direction: int | None
    stops: list[Stop]
    passed: list[bool]
    shape: Polyline | None
    sharing: Floats
    departures: list[Departure] = field(default_factory=list)

    @property
    def trips(self) -> Counter[str | None]:
        return Counter(departure.period for departure in self.departures)


def read_patterns(db: Database, feed: Row, plane: Plane, rules: Gtfs) -> tuple[list[Pattern], dict[str, Stop]]:
    """The patterns that run on the feed's day, and all its stops."""
    key = [feed["id"]]
    stops = {}
    for row in db.rows(
        """SELECT stop_id, stop_name, parent_station, ST_X(place) AS x, ST_Y(place) AS y
        FROM store.gtfs_stop, core.from_lon_lat(geom) AS place WHERE feed_id = %s""",
        key,
    ):
        placed = row["x"] is not None and math.isfinite(row["x"] + row["y"])
        place = plane.scale * (row["x"], row["y"]) if placed else None
        stops[row["stop_id"]] = Stop(row["stop_id"], row["stop_name"] or row["stop_id"], place, row["parent_station"])
    routes = {
        row["id"]: _with_mode(Route(**row), feed["name"], rules)
        for row in db.rows(
            """SELECT route_id AS id, core.route_label(r) AS label, coalesce(route_long_name, '') AS long_name,
                route_type AS type, coalesce((
                    SELECT agency_name FROM store.gtfs_agency a WHERE a.feed_id = r.feed_id
                    ORDER BY a.agency_id = r.agency_id DESC, a.line LIMIT 1), '') AS agency
            FROM store.gtfs_route r WHERE feed_id = %s""",
            key,
        )
    }
    stored = {row["pattern"]: row for row in db.rows("SELECT * FROM store.gtfs_pattern WHERE feed_id = %s", key)}
    by_shape: dict[str | None, set[str]] = {}
    for row in stored.values():
        by_shape.setdefault(row["shape_id"], set()).update(row["stops"] if row["shape_id"] else ())
    query = "SELECT * FROM core.departures(%s, %s) ORDER BY pattern, departure_time, trip_id"
    departures = db.rows(query, [feed["id"], feed["service_date"]])
    running = [stored[number] for number in dict.fromkeys(row["pattern"] for row in departures)]
    shapes = {
        row["shape_id"]: Polyline(plane.read(row["wkb"]))
        for row in db.rows(
            """SELECT shape_id, ST_AsBinary(core.from_lon_lat(geom), 'NDR') AS wkb FROM store.gtfs_shape
            WHERE feed_id = %s AND shape_id = ANY (%s)""",
            [feed["id"], list({row["shape_id"] for row in running})],
        )
        if row["wkb"]
    }
    patterns = {}
    for row in running:
        others = [stops[key].place for key in sorted(by_shape[row["shape_id"]].difference(row["stops"]))]
        patterns[row["pattern"]] = Pattern(
            row["pattern"],
            routes[row["route_id"]],
            row["direction_id"],
            [stops[key] for key in row["stops"]],
            row["passed"],
            shapes.get(row["shape_id"]),
            np.array([place for place in others if place is not None]).reshape(-1, 2),
        )
    for row in departures:
        departure = Departure(row["trip_id"], row["departure_time"], row["seconds"], row["period"])
        patterns[row["pattern"]].departures.append(departure)
    return list(patterns.values()), stops


def _with_mode(route: Route, feed: str, rules: Gtfs) -> Route:
    def fits(pattern: str | None, *texts: str) -> bool:
        return pattern is None or any(fnmatchcase(text.casefold(), pattern.casefold()) for text in texts)

    for row in rules.operators:
        if (
            fits(row.feed, feed)
            and fits(row.agency, route.agency)
            and (not row.route_types or {route.type, route.basic_type} & set(row.route_types))
            and (not row.routes or any(fits(name, route.id, route.label, route.long_name) for name in row.routes))
        ):
            route.mode, route.operator, route.prefix = row.mode, row.operator, row.prefix
            break
    return route
