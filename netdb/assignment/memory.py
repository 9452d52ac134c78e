"""Refuses a run that would not fit in memory, before it starts."""

import numpy as np

from netdb.assignment.loading import Posed
from netdb.errors import NetdbError
from netdb.machine import GB, free_memory
from netdb.solver.trips import has_trips

WITH_MERGES = 1.4  # a bush's whole size against its tree's, on the Washington network


def check_memory(posed: Posed, skims: bool, selected_matrices: int) -> None:
    problem = posed.problem
    classes, zones = problem.demand.shape[:2]
    bushes, nodes = int(has_trips(problem).sum()), len(np.unique(problem.head))
    routes = WITH_MERGES * bushes * nodes * (2 if len(problem.tail) <= 2**16 else 4)
    matrices = 4 * zones**2 * max(6 * skims, classes * selected_matrices)
    if (free := free_memory()) is not None and routes + matrices > free:
        raise NetdbError(
            f"The run needs about {(routes + matrices) / GB:.1f} GB more memory, and {free / GB:.1f} GB is free. "
            f"Its routes take {routes / GB:.1f} GB ({bushes:,} origins and classes, {nodes:,} nodes), "
            f"and the matrices that it writes take {matrices / GB:.1f} GB.",
            "Close other programs, merge vehicle classes, select fewer links, or use a larger machine.",
        )
