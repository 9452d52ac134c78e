"""A network and its trips as the study sees them, whether from the database or from XXEXQ's files."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from netdb.errors import NetdbError, some
from netdb.solver import Problem
from netdb.solver.arrays import Flags, Floats, Integers
from netdb.studies.incident.study import LinkName


@dataclass(frozen=True, eq=False)
class Roads:
    """The arrays are by link. The problem's links are these, and then any turns. A value that is not known is NaN."""

    title: str
    problem: Problem
    hour_share: float  # an hour's part of the problem's trips and capacities
    number: Integers
    a: Integers
    b: Integers
    names: list[str]
    miles: Floats
    lanes: Floats
    capacity: Floats  # passenger cars an hour
    counted: Flags  # it is in the totals, and can hold a queue
    across_median: Callable[[int], int | None] = lambda link: None

    def __len__(self) -> int:
        return len(self.a)

    @property
    def slows(self) -> Flags:
        """Whether a link's time depends on its traffic."""
        rises = (self.problem.curve >= 0) | (self.problem.bpr_b > 0)
        return np.asarray((rises & (self.problem.free_time > 0))[: len(self)])

    def ends(self, link: int) -> str:
        return f"{self.a[link]}-{self.b[link]}"

    def label(self, link: int) -> str:
        return f"{self.ends(link)} ({self.names[link]})" if self.names[link] else self.ends(link)

    def matching(self, name: LinkName) -> list[int]:
        found = self.number == name if isinstance(name, int) else (self.a == name[0]) & (self.b == name[1])
        return [int(link) for link in np.flatnonzero(found)]

    def find(self, name: LinkName, place: str) -> int:
        found = self.matching(name)
        if len(found) == 1:
            return found[0]
        if isinstance(name, int):
            raise NetdbError(f"{place}: {self.title} has no open link number {name}.", 'Give its nodes, as "A-B".')
        if found:
            raise NetdbError(
                f"{place}: {self.title} has {len(found)} links from {name[0]} to {name[1]}.",
                f"Give the number of one: {some(self.number[found].tolist())}.",
            )
        leaving = [self.ends(int(link)) for link in np.flatnonzero(self.a == name[0])]
        raise NetdbError(
            f"{place}: {self.title} has no open link {name[0]}-{name[1]}.",
            f"The links from node {name[0]} are {some(leaving)}." if leaving else f"No link leaves node {name[0]}.",
        )

    def stretches(self) -> Integers:
        """[link] a number that it shares with the links between the same two junctions, in its direction."""
        a, b = self.a.tolist(), self.b.tolist()
        leaving, neighbours = defaultdict(list), defaultdict(set)
        for link, (tail, head) in enumerate(zip(a, b, strict=True)):
            leaving[tail].append(link)
            neighbours[tail].add(head)
            neighbours[head].add(tail)
        joined = [
            (link, onward)
            for link, node in enumerate(b)
            if len(neighbours[node]) == 2
            for onward in leaving[node]
            if b[onward] != a[link]
        ]
        first, second = np.array(joined, np.int32).reshape(-1, 2).T
        graph = csr_array((np.ones(len(joined)), (first, second)), shape=(len(self), len(self)))
        return np.asarray(connected_components(graph, directed=False)[1], np.int64)

    def opposite(self, link: int) -> int | None:
        back = self.matching((int(self.b[link]), int(self.a[link])))
        return back[0] if len(back) == 1 else self.across_median(link)
