from decimal import Decimal

import numpy as np
import pytest

import netdb
from netdb import NetdbError
from tests.layers import geojson
from tests.town import MILE, X, Y, everything, links, route, start


def test_a_widening_shows_from_its_year_and_names_its_project(town):
    before = everything(town, 2029)
    start(town, "widen", 2030)
    netdb.set_link(town, 20001, 20002, {"amlane": 3})

    assert everything(town, 2029) == before
    after = links(town, 2030, columns="amlane, pmlane, netyear, projectid")
    assert after[20001, 20002] == (3, 2, 2030, "widen")
    assert after[20002, 20001] == (2, 2, 2000, "NA")


def test_a_new_link_is_measured_numbered_and_given_defaults(town):
    start(town, "diagonal", 2040)
    netdb.add_link(town, 20001, 20005, {"ftype": 3, "amlane": 2}, both=True)

    # The diagonal of a square mile is 7,467.05 feet.
    made = links(town, 2040, columns="distance, shape_leng, edgeid, jur, pmlane, oplane, amlimit, toll")
    assert made[20001, 20005] == (Decimal("1.41"), Decimal("7467.05"), 20_001_020_005, 0, 2, 2, 0, 0)
    assert made[20005, 20001][2] == 20_005_020_001
    ids = [linkid for linkid in links(town, 2040, columns="linkid").values() if linkid]
    assert len(set(ids)) == 2
    assert (20001, 20005) not in links(town, 2039)


def test_a_link_to_a_centroid_is_a_connector(town):
    start(town, "p", 2030)
    netdb.add_link(town, 1, 20004)
    assert links(town, 2030, columns="ftype, amlane, pmlane")[1, 20004] == (0, 7, 7)


def test_lon_lat_links_are_measured_on_the_globe(new_db, tmp_path):
    db = new_db("generic", "EPSG:4326")
    (tmp_path / "link.csv").write_text("A,B\n1,2\n")
    (tmp_path / "node.csv").write_text("N,X,Y\n1,-80,0\n2,-79,0\n")
    netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2025)
    start(db, "p", 2030)
    netdb.add_link(db, 2, 1)
    # A degree of the equator is 6,378,137 m x pi / 180.
    assert float(links(db, 2030, columns="distance")[2, 1]) == pytest.approx(69.1707, abs=1e-4)


def test_a_split_shares_distance_keeps_one_toll_and_carries_the_bus(town):
    town.checkout("base")
    netdb.set_link(town, 20001, 20002, {"toll": 100, "distance": "1.01"})
    start(town, "interchange", 2040)
    n = netdb.split_link(town, 20001, 20002, 0.4)

    pieces = links(town, 2040, columns="distance, toll")
    assert pieces[20001, n] == (Decimal("0.40"), 0)
    assert pieces[n, 20002] == (Decimal("0.61"), 100)
    assert pieces[20002, n][0] == Decimal("0.60")
    assert netdb.show_node(town, n, 2040)["x"] == X + 0.4 * MILE
    assert route(town, "7", 2040) == [20001, -n, 20002, 20003]
    assert route(town, "7", 2039) == [20001, 20002, 20003]


def test_two_projects_that_split_at_one_place_share_the_node(town):
    start(town, "late", 2040)
    late = netdb.split_link(town, 20001, 20002, 0.4)
    start(town, "early", 2030)
    assert netdb.split_link(town, 20002, 20001, 0.6) == late


def test_a_widening_of_both_pieces_does_not_need_the_split(town):
    start(town, "split", 2030)
    netdb.split_link(town, 20001, 20002, 0.4)
    start(town, "widen", 2035)
    town.rows("UPDATE net.link SET amlane = 3 WHERE street = 'Main St'")
    netdb.add_scenario(town, "no-split", exclude=["split"])

    assert links(town, 2035, "no-split")[20001, 20002] == 3


