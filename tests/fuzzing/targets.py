"""Each parser, with its samples and the importer that stores what it accepts."""

from collections.abc import Callable
from dataclasses import dataclass

import netdb
from netdb.exchange.reading import read_project
from netdb.imports import fares
from netdb.readers import build_texts, gtfs, tntp
from netdb.readers.cube_net import read_net
from netdb.readers.dbf import read_dbf
from netdb.readers.fixed_width import Field, read_fixed_width
from netdb.readers.gtfs_archive import open_archive
from netdb.readers.lines import read_line_file
from netdb.readers.lists import read_list
from netdb.readers.omx import read_any_omx, read_omx
from netdb.readers.text import read_text
from netdb.readers.toml import read_toml
from netdb.readers.toml_lines import key_lines
from netdb.readers.turn_penalties import read_turn_penalties
from netdb.studies.incident.study import IncidentStudy
from netdb.studies.incident.xxexq import read_xxexq
from tests import town
from tests.fuzzing import samples
from tests.fuzzing.mutations import mutate, mutate_block, mutate_member
from tests.incident import files as xxexq
from tests.readers.binary_files import made_up_net

YEAR = 2030
FIELDS = {
    "link": [Field("a", 1, 5), Field("b", 6, 10), Field("distance", 14, 17, 2), Field("rest", 30, 97, None)],
    "node": [Field("n", 1, 6), Field("x", 7, 14), Field("y", 15, 22, read_to=24)],
}


@dataclass(frozen=True)
class Target:
    """A case is all the `files` in one folder, with one of them damaged. `read` and `store` get that one's path."""

    files: dict[str, bytes]
    read: Callable
    store: Callable | None = None
    mutations: tuple[Callable, ...] = (mutate,)
    into_town: bool = True


def _read_fixed(path):
    return read_fixed_width(path, FIELDS[path.stem])


def _read_tntp(path):
    return {"net": tntp.read_network, "node": tntp.read_nodes, "trips": tntp.read_trips}[path.stem](path)


def _store_tntp(db, path):
    nodes = path if path.stem == "node" else None
    return netdb.import_tntp(db, path.with_stem("net"), YEAR, nodes=nodes)


def _store_dbf(db, path):
    return netdb.import_tables(db, path.with_suffix(".dbf"), town.write(path.parent)[1], YEAR)


def _read_build_text(path):
    if path.stem == "cpi":
        return build_texts.read_cpi(path)
    return build_texts.read_overrides(read_list(path.name, read_text(path)[0], 2))


def _store_build_text(db, path):
    return (netdb.import_cpi if path.stem == "cpi" else netdb.import_overrides)(db, path, YEAR)


def _store_turns(db, path):
    town.start(db, "turns", YEAR)
    return netdb.import_turns(db, path)


def _read_feed(path):
    with open_archive(path, path.name) as archive:
        for name in archive.tables:
            with archive.text(name) as text:
                list(gtfs.read_rows(name, text, []))


TARGETS = {
    "lines": Target({"bus.lin": samples.LINES}, read_line_file, lambda db, path: netdb.import_lines(db, [path], YEAR)),
    "dbf": Target({"link.dbf": samples.DBF}, lambda path: read_dbf(path, None), _store_dbf, into_town=False),
    "net": Target(
        {"town.net": made_up_net()},
        read_net,
        lambda db, path: netdb.import_net(db, path, YEAR),
        (mutate, mutate_block),
        into_town=False,
    ),
    "fixed": Target(
        samples.FIXED,
        _read_fixed,
        lambda db, path: netdb.import_fixed(db, "fixed-v21", path.parent, YEAR),
        into_town=False,
    ),
    "tntp": Target(
        {"net.tntp": samples.TNTP_NETWORK, "node.tntp": samples.TNTP_NODES}, _read_tntp, _store_tntp, into_town=False
    ),
    "trips": Target({"trips.tntp": samples.TNTP_TRIPS}, _read_tntp),
    "turns": Target({"turns.pen": samples.TURNS}, lambda path: read_turn_penalties(path, ["a", "b"]), _store_turns),
    "fares": Target(
        samples.FARES,
        lambda path: fares._read(path, None, None, None),
        lambda db, path: netdb.import_fares(db, path, YEAR),
    ),
    "build": Target({"cpi.txt": samples.CPI, "overrides.txt": samples.OVERRIDES}, _read_build_text, _store_build_text),
    "xxexq": Target(
        {name: text.encode() for name, text in xxexq.example().items()},
        lambda path: read_xxexq(path.parent, IncidentStudy(), []),
    ),
    "toml": Target({"study.toml": samples.TOML}, lambda path: (read_toml(path), key_lines(read_text(path)[0]))),
    "project": Target({"exit9.toml": samples.PROJECT}, read_project, netdb.import_project),
    "omx": Target({"trips.omx": samples.omx()}, lambda path: (read_omx(path, ["sov"], None), read_any_omx(path, None))),
    "gtfs": Target(
        {"feed.zip": samples.GTFS},
        _read_feed,
        lambda db, path: netdb.import_gtfs(db, path, "town", 2025),
        (mutate, mutate_member),
    ),
}
