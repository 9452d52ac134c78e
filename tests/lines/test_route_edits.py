from decimal import Decimal

import pytest

import netdb
from netdb import NetdbError
from tests.town import MILE, X, Y, everything, route, start

LOOP = [20001, 20002, 20003, 20006, 20005, 20002, 20001]


def test_an_extension_a_diversion_and_a_corrected_base_route_compose(town, cli):
    cli("project add extension --year 2030")
    cli("line extend 7 20005 --project extension")
    start(town, "station", 2035)
    station = netdb.add_node(town, X + MILE + MILE // 2, Y + MILE // 2)
    for n in (20002, 20003):
        netdb.add_link(town, n, station, both=True)
    cli(f"line reroute 7 20002 {station} 20003 --project station")
    cli("line extend 7 20004 --at-start --project base")
    cli("line stop 7 20001 --drop --project base")
    cli("scenario add short --exclude extension")

    # Both ways from 20003 to 20005 are two miles.
    tail = route(town, "7", 2030)[4:]
    assert tail in ([-20002, 20005], [-20006, 20005])
    assert route(town, "7", 2025) == [20004, -20001, 20002, 20003]
    for period in ("AM", "OP"):
        assert route(town, "7", 2035, period=period) == [20004, -20001, 20002, station, 20003, *tail]
    assert route(town, "7", 2035, "short") == [20004, -20001, 20002, station, 20003]

    shown = cli("line show 7 --year 2035 --period AM --format json").json
    assert [row["project"] for row in shown["projects"]] == ["base"] * 3 + ["extension", "station"]
    assert [row["miles"] for row in shown["nodes"]] == [0, 1, 2, 2.71, 3.42, 4.42, 5.42]
    assert "Route in AM, OP:" in cli("line show 7 --year 2035").out


def test_a_section_keeps_the_anchors_that_the_coder_named(town):
    start(town, "south", 2035)
    (am, _) = netdb.reroute_line(town, "7", 20001, 20003, [-20002, 20005, -20006], scale_runtime=True)
    assert (am["miles_added"], am["runtime"], am["stops_lost"]) == (2, 16, [20002])

    town.checkout("base")
    netdb.reroute_line(town, "7", 20001, 20003, avoid=[(20001, 20002), (20005, 20002)])
    assert route(town, "7", 2025) == [20001, -20004, -20005, -20006, 20003]
    assert route(town, "7", 2035) == [20001, -20002, 20005, -20006, 20003]


def test_a_two_way_line_can_be_named_either_way_round_and_a_one_way_line_cannot(town):
    start(town, "north", 2030)
    netdb.reroute_line(town, "8", 20006, 20004, [20003, -20001], all_stops=True)
    assert route(town, "8", 2030) == [20004, -20001, 20002, 20003, 20006]
    with pytest.raises(NetdbError, match="does not run from node 20003 to node 20001"):
        netdb.reroute_line(town, "7", 20003, 20001)


def test_a_request_that_could_mean_either_visit_is_refused_and_a_loop_can_be_cut_or_added(town, cli):
    start(town, "loop", 2030)
    netdb.add_line(town, "L", LOOP, {"mode": 1, "headway": 20}, periods="AM")
    for command in ("stop L 20002 --drop", "shorten L --last 20002", "reroute L 20001@1 20002"):
        error = cli(f"line {command} --project loop", code=1).err
        assert "20002@1 (after 20001, before 20003) or 20002@2 (after 20005, before 20001)" in error

    cli("line stop L 20002@1 --drop --project loop")
    assert route(town, "L", 2030) == [20001, -20002, *LOOP[2:]]
    cli("line reroute L 20002 20002 --project loop")
    assert route(town, "L", 2030) == [20001, 20002, 20001]
    cli("line reroute L 20002 20005 20002 --project loop")
    assert route(town, "L", 2030) == [20001, 20002, 20005, 20002, 20001]


def test_patterns_that_differ_by_period_are_each_edited_where_they_fit(town, cli):
    cli("project add p --year 2030")
    cli("line shorten 7 --last 20002 --period MD --project p")
    assert '"7" (OP) does not pass node 20003' in cli("line stop 7 20003 ACCESS=2 --project p").err
    cli("line stop 7 20003 --period AM,OP --project p", code=1)
    assert "run time in AM" in cli("line extend 7 20003 20006 --project p").err
    cli("line set 7 --node 20002 NNTIME=2.5 --period OP --project p")

    keywords = town.rows("SELECT nodes, node_keywords FROM net.lines(2030) WHERE name = '7' ORDER BY period")
    assert [tuple(row.values()) for row in keywords] == [
        ([20001, 20002, 20003, 20006], {"3": {"ACCESS": "2"}}),
        ([20001, 20002, 20003, 20006], {"2": {"NNTIME": "2.5"}}),
    ]
    assert "NNTIME at 20002" in cli("line shorten 7 --first 20003 --project p").err
    cli("line set 7 --node 20003 access= --project p")
    assert town.value("SELECT count(keywords) FROM net.line_nodes(2030)") == 0


def test_a_new_end_becomes_a_stop_and_a_later_edit_that_loses_its_anchor_is_named(town, caplog):
    start(town, "later", 2035)
    netdb.extend_line(town, "8", [20003])
    start(town, "cut", 2030)
    netdb.shorten_line(town, "8", last=20005)
    assert route(town, "8", 2035) == [20004, 20005]
    assert 'From 2035, a route edit of line "8" by project "later" waits' in caplog.text
    assert netdb.show_line(town, "8", 2035).projects[-1]["waiting"]


def test_a_split_that_a_new_section_only_passes_is_not_tied_to_it(town):
    start(town, "junction", 2028)
    junction = netdb.split_link(town, 20003, 20006)
    start(town, "extension", 2030)
    netdb.extend_line(town, "7", [20006])
    netdb.add_scenario(town, "without", exclude=["junction"])
    assert route(town, "7", 2030) == [20001, 20002, 20003, -junction, 20006]
    assert route(town, "7", 2030, "without") == [20001, 20002, 20003, 20006]


def test_edits_and_copies_leave_a_detour_a_detour_unless_they_stop_on_it(town, cli):
    cli("project add closure --year 2030")
    cli("link retire 20001 20002 --reroute --project closure")
    cli("project add reopening --year 2040")
    cli("link restore 20001 20002 --project reopening")
    start(town, "p", 2035)
    netdb.extend_line(town, "7", [20006])
    netdb.set_stops(town, "7", [20002], stop=False)
    netdb.copy_line(town, "7", "7B")
    netdb.copy_line(town, "7", "7C")
    netdb.set_stops(town, "7B", [20005, 20004])
    netdb.shorten_line(town, "7C", first=20005)

    assert route(town, "7", 2035) == [20001, -20004, -20005, -20002, 20003, 20006]
    assert route(town, "7", 2040) == [20001, -20002, 20003, 20006]
    assert route(town, "7B", 2040) == [20001, 20004, 20005, -20002, 20003, 20006]
    assert route(town, "7C", 2040) == [20005, -20002, 20003, 20006]
    assert ("closure", "detour") in [(c["project"], c["action"]) for c in netdb.show_line(town, "7", 2035).projects]


def test_a_return_line_goes_round_a_one_way_street_and_turns_its_keywords(town, caplog):
    start(town, "p", 2030)
    netdb.retire_link(town, 20003, 20002)
    netdb.set_stops(town, "7", [20001], keywords={"ACCESS_C": 1, "TF": 2})
    netdb.set_stops(town, "7", [20002], keywords={"NNTIME": 3})
    netdb.set_stops(town, "7", [20003], keywords={"NNTIME": 5, "ACCESS": 2})
    (am, _) = netdb.reverse_line(town, "7", "7W")

    assert route(town, "7W", 2030) == [20003, -20006, -20005, 20002, 20001]
    assert [row["keywords"] for row in netdb.show_line(town, "7W", 2030, periods="AM").nodes] == [
        {"ACCESS": "1"},
        {},
        {},
        {"ACCESS": "2", "NNTIME": "5"},
        {"ACCESS": "2", "NNTIME": "3"},
    ]
    assert (am["name"], am["miles_added"]) == ("7W", Decimal(2))
    assert "left off: TF" in caplog.text


def test_a_line_is_turned_in_place_unless_a_later_edit_counts_on_its_direction(town):
    start(town, "later", 2035)
    netdb.extend_line(town, "8", [20003])
    start(town, "p", 2030)
    netdb.reverse_line(town, "7", periods="OP")
    assert (route(town, "7", 2030), route(town, "7", 2030, period="OP")) == (
        [20001, 20002, 20003],
        [20003, 20002, 20001],
    )
    with pytest.raises(NetdbError, match='"later" changes the route of line "8" in 2035'):
        netdb.reverse_line(town, "8")


def test_a_bad_request_says_what_is_wrong_and_changes_nothing(town, cli):
    start(town, "p", 2030)
    island = netdb.add_node(town, X, Y + MILE)
    before = everything(town, 2030), netdb.log(town)
    for command, words in {
        "extend 9 20006": 'no line "9" in 2030',
        "extend '*' 20006": "is a pattern",
        "extend 7 29999": "no node 29999",
        "extend 7 2": "Node 2 is a centroid",
        "extend 7 0": "none can be 0",
        "extend 7 20003": "already ends at node 20003",
        f"extend 7 {island}": f"no path from node 20003 to node {island}",
        "extend 7 20006 --period PM": "does not run in period PM",
        "extend 7 20006 --period XX": 'no period "XX"',
        "reroute 7 20001 20005": "does not pass node 20005",
        "reroute 7 20001 main": "not a place on a line",
        "shorten 7": "needs a new first or last node",
        "shorten 7 --first 20003": "Nothing of line",
        "stop 8 20004 --drop": "fewer than two stops",
        "stop 7 20002@2": "does not pass node 20002@2",
        "stop 7 20002 N=5": 'cannot have the keyword "N"',
    }.items():
        assert words in cli(f"line {command} --project p", code=1).err
    assert (everything(town, 2030), netdb.log(town)) == before
