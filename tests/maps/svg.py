"""Reads a map back from its SVG, as a person with a ruler would: lengths come from the scale bar."""

import re
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

SVG = "{http://www.w3.org/2000/svg}"
MILES_IN = {"mi": 1, "ft": 1 / 5280, "km": 1 / 1.609344, "m": 1 / 1609.344}


@dataclass
class Mark:
    xy: np.ndarray
    """In miles east and north of the frame's middle."""
    style: dict[str, str]

    @property
    def width(self):
        return float(self.style.get("stroke-width", 1))


class Picture:
    def __init__(self, svg):
        self.root = root = ElementTree.fromstring(svg)
        self.size = [float(root.get(side).removesuffix("pt")) for side in ("width", "height")]
        self.texts = [text.text for text in root.iter(f"{SVG}text")]
        frame = root.find(f".//{SVG}clipPath/{SVG}rect")
        x, y, width, height = (float(frame.get(name)) for name in ("x", "y", "width", "height"))
        self.middle = np.array([x + width / 2, y + height / 2])
        paths = list(root.iter(f"{SVG}path"))
        bars = [_runs(path)[0] for path in paths if _style(path).get("stroke-width") == "0.7"][-2:]
        words = [text.split() for text in self.texts if re.fullmatch(r"[\d,.]+ (mi|ft|km|m)", text)][-2:]
        self.scales = [
            np.ptp(bar[:, 0]) / (float(count.replace(",", "")) * MILES_IN[unit])
            for bar, (count, unit) in zip(bars, words, strict=True)
        ]
        self.points_per_mile = self.scales[0]
        self.miles = np.array([width, height]) / self.points_per_mile
        self.marks = [
            Mark(self._ground(run), _style(path)) for path in paths if path.get("clip-path") for run in _runs(path)
        ]
        self.swatches = [(_runs(path)[0], _style(path)) for path in paths if not path.get("clip-path")]
        self.dots = [
            self._ground(np.array([float(use.get("x")), float(use.get("y"))]))
            for group in root.iter(f"{SVG}g")
            if group.get("clip-path")
            for use in group.iter(f"{SVG}use")
        ]

    def _ground(self, xy):
        return (xy - self.middle) * [1, -1] / self.points_per_mile

    def strokes(self, colour):
        return [mark for mark in self.marks if mark.style.get("stroke") == colour]

    def fills(self, colour):
        return [mark for mark in self.marks if mark.style.get("fill") == colour]

    def swatch(self, label):
        """The style of what stands to the left of these words in the legend."""
        text = [text for text in self.root.iter(f"{SVG}text") if text.text == label][-1]
        at = np.array([float(text.get("x")), float(text.get("y"))])
        return min(self.swatches, key=lambda swatch: np.hypot(*(swatch[0][-1] - at)))[1]

    def lines(self, label):
        """What the legend says that these words stand for."""
        style = self.swatch(label)
        dashed = "stroke-dasharray" in style
        return [mark for mark in self.strokes(style["stroke"]) if ("stroke-dasharray" in mark.style) == dashed]


def _style(element):
    return dict(part.strip().split(": ") for part in element.get("style", "").split(";") if part.strip())


def _runs(path):
    return [np.array(re.findall(r"-?[\d.]+", run), dtype=float).reshape(-1, 2) for run in path.get("d").split("M")[1:]]
