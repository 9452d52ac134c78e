"""What a sheet can hold. Shapes are in the network's coordinates; widths and sizes are in points, 72 to the inch."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from netdb.maps.shapes import Shapes

INK = "#1f2933"


@dataclass(frozen=True, eq=False)
class Layer:
    shapes: Sequence[ArrayLike]
    """Each is a run of (x, y), or one (x, y)."""
    _: KW_ONLY
    colour: str = INK
    label: str = ""
    """Its words in the legend, which has them once, and only if the layer has something in view."""
    heading: str = ""
    """The part of the legend that it stands in."""
    order: float = 0
    """The higher is drawn on top. Below 0 is background."""

    @cached_property
    def packed(self) -> Shapes:
        return Shapes.of(self.shapes)


@dataclass(frozen=True, eq=False, kw_only=True)
class Areas(Layer):
    """Rings. A hole runs the other way round."""

    edge: str = "none"
    width: float = 0.5
    dashed: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Lines(Layer):
    width: float = 1
    offset: ArrayLike = 0
    """How far to the right of its direction each line is drawn, or all are."""
    dashed: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Bands(Layer):
    """Each lies to the right of its shape, as wide as the sheet's `bandwidth` makes its value."""

    values: ArrayLike


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(Layer):
    size: float = 4
    fill: str = "white"


@dataclass(frozen=True, eq=False, kw_only=True)
class Labels(Layer):
    """Words beside points, or along lines. One with no room is left out, so the first should matter most."""

    texts: Sequence[str]
    size: float = 6.5
    offset: ArrayLike = 0
    """The room between each label and its point, or its line's right side. With none, it lies on top."""
    shy: bool = False
    """It is left out sooner than cover a point, a band or a bold line of the legend."""
    once: bool = False
    """The same words are not written twice. Such a label, a street's name say, may be longer than its line."""


@dataclass(frozen=True)
class Bandwidth:
    """A band of this value is this wide."""

    value: float
    width: float
    heading: str
