"""Skims, select links and turning volumes, read back with openmatrix and held to SciPy and to sums done by hand."""

import numpy as np
import openmatrix
import pytest
from pytest import approx
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import netdb
from netdb import NetdbError
from tests.assignment.cases import edit, links, trips


def read(path):
    with openmatrix.open_file(path) as file:
        return list(file.mapping("zone")), {name: np.array(file[name]) for name in file.list_matrices()}


def test_skims_equal_scipys_dijkstra_on_the_final_costs(town, cli):
    edit(town, "UPDATE net.link SET toll = 40 WHERE a = 20002 AND b = 20003")
    edit(town, "UPDATE net.link SET amlimit = 4 WHERE b = 20006 AND a > 3")
    cli("assign --skims skims.omx --gap 1e-8 --demand", trips("1,2,6000", "1,3,2000", "3,1,500"))

    zones, skims = read("skims.omx")
    rows = town.rows("SELECT a, b, minutes FROM net.run_link")
    costs = [row["minutes"] + ((row["a"], row["b"]) == (20002, 20003)) * 40 * 0.025 for row in rows]
    graph = csr_array((costs, tuple(np.array([row[end] for row in rows], np.int32) for end in "ab")))
    assert (zones, len(skims)) == ([1, 2, 3], 18)
    assert skims["sov_time"] + 0.025 * skims["sov_toll"] == approx(dijkstra(graph, indices=zones)[:, zones])
    assert (skims["sov_distance"][2, 0], skims["sov_distance"][1, 2]) == (4, 2)
    assert skims["truck_time"][0, 2] == skims["truck_distance"][0, 2] == np.inf
    assert town.rows(
        "SELECT zones_reached, distance, ST_SRID(geom) AS srid FROM net.run_skim WHERE (class, zone) = ('sov', 3)"
    ) == [{"zones_reached": 2, "distance": 4, "srid": 2248}]


def test_a_selected_link_shows_whose_trips_use_it_and_where_they_run(town, cli):
    demand = trips("1,2,100,7", "1,3,40,0", "2,3,25,0", "2,1,60,0", classes="sov,truck")
    cli(
        "assign --select-link 20003-20006 --select-link 1-20001 --select-matrices s.omx --turn-node 20003 --demand",
        demand,
    )

    rows = town.rows("SELECT a, b, volume, share FROM net.run_selected WHERE selection = '20003-20006'")
    assert {(row["a"], row["b"]): row["volume"] for row in rows} == {
        **dict.fromkeys([(1, 20001), (20001, 20002), (20002, 20003)], 40),
        **{(2, 20003): 25, (20003, 20006): 65, (20006, 3): 65},
    }
    assert min(row["share"] for row in rows) == approx(40 / 147)
    _, matrices = read("s.omx")
    assert matrices["sov_20003_20006"].tolist() == [[0, 0, 40], [0, 0, 25], [0, 0, 0]]
    assert matrices["truck_1_20001"].tolist() == [[0, 7, 0], [0, 0, 0], [0, 0, 0]]
    turns = town.rows("SELECT from_node, to_node, volume FROM net.run_turn WHERE volume > 0 AND geom IS NOT NULL")
    assert {(row["from_node"], row["to_node"]): row["volume"] for row in turns} == {
        (20002, 2): 107,
        (20002, 20006): 40,
        (2, 20006): 25,
        (2, 20002): 60,
    }


def test_a_skim_counts_a_turns_penalty(town):
    edit(town, "SELECT net.set_turn(20001, 20002, 20003, 0.5)")
    run = netdb.assign(town, trips("1,2,1e-6"), skims="skims.omx")
    assert read("skims.omx")[1]["sov_time"][0, 1] == approx(60 / 23 + 120 / 52 + 0.5)
    assert links(town, run)[20002, 20003]["minutes"] == approx(60 / 52)


def test_what_cannot_be_selected_or_written_is_refused_before_the_solve(town):
    for options, fault in (
        ({"select_links": [(1, 2)], "turn_nodes": [77]}, "has no link 1-2, node 77"),
        ({"select_matrices": "s.omx"}, "needs a selected link"),
        ({"skims": "trips.csv"}, "would overwrite the trip table"),
        ({"skims": "a.omx", "flows": "a.omx"}, "would overwrite the file of --flows"),
    ):
        with pytest.raises(NetdbError, match=fault):
            netdb.assign(town, trips("1,2,10"), progress=pytest.fail, **options)
