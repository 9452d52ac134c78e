"""Exports a network, or several years of one, from one snapshot."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database, in_release
from netdb.errors import NetdbError
from netdb.exports import manifest
from netdb.exports.files import make_files
from netdb.exports.folders import write_folders
from netdb.exports.formats import choose_options, find_format, read_format
from netdb.exports.manifest import Manifest
from netdb.exports.views import views_of
from netdb.writers.archive import pack_zip

log = logging.getLogger("netdb")


def export(
    db: Database,
    format: str | Path,
    folder: str | Path,
    year: int | None = None,
    *,
    scenario: str | None = None,
    release: str | None = None,
    only: Sequence[str] = (),
    encoding: str | None = None,
    options: Mapping[str, object] | None = None,
    force: bool = False,
) -> Manifest:
    """Writes a network's files and manifest.json into a folder, all or none. The year defaults to the base year.

    `format` is one of netdb's, such as trnbuild, or a folder that has a format.toml. `options` are the format's own,
    such as {"dialect": "pt"}. `only` picks files by name, such as ["MODE*"].
    Lines that Cube would reject stop the export, unless `force`; the manifest then lists them as `faults`.
    The files of an earlier export to the folder are replaced or removed, and other files stay.
    """
    return _export(db, format, {Path(folder): year}, in_release(scenario, release), only, encoding, options, force)[0]


def export_years(
    db: Database,
    format: str | Path,
    folder: str | Path,
    years: Iterable[int],
    *,
    scenario: str | None = None,
    release: str | None = None,
    only: Sequence[str] = (),
    encoding: str | None = None,
    options: Mapping[str, object] | None = None,
    force: bool = False,
) -> list[Manifest]:
    """As `export`, with a folder for each year inside `folder`. If any year fails, none is written."""
    folders = {Path(folder, str(year)): year for year in years}
    if not folders:
        raise NetdbError("There are no years to export.", "Give one or more, such as 2025 and 2045.")
    return _export(db, format, folders, in_release(scenario, release), only, encoding, options, force)


def _export(
    db: Database,
    format: str | Path,
    years: Mapping[Path, int | None],
    scenario: str | None,
    only: Sequence[str],
    encoding: str | None,
    options: Mapping[str, object] | None,
    force: bool,
) -> list[Manifest]:
    home = find_format(format)
    declared = read_format(home)
    parts, chosen = declared.files, choose_options(home.name, declared.options, options or {})
    manifests, folders = [], {}
    with views_of(db, home, chosen):
        for folder, year in years.items():
            db.checkout(None, year, scenario)
            try:
                files, warnings, faults = make_files(db, parts, several(only), encoding, force)
            except NetdbError as error:
                raise NetdbError(f"{year}: {error.problem}", error.fix) if len(years) > 1 else error from None
            if declared.archive and not only:
                files[declared.archive] = pack_zip(files)
            name, _, release = db.value("SELECT net.scenario()").partition("@")
            projects = db.rows("SELECT project, year FROM export.projects ORDER BY row_no")
            manifests.append(
                Manifest(
                    format=home.name,
                    year=db.value("SELECT net.year()"),
                    scenario=name,
                    release=release or None,
                    projects={row["project"]: row["year"] for row in projects},
                    files={name: manifest.file_hash(content) for name, content in files.items()},
                    warnings=warnings,
                    options=chosen,
                    faults=faults,
                )
            )
            folders[folder] = {**files, manifest.NAME: manifest.as_bytes(manifests[-1])}
    write_folders(folders, several(only))
    for warning in dict.fromkeys(warning for written in manifests for warning in (*written.faults, *written.warnings)):
        log.warning("%s", warning)
    return manifests
