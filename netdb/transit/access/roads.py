"""Times drives over the highway network, as a skim of one vehicle class would."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from netdb.assignment.junctions import open_junctions
from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.solver import Problem
from netdb.solver.arrays import Floats, Integers
from netdb.transit.access.rules import Rules


@dataclass(frozen=True)
class Roads:
    """Arcs between places counted from 0. A node that paths may not pass is two places: one to leave, one to enter."""

    numbers: Integers  # the node of each place that can be entered
    leaving: Integers  # for each of those, the place that paths leave it from
    backward: csr_array  # [head, tail] cost
    keys: Integers  # [arc] tail x places + head, ascending
    values: Floats  # [arc, (miles, minutes)]
    joined: set[int]  # the nodes that some road, open or not, ties to a zone
    zones: Integers

    def reach(self, end: int) -> bool:
        """Whether a car can get there from any other zone."""
        return not np.isnan(self.drives(self.zones[self.zones != end], end)).all()

    def drives(self, origins: Integers, end: int) -> Floats:
        """[origin, (miles, minutes)] along the cheapest path to one node. NaN where there is none."""
        found = np.full((len(origins), 2), np.nan)
        if end not in self.numbers:
            return found
        goal = int(np.searchsorted(self.numbers, end))
        onward = dijkstra(self.backward, indices=[goal], return_predecessors=True)[1][0]
        known = np.flatnonzero(np.isin(origins, self.numbers))
        at = self.leaving[np.searchsorted(self.numbers, origins[known])]
        moving, at = known[onward[at] >= 0], at[onward[at] >= 0]
        found[moving] = 0
        while len(moving):
            step = onward[at].astype(np.int64)
            found[moving] += self.values[np.searchsorted(self.keys, at * len(onward) + step)]
            moving, at = moving[step != goal], step[step != goal]
        found[origins == end] = 0
        return found


def read_roads(db: Database, period: str, run: int | None, rules: Rules, ends: list[int], notes: list[str]) -> Roads:
    """The checked-out network's roads, at free flow or as a run left them. `ends` are the nodes that drives go to."""
    classes = db.rows(
        "SELECT name, number::integer, toll_weight FROM core.vehicle_classes(net.scenario(), %s) ORDER BY number",
        [period],
    )
    wanted = rules["drive"]["vehicle_class"] or classes[0]["name"]
    if (vehicles := next((row for row in classes if row["name"] == wanted), None)) is None:
        raise NetdbError(
            f'The profile\'s access.drive.vehicle_class is "{wanted}", which is no class of assignment.',
            f"Give one of {some([row['name'] for row in classes])}.",
        )
    links: list[Row] = db.rows(
        """WITH gate AS MATERIALIZED (
            SELECT centroid FROM core.access_stations(net.year(), net.scenario()) WHERE centroid = road_node
        ), timed AS MATERIALIZED (SELECT link_id, a, b, minutes FROM store.run_link WHERE run_id = %(run)s)
        SELECT l.netdb_id, l.a, l.b, l.open_to <> '{}' AND t.minutes IS NULL AS unassigned,
            l.distance * (SELECT core.profile('links', 'feet_per_distance_unit'))::float8 / 5280 AS miles,
            coalesce(t.minutes, l.free_flow_time) AS minutes, l.penalty + l.skim_penalty AS penalty,
            l.toll * coalesce(l.toll_factors[%(number)s], 1) * %(toll_weight)s AS toll,
            -- A station's connector is closed to traffic only so that assignment leaves it alone.
            %(name)s = ANY (l.open_to) OR l.b IN (SELECT centroid FROM gate) AS open
        FROM net.assignment_links(net.year(), net.scenario(), %(period)s) l
        LEFT JOIN timed t ON (t.link_id, t.a, t.b) = (l.netdb_id, l.a, l.b)
        ORDER BY l.a, l.b, l.netdb_id""",
        {**vehicles, "period": period, "run": run},
    )
    zones = db.value("SELECT ARRAY(SELECT taz FROM core.access_zones(net.year(), net.scenario()))")
    joined = _joined(np.array([(link["a"], link["b"]) for link in links], np.int64).reshape(-1, 2), zones)
    links = [link for link in links if link["open"]]
    ids, a, b = (np.array([link[name] for link in links], np.int64) for name in ("netdb_id", "a", "b"))
    miles, minutes, penalty, toll, unassigned = (
        np.array([link[name] for link in links], np.float64)
        for name in ("miles", "minutes", "penalty", "toll", "unassigned")
    )

    def note(which: np.typing.NDArray[np.bool_], problem: str) -> None:
        if which.any():
            notes.append(f"{problem}: {some([f'{tail}-{head}' for tail, head in np.c_[a, b][which]])}.")

    if run is not None:
        note(unassigned > 0, f"Run {run} lacks these links, so drives take their free-flow times")
    if (unmeasured := ~(miles >= 0)).any():
        note(unmeasured, "These links have no DISTANCE, so drives take the straight line")
        miles[unmeasured] = _straight_miles(db, a[unmeasured], b[unmeasured])
    mph, untimed = rules["drive"]["usual_mph"], ~(minutes >= 0)
    note(untimed, f"These links have no free-flow time, so drives take them at {mph:g} mph")
    minutes = np.where(untimed, 60 * miles / mph, minutes) + penalty

    centroids = db.value(
        """SELECT ARRAY(SELECT n FROM core.all_centroids(net.year(), net.scenario()) AS n, core.zones z
            WHERE n < coalesce(z.first_thru_node, n + 1) OR n > coalesce(z.last, 0) AND z.first_thru_node > 1)"""
    )
    turns = db.rows("SELECT n, from_link, to_link, minutes FROM net.turns(net.year(), net.scenario(), %s)", [period])
    problem, _ = open_junctions(_problem(a, b, minutes, [*zones, *ends], centroids), ids, turns)
    miles, toll = (np.pad(values, (0, len(problem.tail) - len(a))) for values in (miles, toll))
    return _roads(problem, miles, problem.free_time + np.maximum(toll, 0), joined, zones)


