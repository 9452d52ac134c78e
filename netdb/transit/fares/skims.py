"""MFARE2: writes the zone-to-zone fares of each set of transit skims."""

import logging
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.database import Database, Rows
from netdb.errors import NetdbError, some
from netdb.machine import available_cores
from netdb.transit.fares.rail import warn_of_rail_faults, warn_of_unread_files
from netdb.transit.fares.schedule import (
    LEAST_MINUTES,
    TABLES,
    Floats,
    Indexes,
    Schedule,
    load_schedule,
    warn_of_missing_fare_zones,
)
from netdb.transit.fares.skim_files import MATRICES, SKIM_AGAIN, SUFFIX, MatrixRows, SkimFile, find_skims, opened
from netdb.writers.drafts import draft_folder, nearest_folder
from netdb.writers.omx import Matrix, write_omx

BATCH = 2**14  # cells, few enough for their working arrays to stay in the processor's cache

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class _Tally:
    paths: int
    unpriced: int
    cents: float
    first_unpriced: tuple[int, int] | None


def zone_fares(
    db: Database,
    skims: str | Path,
    out: str | Path,
    year: int | None = None,
    scenario: str | None = None,
    *,
    no_path: float = math.inf,
    threads: int | None = None,
) -> Rows:
    """Writes NAME_fares.omx into `out` for each NAME.omx in `skims`, all or none, and returns a row for each.

    The year and scenario default to those of the skims. A pair with no path gets `no_path`, and one whose fare cannot
    be known gets NaN and is counted as `unpriced`.
    """
    if threads is not None and threads < 1:
        raise NetdbError(f"There cannot be {threads} threads.", "Give 1 or more.")
    found = find_skims(Path(skims))
    zones = found[0].zones
    with db.snapshot(_chosen(found, "year", year), _chosen(found, "scenario", scenario)):
        (network,) = db.rows("SELECT net.year() AS year, net.scenario() AS scenario")
        warn_of_unread_files(db)
        shares = db.rows("SELECT * FROM net.rail_walk_shares(net.year(), net.scenario())")
        walking = {row["taz"]: row["share"] for row in shares}
        periods = dict.fromkeys(str(skim.attributes["period"]) for skim in found)
        schedules = {period: load_schedule(db, period, zones, walking) for period in periods}
        warn_of_rail_faults(db)
        warn_of_missing_fare_zones(db, zones)

    folder, rows = Path(out), []
    tables: dict[str, Matrix] = {name: np.empty((len(zones), len(zones)), np.float32) for name in TABLES}
    try:
        with draft_folder(nearest_folder(folder)) as drafts:
            for skim in found:
                schedule, name = schedules[str(skim.attributes["period"])], f"{skim.path.stem}{SUFFIX}.omx"
                tallies = _fill(tables, skim, schedule, no_path, threads or available_cores())
                attributes: dict[str, Any] = {**skim.attributes, **network, "deflator": schedule.deflator}
                write_omx(drafts / name, zones, tables, attributes, threads)
                rows.append(_summary(name, tallies))
            folder.mkdir(parents=True, exist_ok=True)
            if blocking := [row["file"] for row in rows if (folder / row["file"]).is_dir()]:
                raise NetdbError(f"{folder / blocking[0]} is a folder, where the fares have a file.", "Move it away.")
            for row in rows:
                (drafts / row["file"]).replace(folder / row["file"])
    except OSError as error:
        raise NetdbError(
            f"{folder} cannot be written: {error.strerror or error}.",
            "Check that you may write there, and that the disk has room.",
        ) from error
    return Rows(rows, rows[0])


def _chosen(found: list[SkimFile], what: str, given: Any) -> Any:
    stated = sorted({str(skim.attributes[what]) for skim in found if what in skim.attributes})
    if given is None and len(stated) > 1:
        raise NetdbError(f"The skims are of more than one {what}: {some(stated)}.", f"Part them, or give --{what}.")
    if given is None and stated:
        if what == "year" and not stated[0].isdecimal():
            raise NetdbError(f'The skims have "{stated[0]}" as their year.', "Give --year.")
        return int(stated[0]) if what == "year" else stated[0]
    if others := [value for value in stated if value.lower() != str(given).lower()]:
        log.warning("The skims are of %s %s, and get the fares of %s.", what, some(others), given)
    return given


