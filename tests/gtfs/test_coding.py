import pyogrio
import pytest

import netdb
from tests import town
from tests.gtfs.feeds import MAIN_ST, SOUTH_ST, Feed, changes, every, lines


def test_a_route_becomes_a_line_in_each_period_with_whole_minutes(streets, tmp_path, cli):
    feed = Feed().route("38B", [(0.05, 0.01), (1.9, -0.01)], every(8), minutes=12.5)
    feed.route("38B", [(0.05, 0.01), (1.9, -0.01)], every(100, "10:00", "15:00"), minutes=9.4)
    feed.route("38B", SOUTH_ST[::-1], ["16:30", "05:00"], direction=1).store(streets, tmp_path)
    coded = cli("gtfs code bus --project feeds --format json").json

    assert lines(streets) == {"WM38B_0": (8, 13, [20001, -20002, 20003]), "WM38B_1": (60, 10, SOUTH_ST[::-1])}
    assert lines(streets, period="OP") == {"WM38B_0": (60, 9, [20001, -20002, 20003])}
    assert (coded["added"], coded["trips"]["coded"], coded["trips"]["outside_periods"]) == (2, 13, 0)
    (line,) = streets.rows("SELECT mode, keywords FROM net.lines(2025) WHERE period = 'PM'")
    assert line == {"mode": 1, "keywords": {"OPERATOR": "1", "OWNER": "WMATA;20006;20004;2025;feeds"}}
    for kind, file, has in (("trnbuild", "MODE1AM.TB", False), ("pt", "Mode1AM.lin", True)):
        netdb.export(streets, kind, tmp_path / kind, 2025, only=[file])
        assert ("OPERATOR" in (tmp_path / kind / file).read_text()) == has

    log = netdb.log(streets)
    assert netdb.code_gtfs(streets, "bus").unchanged == 2
    assert netdb.log(streets) == log
    netdb.undo(streets)
    assert (lines(streets), netdb.gtfs_crosswalk(streets, "bus")) == ({}, [])
    assert set(changes(netdb.code_gtfs(streets, "bus", mode=9))) == {"WM38B_0", "WM38B_1"}
    assert streets.value("SELECT array_agg(DISTINCT mode) FROM net.lines(2025)") == [9]


def test_the_shape_chooses_the_streets_even_if_it_is_drawn_backwards(streets, tmp_path):
    way = [20001, 20004, 20005, 20002, 20003]
    feed = Feed().route("A", [20001, 20003], shape=way).route("A", [20003, 20001], shape=way, direction=1)
    feed.route("L", [20002, 20006, 20002], shape=[20002, 20003, 20006, 20005, 20002])
    feed.route("S", MAIN_ST[:2], shape=MAIN_ST).route("T", MAIN_ST)
    feed.tables["trips"][-1]["shape_id"] = feed.tables["trips"][-2]["shape_id"]
    feed.code(streets, tmp_path)
    assert {name: line[2] for name, line in lines(streets).items()} == {
        "WMA_0": [20001, -20004, -20005, -20002, 20003],
        "WMA_1": [20003, -20002, -20005, -20004, 20001],
        "WML_0": [20002, -20003, 20006, -20005, 20002],
        "WMS_0": MAIN_ST[:2],  # a short turn on the whole route's shape
        "WMT_0": MAIN_ST,
    }


def test_buses_keep_to_links_that_are_open_in_their_direction_and_period(streets, tmp_path):
    netdb.retire_link(streets, 20003, 20002)
    netdb.set_link(streets, 20001, 20002, {"amlimit": 9})
    feed = Feed().route("A", [20001, 20002], ["07:00", "12:00"]).route("B", [20003, 20002])
    feed.code(streets, tmp_path, accept=["*"])
    assert lines(streets)["WMA_0"][2] == [20001, -20004, -20005, 20002]
    assert lines(streets, period="OP")["WMA_0"][2] == [20001, 20002]
    assert lines(streets)["WMB_0"][2] == [20003, -20006, -20005, 20002]


def test_minor_variants_merge_and_every_trip_is_counted(streets, tmp_path):
    long = [20004, *MAIN_ST, 20006]
    feed = Feed().route("A", long, every(10), minutes=20).route("A", long[1:], ["07:05"], minutes=13)  # nearly alike
    feed.route("A", long[:3], ["07:15"], minutes=5)  # one trip in eight
    feed.route("A", long[2:], every(30, "10:00", "15:00"), minutes=6)  # all of the midday service
    coded = feed.route("A", long, ["08:30"]).code(streets, tmp_path)
    # The line with the most trips takes the plain name.
    assert lines(streets) == {"WMA_0B": (8, 19, long)}  # 60 / 8 and (6 * 20 + 13) / 7
    assert lines(streets, period="OP") == {"WMA_0": (30, 6, long[2:])}
    assert {fate: trips for fate, trips in coded.trips.items() if trips} == {"coded": 18, "outside_periods": 1}


