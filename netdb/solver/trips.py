"""The caller's trip tables, read a row at a time so that they are never copied or changed."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdb.solver.arrays import Floats
from netdb.solver.compiling import subroutine
from netdb.solver.problem import Problem


class Trips(NamedTuple):
    """One of the two tables is empty. Having a place for each precision lets one compiled kernel serve both."""

    single: NDArray[Any]
    double: NDArray[Any]
    pce: Floats


def view_trips(problem: Problem) -> Trips:
    def table(precision: type) -> NDArray[Any]:
        view = problem.demand.view() if problem.demand.dtype == precision else np.empty((0, 0, 0), precision)
        view.flags.writeable = False  # numba would compile again for a read-only array, so all are
        return view

    return Trips(table(np.float32), table(np.float64), problem.pce.copy())


def has_trips(problem: Problem) -> NDArray[np.bool_]:
    """[class, origin] whether any trips leave the zone."""
    found = np.zeros(problem.demand.shape[:2], np.bool_)
    for user_class, table in enumerate(problem.demand):
        if problem.loaded is not None and not problem.loaded[user_class]:
            continue
        positive = table > 0
        np.fill_diagonal(positive, False)
        found[user_class] = positive.any(axis=1)
    return found


@subroutine
def trips_from(trips: Trips, user_class: int, origin: int, weight: float) -> Floats:
    """The trips to each other zone, times `weight`."""
    row = np.empty(max(trips.single.shape[2], trips.double.shape[2]), np.float64)
    if len(trips.single):
        for zone in range(len(row)):
            row[zone] = weight * trips.single[user_class, origin, zone]
    else:
        for zone in range(len(row)):
            row[zone] = weight * trips.double[user_class, origin, zone]
    row[origin] = 0.0
    return row
