"""Rounds as the guidelines' examples do."""

import math
from collections.abc import Sequence


def nearest(value: float) -> int:
    """Halves go up, even where binary fractions leave them a hair short."""
    return int(math.copysign(math.floor(abs(value) + 0.5 + 1e-9), value))


def whole_percents(shares: Sequence[float]) -> list[int]:
    """They add up to 100: the largest remainders are rounded up."""
    exact = [round(100 * share / sum(shares), 9) for share in shares]
    rounded = [math.floor(share) for share in exact]
    for place in sorted(range(len(exact)), key=lambda i: rounded[i] - exact[i])[: 100 - sum(rounded)]:
        rounded[place] += 1
    return rounded