def _joined(ends: Integers, zones: list[int]) -> set[int]:
    numbers = np.unique(ends)
    tail, head = np.searchsorted(numbers, ends).astype(np.int32).T
    graph = csr_array((np.ones(len(ends)), (tail, head)), shape=(len(numbers), len(numbers)))
    _, part = connected_components(graph, directed=False)
    return set(numbers[np.isin(part, part[np.isin(numbers, zones)])].tolist())


def _straight_miles(db: Database, a: Integers, b: Integers) -> Floats:
    places = {
        row["id"]: (row["x"], row["y"])
        for row in db.rows("SELECT * FROM core.access_nodes(net.year(), net.scenario())")
    }
    tails, heads = (np.array([places.get(n, (np.nan, np.nan)) for n in ends.tolist()]) for ends in (a, b))
    return np.asarray(np.nan_to_num(np.hypot(*(tails - heads).T)))


def _problem(a: Integers, b: Integers, minutes: Floats, ends: list[int], centroids: list[int]) -> Problem:
    """Links of fixed time with no trips, in the form in which assignment opens up turns."""
    none = np.zeros(len(a))
    return Problem(
        tail=a,
        head=b,
        zones=np.unique(np.array(ends, np.int64)),
        no_through=np.array(centroids, np.int64),
        free_time=minutes,
        capacity=none + 1,
        bpr_b=none,
        bpr_power=none,
        curve=np.full(len(a), -1),
        tables=np.empty((0, 0)),
        table_step=1,
        fixed=np.zeros((1, len(a))),
        demand=np.empty((1, 0, 0)),
        pce=np.ones(1),
    )


def _roads(problem: Problem, miles: Floats, cost: Floats, joined: set[int], zones: list[int]) -> Roads:
    numbers = np.union1d(problem.tail, problem.head).astype(np.int64)
    leaving = np.arange(len(numbers)) + len(numbers) * np.isin(numbers, problem.no_through)
    tail, head = leaving[np.searchsorted(numbers, problem.tail)], np.searchsorted(numbers, problem.head)
    places = 2 * len(numbers)
    # Of parallel links only the cheapest stays, since a sparse matrix would add them up.
    by_cost = np.argsort(cost, kind="stable")
    keys, first = np.unique((tail * places + head)[by_cost], return_index=True)
    kept = by_cost[first]
    ends = head[kept].astype(np.int32), tail[kept].astype(np.int32)
    backward = csr_array((cost[kept] + 1e-9, ends), shape=(places, places))  # it may take a cost of 0 for no link
    return Roads(
        numbers, leaving, backward, keys, np.c_[miles, problem.free_time][kept], joined, np.array(zones, np.int64)
    )
