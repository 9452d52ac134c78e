"""Writes the transit skims: an OMX file for each period, sub-mode and access mode."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from netdb.assignment.outputs import check_paths, drafting
from netdb.database import Database
from netdb.errors import NetdbError
from netdb.machine import GB, free_memory
from netdb.profiles.paths import Submode
from netdb.transit.paths.graph import Graph, build_graph
from netdb.transit.paths.kernels.following import AMOUNTS, PLACES
from netdb.transit.paths.network import TransitNetwork, read_networks
from netdb.transit.paths.strategies import Skim, check_threads, skim
from netdb.writers.omx import write_omx

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class TransitSkim:
    """One file of skims. `minutes` is the mean over the pairs of zones that have a path."""

    period: str
    submode: str
    access: str
    pairs: int
    minutes: float | None
    file: Path


def skim_transit(
    db: Database,
    folder: str | Path,
    year: int | None = None,
    *,
    scenario: str | None = None,
    periods: Iterable[str] | None = None,
    submodes: Iterable[str] | None = None,
    access: Iterable[str] | None = None,
    runs: Iterable[int] | int | None = None,
    times: str | None = None,
    threads: int | None = None,
    progress: Callable[[TransitSkim], None] | None = None,
) -> list[TransitSkim]:
    """Writes `<period>_<submode>_<access>.omx` for each of the profile's sets, or those asked for: all or none.

    `runs` are highway assignments, one for each period. `times` is "lines", or "highway": the default with runs.
    """
    check_threads(threads)
    networks = read_networks(db, year, scenario, periods, runs, times, submodes=submodes, access=access)
    sets = networks[0].sets
    files = {
        (network.period, submode.name, way): Path(folder, f"{network.period}_{submode.name}_{way}.omx")
        for network in networks
        for submode, ways in sets
        for way in ways
    }
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NetdbError(f"{folder} cannot be made: {error.strerror}.", "Name another folder.") from None
    outputs = {f"The skim {'_'.join(key)} in": file for key, file in files.items()}
    check_paths(outputs, {})
    written = []
    with drafting(outputs) as drafts:
        draft_of = dict(zip(files, drafts.values(), strict=True))
        for network in networks:
            for submode, ways in sets:
                graph = build_graph(network.service, submode)
                for together in _batches(graph, ways):
                    skims = skim(graph, together, threads)
                    for way in together:
                        key = network.period, submode.name, way
                        pairs, minutes = _write(draft_of[key], network, submode, way, graph, skims.pop(way), threads)
                        written.append(TransitSkim(*key, pairs, minutes, files[key]))
                        if progress:
                            progress(written[-1])
    if empty := [done.file.name for done in written if not done.pairs]:
        log.warning("No pair of zones has a path in %s. Check their lines and access links.", ", ".join(empty))
    return written


def _batches(graph: Graph, ways: list[str]) -> list[list[str]]:
    """Access modes share one search if their matrices fit in memory together."""
    each, free = 4 * graph.zones**2 * (len(AMOUNTS) + len(graph.modes) + len(PLACES) + 1), free_memory()
    if free is not None and each > free:
        raise NetdbError(
            f"One set of skims for {graph.zones:,} zones needs {each / GB:.1f} GB, and {free / GB:.1f} GB is free.",
            "Close other programs, or use a larger machine.",
        )
    return [ways] if free is None or each * len(ways) <= free else [[way] for way in ways]


def _write(
    path: Path, network: TransitNetwork, submode: Submode, way: str, graph: Graph, found: Skim, threads: int | None
) -> tuple[int, float | None]:
    names = [*AMOUNTS, *(f"in_vehicle_{mode}" for mode in graph.modes), *PLACES]
    matrices = {name: cells.T for name, cells in zip(names, [*found.amounts, *found.places], strict=True)}
    # A mode with no lines in this year gets a matrix too, so that a model's scripts find the same names in every year.
    for mode in submode.modes or network.modes:
        matrices.setdefault(f"in_vehicle_{mode}", np.broadcast_to(np.float32(0), found.missing.shape))
    about: dict[str, str | int] = {"year": network.year, "scenario": network.scenario, "period": network.period}
    about |= {"submode": submode.name, "access": way, "times": network.times}
    write_omx(path, network.service.zones, matrices, about, threads, missing=found.missing.T)
    pairs = found.missing.size - int(np.count_nonzero(found.missing))
    return pairs, round(float(matrices["minutes"].sum(dtype=np.float64)) / pairs, 2) if pairs else None
