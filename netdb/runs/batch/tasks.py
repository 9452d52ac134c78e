"""What passes between a batch and its workers."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

if TYPE_CHECKING:
    from netdb.assignment.results import Assignment

Status = Literal["solved", "reused", "unconverged", "failed", "planned"]

INPUTS = ("demand", "preload")
OUTPUTS = ("flows", "skims", "select_matrices")


@dataclass(frozen=True)
class BatchRun:
    """What became of one run of a batch, or of one daily sum. One that failed has stored nothing."""

    year: int
    scenario: str
    period: str
    status: Status
    run: int | None = None
    gap: float | None = None
    iterations: int | None = None
    solve_seconds: float | None = None
    vmt: float | None = None
    vht: float | None = None
    unassigned_trips: float | None = None
    error: str | None = None
    notes: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Task:
    """One assignment. `files` and `options` are arguments of netdb.assign."""

    year: int
    scenario: str
    period: str
    files: dict[str, Path] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.year}:{self.scenario} {self.period}"

    def ended(self, status: Status, **values: Any) -> BatchRun:
        files = {key: str(path) for key, path in self.files.items()}
        return BatchRun(self.year, self.scenario, self.period, status, files=files, **values)

    def failed(self, cause: object) -> BatchRun:
        return self.ended("failed", error=" ".join(str(cause).split()))

    def gave(self, done: "Assignment", reused: bool) -> BatchRun:
        kept = ("run", "gap", "iterations", "solve_seconds", "vmt", "vht", "unassigned_trips", "notes")
        status: Status = "unconverged" if not done.converged else "reused" if reused else "solved"
        return self.ended(status, **{name: getattr(done, name) for name in kept})


@dataclass(frozen=True)
class Order:
    """A task, as a worker gets it. Dask logs the repr of a task's arguments, so that has no address."""

    task: Task
    threads: int
    address: str = field(repr=False)


@dataclass(frozen=True)
class Lost:
    """A worker ended without an answer. The fault may not be the task's."""

    cause: str


class Pool(Protocol):
    """Workers that take one task each at a time."""

    def start(self, task: Task, unfinished: int) -> bool:
        """Gives the task to a free worker, if there is one."""

    def collect(self) -> list[tuple[Task, BatchRun | Lost]]:
        """The tasks that have ended. It waits a moment for one."""

    def close(self) -> None:
        """Stops whatever is running."""
