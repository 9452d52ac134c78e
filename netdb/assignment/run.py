"""Assigns a trip table to a network of the database."""

import logging
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from netdb.assignment import saved_bushes
from netdb.assignment.costs import read_trips
from netdb.assignment.loading import Settings, load, pose
from netdb.assignment.memory import check_memory
from netdb.assignment.network import Integers, Network, read_network
from netdb.assignment.outputs import check_paths, drafting, stamps, write_flows
from netdb.assignment.preloads import read_preload
from netdb.assignment.results import Assignment, Flows, Unassigned, read_run, store_run
from netdb.assignment.reuse import inputs_sha256, same_run
from netdb.assignment.routes import follow, select, write_skims
from netdb.assignment.storing import check_may_store, valid_text
from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.solver import Progress, Solution
from netdb.solver.validation import check_settings

log = logging.getLogger("netdb")


def assign(
    db: Database,
    demand: str | Path,
    year: int | None = None,
    *,
    scenario: str | None = None,
    period: str | None = None,
    gap: float = 1e-4,
    threads: int | None = None,
    toll_weight: float | None = None,
    distance_weight: float | None = None,
    max_iterations: int = 200,
    flows: str | Path | None = None,
    progress: Callable[[Progress], None] | None = None,
    message: str | None = None,
    dry_run: bool = False,
    two_step: bool = False,
    preload: str | Path | None = None,
    from_run: int | None = None,
    keep_bushes: bool = True,
    skims: str | Path | None = None,
    select_links: Iterable[tuple[int, int]] = (),
    select_matrices: str | Path | None = None,
    turn_nodes: Iterable[int] = (),
    reuse: bool = False,
) -> Assignment:
    """Finds the user equilibrium of a trip table (OMX, TNTP or CSV), and stores the run unless `dry_run`.

    The weights are minutes for each unit of TOLL and of DISTANCE, for all classes, in place of the profile's.
    `flows` names a CSV file for the link volumes. A run that misses its gap is returned too: look at `converged`.
    With `reuse`, a converged run that had the same inputs is returned instead. docs/assignment.md has the rest.
    """
    path = Path(demand)
    check_settings(gap, max_iterations, threads)
    for name, weight in (("toll", toll_weight), ("distance", distance_weight)):
        if weight is not None and not 0 <= weight < math.inf:
            raise NetdbError(f"The {name} weight is {weight}.", "Give minutes, 0 or more.")
    named = {"--flows": flows, "--skims": skims, "--select-matrices": select_matrices}
    outputs = {option: Path(file) for option, file in named.items() if file is not None}
    check_paths(outputs, {"the trip table": path} | ({} if preload is None else {"the preload": Path(preload)}))
    keep_bushes = keep_bushes and not dry_run and saved_bushes.room() > 0
    if not dry_run:
        check_may_store(db, message, "--flows")

    network, turn_nodes = read_network(db, year, scenario, period), sorted(map(int, turn_nodes))
    selection = select(network, select_links, turn_nodes)
    if select_matrices is not None and not selection.links:
        raise NetdbError("--select-matrices needs a selected link.", "Give --select-link A-B.")
    trips = read_trips(path, network)
    notes = [*network.notes, *trips.notes]
    there = None if preload is None else read_preload(Path(preload), network, notes)
    routed = keep_bushes or skims is not None or bool(selection.links or selection.turns)
    settings = Settings(gap, threads, max_iterations, progress, routed, toll_weight, distance_weight, two_step, there)
    posed = pose(network, trips, settings)
    options: dict[str, Any] = {
        "gap": gap,
        "max_iterations": max_iterations,
        "toll_weight": settings.toll_weights(network),
        "distance_weight": settings.weight_of_distance(network),
    }
    asked = {
        "two_step": len(posed.steps) > 1,
        "preload": preload and valid_text(Path(preload).name),
        "select_links": list(selection.links),
        "turn_nodes": turn_nodes,
    }
    options |= {name: value for name, value in asked.items() if value}
    inputs = inputs_sha256(network, posed, trips.sha256, options)
    if reuse and (same := same_run(db, inputs, outputs, keep_bushes)):
        return replace(read_run(db, same), reused=True)

    check_memory(posed, skims is not None, len(selection.links) if select_matrices else 0)
    notes += posed.notes
    start = None if from_run is None else saved_bushes.read_bushes(db, from_run, network, notes)
    for note in notes:
        log.warning("%s", note)
    loading = load(network, posed, settings, start)
    options |= {"from_run": from_run} if start else {}
    del start
    result = _totals(network, trips.zones, loading.solution, loading.flows, notes)
    for warning in _shortfalls(result, gap):
        log.warning("%s", warning)
        result.notes.append(warning)

    with drafting(outputs) as drafts:
        routes = follow(network, loading, selection, drafts.get("--select-matrices"))
        if skims is not None:
            routes["run_skim"] = write_skims(drafts["--skims"], network, loading, threads)
        if flows is not None:
            write_flows(drafts["--flows"], network, loading.flows)
        if dry_run:
            return result
        with saved_bushes.saving(loading.bushes if keep_bushes else []) as saved:
            options |= {name: value for name, value in (("bushes", saved), ("files", stamps(drafts))) if value}
            about = {
                "message": message,
                "demand": valid_text(path.name),
                "demand_sha256": trips.sha256,
                "options": options,
            }
            run = store_run(db, result, network, loading.flows, about | {"inputs_sha256": inputs}, routes)
        return replace(result, run=run)


def _totals(network: Network, zones: Integers, solution: Solution, loaded: Flows, notes: list[str]) -> Assignment:
    names, starting, ending = network.class_names, solution.unassigned_trips, solution.unassigned_to
    return Assignment(
        run=None,
        year=network.year,
        scenario=network.scenario,
        period=network.period,
        gap=solution.gap,
        converged=solution.converged,
        iterations=solution.iterations,
        solve_seconds=solution.seconds,
        objective=float(solution.objective),
        vmt=float(np.nansum(loaded.volume * network.links["distance"])),
        vht=float(np.nansum(loaded.volume * loaded.minutes)) / 60,
        unassigned_trips=float(starting.sum()),
        unassigned_by_class=dict(zip(names, starting.sum(axis=1).tolist(), strict=True)),
        unassigned_by_zone=[
            Unassigned(names[row], int(zones[column]), float(starting[row, column]), float(ending[row, column]))
            for row, column in np.argwhere(starting + ending > 0)
        ],
        notes=list(map(valid_text, notes)),
    )


def _shortfalls(result: Assignment, target: float) -> list[str]:
    warnings = []
    for name, trips in result.unassigned_by_class.items():
        if trips:
            zones = [lost for lost in result.unassigned_by_zone if lost.vehicle_class == name]
            zones.sort(key=lambda lost: -lost.trips_from - lost.trips_to)
            worst = some([f"{lost.zone} ({lost.trips_from + lost.trips_to:,.2f})" for lost in zones])
            warnings.append(f"{trips:,.2f} {name} trips have no path, and were left out. From or to zones: {worst}.")
    if not result.converged:
        warnings.append(
            f"The run did not converge: its gap is {result.gap:.2e} at iteration {result.iterations}, and the target "
            f"was {target:g}. These volumes are not an equilibrium. Raise --max-iterations, or ask for a larger --gap."
        )
    return warnings
