"""Imports the fixed-width files of COG's Version 1 and 2.1 models, by the exporters' own layouts."""

import logging
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Literal

from psycopg.sql import SQL, Identifier

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import Matched, json_rows, need_column, whole_numbers
from netdb.imports.fares import kind_named, store_folder_fares
from netdb.imports.fixed_rail import rail_links, rail_nodes
from netdb.imports.highway import store_network
from netdb.imports.lines import stage_line_files
from netdb.imports.selection import keep_rows
from netdb.imports.staging import Network
from netdb.imports.stations import store_stations
from netdb.imports.summary import Imported, log_notes, store_staged, with_lines
from netdb.imports.zones import zone_numbers
from netdb.readers.fixed_width import Field, read_fixed_width
from netdb.readers.folders import list_files
from netdb.readers.lines import LineFile, read_line_file
from netdb.readers.table import Table

# The names that netdb writes, and then those of Exhibits 3-14 and 4-13 of COG's FY-2002 network documentation.
NAMES = {
    "fixed-v1": {
        "link": r"link\.asc|x2\w\w22\.dat",
        "node": r"node\.asc|x2\d\w\.xys",
        "station": r"station\.asc|x2stat\w\w\.dat",
        "rail": r"rail_link\.asc|x2rlnk\.dat",
        "metro": r"metro_node\.asc|x2rl\.xys",
        "fare": r"mfare1\.a1|x2rl\.a1",
    },
    "fixed-v21": {
        "link": r"link\.asc",
        "node": r"node\.asc|node\.dat",
        "zone": r"zone\.asc",
        "station": r"stat_tpp\.bse",
        "rail": r"rail_lnk\.bse",
        "fare": r"mfare1\.a1",
    },
}
LINE_FILE = r"mode\d+\w*\.tp"
KEYS = ("A", "B", "N", "NUMBER", "X", "Y", "TAZ", "MM", "STAT")
TWO_WAY = 2  # the reverse code of a row that stands for both directions

log = logging.getLogger("netdb")


def import_fixed(
    db: Database,
    format: Literal["fixed-v1", "fixed-v21"],
    folder: str | Path,
    year: int,
    *,
    encoding: str | None = None,
) -> Imported:
    """Imports a folder of fixed-width files as the network of a year: roads, zones, stations, rail, lines and fares."""
    if format not in NAMES:
        raise NetdbError(f'There is no fixed-width format "{format}".', f"Give {' or '.join(NAMES)}.")
    files = _Files(db, format, Path(folder), list_files(Path(folder)), encoding)
    with db.edit():
        links, nodes = files.read("link"), files.read("node")
        if links is None or nodes is None:
            raise NetdbError(
                f"{folder} has no {'link' if links is None else 'node'}.asc.",
                "Name the folder that holds link.asc and node.asc, or give your files those names.",
            )
        zones, stations, rail, metro, fare = map(files.read, ("zone", "station", "rail", "metro", "fare"))
        lines = [read_line_file(path, encoding) for path in files.take(LINE_FILE if format == "fixed-v21" else "")]
        _add_reverse_links(links)
        if format == "fixed-v1":
            _use_in_every_period(links)
        done = store_network(db, Network(links, nodes, year), [])
        if zones:
            _store_zones(db, zones, year)
        if stations:
            for flag in filter(None, (stations.find("stapark"), stations.find("stause"))):
                flag.values = [None if value in ("N", "n") else value for value in flag.values]
        for file in lines:
            if not file.lines:  # The model wants a file for every mode, so an empty one is no news.
                file.notes.clear()
        if source := rail or stations or metro or fare:
            roads = set(whole_numbers(nodes, "n"))
            places = [node for node in rail_nodes(db, year, stations, metro, fare) if node.n not in roads]
            lines.append(LineFile(source.path, links=rail_links(db, rail, stations, lines), nodes=places))
        log_notes(note for table in (rail, metro, fare) if table for note in table.notes)
        if any(file.lines or file.links or file.nodes for file in lines):
            done = with_lines(done, _store_transit(db, lines, year, all_tracks=rail is not None))
        if stations:  # after the rail nodes, which they name
            faults = store_stations(db, stations, year).faults
            done = replace(done, stations=len(stations), faults=done.faults + faults)
        fares = [path for path in files.unread if kind_named(path.name) in ("zones", "bus")]
        fares = store_folder_fares(db, fares, year, encoding, "The file is left out.")
    if others := [path.name for path in files.unread if path.name != "manifest.json" and path not in fares]:
        log.warning("%s", f"These files were not read: {some(others, 20)}.")
    return done


