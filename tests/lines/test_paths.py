import itertools
import random

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import netdb
from tests import real_networks
from tests import town as drawn
from tests.exports.reading import csv_rows
from tests.shared_data import DATA, needs_data
from tests.town import load, start

MAIN, ROUND = [20001, 20002], [20001, 20004, 20005, 20002]


def path(db, a, b, year=2030, periods=("AM",), two_way=False, mode=1, avoid=None):
    return db.value(
        """SELECT core.path_by(jsonb_populate_record(core.transit_rule(%s, 'plan', %s, %s, %s),
            jsonb_build_object('avoid', core.pair_keys(%s::integer[]))), %s, %s)""",
        [year, list(periods), two_way, mode, avoid, a, b],
    )


def test_a_two_way_line_needs_both_directions(town):
    assert path(town, 20001, 20002, avoid=[20001, 20002]) == ROUND
    assert path(town, 20001, 20002, avoid=[20002, 20001]) == MAIN
    assert path(town, 20001, 20002, avoid=[20002, 20001], two_way=True) == ROUND
    assert path(town, 20001, 20002, avoid=[20001, 20002, 20005, 20002, 20003, 20002]) is None

    start(town, "one-way", 2030)
    town.rows("DELETE FROM net.link WHERE (a, b) = (20002, 20001)")
    assert path(town, 20001, 20002) == MAIN
    assert path(town, 20001, 20002, two_way=True) == ROUND
    assert path(town, 20001, 20002, two_way=True, year=2029) == MAIN


@pytest.mark.parametrize(
    ("values", "am", "pm"),
    [
        ("amlimit = 9, pmlimit = 9, oplimit = 9, amlane = 0", MAIN, MAIN),
        ("amlimit = 9", ROUND, MAIN),
        ("pmlane = 0", MAIN, ROUND),
        ("amlimit = 3", MAIN, MAIN),
        ("ftype = 0", ROUND, ROUND),
    ],
)
def test_a_bus_takes_a_bus_link_but_no_connector_or_closed_lane(town, values, am, pm):
    start(town, "main", 2030)
    town.rows(f"UPDATE net.link SET {values} WHERE (a, b) = (20001, 20002)")
    assert path(town, 20001, 20002) == am
    assert path(town, 20001, 20002, periods=["PM"]) == pm
    assert path(town, 20001, 20002, periods=["AM", "PM"]) == max(am, pm, key=len)


@pytest.mark.parametrize("profile", ["cog", "generic"])
def test_a_bus_takes_no_short_cut_through_a_zone(new_db, profile, tmp_path):
    db = new_db(profile)
    netdb.import_tables(db, *drawn.write(tmp_path, [*drawn.ROADS, (1, 20003, 0.1, 4, 1, "")]), 2025)
    assert path(db, 20001, 20003, periods=[]) == [20001, 20002, 20003]
    assert path(db, 1, 20003, periods=[]) is None


def test_a_transit_only_link_serves_the_modes_that_it_lists(new_db, tmp_path):
    db = new_db(fill=load)
    (tmp_path / "links.tb").write_text(
        "LINK NODES=20003-20001, DIST=150, MODES=2,6-8, ONEWAY=N, SPEED=30\n"
        "SUPPORT N=20001-20003, DIST=10, MODE=1, ONEWAY=N, SPEED=3\n"
    )
    netdb.import_lines(db, [tmp_path / "links.tb"], 2025)
    assert path(db, 20001, 20003, mode=7, two_way=True) == [20001, 20003]
    assert path(db, 20001, 20003, mode=1) == [20001, 20002, 20003]


@needs_data
@pytest.mark.slow
def test_bay_area_paths_are_as_short_as_scipy_finds_without_the_1475_zones(new_db):
    db, source = real_networks.bay_area(new_db), DATA / "bay-area"
    links = {(int(row["A"]), int(row["B"])): float(row["DISTANCE"]) for row in csv_rows(source / "link.csv")}
    links = {pair: miles for pair, miles in links.items() if min(pair) > 1475}
    graph = csr_array((list(links.values()), np.array(list(links), dtype=np.int32).T), shape=(50_000, 50_000))
    draw = random.Random(1)
    for a, _ in draw.sample(sorted(links), 20):
        miles = dijkstra(graph, indices=a)
        b = int(np.argsort(miles)[draw.choice([5, 50, 500, 3000])])
        found = path(db, a, b, periods=["2"])
        assert (found[0], found[-1]) == (a, b)
        assert sum(links[pair] for pair in itertools.pairwise(found)) == pytest.approx(miles[b])
