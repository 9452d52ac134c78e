import random
from decimal import Decimal
from itertools import pairwise

import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.town import Y, links, start


def test_a_corridor_is_found_by_nodes_or_by_streets(town):
    assert netdb.find_corridor(town, 20001, 20003) == [20001, 20002, 20003]
    assert netdb.find_corridor(town, 20001, 20003, via=[20004, 20006]) == [20001, 20004, 20005, 20006, 20003]
    assert netdb.find_corridor(town, "east st", "West St", street="South St") == [20006, 20005, 20004]
    with pytest.raises(NetdbError, match='"Main St" does not meet "South St"'):
        netdb.find_corridor(town, "West St", "South St", street="Main St")
    with pytest.raises(NetdbError, match="No path runs from node 20001 to node 20006"):
        netdb.find_corridor(town, 20001, 20006, ftypes=[2])


@pytest.mark.parametrize("nodes", [[], [20001]])
def test_a_corridor_of_no_links_is_refused(town, nodes):
    with pytest.raises(NetdbError, match="needs at least two nodes"):
        netdb.show_corridor(town, nodes)


def test_corridors_are_as_short_as_scipy_finds(db, tmp_path):
    draw = random.Random(3)
    nodes = {20000 + 8 * row + column: (column * 1000, row * 1000) for row in range(8) for column in range(8)}
    pairs = [(n, m) for n in nodes for m in (n + 1, n + 8) if m in nodes and (m % 8 or m == n + 8)]
    roads = [(a, b, draw.randint(10, 200) / 100, 3, 1, "") for a, b in pairs]
    netdb.import_tables(db, *drawn.write(tmp_path, roads, nodes), 2025)
    miles = links(db, 2025, columns="distance")
    graph = csr_array(
        ([float(d) for d in miles.values()], ([a - 20000 for a, _ in miles], [b - 20000 for _, b in miles]))
    )
    least = dijkstra(graph)

    for a, b in (draw.sample(sorted(nodes), 2) for _ in range(25)):
        if (a, b) not in miles:
            path = netdb.find_corridor(db, a, b)
            assert float(sum(miles[hop] for hop in pairwise(path))) == pytest.approx(least[a - 20000, b - 20000])


def test_one_command_widens_a_street(town, cli):
    netdb.add_project(town, "p", 2030)
    cli("corridor set 'West St' 'East St' amlane=3 --street 'Main St' --both --project p")
    widened = {pair for pair, lanes in links(town, 2030).items() if lanes == 3}
    assert widened == {(20001, 20002), (20002, 20003), (20003, 20002), (20002, 20001)}


def test_reversible_hot_lanes_lie_on_new_nodes(town):
    start(town, "hot", 2035)
    values = {"amlane": 2, "amlimit": 3, "pmlane": 0, "pmlimit": 9}
    first, middle, last = netdb.add_parallel(town, [20001, 20002, 20003], values, mirror=True)

    assert (first, last) == (20001, 20003)
    assert netdb.show_node(town, middle, 2035)["y"] == Y + 40
    now = links(town, 2035, columns="amlane, amlimit, pmlane, pmlimit, distance, street")
    assert now[20001, middle] == now[middle, 20003] == (2, 3, 0, 9, 1, "Main St")
    assert now[20003, middle] == now[middle, 20001] == (0, 9, 2, 3, 1, "Main St")
    assert now[20001, 20002] == (2, 0, 2, 0, 1, "Main St")


def test_the_copy_of_one_link_gets_a_node_of_its_own(town):
    start(town, "hov", 2035)
    _, middle, _ = netdb.add_parallel(town, [20001, 20002])
    distances = links(town, 2035, columns="distance")
    assert distances[20001, middle] == distances[middle, 20002] == Decimal("0.50")
