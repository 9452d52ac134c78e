"""The cheapest paths to and from a site, under the turn rules and the tolls that assignment uses."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netdb.assignment.loading import Settings, pose
from netdb.assignment.network import Network
from netdb.database import Rows
from netdb.readers.matrices import Demand
from netdb.studies.impact.scope.driveways import Driveway

Link = tuple[int, int]
SITE = -1
"""Stands in a path for the site itself."""
LEAST_COST = 1e-9  # to scipy, a cost of 0 is no link


class Paths:
    """For the profile's first class of vehicles. `minutes` replace free-flow times, and `bans` are further turns."""

    def __init__(
        self, network: Network, centroids: set[int], minutes: Mapping[Link, float], bans: list[tuple[int, int, int]]
    ) -> None:
        places, ids = network.places(), network.links["netdb_id"].tolist()
        banned = [
            {"n": n, "from_link": ids[into], "to_link": ids[out], "minutes": None}
            for a, n, b in bans
            for into in places.get((a, n), ())
            for out in places.get((n, b), ())
        ]
        network = replace(network, turns=Rows([*network.turns, *banned], network.turns.columns))
        no_trips = Demand(np.array(sorted(centroids), np.int64), np.zeros((len(network.classes), 0, 0)), [], "")
        problem = pose(network, no_trips, Settings()).problem
        self.links: list[Link] = list(zip(*(network.links[end][network.is_open].tolist() for end in "ab"), strict=True))
        count = len(self.links)
        time = problem.free_time.copy()
        time[:count] = [minutes.get(link, free) for link, free in zip(self.links, time[:count], strict=True)]
        self.cost = time + problem.fixed[0] + LEAST_COST
        self.closed = problem.no_through
        self.tail, self.head = problem.tail, problem.head
        self.by_ends: dict[Link, int] = {}
        for place in np.argsort(-self.cost[:count], kind="stable").tolist():
            self.by_ends[self.links[place]] = place


class Tree:
    """Paths from the site, or to it. Those to it are searched backwards."""

    def __init__(self, paths: Paths, driveways: list[Driveway], outbound: bool) -> None:
        self.outbound = outbound
        tail, head = (paths.tail, paths.head) if outbound else (paths.head, paths.tail)
        self.links = paths.links if outbound else [(b, a) for a, b in paths.links]
        starts: list[tuple[int, float]] = []
        for driveway in driveways:
            if driveway.b is None:
                starts += [(place, 1) for place, link in enumerate(self.links) if link[0] == driveway.a]
                continue
            ways = [((driveway.a, driveway.b), driveway.at), ((driveway.b, driveway.a), 1 - driveway.at)]
            for link, at in ways[: 1 if driveway.right_only else 2]:
                if link in paths.by_ends:
                    starts.append((paths.by_ends[link], 1 - at if outbound else at))
        first = np.array([place for place, _ in starts], np.int64)
        cost = np.r_[
            np.where(np.isin(tail, paths.closed), np.inf, paths.cost), paths.cost[first] * [s for _, s in starts]
        ]
        nodes, numbered = np.unique(
            np.r_[SITE, tail, np.full(len(first), SITE), head, head[first]], return_inverse=True
        )
        tails, heads = np.split(numbered[1:], 2)
        # Of parallel arcs only the cheapest stays, since scipy would add their costs.
        usable = np.flatnonzero(np.isfinite(cost))
        usable = usable[np.argsort(cost[usable], kind="stable")]
        arcs = usable[np.unique(tails[usable] * len(nodes) + heads[usable], return_index=True)[1]]
        graph = csr_array((cost[arcs], (tails[arcs], heads[arcs])), shape=(len(nodes), len(nodes)))
        least, before = (row[0] for row in dijkstra(graph, indices=numbered[:1], return_predecessors=True))

        on_tree = arcs[before[heads[arcs]] == tails[arcs]]
        link_of = np.r_[np.arange(len(tail)), first]
        self.step = {h: (t, link) for h, t, link in np.c_[heads[on_tree], tails[on_tree], link_of[on_tree]].tolist()}
        # A node that has turn rules is several vertices, so a path's end is found by its last link.
        self.ends: dict[int, tuple[float, int]] = {}
        for vertex, (_, link) in self.step.items():
            if link < len(self.links):
                node, offer = self.links[link][1], (float(least[vertex]), vertex)
                self.ends[node] = min(self.ends.get(node, offer), offer)

    def nodes_to(self, node: int) -> list[int] | None:
        """In the order of travel. A link that a driveway is on is there whole."""
        if node not in self.ends:
            return None
        vertex, links = self.ends[node][1], []
        while vertex in self.step:
            vertex, link = self.step[vertex]
            links += self.links[link : link + 1]  # the arcs after the links are turns
        nodes = [node, *(a for a, _ in links)]
        return nodes[::-1] if self.outbound else nodes
