"""What a test can find."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    """From the best to the worst."""

    EXEMPT = "not required"
    ADEQUATE = "adequate"
    MITIGATED = "adequate with mitigation"
    NEEDS_DELAY = "needs a delay analysis"
    NEEDS_SIMULATION = "needs a network simulation"
    NEEDS_DATA = "needs data"
    INADEQUATE = "inadequate"

    @property
    def passes(self) -> bool:
        return self in (Verdict.EXEMPT, Verdict.ADEQUATE, Verdict.MITIGATED)


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    reason: str

    def adding(self, words: str) -> "Finding":
        return Finding(self.verdict, f"{self.reason} {words}")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=list(Verdict).index, default=Verdict.EXEMPT)
