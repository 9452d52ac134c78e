"""The best known solutions of the Transportation Networks for Research collection."""

import numpy as np
import pytest
from pytest import approx

from netdb.readers.matrices import read_demand
from netdb.readers.tntp import read_network
from netdb.solver import Problem, solve
from tests.shared_data import needs_data, tntp_file

pytestmark = needs_data


def read_problem(folder, toll_weight, distance_weight):
    network, demand = read_network(tntp_file(folder, "net")), read_demand(tntp_file(folder, "trips"), ["car"], None)
    link = {column.name: np.array(column.values, float) for column in network.links.columns}
    return Problem(
        tail=link["a"].astype(np.int64),
        head=link["b"].astype(np.int64),
        zones=demand.zones,
        no_through=np.arange(1, network.first_thru_node),
        free_time=link["free_flow_time"],
        capacity=link["capacity"],
        bpr_b=link["bpr_b"],
        bpr_power=link["bpr_power"],
        curve=np.full(len(network.links), -1),
        tables=np.zeros((0, 0)),
        table_step=0.1,
        fixed=(toll_weight * link["toll"] + distance_weight * link["distance"])[None],
        demand=demand.trips,
        pce=np.ones(1),
    )


@pytest.mark.parametrize(
    ("folder", "weights", "optimum"),
    [
        ("SiouxFalls", (0, 0), 4_231_335.287),
        ("Anaheim", (0, 0), None),  # only its flows are published
        ("Barcelona", (0, 0), 1_265_654.922),
        ("Chicago-Sketch", (0.02, 0.04), 17_313_018.739),
    ],
)
def test_reaches_the_published_optimum(folder, weights, optimum):
    case = read_problem(folder, *weights)
    _, _, flow, cost = np.loadtxt(tntp_file(folder, "flow"), skiprows=1, unpack=True)
    delay = case.bpr_b * (flow / case.capacity) ** case.bpr_power
    optimum = optimum or (case.free_time * flow) @ (1 + delay / (case.bpr_power + 1))

    solution = solve(case, 1e-10)

    assert solution.converged
    assert solution.objective == approx(optimum, rel=1e-9)
    assert solution.time + case.fixed[0] == approx(cost, abs=1e-3)  # flows are not unique on links of fixed time
