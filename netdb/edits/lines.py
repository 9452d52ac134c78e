"""Transit lines. An edit is for every period of the line, unless `periods` names some."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from netdb.arguments import several
from netdb.database import Database, Rows

Values = Mapping[str, object]
"""mode, headway, runtime, oneway and keywords. A key such as "headway.AM" is for one period. None removes a value."""

Place = int | str
"""A node of a line, or "20002@2" for its second visit to that node."""

Periods = str | Sequence[str] | None
Number = float | Decimal


@dataclass(frozen=True)
class LineReport:
    """A line in one network: its values by period, its nodes, and the changes that made it."""

    name: str
    periods: Rows
    nodes: Rows
    projects: Rows


def list_lines(
    db: Database,
    name: str = "*",
    year: int | None = None,
    scenario: str | None = None,
    *,
    periods: Periods = None,
    modes: Sequence[int] | None = None,
) -> Rows:
    """The lines that fit a pattern with * and ?, with their stops and miles: a row for each period with service."""
    with db.snapshot(year, scenario):
        return db.call_rows("net.list_lines", *_network(db), name, _periods(periods), _modes(modes))


def show_line(
    db: Database, name: str, year: int | None = None, scenario: str | None = None, *, periods: Periods = None
) -> LineReport:
    """A line with its stops and miles, and the projects that shaped it."""
    with db.snapshot(year, scenario):
        network, chosen = _network(db), _periods(periods)
        return LineReport(
            name,
            db.call_rows("net.line_periods", name, *network, chosen),
            db.call_rows("net.line_route", name, *network, chosen),
            db.call_rows("net.line_projects", name, *network, chosen),
        )


def add_line(
    db: Database,
    name: str,
    nodes: Sequence[int],
    values: Values,
    *,
    periods: Periods = None,
    all_stops: bool = False,
    mph: Number | None = None,
) -> Rows:
    """Adds a line through these nodes, with the shortest paths between them. A negative node is no stop.

    `values` needs a mode and a headway. With `mph`, the run time is worked out.
    """
    return db.call_rows("net.add_line", name, list(nodes), values, _periods(periods), all_stops, mph)


def copy_line(
    db: Database,
    name: str,
    new_name: str | None = None,
    values: Values | None = None,
    *,
    periods: Periods = None,
    to_periods: Periods = None,
) -> Rows:
    """Copies a line to a new name or to other periods, with `values` over its own."""
    return db.call_rows("net.copy_line", name, new_name, values or {}, _periods(periods), _periods(to_periods))


def reverse_line(db: Database, name: str, new_name: str | None = None, *, periods: Periods = None) -> Rows:
    """Turns a line round, or adds its return under a new name. It finds paths round one-way streets."""
    return db.call_rows("net.reverse_line", name, new_name, _periods(periods))


def set_lines(
    db: Database,
    name: str,
    values: Values | None = None,
    *,
    periods: Periods = None,
    modes: Sequence[int] | None = None,
    max_headway: Number | None = None,
    mph: Number | None = None,
) -> Rows:
    """Sets values of a line, or of those that fit a pattern with * and ?.

    A headway for a named line and period starts service there. `max_headway` shortens the longer headways, and
    leaves 0 alone. With `mph`, run times are worked out.
    """
    return db.call_rows("net.set_lines", name, values or {}, _periods(periods), _modes(modes), max_headway, mph)


def reroute_line(
    db: Database,
    name: str,
    from_node: Place,
    to_node: Place,
    via: Sequence[int] = (),
    *,
    periods: Periods = None,
    all_stops: bool = False,
    avoid: Sequence[tuple[int, int]] = (),
    scale_runtime: bool = False,
) -> Rows:
    """Sends a line between two of its nodes by the shortest path through `via` that uses no link in `avoid`."""
    ends, avoided = (str(from_node), str(to_node)), [node for link in avoid for node in link]
    return db.call_rows(
        "net.reroute_line", name, *ends, list(via), _periods(periods), all_stops, avoided, scale_runtime
    )


def extend_line(
    db: Database,
    name: str,
    nodes: Sequence[int],
    *,
    at_start: bool = False,
    periods: Periods = None,
    all_stops: bool = False,
    scale_runtime: bool = False,
) -> Rows:
    """Runs a line on from its last node through these; or with `at_start`, from these to its first."""
    return db.call_rows("net.extend_line", name, list(nodes), at_start, _periods(periods), all_stops, scale_runtime)


def shorten_line(
    db: Database,
    name: str,
    *,
    first: Place | None = None,
    last: Place | None = None,
    periods: Periods = None,
    scale_runtime: bool = False,
) -> Rows:
    """Cuts a line back to a new first or last node, which becomes a stop."""
    ends = (None if end is None else str(end) for end in (first, last))
    return db.call_rows("net.shorten_line", name, *ends, _periods(periods), scale_runtime)


def set_stops(
    db: Database,
    name: str,
    nodes: Sequence[Place],
    *,
    stop: bool | None = True,
    keywords: Mapping[str, object] | None = None,
    periods: Periods = None,
) -> Rows:
    """Makes a line stop at these of its nodes, or pass them, or with None leaves that; and sets keywords on them."""
    return db.call_rows("net.set_stops", name, list(map(str, several(nodes))), stop, keywords or {}, _periods(periods))


def retire_lines(db: Database, name: str, *, periods: Periods = None, modes: Sequence[int] | None = None) -> Rows:
    """Ends a line, or those that fit a pattern, from the project's year on. Returns what they were."""
    return db.call_rows("net.retire_lines", name, _periods(periods), _modes(modes))


def line_repairs(db: Database, name: str = "*", year: int | None = None, scenario: str | None = None) -> Rows:
    """Proposes a path across each gap in these lines, and changes nothing."""
    with db.snapshot(year, scenario):
        return db.call_rows("net.line_repairs", *_network(db), name)


def repair_lines(db: Database, name: str = "*") -> Rows:
    """Makes the repairs that `line_repairs` proposes, in the checked-out project."""
    return db.call_rows("net.repair_lines", name)


def _network(db: Database) -> tuple[int, str]:
    return db.call("net.year"), db.call("net.scenario")


def _periods(periods: Periods) -> list[str] | None:
    return [str(period) for period in several(periods)] or None


def _modes(modes: Sequence[int] | None) -> list[int] | None:
    return several(modes) or None