def test_a_ramp_keeps_the_split_that_it_joins(town):
    start(town, "split", 2030)
    n = netdb.split_link(town, 20001, 20002, 0.4)
    start(town, "ramp", 2035)
    netdb.add_link(town, n, 20005)
    netdb.add_scenario(town, "no-split", exclude=["split"])

    assert {(20001, n), (n, 20002), (n, 20005)} <= set(links(town, 2035, "no-split"))
    assert (20001, 20002) in links(town, 2034, "no-split")


def test_two_roads_cross_at_one_node(town):
    start(town, "p", 2030)
    netdb.add_link(town, 20001, 20005)
    netdb.add_link(town, 20004, 20002)
    n = netdb.split_link(town, 20001, 20005)
    netdb.split_link(town, 20004, 20002, number=n)
    assert sorted(a for a, b in links(town, 2030) if b == n) == [20001, 20004]
    with pytest.raises(NetdbError, match="has a link to its node 20001"):
        netdb.split_link(town, 20001, 20002, number=n)


def test_a_retired_link_comes_back_with_its_values(town):
    start(town, "close", 2030)
    netdb.retire_link(town, 20002, 20005, both=True)
    start(town, "reopen", 2040)
    netdb.restore_link(town, 20002, 20005)

    assert [links(town, year, columns="street").get((20002, 20005)) for year in (2029, 2030, 2040)] == [
        "Mill St",
        None,
        "Mill St",
    ]
    assert (20005, 20002) not in links(town, 2040)
    with pytest.raises(NetdbError, match="20002-20005 is not retired in 2040"):
        netdb.restore_link(town, 20002, 20005)


def test_only_its_builder_deletes_a_link_for_good(town):
    start(town, "build", 2030)
    netdb.add_link(town, 20001, 20005)
    start(town, "widen", 2035)
    netdb.set_link(town, 20001, 20005, {"amlane": 2})
    with pytest.raises(NetdbError, match='delete it in project "build"'):
        netdb.delete_link(town, 20001, 20005)
    town.checkout("build")
    with pytest.raises(NetdbError, match='also changed by "widen"'):
        netdb.delete_link(town, 20001, 20005)

    netdb.delete_link(town, 20001, 20005, with_dependents=True)
    assert (20001, 20005) not in links(town, 2035)
    assert netdb.show_project(town, "widen").changes == []


def test_deleting_a_ramp_lets_go_of_the_split(town):
    start(town, "split", 2040)
    n = netdb.split_link(town, 20001, 20002)
    start(town, "ramp", 2030)
    netdb.add_link(town, n, 20005)
    assert (20001, n) in links(town, 2030)
    netdb.delete_link(town, n, 20005)
    assert (20001, 20002) in links(town, 2030)


def test_a_realignment_measures_the_link_and_moves_its_split(town):
    start(town, "split", 2030)
    n = netdb.split_link(town, 20001, 20002)
    start(town, "bend", 2035)
    # Two sides of 3,300 feet, from a 3-4-5 triangle.
    netdb.reshape_link(town, 20001, 20002, f"LINESTRING({X} {Y}, {X + 2640} {Y + 1980}, {X + MILE} {Y})", both=True)

    distances = links(town, 2035, columns="distance")
    assert distances[20001, n] + distances[n, 20002] == distances[20002, n] + distances[n, 20001] == Decimal("1.25")
    assert [netdb.show_node(town, n, year)["y"] for year in (2030, 2035)] == [Y, Y + 1980]


def test_a_link_is_copied_from_a_centreline(town, tmp_path):
    def street(name, *points):
        return {"name": name}, points

    # The street overshoots both nodes, and its second segment is drawn backwards.
    bend = (X + 3960, Y - 1320)
    features = [
        street("Elm", (X - 300, Y + 100), bend),
        street("Elm", (X + MILE + 100, Y - MILE - 300), bend),
        street("Oak", bend, (X + 9000, Y)),
    ]
    file = tmp_path / "streets.geojson"
    file.write_text(geojson("LineString", features))
    start(town, "elm", 2030)

    netdb.add_link(town, 20001, 20005, shape=netdb.trace_centreline(town, 20001, 20005, file, where="name = 'Elm'"))
    assert links(town, 2030, columns="distance")[20001, 20005] == round(Decimal(2 * (0.75**2 + 0.25**2) ** 0.5), 2)
    with pytest.raises(NetdbError, match="No unbroken centreline runs by both"):
        netdb.trace_centreline(town, 20001, 20005, file, where="name = 'Oak'")


