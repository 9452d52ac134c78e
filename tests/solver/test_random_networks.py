import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import simpson

from netdb.solver import solve
from tests.solver.cases import audit, link_times, random_problem

seeds = st.integers(0, 2**32)


@settings(max_examples=200)
@given(seeds)
def test_scipy_finds_the_flows_feasible_and_the_gap_true(seed):
    case = random_problem(seed)

    solution = solve(case, 1e-7)

    assert solution.converged
    assert audit(case, solution) == approx(solution.gap, abs=1e-11)
    assert solution.time == approx(link_times(case, case.pce @ solution.flow), rel=1e-9)


@settings(max_examples=25)
@given(seeds)
def test_the_objective_is_the_area_under_the_curves_plus_the_fixed_costs(seed):
    case = random_problem(seed)

    solution = solve(case, 1e-4)

    load, parts = case.pce @ solution.flow, np.linspace(0, 1, 2001) ** 2
    area = load @ simpson(link_times(case, parts[:, None] * load), x=parts, axis=0)
    fixed = case.pce @ (solution.flow * np.where(solution.flow > 0, case.fixed, 0)).sum(axis=1)
    assert solution.objective == approx(area + fixed, rel=1e-5)
