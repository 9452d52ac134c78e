"""Strokes, fills and words on a matplotlib figure, in points from its lower left corner."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from netdb.errors import some
from netdb.maps.layers import INK
from netdb.maps.shapes import Box, Floats, Shapes

SETTINGS: dict[Any, Any] = {
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],  # the first comes with matplotlib
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "netdb",
    "pdf.fonttype": 42,
    "path.snap": False,
    "path.simplify": False,
}
UNDATED: dict[str, dict[str, str | None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None},
}

log = logging.getLogger("netdb")
_turn = threading.Lock()


@contextmanager
def own_settings() -> Iterator[None]:
    """matplotlib's settings belong to the process. A map neither takes the caller's nor leaves its own."""
    with _turn, matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Page.save says it once
        yield


class Page:
    """What is drawn later lies on top."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width / 72, height / 72))
        self.points = Affine2D().scale(1 / 72) + self.figure.dpi_scale_trans
        self.clip: Box | None = None
        self.letters: set[str] = set()

    def stroke(self, shapes: Shapes, colour: str, width: float, dashed: bool = False, cap: str = "round") -> None:
        dashes = (0, (2.2, 1.4)) if dashed else "solid"
        style: dict[str, Any] = {"linestyle": dashes, "capstyle": "butt" if dashed else cap, "joinstyle": "round"}
        self._add(PathPatch(_path(shapes), fill=False, edgecolor=colour, linewidth=width, **style))

    def fill(self, rings: Shapes, colour: str) -> None:
        self._add(PathPatch(_path(rings), facecolor=colour, edgecolor="none", linewidth=0))

    def dots(self, xy: Floats, colour: str, fill: str, size: float) -> None:
        x, y = xy.round(2).T
        self._add(Line2D(x, y, linestyle="", marker="o", ms=size, mec=colour, mfc=fill, mew=min(size / 4.5, 1.3)))

    def write(self, x: float, y: float, words: str, size: float, colour: str = INK, **style: Any) -> None:
        self.letters.update(words := one_line(words))
        self._add(Text(x, y, words, fontsize=size, color=colour, rotation_mode="anchor", **style))

    def save(self, kind: str, dpi: int, title: str) -> bytes:
        known = get_font(findfont(FontProperties())).get_charmap()
        if kind != "svg" and (missing := sorted(letter for letter in self.letters if ord(letter) not in known)):
            log.warning("The map's font lacks %s. An SVG file would use the reader's own fonts.", some(missing))
        picture = BytesIO()
        self.figure.savefig(picture, format=kind, dpi=dpi, metadata=UNDATED[kind] | {"Title": one_line(title)})
        return picture.getvalue()

    def _add(self, artist: Artist) -> None:
        artist.set(transform=self.points, zorder=0)
        if self.clip:
            artist.set_clip_box(TransformedBbox(Bbox.from_extents(*self.clip), self.points))
        self.figure.add_artist(artist)


def one_line(words: str) -> str:
    """With nothing that XML forbids."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in words).split())


def text_width(words: str, size: float, weight: str = "normal") -> float:
    return size * sum(_letter_width(letter, weight) for letter in one_line(words))


def wrapped(words: str, room: float, size: float, weight: str = "normal") -> list[str]:
    """Breaks at blanks, and inside a word only if it fills a line."""
    lines, rest = [], one_line(words)
    while rest:
        widths = np.cumsum([_letter_width(letter, weight) for letter in rest[:1000]]) * size
        fits = max(int((widths <= room).sum()), 1)
        end = fits if fits == len(rest) or " " not in rest[: fits + 1] else rest.rindex(" ", 0, fits + 1)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return lines


def outline(box: Box) -> Shapes:
    west, south, east, north = box
    return Shapes.of([[(west, south), (east, south), (east, north), (west, north), (west, south)]])


@lru_cache(maxsize=4096)
def _letter_width(letter: str, weight: str) -> float:
    font = FontProperties(size=100, weight=weight)
    twice, once = (text_to_path.get_text_width_height_descent(text, font, False)[0] for text in (f"|{letter}|", "||"))
    return float(twice - once) / 100


def _path(shapes: Shapes) -> Path:
    """One path for a whole layer is drawn many times faster than one for each line, and makes a smaller file."""
    codes = np.full(len(shapes.xy), Path.LINETO)
    codes[shapes.starts[shapes.counts > 0]] = Path.MOVETO
    return Path(shapes.xy.round(2), codes)