def test_an_express_that_has_left_by_seven_is_coded_from_its_busiest_hour(streets, tmp_path):
    early = ["04:50", "05:00", "05:20", "05:40", "06:10"]
    feed = Feed().route("X", MAIN_ST, [*early, "17:30"]).route("Local", SOUTH_ST, [*early, "08:10"])
    feed.route("Z Express", MAIN_ST, [*early, "08:10"]).code(streets, tmp_path)
    assert {name: line[0] for name, line in lines(streets).items()} == {"WMX_0": 20, "WMZEXPRES_0": 20}


def test_a_route_that_leaves_the_region_is_cut_with_its_time(streets, tmp_path):
    stops = [(-6, 0), *MAIN_ST, (5, 0)]
    feed = Feed().route("A", stops, minutes=[0, 12, 15, 19, 30], shape=stops)
    feed.route("B", stops, minutes=[0, 12, 15, 19, 30]).route("Far", [(20, 20), (25, 20)])
    feed.route("X", [(-8, 0), 20003], minutes=30, shape=[(-8, 0), 20003])
    coded = feed.code(streets, tmp_path)
    assert lines(streets) == {
        "WMA_0": (60, 7, MAIN_ST),
        "WMB_0": (60, 7, MAIN_ST),
        "WMX_0": (60, 6, [20001, -20002, 20003]),  # two of its ten miles
    }
    assert (changes(coded)[None], coded.trips["outside_region"]) == ("outside the region", 1)


def test_a_doubtful_line_is_held_and_its_gap_is_shown(streets, tmp_path, cli):
    # Its shape zigzags through the middle of the blocks, where the network has no street.
    shape = [20001, (0.4, -0.4), (0.6, -0.6), (0.4, -0.6), (0.6, -0.4), 20005, (1.4, -0.5), (1.6, -0.5), 20003]
    Feed().route("A", [20001, 20003], shape=shape).route("B", MAIN_ST).store(streets, tmp_path)
    told = cli("gtfs code bus --project feeds --review", tmp_path / "review.gpkg").out
    assert "1 added, 1 held" in told
    assert list(lines(streets)) == ["WMB_0"]
    (held,) = cli("gtfs review bus --held --format json").json
    assert (held["line"], held["score"] < 0.6, held["gaps"]) == ("WMA_0", True, 2)
    assert held["feed_miles"] == pytest.approx(0.566 + 0.283 + 0.2 + 0.283 + 0.721 + 0.64 + 0.2 + 0.64, abs=0.01)
    sizes = {name: pyogrio.read_info(tmp_path / "review.gpkg", layer=name)["features"] for name in ("lines", "gaps")}
    assert sizes == {"lines": 2, "gaps": 2}

    assert 'no line "WMQ"' in cli("gtfs code bus --project feeds --accept WMQ", code=1).err
    cli("gtfs code bus --project feeds --accept WMA_0")
    assert netdb.code_gtfs(streets, "bus").unchanged == 2


def test_names_fit_cube_and_stay_distinct(streets, tmp_path):
    feed = Feed('Peña\'s "Own"; Buses')
    for name in ("Crosstown Connector East", "Crosstown Connector West", "a", "A", "'; DROP TABLE x --", "東"):
        feed.route(name, MAIN_ST, key=f"route {name}")
    feed.code(streets, tmp_path)
    assert len({name.upper() for name in lines(streets)}) == 6
    assert max(map(len, lines(streets))) <= 12
    assert netdb.export(streets, "trnbuild", tmp_path / "out", 2025).faults == []


def test_a_line_goes_round_a_road_that_closes_later_or_is_held(streets, tmp_path):
    town.start(streets, "closures", 2030)
    netdb.retire_link(streets, 20001, 20002, both=True)
    netdb.retire_link(streets, 20005, 20006, both=True)
    netdb.retire_link(streets, 20003, 20006, both=True)
    streets.checkout("feeds")
    coded = Feed().route("A", MAIN_ST).route("B", SOUTH_ST).code(streets, tmp_path, accept=["*"])
    assert changes(coded) == {"WMA_0": "added", "WMB_0": "held"}
    assert lines(streets)["WMA_0"][2] == MAIN_ST
    assert lines(streets, 2030)["WMA_0"][2] == [20001, -20004, -20005, 20002, 20003]
