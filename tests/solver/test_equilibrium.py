"""Networks small enough to solve on paper."""

import numpy as np
import pytest
from pytest import approx

from netdb.solver import solve
from tests.solver.cases import audit, problem

TWO_ROADS = [(1, 2, 10, 0.1), (1, 2, 20, 0.05)]


def test_two_parallel_roads_take_equal_time():
    # 10 + 0.1 x = 20 + 0.05 (400 - x) gives x = 200, at 30 minutes.
    solution = solve(problem(TWO_ROADS, {(1, 2): 400}), 1e-12)

    assert solution.converged
    assert solution.flow[0] == approx([200, 200])
    assert solution.time == approx([30, 30])
    assert solution.objective == approx(200 * 20 + 200 * 25)


def test_braess_link_slows_everyone():
    roads = [(1, 3, 1e-9, 10), (1, 4, 50, 1), (3, 2, 50, 1), (4, 2, 1e-9, 10)]

    before = solve(problem(roads, {(1, 2): 6}), 1e-12)
    after = solve(problem([*roads, (3, 4, 10, 1)], {(1, 2): 6}), 1e-12)

    assert before.flow[0] @ before.time / 6 == approx(83)
    assert after.flow[0] @ after.time / 6 == approx(92)
    assert after.flow[0] == approx([4, 2, 2, 4, 2])


def test_delay_comes_from_car_equivalents_and_volumes_stay_in_vehicles():
    solution = solve(problem([(1, 2, 10, 0.1)], {(1, 2): (100, 50)}, pce=[1, 2], fixed=[[0], [3]]), 1e-12)

    assert solution.flow[:, 0] == approx([100, 50])
    assert solution.time == approx([10 + 0.1 * 200])
    assert solution.objective == approx(200 * 20 + 2 * 50 * 3)


def test_a_ban_and_a_toll_each_bind_one_class():
    # 50 trucks of 2 must take the second road. Cars pay 3 on the first: 13 + 0.1 x = 20 + 0.05 (400 - x).
    case = problem(TWO_ROADS, {(1, 2): (300, 50)}, pce=[1, 2], fixed=[[3, 0], [np.inf, 0]])

    assert solve(case, 1e-12).flow == approx(np.array([[180, 120], [0, 50]]))


def test_zero_time_connectors_cycles_and_loops_carry_only_real_trips():
    connectors = [(1, 10, 0, 0), (10, 1, 0, 0), (2, 20, 0, 0), (20, 2, 0, 0)]
    cycle = [(10, 11, 0, 0), (11, 10, 0, 0), (11, 11, 0, 0)]
    roads = [(10, 20, 10, 0.1), (11, 20, 20, 0.05), (20, 11, 5, 0)]

    solution = solve(problem(connectors + cycle + roads, {(1, 2): 400, (2, 1): 7}, no_through=[]), 1e-12)

    assert solution.flow[0] == approx([400, 7, 7, 400, 200, 7, 0, 200, 200, 7])


@pytest.mark.parametrize(("no_through", "flows"), [([], [5, 5, 0]), ([9], [0, 0, 5]), ([1, 2, 777], [5, 5, 0])])
def test_paths_avoid_just_the_nodes_closed_to_through_traffic(no_through, flows):
    case = problem([(1, 9, 1, 0), (9, 2, 1, 0), (1, 2, 10, 0)], {(1, 2): 5}, no_through=no_through)

    assert solve(case, 1e-12).flow[0].tolist() == flows


def test_trips_with_no_path_are_counted_at_both_ends():
    # Zone 4's connector leads nowhere, and zone 5 has no link at all.
    case = problem([(1, 2, 1, 0), (4, 40, 1, 0)], {(1, 2): 10, (4, 1): 20, (4, 2): 30, (1, 5): 3})

    solution = solve(case, 1e-12)

    assert solution.converged
    assert solution.flow[0].tolist() == [10, 0]
    assert solution.unassigned_trips[0].tolist() == [3, 0, 50, 0]
    assert solution.unassigned_pairs[0].tolist() == [1, 0, 2, 0]
    assert solution.unassigned_to[0].tolist() == [20, 30, 0, 3]


