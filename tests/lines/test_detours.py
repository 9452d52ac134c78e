from decimal import Decimal

import pytest

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.town import MILE, X, Y, everything, links, route, start

ROUND_THE_BLOCK = [20001, -20004, -20005, 20002, 20003]


def add_line(db, name, nodes, oneway=True, period="AM"):
    db.rows(
        "INSERT INTO net.line (name, period, mode, headway, oneway, nodes) VALUES (%s, %s, 1, 15, %s, %s)",
        [name, period, oneway, nodes],
    )


def reroute(db, name, nodes):
    db.rows("UPDATE net.line SET nodes = %s WHERE name = %s", [nodes, name])


def test_a_closure_sends_the_bus_round_the_block_until_the_road_reopens(town, cli):
    before = everything(town, 2029)
    netdb.add_project(town, "close", 2030)
    (moved,) = cli("link retire 20001 20002 --reroute --project close --format json").json["lines"]

    assert (moved["line"], moved["periods"], moved["year"]) == ("7", ["AM", "OP"], 2030)
    assert (moved["stops_lost"], moved["miles_added"]) == ([], 2)
    assert route(town, "7", 2030) == route(town, "7", 2030, period="OP") == ROUND_THE_BLOCK
    assert everything(town, 2029) == before
    assert [(row["kind"], row["project"]) for row in netdb.diff(town, 2029, 2030)] == [
        ("link", "close"),
        ("line", "close"),
    ]

    start(town, "reopen", 2040)
    netdb.restore_link(town, 20001, 20002)
    assert route(town, "7", 2040) == [20001, 20002, 20003]


def test_a_closed_corridor_loses_its_stops(town):
    start(town, "close", 2030)
    (moved,) = netdb.retire_corridor(town, [20001, 20002, 20003], reroute=True, via=[20006])
    assert route(town, "7", 2030) == [20001, -20004, -20005, -20006, 20003]
    assert (moved["stops_lost"], moved["miles_added"]) == ([20002], 2)


def test_a_two_way_line_takes_a_detour_either_way_round_and_makes_no_needless_turn(town):
    start(town, "close", 2030)
    netdb.retire_link(town, 20006, 20005, reroute=True)
    assert route(town, "8", 2030) == [20004, -20005, -20002, -20003, 20006]

    add_line(town, "9", [20002, -20005, 20006], oneway=False)
    assert route(town, "9", 2030) == [20002, -20003, 20006]


def test_a_two_way_line_keeps_off_a_one_way_street(town):
    start(town, "close", 2030)
    netdb.add_link(town, 20004, 20002)
    add_line(town, "9", [20004, 20005])
    netdb.retire_link(town, 20004, 20005, both=True, reroute=True)
    assert route(town, "9", 2030) == [20004, -20002, 20005]
    assert route(town, "8", 2030) == [20004, -20001, -20002, -20005, 20006]


def test_every_pass_of_a_loop_goes_round(town):
    start(town, "close", 2030)
    add_line(town, "loop", [20002, 20003, 20002, 20003])
    netdb.retire_link(town, 20002, 20003, reroute=True)
    assert route(town, "loop", 2030) == [20002, -20005, -20006, 20003] * 2


def test_buses_keep_off_connectors_and_closed_lanes_and_may_use_bus_links(town):
    start(town, "p", 2030)
    netdb.add_link(town, 1, 20002, {"distance": 0.1})
    lane, busway = (netdb.add_node(town, X + 2000, Y + feet) for feet in (100, 900))
    for a, b in ((20001, lane), (lane, 20002)):
        netdb.add_link(town, a, b, {"amlimit": 0, "pmlimit": 9, "oplimit": 9})
    for a, b in ((20001, busway), (busway, 20002)):
        netdb.add_link(town, a, b, {"amlimit": 9, "pmlimit": 9, "oplimit": 9})
    netdb.retire_link(town, 20001, 20002, reroute=True)
    assert route(town, "7", 2030, period="OP") == [20001, -busway, 20002, 20003]


