"""The BPR parameters of the XXEXQ report's Table B.1."""

import numpy as np

from netdb.solver.arrays import Floats

TOP_SPEEDS = (30, 40, 50)  # mph
LEAST_CAPACITIES = (250, 500, 750, 1000)  # vehicles an hour
# [speed, capacity] (a, b). Where the table has no row for so low a capacity, its program takes the lowest row.
PARAMETERS = np.array(
    [
        [(0.7312, 3.6596), (0.6128, 3.5038), (0.8774, 4.4613), (0.6846, 5.1644), (1.1465, 4.4239)],
        [(0.6190, 3.6544), (0.6190, 3.6544), (0.6662, 4.9432), (0.6222, 5.1409), (1.0300, 5.5226)],
        [(0.6609, 5.0906), (0.6609, 5.0906), (0.6609, 5.0906), (0.5423, 5.7894), (1.0091, 6.5856)],
        [(0.8776, 4.9287), (0.8776, 4.9287), (0.8776, 4.9287), (0.7699, 5.3443), (1.1491, 6.8677)],
    ]
)


def report_curves(mph: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """Each link's a and b. Rounding keeps a speed that was worked out from a time on the right side of a limit."""
    row = np.searchsorted(TOP_SPEEDS, np.round(mph, 3), side="left")
    column = np.searchsorted(LEAST_CAPACITIES, np.round(capacity, 3), side="right")
    return PARAMETERS[row, column, 0], PARAMETERS[row, column, 1]
