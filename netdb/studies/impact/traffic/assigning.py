"""Assigns a site's new vehicle trips to turning movements."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from netdb.assignment.network import read_network
from netdb.database import Database
from netdb.errors import some
from netdb.studies.impact.compass import Movement, angle_between, turn_between
from netdb.studies.impact.counts import Count
from netdb.studies.impact.development import PEAKS, Peak
from netdb.studies.impact.scope.driveways import Site
from netdb.studies.impact.scope.scoping import ImpactScope
from netdb.studies.impact.scope.streets import Leg
from netdb.studies.impact.traffic.distribution import Distributor, Ends
from netdb.studies.impact.traffic.paths import Link, Paths, Tree
from netdb.studies.impact.trips.uses import SiteTrips, UseTrips

MOST_LOST = 0.05


@dataclass
class Traffic:
    """A site's vehicles in one peak hour, unrounded. Those of a use that is removed count as negative."""

    turns: dict[int, dict[Movement, float]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(float)))
    links: dict[Link, float] = field(default_factory=lambda: defaultdict(float))
    first_links: dict[Link, float] = field(default_factory=lambda: defaultdict(float))
    """What leaves the site onto each link."""
    entering: float = 0
    leaving: float = 0


class Assigner:
    def __init__(self, db: Database, scope: ImpactScope, counts: dict[int, Count], notes: list[str]) -> None:
        self.streets, self.source, self.counts, self.notes = scope.streets, scope.development.source, counts, notes
        self.studied = {crossing.node for crossing in scope.intersections}
        streets, given = scope.streets, scope.development.given.distribution
        self.by_routes = bool(given.route)
        for place, route in enumerate(given.route):
            for node in self.studied & {route.node, route.inbound_node}:
                raise self.source.refusal(
                    ("distribution", "route", place),
                    f"route {route.name} ends at node {node}, so its turn at that intersection is unknown.",
                    "Give a node beyond the study's last intersection.",
                )
        with self.source.naming("distribution", "run"):
            run = None if given.run is None else db.call_rows("core.stored_run", given.run)[0]
        loaded: dict[Link, float] = {}
        if run:
            if run["parts"]:
                raise self.source.refusal(("distribution", "run"), f"run {run['id']} is a sum.", "Give a peak's run.")
            query = "SELECT a, b, min(minutes) AS minutes FROM store.run_link WHERE run_id = %s GROUP BY a, b"
            loaded = {(row["a"], row["b"]): row["minutes"] for row in db.rows(query, [run["id"]])}
            if (run["year"], run["scenario"]) != (streets.year, streets.scenario):
                notes.append(f"Run {run['id']} is of {run['year']}:{run['scenario']}. Links that it lacks flow freely.")
        networks = {name: read_network(db, streets.year, streets.scenario, name) for name in streets.periods.values()}
        self.paths = {}
        for peak, period in streets.periods.items():
            mirrored = run is not None and period != run["period"] and run["period"] in streets.periods.values()
            minutes = {(b, a): time for (a, b), time in loaded.items()} if mirrored else loaded
            self.paths[peak] = Paths(networks[period], streets.centroids, minutes, self._bans())
        self.distributor = Distributor(db, scope.development, streets, networks[streets.periods["am"]], run, notes)
        self.description = f"{self.distributor.description} They take the cheapest paths " + (
            f"at the congested times of run {run['id']}, reversed for the opposite peak." if run else "at free flow."
        )

    def assign(self, trips: SiteTrips, site: Site) -> dict[Peak, Traffic]:
        uses = [(use, self.distributor.ends(trips, site, use)) for use in trips.uses if use.moves_traffic]
        traffic = {peak: Traffic() for peak in PEAKS}
        for peak in PEAKS:
            for outbound in (True, False):
                tree = Tree(self.paths[peak], site.driveways, outbound)
                loads: dict[int, float] = defaultdict(float)
                for use, ends in uses:
                    if vehicles := self._one_way(use, peak, outbound):
                        for node, share in self._reached(trips, tree, ends).items():
                            loads[node] += vehicles * share
                traffic[peak].leaving += outbound * sum(loads.values())
                traffic[peak].entering += (not outbound) * sum(loads.values())
                for node, vehicles in loads.items():
                    self._load(traffic[peak], tree.nodes_to(node) or [], vehicles, outbound)
        return traffic

    def _one_way(self, use: UseTrips, peak: Peak, outbound: bool) -> float:
        percent = use.use.am_in if peak == "am" else use.use.pm_in
        if percent is None and use.added(peak):
            raise self.source.refusal(
                use.key,
                f"{use.use.name} has no {peak}_in.",
                "Give the percent of that hour's trips that enter the site.",
            )
        return use.added(peak) * (100 - (percent or 0) if outbound else percent or 0) / 100

    def _reached(self, trips: SiteTrips, tree: Tree, ends: Ends) -> dict[int, float]:
        """Each place's share. A zone with no path gives its trips to the others, and a note says so."""
        weights: dict[int, float] = defaultdict(float)
        for (to, back), weight in ends.items():
            if weight:
                weights[to if tree.outbound else back] += weight
        lost = sorted(node for node in weights if node not in tree.ends)
        share = sum(weights.pop(node) for node in lost) / sum(ends.values())
        words = f"{trips.proposal.name} has no path {'to' if tree.outbound else 'from'} node {some(lost)}"
        if share > (0 if self.by_routes else MOST_LOST):
            raise self.source.refusal(
                (*trips.key, "access"),
                f"{words}, which {share:.0%} of its trips need.",
                "Check the access, one-way streets, banned turns and the counts' lanes.",
            )
        if lost:
            self.notes.append(f"{words}. Those trips go to the other places, in proportion.")
        total = sum(weights.values())
        return {node: weight / total for node, weight in weights.items()}

    def _load(self, traffic: Traffic, nodes: list[int], vehicles: float, outbound: bool) -> None:
        for link in pairwise(nodes):
            traffic.links[link] += vehicles
        traffic.first_links[nodes[0], nodes[1]] += vehicles * outbound
        for before, node, after in zip(nodes, nodes[1:], nodes[2:], strict=False):
            if node in self.studied and (movement := self._movement(before, node, after)):
                traffic.turns[node][movement] += vehicles
        if (end := nodes[-1 if outbound else 0]) in self.studied:
            self.notes.append(f"Some trips end at node {end}, and so make no turn there. Name a place beyond it.")

    def _movement(self, before: int, node: int, after: int) -> Movement | None:
        """A zone's connector is no real leg, so its trips take the lawful one that points most nearly its way."""
        legs, ends = self.streets.approaches(node), self.streets.legs[node]

        def misfit(leg: Leg, wanted: int) -> float:
            if ends[wanted].kind != "connector":
                return 0 if leg.node == wanted else float("inf")
            return angle_between(self.streets.bearing(leg), self.streets.bearing(ends[wanted]))

        offers = [
            (misfit(into, before) + misfit(out, after), (heading, turn))
            for heading, into in legs.items()
            for name, out in legs.items()
            if into.inbound and out.outbound and ((turn := turn_between(heading, name, legs)) != "U" or before == after)
            if self._has_lane(node, heading, turn)
        ]
        best, movement = min(offers, default=(float("inf"), None))
        if best == float("inf"):
            self.notes.append(
                f"Some trips reach a zone at node {node} by no turn that has a lane, and are not counted there."
            )
            return None
        return movement

    def _has_lane(self, node: int, heading: str, turn: str) -> bool:
        return node not in self.counts or self.counts[node].approaches[heading].lanes["future"].allows(turn)

    def _bans(self) -> list[tuple[int, int, int]]:
        """The turns that the counts give no lane."""
        return [
            (into.node, node, out.node)
            for node in self.counts
            for legs in [self.streets.approaches(node)]
            for heading, into in legs.items()
            for name, out in legs.items()
            if into.inbound and not self._has_lane(node, heading, turn_between(heading, name, legs))
        ]
