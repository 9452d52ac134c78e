"""COG's rule, with made-up answers in place of assignments. Expected values are read from its published table."""

import numpy as np
import pytest
from pytest import approx

from netdb.profiles.model import TollSetting
from netdb.toll_setting.rule import Use, find_rates, group_use, rises

STEPS = [(0, 10), (0.07, 20), (0.08, 30), (0.11, 40), (0.16, 50)]


def search(vc_at, start=(20,), **rule):
    """`vc_at` gives the groups' V/C at some rates. Returns the result, and the rates of each round."""
    tried = []

    def assign(rates):
        tried.append(rates.tolist())
        vc = np.array(vc_at(*rates), float).reshape(-1)
        return Use(vc, 1000 * vc)

    return find_rates(TollSetting(steps=STEPS, **rule), np.array(start, float), assign), tried


def test_each_boundary_of_the_step_table():
    expected = {0: 0, 0.95: 0, 0.9501: 10, 1.0199: 10, 1.02: 20, 1.0299: 20, 1.03: 30, 1.0599: 30}
    expected |= {1.06: 40, 1.1099: 40, 1.11: 50, 3: 50}
    for steps in (STEPS, STEPS[::-1]):
        assert rises(TollSetting(steps=steps), np.array(list(expected))).tolist() == list(expected.values())


def test_an_excess_under_the_first_step_takes_that_step():
    assert rises(TollSetting(steps=[(0.1, 5), (0.2, 9)]), np.array([0.96])).tolist() == [5]


def test_a_groups_vc_is_weighted_by_vmt():
    use = group_use(np.array([0, 0, 1]), 3, vmt=np.array([300.0, 100, 0]), vc=np.array([1.2, 0.4, 0]))
    assert use.vc == approx([1, 0, 0])
    assert use.vmt == approx([400, 0, 0])


def test_the_steps_shrink_as_the_target_nears():
    found, tried = search(lambda rate: 1.17 - 0.002 * rate)  # 1.13, 1.03, 0.97, 0.95
    assert tried == [[20], [70], [100], [110]]
    assert (found.outcomes, found.rounds.tolist()) == (["met"], [4])


def test_a_group_that_was_met_rises_when_another_sends_it_traffic_and_no_rate_falls():
    answers = {(20, 20): (1.2, 0.9), (70, 20): (0.5, 0.96), (70, 30): (0.6, 0.9)}
    found, tried = search(lambda *rates: answers[rates], start=(20, 20))
    assert tried == [[20, 20], [70, 20], [70, 30]]
    assert found.rounds.tolist() == [2, 3]


@pytest.mark.parametrize(("start", "expected"), [(20, [[20], [70], [100]]), (150, [[100]])])
def test_no_rate_passes_the_cap(start, expected):
    found, tried = search(lambda rate: 2 - rate / 1000, start=[start], cap=100)
    assert (tried, found.outcomes) == (expected, ["cap"])


def test_the_last_rounds_rates_are_the_result():
    found, tried = search(lambda rate: 2 - rate / 1000, rounds=3)
    assert tried == [[20], [70], [120]]
    assert (found.rates.tolist(), found.use.vc[0], found.outcomes) == ([120], approx(1.88), ["unfinished"])


def test_three_rounds_with_no_move_send_only_the_unsettled_groups_to_the_cap():
    found, tried = search(lambda first, _: (0.96 + first * 1e-9, first / 2000), start=(20, 20))
    assert tried == [[20, 20], [30, 20], [40, 20], [50, 20], [1000, 20]]
    assert found.outcomes == ["stalled", "met"]


def test_a_move_starts_the_count_again():
    _, tried = search(lambda rate: 0.97 if rate < 50 else 0.96)
    assert tried == [[20], [30], [40], [50], [60], [70], [80], [1000]]


def test_no_group_stalls_while_another_unsettled_one_moves():
    found, _ = search(lambda first, second: (0.96 if first < 80 else 0.9, 1.03 - second / 1000), start=(20, 20))
    assert (found.rates.tolist(), found.outcomes) == ([80, 80], ["met", "met"])
