"""Reads a year's transit service from the database, all in one snapshot."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from netdb.arguments import several
from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.profiles.paths import Paths
from netdb.transit.access.finding import Found, find_links
from netdb.transit.access.links import access_links
from netdb.transit.access.runs import note_run
from netdb.transit.notes import said_once
from netdb.transit.paths.connecting import connect
from netdb.transit.paths.service import Service
from netdb.transit.paths.sets import Sets, choose_sets
from netdb.transit.paths.timing import Hop, Timer

TIMES = ("lines", "highway")
MOST_ZONES = 100_000

log = logging.getLogger("netdb")


@dataclass(frozen=True, eq=False)
class TransitNetwork:
    year: int
    scenario: str
    period: str
    times: str
    run: int | None
    last_edit: int
    service: Service
    sets: Sets
    periods: list[str]
    modes: list[int]
    """Both are those of the profile, whether or not they have lines."""
    stations: dict[int, str]
    """Names by node: of the stations, and of their lots."""
    lots: set[int]
    notes: list[str]


def read_networks(
    db: Database,
    year: int | None,
    scenario: str | None,
    periods: Iterable[str] | None,
    runs: Iterable[int] | int | None,
    times: str | None,
    *,
    first_only: bool = False,
    submodes: Iterable[str] | None = None,
    access: Iterable[str] | None = None,
    origin: int | None = None,
    warn: bool = True,
) -> list[TransitNetwork]:
    """One for each period. With none given they are the profile's paths.periods, or else all that have lines.

    It has drives only if the chosen sets need them, and with an `origin` only those from that zone.
    """
    numbers = [runs] if isinstance(runs, int | np.integer) else several(runs)
    times = (times or ("highway" if numbers else "lines")).lower()
    if times not in TIMES:
        raise NetdbError(f'Times cannot come from "{times}".', "Give --times lines or --times highway.")
    with db.snapshot(year, scenario):
        (chosen,) = db.rows(
            """SELECT net.year() AS year, net.scenario() AS scenario, core.paths_profile(net.scenario()) AS profile,
                (core.zones_of(net.scenario())).last, (SELECT max(id) FROM store.edit) AS edit"""
        )
        sets = choose_sets(Paths.model_validate(chosen["profile"]["paths"]), submodes, access)
        names = _periods(db, chosen, several(periods))[: 1 if first_only else None]
        by_period, notes = _runs(db, chosen, names, numbers), list[str]()
        chosen["zones"] = _zones(db, chosen)
        for name in names:
            note_run(db, by_period.get(name), name, notes)
        driving = any(way != "walk" for _, ways in sets for way in ways)
        found = find_links(db, {name: by_period.get(name) for name in names}, notes, driving=driving, origin=origin)
        networks = [
            _read(db, chosen | {"period": name, "run": run}, times, sets, found) for name, run in found.runs.items()
        ]
    for note in notes_of(networks) if warn else ():
        log.warning("%s", note)
    return networks


def notes_of(networks: list[TransitNetwork]) -> list[str]:
    return said_once(note for network in networks for note in network.notes)


def _periods(db: Database, chosen: Row, asked: list[str]) -> list[str]:
    served = db.value("SELECT ARRAY(SELECT DISTINCT period FROM net.lines(%(year)s::integer, %(scenario)s))", chosen)
    known = [period["name"] for period in chosen["profile"]["periods"]]
    if asked:
        names = [db.value("SELECT name FROM core.period_of(%s, %s)", [chosen["scenario"], str(name)]) for name in asked]
    else:
        names = [name for name in chosen["profile"]["paths"]["periods"] if name in known] or known
        names = [name for name in names if name in served] or [name for name in known if name in served]
    if (idle := [name for name in names if name not in served]) or not names:
        raise NetdbError(
            f"{chosen['year']}:{chosen['scenario']} has no transit lines" + (f" in {some(idle)}." if names else "."),
            f"Its lines run in {some([name for name in known if name in served])}."
            if served
            else 'Bring some in with "netdb import lines" or "netdb gtfs code".',
        )
    return list(dict.fromkeys(names))


def _runs(db: Database, chosen: Row, periods: list[str], numbers: list[int]) -> dict[str, int]:
    found: dict[str, int] = {}
    for run in (db.call_rows("core.stored_run", number)[0] for number in numbers):
        if found.setdefault(run["period"], run["id"]) != run["id"]:
            raise NetdbError(f"Runs {found[run['period']]} and {run['id']} are both of {run['period']}.", "Give one.")
    if found and (lacking := [name for name in periods if name not in found]):
        raise NetdbError(
            f"There is no highway run for {some(lacking)}: the runs given are of {some(list(found))}.",
            "Give a --run for each period, or choose the periods with --period.",
        )
    return found


def _read(db: Database, chosen: Row, times: str, sets: Sets, found: Found) -> TransitNetwork:
    profile, period, zones = chosen["profile"], chosen["period"], chosen["zones"]
    settings, notes = Paths.model_validate(profile["paths"]), list(found.notes)
    rows = db.rows(
        """SELECT name, (vals -> 'mode')::integer AS mode, (vals -> 'headway')::float8 AS headway, nodes, node_keywords,
            (vals -> 'runtime')::float8 AS runtime, (vals -> 'oneway')::boolean AS oneway,
            core.keywords(vals) AS keywords
        FROM core.lines(%(year)s::integer, %(scenario)s)
        WHERE period = %(period)s AND vals -> 'headway' IS DISTINCT FROM '0' ORDER BY name COLLATE "C" """,
        chosen,
    )
    hops = {
        (row["mode"], row["a"], row["b"]): Hop(row["miles"], row["minutes"], row["road"])
        for row in db.rows("SELECT * FROM core.line_hops(%(year)s::integer, %(scenario)s, %(period)s)", chosen)
    }

    @cache
    def roads() -> dict[int, float]:
        by_road = _road_minutes(db, chosen, {hop.road for hop in hops.values()}, notes)
        return {road: minutes * settings.highway_factor for road, minutes in by_road.items()}

    timer = Timer(hops, roads, times == "highway", settings.places)
    lines = [line for row in rows for line in timer.directions(row)]
    notes += timer.notes(period)

    stations = db.rows("SELECT n, stat, stap, sname FROM net.stations(%(year)s::integer, %(scenario)s)", chosen)
    names = {row[end]: row["sname"] for end in ("stap", "n") for row in stations if row[end] and row["sname"]}
    lots = {row["stap"] for row in stations if row["stap"] and row["stap"] != row["stat"]}
    coded = db.rows("SELECT * FROM core.coded_access(%(year)s::integer, %(scenario)s)", chosen)
    walks, access, egress = connect(access_links(found, period), coded, set(zones), lots, notes)
    service = Service(np.array(zones), lines, walks, access, egress, settings, profile["fares"]["rail_modes"])
    about = chosen["year"], chosen["scenario"], period, times, chosen["run"], chosen["edit"]
    periods = [own["name"] for own in profile["periods"]]
    return TransitNetwork(*about, service, sets, periods, profile["lines"]["modes"], names, lots, notes)


def _zones(db: Database, chosen: Row) -> list[int]:
    """From 1 to the highest centroid, with no gaps, as a model's matrices have them."""
    highest = db.value("SELECT max(n) FROM core.places(%(year)s::integer, %(scenario)s) WHERE n <= %(last)s", chosen)
    if not highest or highest > MOST_ZONES:
        raise NetdbError(
            f"The zones of {chosen['year']}:{chosen['scenario']} end at {highest:,}, which is too many for a matrix."
            if highest
            else f"It is not known which nodes of {chosen['year']}:{chosen['scenario']} are zones.",
            'Set zones.last in the profile to the last zone\'s number. See "netdb profile --help".',
        )
    return list(range(1, highest + 1))


def _road_minutes(db: Database, chosen: Row, used: set[int | None], notes: list[str]) -> dict[int, float]:
    timed = db.rows(
        """SELECT netdb_id, a, b, free_flow_time FROM net.assignment_links(%(year)s::integer, %(scenario)s, %(period)s)
        WHERE free_flow_time >= 0""",
        chosen,
    )
    free = [link for link in timed if link["netdb_id"] in used]
    minutes = {link["netdb_id"]: link["free_flow_time"] for link in free}
    if chosen["run"] is None:
        return minutes
    loaded = db.rows("SELECT link_id, a, b, minutes FROM store.run_link WHERE run_id = %(run)s", chosen)
    congested = {(link["link_id"], link["a"], link["b"]): link["minutes"] for link in loaded}
    lacking = []
    for link in free:
        if (key := (link["netdb_id"], link["a"], link["b"])) in congested:
            minutes[link["netdb_id"]] = congested[key]
        else:
            lacking.append(f"{link['a']}-{link['b']}")
    if lacking:
        notes.append(f"Run {chosen['run']} lacks links that lines use, which take free-flow times: {some(lacking)}.")
    return minutes
