"""Refuses a problem that the kernels, which check nothing, could not safely be given."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from netdb.errors import NetdbError, some
from netdb.solver.arrays import Flags, Floats, Integers
from netdb.solver.problem import Problem

# Sums and products of numbers under this size cannot overflow.
LARGEST = 1e100


def check_settings(gap: float, max_iterations: int, threads: int | None) -> None:
    if not 0 <= gap < math.inf:
        raise NetdbError(f"The target gap is {gap}.", "Give a small positive number, such as 1e-4.")
    if max_iterations < 0:
        raise NetdbError(f"The limit on iterations is {max_iterations}.", "Give 0 or more.")
    if threads is not None and threads < 1:
        raise NetdbError(f"The number of threads is {threads}.", "Give 1 or more, or leave it out to use every core.")


def checked(problem: Problem) -> Problem:
    """The problem with every array in the type that the kernels expect. Usable arrays are not copied."""
    problem = _converted(problem)
    _check_shapes(problem)
    _check_classes(problem)
    _check_tables(problem)
    _check_links(problem)
    _check_overflow(problem, _total_load(problem))
    return problem


def _converted(problem: Problem) -> Problem:
    arrays: dict[str, Any] = {}
    for name in ("tail", "head", "zones", "no_through", "curve"):
        values = np.asarray(getattr(problem, name))
        if values.size and values.dtype.kind not in "iu":
            raise NetdbError(f"The problem's `{name}` holds {values.dtype} values.", "Give it whole numbers.")
        arrays[name] = values.astype(np.int64, copy=False)
    for name in ("free_time", "capacity", "bpr_b", "bpr_power", "tables", "fixed", "pce"):
        arrays[name] = np.asarray(getattr(problem, name), np.float64)
    arrays["preload"] = np.zeros(arrays["tail"].size) if problem.preload is None else np.asarray(problem.preload, float)
    arrays["loaded"] = np.ones(arrays["pce"].size, bool) if problem.loaded is None else np.asarray(problem.loaded, bool)
    demand = np.asarray(problem.demand)
    arrays["demand"] = np.require(demand, np.float32 if demand.dtype == np.float32 else np.float64, ["C", "A"])
    if not arrays["tables"].size:
        arrays["tables"] = np.ones((0, 1))
    return replace(problem, table_step=float(problem.table_step), **arrays)


def _check_shapes(problem: Problem) -> None:
    links, zones, classes = problem.tail.size, problem.zones.size, problem.pce.size
    shapes: dict[str, tuple[int, ...]] = {
        **dict.fromkeys(("tail", "head", "free_time", "capacity", "bpr_b", "bpr_power", "curve"), (links,)),
        "zones": (zones,),
        "no_through": (problem.no_through.size,),
        "pce": (classes,),
        "loaded": (classes,),
        "preload": (links,),
        "fixed": (classes, links),
        "demand": (classes, zones, zones),
    }
    for name, shape in shapes.items():
        if (found := getattr(problem, name).shape) != shape:
            raise NetdbError(
                f"The problem's `{name}` has shape {found}.",
                f"With {links:,} links, {zones:,} zones and {classes:,} classes it must have shape {shape}.",
            )
    numbers, counts = np.unique(problem.zones, return_counts=True)
    if repeated := numbers[counts > 1].tolist():
        raise NetdbError(f"These zones are listed more than once: {some(repeated)}.", "List each zone once.")


def _check_classes(problem: Problem) -> None:
    if not problem.pce.size:
        raise NetdbError("There are no vehicle classes.", "Give at least one.")
    for number, pce in enumerate(problem.pce, 1):
        if not 0 < pce < LARGEST:
            raise NetdbError(f"Class {number} has a passenger-car equivalent of {pce:g}.", "Give a number above 0.")


def _check_tables(problem: Problem) -> None:
    if problem.tables.ndim != 2:
        raise NetdbError(f"The delay tables have shape {problem.tables.shape}.", "Give one row for each curve.")
    if len(problem.tables) and not 0 < problem.table_step < LARGEST:
        raise NetdbError(f"The delay tables have a V/C step of {problem.table_step:g}.", "Give a number above 0.")
    for curve, table in enumerate(problem.tables):
        for step, factor in enumerate(table):
            if not (table[step - 1] if step else 0) <= factor < LARGEST:
                raise NetdbError(
                    f"Delay curve {curve} has a factor of {factor:g} at V/C = {step * problem.table_step:g}.",
                    "Give factors of 0 or more that never fall as V/C rises.",
                )


def _check_links(problem: Problem) -> None:
    def usable(values: Floats) -> Flags:
        return (values >= 0) & (values < LARGEST)

    tabled, curves = problem.curve >= 0, len(problem.tables)
    known_curve = (problem.curve >= -1) & (problem.curve < curves)
    _require(problem, known_curve, "delay curve", problem.curve, f"Give -1 for BPR, or a row under {curves}.")
    _require(problem, usable(problem.free_time), "free-flow time", problem.free_time, "Give 0 or more minutes.")
    _require(problem, problem.capacity > 1 / LARGEST, "capacity", problem.capacity, "Give a capacity above 0.")
    _require(problem, tabled | usable(problem.bpr_b), "BPR coefficient", problem.bpr_b, "Give 0 or more.")
    _require(problem, tabled | usable(problem.bpr_power), "BPR power", problem.bpr_power, "Give 0 or more.")
    if problem.preload is not None:
        _require(problem, usable(problem.preload), "preload", problem.preload, "Give 0 or more.")
    for number, fixed in enumerate(problem.fixed, 1):
        fix = "Tolls, distances and their weights must be 0 or more."
        _require(problem, usable(fixed) | (fixed == np.inf), f"fixed cost for class {number}", fixed, fix)


def _total_load(problem: Problem) -> float:
    """All trips, in passenger-car equivalents. Refuses a cell that is not a number of trips."""
    for number, table in enumerate(problem.demand, 1):
        if table.size and not 0 <= float(table.min()) <= float(table.max()) < LARGEST:
            origin, destination = np.argwhere(~((table >= 0) & (table < np.float64(LARGEST))))[0]
            raise NetdbError(
                f"Class {number} has {table[origin, destination]:g} trips "
                f"from zone {problem.zones[origin]} to zone {problem.zones[destination]}.",
                "Every cell of a trip table must be a number, 0 or more.",
            )
    return float(problem.demand.sum(axis=(1, 2), dtype=np.float64) @ problem.pce)


def _check_overflow(problem: Problem, load: float) -> None:
    # The first loading prices links at a forecast of up to five times the flow so far.
    most = 5 * load + (0 if problem.preload is None else problem.preload)
    with np.errstate(all="ignore"):
        delay = problem.bpr_b * (most / problem.capacity) ** problem.bpr_power
        safe = (problem.curve >= 0) | (problem.bpr_b == 0) | (np.maximum(problem.free_time, 1) * delay < LARGEST)
    fix = "With this demand, the time on such a link could be too large to compute. Check its power and capacity."
    _require(problem, safe, "BPR power", problem.bpr_power, fix)


def _require(problem: Problem, good: Flags, what: str, values: Floats | Integers, fix: str) -> None:
    bad = np.flatnonzero(~good)
    if len(bad):
        first, *others = (f"{problem.tail[link]}-{problem.head[link]}" for link in bad)
        also = f" Also at fault: {some(others)}." if others else ""
        raise NetdbError(f"Link {first} has a {what} of {values[bad[0]]:g}.{also}", fix)
