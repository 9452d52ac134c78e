"""Assigns the edges and trips of an .npz file with AequilibraE's optimal strategies. transit_paths.py runs it.

python transit_aequilibrae.py PROBLEM.npz RESULT.npz THREADS
"""

import sys
from time import perf_counter

import numpy as np
import pandas as pd
from aequilibrae.matrix import from_dict
from aequilibrae.routing.cython.demand import assignment_demand
from aequilibrae.routing.transit_graph import HyperpathGenerating

problem, threads = np.load(sys.argv[1]), int(sys.argv[3])
edges = pd.DataFrame({name: problem[name] for name in ("tail", "head", "trav_time", "freq")})
# Its skimming crashes on a zone that no edge leads to. Those have no trips.
served = np.isin(problem["destinations"], problem["head"]) | problem["trips"].any(axis=1)
origins, destinations, pairs = problem["origins"][served], problem["destinations"][served], np.ix_(served, served)
trips = problem["trips"][pairs]
assert np.isclose(trips.sum(), problem["trips"].sum())
zones = np.arange(1, len(trips) + 1)
demand = assignment_demand(from_dict({"trips": trips}, zones), zones, transpose=True)


def assigned(**options: list[str]) -> tuple[HyperpathGenerating, float]:
    vertices = np.arange(max(edges["head"].max(), edges["tail"].max()) + 1)
    paths = HyperpathGenerating(
        edges, o_vert_ids=origins, d_vert_ids=destinations, nodes_to_indices=vertices, **options
    )
    began = perf_counter()
    paths.assign(demand, threads=threads)
    return paths, perf_counter() - began


# The timed run keeps no skims, as netdb's does not.
loaded, seconds = assigned()
costs = np.full(problem["trips"].shape, np.inf)
costs[pairs] = assigned(skim_cols=["trav_time"])[0].skim_matrix.to_matrix(zones, "zone")["trav_time"]
np.savez(sys.argv[2], seconds=seconds, volume=loaded._edges["volume"].to_numpy(), costs=costs)
