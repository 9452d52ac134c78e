"""Finds a network's access links."""

from collections.abc import Mapping
from dataclasses import dataclass

from psycopg.types.json import Jsonb

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError, some
from netdb.transit.access.drives import Drive, read_pairs, read_stations, time_drives, unused_lots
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


def find_links(
    db: Database, runs: Mapping[str, int | None], notes: list[str], *, driving: bool = True, origin: int | None = None
) -> Found:
    """The checked-out network's links in these periods. It only reads, and adds its warnings to `notes`.

    Drives take most of the time, so they can be left out, or made from one zone alone.
    """
    zones = read_zones(db)
    rules, tables = read_rules(db)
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
