"""Finds the node of each of a feed's rail stations: by place, or else by name. The rest are new."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from netdb.database import Database
from netdb.gtfs.plane import MILE, Plane
from netdb.gtfs.station_names import SAME, likeness, station_title
from netdb.gtfs.timetable import Stop
from netdb.profiles.gtfs import Gtfs
from netdb.solver.arrays import Floats

PLATFORMS_APART = 300.0  # feet, whatever their names
NAMESAKES_APART = 2 * MILE


@dataclass(eq=False)
class Station:
    """`n` is the number that it has or is to get, if that is known. `place` is its node's, if that is `there`."""

    name: str
    place: Floats
    n: int | None = None
    there: bool = False
    opens_later: bool = False
    note: str | None = None


def find_stations(
    db: Database, mode: int, served: Iterable[Stop], stops: Mapping[str, Stop], plane: Plane, rules: Gtfs
) -> dict[str, Station]:
    """The station of each served stop, by the stop's id."""
    by_stop = _gathered(served, stops, rules)
    stations = list(dict.fromkeys(by_stop.values()))
    aliases = {name.casefold(): alias for name, alias in rules.station_aliases.items()}
    known = db.rows("SELECT * FROM core.known_stations(net.year(), net.scenario(), %s::integer)", [mode])

    choices = []
    for i, station in enumerate(stations):
        names = [station.name, aliases.get(station.name.casefold(), "")]
        for k, row in enumerate(known):
            like = max(likeness(name, row["name"] or "") for name in names)
            away = (
                np.inf if row["x"] is None else float(np.hypot(*(plane.scale * (row["x"], row["y"]) - station.place)))
            )
            if away <= rules.station_feet:
                choices.append((0, -like, away, i, k))
            elif like and (row["x"] is None or away <= NAMESAKES_APART):
                choices.append((1, -like, away, i, k))
    choices.sort()
    found: dict[int, int] = {}
    for choice in choices:
        by_name, like, away, i, k = choice
        if i in found or (k in found.values() and (by_name or away > PLATFORMS_APART)):
            continue
        rivals = (c for c in choices if c[:3] == choice[:3] and c != choice and (c[3] == i or c[4] == k))
        if by_name and any(c[3] not in found and c[4] not in found.values() for c in rivals):
            continue  # "Farragut" could be either of two
        found[i] = k
        station, row = stations[i], known[k]
        if by_name and -like < SAME:
            station.note = f'"{station.name}" was taken for station {row["n"]}, "{row["name"]}".'
        station.n, station.there, station.opens_later = row["n"], row["there"], row["opens_later"]
        if station.there:
            station.place = plane.scale * (row["x"], row["y"])
    return by_stop


def _gathered(served: Iterable[Stop], stops: Mapping[str, Stop], rules: Gtfs) -> dict[str, Station]:
    """Platforms are one station if they have one parent, one name nearby, or all but one place."""
    by_parent: dict[str, Station] = {}
    result = {}
    for stop in served:
        parent = stops.get(stop.parent or "", stop)
        place = stop.place if parent.place is None else parent.place
        if place is None:
            continue
        if parent.id not in by_parent:
            name = station_title(parent.name)
            twins = (
                other
                for other in by_parent.values()
                if np.hypot(*(other.place - place)) <= (rules.station_feet if other.name == name else PLATFORMS_APART)
            )
            by_parent[parent.id] = next(twins, Station(name, place))
        result[stop.id] = by_parent[parent.id]
    return result