def test_the_other_direction_is_updated_or_built(town):
    start(town, "p", 2030)
    netdb.set_link(town, 20001, 20002, {"amlane": 3, "pmlane": 1})
    netdb.copy_to_reverse(town, 20001, 20002, mirror=True)
    netdb.add_link(town, 20001, 20005, {"ftype": 5})
    netdb.copy_to_reverse(town, 20001, 20005)

    now = links(town, 2030, columns="amlane, pmlane, ftype")
    assert (now[20002, 20001], now[20005, 20001]) == ((1, 3, 2), (1, 1, 5))


def test_a_moved_node_keeps_distances_until_they_are_recomputed(town, caplog):
    start(town, "p", 2030)
    netdb.move_node(town, 20005, X + MILE, Y - 2 * MILE)
    assert links(town, 2030, columns="distance, ST_Length(geom)")[20002, 20005] == (1, 2 * MILE)
    assert "keep their distances" in caplog.text

    assert netdb.recompute_links(town, nodes=[20005], columns=["distance"]) == 6
    assert links(town, 2030, columns="distance")[20002, 20005] == 2
    assert links(town, 2029, columns="distance, ST_Length(geom)")[20002, 20005] == (1, MILE)


def test_an_edit_that_a_later_project_overrides_says_so(town, caplog):
    start(town, "late", 2040)
    netdb.set_link(town, 20001, 20002, {"amlane": 4})
    start(town, "early", 2030)
    netdb.set_link(town, 20001, 20002, {"amlane": 3})
    assert caplog.messages == ['Project "late" sets another amlane, which holds from 2040.']


@pytest.mark.parametrize(
    ("edit", "arguments", "words"),
    [
        (netdb.set_link, (20001, 20005, {"amlane": 3}), "no link 20001-20005 in 2030"),
        (netdb.set_link, (20001, 20002, {"lanes": 3}), 'no attribute "lanes"'),
        (netdb.set_link, (20001, 20002, {"amlane": "two"}), 'amlane cannot be "two"'),
        (netdb.set_link, (20001, 20002, {"amlane": 2.5}), "Give a whole number"),
        (netdb.set_link, (20001, 20002, {"distance": -1}), "distance cannot be -1"),
        (netdb.set_link, (20001, 20002, {"toll": "NaN"}), 'toll cannot be "NaN"'),
        (netdb.set_link, (20001, 20002, {}), "nothing to set"),
        (netdb.add_link, (20001, 20002), "already there in 2030"),
        (netdb.add_link, (20001, 20001), "ends where it starts"),
        (netdb.add_link, (20001, 99), "no node 99 in 2030"),
        (netdb.split_link, (20001, 20002, 1), "cannot be split at 1"),
        (netdb.split_link, (20001, 20002, float("nan")), "cannot be split at NaN"),
        (netdb.reshape_link, (20001, 20002, "LINESTRING(0 0, 1 1, 2 0)"), "feet from its node"),
        (netdb.reshape_link, (20001, 20002, "POINT(0 0)"), "not one unbroken line"),
        (netdb.retire_link, (20001, 20002), 'break transit lines "7"'),
        (netdb.retire_link, (20005, 20004), 'break transit lines "8"'),
        (netdb.retire_node, (20005,), "still has links"),
        (netdb.move_node, (20005, float("inf"), 0), "cannot be at"),
    ],
)
def test_a_bad_edit_says_why_and_changes_nothing(town, edit, arguments, words):
    start(town, "p", 2030)
    before = everything(town, 2030), netdb.log(town)
    with pytest.raises(NetdbError, match=words) as refusal:
        edit(town, *arguments)
    assert refusal.value.fix
    assert (everything(town, 2030), netdb.log(town)) == before


