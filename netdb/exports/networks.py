"""Exports a network, or several years of one, from one snapshot."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database, in_release
from netdb.errors import NetdbError, some
from netdb.exports import manifest
from netdb.exports.files import make_files, matches
from netdb.exports.folders import write_folders
from netdb.exports.formats import choose_options, find_format, is_bundled, read_format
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
    access: bool = False,
    runs: Sequence[int] = (),
) -> Manifest:
    """Writes a network's files and manifest.json into a folder, all or none. The year defaults to the base year.

    `format` is one of netdb's, such as trnbuild, or a folder that has a format.toml. `options` are the format's own,
    such as {"dialect": "pt"}. `only` picks files by name, such as ["MODE*"].
    Lines that Cube would reject stop the export, unless `force`; the manifest then lists them as `faults`.
    With `access`, trnbuild also gets its walksheds and access links, and fixed-v21 its walk files. Drives take
    free-flow times, or those of `runs`, which has a stored assignment for the peak, the off-peak or each.
    The files of an earlier export to the folder are replaced or removed, and other files stay.
    """
    return _export(
        db, format, {Path(folder): year}, in_release(scenario, release), only, encoding, options, force, access, runs
    )[0]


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
    access: bool = False,
    runs: Sequence[int] = (),
) -> list[Manifest]:
    """As `export`, with a folder for each year inside `folder`. If any year fails, none is written."""
    folders = {Path(folder, str(year)): year for year in years}
    if not folders:
        raise NetdbError("There are no years to export.", "Give one or more, such as 2025 and 2045.")
    return _export(db, format, folders, in_release(scenario, release), only, encoding, options, force, access, runs)


def _export(
    db: Database,
    format: str | Path,
    years: Mapping[Path, int | None],
    scenario: str | None,
    only: Sequence[str],
    encoding: str | None,
    options: Mapping[str, object] | None,
    force: bool,
    access: bool,
    runs: Sequence[int],
) -> list[Manifest]:
    home = find_format(format)
    declared = read_format(home)
    parts, chosen = declared.files, choose_options(home.name, declared.options, options or {})
    _check_access(home, access, runs)
    manifests, folders = [], {}
    with views_of(db, home, chosen):
        for folder, year in years.items():
            db.checkout(None, year, scenario)
            try:
                added, notes, stated = _access_files(db, home.name, runs) if access else ({}, [], {})
                files, warnings, faults = make_files(db, parts, several(only), encoding, force, list(added))
                if wanted := {name: added[name] for name in added if not only or matches(name, several(only))}:
                    warnings += notes + _add_over_kept(files, wanted)
                elif home.name == "trnbuild":
                    warnings += _note_kept_access(files)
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
                    options={**chosen, **stated},
                    faults=faults,
                )
            )
            folders[folder] = {**files, manifest.NAME: manifest.as_bytes(manifests[-1])}
    write_folders(folders, several(only))
    for warning in dict.fromkeys(warning for written in manifests for warning in (*written.faults, *written.warnings)):
        log.warning("%s", warning)
    return manifests


def _check_access(home: Path, access: bool, runs: Sequence[int]) -> None:
    if access and not (is_bundled(home) and home.name in ("trnbuild", "fixed-v21")):
        raise NetdbError(
            f"The {home.name} format has no access files.",
            'Leave out --access, or export trnbuild or fixed-v21. "netdb transit access DIR" writes them alone.',
        )
    if runs and not (access and home.name == "trnbuild"):
        raise NetdbError(
            "A run only gives its times to drive links.", "Export trnbuild with --access, or leave out --run."
        )


def _access_files(db: Database, format: str, runs: Sequence[int]) -> tuple[dict[str, bytes], list[str], dict[str, str]]:
    """The files, their warnings, and what the manifest says of them."""
    from netdb.transit.access.making import files_for_export  # scipy and numba would slow a plain export

    return files_for_export(db, runs, with_links=format == "trnbuild")


def _note_kept_access(files: Iterable[str]) -> list[str]:
    """Unlike most kept files, these go out of date as soon as a line or a station changes."""
    kept = [name for name in files if matches(name, ["AreaWalk.txt", "sidewalk.asc", "walkacc.asc", "*_[pk]nr.asc"])]
    note = f"These access files are as imported, and do not follow the network: {some(kept, 5)}. --access makes them."
    return [note] if kept else []


def _add_over_kept(files: dict[str, bytes], added: Mapping[str, bytes]) -> list[str]:
    """An imported folder may have had such files, in any letter case. They give way, with a warning if they differ."""
    ours = {name.casefold(): content for name, content in added.items()}
    kept = {name: files.pop(name) for name in list(files) if name.casefold() in ours}
    files |= added
    return [
        f"{name} is made from the network, in place of the imported file, from which it differs."
        for name, content in kept.items()
        if content != ours[name.casefold()]
    ]
