"""What stands round a map: the title above; the legend, the scale bar and the notes below."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from netdb.maps.layers import INK, Areas, Bands, Bandwidth, Layer, Lines, Points
from netdb.maps.page import Page, outline, text_width, wrapped
from netdb.maps.shapes import Box, Shapes
from netdb.maps.sheet import Sheet, round_down

MARGIN, MUTED = 16, "#5f6b76"
TEXT, ROW, SWATCH = 7.5, 11.5, 18
SCALE_HEIGHT = 36


@dataclass(frozen=True)
class Entry:
    """A row of the legend: a layer, or the width of a band."""

    words: str
    sample: Layer | float


class Margins:
    """Measures itself first, since the map gets the room that is left."""

    def __init__(self, sheet: Sheet, shown: Iterable[Layer], bandwidth: Bandwidth | None) -> None:
        self.room = sheet.width * 72 - 2 * MARGIN
        self.scale_room = min(self.room * 0.36, 130)
        self.title_size = 13 if sheet.width > 5 else 10.5
        self.title = wrapped(sheet.title, self.room, self.title_size, "bold")
        self.subtitle = wrapped(sheet.subtitle, self.room, 9)
        self.notes = wrapped(" ".join(sheet.notes), self.room, 6.5)
        self.above = MARGIN + 1.25 * self.title_size * len(self.title) + 12.5 * len(self.subtitle) + 5
        self.headings: list[tuple[float, str]] = []
        self.entries: list[tuple[float, float, list[str], Layer | float]] = []
        depth = 8.0
        for heading, entries in _legend(shown, bandwidth).items():
            depth = self._arrange(heading, entries, depth) + 4
        self.legend_depth = max(depth, 8 + SCALE_HEIGHT)
        self.below = self.legend_depth + 9 * len(self.notes) + MARGIN - 4

    def _arrange(self, heading: str, entries: list[Entry], depth: float) -> float:
        """Sets the entries in columns, and returns how far below the map they end."""
        room = self.room - self.scale_room - 16
        for line in wrapped(heading, room, TEXT, "bold"):
            self.headings.append((depth + ROW / 2, line))
            depth += ROW
        texts = [wrapped(entry.words, room - SWATCH - 6, TEXT) for entry in entries]
        column = SWATCH + 18 + max(text_width(line, TEXT) for lines in texts for line in [*lines, ""])
        rows = math.ceil(len(entries) / max((room + 12) // column, 1))
        widths = [entry.sample for entry in entries if not isinstance(entry.sample, Layer)]
        height = max([ROW * max(map(len, texts)), *(width + 3 for width in widths)])
        for index, (entry, lines) in enumerate(zip(entries, texts, strict=True)):
            self.entries.append((index // rows * column, depth + (index % rows + 0.5) * height, lines, entry.sample))
        return depth + rows * height

    def draw(self, page: Page, frame: Box, points_per_foot: float) -> None:
        y = frame.north + self.above - MARGIN + 4
        for line in self.title:
            page.write(MARGIN, y := y - 1.25 * self.title_size, line, self.title_size, weight="bold")
        for line in self.subtitle:
            page.write(MARGIN, y := y - 12.5, line, 9, MUTED)
        page.stroke(outline(frame), "#9aa5b1", 0.6)
        for depth, heading in self.headings:
            page.write(MARGIN, frame.south - depth - 2.6, heading, TEXT, weight="bold")
        for x, depth, lines, sample in self.entries:
            _swatch(page, MARGIN + x, frame.south - depth, sample)
            for index, line in enumerate(lines):
                y = frame.south - depth - 2.6 - (index - (len(lines) - 1) / 2) * 9
                page.write(MARGIN + x + SWATCH + 5, y, line, TEXT)
        for index, line in enumerate(self.notes):
            page.write(MARGIN, frame.south - self.legend_depth - 7 - 9 * index, line, 6.5, MUTED)
        _scale_bar(page, frame.east - self.scale_room, frame.south - 24, self.scale_room - 24, points_per_foot)
        _north_arrow(page, frame.east - 5, frame.south - 36)


def _legend(shown: Iterable[Layer], bandwidth: Bandwidth | None) -> dict[str, list[Entry]]:
    parts: dict[str, dict[str, Entry]] = {}
    for layer in shown:
        if layer.label:
            parts.setdefault(layer.heading, {}).setdefault(layer.label, Entry(layer.label, layer))
    if bandwidth:
        most = round_down(bandwidth.value * 1.001)
        for value in (round_down(most / 4.9), round_down(most / 1.9), most):
            entry = Entry(f"{value:,.10g}", bandwidth.width * value / bandwidth.value)
            parts.setdefault(bandwidth.heading, {})[entry.words] = entry
    return {heading: list(entries.values()) for heading, entries in parts.items()}


def _swatch(page: Page, x: float, y: float, sample: Layer | float) -> None:
    line = Shapes.of([[(x, y), (x + SWATCH, y)]])
    match sample:
        case Lines():
            page.stroke(
                line, sample.colour, min(max(sample.width, 1.2 if sample.dashed else 2), 5), sample.dashed, "butt"
            )
        case Points():
            page.dots(np.array([[x + SWATCH / 2, y]]), sample.colour, sample.fill, min(max(sample.size, 3), 9))
        case Areas():
            page.fill(patch := outline(Box(x, y - 3.5, x + SWATCH, y + 3.5)), sample.colour)
            page.stroke(patch, sample.edge, sample.width)
        case Bands():
            page.stroke(line, sample.colour, 5, cap="butt")
        case float():
            page.stroke(line, MUTED, sample, cap="butt")


def _scale_bar(page: Page, x: float, y: float, room: float, points_per_foot: float) -> None:
    """Miles or feet above the line, and kilometres or metres below."""
    feet = room / points_per_foot
    customary = ("mi", 5280.0) if feet >= 5280 else ("ft", 1.0)
    metric = ("km", 1000 / 0.3048) if feet >= 1000 / 0.3048 else ("m", 1 / 0.3048)
    for (unit, feet_each), side, drop in ((customary, 1, 0), (metric, -1, 5)):
        count = round_down(feet / feet_each)
        end = x + count * feet_each * points_per_foot
        page.stroke(Shapes.of([[(x, y + 4 * side), (x, y), (end, y), (end, y + 4 * side)]]), INK, 0.7)
        page.write(end, y + 6.5 * side - drop, f"{count:,.10g} {unit}", 6.5, ha="center")
    page.write(x, y + 6.5, "0", 6.5, ha="center")


def _north_arrow(page: Page, x: float, y: float) -> None:
    page.fill(Shapes.of([[(x, y + 15), (x + 4, y), (x, y + 3.5), (x - 4, y)]]), INK)
    page.write(x, y + 18, "N", 7, ha="center")
