"""A network's access links, as arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Legs:
    """Directed links from node `a` to node `b`."""

    a: NDArray[np.int64]
    b: NDArray[np.int64]
    miles: NDArray[np.float64]
    minutes: NDArray[np.float64]


@dataclass(frozen=True)
class AccessLinks:
    """What joins zones and lines in one period, besides the transfer links that coders keep."""

    sidewalks: Legs
    """From node to node. Neither end is a zone."""
    walks: Legs
    """From a zone to a node. Each is also walked the other way, at the end of a trip."""
    park_and_ride: Legs
    """From a zone to a lot."""
    kiss_and_ride: Legs
    """From a zone to a station or a bus stop."""
    lots: Legs
    """From a lot to its station or bus stop. The minutes are those on foot."""
    lot_penalties: NDArray[np.float64]
    """For each of `lots`: its parking cost and shadow price, as minutes."""
