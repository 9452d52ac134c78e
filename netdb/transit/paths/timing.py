"""Gives a coded line its times at each stop. docs/transit-paths.md has the rules."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from netdb.database import Row
from netdb.errors import some
from netdb.transit.paths.service import Call, Line

BOARD_ONLY, LEAVE_ONLY = 1, 2  # values of ACCESS
SHORTEST = 0.001  # miles, so that a run time can be shared out over links with no length
# In Cube these change a line's times or headways.
_UNUSED = re.compile(r"(HEADWAY_R|TIME|SPEED)(\[.*)?|(TIMEFAC|XYSPEED|RUNTIME|NNTIME|RT|DWELL|DWELL_C|DELAY)\[.*")
Keywords = Mapping[str, Any]


@dataclass(frozen=True)
class Hop:
    miles: float | None
    minutes: float | None
    """The link's own time, as a track has."""
    road: int | None


@dataclass
class Timer:
    """Times one period's lines, and keeps what it has to say of them."""

    hops: Mapping[tuple[int, int, int], Hop]
    """By mode, A and B."""
    road_minutes: Callable[[], Mapping[int, float]]
    """Called only where a line needs a road's time, since those are slow to read."""
    by_highway: bool
    places: Mapping[str, float]
    _remarks: dict[str, dict[str, None]] = field(default_factory=dict)

    def directions(self, row: Row) -> Iterator[Line]:
        """None at all, if the line cannot run."""
        name, mode, keywords = row["name"], row["mode"], row["keywords"]
        nodes = [abs(n) for n in row["nodes"]] if _true(keywords.get("ALLSTOPS")) else row["nodes"]
        at_nodes = [own or {} for own in row["node_keywords"] or [None] * len(nodes)]
        if mode is None or not (row["headway"] or 0) > 0:
            return self._remark("have no mode or no headway, and were left out", name)
        if sum(n > 0 for n in nodes) < 2:
            return self._remark("have fewer than two stops, and were left out", name)
        for keyword in sorted({key for own in (keywords, *at_nodes) for key in own if _UNUSED.fullmatch(key)}):
            self._remark(f"have {keyword}, which paths do not use", name)
        spans, last = self._spans(row, at_nodes), len(nodes) - 1
        ways = [(nodes, at_nodes, spans, _access(at_nodes))]
        if row["oneway"] is False:
            mirrored = [(last - end, last - start, minutes) for start, end, minutes in spans]
            ways.append((nodes[::-1], at_nodes[::-1], mirrored, [0] * len(nodes)))
        timed = []
        for direction, (way, at_way, way_spans, access) in enumerate(ways):
            route = [abs(n) for n in way]
            hops = [self.hops[mode, a, b] for a, b in pairwise(route)]
            if (minutes := self._minutes(row, way, at_way, hops, way_spans)) is None:
                return self._remark("have no run time, nor a speed or a time on each link, and were left out", name)
            clock, miles = [0.0, *accumulate(minutes)], [0.0, *accumulate(hop.miles or 0 for hop in hops)]
            calls = [
                Call(n, clock[i], miles[i], access[i] != LEAVE_ONLY, access[i] != BOARD_ONLY, i + 1)
                for i, n in enumerate(way)
                if n > 0
            ]
            places = _number(keywords, "CRUSHCAP") or _number(keywords, "SEATCAP") or self.places.get(str(mode))
            circular = _true(keywords.get("CIRCULAR")) and way[0] == way[-1] > 0
            timed.append(Line(name, mode, row["headway"], calls, direction, route, places, circular))
        yield from timed

    def notes(self, period: str) -> list[str]:
        return [f"In {period}, these lines {what}: {some([*names], 30)}." for what, names in self._remarks.items()]

    def _spans(self, row: Row, at_nodes: list[Keywords]) -> list[tuple[int, int, float]]:
        """The first node, last node and minutes of each stretch whose time the line gives."""
        marks, last = [(0, 0.0)], len(at_nodes) - 1
        for i, own in enumerate(at_nodes[1:], 1):
            since = _number(own, "NNTIME")
            clock = _number(own, "RT") if since is None else marks[-1][1] + since
            if clock is not None and clock < marks[-1][1]:
                self._remark("have an NNTIME or RT that runs backwards, which was not used", row["name"])
            elif clock is not None:
                marks.append((i, clock))
        if marks[-1][0] < last and (row["runtime"] or 0) > marks[-1][1]:
            marks.append((last, row["runtime"]))
        return [(start, end, late - early) for (start, early), (end, late) in pairwise(marks)]

    def _minutes(
        self, row: Row, way: list[int], at_way: list[Keywords], hops: list[Hop], spans: list[tuple[int, int, float]]
    ) -> list[float] | None:
        minutes: list[float | None] = [None] * len(hops)
        for start, end, total in spans:
            part = hops[start:end]
            on_tracks = all(hop.minutes for hop in part)
            shares = [max((hop.minutes if on_tracks else hop.miles) or 0, SHORTEST) for hop in part]
            scale = total / sum(shares)
            minutes[start:end] = [share * scale for share in shares]

        speed, factor, dwell = (_number(row["keywords"], key) for key in ("XYSPEED", "TIMEFAC", "DWELL_C"))
        for i, hop in enumerate(hops):
            if here := at_way[i]:
                speed = _number(here, "XYSPEED") or _number(here, "XYSPD") or speed
                factor = _number(here, "TIMEFAC") or _number(here, "TF") or factor
                dwell = _number(here, "DWELL_C", dwell)
            needs_road = self.by_highway or minutes[i] is None
            by_road = self.road_minutes().get(hop.road) if needs_road and hop.road is not None else None
            if minutes[i] is not None and not (self.by_highway and by_road is not None):
                continue
            by_speed = 60 * hop.miles / speed if speed and hop.miles is not None else None
            choices = (by_road, hop.minutes, by_speed) if self.by_highway else (hop.minutes, by_speed, by_road)
            if (moving := next((choice for choice in choices if choice is not None), None)) is None:
                return None
            if not self.by_highway and hop.minutes is None and by_speed is None:
                self._remark("have no run time or speed, and take highway times", row["name"])
            standing = _number(here, "DWELL", dwell) if i and way[i] > 0 else 0
            minutes[i] = max(moving * (factor or 1) + (standing or 0) + (_number(here, "DELAY") or 0), 0)
        return [value or 0.0 for value in minutes]

    def _remark(self, what: str, name: str) -> None:
        self._remarks.setdefault(what, {})[name] = None


def _access(at_nodes: list[Keywords]) -> list[float | None]:
    codes, carried = [], None
    for own in at_nodes:
        carried = _number(own, "ACCESS_C", carried)
        codes.append(_number(own, "ACCESS", carried))
    return codes


def _number(keywords: Keywords, name: str, default: float | None = None) -> float | None:
    if name not in keywords:
        return default
    try:
        value = float(keywords[name])
    except (TypeError, ValueError):
        return default
    return value if math.isfinite(value) else default


def _true(value: object) -> bool:
    return str(value).upper() in ("T", "TRUE", "Y", "YES", "1")
