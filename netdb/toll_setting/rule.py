"""The rule itself, for one period. It knows nothing of the database or the solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netdb.assignment.network import Floats, Integers
from netdb.profiles.model import TollSetting

STALLED_ROUNDS = 3
LEAST_MOVE = 1e-4  # of a group's VMT: an equilibrium is not exact, so VMT is never quite the same twice


@dataclass(frozen=True, eq=False)
class Use:
    """How each group is used in one assignment."""

    vc: Floats
    vmt: Floats


@dataclass(frozen=True, eq=False)
class Found:
    """Each group's last rate, and its use at those rates."""

    rates: Floats
    use: Use
    rounds: Integers  # the round in which the group was first assigned at its last rate
    outcomes: list[str]


def group_use(place: Integers, groups: int, vmt: Floats, vc: Floats) -> Use:
    """The VMT-weighted mean V/C of each group, from each link's place among the groups. With no traffic it is 0."""
    total = np.bincount(place, vmt, groups).astype(np.float64)
    return Use(np.bincount(place, vmt * vc, groups) / np.where(total > 0, total, 1), total)


def rises(rule: TollSetting, vc: Floats) -> Floats:
    """What each V/C adds to its group's rate."""
    limits, steps = np.array(sorted(rule.steps), np.float64).T
    excess = np.round(vc - rule.target, 9)  # or 1.13 - 0.95 would fall short of 0.18
    return np.where(excess > 0, steps[np.maximum(np.searchsorted(limits, excess, "right") - 1, 0)], 0)


def find_rates(rule: TollSetting, start: Floats, assign: Callable[[Floats], Use]) -> Found:
    """Raises the rates and assigns again, until no group that is over the target can rise."""
    rates = np.minimum(start, rule.cap)
    use = assign(rates)
    rounds = np.ones(len(rates), np.int64)
    stalled = np.zeros(len(rates), np.bool_)
    still = 0
    for number in range(2, rule.rounds + 1):
        unsettled = (rises(rule, use.vc) > 0) & (rates < rule.cap)
        if not unsettled.any():
            break
        if still == STALLED_ROUNDS:
            stalled = unsettled
        rates = np.where(stalled, rule.cap, np.minimum(rates + rises(rule, use.vc), rule.cap))
        rounds[unsettled] = number
        before, use = use, assign(rates)
        if stalled.any():
            break
        moved = np.abs(use.vmt - before.vmt) > LEAST_MOVE * before.vmt
        still = 0 if (moved & (rises(rule, use.vc) > 0) & (rates < rule.cap)).any() else still + 1
    outcomes = np.select(
        [stalled, rises(rule, use.vc) == 0, rates >= rule.cap], ["stalled", "met", "cap"], "unfinished"
    )
    return Found(rates, use, rounds, outcomes.tolist())
