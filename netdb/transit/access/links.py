"""A network's access links, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netdb.database import Row
from netdb.transit.access.finding import Found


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


def access_links(found: Found, period: str) -> AccessLinks:
    """One period's links, as paths take them."""
    mph, lots, zones = found.rules["walk"]["mph"], found.lots[period], set(found.zones)

    def on_foot(links: Sequence[Row]) -> Legs:
        return _legs([(link["a"], link["b"], link["miles"], 60 * link["miles"] / mph) for link in links])

    def by_car(kind: str) -> Legs:
        return _legs(
            [(link.taz, link.node, link.miles, link.minutes) for link in found.drives[period] if link.kind == kind]
        )

    return AccessLinks(
        sidewalks=on_foot(found.sidewalks),
        walks=on_foot([link for link in found.walks if link["a"] in zones]),
        park_and_ride=by_car("pnr"),
        kiss_and_ride=by_car("knr"),
        lots=_legs(
            [(lot["lot"], lot["stop"], float(lot["walk_minutes"]) * mph / 60, lot["walk_minutes"]) for lot in lots]
        ),
        lot_penalties=np.array([lot["penalty_minutes"] for lot in lots], np.float64),
    )


def _legs(links: Sequence[tuple[int, int, float, float]]) -> Legs:
    a, b, miles, minutes = np.array(links, np.float64).reshape(-1, 4).T.copy()
    return Legs(a.astype(np.int64), b.astype(np.int64), miles, minutes)
