"""Gathers a route's patterns into the lines that a model needs, and counts each line's trips by period."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from netdb.gtfs.timetable import Departure, Pattern, Route
from netdb.profiles.gtfs import Gtfs

ALIKE = 0.8  # of the longer pattern's stops
RELATED = 0.5  # of a minor pattern's stops
HOUR = 3600
DAWN, NOON = 3 * HOUR, 12 * HOUR


@dataclass
class Variant:
    """One line to be: the main pattern, those nearly like it, and the minor ones whose trips it takes."""

    main: Pattern
    alike: list[Pattern]
    minor: list[Pattern] = field(default_factory=list)
    early_hour: int | None = None
    trips: dict[str, int] = field(default_factory=dict)
    minutes: dict[str, int] = field(default_factory=dict)
    timed: dict[str, list[Departure]] = field(default_factory=dict)
    """By period, the departures that give its run time."""

    @property
    def route(self) -> Route:
        return self.main.route

    @property
    def departures(self) -> list[Departure]:
        return [departure for pattern in (*self.alike, *self.minor) for departure in pattern.departures]

    def runtime(self, period: str) -> float | None:
        times = [departure.seconds or 0 for departure in self.timed[period]]
        return sum(times) / len(times) / 60 if times else None


def in_common(first: Sequence[Hashable], second: Sequence[Hashable]) -> int:
    """How many items two sequences share in the same order."""
    return sum(block.size for block in SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks())


def find_variants(patterns: list[Pattern], rules: Gtfs) -> list[Variant]:
    """Every pattern is in one variant. Those of a route and direction come busiest first."""
    groups: defaultdict[tuple[str, int], list[Pattern]] = defaultdict(list)
    for pattern in patterns:
        groups[pattern.route.id, -1 if pattern.direction is None else pattern.direction].append(pattern)
    result = []
    for _, group in sorted(groups.items()):
        variants = _merged(group, rules)
        early = _runs_only_early(group, rules)
        for variant in variants:
            _count(variant, rules, early)
        result += variants
    return result


def _stations(pattern: Pattern) -> list[str]:
    return [stop.parent or stop.id for stop in pattern.stops]


def _rank(pattern: Pattern) -> tuple[int, int, int, int]:
    return pattern.trips[None] - len(pattern.departures), -len(pattern.departures), -len(pattern.stops), pattern.number


def _merged(patterns: list[Pattern], rules: Gtfs) -> list[Variant]:
    families: list[Variant] = []
    for pattern in sorted(patterns, key=_rank):
        stops = _stations(pattern)
        for family in families:
            if in_common(stops, _stations(family.main)) >= ALIKE * max(len(stops), len(family.main.stops)):
                family.alike.append(pattern)
                break
        else:
            families.append(Variant(pattern, [pattern]))

    def trips(variant: Variant) -> Counter[str]:
        return Counter(departure.period for departure in variant.departures if departure.period)

    variants: list[Variant] = []
    for family in sorted(families, key=lambda family: -trips(family).total()):
        own, stops = trips(family), _stations(family.main)
        hosts = [
            (in_common(stops, _stations(host.main)), host)
            for host in variants
            if (others := trips(host))
            and all(count <= rules.minor_share * (count + others[period]) for period, count in own.items())
        ]
        shared, host = max(hosts, key=lambda pair: pair[0], default=(0, None))
        if host and shared >= max(2, RELATED * len(stops)):
            host.minor += family.alike
        else:
            variants.append(family)
    return variants


def _runs_only_early(patterns: list[Pattern], rules: Gtfs) -> int | None:
    """The start of the early period, if this route and direction is an express that has left by then."""
    window = next((window for window in rules.windows if window.period == rules.early_period), None)
    departures = [departure for pattern in patterns for departure in pattern.departures]
    if window is None or any(departure.period == window.period for departure in departures):
        return None
    start = 60 * min(window.minutes)
    later = any(start <= (departure.time or 0) < NOON for departure in departures)
    return start if patterns[0].route.mode in rules.express_modes or not later else None


def _count(variant: Variant, rules: Gtfs, early_before: int | None) -> None:
    def hour(departure: Departure) -> int | None:
        early = early_before and departure.period is None and DAWN <= (departure.time or 0) < early_before
        return (departure.time or 0) // HOUR if early else None

    hours = Counter(hour for hour in map(hour, variant.departures) if hour is not None)
    variant.early_hour = max(hours, key=lambda hour: (hours[hour], hour), default=None)
    whole = [
        departure for pattern in variant.alike for departure in pattern.departures if departure.seconds is not None
    ]
    for window in rules.windows:
        early = window.period == rules.early_period and variant.early_hour is not None

        def counts(departure: Departure, period: str = window.period, early: bool = early) -> bool:
            return hour(departure) == variant.early_hour if early else departure.period == period

        if trips := sum(map(counts, variant.departures)):
            variant.trips[window.period] = trips
            variant.minutes[window.period] = 60 if early else len(window.minutes)
            variant.timed[window.period] = list(filter(counts, whole)) or whole
