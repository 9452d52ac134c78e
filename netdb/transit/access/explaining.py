"""Says why one zone has, or lacks, a drive link to each station."""

import logging

from netdb.database import Database, Row, Rows, in_release
from netdb.errors import NetdbError
from netdb.transit.access.drives import read_pairs, read_stations, time_drives
from netdb.transit.access.finding import read_zones
from netdb.transit.access.rules import Rules, read_rules
from netdb.transit.access.runs import note_run

COLUMNS = ("station", "name", "mm", "miles", "range", "detour", "pnr", "knr", "drive_miles", "drive_minutes", "why")

log = logging.getLogger("netdb")


def explain_access(
    db: Database,
    zone: int,
    year: int | None = None,
    *,
    station: int | None = None,
    scenario: str | None = None,
    release: str | None = None,
    period: str | None = None,
    run: int | None = None,
) -> Rows:
    """A row for each station, nearest first, or for one: its links from the zone, and the test that decided them.

    `miles` is the straight line. The period defaults to the peak.
    """
    notes: list[str] = []
    with db.snapshot(year, in_release(scenario, release)):
        network = db.value("SELECT core.network_name(net.year(), net.scenario())")
        if zone not in read_zones(db):
            raise NetdbError(
                f"{network} has no internal zone {zone} with a centroid.", "Check the number and the year."
            )
        rules, _ = read_rules(db)
        period = db.value("SELECT net.find_period(%s)", [period or rules["peak_period"]])
        note_run(db, run, str(period), notes)
        stations = read_stations(db)
        if station is not None and station not in stations:
            raise NetdbError(f"{network} has no station {station}.", 'Run "netdb station list" to see the numbers.')
        pairs = {pair["n"]: pair for pair in read_pairs(db, rules, zone)}
        drives = time_drives(db, stations, list(pairs.values()), str(period), run, rules, [])
    for note in notes:
        log.warning("%s", note)
    made = {(link.kind, link.node): link for link in drives}
    rows = []
    for n in stations if station is None else [station]:
        about, pair = stations[n], pairs.get(n, {})
        park = made.get(("pnr", about["lot"])) if pair.get("park") else None
        kiss = made.get(("knr", about["stop"])) if pair.get("kiss") else None
        link = park or kiss
        values = (
            *(n, about["name"], about["mm"], pair.get("miles"), pair.get("range")),
            *(pair.get("detour") and round(pair["detour"], 3), park is not None, kiss is not None),
            *((round(link.miles, 2), round(link.minutes, 2)) if link else (None, None)),
            _why(pair, about, link is not None, rules),
        )
        rows.append(dict(zip(COLUMNS, values, strict=True)))
    return Rows(sorted(rows, key=lambda row: (row["miles"] is None, row["miles"], row["station"])), COLUMNS)


def _why(pair: Row, station: Row, linked: bool, rules: Rules) -> str:
    if not pair:
        return "the station has no place, or no node to board at"
    if (pair["park"] or pair["kiss"]) and not linked:
        return "passes the tests, but no road leads there"
    if pair["slug"] and pair["failed"]:
        return "listed for a long kiss-and-ride link"
    match pair["failed"]:
        case "use":
            return "the station is not in use"
        case "river":
            return f"across the river: group {pair['zone_bank']} does not reach group {pair['station_bank']}"
        case "range":
            return f"beyond the range of {pair['range']:g} miles"
        case "detour":
            return f"a detour of more than {rules['drive']['detour']:g}"
    if pair["park"] and pair["kiss"]:
        return "passes the tests"
    if pair["kiss"]:
        return "passes the tests, and there is no lot"
    return ("passes the tests, but " if pair["park"] else "no lot, and ") + _why_no_kiss(station, rules["drive"])


def _why_no_kiss(station: Row, drive: Rules) -> str:
    rule, has_lot = drive["kiss"].get(station["mm"], "near"), station["lot"] is not None
    if rule == "never":
        return f"mode {station['mm']} has no kiss and ride"
    if rule == "lot":
        return f"mode {station['mm']} has kiss and ride only at lots"
    if rule == "no lot" and has_lot:
        return f"mode {station['mm']} has kiss and ride only where there is no lot"
    if not has_lot and station["nct"] == drive["no_drive_nct"]:
        return f"NCT {station['nct']} has no kiss and ride"
    return f"kiss and ride ends at {drive['kiss_miles']:g} miles"
