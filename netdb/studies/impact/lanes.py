"""An approach's lanes, as people write them: "L T TR"."""

import re
from dataclasses import dataclass

FREE_RIGHT = "F"
NONE = "none"


@dataclass(frozen=True)
class Lanes:
    """From left to right, the turns that each lane serves."""

    each: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "Lanes | None":
        if text.strip().casefold() == NONE:
            return cls(())
        words = re.findall(r"[^\s,;|+]+", text.upper())
        if not words or not all(re.fullmatch(r"F|[LTR]{1,3}", word) and len(set(word)) == len(word) for word in words):
            return None
        return cls(tuple("".join(sorted(word, key="LTRF".index)) for word in words))

    def __str__(self) -> str:
        return " ".join(self.each) or NONE

    def serving(self, turns: str) -> int:
        """The lanes under the signal that serve any of these."""
        return sum(bool(set(lane) & set(turns)) for lane in self.each)

    def allows(self, turn: str) -> bool:
        return bool(self.serving({"U": "L", "R": "R" + FREE_RIGHT}.get(turn, turn)))

    def exclusive(self, turn: str) -> bool:
        """The turn has lanes, and shares none."""
        return 0 < self.each.count(turn) == self.serving(turn)

    @property
    def free_right(self) -> bool:
        return FREE_RIGHT in self.each
