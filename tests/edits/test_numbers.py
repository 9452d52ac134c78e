import pytest

import netdb
from netdb import NetdbError
from tests import real_networks
from tests.shared_data import needs_data
from tests.town import X, Y, start


def test_numbers_come_from_the_range_of_the_type(town):
    start(town, "p", 2030)
    assert [netdb.add_node(town, X, Y + 9, type=kind) for kind in (None, None, "centroid", "metro-station")] == [
        20000,
        20007,
        4,
        8001,
    ]
    with pytest.raises(NetdbError, match='no node type "station"'):
        netdb.add_node(town, X, Y, type="station")
    with pytest.raises(NetdbError, match='30 is not a number for a node of type "highway"'):
        netdb.add_node(town, X, Y, type="highway", number=30)


def test_a_number_is_not_drawn_twice_across_years_or_after_an_undo(town):
    start(town, "late", 2040)
    first = netdb.add_node(town, X, Y + 9)
    start(town, "early", 2030)
    with pytest.raises(NetdbError, match="taken, in another year or scenario"):
        netdb.add_node(town, X, Y, number=first)
    second = netdb.add_node(town, X, Y + 9)
    netdb.undo(town)
    assert netdb.add_node(town, X, Y + 9) not in (first, second)


def test_a_gap_is_used_when_the_top_number_is_taken_and_a_full_range_is_named(town, tmp_path):
    profile = tmp_path / "small.toml"
    profile.write_text('extends = "cog"\nnode_ranges = [{ type = "highway", first = 59997, last = 59999 }]\n')
    netdb.set_profile(town, profile)
    start(town, "p", 2030)
    netdb.add_node(town, X, Y, number=59999)
    assert [netdb.add_node(town, X, Y) for _ in range(2)] == [59997, 59998]
    with pytest.raises(NetdbError, match="No highway node number is free in 59997-59999"):
        netdb.add_node(town, X, Y)


def test_a_reserved_block_is_drawn_only_by_name(town):
    netdb.reserve_nodes(town, "consultant", 20007, 20106)
    start(town, "p", 2030)
    assert [netdb.add_node(town, X, Y) for _ in range(2)] == [20000, 20107]
    assert netdb.add_node(town, X, Y, type="consultant") == 20007
    with pytest.raises(NetdbError, match='reserved for "consultant"'):
        netdb.add_node(town, X, Y, number=20050)
    with pytest.raises(NetdbError, match="numbers in use: 20000"):
        netdb.reserve_nodes(town, "county", 19990, 20000)
    netdb.free_nodes(town, "consultant")
    assert netdb.add_node(town, X, Y) == 20008


@needs_data
def test_the_district_has_fifteen_numbers_left_and_then_overflows(new_db, caplog):
    db = real_networks.washington(new_db)
    start(db, "p", 2030)
    (link,) = db.rows("SELECT a, b FROM net.link WHERE jur = 0 AND ftype = 2 ORDER BY a, b LIMIT 1")
    drawn = [netdb.split_link(db, link["a"], link["b"], step / 20) for step in range(1, 17)]
    assert all(20000 <= n <= 21999 for n in drawn[:15])
    assert drawn[15] == 55000
    assert "20000-21999 of jurisdiction 0 is full" in caplog.text
