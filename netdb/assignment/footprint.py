"""The bytes that the large parts of an assignment take."""

WITH_MERGES = 1.4  # a bush's whole size against its tree's, on the Washington network


def trip_bytes(classes: int, zones: float) -> float:
    return 8 * classes * zones**2


def route_bytes(bushes: float, nodes: int, links: int) -> float:
    return WITH_MERGES * bushes * nodes * (2 if links <= 2**16 else 4)


def matrix_bytes(classes: int, zones: float, skims: bool, selected_matrices: int) -> float:
    """Skims are made class by class, and only once the selected links' matrices are written."""
    return 4 * zones**2 * max(6 * skims, classes * selected_matrices)
