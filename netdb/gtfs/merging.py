"""Merges a feed into one line. What differs from the feed's last word is a coder's correction, and stays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import SequenceMatcher
from typing import Any

from netdb.database import Row
from netdb.errors import some

TIMES = ("headway", "runtime")
Values = dict[str, Any]


@dataclass(frozen=True)
class Service:
    """What the feed says of a line in one period. With no `nodes`, it says nothing of the route.

    `runtime_on` gives the run time for a route that the line keeps, which may be longer or shorter than the feed's.
    """

    times: dict[str, Decimal]
    runtime_on: Callable[[list[int]], Decimal | None]
    nodes: list[int] | None


@dataclass(frozen=True)
class Limits:
    """`no_route` and `no_drop` give the reason why that is held. With `no_period`, so is a period that it gains.

    `suspect` is the reason to leave a period alone if the feed would reroute it or lengthen its headway.
    """

    times_only: bool = False
    overwrite: bool = False
    accepted: bool = False
    no_route: str | None = None
    no_drop: str | None = None
    no_period: bool = False
    suspect: str | None = None


@dataclass
class Merged:
    """`updates` are rows of core.line_update. `changes` has the periods of each kind of change.

    `whole` says that the line is added or dropped altogether. `routes` has the nodes that it then has, by period.
    """

    whole: bool = False
    updates: list[Row] = field(default_factory=list)
    changes: dict[str, list[str]] = field(default_factory=dict)
    held: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    routes: dict[str, list[int]] = field(default_factory=dict)


def merge_route(base: list[int], ours: list[int], theirs: list[int]) -> tuple[list[int], list[int]]:
    """Both sides' changes to a route, and the nodes after which they clash. There, `ours` is kept.

    Whole stretches between nodes that all three have are taken from one side, so the result has no new gap.
    """

    def positions(other: list[int]) -> dict[int, int]:
        matcher = SequenceMatcher(None, list(map(abs, base)), list(map(abs, other)), autojunk=False)
        return {i + k: j + k for i, j, size in matcher.get_matching_blocks() for k in range(size)}

    in_ours, in_theirs = positions(ours), positions(theirs)
    anchors = [(i, in_ours[i], in_theirs[i]) for i in sorted(in_ours.keys() & in_theirs.keys())]
    result, clashes, (i, j, k) = [], [], (0, 0, 0)
    for end in [*anchors, (len(base), len(ours), len(theirs))]:
        for step in (0, 1):  # the stretch, and then the node that ends it
            was, mine, new = base[i : end[0] + step], ours[j : end[1] + step], theirs[k : end[2] + step]
            if mine != was and new not in (was, mine):
                clashes.append(abs(ours[max(0, j - 1)]))
            result += new if mine == was else mine
            i, j, k = (position + step for position in end)
    return result, clashes


class LineMerge:
    """`rows` are the line's rows of core.lines_for_gtfs by period, and `new` the values of a line that is added."""

    def __init__(self, name: str, feed: str, rows: Mapping[str, Row], new: Values, limits: Limits) -> None:
        self.name, self.feed, self.rows, self.new, self.limits = name, feed, rows, new, limits
        self.result = Merged()
        self._kept: dict[str, list[str]] = {}

    def merge(self, services: Mapping[str, Service], periods: list[str]) -> Merged:
        for period in periods:
            row, service = self.rows.get(period), services.get(period)
            if row and row["nodes"] and service:
                self._change(row, service)
            elif service and not self.limits.times_only:
                self._add(period, service)
            elif row and row["nodes"] and not self.limits.times_only:
                self._drop(row)
        self.result.notes += [f"{what} ({', '.join(where)})." for what, where in self._kept.items()]
        running = sum(bool(row["nodes"]) for row in self.rows.values())
        self.result.whole = running in (0, len(self.result.changes.get("dropped", ()))) and not (running and services)
        self.result.held = list(dict.fromkeys(self.result.held))
        return self.result

    def _add(self, period: str, service: Service) -> None:
        sibling = next((row for row in self.rows.values() if row["nodes"]), None)
        given = [row["period"] for row in self.rows.values() if row["base_nodes"]]
        if (period in given or (given and not sibling)) and not self.limits.overwrite:
            self._kept.setdefault("A coder has retired it, and it stays so", []).append(period)
            return
        nodes, said, values = service.nodes, service.nodes, self.new
        if sibling:
            values = {key: value for key, value in sibling["vals"].items() if key not in TIMES and "[" not in key}
            if nodes is None or self.limits.no_route:
                nodes, said = sibling["nodes"], sibling["base_nodes"] or sibling["nodes"]
            elif not self.limits.overwrite:
                nodes = merge_route(sibling["base_nodes"] or nodes, sibling["nodes"], nodes)[0]
        if self.limits.no_route and (not sibling or self.limits.no_period):
            self.result.held.append(self.limits.no_route)
        else:
            times = self._times(period, service, nodes) if nodes else service.times
            self._update(period, "add", values | times, nodes, times, said, "added")

    def _change(self, row: Row, service: Service) -> None:
        period, now, base = row["period"], row["vals"], row["base_vals"] or {}
        if self.limits.suspect and self._differs(row, service):
            self.result.held.append(self.limits.suspect)
            return
        nodes, said = None, row["base_nodes"] or row["nodes"]
        if service.nodes is not None and not self.limits.times_only:
            was = row["nodes"] if self.limits.overwrite else row["base_nodes"] or service.nodes
            route, clashes = merge_route(was, row["nodes"], service.nodes)
            if route != row["nodes"] and self.limits.no_route:
                self.result.held.append(self.limits.no_route)
            else:
                nodes, said = route if route != row["nodes"] else None, service.nodes
                if clashes:
                    where = f"A coder's route is kept where the feed changes it too, after node {some(clashes, 3)}"
                    self._kept.setdefault(where, []).append(period)
        values, times = {}, self._times(period, service, nodes or row["nodes"])
        for key, value in times.items():
            if now.get(key) != value and (self.limits.overwrite or now.get(key) == base.get(key)):
                values[key] = value
            elif now.get(key) != value:
                self._kept.setdefault(f"A coder's {key} is kept", []).append(f"{period} {now.get(key)}, not {value}")
        spoken = {key: base[key] for key in TIMES if key in base}
        if values or nodes or (row["from_feed"], spoken, row["base_nodes"]) != (self.feed, spoken | times, said):
            kinds = ["retimed"] * bool(values) + ["rerouted"] * bool(nodes)
            self._update(period, "set", values, nodes, spoken | times, said, *kinds)

    def _differs(self, row: Row, service: Service) -> bool:
        """Whether the feed gives the period another route, or fewer trips."""
        headway = (row["base_vals"] or row["vals"]).get("headway")
        rerouted = not self.limits.times_only and service.nodes not in (None, row["nodes"], row["base_nodes"])
        return rerouted or bool(headway and service.times["headway"] > headway)

    def _times(self, period: str, service: Service, nodes: list[int]) -> dict[str, Decimal]:
        self.result.routes[period] = nodes
        runtime = service.runtime_on(nodes)
        if runtime is None or runtime == service.times["runtime"]:
            return service.times
        scaled = "Its route is not the feed's, so the feed's run time is scaled by the miles"
        self._kept.setdefault(scaled, []).append(f"{period} {service.times['runtime']} to {runtime}")
        return service.times | {"runtime": runtime}

    def _drop(self, row: Row) -> None:
        if row["vals"].get("headway") == 0 or not (
            (row["from_feed"] == self.feed and row["base_nodes"]) or row["origin"] == "import"
        ):
            return
        later = row["later"] and f"The feed has ended it, but these later projects change it: {some(row['later'])}."
        if (reason := self.limits.no_drop or later) and not self.limits.accepted:
            self.result.held.append(reason)
        else:
            self._update(row["period"], "retire", {}, None, {}, None, "dropped")

    def _update(
        self,
        period: str,
        action: str,
        values: Values,
        nodes: list[int] | None,
        said: Values,
        route: list[int] | None,
        *kinds: str,
    ) -> None:
        self.result.updates.append(
            {
                "name": self.name,
                "period": period,
                "action": action,
                "vals": values,
                "nodes": nodes,
                "said": said,
                "said_nodes": route,
            }
        )
        for kind in kinds:
            self.result.changes.setdefault(kind, []).append(period)
