"""Runs a study's days on its roads, and sums them up."""

import logging
from dataclasses import dataclass

import numpy as np

from netdb.studies.incident.cautions import cautions
from netdb.studies.incident.counts import Count, compare_counts, fit_of
from netdb.studies.incident.cuts import Blockage, Stage, blockages_of
from netdb.studies.incident.equilibria import Equilibria
from netdb.studies.incident.measures import Comparison
from netdb.studies.incident.results import IncidentResult
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.simulation import Case, Day, Watcher, simulate
from netdb.studies.incident.slices import Slices
from netdb.studies.incident.study import Incident, IncidentStudy
from netdb.studies.incident.sweeps import Planner, Trial, sweep_row

log = logging.getLogger("netdb")


@dataclass(frozen=True, eq=False)
class Analysis:
    result: IncidentResult
    compared: Comparison
    blockages: list[Blockage]
    shown: list[int]  # the links of `result.links`


def analyse(
    equilibria: Equilibria,
    study: IncidentStudy,
    slices: Slices,
    counts: list[Count],
    printed: list[int],
    notes: list[str],
    progress: Watcher | None,
) -> Analysis:
    roads, planner = equilibria.roads, Planner(equilibria.roads, slices, notes)
    ranks = bool(study.rank or study.sweep.place is not None)
    if ranks and not study.incident:
        study = study.model_copy(update={"incident": (Incident(),)})
    blockages = blockages_of(study, roads, slices, notes)
    told = _tell(notes, [])
    days: dict[Case, Day] = {}

    def run(trials: list[Trial], *more: Case) -> None:
        wanted = {*more, *(case for trial in trials for case in (trial.case, trial.ungaped) if case)}
        if not wanted <= days.keys():
            days.update(simulate(equilibria, slices, wanted - days.keys(), study.adjustment, progress) | days)

    def compare(case: Case) -> Comparison:
        demand = roads.problem.demand
        between = demand.sum(dtype=np.float64) - np.trace(demand, axis1=1, axis2=2, dtype=np.float64).sum()
        trips = max(float(between) - equilibria.unassigned, 0) * roads.hour_share
        return Comparison(roads, slices, days[case], days[case.base], trips)

    def cost(trial: Trial) -> float:
        return float(compare(trial.case).extra_hours.sum())

    places = list(planner.places(study, blockages, equilibria)) if ranks else []
    if places and blockages[0].link is None:  # the rest of the study is about the worst place
        run(places)
        blockages[0] = max(places, key=cost).first or blockages[0]
    main, amounts = planner.trial("", None, blockages), list(planner.amounts(study.sweep, blockages))
    run(amounts + places, main.case)

    compared, first = compare(main.case), main.first or Blockage(None, ())
    sweeps = [sweep_row(trial, compare) for trial in amounts]
    sweeps += [sweep_row(one, compare) | {"rank": n} for n, one in enumerate(sorted(places, key=cost, reverse=True), 1)]
    named = [link for blockage in blockages for link in (blockage.link, blockage.opposite) if link is not None]
    shown, counted = list(dict.fromkeys(named + printed)), compare_counts(counts, roads, compared.base)
    unassigned = equilibria.unassigned * roads.hour_share * sum(slices.intensity) * slices.hours
    notes += cautions(equilibria, unassigned, [(trial, compare(trial.case)) for trial in (main, *amounts, *places)])
    longest, miles = compared.longest_queue(first.link, first.lanes)
    result = IncidentResult(
        network=roads.title,
        **compared.totals(),
        longest_queue=longest,
        queue_miles=miles,
        unassigned_trips=unassigned,
        gap=equilibria.gap,
        converged=equilibria.gap <= equilibria.target,
        incidents=[_words(blockage, roads) for blockage in blockages],
        slices=compared.by_slice(),
        links=list(compared.by_link(shown)),
        sweeps=sweeps,
        counts=counted,
        fit=fit_of(counted) if counted else None,
        notes=_tell(notes, told),
    )
    return Analysis(result, compared, blockages, shown)


def _tell(notes: list[str], told: list[str]) -> list[str]:
    """Logs the notes that are new, and returns all, each once."""
    distinct = list(dict.fromkeys(notes))
    for note in distinct[len(told) :]:
        log.warning("%s", note)
    return distinct


def _words(blockage: Blockage, roads: Roads) -> str:
    runs: list[Stage] = []
    for stage in blockage.stages:
        if runs and (runs[-1].end, runs[-1].share) == (stage.start, stage.share):
            stage = stage._replace(start=runs.pop().start)
        runs.append(stage)
    when = ", and ".join(
        f"{100 * run.share:g}% from minute {run.start:g} to {run.end:g}" for run in runs if run.end > run.start
    )
    words = (
        f"Link {roads.label(blockage.link or 0)} keeps {when.replace('%', '% of its capacity', 1) or 'its capacity'}."
    )
    if blockage.opposite is not None and blockage.gaping is not None:
        words += f" Gaping leaves {100 * blockage.gaping:g}% on {roads.label(blockage.opposite)}."
    return words
