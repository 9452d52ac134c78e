"""Lays every variant of a feed onto the network: buses on streets, and the rest on tracks."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from operator import and_

import numpy as np

from netdb.database import Database
from netdb.errors import some
from netdb.gtfs import matching
from netdb.gtfs.matching import Extent, Match, Trace
from netdb.gtfs.plane import Plane
from netdb.gtfs.railway import Railway, Run
from netdb.gtfs.stations import find_stations
from netdb.gtfs.streets import Streets
from netdb.gtfs.timetable import Departure, Stop
from netdb.gtfs.variants import Variant
from netdb.machine import available_cores
from netdb.profiles.gtfs import Gtfs
from netdb.solver.arrays import Flags

MOST_THREADS = 4


@dataclass(eq=False)
class Laid:
    """A variant with its match and run time in each period. `fault` says why it has none, and is not just outside."""

    variant: Variant
    matches: dict[str, Match] = field(default_factory=dict)
    runtimes: dict[str, float | None] = field(default_factory=dict)
    outside: bool = False
    fault: str | None = None

    @property
    def worst(self) -> Match | None:
        return min(self.matches.values(), key=lambda match: match.score, default=None)


class Laying:
    """A feed's variants on the checked-out network. `lay` fills in `lines` and `railways`."""

    def __init__(self, db: Database, feed_id: int, variants: list[Variant], plane: Plane, rules: Gtfs) -> None:
        self.db, self.feed_id, self.plane, self.rules = db, feed_id, plane, rules
        self.streets = Streets(db, plane, sorted({v.route.mode for v in variants if v.route.mode}), rules)
        self.lines = [Laid(variant) for variant in variants]
        self.railways: list[Railway] = []
        self._miles = dict(self.streets.miles)

    def lay(self, stops: dict[str, Stop]) -> None:
        running = [laid for laid in self.lines if laid.variant.trips]
        with ThreadPoolExecutor(min(MOST_THREADS, available_cores())) as pool:
            traces = dict(zip(running, pool.map(lambda laid: matching.trace(laid.variant.main), running), strict=True))
            due: list[tuple[Laid, Trace, Extent | None]] = []
            for laid, traced in traces.items():
                if laid.variant.route.mode is None:
                    laid.fault = "No row of the profile's gtfs.operators fits it. Add one, or give --mode."
                elif traced is None:
                    laid.fault = "Fewer than two of its stops have a place."
                else:
                    due.append((laid, traced, matching.extent(laid.variant.main, traced, self.streets, self.rules)))
            list(pool.map(lambda job: self._on_streets(*job), due))
        trains = [(laid, traced) for laid, traced, _ in due if not (laid.variant.route.on_roads or laid.matches)]
        for mode in sorted({laid.variant.route.mode or 0 for laid, _ in trains}):
            self._on_tracks(mode, [train for train in trains if train[0].variant.route.mode == mode], stops)
        for laid in running:
            laid.runtimes = {
                period: self._runtime(laid.variant, period, match) for period, match in laid.matches.items()
            }

    def miles(self, nodes: list[int]) -> float:
        """The length of any route, even over tracks that are yet to be built or links that no bus may take."""
        hops = list(pairwise(map(abs, nodes)))
        for a, b in set(hops) - self._miles.keys():
            planned = [track.miles for railway in self.railways if (track := railway.tracks.get(a, {}).get(b))]
            query = "SELECT core.route_miles(%s::integer[], net.year(), net.scenario())::float8"
            self._miles[a, b] = planned[0] if planned else self.db.value(query, [[a, b]]) or 0
        return float(sum(self._miles[hop] for hop in hops))

    def _on_streets(self, laid: Laid, traced: Trace, span: Extent | None) -> None:
        variant, streets = laid.variant, self.streets
        laid.outside = span is None and variant.route.on_roads
        if span is None:
            return

        def match(mask: Flags) -> Match:
            return matching.match(variant.main, traced, span, streets, streets.usable(mask), self.rules)

        if not variant.route.on_roads:
            # Some networks have their railways among the highway links.
            if streets.rail.any() and (found := match(streets.rail)).score >= self.rules.least_score:
                laid.matches = dict.fromkeys(variant.trips, found)
            return
        masks = {period: streets.for_buses(variant.route.mode or 0, period) for period in variant.trips}
        if not reduce(and_, masks.values()).any():
            laid.fault = "The network has no link that it may use."
            return
        # A reversible lane may give one period a route of its own.
        found = match(np.any(list(masks.values()), axis=0))
        laid.matches = {period: found if mask[found.links].all() else match(mask) for period, mask in masks.items()}

    def _on_tracks(self, mode: int, trains: list[tuple[Laid, Trace]], stops: dict[str, Stop]) -> None:
        served = (stop for laid, _ in trains for stop in laid.variant.main.stops if stop.place is not None)
        stations = find_stations(self.db, mode, served, stops, self.plane, self.rules)
        railway = Railway(self.db, mode, stations, self.plane, self.rules)
        runs = {}
        for laid, traced in trains:
            main = laid.variant.main
            known = np.array([stations[main.stops[i].id].n is not None for i in traced.stops])
            inside = np.flatnonzero(known | ~self.streets.outside(traced.places)).tolist()
            visits = list(range(inside[0], inside[-1] + 1)) if inside else []
            run = Run(main, traced, visits, self._minutes(laid.variant, main.departures))
            if not railway.has_two_stations(run):
                laid.outside = True
            elif later := railway.later_stations(run):
                laid.fault = (
                    f"It stops at stations that a later project opens: {some([f'{s.n} ({s.name})' for s in later])}. "
                    "Give that project this year, or an earlier one."
                )
            else:
                runs[laid] = run
        railway.plan(runs.values())
        for laid, run in runs.items():
            laid.matches = dict.fromkeys(laid.variant.trips, railway.match(run))
        self.railways.append(railway)

    def _minutes(self, variant: Variant, departures: list[Departure]) -> list[float] | None:
        query = "SELECT core.pattern_minutes(%s, %s::integer, %s)"
        trips = list({departure.trip_id for departure in departures})
        minutes: list[float] | None = self.db.value(query, [self.feed_id, variant.main.number, trips])
        return minutes

    def _runtime(self, variant: Variant, period: str, match: Match) -> float | None:
        """A route that is cut keeps the share of its time that the timetable gives to the part inside."""
        whole = variant.runtime(period)
        if whole is None:
            return None
        whole /= 1 - match.unserved
        if match.served is None:
            return whole
        minutes = self._minutes(variant, variant.timed[period]) or self._minutes(variant, variant.main.departures)
        if not minutes or not minutes[-1]:
            return None
        start, end = np.interp(match.served, np.arange(len(minutes)), minutes)
        return float(whole * (end - start) / minutes[-1])
