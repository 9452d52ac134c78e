"""Finds a network's access links."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from psycopg.types.json import Jsonb

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError, some
from netdb.transit.access.drives import Drive, check_run, read_pairs, read_stations, time_drives, unused_lots
from netdb.transit.access.links import AccessLinks, Legs
from netdb.transit.access.rules import Rules, read_rules
from netdb.transit.notes import said_once


@dataclass(frozen=True)
class Found:
    """Every access link of a network. Drives and lots are by period."""

    rules: Rules
    tables: list[str]
    """The imported files that the rules came from."""
    runs: dict[str, int | None]
    zones: list[int]
    sidewalks: list[Row]
    walks: list[Row]
    drives: dict[str, list[Drive]]
    lots: dict[str, Rows]
    notes: list[str]


def access_links(found: Found, period: str) -> AccessLinks:
    """One period's links, as paths take them."""
    mph, lots, zones = found.rules["walk"]["mph"], found.lots[period], set(found.zones)

    def on_foot(links: Sequence[Row]) -> Legs:
        return _legs([(link["a"], link["b"], link["miles"], 60 * link["miles"] / mph) for link in links])

    def by_car(kind: str) -> Legs:
        return _legs(
            [(link.taz, link.node, link.miles, link.minutes) for link in found.drives[period] if link.kind == kind]
        )

    return AccessLinks(
        sidewalks=on_foot(found.sidewalks),
        walks=on_foot([link for link in found.walks if link["a"] in zones]),
        park_and_ride=by_car("pnr"),
        kiss_and_ride=by_car("knr"),
        lots=_legs(
            [(lot["lot"], lot["stop"], float(lot["walk_minutes"]) * mph / 60, lot["walk_minutes"]) for lot in lots]
        ),
        lot_penalties=np.array([lot["penalty_minutes"] for lot in lots], np.float64),
    )


def note_run(db: Database, run: int | None, period: str, notes: list[str]) -> None:
    if run is not None and (assigned := check_run(db, run, notes)) != period:
        notes.append(f"Drives in {period} take their times from run {run}, which is of {assigned}.")


def runs_by_period(db: Database, runs: Sequence[int], notes: list[str]) -> dict[str, int | None]:
    """The peak and the off-peak, each with the run that is of that period, if one is."""
    periods = db.value(
        "SELECT ARRAY[r ->> 'peak_period', r ->> 'off_peak_period'] FROM core.access_rules(net.scenario()) r"
    )
    chosen: dict[str, int | None] = dict.fromkeys(periods)
    for run in dict.fromkeys(runs):
        if (period := check_run(db, run, notes)) not in chosen:
            raise NetdbError(
                f"Run {run} is of period {period}, and access links are made for {' and '.join(chosen)}.",
                'Give a run of one of those. "netdb run list" shows the periods.',
            )
        if chosen[period] is not None:
            raise NetdbError(
                f"Runs {chosen[period]} and {run} are both of period {period}.", "Give one for each period."
            )
        chosen[period] = run
    if runs and (free := [period for period, run in chosen.items() if run is None]):
        notes.append(f"Drives in {free[0]} take free-flow times, since no run of that period was given.")
    return chosen


def find_links(
    db: Database, runs: Mapping[str, int | None], notes: list[str], *, driving: bool = True, origin: int | None = None
) -> Found:
    """The checked-out network's links in these periods. It only reads, and adds its warnings to `notes`.

    Drives take most of the time, so they can be left out, or made from one zone alone.
    """
    zones = read_zones(db)
    rules, tables = read_rules(db, db.value("SELECT net.scenario()"))
    notes += db.value("SELECT ARRAY(SELECT core.walkshed_faults(net.year(), net.scenario()))")
    notes += db.value(
        "SELECT ARRAY(SELECT core.access_faults(net.year(), net.scenario(), %s, %s))", [Jsonb(rules), list(runs)]
    )
    on_foot = db.rows("SELECT * FROM core.walk_links(net.year(), net.scenario(), %s)", [Jsonb(rules)])
    notes += _walk_notes(on_foot, rules)
    stations = read_stations(db) if driving else {}
    pairs = read_pairs(db, rules, origin) if stations else []
    drives = {period: time_drives(db, stations, pairs, period, run, rules, notes) for period, run in runs.items()}
    if origin is None:
        notes += unused_lots(stations, pairs)
    notes[:] = said_once(notes)
    return Found(
        rules=rules,
        tables=tables,
        runs=dict(runs),
        zones=zones,
        sidewalks=[link for link in on_foot if link["kind"] == "sidewalk"],
        walks=[link for link in on_foot if link["kind"] == "walk"],
        drives=drives,
        lots={
            period: db.rows("SELECT * FROM net.lot_links(net.year(), net.scenario(), %s)", [period]) for period in runs
        },
        notes=notes,
    )


def read_zones(db: Database) -> list[int]:
    """The internal zones that have a centroid."""
    zones: list[int] = db.value(
        "SELECT ARRAY(SELECT taz FROM core.access_zones(net.year(), net.scenario()) WHERE x IS NOT NULL)"
    )
    if not zones:
        raise NetdbError(
            f"{db.value('SELECT core.network_name(net.year(), net.scenario())')} has no zones with a place.",
            'Set zones.last in the profile and give the centroids X and Y, or run "netdb import zones".',
        )
    return zones


def _walk_notes(links: Rows, rules: Rules) -> list[str]:
    notes = []
    if stranded := [link["a"] for link in links if link["kind"] == "stranded"]:
        notes.append(
            f"These zones are partly within a walk of transit, but no sidewalk is near the centroid: "
            f"{some(stranded, 20)}. To link one, add a pair to access.walk.add in the profile, or to Xtrawalk.dbf."
        )
    made = {frozenset((link["a"], link["b"])) for link in links}
    for change, fault in (
        ("add", "These extra walk links are left out, since they lack a node or join two zones"),
        ("remove", "These walk links are to be removed, but were never made"),
    ):
        if idle := [f"{a}-{b}" for a, b in rules["walk"][change] if frozenset((a, b)) not in made]:
            notes.append(f"{fault}: {some(idle, 20)}. Check Xtrawalk.dbf and access.walk.{change} in the profile.")
    return notes


def _legs(links: Sequence[tuple[int, int, float, float]]) -> Legs:
    a, b, miles, minutes = np.array(links, np.float64).reshape(-1, 4).T.copy()
    return Legs(a.astype(np.int64), b.astype(np.int64), miles, minutes)
