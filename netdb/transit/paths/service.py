"""One period's transit service, with nothing of the database left in it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netdb.profiles.paths import Paths


@dataclass(frozen=True)
class Call:
    """A line's stop. Minutes and miles count from the start of the line."""

    n: int
    minutes: float
    miles: float = 0
    boards: bool = True
    alights: bool = True
    seq: int = 0
    """Its place among the line's nodes, in the direction of travel, from 1."""


@dataclass(frozen=True)
class Line:
    """One direction of a line. Direction 1 is a two-way line's way back."""

    name: str
    mode: int
    headway: float
    calls: list[Call]
    direction: int = 0
    nodes: list[int] = field(default_factory=list)
    places: float | None = None
    """How many riders a vehicle holds."""
    circular: bool = False


CONNECTOR = np.dtype(
    [("zone", "i8"), ("n", "i8"), ("walk", "f8"), ("drive", "f8"), ("miles", "f8"), ("penalty", "f8"), ("lot", "i8")]
)
WALK_LINK = np.dtype([("a", "i8"), ("b", "i8"), ("minutes", "f8")])
Records = NDArray[np.void]


@dataclass(frozen=True, eq=False)
class Service:
    zones: NDArray[np.int64]
    """In ascending order."""
    lines: list[Line]
    walks: Records
    """Of WALK_LINK."""
    access: dict[str, Records]
    """Of CONNECTOR, by access mode."""
    egress: Records
    settings: Paths
    fare_modes: list[int] = field(default_factory=list)
