"""Works out what a feed does to each line: its service by period, and what is held for review."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from fnmatch import fnmatchcase

from netdb.gtfs.crosswalk import Crosswalk
from netdb.gtfs.doubts import Doubts, unserved_note
from netdb.gtfs.laying import Laid, Laying
from netdb.gtfs.matching import Match
from netdb.gtfs.merging import Limits, LineMerge, Merged, Service, Values
from netdb.gtfs.plane import MILE
from netdb.gtfs.station_names import plain_text, station_title
from netdb.profiles.gtfs import Gtfs

FEW_DROPS = 4
SAME_LENGTH = 0.05
LONGEST_PLACE, LONGEST_OWNER = 30, 130  # a row of a MODE file holds 144 characters


@dataclass(frozen=True)
class Wishes:
    """`accept` and `overwrite` have line names or patterns."""

    project: str
    year: int
    times_only: bool
    accept: Sequence[str]
    overwrite: Sequence[str]


@dataclass
class Planned:
    """One line, with the variants that are tied to it: none if the feed has dropped it, and two for a two-way line."""

    name: str
    laid: list[Laid] = field(default_factory=list)
    merged: Merged = field(default_factory=Merged)


def is_named(name: str, patterns: Sequence[str]) -> bool:
    return any(name == pattern or fnmatchcase(name.casefold(), pattern.casefold()) for pattern in patterns)


def plan_lines(
    laying: Laying, crosswalk: Crosswalk, doubts: Doubts, wishes: Wishes, troubles: Mapping[str, str]
) -> list[Planned]:
    """`troubles` has the lines whose new route must wait, each with the reason."""
    rules = laying.rules
    tied: defaultdict[str, list[Laid]] = defaultdict(list)
    for laid, tie in crosswalk.of.items():
        if tie.name is not None:
            tied[tie.name].append(laid)
    own = {
        name
        for name, rows in crosswalk.lines.items()
        if any(r["nodes"] and r["from_feed"] == crosswalk.feed for r in rows.values())
    }
    listed = {tie.name for tie in crosswalk.ties}
    # A line that a coder has untied ends only if the feed made it.
    ended = {
        n
        for n in own - tied.keys()
        if n in listed or all(r["origin"] in ("feed", None) for r in crosswalk.lines[n].values())
    }
    gone = ended | {name for name in own & tied.keys() if not any(laid.matches or laid.fault for laid in tied[name])}
    no_drop = None
    if len(gone) > max(FEW_DROPS, len(own) / 2):
        no_drop = f"The feed would end {len(gone)} of its {len(own)} lines, so it may be cut short or for another day."

    result = []
    for name in sorted(tied.keys() | ended):
        line = Planned(name, sorted(tied[name], key=lambda laid: -sum(laid.variant.trips.values())))
        result.append(line)
        accepted, ties = is_named(name, wishes.accept), [crosswalk.of[laid] for laid in line.laid]
        for tie in (tie for tie in ties if tie.basis == "proposed"):
            if accepted:
                tie.basis = "overlap"
            else:
                line.merged.held.append(f"It may be this line, with {tie.overlap:.0%} of their length in common.")
        line.merged.held += [laid.fault for laid in line.laid if laid.fault]
        if line.merged.held and (fault := doubts.fault(name)):
            line.merged.notes.append(fault)
        if not accepted and (twin := next(filter(None, (crosswalk.twin(laid, name) for laid in line.laid)), None)):
            line.merged.held.append(
                f'It may repeat line {twin["name"]} of feed "{twin["feed"]}". '
                "If the two are one feed, import it under that name."
            )
        if line.merged.held:
            continue
        limits = Limits(
            wishes.times_only,
            is_named(name, wishes.overwrite),
            accepted,
            troubles.get(name) or (None if accepted else _doubt_of_match(line, rules)),
            (doubts.of_drop(name, line.laid) if name in listed else None) or no_drop,
            name in troubles,
            None if accepted else doubts.of_change(name, line.laid),
        )
        rows = crosswalk.lines.get(name, {})
        two_way = any(row["vals"] and row["vals"].get("oneway") is False for row in rows.values())
        new = _new_values(line.laid[0], wishes, rules) if line.laid else {}
        periods = [window.period for window in rules.windows]
        services = {
            period: service for period in periods if (service := _service(line, period, crosswalk, two_way, laying))
        }
        line.merged = LineMerge(name, crosswalk.feed, rows, new, limits).merge(services, periods)
        if two_way and services:
            line.merged.notes.append("It is a two-way line, so it takes the feed's times and keeps its route.")
            _note_one_way(line, crosswalk, doubts.fault(name) if not accepted else None)
    return result


def _doubt_of_match(line: Planned, rules: Gtfs) -> str | None:
    matches = [match for laid in line.laid for match in laid.matches.values()]
    if any(match.score < rules.least_score for match in matches):
        return f"Its score is below {rules.least_score:g}."
    # A shape that a model drew is its line, wherever the stops are.
    return next((unserved_note(match.unserved) for match in matches if match.unserved and not match.drawn), None)


def _note_one_way(line: Planned, crosswalk: Crosswalk, fault: str | None) -> None:
    ways = defaultdict(set)
    for laid in line.laid:
        for period in laid.matches:
            ways[period].add(crosswalk.way(laid, line.name))
    if periods := [period for period in ways if len(ways[period]) == 1]:
        line.merged.notes.append(
            f"The feed has only one direction ({', '.join(periods)}), but it still runs both ways."
        )
        if fault and fault not in line.merged.held:
            line.merged.held.append(fault)


def _service(line: Planned, period: str, crosswalk: Crosswalk, two_way: bool, laying: Laying) -> Service | None:
    rules = laying.rules
    running = [laid for laid in line.laid if period in laid.matches]
    if not running:
        return None
    ways = len({crosswalk.way(laid, line.name) for laid in line.laid if laid.matches}) if two_way else 1
    frequency = sum(laid.variant.trips[period] / laid.variant.minutes[period] for laid in running) / ways
    times = {"headway": _rounded(min(1 / frequency, rules.longest_headway), rules)}
    timed = {laid: minutes for laid in running if (minutes := laid.runtimes[period]) is not None}

    def mean(minutes: Mapping[Laid, float]) -> Decimal:
        trips = {laid: laid.variant.trips[period] for laid in minutes}
        return _rounded(sum(minutes[laid] * trips[laid] for laid in minutes) / sum(trips.values()), rules)

    if timed:
        times["runtime"] = mean(timed)

    def runtime_on(nodes: list[int]) -> Decimal | None:
        if not timed or nodes == running[0].matches[period].nodes:
            return times.get("runtime")
        return mean({laid: minutes * _stretch(laid.matches[period], nodes, laying) for laid, minutes in timed.items()})

    return Service(times, runtime_on, None if two_way else running[0].matches[period].nodes)


def _stretch(match: Match, nodes: list[int], laying: Laying) -> float:
    """A route's length over that of the trip that the feed has timed, or 1 if they are much the same."""
    miles, feed_miles = laying.miles(nodes), match.feed.feet / MILE
    timed = match.miles if match.score >= laying.rules.least_score else feed_miles
    # With the same ends, a route that is nearer the feed's own length has only mended the match.
    same_ends = {abs(nodes[0]), abs(nodes[-1])} == {abs(match.nodes[0]), abs(match.nodes[-1])}
    lengths = (match.miles, feed_miles) if same_ends else (timed,)
    alike = (1 - SAME_LENGTH) * min(lengths) <= miles <= (1 + SAME_LENGTH) * max(lengths)
    return 1 if alike or not (miles and timed) else miles / timed


def _rounded(minutes: float, rules: Gtfs) -> Decimal:
    """Halves go up, and nothing goes to 0, which would mean no service."""
    step = Decimal(1).scaleb(-rules.decimals)
    rounded = max(step, Decimal(f"{minutes:.9f}").quantize(step, ROUND_HALF_UP))
    return Decimal(format(rounded.normalize(), "f"))


def _new_values(laid: Laid, wishes: Wishes, rules: Gtfs) -> Values:
    main = laid.variant.main

    def short(text: str) -> str:
        return plain_text(text)[:LONGEST_PLACE].strip()

    first, last = (short(station_title(stop.name.split(",")[0])) for stop in (main.stops[0], main.stops[-1]))
    owner = (rules.owner or "").format(
        operator=short(main.route.agency),
        origin=first,
        destination=last,
        year=wishes.year,
        project=short(wishes.project),
    )
    keywords = {"OWNER": owner[:LONGEST_OWNER], "OPERATOR": str(main.route.operator or "")}
    return {"mode": main.route.mode, "oneway": True} | {key: value for key, value in keywords.items() if value}
