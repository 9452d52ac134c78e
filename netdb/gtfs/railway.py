"""Lays a mode's patterns onto its stations and tracks, and builds those that are missing."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.gtfs.matching import Match, Trace, cut_note
from netdb.gtfs.plane import MILE, Plane, Polyline
from netdb.gtfs.stations import Station
from netdb.gtfs.timetable import Pattern
from netdb.profiles.gtfs import Gtfs

UNBUILT = 2**31  # until it is built, a station goes by a number from here on
ROUNDABOUT = 1.15  # a train passes through other stations, if that is at most so much longer than its hop


@dataclass
class Track:
    line: Polyline
    miles: float
    mph: float | None = None
    """Only a track that is still to be built has a speed."""


@dataclass(frozen=True)
class Run:
    """A pattern's stations inside the region. `visits` index its trace, and `minutes` its stops."""

    pattern: Pattern
    traced: Trace
    visits: list[int]
    minutes: list[float] | None


class Railway:
    """One mode's stations and tracks: those that are there, and those that `plan` adds for `build` to make."""

    def __init__(self, db: Database, mode: int, stations: Mapping[str, Station], plane: Plane, rules: Gtfs) -> None:
        self.db, self.mode, self.plane, self.rules = db, mode, plane, rules
        first = UNBUILT + 10**6 * mode
        numbers = {s: s.n if s.n and s.there else first + i for i, s in enumerate(dict.fromkeys(stations.values()))}
        self.node_of = {stop: numbers[station] for stop, station in stations.items()}
        self.stations = {n: station for station, n in numbers.items()}
        self.tracks: defaultdict[int, dict[int, Track]] = defaultdict(dict)
        self._others: dict[tuple[int, int], Track] = {}
        self._paths: dict[tuple[int, int], list[int]] = {}
        for row in db.rows(
            """SELECT a, b, oneway, core.serves(modes, %s::integer) AS serves, ST_AsBinary(geom, 'NDR') AS wkb,
                coalesce(distance, core.feet(geom) / 5280)::float8 AS miles
            FROM net.transit_links(net.year(), net.scenario()) WHERE statement = 'LINK' AND geom IS NOT NULL""",
            [mode],
        ):
            line = Polyline(plane.read(row["wkb"]))
            ways = [(row["a"], row["b"], line), (row["b"], row["a"], line.reversed())]
            for a, b, way in ways[:1] if row["oneway"] else ways:
                self._others[a, b] = Track(way, row["miles"])
                if row["serves"]:
                    self.tracks[a][b] = self._others[a, b]

    def plan(self, runs: Iterable[Run]) -> None:
        """Finds a way for every hop. The shortest go first, so that an express finds the local's tracks."""
        hops = [(line.feet, a, b, line, run.traced.shaped, mph) for run in runs for a, b, line, mph in self._hops(run)]
        speeds = defaultdict(list)
        for _, a, b, *_, mph in hops:
            speeds[frozenset((a, b))].append(mph)
        for feet, a, b, line, shaped, _ in sorted(hops, key=lambda hop: hop[:3]):
            if (a, b) in self._paths:
                continue
            path = [a, b] if b in self.tracks[a] else self._through(a, b, line, shaped)
            self._paths[a, b] = path or [a, b]
            if not path and (a, b) in self._others:
                self.tracks[a][b] = self._others[a, b]
            elif not path:
                both = speeds[frozenset((a, b))]
                mph = len(both) / sum(1 / mph for mph in both)
                self.tracks[a][b] = Track(line, max(0.01, round(feet / MILE, 2)), mph)
                self.tracks[b].setdefault(a, Track(line.reversed(), self.tracks[a][b].miles, mph))

    def match(self, run: Run) -> Match:
        traced, calls = run.traced, self._calls(run)
        nodes = [calls[0][0]]
        for (a, _), (b, visit) in pairwise(calls):
            passed = run.pattern.passed[traced.stops[visit]] and visit != calls[-1][1]
            nodes += [*(-n for n in self._paths[a, b][1:-1]), -b if passed else b]
        tracks = [self.tracks[abs(a)][abs(b)] for a, b in pairwise(nodes)]
        course = Polyline(np.concatenate([track.line.points for track in tracks]))
        start, end = traced.along[run.visits[0]], traced.along[run.visits[-1]]
        near = course.distances(traced.places[run.visits]) <= max(self.rules.near_feet, self.rules.station_feet)
        miles = sum(track.miles for track in tracks)
        found = Match(nodes, course, traced.line.part(start, end), miles, float(near.mean()), notes=list(traced.notes))
        if len(run.visits) < len(traced.stops):
            found.served = float(traced.stops[run.visits[0]]), float(traced.stops[run.visits[-1]])
            found.notes.append(cut_note(traced, start, end))
        return found

    def later_stations(self, run: Run) -> list[Station]:
        return [self.stations[n] for n, _ in self._calls(run) if self.stations[n].opens_later]

    def has_two_stations(self, run: Run) -> bool:
        return len(self._calls(run)) > 1

    def build(self, routes: Iterable[list[int]]) -> tuple[dict[int, int], int]:
        """Adds the stations and tracks that these routes need. Returns the new numbers, and how many tracks."""
        hops = dict.fromkeys((abs(a), abs(b)) for nodes in routes for a, b in pairwise(nodes))
        due = [(a, b) for a, b in hops if b in self.tracks.get(a, ()) and self.tracks[a][b].mph]
        numbers = {}
        for n in dict.fromkeys(n for hop in due for n in hop if n >= UNBUILT):
            station = self.stations[n]
            x, y = (station.place / self.plane.scale).tolist()
            query = "SELECT core.add_stop_node(%s::integer, %s, %s, %s, %s::integer)"
            numbers[n] = self.db.value(query, [self.mode, station.name, x, y, station.n])
        built = set()
        for a, b in due:
            if (b, a) not in built:
                built.add((a, b))
                track = self.tracks[a][b]
                values = {"mode": self.mode, "distance": track.miles, "speed": round(track.mph or 0, 2)}
                self.db.value(
                    "SELECT net.add_transit_link('track', %s::integer, %s::integer, %s, %s::geometry)",
                    [
                        numbers.get(a, a),
                        numbers.get(b, b),
                        Jsonb(values | {"oneway": (b, a) in self._others}),
                        self.plane.write(track.line),
                    ],
                )
        return numbers, len(built)

    def _calls(self, run: Run) -> list[tuple[int, int]]:
        """The node and the visit of each call at a station. Two platforms in a row are one call."""
        calls = [(self.node_of[run.pattern.stops[run.traced.stops[visit]].id], visit) for visit in run.visits]
        return [next(same) for _, same in groupby(calls, key=lambda call: call[0])]

    def _hops(self, run: Run) -> Iterator[tuple[int, int, Polyline, float]]:
        traced, minutes = run.traced, run.minutes
        usual = (traced.along[-1] - traced.along[0]) / MILE / minutes[-1] * 60 if minutes and minutes[-1] else 0
        for (a, i), (b, j) in pairwise(self._calls(run)):
            between = traced.line.part(traced.along[i], traced.along[j]).points[1:-1]
            line = Polyline(np.vstack([self.stations[a].place, between, self.stations[b].place]))
            taken = minutes[traced.stops[j]] - minutes[traced.stops[i]] if minutes else 0
            yield a, b, line, max(0.1, 60 * line.feet / MILE / taken if taken > 0 else usual or self.rules.mph)

    def _through(self, a: int, b: int, line: Polyline, shaped: bool) -> list[int] | None:
        """The shortest way over other tracks, if that is where the train runs."""
        longest = line.feet / MILE * (ROUNDABOUT if shaped else ROUNDABOUT**2)
        queue, done = [(0.0, [a])], set()
        while queue:
            miles, path = heapq.heappop(queue)
            if path[-1] == b:
                passed = np.array([self.tracks[u][v].line.points[0] for u, v in pairwise(path)])
                return None if shaped and line.distances(passed).max() > 2 * self.rules.station_feet else path
            if path[-1] not in done:
                done.add(path[-1])
                for n, track in self.tracks[path[-1]].items():
                    if miles + track.miles <= longest:
                        heapq.heappush(queue, (miles + track.miles, [*path, n]))
        return None
