"""What a report is asked for, and what each of its parts gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from netdb.database import Database, Row, Rows
from netdb.documents.model import Section

Order = Callable[[Row], Any]


@dataclass(frozen=True)
class Network:
    year: int
    scenario: str

    @property
    def name(self) -> str:
        """As `diff` takes it."""
        return str(self.year) + (f":{self.scenario}" if self.scenario != "plan" else "")


@dataclass
class Request:
    db: Database
    networks: list[Network]
    period: str | None
    modes: list[int] | None
    by: str | None
    profile: dict[str, Any]
    """That of the last network, which the names and notes go by."""
    names: dict[tuple[str, int], str]
    warned: set[str] = field(default_factory=set)
    _read: dict[str, list[Rows]] = field(default_factory=dict)

    def read(self, query: str) -> list[Rows]:
        """Each network's rows. The query may use its year and scenario, and the period and modes."""
        if query not in self._read:
            self._read[query] = [self.read_one(network, query) for network in self.networks]
        return self._read[query]

    def read_one(self, network: Network, query: str, **more: object) -> Rows:
        given = {"year": network.year, "scenario": network.scenario, "period": self.period, "modes": self.modes}
        with self.db.snapshot(network.year, network.scenario):  # a release has its own profile
            return self.db.rows(query, given | more)

    def name(self, kind: str, code: int | None) -> str:
        unnamed = {"jur": "Jurisdiction", "ftype": "Facility type", "mode": "Mode", "screen": "Screenline"}[kind]
        if code is None:
            return f"No {unnamed.lower()}"
        name = self.names.get((kind, code), f"{unnamed} {code}")
        return name[0].upper() + name[1:] if kind == "ftype" else name

    @property
    def labels(self) -> list[str]:
        return [network.name for network in self.networks]

    @property
    def lane_period(self) -> str:
        """The period whose lanes count, as a title has it."""
        name: str = self.period or self.profile["periods"][0]["name"]
        return period_title(name)


@dataclass(frozen=True)
class Part:
    """One report: for scripts, each network's rows, which `keys` tell apart; and for people, a section."""

    keys: Sequence[str]
    measures: Sequence[str]
    rows: Sequence[Sequence[Row]]
    section: Section
    absent: int | None = None
    """What a measure is in a network that lacks the row."""
    order: Order | None = None


NETWORK = "%(year)s::integer, %(scenario)s"
"""The first arguments of a report's SQL function."""


def period_title(name: str) -> str:
    return f"Period {name}" if name.isdigit() else name