@pytest.mark.parametrize(
    ("links", "trips", "unassigned"),
    [
        (TWO_ROADS, {(1, 2): 0}, 0),
        (TWO_ROADS, {(1, 1): 9, (2, 2): 9}, 0),
        (TWO_ROADS, {(2, 1): 9}, 9),
        (TWO_ROADS, {}, 0),
        ([], {(1, 2): 9}, 9),
        ([], {}, 0),
    ],
)
def test_nothing_to_load_is_an_equilibrium(links, trips, unassigned):
    solution = solve(problem(links, trips), 1e-12)

    assert (solution.converged, solution.gap, solution.iterations, solution.objective) == (True, 0, 0, 0)
    assert not solution.flow.any()
    assert solution.time.tolist() == [link[2] for link in links]
    assert solution.unassigned_trips.sum() == unassigned


def test_a_class_with_no_trips_has_no_flow():
    assert solve(problem(TWO_ROADS, {(1, 2): (0, 400)}), 1e-12).flow == approx(np.array([[0, 0], [200, 200]]))


@pytest.mark.parametrize("precision", [np.float32, np.float64, np.int32])
def test_trips_within_a_zone_are_ignored_and_left_in_place(precision):
    case = problem([*TWO_ROADS, (2, 1, 1, 0)], {(1, 2): 0}, demand=np.array([[[70, 400], [0, 80]]], precision))
    case.demand.flags.writeable = False

    assert solve(case, 1e-12).flow[0] == approx([200, 200, 0])
    assert case.demand.tolist() == [[[70, 400], [0, 80]]]


def test_bpr_powers_of_a_half_and_zero():
    # 10 + x = 12 (1 + sqrt(y)) = 24 (1 + 1) gives x = 38 and y = 9.
    roads = [(1, 2, 10, 1), (1, 2, 12, 12), (1, 2, 24, 24)]

    solution = solve(problem(roads, {(1, 2): 100}, bpr_power=[1, 0.5, 0]), 1e-12)

    assert solution.flow[0] == approx([38, 9, 53])
    assert solution.objective == approx((380 + 38**2 / 2) + (12 * 9 + 8 * 27) + 48 * 53)


@pytest.mark.parametrize(
    ("trips", "minutes", "area"), [(25, 15, 312.5), (50, 20, 750), (75, 35, 1437.5), (130, 50, 2500 + 30 * 50)]
)
def test_a_table_is_read_by_straight_lines_and_is_flat_beyond_its_end(trips, minutes, area):
    tables = [[1, 1, 1], [1, 2, 5]]
    case = problem(
        [(1, 2, 10, 0)], {(1, 2): trips}, capacity=[100], curve=[1], tables=tables, table_step=0.5, bpr_b=[np.nan]
    )

    solution = solve(case, 1e-12)

    assert solution.time == approx([minutes])
    assert solution.objective == approx(area)


def test_a_huge_cost_does_not_upset_the_order_of_the_nodes_beyond_it():
    random = np.random.default_rng(0)
    nodes = [10, *random.permutation(np.arange(11, 400)), 2]
    chain = [(nodes[index], nodes[index + 1], index % 2, 0) for index in range(len(nodes) - 1)]
    case = problem([(1, 10, 1e13, 0), *chain], {(1, 2): 5})

    assert set(solve(case, 0, max_iterations=2).flow[0]) == {5}


def test_a_run_that_misses_its_gap_says_so_and_gives_the_true_gap():
    case = problem(TWO_ROADS, {(1, 2): 400})

    solution = solve(case, 1e-4, max_iterations=0)

    # All 400 take the first road, at 50 minutes against 20.
    assert (solution.converged, solution.iterations) == (False, 0)
    assert solution.gap == approx(0.6) == audit(case, solution)


@pytest.mark.slow
def test_more_links_than_16_bits_can_count():
    chain = [(node, node + 1, 0.001, 0) for node in range(10, 70_010)]
    links = [(1, 10, 0, 0), *chain, (70_010, 2, 10, 0.1), (1, 2, 90, 0.05)]

    flow = solve(problem(links, {(1, 2): 400}), 1e-10).flow[0]

    assert flow == approx(np.full(len(links), 200))
