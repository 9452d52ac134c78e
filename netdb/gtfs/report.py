"""The report of a coding: a row for each line, and for each variant that became none."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from netdb.database import Row
from netdb.gtfs.crosswalk import Crosswalk, Tie
from netdb.gtfs.laying import Laid, Laying
from netdb.gtfs.merging import Merged
from netdb.gtfs.plane import MILE
from netdb.gtfs.planning import Planned
from netdb.gtfs.review import COLUMNS

CHANGES = ("added", "dropped", "retimed", "rerouted")
PARTLY = {"added": "gained_periods", "dropped": "lost_periods"}


@dataclass(frozen=True)
class Report:
    """`matches` are for core.store_matches. `trips` says what became of each of the day's trips."""

    rows: list[Row]
    matches: list[Row]
    trips: dict[str, int]
    counts: dict[str, int]


def report(laying: Laying, planned: list[Planned], crosswalk: Crosswalk) -> Report:
    plane = laying.plane
    line_of = {laid: line for line in planned for laid in line.laid}
    trips = dict.fromkeys(("coded", "held", "not_coded", "outside_region", "outside_periods"), 0)
    rows, matches = [], []
    for laid in laying.lines:
        line, tie, variant, match = line_of.get(laid), crosswalk.of.get(laid), laid.variant, laid.worst
        merged = line.merged if line else Merged(held=[laid.fault] if laid.fault and not tie else [])
        there = line is not None and (_exists(line.name, crosswalk) or "added" in merged.changes)
        if not variant.trips:
            fate, state = "outside_periods", "no trips in any period"
        elif laid.outside:
            fate, state = "outside_region", "outside the region"
        elif merged.held and (not there or laid.fault or (tie and tie.basis == "proposed")):
            fate, state = "held", "held"
        elif not there:
            fate, state = "not_coded", "not coded" if line else "skipped"
        else:
            fate, state = "coded", "held" if merged.held else "unchanged"
        counted = sum(variant.trips.values())
        trips[fate] += counted
        trips["outside_periods"] += len(variant.departures) - counted
        row = _row(line.name if line else None, tie, merged, state, _notes(laid, tie, there))
        row |= {"route_id": variant.route.id, "direction_id": variant.main.direction, "mode": variant.route.mode}
        row |= {"trips": counted, "patterns": len(variant.alike) + len(variant.minor)}
        shapes = {}
        if match:
            row |= {"score": _two(match.score), "miles": _two(match.miles), "feed_miles": _two(match.feed.feet / MILE)}
            if line and (nodes := _route(line, laid, crosswalk)) and nodes != match.nodes:
                row["miles"] = _two(laying.miles(nodes))
            row["gaps"] = len(match.gaps)
            shapes = {"geom": plane.write(match.course), "shape": plane.write(match.feed)}
            shapes["gaps"] = plane.write_several(match.gaps)
        rows.append(row)
        matches.append({"report": row, **{name: wkb.hex() for name, wkb in shapes.items()}})
    for line in (line for line in planned if not line.laid):
        tie = next((tie for tie in crosswalk.ties if tie.name == line.name), None)
        why = "The feed lacks it." if tie else "Its route is now skipped, or tied to another line."
        # A reason to hold it is a reason to doubt that the feed lacks it.
        notes = [] if tie and line.merged.held else [why]
        rows.append(_row(line.name, tie, line.merged, "held" if line.merged.held else "unchanged", notes))
        matches.append({"report": rows[-1]})
    counts = Counter(
        kind if line.merged.whole else PARTLY.get(kind, kind) for line in planned for kind in line.merged.changes
    )
    counts["held"] = len({row["line"] or id(row) for row in rows if row["held"]})
    counts["unchanged"] = len({row["line"] for row in rows if row["change"] == "unchanged"})
    return Report(
        rows, matches, trips, {kind: counts[kind] for kind in (*CHANGES, *PARTLY.values(), "unchanged", "held")}
    )


def _route(line: Planned, laid: Laid, crosswalk: Crosswalk) -> list[int] | None:
    """The nodes that the line has after the coding, in the period of the match that is reported."""
    period = next(period for period, match in laid.matches.items() if match is laid.worst)
    return line.merged.routes.get(period) or crosswalk.lines.get(line.name, {}).get(period, {}).get("nodes")


def _exists(name: str, crosswalk: Crosswalk) -> bool:
    return any(row["nodes"] for row in crosswalk.lines.get(name, {}).values())


def _row(name: str | None, tie: Tie | None, merged: Merged, state: str, notes: list[str]) -> Row:
    changes = [
        kind if merged.whole or kind in ("retimed", "rerouted") else f"{kind} {'+'.join(merged.changes[kind])}"
        for kind in CHANGES
        if kind in merged.changes
    ]
    row: Row = dict.fromkeys(COLUMNS)
    if tie:
        row |= {"route_id": tie.route_id, "direction_id": tie.direction_id, "variant": tie.variant}
    note = " ".join([*merged.held, *notes, *merged.notes]) or None
    return row | {"line": name, "change": ", ".join(changes) or state, "held": bool(merged.held), "note": note}


def _notes(laid: Laid, tie: Tie | None, there: bool) -> list[str]:
    notes = list(laid.worst.notes) if laid.worst else []
    if tie and tie.id is None and tie.basis in ("name", "overlap"):
        notes.insert(0, f"It is tied to this line by {tie.basis}, with {tie.overlap:.0%} of their length in common.")
    if there and not laid.variant.trips:
        notes.append("None of its trips leaves in a period.")
    elif there and laid.outside:
        notes.append("Its route lies outside the region.")
    if laid.variant.early_hour is not None:
        notes.append(f"Its peak service is that of the hour from {laid.variant.early_hour}:00.")
    if there and None in laid.runtimes.values():
        notes.append("No trip gives it a run time.")
    return notes


def _two(value: float) -> Decimal:
    return Decimal(f"{value:.2f}")
