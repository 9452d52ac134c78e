"""Lays out bar and line charts, which templates/charts.html draws as SVG.

Places across are percentages and places down are pixels, so a chart fits a phone with its lettering at full size.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from netdb.documents.model import BarChart, LineChart, Number, figure

LABEL, BAR, GAP = 17, 13, 6
BARS_SPAN = 80  # the rest is for the figure at the end of the longest bar
PLOT_TOP, PLOT_HEIGHT, PLOT_LEFT, PLOT_SPAN = 20, 190, 14, 80
MOST_MARKERS = 40


@dataclass(frozen=True)
class Bar:
    series: int
    x: float
    y: int
    width: float
    text: str


@dataclass(frozen=True)
class Bars:
    height: int
    zero: float
    labels: list[tuple[int, str]]
    bars: list[Bar]


@dataclass(frozen=True)
class Lines:
    height: int
    across: list[tuple[float, str]]
    down: list[tuple[float, str]]
    points: list[list[tuple[float, float]]]
    marked: bool


def lay_bars(chart: BarChart) -> Bars:
    amounts = [0.0, *(float(v) for _, values in chart.series for v in values if v is not None and math.isfinite(v))]
    scale = BARS_SPAN / (max(amounts) - min(amounts) or 1)
    zero, y = -min(amounts) * scale, 0
    labels, bars = [], []
    for place, category in enumerate(chart.categories):
        y += LABEL
        labels.append((y - 4, category))
        for series, (_, values) in enumerate(chart.series):
            if (value := values[place]) is not None and math.isfinite(value):
                length = float(value) * scale
                text = figure(value, chart.decimals, chart.signed)
                bars.append(Bar(series, round(zero + min(length, 0), 2), y, round(abs(length), 2), text))
            y += BAR
        y += GAP
    return Bars(y, round(zero, 2), labels, bars)


def lay_lines(chart: LineChart) -> Lines:
    series = [
        sorted((float(x), float(y)) for x, y in points if math.isfinite(x) and math.isfinite(y))
        for _, points in chart.series
    ]
    names = {float(x): name for x, name in (chart.x_names or {}).items()}
    xs = sorted({*names, *(x for points in series for x, _ in points)}) or [0.0]
    levels = ticks([chart.baseline, *(y for points in series for _, y in points)])
    marks = xs if len(xs) == 1 else [x for x in ticks(xs, all(x.is_integer() for x in xs)) if xs[0] <= x <= xs[-1]]
    if len(xs) <= 2:
        marks = xs

    def across(x: float) -> float:
        return round(PLOT_LEFT + PLOT_SPAN * ((x - xs[0]) / (xs[-1] - xs[0]) if len(xs) > 1 else 0.5), 2)

    def down(y: float) -> float:
        return round(PLOT_TOP + PLOT_HEIGHT * (levels[-1] - y) / (levels[-1] - levels[0]), 1)

    return Lines(
        PLOT_TOP + PLOT_HEIGHT + (42 if chart.x_label else 26),
        [(across(x), names.get(x, f"{x:g}")) for x in names or marks],
        [(down(y), f"{y:,.10g}") for y in levels],
        [[(across(x), down(y)) for x, y in points] for points in series],
        len(xs) <= MOST_MARKERS,
    )


def ticks(values: Sequence[Number], whole: bool = False) -> list[float]:
    """At most seven round numbers, evenly spaced, that take in all the values."""
    low, high = float(min(values)), float(max(values))
    high = high if high > low else low + 1
    unit = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = max(whole, next(unit * times for times in (1, 2, 5, 10) if (high - low) / (unit * times) <= 5))
    return [float(f"{n * step:.12g}") for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
