"""Washington's highways and made-up lines, once or ten times side by side, as the files that an agency would import.

Each of the profile's ranges of node numbers is made ten times as wide, and each copy has a tenth of it.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from made_up_transit import write_lines
from timing import WASHINGTON, scratch_database

import netdb
from netdb.readers.dbf import read_dbf
from netdb.writers.dbf import Field, pack_dbf

YEAR, LINES_PER_COPY, LINKS_PER_COPY = 2025, 1200, 50_000
FEET_APART, BRIDGES, FIRST_STREET_NODE = 650_000, 5, 20_000
PROFILE = (Path(netdb.__file__).parent / "profiles" / "cog.toml").read_text()
NODE_RANGES = tomllib.loads(PROFILE)["node_ranges"]

Record = dict[str, str | None]


@dataclass(frozen=True)
class Region:
    folder: Path
    copies: int

    @property
    def profile(self) -> str:
        return "cog" if self.copies == 1 else str(self.folder / "profile.toml")

    @property
    def highways(self) -> Path:
        return WASHINGTON if self.copies == 1 else self.folder / "highways"

    @property
    def line_files(self) -> list[Path]:
        return sorted((self.folder / "lines").glob("*.TB"))

    def number(self, n: int, copy: int) -> int:
        """A Washington node's number in one of the copies. The copy after the last is numbered above every range."""
        first, last = _range_of(n)
        if copy == self.copies:
            return self.copies * int(NODE_RANGES[-1]["last"]) + n
        return self.copies * (first - 1) + copy * (last - first + 1) + n - first + 1


def write(region: Region) -> None:
    """Writes the profile, the highways and the lines."""
    (region.folder / "lines").mkdir(parents=True, exist_ok=True)
    if region.copies > 1:
        Path(region.profile).write_text(_widened_profile(region.copies))
        _write_highways(region)
    with scratch_database() as name, netdb.connect(name) as db:
        netdb.import_cube(db, WASHINGTON, YEAR)
        files = write_lines(db, YEAR, LINES_PER_COPY, region.folder / "lines")
    for file in files:
        text = file.read_text()
        file.write_text("".join(_copy_of_lines(region, text, copy) for copy in range(region.copies)))


def washington_roads() -> list[tuple[int, int]]:
    """One direction of each road that is no zone connector, in order."""
    ends = (_ends(link) for link in _records(WASHINGTON / "link.dbf") if link["FTYPE"] != "0")
    return sorted((a, b) for a, b in ends if a < b)


@cache
def _range_of(n: int) -> tuple[int, int]:
    return next((row["first"], row["last"]) for row in NODE_RANGES if row["first"] <= n <= row["last"])


def _widened_profile(copies: int) -> str:
    text = re.sub(r"\bfirst = (\d+)", lambda found: f"first = {copies * (int(found[1]) - 1) + 1}", PROFILE)
    return re.sub(r"\b(last|last_internal|link_id_factor) = ([\d_]+)", lambda f: f"{f[1]} = {copies * int(f[2])}", text)


def _copy_of_lines(region: Region, text: str, copy: int) -> str:
    return "".join(
        row.replace("MADEUP", f"MADE{copy}_")
        if row.startswith("LINE")
        else re.sub(r"\d+", lambda n: str(region.number(int(n[0]), copy)), row)
        for row in text.splitlines(keepends=True)
    )


def _write_highways(region: Region) -> None:
    """Ten copies fall short of 500,000 links, so the downtown streets of an eleventh make up the rest."""
    links, nodes = (_records(WASHINGTON / name) for name in ("link.dbf", "node.dbf"))
    places = {int(str(node["N"])): (int(str(node["X"])), int(str(node["Y"]))) for node in nodes}
    streets = [link for link in links if min(_ends(link)) >= FIRST_STREET_NODE]
    streets.sort(key=lambda link: max(_feet(places[n], places[1]) for n in _ends(link)))
    downtown = streets[: region.copies * (LINKS_PER_COPY - len(links))]

    plain = next(link for link in streets if _is_open_arterial(link))
    all_links: list[Record] = []
    all_places: dict[int, tuple[int, int]] = {}
    east: list[int] = []
    for copy in range(region.copies + 1):
        own = links if copy < region.copies else downtown
        for n in places if own is links else {n for link in own for n in _ends(link)}:
            all_places[region.number(n, copy)] = (places[n][0] + copy * FEET_APART, places[n][1])
        for link in own:
            a, b = (region.number(n, copy) for n in _ends(link))
            ids = {name: str(int(link[name] or 0) + copy * 10_000_000) for name in ("EDGEID", "LINKID")}
            all_links.append(link | ids | {"A": str(a), "B": str(b)})
        arterials = {n for link in own if _is_open_arterial(link) for n in _ends(link)}
        west_to_east = [region.number(n, copy) for n in sorted(arterials, key=places.__getitem__)]
        for a, b in zip(east, west_to_east, strict=False):
            miles = f"{_feet(all_places[a], all_places[b]) / 5280:.2f}"
            bridge = plain | {"DISTANCE": miles, "EDGEID": None, "LINKID": None, "SHAPE_LENG": None}
            all_links += [bridge | {"A": str(a), "B": str(b)}, bridge | {"A": str(b), "B": str(a)}]
        east = west_to_east[-BRIDGES:]

    region.highways.mkdir(exist_ok=True)
    _write_dbf(region.highways / "link.dbf", sorted(all_links, key=_ends))
    _write_dbf(
        region.highways / "node.dbf",
        [{"N": str(n), "X": str(x), "Y": str(y)} for n, (x, y) in sorted(all_places.items())],
    )


def _is_open_arterial(link: Record) -> bool:
    return link["FTYPE"] == "2" and link["AMLIMIT"] == link["PMLIMIT"] == link["OPLIMIT"] == "0"


def _ends(link: Record) -> tuple[int, int]:
    return int(str(link["A"])), int(str(link["B"]))


def _feet(one: tuple[int, int], other: tuple[int, int]) -> float:
    return abs(complex(*one) - complex(*other))


def _records(path: Path) -> list[Record]:
    columns = read_dbf(path, None)[0].columns
    names = [column.name for column in columns]
    return [dict(zip(names, row, strict=True)) for row in zip(*(column.values for column in columns), strict=True)]


def _write_dbf(path: Path, records: list[Record]) -> None:
    fields = [Field(name, "text" if name == "PROJECTID" else "number") for name in records[0]]
    path.write_bytes(pack_dbf(path.name, fields, [[record[field.name] for record in records] for field in fields]))
