"""Imports fare files. Each holds from its year until the next of its kind."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database, Rows
from netdb.errors import NetdbError
from netdb.imports.summary import log_notes
from netdb.readers.fare_lists import LISTINGS, read_listing
from netdb.readers.fare_systems import read_fare_systems
from netdb.readers.fare_tariff import read_tariff
from netdb.readers.fare_text import FareFile
from netdb.readers.fare_zones import read_bus_fares, read_fare_zones
from netdb.readers.table import shown
from netdb.readers.text import decode, for_cube, read_bytes

# The names of Table 3-38 of COG's 2022 network report, those of its FY-2002 documentation, and netdb's own.
NAMES = {
    "tariff": r"tariff\.txt",
    "zones": r"tazfrzn\.asc|fare_zone\.asc|mf2x\w+\.a2",
    "bus": r"busfar(am|op)\.asc|bus_fare\.asc|tar\d\w*\.mtx",
    "discounts": r"mfare1_sta_disc\.asc",
    "turns": r"trnpen\.dat",
    "districts": r"areadef\d*\.prn",
    "systems": r".+\.far|fare_\w+\.dat",
    "matrix": r".+\.fare",
}
FROM_THE_NETWORK = ("metlnkm1.tb", "metnodm1.tb", "mfare1.a1")

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class _Read:
    name: str
    kind: str
    parts: list[str]
    file: FareFile
    content: bytes


def import_fares(
    db: Database,
    files: Iterable[str | Path] | str | Path,
    year: int,
    *,
    kind: str | None = None,
    period: str | None = None,
    encoding: str | None = None,
) -> Rows:
    """Imports fare files, all or none, and returns a row for each. A file is told by its name, or else by `kind`.

    `period` says which fares a bus fare matrix has. Without it BUSFARAM is the peak's, BUSFAROP the off-peak's, and
    any other both. The files need no network.
    """
    if kind is not None and kind not in NAMES:
        raise NetdbError(f'There is no kind of fare file "{kind}".', f"The kinds are {', '.join(NAMES)}.")
    time = None if period is None else db.value("SELECT core.fare_time(%s, 'plan')", [period])
    read = [_read(Path(file), kind, time, encoding) for file in several(files)]
    if not read:
        raise NetdbError("There are no fare files to import.", "Name one or more, such as tariff.txt.")
    if time and all(file.kind != "bus" for file in read):
        raise NetdbError("Only a bus fare matrix has a period.", "Leave out --period.")
    return _store(db, read, year)


def store_folder_fares(db: Database, paths: Iterable[Path], year: int, encoding: str | None, fate: str) -> list[Path]:
    """Stores the files of a folder that have a fare file's name, and returns them.

    Another agency's file of the same name must not stop the import, so a warning tells its `fate`.
    """
    read: dict[Path, _Read] = {}
    for path in paths:
        if kind_named(path.name):
            try:
                found = _read(path, None, None, encoding)
                _check_distinct([*read.values(), found])
                read[path] = found
            except NetdbError as error:
                log.warning("%s %s %s", error.problem, error.fix, fate)
    if read:
        _store(db, list(read.values()), year)
    return list(read)


def list_fare_files(db: Database, year: int | None = None, scenario: str | None = None) -> Rows:
    """The imported fare files that a year uses."""
    return db.rows("SELECT * FROM net.fare_files(coalesce(%s::integer, net.year(), 2999), %s)", [year, scenario])


def kind_named(name: str) -> str | None:
    return next((kind for kind, pattern in NAMES.items() if re.fullmatch(pattern, name, re.IGNORECASE)), None)


def _read(path: Path, kind: str | None, time: str | None, encoding: str | None) -> _Read:
    content = read_bytes(path)
    name = re.sub(r"(?i)\.gz$", "", path.name)
    text, notes = decode(path.name, content, encoding)
    kind = kind or kind_named(name) or _kind_of_text(name, text)
    parts = [""]
    if kind == "tariff":
        file = read_tariff(path.name, text)
    elif kind == "zones":
        file = read_fare_zones(path, text, encoding)
    elif kind == "bus":
        file = read_bus_fares(path, text, encoding)
        time = time or {"BUSFARAM": "peak", "BUSFAROP": "off-peak"}.get(name[:8].upper())
        parts = [time] if time else ["peak", "off-peak"]
    else:
        file = read_listing(kind, path.name, text) if kind in LISTINGS else read_fare_systems(path.name, text)
    if kind in ("systems", "matrix"):
        if not name.isprintable() or re.search(r"^\.|[\\:]", name) or kind_named(name) not in (kind, None):
            raise NetdbError(f"{shown(name)} cannot name this file in an export.", "Rename it.")
        parts = [name.lower()]
    # Only a fare system has text, where the encoding matters.
    file.notes = notes + file.notes if kind == "systems" else [note for note in file.notes if note not in notes]
    return _Read(name, kind, parts, file, for_cube(name, content, file.rewritten, file.notes))


def _kind_of_text(name: str, text: str) -> str:
    if re.search(r"(?im)^[ \t]*FARESYSTEM\b", text):
        return "systems"
    if re.search(r"(?i)\bPk_Fare_", text):
        return "tariff"
    if name.lower() in FROM_THE_NETWORK:
        raise NetdbError(
            f"{name} is made from the network's stations and tracks.",
            'Leave it out. To change them, use "netdb import lines", "netdb station" or "netdb track".',
        )
    raise NetdbError(f"{name} has no fare file's name.", f"Say what it holds with --kind: {', '.join(NAMES)}.")


def _check_distinct(read: list[_Read]) -> None:
    first: dict[tuple[str, str], _Read] = {}
    for file in read:
        for part in file.parts:
            if (other := first.setdefault((file.kind, part), file)) is not file:
                what = f"{part} {file.kind}".strip()
                raise NetdbError(f"{other.name} and {file.name} are both the year's {what} file.", "Give only one.")


def _store(db: Database, read: list[_Read], year: int) -> Rows:
    _check_distinct(read)
    with db.edit():
        for file in read:
            for part in file.parts:
                db.call(
                    "core.store_fare_file",
                    file.kind,
                    part,
                    year,
                    file.name,
                    file.file.layout,
                    file.file.facts,
                    file.content,
                )
        log_notes(note for file in read for note in file.file.notes)
        if any(file.kind in ("zones", "bus") for file in read):
            log_notes(row["fault"] for row in db.rows("SELECT core.fare_zone_faults(%s, 'plan') AS fault", [year]))
    rows = [
        {"file": file.name, "kind": file.kind, "year": year, "rows": len(file.file.facts.get("rows", [file]))}
        for file in read
    ]
    return Rows(rows, rows[0])
