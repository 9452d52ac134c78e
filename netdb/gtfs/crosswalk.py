"""Gives each variant its line: the one that it had in the last feed, one that is there already, or a new one."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from netdb.database import Database, Row
from netdb.gtfs.laying import Laid
from netdb.gtfs.naming import names_route, new_name
from netdb.gtfs.timetable import Route
from netdb.gtfs.variants import ALIKE, in_common
from netdb.profiles.gtfs import Gtfs

Hop = tuple[int, int]
Lines = Mapping[str, Mapping[str, Row]]
"""The rows of core.lines_for_gtfs, by name and period."""

WITH_NAME, BY_ITSELF, PROPOSED = 0.5, 0.9, 0.75  # the overlaps that a tie needs
SAME_VARIANT = 0.5
UNKNOWN_MILES = 0.5  # of a hop that is no link


@dataclass(eq=False)
class Tie:
    """A row of store.gtfs_tie."""

    id: int | None
    route_id: str
    route: str
    direction_id: int | None
    variant: int
    name: str | None
    basis: str
    overlap: Decimal | None = None
    stops: list[str] | None = None


class Crosswalk:
    def __init__(self, db: Database, feed: str, lines: Lines, miles: Mapping[Hop, float], rules: Gtfs) -> None:
        self.db, self.feed, self.lines, self.miles, self.rules = db, feed, lines, miles, rules
        columns = "id, route_id, route, direction_id, variant, name, basis, overlap, stops"
        self.ties = [
            Tie(**row) for row in db.rows(f"SELECT {columns} FROM store.gtfs_tie WHERE feed = %s ORDER BY id", [feed])
        ]
        self.of: dict[Laid, Tie] = {}
        self._theirs = db.call_rows("core.other_feeds_ties", feed)
        self._hops = {name: hops for name, periods in lines.items() if (hops := _line_hops(periods))}

    def tie(self, laid_lines: list[Laid]) -> None:
        self._recognise(laid_lines)
        skipped = {(tie.route_id, tie.direction_id) for tie in self.ties if tie.name is None and tie.variant == 1}
        untied = [laid for laid in laid_lines if laid not in self.of and laid.matches]
        for laid in untied:
            if (laid.variant.route.id, laid.variant.main.direction) in skipped:
                self._add(laid, None, "new")
        self._propose([laid for laid in untied if laid not in self.of])
        taken = set(
            self.db.value(
                """SELECT ARRAY(SELECT upper(name) FROM store.gtfs_tie WHERE name IS NOT NULL
                UNION SELECT upper(l.name) FROM store.line l JOIN store.line_change c ON c.line_id = l.id
                WHERE c.action = 'add' AND c.ended_by IS NULL)"""
            )
        )
        labels = Counter({laid.variant.route.id: laid.variant.route.label for laid in laid_lines}.values())
        for laid in (laid for laid in untied if laid not in self.of):
            tie, route = self._add(laid, None, "new"), laid.variant.route
            tie.name = new_name(
                self.feed,
                route,
                tie.direction_id,
                tie.variant,
                shared=labels[route.label] > 1,
                taken=taken,
                length=self.rules.name_length,
            )
            taken.add(tie.name.upper())

    def store(self) -> None:
        self.db.call("core.store_ties", self.feed, {"rows": [vars(tie) for tie in self.ties]})

    def _recognise(self, laid_lines: list[Laid]) -> None:
        """Operators renumber routes and stops, and swap directions, so a line is known by where it runs."""
        ids = {laid.variant.route.id for laid in laid_lines}
        by_route = defaultdict(list)
        for tie in self.ties:
            by_route["id", tie.route_id].append(tie)
            if tie.route_id not in ids:
                by_route["label", tie.route].append(tie)
        choices = []
        for i, laid in enumerate(laid_lines):
            main, route = laid.variant.main, laid.variant.route
            stops = [stop.id for stop in main.stops]
            for tie in by_route["id", route.id] or by_route["label", route.label]:
                like = in_common(stops, tie.stops) / max(len(stops), len(tie.stops)) if tie.stops else 0
                if like < SAME_VARIANT and tie.stops and tie.name in self._hops and laid.worst:
                    like = 0.99 * self._overlap(laid.worst.nodes, tie.name)[0]
                same_way = tie.direction_id == main.direction
                idle = not laid.variant.trips
                if like >= SAME_VARIANT:
                    choices.append(((idle, 0, -like, not same_way, tie.variant, i), laid, tie))
                elif same_way and not idle and (tie.variant == 1 or not tie.stops):
                    choices.append(((idle, 1, 0, False, tie.variant, i), laid, tie))
        used = set()
        for _, laid, tie in sorted(choices, key=lambda choice: choice[0]):
            if laid not in self.of and tie not in used:
                used.add(tie)
                self.of[laid] = tie
                main = laid.variant.main
                tie.route_id, tie.route, tie.direction_id = main.route.id, main.route.label, main.direction
                tie.stops = [stop.id for stop in main.stops]
        seen: set[tuple[str, int | None, int]] = set()
        for tie in sorted(self.ties, key=lambda tie: tie not in used):
            while (tie.route_id, tie.direction_id, tie.variant) in seen:
                tie.variant += 1
            seen.add((tie.route_id, tie.direction_id, tie.variant))

    def _propose(self, untied: list[Laid]) -> None:
        """Ties variants to lines that no feed has, by name and overlap. Each direction of a line is tied once."""
        used = {
            (tie.name, self._overlap(laid.worst.nodes, tie.name)[1])
            for laid, tie in self.of.items()
            if tie.name in self._hops and tie.name and laid.worst
        }
        on_hop = defaultdict(set)
        for name in self._hops.keys() - {tie["name"] for tie in self._theirs}:
            for hop in set().union(*self._hops[name]):
                on_hop[hop].add(name)
        routes = {tie.name: tie.route_id for laid, tie in self.of.items()}
        choices = []
        for i, laid in enumerate(untied):
            nodes, route = laid.worst.nodes if laid.worst else [], laid.variant.route
            for name in sorted(set().union(*(on_hop.get(hop, ()) for hop in _hops(nodes)))):
                overlap, way = self._overlap(nodes, name)
                if overlap >= WITH_NAME and names_route(name, route):
                    choices.append((0, -overlap, i, name, way, "name"))
                elif overlap >= PROPOSED and self._has_mode(name, route):
                    choices.append((1, -overlap, i, name, way, "overlap" if overlap >= BY_ITSELF else "proposed"))
        for _, overlap, i, name, way, basis in sorted(choices):
            laid = untied[i]
            fits = basis == "name" or routes.get(name, laid.variant.route.id) == laid.variant.route.id
            if laid not in self.of and (name, way) not in used and fits:
                used.add((name, way))
                routes[name] = laid.variant.route.id
                self._add(laid, name, basis).overlap = round(Decimal(-overlap), 2)

    def _add(self, laid: Laid, name: str | None, basis: str) -> Tie:
        main = laid.variant.main
        siblings = [
            tie.variant for tie in self.ties if (tie.route_id, tie.direction_id) == (main.route.id, main.direction)
        ]
        tie = Tie(None, main.route.id, main.route.label, main.direction, max(siblings, default=0) + 1, name, basis)
        tie.stops = [stop.id for stop in main.stops]
        self.ties.append(tie)
        self.of[laid] = tie
        return tie

    def way(self, laid: Laid, name: str) -> int:
        """0 if a variant runs along a line as that is written, and 1 if it is a two-way line's way back."""
        return self._overlap(laid.worst.nodes, name)[1] if laid.worst and name in self._hops else 0

    def twin(self, laid: Laid, name: str) -> Row | None:
        """The tie of another feed's line that has this variant's service already."""
        if not laid.worst or any(row["from_feed"] == self.feed for row in self.lines.get(name, {}).values()):
            return None
        route, nodes = laid.variant.route, laid.worst.nodes
        stops, hops = [stop.id for stop in laid.variant.main.stops], _hops(nodes)
        found = []
        for tie in self._theirs:
            ways, same_label = self._hops.get(tie["name"], []), tie["route"].casefold() == route.label.casefold()
            overlap = self._overlap(nodes, tie["name"])[0] if any(not hops.isdisjoint(way) for way in ways) else 0
            same_stops = (
                (overlap >= WITH_NAME or (same_label and bool(ways or tie["opens_later"])))
                and bool(tie["stops"])
                and in_common(stops, tie["stops"]) >= ALIKE * max(len(stops), len(tie["stops"]))
            )
            alike = overlap >= PROPOSED if same_label else overlap >= BY_ITSELF and self._has_mode(tie["name"], route)
            if same_stops or (alike and name not in self._hops):
                found.append(((same_label, same_stops, overlap), tie))
        return max(found, key=lambda pair: pair[0])[1] if found else None

    def _has_mode(self, name: str, route: Route) -> bool:
        return any(row["vals"] and row["vals"].get("mode") == route.mode for row in self.lines[name].values())

    def _overlap(self, nodes: list[int], name: str) -> tuple[float, int]:
        """The share of their length that a route and a line have in common, in the line's better direction."""

        def miles(hops: set[Hop]) -> float:
            return sum(self.miles.get(hop) or UNKNOWN_MILES for hop in hops)

        own = _hops(nodes)
        shares = [2 * miles(own & hops) / (miles(own) + miles(hops)) for hops in self._hops[name]]
        return max(shares), shares.index(max(shares))


def _hops(nodes: list[int]) -> set[Hop]:
    return set(pairwise(map(abs, nodes)))


def _line_hops(periods: Mapping[str, Row]) -> list[set[Hop]]:
    """A line's links in its first period; for a two-way line, also those of its way back."""
    row = next((row for row in periods.values() if row["nodes"]), None)
    if row is None:
        return []
    return [_hops(row["nodes"]), _hops(row["nodes"][::-1])][: 1 if row["vals"].get("oneway", True) else 2]
