"""The work that ten_times.py measures. Each step yields its tasks with what they cost."""

import logging
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import tiled_plan
import tiled_region
from plan import PROJECTS
from psycopg import sql
from tiled_plan import LAST_YEAR
from tiled_region import YEAR, Region
from timing import NETDB, scratch_database, seconds
from usage import Usage, measure

import netdb

CRS, EDITS, COMMANDS = "EPSG:2248", 30, 3

Tasks = Iterator[tuple[str, Usage]]


def build(region: Region) -> Tasks:
    tiled_region.write(region)
    name = _kept(region)
    if name in (row["name"] for row in netdb.list_databases()):
        netdb.drop_database(name)
    netdb.init(name, profile=region.profile, crs=CRS)
    _netdb(name, "import", "cube", region.highways, "--year", YEAR)
    coding = partial(measure, sys.executable, tiled_plan.__file__, region.folder, region.copies, "--db", name)
    yield "Code the projects, one by one", coding("projects")
    yield "`import lines`, on to the plan's splits", _netdb(name, "import", "lines", *region.line_files, "--year", YEAR)
    yield "Add the scenarios", coding("scenarios")
    _vacuum(name)


def imports(region: Region) -> Tasks:
    with scratch_database(region.profile, CRS) as name:
        yield "`import cube`", _netdb(name, "import", "cube", region.highways, "--year", YEAR)
        _vacuum(name)
        yield "`import lines`", _netdb(name, "import", "lines", *region.line_files, "--year", YEAR)


def exports(region: Region) -> Tasks:
    for format_name in ("trnbuild", "pt", "csv"):
        with tempfile.TemporaryDirectory() as folder:
            words = ("export", format_name, folder, "--year", LAST_YEAR)
            yield f"`export {format_name}`", _netdb(_kept(region), *words)


def edits(region: Region) -> Tasks:
    """Both sizes get the same edits, of the same roads."""
    logging.getLogger("netdb").setLevel(logging.ERROR)  # random projects often override each other
    with _copy(region) as name:
        with netdb.connect(name) as db:
            draw, first = random.Random(3), (region.copies // 2) * PROJECTS
            roads = _roads_under_lines(db, region)
            draw.shuffle(roads)
            years = [(f"P{first + n}", draw.randint(YEAR + 1, LAST_YEAR)) for n in draw.sample(range(PROJECTS), 99)]
            db.checkout(netdb.add_project(db, "edits", 2035))
            for _ in range(EDITS):
                update = "UPDATE net.link SET pmlane = pmlane + 1 WHERE a = %s AND b = %s"
                yield "One attribute edit, in a session", Usage(seconds(db.rows, update, roads.pop()))
                yield "One split under lines, in a session", Usage(seconds(netdb.split_link, db, *roads.pop(), 0.05))
                project, year = years.pop()
                yield "One new year, in a session", Usage(seconds(partial(netdb.set_project, db, project, year=year)))
        for _ in range(COMMANDS):
            yield "One `link set`", _netdb(name, "link", "set", *roads.pop(), "pmlane=6", "--project=edits")
            yield "One `link split`", _netdb(name, "link", "split", *roads.pop(), "--at=0.05", "--project=edits")
            project, year = years.pop()
            yield "One `project set --year`", _netdb(name, "project", "set", project, "--year", year)
        update = "UPDATE net.link SET oplane = oplane + 1 WHERE ftype = 2"
        yield "`sql`: an UPDATE of every major arterial", _netdb(name, "sql", update, "--project=edits")


def diff(region: Region) -> Tasks:
    yield f"`diff {YEAR} {LAST_YEAR}`", _netdb(_kept(region), "diff", YEAR, LAST_YEAR, "--format=csv")


def check(region: Region) -> Tasks:
    words = ("check", "--year", LAST_YEAR, "--format=csv", "--db", _kept(region))
    yield "`check`", measure(NETDB, *words, statuses=(0, 1))


def backup(region: Region) -> Tasks:
    with tempfile.TemporaryDirectory() as folder:
        file, restored = Path(folder, "backup.netdb"), f"{_kept(region)}_restored"
        yield "`db backup`", _netdb(_kept(region), "db", "backup", file)
        yield "`db restore`", _netdb(restored, "db", "restore", file)
        netdb.drop_database(restored)


STEPS: dict[str, Callable[[Region], Tasks]] = {
    "build": build,
    "import": imports,
    "export": exports,
    "edit": edits,
    "diff": diff,
    "check": check,
    "backup": backup,
}


def _kept(region: Region) -> str:
    return f"ten_times_{region.copies}x"


def _netdb(name: str, *words: object) -> Usage:
    return measure(NETDB, *words, "--db", name)


def _vacuum(name: str) -> None:
    """Does now what the server would soon do by itself, in the midst of a measurement."""
    with netdb.connect(name) as db:
        db.rows("VACUUM ANALYZE")
        db.rows("CHECKPOINT")


@contextmanager
def _copy(region: Region) -> Iterator[str]:
    name = f"{_kept(region)}_edited"
    with netdb.connect(_kept(region)) as db:
        copying = sql.SQL("CREATE DATABASE {} TEMPLATE {} STRATEGY file_copy")
        db.rows(copying.format(sql.Identifier(name), sql.Identifier(_kept(region))))
    try:
        yield name
    finally:
        netdb.drop_database(name)


def _roads_under_lines(db: netdb.Database, region: Region) -> list[tuple[int, int]]:
    """The middle copy's roads that lines use and no project splits."""
    hops = db.rows(
        """SELECT DISTINCT abs(hop.a) AS a, abs(hop.b) AS b
        FROM core.lines(%s, 'plan') l, unnest(l.nodes, l.nodes[2:]) AS hop (a, b)""",
        [LAST_YEAR],
    )
    used, copy = {(hop["a"], hop["b"]) for hop in hops}, region.copies // 2
    roads = [(region.number(a, copy), region.number(b, copy)) for a, b in tiled_region.washington_roads()]
    return [road for road in roads if road in used]
