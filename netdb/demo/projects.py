"""The plan, coded as a user would code it: by the functions and views of schema net."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.demo import land
from netdb.demo.land import Spot
from netdb.demo.roads import EASTBOUND, EXPRESSWAY, MAJOR, MINOR, RAMP, WESTBOUND, Region
from netdb.demo.transit import SOUTHPORT, beside

Coding = Callable[[Database, Region], None]


@dataclass(frozen=True)
class Project:
    id: str
    year: int
    title: str | None
    sponsor: str | None
    code: Coding
    study: bool = False


def _set_lanes(lanes: int, *corners: Spot) -> Coding:
    def code(db: Database, region: Region) -> None:
        values = Jsonb({"amlane": lanes, "pmlane": lanes, "oplane": lanes})
        db.value("SELECT net.set_corridor(%s::integer[], %s, both_ways => true)", [region.path(*corners), values])

    return code


def _build(street: str, ftype: int, *junctions: Spot) -> Coding:
    def code(db: Database, region: Region) -> None:
        values = Jsonb({"street": street, "ftype": ftype, "amlane": 2})
        for start, end in pairwise(junctions):
            ends = [region.number[start], region.number[end]]
            db.value("SELECT net.add_link(%s, %s, %s, both_ways => true)", [*ends, values])

    return code


def _close_market_street(db: Database, region: Region) -> None:
    closed, detour = region.path((0, -1), (2, -1)), region.path((0, -1), (0, -2), (2, -2), (2, -1))
    db.value("SELECT net.retire_corridor(%s::integer[], both_ways => true)", [closed])
    db.rows(
        "UPDATE net.line SET runtime = runtime + 2, nodes = nodes[:array_position(nodes, %s) - 1] || %s::integer[]"
        " || nodes[array_position(nodes, %s) + 1:] WHERE name = 'MARKET'",
        [closed[0], detour, closed[-1]],
    )


def _extend_main_street_bus(db: Database, region: Region) -> None:
    db.rows(
        "UPDATE net.line SET nodes = nodes || %s::integer[], runtime = runtime + 14 WHERE name = 'MAIN'",
        [region.path((9, 0), (12, 0), (12, 3))[1:]],
    )


def _run_more_trains(db: Database, region: Region) -> None:
    db.rows("UPDATE net.line SET headway = CASE period WHEN 'AM' THEN 4 ELSE 8 END WHERE name = 'RED'")


def _extend_blue_line(db: Database, region: Region) -> None:
    end = db.value("SELECT n FROM net.station WHERE sname = 'Ferry'")
    values = {"sname": "Southport", "nct": 1, "stapcap": 700, "stan1": region.number[SOUTHPORT]}
    station = db.call("net.add_station", "metro", *beside(SOUTHPORT), values)
    db.call("net.add_transit_link", "track", end, station, {"speed": 32})
    db.rows("UPDATE net.line SET nodes = nodes || %s::integer, runtime = runtime + 3 WHERE name = 'BLUE'", [station])


def _add_hot_lanes(db: Database, region: Region) -> None:
    # Limit 4 bars trucks. The toll is in cents a link.
    values = Jsonb(
        {"street": "Crosstown HOT", "toll": 10, "tollgrp": 1, "amlane": 1, "pmlane": 1, "oplane": 1} | _NO_TRUCKS
    )
    for corners in (((0.5, EASTBOUND), (14.5, EASTBOUND)), ((14.5, WESTBOUND), (0.5, WESTBOUND))):
        db.value("SELECT net.add_parallel(%s::integer[], %s, offset_feet => 70)", [region.path(*corners), values])


def _add_interchange(db: Database, region: Region) -> None:
    """A diamond where Airport Rd passes over the freeway."""

    def split(start: Spot, end: Spot, fraction: float) -> int:
        ends = [region.number[start], region.number[end]]
        return int(db.value("SELECT net.split_link(%s, %s, %s)", [*ends, fraction]))

    for side, heading, fraction in ((EASTBOUND, 1, 0.2), (WESTBOUND, -1, 0.8)):
        junction = split((12, 4), (12, 5), fraction)
        leave, join = (split((12 - heading / 2, side), (12 + heading / 2, side), at) for at in (0.15, 0.85))
        for ends in ((leave, junction), (junction, join)):
            db.value("SELECT net.add_link(%s, %s, %s)", [*ends, Jsonb({"ftype": RAMP, "amlane": 1})])


_NO_TRUCKS = {"amlimit": 4, "pmlimit": 4, "oplimit": 4}
CITY, WEST, EAST = (name for name, _ in land.JURISDICTIONS.values())
STATE, TRANSIT = "State DOT", "Alder Transit"

PROJECTS = [
    Project("broad-diet", 2027, "Broad St: one lane each way, for cycle tracks", CITY, _set_lanes(1, (-3, 3), (3, 3))),
    Project("main-widening", 2028, "Widen Main St and its bridge to six lanes", STATE, _set_lanes(3, (0, 0), (9, 0))),
    Project("market-plaza", 2030, "Close two blocks of Market St, and reroute its bus", CITY, _close_market_street),
    Project("main-bus", 2030, "Extend the Main St bus to Airport Rd", TRANSIT, _extend_main_street_bus),
    Project("fairview-widening", 2030, "Widen Fairview Pike to four lanes", WEST, _set_lanes(2, (-3, -3), (-9, -9))),
    Project(
        "parkway/1",
        2032,
        "Extend Outer Pkwy over the river",
        STATE,
        _build("Outer Pkwy", EXPRESSWAY, (0, -10), (3, -11), (6, -10)),
    ),
    Project("red-line", 2033, "Run Red Line trains every four minutes", TRANSIT, _run_more_trains),
    Project("union-bridge", 2035, "Build a bridge at Union St", CITY, _build("Union St", MAJOR, (3, -3), (4, -3))),
    Project("hot-lanes", 2035, "Add a HOT lane each way to the Crosstown Fwy", STATE, _add_hot_lanes),
    Project("southport", 2038, "Extend the Blue Line to a new station at Southport", TRANSIT, _extend_blue_line),
    Project("airport-interchange", 2040, "Build an interchange at Airport Rd", STATE, _add_interchange),
    Project(
        "parkway/2",
        2042,
        None,
        None,
        _build("Outer Pkwy", EXPRESSWAY, (6, -10), (9, -8), (12, -6), (14, -3), (15, 0), (15, 3)),
    ),
    Project("bayside-widening", 2045, "Widen Bayside Pike to four lanes", EAST, _set_lanes(2, (6, 0), (12, -6))),
    Project(
        "highland-bridge",
        2045,
        "Study a bridge at Highland Rd",
        EAST,
        _build("Highland Rd", MINOR, (3, 6), (4, 6)),
        study=True,
    ),
]
