"""Imports a model's whole Inputs folder, TRNBUILD or PT."""

import logging
import re
from dataclasses import replace
from pathlib import Path

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.exports import manifest
from netdb.imports.columns import match_columns
from netdb.imports.cube_folder_build import store_build_files
from netdb.imports.cube_folder_lines import read_folder_lines
from netdb.imports.cube_folder_pt import PtLinks, is_pt
from netdb.imports.fares import store_folder_fares
from netdb.imports.lines import stage_line_files
from netdb.imports.staging import Network, stage_network
from netdb.imports.stations import store_stations
from netdb.imports.summary import Imported, log_notes, store_staged
from netdb.readers.cube_net import read_net
from netdb.readers.folders import find_file
from netdb.readers.lines import LineFile
from netdb.readers.table import Table
from netdb.readers.tables import read_table

TABLES = ("link.dbf", "node.dbf", "station.dbf", "rail_links.dbf")
LARGEST_KEPT = 200 * 2**20

log = logging.getLogger("netdb")


def import_cube(db: Database, folder: str | Path, year: int, *, encoding: str | None = None) -> Imported:
    """Imports an Inputs folder as the network of a year: link.dbf, node.dbf, line files and Station.dbf.

    So are the highway build's files, such as Zone.dbf and Toll_Esc.dbf, and the fare files, such as tariff.txt.
    Its other files are kept, and `export` writes them out again. Names may be in any letter case.
    """
    files = _files(Path(folder))
    links, nodes, stations, rail = (
        read_table(files[name], encoding=encoding) if name in files else None for name in TABLES
    )
    nets = [name for name in files if name.endswith(".net")]
    if links is None and nodes is None and len(nets) == 1:
        binary = read_net(files.pop(nets[0]), encoding)
        links, nodes = binary.links, binary.nodes
    if links is None or nodes is None:
        raise NetdbError(
            f"{folder} has no {'link' if links is None else 'node'}.dbf.",
            'Name a folder with link.dbf and node.dbf or one .net file, or name the files with "netdb import tables".',
        )
    with db.edit():
        db.value("SELECT core.require('admin', 'import')")
        chosen = read_folder_lines(db, files, encoding, is_pt=is_pt(links))
        line_files = chosen.read
        pt = PtLinks(links, nodes, rail) if is_pt(links) else None
        modelled = {*line_files, *(name for name in TABLES if pt or name != "rail_links.dbf")}
        with_transit = bool(line_files or (pt and len(pt.transit)))
        done = _store_highway(db, pt.roads if pt else links, pt.road_nodes if pt else nodes, year, pt, with_transit)
        if with_transit:
            transit = _store_transit(db, list(line_files.values()), year, pt, stations)
            changes = {name: getattr(transit, name) for name in ("lines_added", "lines_changed", "lines_removed")}
            done = replace(done, lines=transit.lines, faults=done.faults + transit.faults, **changes)
        if stations is not None:
            stored = store_stations(db, stations, year)
            done = replace(done, stations=stored.stations, faults=done.faults + stored.faults)
        modelled.update(store_build_files(db, files, year, encoding))
        modelled |= {name.replace(".dbf", ".cpg") for name in modelled}
        others = [path for name, path in files.items() if name not in modelled]
        # Fare files are kept too, so that a format which has no place for one still writes it.
        store_folder_fares(db, others, year, encoding, "The file is only kept, and fares do not use it.")
        dialect = "pt" if pt or any(name.endswith(".pts") for name in files) else "trnbuild"
        return replace(done, kept=_keep(db, others, year, dialect, chosen.moved))


def _files(folder: Path) -> dict[str, Path]:
    """By name in lower case. Where link.dbf is one level down, as in hwy and trn, those folders count as one."""
    on_top = find_file(folder, "link.dbf")
    below = sorted(path for path in folder.iterdir() if path.is_dir() and not path.name.startswith("."))
    nested = not on_top and any(find_file(inner, "link.dbf") for inner in below)
    files: dict[str, Path] = {}
    passed = [] if nested else below
    for path in sorted(path for inner in (folder, *(below if nested else ())) for path in inner.iterdir()):
        name = path.name.casefold()
        if name == manifest.NAME or path in below:
            continue
        if not path.is_file() or not path.name.isprintable() or re.search(r"^\.|[\\:]", name):
            passed.append(path)
        elif files.setdefault(name, path) != path:
            raise NetdbError(
                f"{files[name]} and {path} have one name, since letter case and folders do not count.",
                "Keep the one that you mean, and move or rename the other.",
            )
    if nested:
        log.warning("%s: the files of %s are read as one folder, and exported as one.", folder, _names(below))
    if passed:
        log.warning("%s: these are not imported, being folders, hidden or unusably named: %s.", folder, _names(passed))
    return files


def _names(paths: list[Path]) -> str:
    return some([ascii(path.name)[1:-1] if not path.name.isprintable() else path.name for path in paths])


def _store_highway(
    db: Database, links: Table, nodes: Table, year: int, pt: PtLinks | None, lines_follow: bool
) -> Imported:
    network = Network(links, nodes, year)
    network.check()
    link_columns, node_columns = match_columns(db, "link", links), match_columns(db, "node", nodes)
    log_notes(dict.fromkeys([*links.notes, *nodes.notes]))
    faults = stage_network(db, network, link_columns, node_columns)
    if pt:
        pt.columns = link_columns
        db.value("SELECT core.stage_as_pt_roads(%s::integer)", [year])
    return store_staged(db, "highway", faults, links=len(links), nodes=len(nodes), with_gaps=not lines_follow)


def _store_transit(
    db: Database, files: list[LineFile], year: int, pt: PtLinks | None, stations: Table | None
) -> Imported:
    stage_line_files(db, files, year, None, replace=True)
    if pt:
        pt.stage(db, year, stations)
    # Only a folder that speaks of tracks or access links can say that some have gone.
    if pt or any(file.links or file.nodes for file in files):
        db.rows("UPDATE stage_import SET layout = %s", [Jsonb({"whole": True, "spares": "T" if pt else "P"})])
    names = {line.name for file in files for line in file.lines}
    return store_staged(db, "lines", [], links=0, nodes=0, lines=len(names))


def _keep(db: Database, paths: list[Path], year: int, dialect: str, moved: dict[str, list[str]]) -> list[str]:
    if large := [path for path in paths if path.stat().st_size > LARGEST_KEPT]:
        log.warning("These are not kept, being over %s MB: %s.", LARGEST_KEPT // 2**20, _names(large))
    kept = {path.name: path for path in paths if path not in large}
    if kept or moved or db.value("SELECT true FROM store.import WHERE layer = 'files' AND ended_by IS NULL LIMIT 1"):
        import_id = db.call("core.begin_kept_files", year, dialect, ", ".join(kept), moved)
        for name, path in kept.items():
            db.rows("INSERT INTO store.kept_file VALUES (%s, %s, %b)", [import_id, name, path.read_bytes()])
    return list(kept)