def test_a_reversible_lane_serves_only_the_period_in_which_it_is_open(town):
    start(town, "p", 2030)
    netdb.set_link(town, 20001, 20004, {"pmlimit": 9, "oplimit": 9})
    with pytest.raises(
        NetdbError, match='No path that buses may use takes transit lines "7" round 20001-20002 in 2030'
    ):
        netdb.retire_link(town, 20001, 20002, reroute=True)
    town.rows("DELETE FROM net.line WHERE period = 'OP'")
    netdb.retire_link(town, 20001, 20002, reroute=True)
    assert route(town, "7", 2030) == ROUND_THE_BLOCK


def test_a_line_leaves_its_route_early_when_the_closure_makes_a_dead_end(town):
    start(town, "p", 2030)
    netdb.retire_link(town, 20002, 20005)
    netdb.retire_link(town, 20002, 20001)
    (moved,) = netdb.retire_link(town, 20002, 20003, reroute=True)
    assert route(town, "7", 2030) == [20001, -20004, -20005, -20006, 20003]
    assert moved["stops_lost"] == [20002]


@pytest.mark.parametrize("closure_first", [True, False])
def test_a_closure_and_an_extension_combine_in_either_coding_order(town, closure_first):
    def close():
        start(town, "close", 2030)
        netdb.retire_link(town, 20001, 20002, reroute=True)

    def extend():
        start(town, "extend", 2035)
        town.rows("UPDATE net.line SET nodes = nodes || 20006 WHERE name = '7'")

    for code in (close, extend) if closure_first else (extend, close):
        code()
    netdb.add_scenario(town, "open", exclude=["close"])
    assert route(town, "7", 2035) == [*ROUND_THE_BLOCK, 20006]
    assert route(town, "7", 2035, "open") == [20001, 20002, 20003, 20006]


def test_a_stop_on_a_detour_makes_that_route_the_lines_own(town):
    start(town, "close", 2030)
    netdb.retire_link(town, 20001, 20002, reroute=True)
    start(town, "stop", 2035)
    reroute(town, "7", [20001, 20004, -20005, 20002, 20003])
    start(town, "reopen", 2040)
    netdb.restore_link(town, 20001, 20002)
    assert route(town, "7", 2040) == [20001, 20004, -20005, 20002, 20003]


def test_a_detour_is_carried_by_splits_and_guards_its_own_links(town):
    start(town, "close", 2030)
    netdb.retire_link(town, 20001, 20002, reroute=True)
    start(town, "split", 2028)
    on_run, on_detour = netdb.split_link(town, 20001, 20002), netdb.split_link(town, 20001, 20004)
    assert route(town, "7", 2028) == [20001, -on_run, 20002, 20003]
    assert route(town, "7", 2030) == [20001, -on_detour, *ROUND_THE_BLOCK[1:]]
    with pytest.raises(NetdbError, match='lines "7": there would be no link 20005-20002 in 2030'):
        netdb.retire_link(town, 20005, 20002)


@pytest.mark.parametrize("years", [(2030, 2040), (2040, 2030)])
def test_detours_nest_whichever_closure_opens_first(town, years):
    start(town, "main", years[0])
    netdb.retire_link(town, 20001, 20002, reroute=True)
    start(town, "mill", years[1])
    netdb.retire_link(town, 20005, 20002, reroute=True)
    assert route(town, "7", 2040) == [20001, -20004, -20005, -20006, -20003, 20002, 20003]


def test_a_road_is_replaced_and_its_lines_follow_in_one_transaction(town):
    start(town, "p", 2030)
    with town.edit():
        town.rows("DELETE FROM net.link WHERE a = 20002 AND b = 20003")
        n = netdb.add_node(town, X + MILE + 2640, Y + 1980)
        town.rows("INSERT INTO net.link (a, b) VALUES (20002, %s), (%s, 20003)", [n, n])
        (moved,) = netdb.reroute_lines(town)
    assert route(town, "7", 2030) == [20001, 20002, -n, 20003]
    assert moved["miles_added"] == Decimal("0.26")  # two sides of 0.625 mile, each coded as 0.63


def test_a_bad_via_is_refused(town):
    start(town, "p", 2030)
    for via, words in (([1], "No path that buses may use"), ([99], "no node 99")):
        with pytest.raises(NetdbError, match=words):
            netdb.retire_link(town, 20001, 20002, via=via)
    assert (20001, 20002) in links(town, 2030)


