"""Points and lines in feet, whatever the database's coordinates are."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netdb.database import Database
from netdb.gtfs import kernels
from netdb.solver.arrays import Floats

MILE = 5280
FEET_PER_DEGREE = 364_500


@dataclass(frozen=True)
class Polyline:
    """Two or more points."""

    points: Floats

    @cached_property
    def along(self) -> Floats:
        return np.concatenate([[0.0], np.hypot(*np.diff(self.points, axis=0).T).cumsum()])

    @property
    def feet(self) -> float:
        return float(self.along[-1])

    def at(self, positions: Floats | Sequence[float]) -> Floats:
        return np.column_stack([np.interp(positions, self.along, axis) for axis in self.points.T])

    def steps(self, feet: float) -> Floats:
        """Evenly spaced positions from end to end, at most this far apart."""
        return np.linspace(0, self.feet, max(2, math.ceil(self.feet / feet) + 1))

    def part(self, start: float, end: float) -> "Polyline":
        first, last = self.at([start, end])
        return Polyline(np.vstack([first, self.points[(self.along > start) & (self.along < end)], last]))

    def reversed(self) -> "Polyline":
        return Polyline(self.points[::-1].copy())

    def distances(self, points: Floats) -> Floats:
        return kernels.distances(points, self.points)

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """Where the points lie along it, in their order, and how far from it."""
        return kernels.locate(points, self.points, self.along)


@dataclass(frozen=True)
class Plane:
    """`scale` has the feet in a unit of x and of y. Degrees are scaled at the middle of the network."""

    scale: Floats

    @classmethod
    def of(cls, db: Database) -> "Plane":
        feet = db.value("SELECT feet_per_unit::float8 FROM store.setting")
        if feet is not None:
            return cls(np.array([feet, feet]))
        latitude = db.value("SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY y) FROM store.node") or 0
        return cls(FEET_PER_DEGREE * np.array([math.cos(math.radians(round(latitude, 1))), 1]))

    def read(self, wkb: bytes) -> Floats:
        """The points of a little-endian LINESTRING."""
        points: Floats = np.frombuffer(wkb, "<f8", offset=9).reshape(-1, 2) * self.scale
        return points

    def write(self, line: Polyline) -> bytes:
        return struct.pack("<BII", 1, 2, len(line.points)) + (line.points / self.scale).astype("<f8").tobytes()

    def write_several(self, lines: Sequence[Polyline]) -> bytes:
        return struct.pack("<BII", 1, 5, len(lines)) + b"".join(map(self.write, lines))
