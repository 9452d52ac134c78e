"""Which groups and periods a search covers, and the fields of the toll table that will hold its rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np

from netdb.assignment.network import Floats, Integers, Network, read_network
from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.profiles.model import TollSetting

# No coder would give this value, so a field that does not show it is set by a later project.
TRIAL = Decimal("1.000173")


@dataclass(frozen=True)
class Period:
    name: str
    spelling: str  # as it was asked for, which is how the trip table's name has it
    factor: str | None  # its field of the toll table; with none, it pays DSTFAC itself
    start: float


@dataclass(frozen=True, eq=False)
class Scope:
    project: str
    year: int
    scenario: str
    rule: TollSetting
    periods: list[Period]
    sets_dstfac: bool  # to the first period's rate. Otherwise it stays, so that the other periods' tolls do.
    groups: list[Row]  # of the toll table, in order

    @property
    def numbers(self) -> list[int]:
        return [group["tollgrp"] for group in self.groups]

    @property
    def fields(self) -> list[str]:
        return ["dstfac"] * self.sets_dstfac + [period.factor for period in self.periods if period.factor]


@dataclass(frozen=True, eq=False)
class Priced:
    """A period's network, with what is needed to work out its tolls at any rates."""

    network: Network
    members: Integers  # the open links of the groups
    place: Integers  # of each one's group
    charge: Floats  # each one's own TOLL, deflated

    def tolls(self, rates: Floats, factors: Floats) -> Floats:
        tolls: Floats = self.network.links["toll"].copy()
        per_rate = self.network.links["toll_per_rate"][self.members]
        tolls[self.members] = self.charge * factors[self.place] + per_rate * rates[self.place]
        return tolls


def read_scope(db: Database, periods: Sequence[str]) -> Scope:
    """Of the checked-out project and network. It refuses a checkout in which the rates could not be written."""
    (view,) = db.rows(
        """SELECT (core.checked_out()).project, e.year, e.scenario, core.profile_of(e.scenario) AS profile
        FROM core.editor() e"""
    )
    profile = view["profile"]
    rule = TollSetting.model_validate(profile["assignment"]["toll_setting"], strict=False)
    factors = profile["build"]["tolls"]["period_factors"]
    names = [period["name"] for period in profile["periods"]]

    def name_of(spelling: str) -> str:
        return str(db.value("SELECT name FROM core.period_of(%s, %s)", [view["scenario"], spelling]))

    starts = {name_of(spelling): rate for spelling, rate in rule.start.items()}
    asked = [(name_of(word), word) for word in periods or [name for name in names if name in starts] or names[:1]]
    chosen = [Period(name, word, factors.get(name), starts.get(name, 0)) for name, word in asked]
    chosen.sort(key=lambda period: (period.factor or "", names.index(period.name)))  # DSTFAC's own first, then AM
    searched = {period.factor for period in chosen}
    sets_dstfac = None in searched or searched == {factors.get(name) for name in names}
    _check_periods(chosen, sets_dstfac)

    groups = db.rows(
        """SELECT * FROM net.toll_groups(%(year)s::integer, %(scenario)s) WHERE tollgrp >= %(first)s
            AND tollgrp IN (SELECT tollgrp FROM core.tolled_links(%(year)s::integer, %(scenario)s)) ORDER BY tollgrp""",
        {"year": view["year"], "scenario": view["scenario"], "first": rule.first_group},
    )
    scope = Scope(view["project"], view["year"], view["scenario"], rule, chosen, sets_dstfac, groups)
    _check_groups(scope)
    return scope


def read_priced(db: Database, scope: Scope) -> list[Priced]:
    """Each period's network. It writes trial rates, so the caller must roll back."""
    write_groups(db, scope, {number: dict.fromkeys(scope.fields, TRIAL) for number in scope.numbers})
    dstfac = np.array([TRIAL if scope.sets_dstfac else group["dstfac"] for group in scope.groups], np.float64)
    priced = []
    for period in scope.periods:
        network = read_network(db, scope.year, scope.scenario, period.name)
        if not any(vehicles["toll_weight"] for vehicles in network.classes):
            raise NetdbError(
                f"No class minds a toll in period {period.name}, so no rate would move any traffic.",
                "Give the profile's assignment.classes their minutes_per_dollar.",
            )
        links = network.links
        members = np.flatnonzero(np.isin(links["toll_group"], scope.numbers) & network.is_open)
        groups = links["toll_group"][members].astype(np.int64)
        measured = (links["distance"][members] > 0) & (links["capacity"][members] > 0)
        if unmeasured := np.setdiff1d(groups, groups[measured]).tolist():
            raise NetdbError(
                f"These toll groups have no V/C in period {period.name}, "
                f"because none of their open links has both a DISTANCE and a capacity: {some(unmeasured)}.",
                'Give them those with "netdb link set".',
            )
        place = np.searchsorted(scope.numbers, groups)
        unfactored = links["toll"][members] / (float(TRIAL) if period.factor else 1)
        charge = np.maximum(unfactored - dstfac[place] * links["toll_per_rate"][members], 0)
        priced.append(Priced(network, members, place, charge))
    return priced


def write_groups(db: Database, scope: Scope, values: Mapping[int, Mapping[str, Decimal]]) -> None:
    """Sets the groups' fields in the checked-out project, and refuses if the network would not show them."""
    for number, fields in values.items():
        db.call("net.set_toll_group", number, fields)
    table = {row["tollgrp"]: row for row in db.call_rows("net.toll_groups", scope.year, scope.scenario)}
    if hidden := [number for number, fields in values.items() if not fields.items() <= table.get(number, {}).items()]:
        raise NetdbError(
            f'In {scope.year}:{scope.scenario}, these toll groups get their rates after project "{scope.project}", '
            f"so new ones in it would have no effect: {some(hidden)}.",
            f'Give a project that comes later, such as a new one: "netdb project add ID --year {scope.year}".',
        )


def _check_periods(periods: list[Period], sets_dstfac: bool) -> None:
    for first, second in pairwise(periods):
        if first.factor == second.factor:
            raise NetdbError(
                f"The toll table has one rate for periods {first.spelling} and {second.spelling}.",
                "Search only one of them.",
            )
    if sets_dstfac and len(periods) > 1 and not periods[0].start:
        raise NetdbError(
            f"The rate of period {periods[0].name} starts at 0, and the other periods' rates are multiples of it.",
            "Give it a rate above 0 in the profile's assignment.toll_setting.start.",
        )


def _check_groups(scope: Scope) -> None:
    first = scope.rule.first_group
    if not scope.groups:
        raise NetdbError(
            f"{scope.year}:{scope.scenario} has no link in a group of the toll table from {first} up.",
            f'Give the managed lanes a TOLLGRP of {first} or more, and add the group with "netdb toll set".',
        )
    if untyped := [group["tollgrp"] for group in scope.groups if not group["tolltype"]]:
        raise NetdbError(
            f"These toll groups have TOLLTYPE 0, so they cannot charge a toll: {some(untyped)}.",
            f'Give each a type, as in "netdb toll set {untyped[0]} tolltype=2".',
        )
    if not scope.sets_dstfac and (free := [group["tollgrp"] for group in scope.groups if not group["dstfac"]]):
        raise NetdbError(
            f"A search of some periods sets only their factors, and these toll groups have no DSTFAC: {some(free)}.",
            f'Search every period, or give each group a rate first, as in "netdb toll set {free[0]} dstfac=20".',
        )
