"""Refuses a run that would not fit in memory, before it starts."""

import numpy as np

from netdb.assignment.footprint import matrix_bytes, route_bytes
from netdb.assignment.loading import Posed
from netdb.errors import NetdbError
from netdb.machine import GB, free_memory
from netdb.solver.trips import has_trips


def check_memory(posed: Posed, skims: bool, selected_matrices: int, solutions: int = 1) -> None:
    """`solutions` is how many sets of routes are held at once."""
    problem = posed.problem
    classes, zones = problem.demand.shape[:2]
    bushes, nodes = int(has_trips(problem).sum()), len(np.unique(problem.head))
    routes = solutions * route_bytes(bushes, nodes, len(problem.tail))
    matrices = matrix_bytes(classes, zones, skims, selected_matrices)
    if (free := free_memory()) is not None and routes + matrices > free:
        raise NetdbError(
            f"The run needs about {(routes + matrices) / GB:.1f} GB more memory, and {free / GB:.1f} GB is free. "
            f"Its routes take {routes / GB:.1f} GB ({bushes:,} origins and classes, {nodes:,} nodes), "
            f"and the matrices that it writes take {matrices / GB:.1f} GB.",
            "Close other programs, merge vehicle classes, select fewer links, or use a larger machine.",
        )