@dataclass
class _Files:
    db: Database
    format: str
    folder: Path
    unread: list[Path]
    encoding: str | None

    def take(self, pattern: str) -> list[Path]:
        found = [path for path in self.unread if re.fullmatch(pattern, path.name, re.IGNORECASE)]
        self.unread = [path for path in self.unread if path not in found]
        return found

    def read(self, part: str) -> Table | None:
        """A file in the database's units, without the columns that it leaves blank."""
        pattern = NAMES[self.format].get(part, "")
        if not (found := self.take(pattern)):
            return None
        if len(found) > 1:
            names = some([path.name for path in found])
            raise NetdbError(f"{self.folder}: {names} could each be the {part} file.", "Keep one year's in the folder.")
        layout = self.db.rows(
            SQL("SELECT *, core.fixed_factor(unit) AS factor FROM {} WHERE file = %s").format(
                Identifier("export", f"{self.format.replace('-', '_')}_layout")
            ),
            [pattern.split("|")[0].replace("\\", "")],
        )
        fields = [Field(row["name"], row["first"], row["last"], row["decimals"], row["read_to"]) for row in layout]
        table = read_fixed_width(found[0], fields, self.encoding)
        if not len(table):
            if part in ("link", "node"):
                raise NetdbError(f"{found[0].name} has no rows.", "Export or copy it again.")
            log.warning("%s has no rows, so nothing is taken from it.", found[0].name)
            return None
        for row, column in zip(layout, table.columns, strict=True):
            if row["factor"] != 1:
                scaled = {value: _divided(value, Decimal(row["factor"])) for value in set(column.values) if value}
                column.values = [value and scaled[value] for value in column.values]
        for x, y in ((table.find("x"), table.find("y")), (table.find("stax"), table.find("stay"))):
            if x and y:
                _refuse_half_places(table, x.values, y.values)
                places = self.db.rows(
                    "SELECT x::text, y::text FROM core.fixed_places(%s::numeric[], %s::numeric[], %s, true)"
                    " ORDER BY place",
                    [x.values, y.values, self.format == "fixed-v1"],
                )
                x.values, y.values = ([place[axis] for place in places] for axis in "xy")
        table.columns = [column for column in table.columns if column.name in KEYS or any(column.values)]
        return table


def _divided(value: str, factor: Decimal) -> str:
    number = Decimal(value)
    return format(number.scaleb(-2) if factor == 100 else round(number / factor, 4), "f")


def _refuse_half_places(table: Table, xs: list[str | None], ys: list[str | None]) -> None:
    for index, (x, y) in enumerate(zip(xs, ys, strict=True)):
        if (x is None) != (y is None):
            raise NetdbError(
                f"{table.place(index)}: there is no {'X' if x is None else 'Y'}.", "Give both coordinates."
            )


def _add_reverse_links(links: Table) -> None:
    if (codes := links.find("reverse code")) is None:
        return
    links.columns.remove(codes)
    for index, code in enumerate(codes.values):
        if Decimal(code or 0) > TWO_WAY:
            raise NetdbError(
                f"{links.place(index)}: the reverse code is {code}.", "Give 1 for this direction alone, or 2 for both."
            )
    count, both = len(links), [index for index, code in enumerate(codes.values) if code == str(TWO_WAY)]
    if both:
        keep_rows(links, [*range(count), *both])
        a, b = (need_column(links, name).values for name in "ab")
        a[count:], b[count:] = b[count:], a[count:]
        links.notes.append(f"{links.path.name}: rows with reverse code 2 give both directions ({len(both):,} in all).")


def _use_in_every_period(links: Table) -> None:
    """Version 1 has one number of lanes and one limit code for the whole day."""
    daily = [column for column in links.columns if column.name in ("AMLANE", "AMLIMIT")]
    links.columns += [replace(column, name=period + column.name[2:]) for period in ("PM", "OP") for column in daily]


def _store_transit(db: Database, files: list[LineFile], year: int, *, all_tracks: bool) -> Imported:
    stage_line_files(db, files, year, None, replace=True)
    if all_tracks:
        db.value("SELECT core.stage_as_all_tracks(%s::integer)", [year])
    names = {line.name for file in files for line in file.lines}
    return store_staged(db, "lines", [], links=0, nodes=0, lines=len(names))


def _store_zones(db: Database, table: Table, year: int) -> None:
    """The file has no area types. Each zone keeps the one that it has, and any other column that the file lacks."""
    zones = zone_numbers(db, table, need_column(table, "taz"))
    columns = [Matched(column.name.lower(), column) for column in table.columns if column.name != "TAZ"]
    db.value(
        """SELECT core.import_zones(%(year)s::integer, ARRAY(
            SELECT (NULL, taz, NULL, was.area_type,
                coalesce(was.attributes, '{}') || coalesce(file.attributes, '{}'))::store.zone
            FROM unnest(%(zones)s::integer[], %(rows)s::text[]::jsonb[]) AS file (taz, attributes)
            FULL JOIN core.imported_zones(%(year)s::integer, 'plan') was USING (taz)))""",
        {"year": year, "zones": zones, "rows": json_rows(columns, len(table))},
    )
    if lacking := db.value("SELECT count(*) FROM net.zones(%s::integer) WHERE area_type IS NULL", [year]):
        table.notes.append(
            f"{table.path.name} has no area types, and {lacking:,} zones lack one. Before an assignment, "
            'give them with "netdb import zones", and then import this folder again.'
        )
    log_notes(table.notes)
