"""What the solver is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.solver.arrays import Flags, Floats, Integers, LinkList, Records


@dataclass(frozen=True, eq=False)
class Problem:
    """A network and its trips. Nodes go by their own numbers. The solver changes none of these arrays."""

    tail: Integers  # [link]
    head: Integers  # [link]
    zones: Integers  # node numbers, in the order of the demand's rows and columns
    no_through: Integers  # nodes at which a path may start or end, but which it may not pass
    free_time: Floats  # [link] minutes
    capacity: Floats  # [link] passenger-car equivalents
    bpr_b: Floats  # [link]
    bpr_power: Floats  # [link]
    curve: Integers  # [link] a row of `tables`, or -1 for BPR
    tables: Floats  # [curve, step] time / free time at V/C = 0, table_step, ...; flat beyond the last
    table_step: float
    fixed: Floats  # [class, link] minutes added to time; infinite where the class is barred
    demand: NDArray[np.floating[Any]]  # [class, origin, destination] vehicles; the diagonal is ignored
    pce: Floats  # [class] passenger-car equivalents of one vehicle
    preload: Floats | None = None  # [link] passenger-car equivalents that are there already, and do not move
    loaded: Flags | None = None  # [class] whether to assign its trips; None for all


@dataclass(frozen=True, eq=False)
class SavedBushes:
    """A solution's routes, from which another solve can start. Links are numbered as `tail` and `head` list them."""

    tail: Integers  # [link] node numbers
    head: Integers  # [link]
    flow: Floats  # [link] passenger-car equivalents, without the preload
    user_class: Integers  # [bush]
    zone: Integers  # [bush] its origin's node number
    excess: Floats  # [bush] what its trips paid above their shortest paths
    size: Integers  # [bush]
    tree: LinkList  # [bush, :size] a link into each node, after those that feed it
    trips_check: Integers  # [bush] tells whether its trips are still the same
    first_arc: Integers  # a bush's arcs are arcs[first_arc[bush]:first_arc[bush + 1]]
    arcs: Records
    first_link: Integers  # and its chain is chains[first_link[bush]:first_link[bush + 1]]
    chains: LinkList


@dataclass(frozen=True, eq=False)
class Solution:
    """The flows at which the solver stopped. They are an equilibrium only if `converged`."""

    flow: Floats  # [class, link] vehicles
    time: Floats  # [link] minutes, without fixed costs
    gap: float  # of these very flows, against true shortest paths
    converged: bool
    iterations: int
    objective: float  # Beckmann's, with fixed costs, in PCE-minutes
    seconds: float  # without compiling
    unassigned_trips: Floats  # [class, origin] trips with no path
    unassigned_pairs: Integers  # [class, origin] how many destinations those trips have
    unassigned_to: Floats  # [class, destination] the same trips, by where they were going
    history: list[tuple[float, float]]  # (seconds, gap) from iteration 0; far from the target, the gap is a sample's
    bushes: SavedBushes | None = field(default=None, repr=False)  # only with keep_bushes
