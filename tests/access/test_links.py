"""Expected values come from the drawing in valley.py."""

import pytest
from pytest import approx

import netdb
from tests import town
from tests.access.valley import dbf, links, pairs, set_rules

CONNECTOR, MILE = 60 * 0.5 / 23, 60 / 52


def why(db, zone, year=2025):
    return {row["station"]: row["why"] for row in netdb.explain_access(db, zone, year)}


def test_zones_walk_and_drive_to_the_stations_that_pass_the_tests(valley):
    found = links(valley)

    assert pairs(found.walks) == approx({(z, 20000 + x): 10 for z, x in {8: 0, 1: 2, 2: 4, 3: 6, 4: 7}.items()})
    assert pairs(found.sidewalks)[20004, 20002] == approx(40)
    # Zone 1 would drive 2.69 miles in place of 2 by way of Midway, and zone 4 is across the river.
    assert pairs(found.park_and_ride) == approx({(2, 11003): CONNECTOR, (3, 11003): CONNECTOR + 2 * MILE})
    assert pairs(found.kiss_and_ride, "miles") == approx({(2, 8002): 2.5, (2, 8003): 0.5, (3, 8003): 2.5})
    assert why(valley, 1) == dict.fromkeys((8001, 8002, 8003), "a detour of more than 1.3")
    assert why(valley, 2)[8002] == "passes the tests, and there is no lot"
    assert why(valley, 4)[8003] == "across the river: group 2 does not reach group 1"

    # 1,200 spaces take 3.5 minutes in the peak. Half of 475 cents is 237, and the shadow price is 150.
    assert (pairs(found.lots), *found.lot_penalties) == ({(11003, 8003): 3.5}, approx(1.5 + 0.06 * 237))
    quiet = links(valley, period="MD")
    assert (pairs(quiet.lots), *quiet.lot_penalties) == ({(11003, 8003): 2}, approx(0.06 * 50))


def test_drives_take_a_runs_times_and_keep_to_turn_bans(valley, tmp_path, caplog):
    (tmp_path / "trips.csv").write_text("origin,destination,sov\n3,8,6000\n")
    run = netdb.assign(valley, tmp_path / "trips.csv", 2025, period="AM").run
    minutes = "SELECT sum(minutes) FROM net.run_link WHERE (a, b) IN ((3, 20006), (20006, 20004))"
    assert pairs(links(valley, run=run).park_and_ride)[3, 11003] == approx(valley.value(minutes))
    assert valley.value(minutes) > CONNECTOR + 4 * MILE
    written = netdb.export(valley, "trnbuild", tmp_path / "out", access=True, runs=[run])
    assert written.options == {"access": "yes", "run_am": str(run)}
    assert "Drives in OP take free-flow times" in caplog.text

    town.start(valley, "no-right-turn", 2030)
    netdb.ban_turn(valley, 3, 20006, 20004)
    # The way round is a U-turn at 20007.
    assert pairs(links(valley, 2030).park_and_ride, "miles")[3, 11003] == approx(4.5)


def test_an_unserved_station_and_a_lot_that_no_road_reaches_are_named(valley, caplog):
    town.start(valley, "closures", 2030)
    valley.rows("UPDATE net.line SET nodes = '{8001,-8002,8003}' WHERE name = 'RED'")
    valley.rows("DELETE FROM net.link WHERE 20004 IN (a, b)")

    assert len(links(valley, 2030).park_and_ride.a) == 0
    assert "In AM, no line stops at these stations: 8002 (Midway)." in caplog.text
    assert "no road reaches these lots and stations, so no one drives to them: 8003 (Terminus)." in caplog.text
    assert "no road to a station in range, and so no link: 2 to 8002." in caplog.text
    assert "so no one walks to them: 8001 (Centre), 8002 (Midway), 8003 (Terminus)." in caplog.text
    assert why(valley, 3, 2030)[8003] == "passes the tests, but no road leads there"

    # Each fault is said once for both periods, and the paradox says which network has it.
    for run, start in (
        (lambda: netdb.transit_access(valley, 2030), ""),
        (lambda: netdb.transit_paradox(valley, 2025, 2030, submodes="metro"), "2030:plan: "),
    ):
        caplog.clear()
        run()
        said = [note.partition(" these")[0] for note in caplog.messages if "no line stops" in note or "no road" in note]
        assert said == [f"{start}In AM and OP,{words}" for words in (" no line stops at", " no road reaches", "")]


