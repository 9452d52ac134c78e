"""Names approaches and turns. An approach goes by its direction of travel: NB comes from the south."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

HEADINGS = ("NB", "NEB", "EB", "SEB", "SB", "SWB", "WB", "NWB")
TURNS = ("L", "T", "R", "U")
TURN_NAMES = {"L": "left", "T": "through", "R": "right", "U": "u"}

Movement = tuple[str, str]
"""An approach and a turn."""


def turned(heading: str, eighths: int) -> str:
    """Clockwise."""
    return HEADINGS[(HEADINGS.index(heading) + eighths) % 8]


def in_order(headings: Iterable[str]) -> list[str]:
    """Opposite approaches together: NB, SB, EB, WB."""
    return sorted(headings, key=lambda heading: (HEADINGS.index(heading) % 4, HEADINGS.index(heading)))


def opposite(heading: str) -> str:
    return turned(heading, 4)


def exit_leg(approach: str, turn: str) -> str:
    """The leg that a turn leaves by, named for the approach that comes from it, where legs meet square."""
    return turned(approach, {"L": 2, "T": 4, "R": 6, "U": 0}[turn])


def turn_between(approach: str, leaving_by: str, legs: Collection[str]) -> str:
    """With no leg straight ahead, one that is half left or half right is the through movement."""
    eighths = (HEADINGS.index(leaving_by) - HEADINGS.index(approach)) % 8
    ahead = [n for n in (4, 5, 3) if turned(approach, n) in legs][:1]
    return "U" if eighths == 0 else "T" if [eighths] == ahead else "L" if eighths < 4 else "R"


def angle_between(one: float, other: float) -> float:
    return abs((one - other + 180) % 360 - 180)


def bearing(east: float, north: float) -> float:
    return math.degrees(math.atan2(east, north)) % 360


def name_legs(bearings: Sequence[float]) -> list[str]:
    """The approach that comes from each of up to eight legs, given the bearings in which they leave the node.

    The legs keep their order round the node, and two that are named as opposite should be nearly in line.
    """
    points = range(0, 8, 2 if len(bearings) <= 4 else 1)
    order = sorted(range(len(bearings)), key=lambda leg: bearings[leg])

    def misfit(chosen: dict[int, int]) -> float:
        off_point = sum(angle_between(bearings[leg], 45 * point) ** 2 for leg, point in chosen.items())
        return off_point + 2 * sum(
            (angle_between(bearings[one], bearings[other]) - angle_between(45 * chosen[one], 45 * chosen[other])) ** 2
            for one, other in combinations(chosen, 2)
        )

    choices = (
        dict(zip(order, taken[shift:] + taken[:shift], strict=True))
        for taken in combinations(points, len(order))
        for shift in range(len(order))
    )
    best = min(choices, key=misfit)
    return [opposite(HEADINGS[best[leg]]) for leg in range(len(bearings))]
