"""Runs the rule on a network of the database, and writes the rates to a project."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count
from pathlib import Path

import numpy as np

from netdb.arguments import several
from netdb.assignment.costs import read_trips
from netdb.assignment.loading import Loading, Settings, load, pose
from netdb.assignment.memory import check_memory
from netdb.assignment.network import Floats
from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.solver import Progress
from netdb.solver.validation import check_settings
from netdb.toll_setting.rule import Found, Use, find_rates, group_use, rises
from netdb.toll_setting.scope import Period, Priced, Scope, read_priced, read_scope, write_groups

log = logging.getLogger("netdb")

SHORTFALLS = {
    "cap": "are over the target at the highest rate",
    "stalled": "were put at the highest rate, because their traffic did not answer to three rises",
    "unfinished": "were still over the target when the search stopped",
}


@dataclass(frozen=True)
class TollRate:
    """One group in one period, as the last assignment left it."""

    tollgrp: int
    period: str
    rate: float  # current cents for each unit of DISTANCE
    vc: float
    vmt: float
    rounds: int  # how many assignments it took to reach the rate
    met: bool
    outcome: str  # met, closed, cap, stalled or unfinished


@dataclass(frozen=True)
class TollSearch:
    """What `search_tolls` found, and wrote to the project. `target` is the V/C that it aimed at."""

    project: str
    year: int
    scenario: str
    target: float
    met: bool  # by every group in every period
    converged: bool  # every assignment reached its gap
    rates: list[TollRate]
    groups: dict[int, dict[str, Decimal]]  # the fields that the project sets
    notes: list[str]


def search_tolls(
    db: Database,
    demand: str | Path,
    project: str,
    year: int | None = None,
    *,
    scenario: str | None = None,
    periods: Sequence[str] | None = None,
    gap: float = 1e-4,
    threads: int | None = None,
    max_iterations: int = 200,
    two_step: bool = False,
    progress: Callable[[Progress], None] | None = None,
    message: str | None = None,
    command: str | None = None,
    dry_run: bool = False,
) -> TollSearch:
    """Raises each toll group's rate until its V/C meets the profile's target, and writes the rates as one edit.

    `{period}` in `demand` stands for each period. The year defaults to the project's, and unless `dry_run` the project
    is left checked out. Rates that miss the target are written too: look at `met`.
    """
    check_settings(gap, max_iterations, threads)
    # The edit is rehearsed, so that it is refused before the search and not after. No lock is held while it runs.
    with db.edit(message, dry_run=True, command=command):
        db.checkout(project, year, scenario)
        last_edit = db.value("SELECT max(id) FROM store.edit")
        scope = read_scope(db, several(periods))
        networks = read_priced(db, scope)
    paths = _demand_paths(str(demand), scope.periods)
    for path, priced in list(zip(paths, networks, strict=True))[1:]:
        read_trips(path, priced.network)  # a bad file is named now, but only one table is held at a time

    settings = Settings(gap=gap, threads=threads, max_iterations=max_iterations, progress=progress, two_step=two_step)
    search = _Search(scope, settings)
    rates = [rate for each in zip(scope.periods, networks, paths, strict=True) for rate in search.run(*each)]
    with db.edit(message, dry_run=dry_run, command=command):
        if db.value("SELECT max(id) FROM store.edit") != last_edit:
            search.note('The database was edited during the search, which did not see that. "netdb log" shows how.')
        db.checkout(project, year, scenario)
        write_groups(db, scope, search.fields)
    rates.sort(key=lambda rate: rate.tollgrp)
    return TollSearch(
        project=scope.project,
        year=scope.year,
        scenario=scope.scenario,
        target=scope.rule.target,
        met=all(rate.met for rate in rates),
        converged=search.converged,
        rates=rates,
        groups=search.fields,
        notes=search.notes,
    )


class _Search:
    """What the periods of one search share."""

    def __init__(self, scope: Scope, settings: Settings) -> None:
        self.scope, self.settings = scope, settings
        self.dstfac = np.array([group["dstfac"] for group in scope.groups], np.float64)
        self.fields: dict[int, dict[str, Decimal]] = {number: {} for number in scope.numbers}
        self.notes: list[str] = []
        self.converged = True

    def note(self, words: str) -> None:
        if words not in self.notes:
            self.notes.append(words)
            log.warning("%s", words)

    def run(self, period: Period, priced: Priced, path: Path) -> list[TollRate]:
        scope, network = self.scope, priced.network
        is_dstfac = scope.sets_dstfac and period is scope.periods[0]
        trips = read_trips(path, network)
        for words in (*network.notes, *trips.notes):
            self.note(words)
        last: Loading | None = None
        rounds = count(1)

        def factors(rates: Floats) -> Floats:
            return np.ones(len(rates)) if is_dstfac else rates / self.dstfac

        def assign(rates: Floats) -> Use:
            nonlocal last
            tolled = replace(network, links={**network.links, "toll": priced.tolls(rates, factors(rates))})
            posed = pose(tolled, trips, self.settings)
            if last is None:
                check_memory(posed, False, 0)
            last = load(tolled, posed, self.settings, start=last.bushes if last else None)
            self._check(period, last)
            use = _use(priced, last, len(rates))
            over = np.count_nonzero(rises(scope.rule, use.vc))
            words = "%s, round %d: %d of %d groups over the target, highest V/C %.3f"
            log.info(words, period.name, next(rounds), over, len(rates), use.vc.max())
            return use

        found = find_rates(scope.rule, np.full(len(scope.groups), float(period.start)), assign)
        if is_dstfac:
            self.dstfac = found.rates
            self._set("dstfac", found.rates)
        if period.factor:
            self._set(period.factor, factors(found.rates))
        return self._report(period, priced, found)

    def _check(self, period: Period, loading: Loading) -> None:
        for words in loading.posed.notes:
            self.note(words)
        if lost := float(loading.solution.unassigned_trips.sum()):
            self.note(f'{lost:,.2f} trips of period {period.name} have no path. "netdb assign" names their zones.')
        if not loading.solution.converged:
            self.converged = False
            self.note(
                f"An assignment of period {period.name} did not reach its gap, so the rates may be wrong. "
                "Raise --max-iterations, or ask for a larger --gap."
            )

    def _set(self, field: str, values: Floats) -> None:
        for number, value in zip(self.scope.numbers, values, strict=True):
            self.fields[number][field] = Decimal(np.format_float_positional(value, 6, trim="-"))

    def _report(self, period: Period, priced: Priced, found: Found) -> list[TollRate]:
        met = rises(self.scope.rule, found.use.vc) == 0
        rates = [
            TollRate(
                tollgrp=number,
                period=period.name,
                rate=round(float(found.rates[place]), 6),
                vc=float(found.use.vc[place]),
                vmt=float(found.use.vmt[place]),
                rounds=int(found.rounds[place]),
                met=bool(met[place]),
                outcome=found.outcomes[place] if place in priced.place else "closed",
            )
            for place, number in enumerate(self.scope.numbers)
        ]
        for outcome, words in SHORTFALLS.items():
            if groups := [f"{rate.tollgrp} (V/C {rate.vc:.3f})" for rate in rates if rate.outcome == outcome]:
                self.note(f"In period {period.name}, these toll groups {words}: {some(groups)}.")
        return rates


def _use(priced: Priced, loading: Loading, groups: int) -> Use:
    links = priced.network.links
    has_capacity = links["capacity"][priced.members] > 0
    members = priced.members[has_capacity]
    vmt = loading.flows.by_class[:, members].sum(axis=0) * np.nan_to_num(links["distance"][members])
    return group_use(priced.place[has_capacity], groups, vmt, loading.pce_volume[members] / links["capacity"][members])


def _demand_paths(template: str, periods: list[Period]) -> list[Path]:
    if len(periods) > 1 and "{period}" not in template:
        raise NetdbError(
            f"There is one trip table for periods {some([period.spelling for period in periods])}.",
            'Put {period} in its name, as in "trips-{period}.omx", or choose one with --period.',
        )
    return [Path(template.replace("{period}", period.spelling)) for period in periods]
