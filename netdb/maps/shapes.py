"""Plane geometry on many lines at once: what is in view, parallel lines, and the outlines of bands."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indexes = NDArray[np.intp]


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @property
    def middle(self) -> Floats:
        return np.array([(self.west + self.east) / 2, (self.south + self.north) / 2])

    @property
    def size(self) -> Floats:
        return np.array([self.east - self.west, self.north - self.south], dtype=float)

    @classmethod
    def about(cls, middle: Floats, size: Floats) -> Self:
        return cls(*map(float, middle - size / 2), *map(float, middle + size / 2))


@dataclass(frozen=True, eq=False)
class Shapes:
    """The vertices of all the shapes in one array, and how many each has."""

    xy: Floats
    counts: Indexes

    @classmethod
    def of(cls, shapes: Sequence[ArrayLike]) -> Self:
        parts = [np.asarray(shape, dtype=float).reshape(-1, 2) for shape in shapes]
        return cls(np.concatenate([np.empty((0, 2)), *parts]), np.array([len(part) for part in parts], dtype=np.intp))

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: int) -> Floats:
        return self.xy[self.starts[index] : self.starts[index] + self.counts[index]]

    @cached_property
    def starts(self) -> Indexes:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def owners(self) -> Indexes:
        return np.repeat(np.arange(len(self)), self.counts)

    @cached_property
    def steps(self) -> Floats:
        """From each vertex to the next of its shape; nothing from the last."""
        steps = np.zeros_like(self.xy)
        steps[:-1] = np.diff(self.xy, axis=0) * (np.diff(self.owners) == 0)[:, None]
        return steps

    @property
    def box(self) -> Box:
        return Box(*map(float, self.xy.min(axis=0)), *map(float, self.xy.max(axis=0)))

    @property
    def lengths(self) -> Floats:
        return np.bincount(self.owners, np.hypot(*self.steps.T), len(self)).astype(float)

    def moved(self, xy: Floats) -> "Shapes":
        return Shapes(xy, self.counts)

    def only(self, wanted: Flags) -> "Shapes":
        return Shapes(self.xy[wanted[self.owners]], self.counts[wanted])

    def touching(self, box: Box) -> Flags:
        """Which shapes have a vertex in the box, or pass through it."""
        half, reach = box.size / 2, np.abs(self.steps) / 2
        away = self.xy + self.steps / 2 - box.middle
        near = (np.abs(away) <= half + reach).all(axis=1)
        across = np.abs(away[:, 0] * self.steps[:, 1] - away[:, 1] * self.steps[:, 0]) <= 2 * reach[:, ::-1] @ half
        return np.bincount(self.owners[near & across], minlength=len(self)) > 0

    def without_repeats(self) -> "Shapes":
        """A vertex that lies on the one before has no direction."""
        kept = np.roll(self.steps.any(axis=1), 1)
        kept[self.starts[self.counts > 0]] = True
        return Shapes(self.xy[kept], np.bincount(self.owners[kept], minlength=len(self)))

    def thinned(self, spacings: Floats) -> "Shapes":
        """Each keeps its ends, and between them about one vertex in each of its spacings."""
        lengths = np.hypot(*self.steps.T)
        reach = np.cumsum(lengths) - lengths
        reach -= reach[self.starts][self.owners]
        spacing = np.maximum(spacings, 1e-9)[self.owners]
        kept = (np.diff(reach // spacing, prepend=0) != 0) & (self.lengths[self.owners] - reach > spacing / 2)
        kept[self.starts] = kept[self.starts + self.counts - 1] = True
        return Shapes(self.xy[kept], np.bincount(self.owners[kept], minlength=len(self)))

    @cached_property
    def rights(self) -> Floats:
        """At each vertex, the step that leads one unit to the right of the line. A sharp corner is cut short."""
        after = self.steps[:, ::-1] * [1, -1] / np.maximum(np.hypot(*self.steps.T), 1e-12)[:, None]
        before = np.roll(after, 1, axis=0)
        return np.asarray((before + after) / np.maximum(1 + (before * after).sum(axis=1), 0.5)[:, None])

    def beside(self, distances: ArrayLike) -> "Shapes":
        """Parallel lines, each so far to the right."""
        lines = self.without_repeats()
        return lines.moved(lines.xy + lines.rights * np.broadcast_to(distances, len(self))[lines.owners, None])


def distances_along(line: Floats, scale: ArrayLike = 1) -> Floats:
    """From a line's start to each of its vertices. `scale` is the length of a unit of x, and of one of y."""
    return np.concatenate([[0], np.cumsum(np.hypot(*(np.diff(line, axis=0) * np.asarray(scale)).T))])


def point_along(line: Floats, distance: float, scale: ArrayLike = 1) -> Floats:
    """Beyond either end of the line, it is that end."""
    reach = distances_along(line, scale)
    return np.array([np.interp(distance, reach, axis) for axis in line.T])


def band_outlines(shapes: Shapes, widths: Floats, gap: float) -> list[Floats]:
    """A ring for each band. Where a road bends left at a node, the band goes round the bend to meet the next."""
    lines = shapes.thinned(widths).without_repeats()  # finer wiggles would fold the outer edge over itself
    inner, outer = lines.beside(gap), lines.beside(gap + widths)
    ends = lines.starts + lines.counts - 1
    leaving = defaultdict(list)
    for index, start in enumerate(lines.xy[lines.starts].tolist()):
        leaving[tuple(start)].append(index)
    firsts, lasts, wide = lines.rights[lines.starts].tolist(), lines.rights[ends].tolist(), widths.tolist()
    rings = []
    for index, end in enumerate(lines.xy[ends].tolist()):
        (x, y), bend = lasts[index], np.empty((0, 2))
        onward = [
            (min(wide[index], wide[other]) * (0.3 + x * firsts[other][0] + y * firsts[other][1]), other)
            for other in leaving.get(tuple(end), ())
        ]
        fit, other = max(onward, default=(0, index))
        width = min(wide[index], wide[other])
        if fit > 0 and width * (x * firsts[other][1] - y * firsts[other][0]) > 0.05:
            turn = np.linspace(lasts[index], firsts[other], 5)
            turn /= np.hypot(*turn.T)[:, None]
            bend = end + np.vstack([turn * (gap + width), turn[-1] * gap])
        rings.append(np.concatenate([outer[index], bend, inner[index][::-1]]))
    return rings
