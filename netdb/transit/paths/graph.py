"""Turns a service into the kernels' arrays, for one sub-mode."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netdb.profiles.paths import Submode
from netdb.transit.paths.kernels.arrays import Calls, Connectors, Indexes, Stops, Walks, Weights
from netdb.transit.paths.service import Line, Records, Service


@dataclass(frozen=True, eq=False)
class Graph:
    zones: int
    numbers: Indexes
    """Each node's number, in ascending order."""
    modes: list[int]
    layers: int
    slack: float
    longest_walk: float
    calls: Calls
    stops: Stops
    walks: Walks
    access: dict[str, Connectors]
    egress: Connectors
    weights: Weights
    line: Indexes
    """For each call, its line's place in the service."""
    position: Indexes
    """For each call, its place in that line's. A circular line's second lap counts on."""


def build_graph(service: Service, submode: Submode) -> Graph:
    settings = service.settings
    chosen = [i for i, line in enumerate(service.lines) if submode.modes is None or line.mode in submode.modes]
    lines = [service.lines[i] for i in chosen]
    modes = sorted({line.mode for line in lines})
    laps = [_laps(line) for line in lines]
    n, clock, boards, alights, position = np.array([row for rows in laps for row in rows]).reshape(-1, 5).T.copy()
    of_line = np.repeat(np.arange(len(lines)), [len(rows) for rows in laps]).astype(np.int32)
    ends = [service.walks["a"], service.walks["b"], service.egress["n"], *(c["n"] for c in service.access.values())]
    numbers = _indexes(np.unique(np.concatenate([n, *ends])))
    node = _indexes(np.searchsorted(numbers, n))

    first_boarding, boarding = _grouped(node, len(numbers), np.flatnonzero(boards))
    option = np.full(len(node), -1, np.int32)
    option[boarding] = np.arange(len(boarding))
    groups = [sum(1 << bit for bit, group in enumerate(submode.needs) if line.mode in group) for line in lines]
    calls = Calls(
        node,
        clock,
        np.where(position == 0, np.inf, np.diff(clock, prepend=0)),
        _indexes(groups)[of_line],
        _indexes([modes.index(line.mode) for line in lines])[of_line],
        np.array([line.mode in service.fare_modes for line in lines], bool)[of_line],
        option,
    )
    headways = np.minimum([line.headway for line in lines], settings.longest_headway or np.inf)
    alighting = _grouped(node, len(numbers), np.flatnonzero(alights))
    stops = Stops(first_boarding, boarding, 1 / headways[of_line[boarding]], *alighting)

    tail, head = (_indexes(np.searchsorted(numbers, service.walks[end])) for end in "ab")
    first, links = _grouped(head, len(numbers), np.arange(len(head)))

    def connectors(records: Records) -> Connectors:
        zone = np.searchsorted(service.zones, records["zone"])
        first, order = _grouped(zone, len(service.zones), np.arange(len(zone)))
        n, walk, drive, miles, penalty, lot = (
            records[name][order] for name in ("n", "walk", "drive", "miles", "penalty", "lot")
        )
        cost = settings.walk_weight * walk + settings.drive_weight * drive + penalty
        return Connectors(first, _indexes(np.searchsorted(numbers, n)), cost, walk, drive, miles, _indexes(lot))

    weights = settings.walk_weight, settings.wait_weight, settings.headway_share, settings.boarding_minutes
    return Graph(
        len(service.zones),
        numbers,
        modes,
        1 << len(submode.needs),
        np.inf if submode.slack is None else float(submode.slack),
        settings.longest_walk or np.inf,
        calls,
        stops,
        Walks(first, tail[links], head[links], service.walks["minutes"][links]),
        {name: connectors(records) for name, records in service.access.items()},
        connectors(service.egress),
        Weights(*map(float, (*weights, settings.longest_cost))),
        _indexes(chosen)[of_line],
        _indexes(position),
    )


def _laps(line: Line) -> list[tuple[int, float, bool, bool, int]]:
    """A circular line gets a second lap, on which riders only leave: so they can stay aboard through its end."""
    last = len(line.calls) - 1
    rows = [(c.n, c.minutes, c.boards and i < last, c.alights and i > 0, i) for i, c in enumerate(line.calls)]
    if line.circular:
        lap = line.calls[-1].minutes - line.calls[0].minutes
        rows += [(c.n, lap + c.minutes, False, c.alights, last + i) for i, c in enumerate(line.calls[1:-1], 1)]
    return rows


def _grouped(keys: ArrayLike, count: int, members: ArrayLike) -> tuple[Indexes, Indexes]:
    """Where each key's members start, and the members in the order of their keys."""
    own = np.asarray(keys)[np.asarray(members)]
    order = np.argsort(own, kind="stable")
    return _indexes(np.searchsorted(own[order], np.arange(count + 1))), _indexes(np.asarray(members)[order])


def _indexes(values: ArrayLike) -> Indexes:
    return np.ascontiguousarray(values, np.int32)
