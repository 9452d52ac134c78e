"""What the kernels read and write.

A *call* is one stop of one line. A line's calls are numbered in a row. A *layer* is the set of groups of modes that a
rider has yet to use, as bits. A trip starts in the highest layer, and can end only in layer 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.int32]

WAITS, ARRIVED = -1, -2  # in Strategy.step. ARRIVED - k is the way out by the destination's k-th walk link.

# The columns of Expected.amounts, which go on with the minutes on each mode.
WALK, WAIT, FIRST_WAIT, BOARDINGS, FARE_RAIL, RIDES = range(6)
# The columns of Expected.places.
FIRST_STOP, LAST_STOP, BOARD_STATION, ALIGHT_STATION = range(4)


class Calls(NamedTuple):
    node: Indexes
    clock: Floats
    """Minutes since the line's first call."""
    ride: Floats
    """Minutes from the call before, and infinite at a line's first."""
    group: Indexes
    """The needed groups that the line's mode is in, as bits."""
    mode: Indexes
    """The place of its mode among the columns."""
    fare_rail: NDArray[np.bool_]
    option: Indexes
    """Its place in Stops.call, or -1 where nobody may board."""


class Stops(NamedTuple):
    """Each node's calls: those of node v are from first[v] up to first[v + 1]."""

    first_boarding: Indexes
    call: Indexes
    frequency: Floats
    first_alighting: Indexes
    alighting: Indexes


class Walks(NamedTuple):
    """Walk links, in the order of their heads."""

    first: Indexes
    tail: Indexes
    head: Indexes
    minutes: Floats


class Connectors(NamedTuple):
    """Links between zones and nodes, in the order of their zones."""

    first: Indexes
    node: Indexes
    cost: Floats
    walk: Floats
    drive: Floats
    miles: Floats
    lot: Indexes


class Weights(NamedTuple):
    walk: float
    wait: float
    headway_share: float
    boarding: float
    longest: float


class Strategy(NamedTuple):
    """How to reach one destination. Each array has a row for each layer."""

    cost: Floats
    step: Indexes
    """A node's walk link, or WAITS, or ARRIVED and below."""
    order: Indexes
    """The nodes that were reached, cheapest first. A rider only ever moves to an earlier one, or to a lower layer."""
    reached: Indexes
    aboard: Floats
    """The cost from each call, for one who is leaving it on the line."""
    leave_at: Indexes
    option: Floats
    """The cost of boarding each of Stops.call. Those below their node's cost are the attractive lines."""


class Expected(NamedTuple):
    """The rest of the trip, by layer and node: means over its paths, and the nodes of its likeliest."""

    amounts: Floats
    places: Indexes
