"""Finds the pairs of zones that a network with more service makes worse: the transit paradox of COG's 2002 report.

An optimal strategy never gets dearer by a new choice. So each such pair shows that something was taken away.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netdb.arguments import several
from netdb.assignment.outputs import check_paths, drafting
from netdb.database import Database, Row
from netdb.differences import Network, parse_network
from netdb.errors import NetdbError
from netdb.transit.paths.graph import Graph, build_graph
from netdb.transit.paths.kernels.arrays import Connectors
from netdb.transit.paths.network import TransitNetwork, notes_of, read_networks
from netdb.transit.paths.service import Line
from netdb.transit.paths.strategies import Finder, check_threads, each_block, reachable
from netdb.writers.delimited import csv_writer

COLUMNS = ("period", "submode", "access", "origin", "destination", "before", "after", "change", "cause")
ROUNDING = 0.005
Causes = dict[int, str]
Costs = dict[str, tuple[NDArray[np.float32], NDArray[np.int32]]]

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class Paradox:
    """The pairs of zones that the second network makes worse, and the lines that may be why.

    Costs are weighted minutes. `after` and `change` are None for a pair that has lost its path.
    """

    worse: int
    """Pairs in all the sets, with those that are lost."""
    sets: list[Row]
    pairs: list[Row]
    """The worst ones first, and no more than were asked for."""
    lines: list[Row]
    """The lines that have lost service, and how."""


def transit_paradox(
    db: Database,
    before: Network,
    after: Network,
    *,
    periods: Iterable[str] | None = None,
    submodes: Iterable[str] | None = None,
    access: Iterable[str] | None = None,
    tolerance: float = 0.5,
    limit: int = 100,
    out: str | Path | None = None,
    threads: int | None = None,
) -> Paradox:
    """The pairs whose cost rises by more than `tolerance` between two networks. `out` names a CSV file for them all."""
    check_threads(threads)
    if not 0 <= tolerance < np.inf or limit < 0:
        raise NetdbError("The tolerance and the limit cannot be negative.", "Give 0 or more.")
    outputs = {} if out is None else {"--out": Path(out)}
    check_paths(outputs, {})
    first_network, second_network, asked = parse_network(before), parse_network(after), several(access)
    read = partial(read_networks, db, runs=None, times=None, warn=False)
    with db.snapshot():
        olds = read(*first_network, periods, submodes=["any"], access=asked)
        news = read(*second_network, [old.period for old in olds], submodes=submodes, access=asked)
    _warn(olds, news)
    sets, worst, lines = list[Row](), list[Row](), list[Row]()
    with drafting(outputs) as drafts, csv_writer(drafts["--out"], COLUMNS) if outputs else nullcontext() as write:
        for old, new in zip(olds, news, strict=True):
            lines += _cuts(old, new)
            for summary, pairs in _compare(old, new, tolerance, None if write else limit, threads):
                sets.append(summary)
                for rank, row in enumerate(pairs):
                    if write:
                        write(row)
                    if rank < limit:
                        worst.append(dict(zip(COLUMNS, row, strict=True)))
    worst.sort(key=lambda pair: -np.inf if pair["change"] is None else -pair["change"])
    return Paradox(sum(row["worse"] for row in sets), sets, worst[:limit], lines)


def _compare(
    old: TransitNetwork, new: TransitNetwork, tolerance: float, most: int | None, threads: int | None
) -> Iterator[tuple[Row, Iterator[list[object]]]]:
    """For each set of one period: its counts of pairs, and the rows of its `most` worst pairs."""
    # Both get the same zones and weights. The slack would end a path merely because another has got better.
    zones = np.union1d(old.service.zones, new.service.zones)
    services = [replace(side.service, zones=zones, settings=new.service.settings) for side in (old, new)]
    margin = np.float32(tolerance + ROUNDING)
    for submode, ways in new.sets:
        graphs = [build_graph(service, submode.model_copy(update={"slack": None})) for service in services]
        was, now = (_costs(graph, ways, threads) for graph in graphs)
        for way in ways:
            (first, links), (second, _) = was.pop(way), now.pop(way)
            ends, starts = np.nonzero(second > first + margin)
            rise = second[ends, starts] - first[ends, starts]
            order = np.lexsort((ends, starts, -rise))[:most]
            about = {"period": old.period, "submode": submode.name, "access": way}
            better = int(np.count_nonzero(second < first - margin))
            counts = {"better": better, "worse": len(rise), "lost": int(np.isinf(rise).sum())}
            pairs = zip(starts[order].tolist(), ends[order].tolist(), strict=True)
            causes = _causes(old, graphs, way, zones.tolist())
            yield about | counts, _rows(about, pairs, zones.tolist(), first, second, links, causes)


def _rows(
    about: Row,
    pairs: Iterable[tuple[int, int]],
    zones: list[int],
    first: NDArray[np.float32],
    second: NDArray[np.float32],
    links: NDArray[np.int32],
    causes: tuple[Causes, Causes],
) -> Iterator[list[object]]:
    by_access, by_egress = causes
    for o, d in pairs:
        costs = [float(first[d, o]), float(second[d, o]), float(second[d, o] - first[d, o])]
        cause = by_access.get(links[d, o]) or by_egress.get(d) or "lines or transfers on the way"
        rounded = (round(cost, 2) if cost < np.inf else None for cost in costs)
        yield [*about.values(), zones[o], zones[d], *rounded, cause]


def _warn(olds: list[TransitNetwork], news: list[TransitNetwork]) -> None:
    """A fault of only one network is said with its name."""
    both = set(notes_of(olds)) & set(notes_of(news))
    named = (
        note if note in both else f"{side[0].year}:{side[0].scenario}: {note}"
        for side in (olds, news)
        for note in notes_of(side)
    )
    for note in dict.fromkeys(named):
        log.warning("%s", note)


def _costs(graph: Graph, ways: list[str], threads: int | None) -> Costs:
    """[destination, origin]: the cost, and the access link."""
    shape = graph.zones, graph.zones
    found = {way: (np.full(shape, np.inf, np.float32), np.empty(shape, np.int32)) for way in ways}

    def work(finder: Finder, zones: Sequence[int]) -> None:
        for zone in zones:
            finder.search(zone, ways, measured=False)
            for way, (costs, links) in found.items():
                costs[zone], links[zone] = finder.costs[way], finder.links[way]

    each_block(graph, reachable(graph, ways), work, threads)
    return found


def _causes(old: TransitNetwork, graphs: list[Graph], way: str, zones: list[int]) -> tuple[Causes, Causes]:
    """Words for each old access link that is gone or dearer, and for each destination with such a walk link."""

    def worsened(sides: list[Connectors]) -> Iterator[tuple[int, int, str]]:
        was, now = (_listed(graph, side) for graph, side in zip(graphs, sides, strict=True))
        cheapest = {(zone, n, lot): cost for zone, n, lot, cost in sorted(now, reverse=True)}
        for link, (zone, n, lot, cost) in enumerate(was):
            if (later := cheapest.get((zone, n, lot), np.inf)) > cost + ROUNDING:
                end = f"lot {lot}" if lot else f"node {n}"
                name = f" ({old.stations[lot or n]})" if (lot or n) in old.stations else ""
                fate = "gone" if later == np.inf else "dearer"
                yield link, zone, f"link between zone {zones[zone]} and {end}{name} is {fate}"

    return (
        {link: f"the {way} {words}" for link, _, words in worsened([graph.access[way] for graph in graphs])},
        {zone: f"the walk {words}" for _, zone, words in worsened([graph.egress for graph in graphs])},
    )


def _listed(graph: Graph, links: Connectors) -> list[tuple[int, int, int, float]]:
    """Each link's zone, node number, lot and cost."""
    zones = np.repeat(np.arange(graph.zones), np.diff(links.first))
    parts = zones, graph.numbers[links.node], links.lot, links.cost
    return list(zip(*(part.tolist() for part in parts), strict=True))


def _cuts(old: TransitNetwork, new: TransitNetwork) -> list[Row]:
    later = {(line.name, line.direction): line for line in new.service.lines}
    cuts: dict[str, Row] = {}
    for line in old.service.lines:
        if words := _cut(line, later.get((line.name, line.direction))):
            cuts.setdefault(line.name, {"period": old.period, "line": line.name, "change": words})
    return list(cuts.values())


def _cut(was: Line, now: Line | None) -> str | None:
    if now is None:
        return "its way back is gone" if was.direction else "it is gone"
    if now.headway > was.headway:
        return f"its headway goes from {was.headway:g} to {now.headway:g}"
    # The old stops are looked for in their order, since a line may call at a node twice.
    calls, delays = iter(now.calls), []
    for call in was.calls:
        kept = next((other for other in calls if other.n == call.n), None)
        if kept is None or kept.boards < call.boards or kept.alights < call.alights:
            return f"it no longer serves {call.n} as it did"
        delays.append(kept.minutes - call.minutes)
    slower = float(np.max(delays - np.minimum.accumulate(delays)))
    return f"it is up to {slower:.1f} minutes slower between its old stops" if slower >= 0.05 else None
