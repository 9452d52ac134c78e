"""A map on a page: layers, a title, a legend and a scale bar. It knows nothing of the database."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from netdb.errors import NetdbError
from netdb.maps.layers import Bandwidth, Layer
from netdb.maps.shapes import Box, Floats
from netdb.writers.replacing import replacing

KINDS = ("png", "svg", "pdf")
WIDTH, DPI = 7.5, 200
MOST_PIXELS = 120e6
TALLEST = 1.1
"""A map's height over its width, on a page whose height is free."""


@dataclass
class Sheet:
    title: str
    box: Box
    """What must be in view. More is, where the page has another shape."""
    feet_per_unit: float | None
    """None for longitude and latitude."""
    layers: list[Layer] = field(default_factory=list)
    subtitle: str = ""
    notes: list[str] = field(default_factory=list)
    bandwidth: Bandwidth | None = None
    """By default, the greatest value of any band is 8 points wide."""
    width: float = WIDTH
    height: float | None = None
    """In inches. With no height, the page is as tall as the box needs."""

    def __post_init__(self) -> None:
        for side in (self.width, self.height):
            if side is not None and not 3 <= side <= 60:
                raise NetdbError(f"A page cannot measure {side:g} inches.", "Give from 3 to 60 inches, as in 6.5x9.")

    @property
    def feet(self) -> Floats:
        return feet_in_units(self.feet_per_unit, self.box.middle[1])

    @property
    def rough_scale(self) -> float:
        """Points to the foot, before the legend has taken its room."""
        room = np.array([self.width, self.height or TALLEST * self.width]) * 72
        return float((0.9 * room / (self.box.size * self.feet)).min())

    def shows(self, layer: Layer) -> bool:
        return bool(layer.packed.touching(self.box).any())

    def render(self, kind: str = "svg", dpi: int = DPI) -> bytes:
        """The bytes of a png, svg or pdf file, which are the same for the same sheet."""
        if kind not in KINDS:
            raise NetdbError(f'A map cannot be of the kind "{kind}".', "Give png, svg or pdf.")
        if not 30 <= dpi <= 1200:
            raise NetdbError(f"A map cannot have {dpi} dots to the inch.", "Give from 30 to 1200.")
        if kind == "png" and self.width * (self.height or 1.5 * self.width) * dpi**2 > MOST_PIXELS:
            raise NetdbError(
                f"At {dpi} dots to the inch, this page has too many pixels.", "Lower --dpi, or draw a PDF or SVG."
            )
        from netdb.maps.drawing import render  # matplotlib takes a second to load

        return render(self, kind, dpi)

    def save(self, file: str | Path, dpi: int = DPI) -> None:
        picture = self.render(kind_of(file), dpi)
        with replacing(Path(file)) as draft:
            draft.write_bytes(picture)


def kind_of(file: str | Path) -> str:
    path = Path(file)
    if (kind := path.suffix.lower()[1:]) not in KINDS:
        raise NetdbError(f"{path}: a map cannot be of that kind.", "End its name with .png, .svg or .pdf.")
    if path.exists() and not path.is_file():
        raise NetdbError(f"{path} is not a plain file.", "Give a file's name, such as roads.png.")
    return kind


def feet_in_units(feet_per_unit: float | None, y: float) -> Floats:
    """The feet in a unit of x and in one of y. Degrees are measured on the WGS 84 ellipsoid, at latitude y."""
    if feet_per_unit is not None:
        return np.array([feet_per_unit, feet_per_unit], dtype=float)
    latitude, eccentricity_squared = math.radians(min(abs(y), 89)), 0.00669438
    flattened = 1 - eccentricity_squared * math.sin(latitude) ** 2
    degree = math.radians(6378137 / 0.3048) / math.sqrt(flattened)
    return np.array([degree * math.cos(latitude), degree * (1 - eccentricity_squared) / flattened])


def round_down(number: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(number))
    return max(step * power for step in (0.5, 1, 2, 5) if step * power <= number)
