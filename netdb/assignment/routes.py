"""What a run's routes tell: skims, select-link volumes and turning volumes."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from netdb.assignment.junctions import links_by_node
from netdb.assignment.loading import Loading
from netdb.assignment.network import Floats, Network
from netdb.errors import NetdbError, some
from netdb.solver.skimming import skim
from netdb.solver.tracing import trace
from netdb.writers.omx import add_matrix, new_omx

Records = list[tuple[Any, ...]]
SKIMMED = ("time", "distance", "toll")


@dataclass(frozen=True)
class Selection:
    """Links are counted among the network's open ones."""

    links: dict[str, list[int]]  # by "A-B"; a closed link has none
    turns: list[tuple[int, int]]


def select(network: Network, links: Iterable[tuple[int, int]], nodes: Iterable[int]) -> Selection:
    places, is_open, nodes = network.places(), network.is_open, sorted(set(nodes))
    pairs = list(dict.fromkeys((a, b) for a, b in links))
    absent = [f"link {a}-{b}" for a, b in pairs if (a, b) not in places]
    if absent := absent + [f"node {node}" for node in sorted(set(nodes) - set(network.nodes.tolist()))]:
        raise NetdbError(
            f"{network.year}:{network.scenario} has no {some(absent)}.",
            "Select links and nodes of that network. A link runs one way, from A to B.",
        )
    among_open = (np.cumsum(is_open) - 1).tolist()
    chosen = {f"{a}-{b}": [among_open[place] for place in places[a, b] if is_open[place]] for a, b in pairs}
    ins, outs = (links_by_node(ends, np.isin(ends, nodes)) for ends in (network.links[end][is_open] for end in "ba"))
    return Selection(chosen, [(into, out) for node in nodes for into in ins[node] for out in outs[node]])


def follow(network: Network, loading: Loading, selection: Selection, matrices: Path | None) -> dict[str, Records]:
    """The rows of store.run_selected and store.run_turn."""
    if not selection.links and not selection.turns:
        return {}
    problem, turn_links = loading.posed.problem, loading.posed.turn_links
    ids = network.links["netdb_id"][network.is_open].tolist()
    links = [link for parallel in selection.links.values() for link in parallel]
    turns = np.array([(into, turn_links.get((into, out), out)) for into, out in selection.turns], int).reshape(-1, 2)
    found = trace(problem, loading.bushes, np.array(links, np.int64), turns, matrices is not None)
    # A prohibited turn's links do not meet, and no trip passes through a zone.
    passing = problem.head[turns[:, 0]]
    turning = found.turns * ((passing == problem.tail[turns[:, 1]]) & ~np.isin(passing, problem.no_through))

    rows = {name: np.isin(links, parallel) for name, parallel in selection.links.items()}
    if matrices:
        with new_omx(matrices, problem.zones) as data:
            for name, own in rows.items():
                for number, vehicles in enumerate(network.class_names):
                    cells = found.matrices[own, number].sum(axis=0)
                    add_matrix(data, f"{vehicles}_{name.replace('-', '_')}", cells, sparse=True)
    return {
        "run_selected": [
            (name, link, volumes)
            for name, own in rows.items()
            for link, volumes in zip(ids, found.volumes[own].sum(axis=0).T.tolist(), strict=False)
            if any(volumes)
        ],
        "run_turn": [
            (ids[into], ids[out], volumes)
            for (into, out), volumes in zip(selection.turns, turning.T.tolist(), strict=True)
        ],
    }


def write_skims(path: Path, network: Network, loading: Loading, threads: int | None) -> Records:
    """Writes each class's skims at the final costs, and returns the rows of store.run_skim."""
    problem, is_open = loading.posed.problem, network.is_open

    def with_turns(values: Floats) -> Floats:
        by_class = np.broadcast_to(values, network.open_to.shape)[:, is_open]
        return np.pad(by_class, ((0, 0), (0, len(problem.tail) - int(is_open.sum()))))

    time = loading.solution.time + with_turns(network.links["skim_penalty"])
    along = [
        time + with_turns(network.links["penalty"]),
        with_turns(np.nan_to_num(network.links["distance"])),
        with_turns(network.class_tolls),
    ]
    rows: Records = []
    with new_omx(path, problem.zones) as data:
        by_class = skim(problem, loading.bushes, time + problem.fixed, np.stack(along, axis=1), threads)
        for name, trips, skims in zip(network.class_names, problem.demand, by_class, strict=True):
            for what, cells in zip(SKIMMED, skims, strict=True):
                add_matrix(data, f"{name}_{what}", cells)
            for origin, zone in enumerate(problem.zones.tolist()):
                reached = np.isfinite(skims[0, origin])
                reached[origin] = False
                weights = trips[origin, reached].astype(np.float64)
                total = float(weights.sum())
                means = ((skims[:, origin, reached] * weights).sum(axis=1) / total).tolist() if total else [None] * 3
                rows.append((name, zone, int(reached.sum()), *means))
    return rows
