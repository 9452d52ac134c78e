"""Reads a network's trips, joins the two into the solver's problem, and notes what that assumes."""

from pathlib import Path

import numpy as np

from netdb.assignment.network import Floats, Integers, Network
from netdb.errors import NetdbError, some
from netdb.readers.matrices import Demand, read_demand
from netdb.solver import Problem

LARGEST_NODE = 2**31 - 1


def read_trips(path: Path, network: Network) -> Demand:
    nodes = network.nodes
    centroids = nodes[(nodes > 0) & (nodes <= network.last_zone)].tolist() if network.last_zone else None
    demand = read_demand(path, network.class_names, centroids)
    zones, last = demand.zones, network.last_zone or LARGEST_NODE
    busy = demand.trips.any(axis=(0, 1)) | demand.trips.any(axis=(0, 2))
    if beyond := zones[busy & (zones > last)].tolist():
        raise NetdbError(
            f"{path.name} has trips for zones {some(beyond)}, but the network's zones end at {last}.",
            "Use the trip table of this network, or raise zones.last in the profile.",
        )
    if absent := zones[busy & ~np.isin(zones, nodes)].tolist():
        demand.notes.append(f"{path.name} has trips for zones that no link touches: {some(absent)}.")
    if within := float(np.trace(demand.trips, axis1=1, axis2=2, dtype=np.float64).sum()):
        demand.notes.append(f"{within:,.2f} trips stay within their zone, and use no link.")
    return demand


def make_problem(
    network: Network, demand: Demand, toll_weights: Floats, distance_weight: float, notes: list[str]
) -> Problem:
    """The problem on the open links alone."""
    links = {name: values[network.is_open] for name, values in network.links.items()}
    if unmeasured := [f"{a}-{b}" for a, b in np.c_[links["a"], links["b"]][np.isnan(links["distance"])]]:
        if distance_weight:
            raise NetdbError(
                f"Distance has a weight, but these links have no DISTANCE: {some(unmeasured)}.",
                "Import it with --map distance=COLUMN, or give --distance-weight 0.",
            )
        notes.append(f"VMT leaves out the links that have no DISTANCE: {some(unmeasured)}.")
    tolled = int((links["toll"] > 0).sum())
    if tolled and not toll_weights.any():
        notes.append(
            f"Tolls have no weight, and were ignored. Give --toll-weight to count them. Tolled links: {tolled:,}."
        )
    elif tolled and not network.has_toll_table:
        notes.append(f"TOLL is charged as it stands, in cents, as there is no toll table. Tolled links: {tolled:,}.")
    fixed = toll_weights[:, None] * network.class_tolls[:, network.is_open]
    fixed += distance_weight * np.nan_to_num(links["distance"]) + links["penalty"]

    # The solver's tables share a step and a length. A curve with another step gets a capacity to match.
    curve, tables = network.curve[network.is_open], network.delay_tables
    steps = np.array([*(table["step"] for table in tables), np.nan], np.float64)
    step, longest = steps[0] if tables else 1.0, max((len(table["factors"]) for table in tables), default=0)
    capacity = np.where(links["capacity"] > 0, links["capacity"], 1)  # a link of fixed time needs none
    return Problem(
        tail=links["a"],
        head=links["b"],
        zones=demand.zones,
        no_through=_no_through(network, demand, notes),
        free_time=links["free_flow_time"],
        capacity=capacity * np.where(curve >= 0, steps[curve] / step, 1),
        bpr_b=np.nan_to_num(links["bpr_b"]),
        bpr_power=np.nan_to_num(links["bpr_power"]),
        curve=curve,
        tables=np.array([np.pad(table["factors"], (0, longest - len(table["factors"])), "edge") for table in tables]),
        table_step=step,
        fixed=np.where(network.open_to[:, network.is_open], fixed, np.inf),
        demand=demand.trips,
        pce=np.array([vehicles["pce"] for vehicles in network.classes]),
    )


def _no_through(network: Network, demand: Demand, notes: list[str]) -> Integers:
    if network.first_thru_node is not None:
        return network.nodes[network.nodes < network.first_thru_node]
    notes.append(
        "The profile names no zones, so they are the trip table's, and no path passes through one. "
        "To let paths through, set zones.first_thru_node = 1 in the profile."
    )
    return demand.zones
