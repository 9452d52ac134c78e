"""Makes a network's walksheds and access links, and writes their files."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from netdb.database import Database, in_release
from netdb.errors import NetdbError
from netdb.exports import manifest
from netdb.exports.folders import write_folders
from netdb.transit.access import layers
from netdb.transit.access.finding import find_links
from netdb.transit.access.making import model_files, read_walksheds, stated_options
from netdb.transit.access.runs import runs_by_period

FORMAT = "access"

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class TransitAccess:
    """Counts of zones and links. Those of drives and lots are by period, as is the run that timed the drives.

    `square_miles` has the sums of net.walksheds. `tables` names the imported files that rules came from.
    """

    year: int
    scenario: str
    zones: int
    zones_with_walks: int
    zones_with_drives: int
    square_miles: dict[str, float]
    sidewalks: int
    walk_links: int
    park_and_ride: dict[str, int]
    kiss_and_ride: dict[str, int]
    lot_links: dict[str, int]
    runs: dict[str, int | None]
    tables: list[str]
    files: list[str]
    warnings: list[str]


def transit_access(
    db: Database,
    year: int | None = None,
    *,
    scenario: str | None = None,
    release: str | None = None,
    runs: Sequence[int] = (),
    folder: str | Path | None = None,
) -> TransitAccess:
    """Works out the walksheds and the access links of the peak and off-peak. Nothing is stored.

    Drives take free-flow times, or those of `runs`, which has a stored assignment for either period or for each.
    A `folder` gets the model's files, access.gpkg and manifest.json, all or none.
    """
    if folder is not None:
        _check_folder(Path(folder))
    notes: list[str] = []
    with db.snapshot(year, in_release(scenario, release)):
        found = find_links(db, runs_by_period(db, runs, notes), notes)
        sheds, files = read_walksheds(db), {}
        if folder is not None:
            files = model_files(db, found, sheds) | {layers.NAME: layers.geopackage(db, found, sheds)}
        chosen, network = db.value("SELECT net.year()"), db.value("SELECT net.scenario()")
        projects = db.rows("SELECT project, year FROM export.projects ORDER BY row_no")
    if folder is not None:
        name, _, frozen = network.partition("@")
        written = manifest.Manifest(
            format=FORMAT,
            year=chosen,
            scenario=name,
            release=frozen or None,
            projects={row["project"]: row["year"] for row in projects},
            files={file: manifest.file_hash(content) for file, content in files.items()},
            warnings=notes,
            options=stated_options(found),
        )
        write_folders({Path(folder): files | {manifest.NAME: manifest.as_bytes(written)}})
    for note in notes:
        log.warning("%s", note)

    def count(kind: str) -> dict[str, int]:
        return {period: sum(link.kind == kind for link in links) for period, links in found.drives.items()}

    return TransitAccess(
        year=chosen,
        scenario=network,
        zones=len(found.zones),
        zones_with_walks=len({link["a"] for link in found.walks} & set(found.zones)),
        zones_with_drives=len({link.taz for links in found.drives.values() for link in links}),
        square_miles={
            name: round(sum(shed[name] for shed in sheds), 4) for name in sheds.columns if name not in ("taz", "basis")
        },
        sidewalks=len(found.sidewalks),
        walk_links=len(found.walks),
        park_and_ride=count("pnr"),
        kiss_and_ride=count("knr"),
        lot_links={period: len(lots) for period, lots in found.lots.items()},
        runs=found.runs,
        tables=found.tables,
        files=list(files),
        warnings=notes,
    )


def _check_folder(folder: Path) -> None:
    """An export removes the files of the one before it, so these must not land on a model's Inputs."""
    if folder.is_dir() and (earlier := manifest.earlier_files(folder)) and layers.NAME not in earlier:
        raise NetdbError(
            f"{folder} holds an export, whose files these would replace.",
            f'Name another folder, or add them to it with "netdb export trnbuild {folder} --access".',
        )
