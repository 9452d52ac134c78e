"""Park-and-ride and kiss-and-ride links: the pairs that the database allows, timed over the roads."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from psycopg.types.json import Jsonb

from netdb.database import Database, Row, Rows
from netdb.errors import some
from netdb.transit.access.roads import read_roads
from netdb.transit.access.rules import Rules


class Drive(NamedTuple):
    kind: str  # "pnr" or "knr"
    taz: int
    node: int  # the lot, or the node at which riders board
    station: int
    mm: str | None
    miles: float
    minutes: float


def read_stations(db: Database) -> dict[int, Row]:
    return {row["n"]: row for row in db.rows("SELECT * FROM core.access_stations(net.year(), net.scenario())")}


def read_pairs(db: Database, rules: Rules, only_zone: int | None = None) -> Rows:
    return db.rows(
        "SELECT * FROM core.drive_pairs(net.year(), net.scenario(), %s, %s::integer)", [Jsonb(rules), only_zone]
    )


def time_drives(
    db: Database,
    stations: dict[int, Row],
    pairs: list[Row],
    period: str,
    run: int | None,
    rules: Rules,
    notes: list[str],
) -> list[Drive]:
    """The links of the pairs that a road joins, in order of kind, zone and node. The others are noted."""
    used = {n: s for n, s in stations.items() if s["in_use"] and s["stop"]}
    by_station = defaultdict(list)
    for pair in pairs:
        if pair["park"] or pair["kiss"]:
            by_station[pair["n"]].append(pair)
    if not by_station:
        return []
    ends = [station["road_node"] for station in used.values() if station["road_node"]]
    roads, drive = read_roads(db, period, run, rules, ends, notes), rules["drive"]
    found: list[Drive] = []
    cut_off, shut_off, roadless = [], [], []
    for n, served in sorted(by_station.items()):
        station = used[n]
        zones, end = np.array([pair["taz"] for pair in served], np.int64), station["road_node"] or 0
        times = roads.drives(zones, end)
        if np.isnan(times).all() and not roads.reach(end):
            # A station's street is often a bus loop. Cars still come to its zone.
            if end not in roads.joined or not roads.reach(station["taz"] or 0):
                cut_off.append(_label(station))
                continue
            shut_off.append(_label(station))
            times = roads.drives(zones, station["taz"])
        for pair, (miles, minutes) in zip(served, times.tolist(), strict=True):
            if np.isnan(miles):
                roadless.append((pair["taz"], n))
                continue
            if minutes == 0:
                miles, minutes = drive["own_zone_miles"], 60 * drive["own_zone_miles"] / drive["usual_mph"]
            found += [
                Drive(kind, pair["taz"], station[node], n, station["mm"], max(miles, drive["least_miles"]), minutes)
                for kind, test, node in (("pnr", "park", "lot"), ("knr", "kiss", "stop"))
                if pair[test]
            ]
    if cut_off:
        notes.append(
            f"In {period}, no road reaches these lots and stations, so no one drives to them: {some(cut_off, 50)}. "
            "Check the roads to STAC, STAN1 or STAZ, and their limit codes."
        )
    if shut_off:
        notes.append(
            f"In {period}, no road that cars may use reaches these lots and stations, so drives are timed to their "
            f"STAZ: {some(shut_off, 50)}. Join STAC to an open road, or COG's model will stop."
        )
    if roadless:
        listed = some([f"{taz} to {n}" for taz, n in sorted(roadless)], 20)
        notes.append(f"In {period}, these zones have no road to a station in range, and so no link: {listed}.")
    # Two rows of the station file may share a node.
    quickest = {link[:3]: link for link in sorted(found, key=lambda link: -link.minutes)}
    return [quickest[key] for key in sorted(quickest)]


def unused_lots(stations: dict[int, Row], pairs: list[Row]) -> list[str]:
    """A note of the lots that no zone may drive to, if there are any."""
    parked = {pair["n"] for pair in pairs if pair["park"]}
    unused = [_label(s) for n, s in stations.items() if s["in_use"] and s["stop"] and s["lot"] and n not in parked]
    note = f'No zone passes the tests for these lots: {some(unused, 50)}. "netdb transit access --zone" says why.'
    return [note] if unused else []


def _label(station: Row) -> str:
    return f"{station['n']} ({station['name']})" if station["name"] else str(station["n"])
