"""Joins the generated access links and the coded ones into a service's walks and connectors."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from netdb.database import Row
from netdb.errors import some
from netdb.transit.access.links import AccessLinks, Legs
from netdb.transit.paths.service import CONNECTOR, WALK_LINK, Records

Leg = tuple[int, int, float, float]  # a, b, miles, minutes


def connect(
    links: AccessLinks, coded: Sequence[Row], zones: Collection[int], lots: Collection[int], notes: list[str]
) -> tuple[Records, dict[str, Records], Records]:
    """The walks between nodes, the connectors of each access mode, and those at the end of a trip."""
    if untimed := [f"{row['a']}-{row['b']}" for row in coded if row["minutes"] is None]:
        notes.append(f"These access links have no time or speed, and were left out: {some(untimed)}.")
    timed = [row for row in coded if row["minutes"] is not None]
    driven, walked = (
        [(row["a"], row["b"], row["miles"] or 0.0, row["minutes"]) for row in timed if row["driven"] is by_car]
        for by_car in (True, False)
    )
    # A lot is left by its generated link alone, which has its parking cost.
    walked = [leg for leg in walked if leg[0] not in lots and leg[1] not in lots]
    from_lot = defaultdict(list)
    for (lot, n, _, minutes), penalty in zip(_legs(links.lots), links.lot_penalties.tolist(), strict=True):
        from_lot[lot].append((n, minutes, penalty, lot))

    def on_foot(legs: Iterable[Leg]) -> Records:
        rows = [
            (zone, n, minutes, 0, miles, 0, 0) for zone, n, miles, minutes in legs if zone in zones and n not in zones
        ]
        return np.array(rows, CONNECTOR)

    def by_car(legs: Iterable[Leg], parking: bool) -> Records:
        rows = [
            (zone, n, walk, minutes, miles, penalty, lot)
            for zone, end, miles, minutes in legs
            if zone in zones and end not in zones
            for n, walk, penalty, lot in (from_lot[end] if parking and end in from_lot else [(end, 0, 0, 0)])
        ]
        return np.array(rows, CONNECTOR)

    between = [(a, b, minutes) for a, b, _, minutes in (*_legs(links.sidewalks), *walked)]
    walks = np.array([walk for walk in between if walk[0] not in zones and walk[1] not in zones], WALK_LINK)
    own = _legs(links.walks)
    access = {
        "walk": on_foot([*own, *walked]),
        "pnr": by_car([*_legs(links.park_and_ride), *driven], parking=True),
        "knr": by_car(_legs(links.kiss_and_ride), parking=False),
    }
    return walks, access, on_foot([*own, *((b, a, miles, minutes) for a, b, miles, minutes in walked)])


def _legs(legs: Legs) -> list[Leg]:
    return list(zip(legs.a.tolist(), legs.b.tolist(), legs.miles.tolist(), legs.minutes.tolist(), strict=True))