def test_a_fault_that_came_with_an_import_blocks_no_closure(town, tmp_path):
    (tmp_path / "MODE2AM.TB").write_text('LINE NAME="9", MODE=2, FREQ[1]=9, N=20001, 20002, 20006\n')
    netdb.import_lines(town, [tmp_path / "MODE2AM.TB"], 2025)
    start(town, "p", 2030)
    netdb.retire_link(town, 20001, 20002, reroute=True)
    assert route(town, "9", 2030) == [20001, -20004, -20005, 20002, 20006]


def test_a_detour_is_undone_and_a_release_keeps_it(town):
    before = everything(town, 2030)
    start(town, "p", 2030)
    netdb.retire_link(town, 20001, 20002, reroute=True)
    netdb.add_release(town, "r")
    netdb.undo(town)
    assert everything(town, 2030) == before
    assert route(town, "7", 2030, "plan@r") == ROUND_THE_BLOCK


def test_a_detour_applies_to_a_later_import_of_the_line(town, tmp_path):
    start(town, "p", 2030)
    netdb.retire_link(town, 20001, 20002, reroute=True)
    (tmp_path / "MODE1AM.TB").write_text(drawn.LINES["MODE1AM.TB"].replace("20002, 20003", "20002, 20005"))
    netdb.import_lines(town, [tmp_path / "MODE1AM.TB"], 2040)
    assert route(town, "7", 2040) == [20001, -20004, -20005, 20002, 20005]


@pytest.fixture
def new_road(town):
    """A 2030 road, a 2032 bus on it, a 2034 closure whose detour uses it, and a widening that needs nothing."""
    start(town, "road", 2030)
    netdb.add_link(town, 20001, 20005, both=True)
    start(town, "bus", 2032)
    add_line(town, "9", [20001, 20005])
    start(town, "close", 2034)
    netdb.retire_link(town, 20001, 20002, reroute=True)
    start(town, "widen", 2031)
    netdb.set_link(town, 20002, 20003, {"amlane": 3})
    return town


def years(db):
    return {row["id"]: row["year"] for row in netdb.list_projects(db) if row["status"] == "plan"}


def test_a_slip_takes_the_lines_projects_with_it_only_when_asked(new_road, cli):
    assert 'lines "7", "9"' in cli("project set road --year 2040", code=1).err
    assert "Also moved to 2033: bus." in cli("project set road --year 2033 --with-dependents").err
    cli("project set road --year 2040 --with-dependents")
    assert years(new_road) == {"widen": 2031, "bus": 2040, "close": 2040, "road": 2040}


@pytest.mark.parametrize("command", ["project drop road --yes", "project set road --study"])
def test_leaving_the_plan_takes_them_too(new_road, cli, command):
    before = years(new_road)
    cli(command, code=1)
    cli(command, "--with-dependents")
    assert years(new_road) == {"widen": 2031}
    netdb.undo(new_road)
    assert years(new_road) == before


def test_a_closure_slips_with_the_project_that_took_the_bus_off_it(town):
    start(town, "move", 2030)
    reroute(town, "7", ROUND_THE_BLOCK)
    start(town, "close", 2032)
    netdb.retire_link(town, 20001, 20002)
    netdb.set_project(town, "move", year=2040, with_dependents=True)
    assert years(town) == {"move": 2040, "close": 2040}


def test_a_two_way_line_imported_on_a_one_way_street_still_takes_its_detour(town, tmp_path):
    town.checkout("base")
    depot, north = (netdb.add_node(town, X + east, Y + 900) for east in (0, 2640))
    for a, b in ((depot, 20002), (depot, north), (north, 20002)):
        netdb.add_link(town, a, b)
    (tmp_path / "MODE2AM.TB").write_text(f'LINE NAME="9", MODE=2, ONEWAY=N, FREQ[1]=9, N={depot}, 20002\n')
    netdb.import_lines(town, [tmp_path / "MODE2AM.TB"], 2025)
    start(town, "p", 2030)
    netdb.retire_link(town, depot, 20002, reroute=True)
    assert route(town, "9", 2030) == [depot, -north, 20002]
