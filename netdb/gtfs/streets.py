"""A year's links as a graph to match routes on, and the edge of its region."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from netdb.database import Database
from netdb.gtfs import kernels
from netdb.gtfs.plane import Plane, Polyline
from netdb.profiles.gtfs import Gtfs
from netdb.solver.arrays import Flags, Floats, Integers

START_FEET = 2500.0  # a walk may start on any link that is this little farther than the nearest
SPACING = 300.0  # feet between the points that stand for a link in the index


@dataclass(frozen=True)
class Usable:
    """Some of the links, with an index of points along them."""

    mask: Flags
    index: KDTree
    links: Integers


class Streets:
    """Links are numbered in the order of their start nodes."""

    def __init__(self, db: Database, plane: Plane, modes: list[int], rules: Gtfs) -> None:
        self.db, self.plane, self.rules = db, plane, rules
        query = "SELECT * FROM core.streets(net.year(), net.scenario(), %s::integer[])"
        rows = [row for row in db.rows(query, [modes]) if row["periods"] or row["rail"]]
        self.pairs = np.array([(row["a"], row["b"]) for row in rows], np.int64).reshape(-1, 2)
        self.miles = {(row["a"], row["b"]): row["miles"] for row in reversed(rows)}
        self.rail = np.array([row["rail"] for row in rows], bool)
        self._nonstop = np.array([row["nonstop"] for row in rows], bool)
        self._open = {
            window.period: np.array([window.period in row["periods"] for row in rows], bool) for window in rules.windows
        }
        self._tracks = {i: row["only_modes"] for i, row in enumerate(rows) if row["only_modes"] is not None}
        self._usable: dict[bytes, Usable] = {}

        numbers, ends = np.unique(self.pairs, return_inverse=True)
        self._ends = ends.reshape(-1, 2).astype(np.int64)
        self._first_out = np.searchsorted(self._ends[:, 0], np.arange(len(numbers) + 1)).astype(np.int64)
        shapes = [plane.read(row["wkb"]) for row in rows]
        self._points = np.concatenate([np.empty((0, 2)), *shapes])
        self._first_point = np.cumsum([0, *map(len, shapes)], dtype=np.int64)
        first, last = self._first_point[:-1], self._first_point[1:] - 1
        steps = np.diff(self._points, axis=0, append=[[0, 0]])[: len(self._points)]
        steps[last] = 0
        feet = np.hypot(*steps.T)
        owner = np.repeat(np.arange(len(rows)), last - first + 1)
        self._lengths = np.bincount(owner, feet, len(rows)).astype(np.float64) + 1
        directions = steps / np.maximum(feet, 1e-9)[:, None]
        self._bearings = np.hstack([directions[first], directions[last - 1]])

        pieces = np.clip(np.ceil(feet / SPACING), 1, 2000).astype(np.int64)
        point = np.repeat(np.arange(len(feet)), pieces)
        share = (np.arange(len(point)) - np.repeat(pieces.cumsum() - pieces, pieces)) / pieces[point]
        self._dots, self._dot_links = self._points[point] + share[:, None] * steps[point], owner[point]
        self._nodes = KDTree(self._points[last], balanced_tree=False)
        self._all = self.usable(np.ones(len(rows), bool))
        try:
            self._hull = ConvexHull(self._points).equations
        except (QhullError, ValueError):  # no links, or all in one line
            self._hull = np.zeros((1, 3))

    def for_buses(self, mode: int, period: str) -> Flags:
        mask = self._open[period].copy()
        mask[[i for i, modes in self._tracks.items() if mode not in modes]] = False
        return mask

    def usable(self, mask: Flags) -> Usable:
        key = np.packbits(mask).tobytes()
        if key not in self._usable:
            own = mask[self._dot_links]
            self._usable[key] = Usable(mask, KDTree(self._dots[own], balanced_tree=False), self._dot_links[own])
        return self._usable[key]

    def walk(self, seen: Floats, nearest: Floats, costs: kernels.Costs, usable: Usable) -> Integers:
        """The links that best account for some observations, which are so far from their nearest links."""
        reach = usable.index.query(seen[0, :2])[0] + START_FEET
        starts = np.unique(usable.links[np.array(usable.index.query_ball_point(seen[0, :2], reach), np.int64)])
        graph = self._ends, self._first_out, self._lengths, self._bearings, self._first_point, self._points
        return kernels.viterbi(seen, costs, nearest, starts, usable.mask, self._nonstop, *graph)

    def distances(self, points: Floats, usable: Usable) -> Floats:
        """How far each point is from the nearest link."""
        near = usable.index.query(points, [1, 2, 3, 4])[1]
        return kernels.link_distances(
            points, usable.links[np.minimum(near, len(usable.links) - 1)], self._first_point, self._points
        )

    def node_distances(self, points: Floats) -> Floats:
        return np.asarray(self._nodes.query(points)[0])

    def course(self, links: Integers) -> tuple[list[int], Polyline, Floats]:
        """A walk's nodes, its geometry, and the nodes' positions along that."""
        shapes = [self._points[self._first_point[link] : self._first_point[link + 1]] for link in links]
        line = Polyline(np.concatenate(shapes))
        at = line.along[np.cumsum([1, len(shapes[0]) - 1, *map(len, shapes[1:])]) - 1]
        return [int(self.pairs[links[0], 0]), *self.pairs[links, 1].tolist()], line, at

    def route_miles(self, nodes: list[int]) -> float:
        return sum(self.miles.get((abs(a), abs(b)), 0) for a, b in pairwise(nodes))

    def outside(self, points: Floats) -> Flags:
        """Which points are beyond the region: its jurisdictions if it has any, or else the reach of its links."""
        away = np.asarray(self._all.index.query(points)[0]) if len(self.pairs) else np.full(len(points), np.inf)
        far: Flags = away > self.rules.near_feet
        if far.any():
            x, y = (points[far] / self.plane.scale).T.tolist()
            beyond = self.db.value("SELECT core.outside_jurisdictions(%s, %s)", [x, y])
            if beyond is None:
                past_hull = (points[far] @ self._hull[:, :2].T + self._hull[:, 2]).max(axis=1) > self.rules.near_feet
                beyond = past_hull | (away[far] > self.rules.edge_feet)
            far[far] = beyond
        return far
