"""An incident study from end to end, on the database or on XXEXQ's files."""

import logging
from dataclasses import replace
from pathlib import Path

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.readers.folders import find_file
from netdb.studies.incident.analysis import Analysis, analyse
from netdb.studies.incident.counts import read_counts, stored_counts
from netdb.studies.incident.equilibria import Equilibria
from netdb.studies.incident.network import read_roads
from netdb.studies.incident.ot_out import ot_out
from netdb.studies.incident.outputs import NAMES, Content, check_folder, contents, save
from netdb.studies.incident.results import IncidentResult
from netdb.studies.incident.simulation import Watcher
from netdb.studies.incident.slices import slices_of
from netdb.studies.incident.study import IncidentStudy
from netdb.studies.incident.xxexq import read_xxexq

OF_A_DATABASE = ("demand", "year", "scenario", "period", "hour_share", "toll_weight", "distance_weight", "counts_year")

log = logging.getLogger("netdb")


def simulate_incident(
    db: Database,
    study: IncidentStudy,
    *,
    out: str | Path | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
) -> IncidentResult:
    """Runs a study, made by `incident_study`, on a year's network. Nothing is stored in the database.

    `out` is a folder for the report, the maps and the CSV files. `progress` is told the steps done, and their number.
    """
    if study.demand is None:
        raise NetdbError("The study has no trips.", "Give --demand FILE, or --xxexq DIR for XXEXQ's own files.")
    if study.counts and study.counts_year is not None:
        raise NetdbError(f"{study.place('counts_year')}: the counts are also given as a file.", "Give one of the two.")
    folder, slices, notes = None if out is None else Path(out), slices_of(study), list[str]()
    if folder:
        check_folder(folder, NAMES, [study.demand, study.counts, study.file])
    roads, region = read_roads(db, study, study.demand, notes)
    counts = read_counts(study.counts, roads, slices, notes) if study.counts else []
    if study.counts_year is not None:
        counts = stored_counts(region, study.counts_year, roads, slices, notes)
    analysis = analyse(
        Equilibria(roads, study.gap, study.max_iterations, threads), study, slices, counts, [], notes, progress
    )
    source = f"The trips are those of {study.demand.name}, and the curves are the {study.curves or 'profile'}'s."
    return _finish(analysis, folder, contents(analysis, region, source) if folder else {}, {})


def simulate_xxexq(
    folder: str | Path,
    study: IncidentStudy | None = None,
    *,
    out: str | Path | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
) -> IncidentResult:
    """Runs a folder's NW.DAT, OD.DAT and CN.DAT, and writes OT.OUT beside them, or with the other results in `out`.

    What `study` sets takes the place of what the files say. No database is needed.
    """
    study, notes = study or IncidentStudy(), list[str]()
    unusable = [name for name in OF_A_DATABASE if getattr(study, name) is not None]
    if unusable := unusable + ["curves"] * (study.curves == "profile"):
        raise NetdbError(
            f"{study.place(unusable[0])}: XXEXQ's files bring their own network, trips and curves.", "Leave it out."
        )
    files = read_xxexq(Path(folder), study, notes)
    study, results = files.study, None if out is None else Path(out)
    home, slices = results or Path(folder), slices_of(study)
    listing = (home.is_dir() and find_file(home, "OT.OUT")) or home / "OT.OUT"
    check_folder(home, [listing.name, *(NAMES if results else ())], [*files.files, study.counts, study.file])
    counts = read_counts(study.counts, files.roads, slices, notes) if study.counts else []
    equilibria = Equilibria(files.roads, study.gap, study.max_iterations, threads)
    analysis = analyse(equilibria, study, slices, counts, files.printed, notes, progress)
    source = "The network and trips are those of NW.DAT and OD.DAT, and the curves are the report's."
    made = contents(analysis, None, source) if results else {}
    return _finish(analysis, results, made, {listing: ot_out(analysis, files).encode()})


def _finish(
    analysis: Analysis, folder: Path | None, made: dict[str, Content], others: dict[Path, Content]
) -> IncidentResult:
    files, notes = {folder / name: content for name, content in made.items() if folder} | others, analysis.result.notes
    save(files)
    if stale := [name for name in NAMES if folder and name not in made and (folder / name).exists()]:
        notes = [*notes, f"These files in {folder} are not from this run: {some(stale)}."]
        log.warning("%s", notes[-1])
    return replace(analysis.result, notes=notes, files=list(files))
