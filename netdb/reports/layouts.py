"""The ways of setting networks side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from netdb.database import Row
from netdb.documents.model import BarChart, Cell, Column, Headline, LineChart, Number, Table, figure
from netdb.reports.request import Order, Request

MOST_BARS = 8

Key = tuple[Any, ...]
Amounts = Sequence[Number | None]
"""One for each network."""


def matched(
    networks: Sequence[Sequence[Row]], keys: Sequence[str], order: Order | None = None
) -> list[tuple[Row, list[Row | None]]]:
    """Each row that any network has, with its like in every network. They are in `order`, or else that of the keys."""
    found: dict[Key, list[Row | None]] = {}
    for place, rows in enumerate(networks):
        seen: Counter[Key] = Counter()  # parallel links share their key
        for row in rows:
            key = tuple(row[name] for name in keys)
            seen[key] += 1
            found.setdefault((*key, seen[key]), [None] * len(networks))[place] = row
    pairs = [(next(row for row in reversed(likes) if row), likes) for likes in found.values()]
    return sorted(pairs, key=lambda pair: (order or by(*keys))(pair[0]))


def by(*keys: str) -> Order:
    """The order of these columns, with blanks last. With none, rows stay as they come."""
    return lambda row: [(row[name] is None, row[name]) for name in keys]


def values(likes: Sequence[Row | None], measure: str, absent: int | None = None) -> list[Any]:
    return [row[measure] if row else absent for row in likes]


def compared(
    request: Request,
    title: str,
    columns: Sequence[Column],
    rows: Sequence[tuple[Sequence[Cell], Amounts]],
    *,
    sheet: str,
    decimals: int = 0,
    total: bool = False,
    ratio: bool = True,
    note: str = "",
    label: int = 0,
) -> Table:
    """A column for each network, and then the last one against the first."""
    labels = request.labels
    headings = [*columns, *(Column(name, decimals) for name in labels)]
    if len(labels) > 1:
        headings += [Column("Change", decimals, signed=True), Column("Ratio", 2)][: 1 + ratio]
        note = f"{'Change and ratio are' if ratio else 'Change is'} from {labels[0]} to {labels[-1]}. {note}".strip()

    def line(cells: Sequence[Cell], amounts: Sequence[Any]) -> list[Cell]:
        first, last = amounts[0], amounts[-1]
        known = first is not None and last is not None
        against = [last - first if known else None, last / first if known and first else None]
        return [*cells, *amounts, *against][: len(headings)]

    names = ["Total" if place == label else None for place in range(len(columns))]
    last_line = line(names, sums([amounts for _, amounts in rows])) if total and rows else None
    return Table(title, headings, [line(*row) for row in rows], last_line, note, sheet, label=label)


def sums(rows: Sequence[Sequence[Any]]) -> list[Any]:
    return [sum(amount or 0 for amount in column) for column in zip(*rows, strict=True)]


def stacked(request: Request, states: Sequence[Sequence[Cell] | None]) -> list[list[Cell]]:
    """One thing's cells in each network: a row for each state that it has, led by the networks that have it."""
    labels = request.labels
    having: dict[Key, list[str]] = {}
    for name, state in zip(labels, states, strict=True):
        if state is not None:
            having.setdefault(tuple(state), []).append(name)
    return [["All" if 1 < len(names) == len(labels) else ", ".join(names), *state] for state, names in having.items()]


def decimals_for(amounts: Sequence[Number | None]) -> int:
    """A region's miles are shown whole, and a town's in tenths."""
    return 0 if max((abs(float(amount or 0)) for amount in amounts), default=0) >= 1000 else 1


def first_and_last(request: Request, title: str, rows: Mapping[str, Amounts], decimals: int = 0) -> BarChart:
    places = sorted({0, len(request.networks) - 1})
    series = [(request.labels[place], [amounts[place] for amounts in rows.values()]) for place in places]
    return BarChart(title if len(places) > 1 else f"{title}, {request.labels[0]}", list(rows), series, decimals)


def over_years(request: Request, title: str, rows: Mapping[str, Amounts], by_scenario: bool) -> list[LineChart]:
    """A line for each row, if there are several years. Each release has its own, and each scenario if they differ."""
    if len({network.year for network in request.networks}) < 2:
        return []
    variants = [network.scenario if by_scenario else network.scenario.partition("@")[2] for network in request.networks]
    series: dict[str, dict[Number, Number]] = {}
    for name, amounts in rows.items():
        for network, variant, amount in zip(request.networks, variants, amounts, strict=True):
            if amount is not None:
                series.setdefault(", ".join(filter(None, (name, variant))), {})[network.year] = amount
    return [LineChart(title, [(name, list(points.items())) for name, points in series.items()])] if series else []


def headline(request: Request, label: str, amounts: Sequence[Any], decimals: int = 0) -> list[Headline]:
    first, last = amounts[0], amounts[-1]
    if last is None:
        return []
    detail = ""
    if len(amounts) > 1 and first is not None:
        share = f" ({figure(100 * (last - first) / first, 1, True)}%)" if first else ""
        change = "No change" if first == last else figure(last - first, decimals, True) + share
        detail = f"{change} from {request.labels[0]}"
    return [Headline(f"{label}, {request.labels[-1]}", figure(last, decimals), detail)]


def largest(title: str, bars: Sequence[tuple[str, Any]], decimals: int = 0, signed: bool = False) -> BarChart:
    """The longest bars, in order. The table beside the chart has them all."""
    shown = sorted(sorted(bars, key=lambda bar: -abs(bar[1]))[:MOST_BARS], key=lambda bar: -bar[1])
    title += f" (the {MOST_BARS} largest)" if len(bars) > MOST_BARS else ""
    return BarChart(title, [name for name, _ in shown], [("", [amount for _, amount in shown])], decimals, signed)