def test_a_line_with_allstops_serves_its_negative_nodes(valley, tmp_path):
    (tmp_path / "far.lin").write_text('LINE NAME="FAR", MODE=1, HEADWAY[1]=30, ALLSTOPS=T, N=20006 -20007 -20012\n')
    netdb.import_lines(valley, [tmp_path / "far.lin"], 2030, period="AM")
    assert (5, 20012) in pairs(links(valley, 2030).walks)


def test_a_station_on_a_bus_loop_is_timed_to_its_zone(valley, caplog):
    town.start(valley, "bus-loop", 2030)
    loop = valley.value("SELECT net.add_node(%s, %s)", [town.X + 4 * town.MILE, town.Y - 1000])
    netdb.add_link(valley, 20004, loop, {"amlimit": 9})
    netdb.set_station(valley, 8003, {"stan1": loop})

    # Within its own zone, a drive is half a mile at 25 mph.
    assert pairs(links(valley, 2030).park_and_ride) == approx({(2, 11003): 1.2, (3, 11003): 2 * CONNECTOR + 2 * MILE})
    assert "timed to their STAZ: 8003 (Terminus)." in caplog.text

    # A new station's centroid goes past the loop to the road, unless STAN1 is open all day.
    netdb.add_link(valley, loop, 20004, {"amlimit": 0, "oplimit": 0})
    for street, joined in ((loop, 20004), (20006, 20006)):
        n = valley.value(
            "SELECT net.add_station('metro', %s, %s, jsonb_build_object('sname', %s::text, 'stan1', %s::integer))",
            [town.X + 4 * town.MILE, town.Y - 1100, f"At {street}", street],
        )
        assert valley.value("SELECT b FROM net.link JOIN net.station s ON a = stac WHERE s.n = %s", [n]) == joined
    assert caplog.text.count(f"Node {loop} is closed to cars") == 1


def test_an_imported_folders_tables_overrule_the_profile(valley, tmp_path, caplog):
    town.start(valley, "slugs", 2025)
    netdb.set_station(valley, 8002, {"nct": 8})
    valley.checkout()
    set_rules(valley, drive={"slug_zones": [3, 5]}, walk={"add": [[8003, 2]]})
    found = links(valley)
    assert (3, 8002) in pairs(found.kiss_and_ride)  # four miles off
    assert (5, 8002) not in pairs(found.kiss_and_ride)  # the river still counts
    assert pairs(found.walks)[2, 8003] == approx(12)
    assert "so no one walks to them: 8001 (Centre), 8002 (Midway)." in caplog.text

    netdb.export(valley, "trnbuild", tmp_path, 2025)
    tables = {
        "XTRAWALK.DBF": dbf(AD=["+", "-", "+"], AD_A=[20000, 20002, 1], AD_B=[20004, 1, 77777]),
        "StaAcc.dbf": dbf(MODE=["M", "M"], ACCCODE=[1, 2], ACCDIST=[900, 100]),
        "Jur.dbf": dbf(JUR_CODE=[0, 1, 5, 8], ACCGRP=[1, 1, 3, 0]),
        "Pen.dbf": dbf(SEQN=[1], PENTNODE=[5]),
    }
    for name, content in tables.items():
        (tmp_path / name).write_bytes(content)
    netdb.import_cube(valley, tmp_path, 2030)
    found = links(valley, 2030)
    assert set(pairs(found.park_and_ride)) == {(zone, 11003) for zone in (2, 3, 4, 5)}
    assert {zone for zone, stop in pairs(found.kiss_and_ride) if stop == 8002} == {2, 5}
    assert pairs(found.sidewalks)[20000, 20004] == pairs(found.sidewalks)[20004, 20000] == approx(80)
    assert (1, 20002) not in pairs(found.walks)
    assert "lack a node or join two zones: 1-77777." in caplog.text

    (tmp_path / "XTRAWALK.DBF").write_bytes(dbf(AD=["+", "x"], AD_A=[1, 1], AD_B=[20000, 20004]))
    netdb.import_cube(valley, tmp_path, 2030)
    with pytest.raises(netdb.NetdbError, match=r'XTRAWALK\.DBF record 2: AD is "x", not [+] or -'):
        links(valley, 2030)
