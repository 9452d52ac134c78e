"""Explains one trip: its times, and each walk, drive and ride with the share of riders who take it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.transit.paths.graph import build_graph
from netdb.transit.paths.kernels.arrays import ARRIVED, WAITS
from netdb.transit.paths.kernels.following import AMOUNTS, PLACES
from netdb.transit.paths.network import TransitNetwork, read_networks
from netdb.transit.paths.service import CONNECTOR, Service
from netdb.transit.paths.strategies import Finder, Skim

START, END = -2, -1  # the zones that stand for a trip's ends when those are nodes


@dataclass(frozen=True)
class TransitLeg:
    """A part of a trip, from node to node, with the `share` of its riders who take it.

    `kind` is walk, drive or ride. The `wait` of a ride is for the first of all the lines worth taking there.
    """

    kind: str
    start: int
    end: int
    share: float
    minutes: float
    wait: float = 0
    line: str | None = None
    mode: int | None = None


@dataclass(frozen=True)
class TransitPath:
    """One trip's optimal strategy.

    `values` has the trip's cell of each skim matrix. With no path they are None, and `reason` says why.
    """

    origin: int
    destination: int
    period: str
    submode: str
    access: str
    found: bool
    values: dict[str, float | None]
    legs: list[TransitLeg] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)
    """Of the stations and lots on the way."""
    reason: str | None = None


def transit_path(
    db: Database,
    origin: int | str,
    destination: int | str,
    year: int | None = None,
    *,
    scenario: str | None = None,
    period: str | None = None,
    submode: str = "any",
    access: str = "walk",
    runs: Iterable[int] | int | None = None,
    times: str | None = None,
) -> TransitPath:
    """The optimal strategy between two zones, nodes or stations by name."""
    zone = int(text) if re.fullmatch("0*[0-9]{1,9}", text := str(origin).strip()) else 0
    asked = db, year, scenario, period and [period], runs, times
    (network,) = read_networks(*asked, first_only=True, submodes=[submode], access=[access], origin=zone)
    ((chosen, (way,)),) = network.sets
    ends = _place(network, origin), _place(network, destination)
    if ends[0] == ends[1]:
        raise NetdbError(f"The trip starts and ends at {ends[0]}.", "Give two places.")
    service, start, end = _with_ends(network.service, way, *ends)
    graph = build_graph(service, chosen)
    finder, row = Finder(graph), Skim.blank(graph, 1)
    finder.search(end, [way], measured=True)
    about = (*ends, network.period, chosen.name, way)
    if finder.links[way][start] < 0:
        reason = _reason(finder, way, start, end, ends)
        return TransitPath(*about, False, dict.fromkeys([*AMOUNTS, *PLACES]), reason=reason)

    row.fill(finder, way, 0)
    names = [*AMOUNTS, *(f"in_vehicle_{mode}" for mode in graph.modes)]
    values: dict[str, float | None] = {
        name: round(value, 2) for name, value in zip(names, row.amounts[:, 0, start].tolist(), strict=True)
    }
    values |= {name: n or None for name, n in zip(PLACES, row.places[:, 0, start].tolist(), strict=True)}
    legs = [leg for leg in _legs(finder, service, way, start, ends) if leg.kind == "ride" or leg.start != leg.end]
    named = {n: network.stations[n] for leg in legs for n in (leg.start, leg.end) if n in network.stations}
    return TransitPath(*about, True, values, legs, named)


def _place(network: TransitNetwork, given: int | str) -> int:
    service, text = network.service, str(given).strip()
    if text.isascii() and text.isdigit():
        stops = {call.n for line in service.lines for call in line.calls}
        if 0 < (n := int(text)) <= service.zones[-1] or n in stops or (n < 2**31 and n in service.walks["a"]):
            return n
        raise NetdbError(
            f"{n} is no zone of {network.year}:{network.scenario}, and has no stop or walk link in {network.period}.",
            f"Give a zone from 1 to {service.zones[-1]}, a stop's node, or a station's name.",
        )
    stations = {n: name for n, name in network.stations.items() if n not in network.lots}
    found = [n for n, name in stations.items() if name.casefold() == text.casefold()]
    found = found or [n for n, name in stations.items() if text and text.casefold() in name.casefold()]
    if len(found) > 1:
        choices = [f"{stations[n]} ({n})" for n in found]
        raise NetdbError(f'"{text}" could be {some(choices)}.', "Give the whole name, or the node's number.")
    if not found:
        alike = get_close_matches(text.title(), list(stations.values()), 3)
        raise NetdbError(
            f'{network.year}:{network.scenario} has no station "{text}".',
            f"Did you mean {' or '.join(alike)}?" if alike else 'Run "netdb station list", or give a zone\'s number.',
        )
    return found[0]


def _with_ends(service: Service, way: str, origin: int, destination: int) -> tuple[Service, int, int]:
    """A service in which both ends are zones, and their places in it."""
    zones, last = np.r_[START, END, service.zones], service.zones[-1]
    access, egress = service.access[way], service.egress
    if origin > last and way != "walk":
        raise NetdbError(f"A trip by {way} starts in a zone, and {origin} is a node.", "Give a zone, or --access walk.")
    if origin > last:
        access, origin = np.array([(START, origin, 0, 0, 0, 0, 0)], CONNECTOR), START
    if destination > last:
        egress, destination = np.array([(END, destination, 0, 0, 0, 0, 0)], CONNECTOR), END
    start, end = np.searchsorted(zones, [origin, destination]).tolist()
    return replace(service, zones=zones, access={way: access}, egress=egress), start, end


def _reason(finder: Finder, way: str, start: int, end: int, ends: tuple[int, int]) -> str:
    graph, cost = finder.graph, finder.found.cost
    access, longest = graph.access[way], graph.weights.longest
    links = slice(*access.first[start : start + 2])
    if links.start == links.stop:
        return f"Zone {ends[0]} has no {way} access link."
    if not np.diff(graph.egress.first)[end]:
        return f"Zone {ends[1]} has no walk link."
    needing, free = ((access.cost[links] + cost[layer, access.node[links]]).min() for layer in (-1, 0))
    if needing >= longest:
        modes = "uses all that the sub-mode needs" if free < longest else "joins them"
        return f"Nothing {modes} within {longest:g} weighted minutes."
    if needing > free + graph.slack:
        return f"To hold to the sub-mode adds {needing - free:.0f} weighted minutes, and its slack is {graph.slack:g}."
    if graph.longest_walk < np.inf:
        unlimited = Finder(replace(graph, longest_walk=np.inf))
        unlimited.search(end, [way], measured=True)
        for minutes in unlimited.walked(way)[unlimited.entries(way)[0] == start]:
            return f"The best trip has {minutes:.0f} minutes on foot, and longest_walk is {graph.longest_walk:g}."
    return "The cheapest way to use all that the sub-mode needs is to ride out and back again."


def _legs(finder: Finder, service: Service, way: str, start: int, ends: tuple[int, int]) -> Iterator[TransitLeg]:
    graph, found = finder.graph, finder.found
    access, link, number = graph.access[way], finder.links[way][start], graph.numbers.tolist()
    v, here, walked = int(access.node[link]), ends[0], float(access.walk[link])
    if access.drive[link]:
        here = int(access.lot[link]) or number[v]
        yield TransitLeg("drive", ends[0], here, 1.0, round(float(access.drive[link]), 2))

    # At each layer's node: the share of riders, by where their walk began and its minutes so far.
    coming: dict[tuple[int, int], dict[tuple[int, float], float]] = defaultdict(lambda: defaultdict(float))
    coming[graph.layers - 1, v][here, walked] = 1
    for layer in reversed(range(graph.layers)):
        for v in found.order[layer, : found.reached[layer]][::-1].tolist():
            if not (walkers := coming.pop((layer, v), None)):
                continue
            step = found.step[layer, v]
            for (began, minutes), share in walkers.items():
                if step >= 0:
                    coming[layer, graph.walks.head[step]][began, minutes + graph.walks.minutes[step]] += share
                elif step == WAITS:
                    yield TransitLeg("walk", began, number[v], round(float(share), 4), round(float(minutes), 2))
                else:
                    total = float(minutes + graph.egress.walk[ARRIVED - step])
                    yield TransitLeg("walk", began, ends[1], round(float(share), 4), round(total, 2))
            if step != WAITS:
                continue
            options = range(*graph.stops.first_boarding[v : v + 2])
            attractive = [k for k in options if found.option[layer, k] < found.cost[layer, v]]
            frequency = float(graph.stops.frequency[attractive].sum())
            for k in attractive:
                call, part = graph.stops.call[k], float(sum(walkers.values()) * graph.stops.frequency[k] / frequency)
                line, below = service.lines[graph.line[call]], layer & ~int(graph.calls.group[call])
                leave = found.leave_at[below, call]
                w, ride = int(graph.calls.node[leave]), float(graph.calls.clock[leave] - graph.calls.clock[call])
                coming[below, w][number[w], 0.0] += part
                wait = round(graph.weights.headway_share / frequency, 2)
                yield TransitLeg(
                    "ride", number[v], number[w], round(part, 4), round(ride, 2), wait, line.name, line.mode
                )
