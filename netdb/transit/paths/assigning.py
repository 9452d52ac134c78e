"""Assigns riders to lines."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

import numpy as np

from netdb.assignment.outputs import check_paths, drafting
from netdb.assignment.storing import check_may_store, valid_text
from netdb.database import Database, Row
from netdb.errors import some
from netdb.transit.paths.demand import Tables, read_transit_trips
from netdb.transit.paths.graph import build_graph
from netdb.transit.paths.kernels.arrays import Floats
from netdb.transit.paths.network import TransitNetwork, read_networks
from netdb.transit.paths.service import Service
from netdb.transit.paths.sets import ACCESS_MODES
from netdb.transit.paths.stored import store_transit_run
from netdb.transit.paths.strategies import Loads, check_threads, load
from netdb.writers.delimited import write_csv

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class TransitAssignment:
    """A transit run's totals. `trips` are those that have a path. `run` is None for a dry run."""

    run: int | None
    year: int
    scenario: str
    period: str
    sets: list[str]
    trips: float
    unassigned_trips: float
    boardings: float
    passenger_miles: float
    passenger_hours: float
    segments_over_capacity: int
    notes: list[str]


def assign_transit(
    db: Database,
    demand: str | Path,
    year: int | None = None,
    *,
    scenario: str | None = None,
    period: str | None = None,
    submode: str | None = None,
    access: str | None = None,
    runs: Iterable[int] | int | None = None,
    times: str | None = None,
    threads: int | None = None,
    loads: str | Path | None = None,
    message: str | None = None,
    dry_run: bool = False,
) -> TransitAssignment:
    """Loads trips (OMX, TNTP or CSV) on their optimal strategies, and stores the run unless `dry_run`.

    Tables that are named after sets, such as metro_pnr, each hold to their set. A file with one other table takes
    `submode` and `access`, or else any mode and walking. `loads` names a CSV file for each line's stops and segments.
    """
    path, outputs = Path(demand), {} if loads is None else {"--loads": Path(loads)}
    check_threads(threads)
    check_paths(outputs, {"the trip table": path})
    if not dry_run:
        check_may_store(db, message, "--loads")
    asked, ways = (db, year, scenario, period and [period], runs, times), [access] if access else ACCESS_MODES
    (network,) = read_networks(*asked, first_only=True, submodes=[submode or "any"], access=ways)
    service = network.service
    tables, read = read_transit_trips(path, service, network.period, network.periods, submode, access)
    loaded, moved = load_service(service, tables, threads)
    calls = list(_calls(network, loaded.boardings, loaded.alightings, moved))
    segments = [call for call in calls if call["nodes"]]
    crowded = [call["line"] for call in segments if call["capacity"] and call["load"] > call["capacity"]]

    notes, stranded = list(map(valid_text, read.notes)), float(loaded.stranded_from.sum())
    if stranded:
        lost = loaded.stranded_from + loaded.stranded_to
        worst = [f"{service.zones[i]} ({lost[i]:,.2f})" for i in np.argsort(-lost, kind="stable") if lost[i]]
        notes.append(f"{stranded:,.2f} trips have no path, and were left out. From or to zones: {some(worst)}.")
    if crowded:
        notes.append(f"Loads are over capacity on these lines: {some(list(dict.fromkeys(crowded)))}.")
    for note in notes:
        log.warning("%s", note)
    result = TransitAssignment(
        None,
        network.year,
        network.scenario,
        network.period,
        sets=[f"{chosen.name}_{way}" for chosen, by_access in tables for way in by_access],
        trips=max(float(sum(t.sum(dtype=np.float64) for _, own in tables for t in own.values())) - stranded, 0),
        unassigned_trips=stranded,
        boardings=float(loaded.boardings.sum()),
        passenger_miles=sum(call["load"] * call["miles"] for call in segments),
        passenger_hours=sum(call["load"] * call["minutes"] for call in segments) / 60,
        segments_over_capacity=len(crowded),
        notes=[*network.notes, *notes],
    )
    with drafting(outputs) as drafts:
        if loads is not None:
            columns = [name for name in (calls[0] if calls else ()) if name != "nodes"]
            write_csv(drafts["--loads"], columns, ([call[name] for name in columns] for call in calls))
        if dry_run:
            return result
        about = {"message": message, "demand": valid_text(path.name), "demand_sha256": read.sha256}
        return replace(result, run=store_transit_run(db, network, vars(result) | about, calls))


def load_service(service: Service, tables: Tables, threads: int | None) -> tuple[Loads, Floats]:
    """The loads at all the lines' calls in a row, and the riders who go on from each."""
    sizes = np.array([len(line.calls) for line in service.lines], np.int64)
    first = np.cumsum(sizes) - sizes
    total, moved = Loads.blank(int(sizes.sum()), len(service.zones)), np.zeros(sizes.sum())
    for submode, trips in tables:
        graph = build_graph(service, submode)
        part = load(graph, trips, threads)
        # A circular line's second lap goes onto its first. Its last call and its first are the same stop.
        last, starts = sizes[graph.line] - 1, first[graph.line]
        arriving = starts + np.where(graph.position > last, graph.position - last, graph.position)
        leaving = starts + np.where(graph.position >= last, graph.position - last, graph.position)
        aboard = np.cumsum(part.boardings - part.alightings)
        np.add.at(total.boardings, leaving, part.boardings)
        np.add.at(total.alightings, arriving, part.alightings)
        np.add.at(moved, leaving, np.where(aboard > 1e-12 * part.boardings.sum(), aboard, 0))
        total.stranded_from[:] += part.stranded_from
        total.stranded_to[:] += part.stranded_to
    return total, moved


def _calls(network: TransitNetwork, boardings: Floats, alightings: Floats, moved: Floats) -> Iterator[Row]:
    hours = network.service.settings.hours.get(network.period, 1)
    riders = zip(*(values.round(6).tolist() for values in (boardings, alightings, moved)), strict=True)
    for line in network.service.lines:
        for call, onward in zip_longest(line.calls, line.calls[1:]):
            on, off, aboard = next(riders)
            yield {
                "line": line.name,
                "direction": line.direction,
                "mode": line.mode,
                "headway": line.headway,
                "seq": call.seq,
                "n": call.n,
                "station": network.stations.get(call.n),
                "boardings": on,
                "alightings": off,
                "nodes": onward and line.nodes[call.seq - 1 : onward.seq],
                "miles": onward and round(onward.miles - call.miles, 4),
                "minutes": onward and round(onward.minutes - call.minutes, 4),
                "load": onward and aboard,
                "capacity": onward and line.places and round(line.places * hours * 60 / line.headway, 2),
            }