def test_an_edit_needs_a_project_that_is_open_in_view(town):
    with pytest.raises(NetdbError, match="No project is checked out"):
        netdb.set_link(town, 20001, 20002, {"amlane": 3})
    netdb.add_project(town, "p", 2030)
    town.checkout("p", 2026)
    with pytest.raises(NetdbError, match="opens in 2030, so its edits would not show in 2026"):
        netdb.set_link(town, 20001, 20002, {"amlane": 3})


@pytest.mark.parametrize("split_first", [True, False])
def test_a_later_projects_split_lies_on_the_realigned_road_in_either_coding_order(town, split_first):
    def split():
        start(town, "split", 2040)
        netdb.split_link(town, 20001, 20002, number=21000)

    def bend():
        start(town, "bend", 2035)
        netdb.reshape_link(town, 20001, 20002, f"LINESTRING({X} {Y}, {X + 2640} {Y + 1980}, {X + MILE} {Y})", both=True)

    for code in (split, bend) if split_first else (bend, split):
        code()
    assert netdb.show_node(town, 21000, 2040)["y"] == Y + 1980


def test_slips_of_the_hand_are_caught(town, caplog):
    start(town, "p", 2030)
    with pytest.raises(NetdbError, match="Node 3 is 11806 feet from that place"):
        netdb.split_link(town, 20001, 20002, number=3)
    with pytest.raises(NetdbError, match="is not WKT"):
        netdb.add_link(town, 20001, 20005, shape="LINE(1 2)")
    netdb.add_node(town, -77.03, 38.9)
    assert "miles from any node" in caplog.text


def test_numpy_numbers_and_lone_names_are_taken_as_meant(town):
    start(town, "PQ", 2030)
    netdb.set_link(town, np.int64(20001), np.int32(20002), {"amlane": np.int64(3), "distance": np.float32(1.5)})
    netdb.add_scenario(town, "s", exclude="PQ")
    assert links(town, 2030, columns="amlane, distance")[20001, 20002] == (3, Decimal("1.5"))
    assert links(town, 2030, "S")[20001, 20002] == 2
    with pytest.raises(NetdbError, match='distance cannot be "nan"'):
        netdb.set_link(town, 20001, 20002, {"distance": float("nan")})


def test_an_edit_in_another_scenario_says_when_it_breaks_the_plan(town, caplog):
    start(town, "study", 2030, study=True)
    town.rows("DELETE FROM net.line WHERE name = '7'")
    netdb.add_project(town, "close", 2040)
    town.checkout("close", scenario="plan+study")
    netdb.retire_link(town, 20001, 20002)
    assert 'breaks transit lines "7" in the plan' in caplog.text


def test_check_finds_links_built_twice_and_missing_values(town):
    for project, year in (("late", 2040), ("early", 2030)):
        start(town, project, year)
        netdb.add_link(town, 20001, 20005)
    netdb.set_link(town, 20002, 20005, {"distance": None, "ftype": 99, "pmlane": None})
    found = {row["rule"]: (row["object"], row["message"]) for row in netdb.check(town, 2040)}
    assert found["built_twice"][0] == "link 20001-20005"
    assert found["link_value"][0] == "link 20002-20005"
    assert "no distance, ftype 99, which the profile lacks, no pmlane" in found["link_value"][1]
    assert "built_twice" not in {row["rule"] for row in netdb.check(town, 2039)}


def test_a_delete_finds_the_builder_and_asks_first(town, cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    cli("link delete 20002 20005", code=1)
    cli("link delete 20002 20005 --both --yes")
    assert not {(20002, 20005), (20005, 20002)} & set(links(town, 2025))
    assert "No year has a link 20002-20005" in cli("link delete 20002 20005 --yes", code=1).err