def _fill(tables: dict[str, Matrix], skim: SkimFile, schedule: Schedule, no_path: float, threads: int) -> list[_Tally]:
    with opened(skim.path) as file, ThreadPoolExecutor(threads) as pool:
        source = {name: MatrixRows(file["data"][name]) for name in MATRICES}
        starts = range(0, len(skim.zones), source["minutes"].step)
        return list(pool.map(partial(_fill_rows, tables, skim, source, schedule, no_path), starts))


def _fill_rows(
    tables: dict[str, Matrix],
    skim: SkimFile,
    source: dict[str, MatrixRows],
    schedule: Schedule,
    no_path: float,
    start: int,
) -> _Tally:
    size = len(skim.zones)
    reached = np.isfinite(source["minutes"].read(start))
    rows = slice(start, start + len(reached) // size)
    block = {name: table[rows].reshape(-1) for name, table in tables.items()}
    blank = np.where(reached, np.float32(0), np.float32(no_path))
    for part in block.values():
        part[:] = blank

    def ends(cells: Indexes) -> tuple[Indexes, Indexes]:
        origins = cells // size
        return origins + start, cells - origins * size

    def put(cells: Indexes, fares: dict[str, Floats]) -> None:
        for name, cents in fares.items():
            block[name][cells] = cents

    paying = reached & ~(schedule.external[rows, None] | schedule.external).ravel()
    if paying.any():
        board, alight = source["board_station"].read(start), source["alight_station"].read(start)
        on_rail = (board != 0) | (alight != 0)
        for cells in _batches(paying & ~on_rail):
            put(cells, schedule.by_bus(*ends(cells)))
        if on_rail.any():
            riding, riding_rail = source["in_vehicle"].read(start), source["fare_rail"].read(start)
            for cells in _batches(paying & on_rail):
                trips = ends(cells)
                first, last = (_stations(skim, schedule, nodes[cells], *trips) for nodes in (board, alight))
                put(cells, schedule.by_rail(*trips, first, last, riding[cells] - riding_rail[cells] >= LEAST_MINUTES))
    totals = block["total"][reached]
    unknown = np.isnan(totals)
    example = None
    if unknown.any():
        origin, destination = divmod(int(np.flatnonzero(reached)[unknown.argmax()]), size)
        example = int(skim.zones[start + origin]), int(skim.zones[destination])
    return _Tally(len(totals), int(unknown.sum()), float(totals.sum(dtype=np.float64, where=~unknown)), example)


def _batches(chosen: NDArray[np.bool_]) -> list[Indexes]:
    cells = np.flatnonzero(chosen)
    return [cells[first : first + BATCH] for first in range(0, len(cells), BATCH)]


def _stations(
    skim: SkimFile, schedule: Schedule, nodes: NDArray[Any], origins: Indexes, destinations: Indexes
) -> Indexes:
    places = np.searchsorted(schedule.stations, nodes)
    if (strange := np.append(schedule.stations, -1)[places] != nodes).any():
        at = strange.argmax()
        raise NetdbError(
            f"{skim.path.name}: the path from zone {skim.zones[origins[at]]} to zone {skim.zones[destinations[at]]} "
            f"boards or alights at node {nodes[at]:.0f}, which is no rail station of this network.",
            f"Give the year and scenario that were skimmed. Otherwise: {SKIM_AGAIN}",
        )
    return places


def _summary(name: str, tallies: list[_Tally]) -> dict[str, Any]:
    paths, unpriced = sum(tally.paths for tally in tallies), sum(tally.unpriced for tally in tallies)
    if example := next((tally.first_unpriced for tally in tallies if tally.first_unpriced), None):
        log.warning(
            "%s: paths that lack a fare zone, a bus fare or a track have the fare NaN (%s in all). "
            "The first is from zone %s to zone %s.",
            name,
            f"{unpriced:,}",
            *example,
        )
    mean = round(sum(tally.cents for tally in tallies) / (paths - unpriced), 1) if paths > unpriced else None
    return {"file": name, "paths": paths, "unpriced": unpriced, "mean_cents": mean}
