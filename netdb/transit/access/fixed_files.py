"""The two fixed-width walk files of COG's Version 2.1 model: Exhibits 4-8 and 4-9 of its 2002 networks report."""

import json
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.path import Path as Outline
from scipy.spatial import KDTree

from netdb.database import Database, Row
from netdb.solver.arrays import Floats
from netdb.transit.access.rules import Rules
from netdb.transit.access.support_files import as_text

SERVICES = ("metro", "commuter", "bus")
AREAS = {
    "area": (9, 17),
    "rail_short": (24, 30),
    "rail_long": (36, 42),
    "bus_short": (49, 55),
    "bus_long": (61, 67),
    "beyond": (73, 81),
}
MEAN_WALKS = ((85, 91), (95, 101), (106, 112), (116, 122), (127, 133), (137, 143), (149, 155), (161, 167))
LARGEST_NUMBER = 99_999
# Mean walks come from a grid with at least this many points across a zone, and across a long walk.
POINTS_ACROSS = 20


class _Stops:
    def __init__(self, stops: Sequence[Row]) -> None:
        self.numbers = [stop["n"] for stop in stops]
        self.tree = KDTree(np.array([(stop["x"], stop["y"]) for stop in stops]).reshape(-1, 2))

    def miles(self, points: Floats, reach: float) -> Floats:
        """To the nearest, or infinite beyond reach."""
        return np.asarray(self.tree.query(points, distance_upper_bound=reach + 1e-9)[0])

    def near(self, zone: Row, reach: float) -> dict[int, float]:
        """The miles from the centroid to each stop in reach, in order of node."""
        if zone["x"] is None:
            return {}
        places = self.tree.query_ball_point(centroid := (zone["x"], zone["y"]), reach + 1e-9)
        return dict(sorted((self.numbers[i], float(np.hypot(*(self.tree.data[i] - centroid)))) for i in places))


def fixed_files(db: Database, rules: Rules, notes: list[str]) -> dict[str, bytes]:
    """Both files of the checked-out network, for the peak and the off-peak."""
    zones = db.rows(
        """SELECT taz, x, y, area, ST_AsGeoJSON(ST_Multi(shape), 6) AS outline
        FROM core.access_zones(net.year(), net.scenario())"""
    )
    short, long = rules["walk"]["fixed_short_miles"], rules["walk"]["long_miles"]
    stops = {
        period: db.rows("SELECT * FROM core.band_stops(net.year(), net.scenario(), %s) ORDER BY n, service", [period])
        for period in (rules["peak_period"], rules["off_peak_period"])
    }
    largest = max([0, *(zone["taz"] for zone in zones), *(stop["n"] for rows in stops.values() for stop in rows)])
    if largest > LARGEST_NUMBER:
        notes.append(f"The Version 2.1 walk files are left out, since node {largest} does not fit their five columns.")
        return {}
    everywhere = _Stops([stop for rows in stops.values() for stop in rows])
    grids = [_grid(zone, everywhere, long) for zone in zones]
    files: dict[str, bytes] = {}
    for period, rows in stops.items():
        bands = db.rows("SELECT * FROM core.walk_bands(net.year(), net.scenario(), %s)", [period])
        served = [_Stops([stop for stop in rows if stop["service"] == service]) for service in SERVICES]
        shares, links = [], []
        for zone, band, grid in zip(zones, bands, grids, strict=True):
            metro, commuter, bus = (service.near(zone, long) for service in served)
            miles = [service.miles(grid, long) for service in served]
            means = [mean for away in (*miles, np.min(miles, axis=0)) for mean in _means(away, short)]
            rail, stop = (min(near, key=near.__getitem__, default=0) for near in (metro | commuter, bus))
            cells = [
                (4, 8, str(zone["taz"])),
                *((*columns, _decimal(band[name], *columns)) for name, columns in AREAS.items()),
                *((*columns, _decimal(mean, *columns)) for mean, columns in zip(means, MEAN_WALKS, strict=True)),
                (170, 174, str(rail)),
                (176, 180, str(stop)),
            ]
            shares.append(_row(cells))
            links += [f"{zone['taz']:5}{n:5}{away:5.2f}" for n, away in sorted((metro | commuter | bus).items())]
        files |= {f"walkpct_{period.lower()}.asc": as_text(shares), f"giswalk_{period.lower()}.asc": as_text(links)}
    return files


def _grid(zone: Row, stops: _Stops, reach: float) -> Floats:
    """Evenly spaced points in the zone, less those that are beyond a walk of every stop."""
    rings = [np.array(ring) for polygon in json.loads(zone["outline"])["coordinates"] for ring in polygon]
    corners, step = np.concatenate(rings), min(np.sqrt(zone["area"]), reach) / POINTS_ACROSS
    low, high = corners.min(axis=0), corners.max(axis=0)
    if np.isinf(stops.miles((low + high) / 2, reach + np.hypot(*(high - low)) / 2)):
        return np.empty((0, 2))
    step = max(step, np.sqrt(np.prod(high - low) / 1e6))  # a sliver, or a vast zone, must not fill the memory
    points = np.stack(np.meshgrid(*(np.arange(a + step / 2, b, step) for a, b in zip(low, high, strict=True))), axis=-1)
    points = points.reshape(-1, 2)
    points = points[np.isfinite(stops.miles(points, reach))]
    return np.asarray(points[np.sum([Outline(ring).contains_points(points) for ring in rings], axis=0) % 2 == 1])


def _means(miles: Floats, short: float) -> list[float]:
    bands = miles[miles <= short], miles[(miles > short) & np.isfinite(miles)]
    return [float(band.mean()) if len(band) else 0 for band in bands]


def _decimal(value: float, first: int, last: int) -> str:
    """Four decimals, or fewer where the whole part needs the room. One column stays blank."""
    return next((text for places in (4, 3, 2, 1) if len(text := f"{value:.{places}f}") <= last - first), f"{value:.0f}")


def _row(cells: Iterable[tuple[int, int, str]]) -> str:
    row = ""
    for _, last, text in cells:
        row += text.rjust(last - len(row))
    return row
