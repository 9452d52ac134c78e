"""Warm starts, preloads, select links, turns and skims, on seeded tangles."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from netdb.solver import solve
from netdb.solver.skimming import skim
from netdb.solver.tracing import trace
from tests.solver.cases import audit, problem, random_problem

BY_LINK = ("tail", "head", "free_time", "capacity", "bpr_b", "bpr_power", "curve")


def changed(case, seed):
    """Some links are retired, some split, some added and some barred, and the trips may change."""
    random = np.random.default_rng(seed)
    kept = np.flatnonzero(random.random(len(case.tail)) > random.choice([0, 0.2]))
    split = kept[random.random(len(kept)) < 0.3]
    rows = np.r_[kept, split, random.integers(0, len(case.tail), 3)]
    links = {name: getattr(case, name)[rows] for name in BY_LINK}
    middles = 2 * 10**6 + random.integers(0, 2 * len(split) + 1, len(split))  # two may cross at one new node
    links["head"][np.searchsorted(kept, split)] = links["tail"][len(kept) : -3] = middles
    links["head"][-3:] = random.choice(case.tail, 3)
    fixed = np.where(random.random((len(case.pce), len(rows))) < 0.03, np.inf, case.fixed[:, rows])
    demand = case.demand * random.choice([0, 1, 1.2], case.demand.shape) + random.choice([0, 1])
    return replace(case, **links, fixed=fixed, demand=demand if seed % 3 == 0 else case.demand)


@pytest.mark.parametrize("seed", range(120))
def test_a_warm_start_reaches_the_equilibrium_of_a_cold_one(seed):
    before = random_problem(seed)
    after, start = changed(before, seed), solve(before, 1e-6, keep_bushes=True).bushes
    audit(after, solve(after, 0, max_iterations=0, start=start))
    warm, cold = solve(after, 1e-9, start=start), solve(after, 1e-9)
    assert audit(after, warm) == approx(warm.gap, abs=1e-10)
    assert warm.gap < 1e-6
    assert warm.objective == approx(cold.objective, rel=1e-5)


def test_splitting_a_link_costs_a_warm_start_no_iteration():
    roads = [(1, 3, 1, 0), (3, 4, 10, 0.1), (3, 5, 15, 0.05), (5, 4, 1, 0), (4, 2, 1, 0)]
    start = solve(problem(roads, {(1, 2): 300}), 1e-12, keep_bushes=True).bushes
    roads[1:2] = [(3, 9, 5, 0.05), (9, 4, 5, 0.05)]
    warm = solve(problem(roads, {(1, 2): 300}), 1e-10, max_iterations=0, start=start)
    assert warm.converged
    assert warm.flow[0] == approx([300, 140, 140, 160, 160, 300])  # 10 + 0.1 x = 16 + 0.05 (300 - x)


def test_a_new_road_fills_even_if_the_gap_was_met_without_it():
    roads, trips = [(1, 2, 100, 0), (3, 4, 10, 0)], {(1, 2): 1e6, (3, 4): 5}
    start = solve(problem(roads, trips), 1e-4, keep_bushes=True).bushes
    assert solve(problem([*roads, (3, 7, 4, 0), (7, 4, 4, 0)], trips), 1e-4, start=start).flow[0, 1:] == approx(
        [0, 5, 5]
    )


def test_a_preload_slows_its_link_and_does_not_move():
    done = solve(problem([(1, 2, 10, 0.1), (1, 2, 10, 0.1)], {(1, 2): 100}, preload=[40, 0]), 1e-10)
    assert (done.flow[0], done.time) == (approx([30, 70]), approx([17, 17]))
    assert done.objective == approx(30 * (14 + 17) / 2 + 70 * (10 + 17) / 2)


@pytest.mark.parametrize("seed", range(25))
def test_selected_trips_and_turns_add_up_to_the_link_flows(seed):
    case = random_problem(seed)
    done = solve(case, 1e-6, keep_bushes=True)
    every, turns = np.arange(len(case.tail)), np.argwhere(case.head[:, None] == case.tail)
    turns = turns[~np.isin(case.head[turns[:, 0]], case.no_through)]
    found = trace(case, [done.bushes], every, turns, matrices=True)
    np.testing.assert_allclose(found.volumes[every, :, every].T, done.flow, atol=1e-7)
    np.testing.assert_allclose(found.matrices.sum(axis=(2, 3)).T, done.flow, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(found.volumes, found.volumes.swapaxes(0, 2), atol=1e-7)  # trips that use both links
    passing = ~np.isin(case.head, np.r_[case.zones, case.no_through])
    for flow, turning in zip(done.flow, found.turns, strict=True):
        np.testing.assert_allclose(np.bincount(turns[:, 0], turning, len(every))[passing], flow[passing], atol=1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_skims_equal_scipys_dijkstra(seed):
    case = random_problem(seed)
    done = solve(case, 1e-4, keep_bushes=True)
    cost = case.fixed + done.time
    nodes = np.unique(np.r_[case.tail, case.head, case.zones])
    tail, head, zones = (np.searchsorted(nodes, numbers) for numbers in (case.tail, case.head, case.zones))
    values = np.stack([np.broadcast_to(done.time, cost.shape), case.fixed], axis=1)
    for link_cost, skims in zip(cost, skim(case, [done.bushes], cost, values, 2), strict=True):
        for row, origin in enumerate(zones):
            usable = ~np.isin(case.tail, case.no_through) | (tail == origin)
            dense = np.full((len(nodes), len(nodes)), np.inf)
            np.minimum.at(dense, (tail[usable], head[usable]), link_cost[usable])
            expected = dijkstra(csgraph_from_dense(dense, null_value=np.inf), indices=origin)[zones]
            np.testing.assert_allclose(skims[:, row].sum(axis=0), expected, rtol=1e-6)
