"""Turns, tolls, curves, preloads, two steps, whole days and warm starts. Expected values are worked out by hand."""

import os
import signal
from itertools import pairwise
from pathlib import Path

import pytest
from pytest import approx

import netdb
from netdb import NetdbError
from netdb.server.home import netdb_home
from tests.assignment.cases import AM_SHARE, edit, links, trips, write

MAIN = 2 * 960 / AM_SHARE  # Main St's capacity


def volumes(db, run):
    return {ends: row["volume"] for ends, row in links(db, run).items()}


def saved(db, run):
    return netdb_home() / "bushes" / db.value("SELECT options #>> '{bushes,name}' FROM net.run WHERE run = %s", [run])


def test_a_turn_is_taken_until_its_penalty_outweighs_the_way_round(town):
    # From zone 1 to 3, East St takes 2 x 60/52 + 60/35 minutes, and Mill St 60/46 - 60/52 = 0.1505 more.
    demand = trips("1,3,0.001")
    for minutes, by_east in ((0.14, 0.001), (0.16, 0), (None, 0)):
        with town.edit():
            town.checkout("base")
            turn = town, 20002, 20003, 20006
            netdb.ban_turn(*turn, ["AM"]) if minutes is None else netdb.set_turn(*turn, minutes, ["AM"])
        run = netdb.assign(town, demand, turn_nodes=[20003])
        turned = town.value(
            "SELECT volume FROM net.run_turn WHERE (run, from_node, to_node) = (%s, 20002, 20006)", [run.run]
        )
        assert (volumes(town, run)[20003, 20006], turned, run.unassigned_trips) == approx((by_east, by_east, 0))
    assert volumes(town, netdb.assign(town, demand, period="PM"))[20003, 20006] == approx(0.001)


def test_splitting_a_link_gives_no_way_round_a_ban(town, cli):
    edit(town, "SELECT net.ban_turn(20002, 20003, 2)")
    edit(town, "SELECT net.ban_turn(20003, 20006, 20003)")
    cli("link split 20003 20006 --at 0.1 --project base")
    assert netdb.assign(town, trips("1,2,1")).vmt == approx(5)  # by Mill St, and not by turning back in East St


def test_a_class_pays_its_own_share_of_a_groups_toll_and_an_unknown_group_is_named(town):
    edit(town, "UPDATE net.link SET tollgrp = 3 WHERE a = 20002 AND b = 20003")
    edit(town, """SELECT net.set_toll_group(3, '{"dstfac": 900, "escfac": 1, "hov3": 0}')""")
    demand = trips("1,2,10,4", classes="sov,hov3")
    paying = links(town, netdb.assign(town, demand))[20002, 20003]["class_volumes"]
    assert (paying["sov"], paying["hov3"]) == (0, 4)

    edit(town, "UPDATE net.link SET tollgrp = 7 WHERE a = 20001 AND b = 20002")
    with pytest.raises(NetdbError, match=r"not in the toll table: 7\. Their links are 20001-20002"):
        netdb.assign(town, demand)


def test_a_curve_of_the_profile_is_read_at_its_own_step(town):
    town.rows(
        """UPDATE store.setting SET profile = jsonb_set(jsonb_set(profile #- '{assignment,facilities,2,conical}',
            '{assignment,facilities,2,curve}', '"ours"'),
            '{assignment,curves}', '[{"name": "ours", "step": 0.25, "factors": [1, 1.1, 1.5]}]')"""
    )
    for ratio, factor in ((0.375, 1.3), (0.9, 1.5)):
        minutes = links(town, netdb.assign(town, trips(f"1,2,{ratio * MAIN}")))[20001, 20002]["minutes"]
        assert minutes == approx(60 / 52 * factor)


def test_a_preload_slows_a_link_but_is_no_part_of_its_volume(town, cli):
    write("buses.csv", f"A,B,VOLUME\n20001,20002,{0.5 * MAIN - 10}\n")
    cli("assign --preload buses.csv --demand", trips("1,2,10"))
    assert town.rows("SELECT volume, minutes FROM net.run_link WHERE (a, b) = (20001, 20002)") == [
        {"volume": 10, "minutes": approx(60 / 52 * 1.080)}
    ]
    for rows, fault in (
        ("20001,20003,5", "buses.csv:2: link 20001-20003 is not there"),
        ("20001,20002,-5", "buses.csv:2: link 20001-20002 has -5"),
        ("20001,20002,", "has no volume"),
        ("20001,20002,5\n20001,20002,6", "buses.csv:3: link 20001-20002 is also given at"),
    ):
        with pytest.raises(NetdbError, match=fault):
            netdb.assign(town, "trips.csv", preload=write("buses.csv", f"A,B,VOLUME\n{rows}\n"))


def test_in_two_steps_the_first_classes_do_not_see_the_last(town):
    demand = trips("1,2,3000,4000", classes="sov,hov3")
    both = netdb.assign(town, demand, two_step=True, gap=1e-10)
    loaded = links(town, both)
    assert loaded[20001, 20002]["class_volumes"]["sov"] == approx(3000)  # alone, they find Main St at V/C 0.65
    assert loaded[20004, 20005]["class_volumes"]["hov3"] > 0
    assert volumes(town, both) == approx(volumes(town, netdb.assign(town, demand, gap=1e-10)), abs=1e-3)
    assert netdb.assign(town, demand, two_step=True, gap=1e-9, from_run=both.run).iterations == 0
    assert "all classes load at once" in netdb.assign(town, demand, period="MD", two_step=True).notes[-1]


def test_a_whole_day_is_each_period_and_their_sum(town, cli):
    for period, count in (("am", 10), ("MD", 20), ("PM", 30)):
        write(f"{period}.csv", f"origin,destination,sov\n1,2,{count}\n")
    with pytest.raises(NetdbError, match=r"There is no NT\.csv"):
        netdb.assign_day(town, "{period}.csv")
    write("NT.csv", "origin,destination,sov\n1,2,40\n")
    with pytest.raises(NetdbError, match="Each period needs a file of its own"):
        netdb.assign_day(town, "{period}.csv", flows="flows.csv")

    day = cli("assign --period all --demand {period}.csv --flows flows_{period}.csv --format json").json

    assert [(run["run"], run["vmt"]) for run in day["periods"]] == [(1, 30), (2, 60), (3, 90), (4, 120)]
    assert (day["daily"]["period"], day["daily"]["vmt"]) == ("daily", 300)
    assert Path("flows_NT.csv").exists()
    netdb.assign(town, "PM.csv", period="PM", from_run=5)
    assert town.value("SELECT options -> 'from_run' FROM net.run WHERE run = 6") == 5


def test_links_and_nodes_given_as_iterators_are_selected_in_every_period(town):
    for period in ("AM", "MD", "PM", "NT"):
        write(f"{period}.csv", "origin,destination,sov\n1,2,10\n")

    netdb.assign_day(town, "{period}.csv", select_links=pairwise([20001, 20002]), turn_nodes=iter([20002]))

    stored = town.rows("SELECT options FROM net.run WHERE period <> 'daily'")
    chosen = [(run["options"].get("select_links"), run["options"].get("turn_nodes")) for run in stored]
    assert chosen == [(["20001-20002"], [20002])] * 4


def test_a_warm_start_agrees_with_a_cold_one_after_a_project(town, cli):
    demand = trips("1,2,6000", "1,3,2500", "3,1,3000")
    before = netdb.assign(town, demand, gap=1e-10)
    cli("project add works --year 2030")
    cli("link split 20001 20002 --project works")
    cli("link retire 20005 20002 --project works")
    cli("link add 20004 20002 ftype=2 amlane=2 --project works")

    warm = netdb.assign(town, demand, 2030, gap=1e-10, from_run=before.run)

    assert not any("cold" in note for note in warm.notes)
    assert volumes(town, warm) == approx(volumes(town, netdb.assign(town, demand, 2030, gap=1e-10)), abs=1e-3)


def test_a_lost_or_damaged_solution_means_a_cold_start_and_says_so(town, monkeypatch):
    demand = trips("1,2,6000")
    first = netdb.assign(town, demand)
    tree = saved(town, first.run) / "0-tree.npy"
    tree.write_bytes(tree.read_bytes()[:-4] + b"\xff" * 4)
    second = netdb.assign(town, demand, from_run=first.run, keep_bushes=False)
    assert "starts cold" in second.notes[-1]
    assert "starts cold" in netdb.assign(town, demand, from_run=second.run).notes[-1]
    with pytest.raises(NetdbError, match="There is no run 99"):
        netdb.assign(town, demand, from_run=99)
    netdb.drop_runs(town, [first.run])
    assert not tree.parent.exists()


def test_braess_paradox_appears_when_a_project_opens_its_link(new_db, tmp_path, cli, monkeypatch):
    """Braess's own figures: six drivers take 83 minutes each, and 92 once link 3-4 opens."""
    monkeypatch.chdir(tmp_path)
    db = new_db("generic")
    roads = "1,3,1e-6,1,1e7,1\n4,2,1e-6,1,1e7,1\n1,4,50,1,0.02,1\n3,2,50,1,0.02,1\n"
    write("link.csv", f"A,B,FREE_FLOW_TIME,CAPACITY,BPR_B,BPR_POWER\n{roads}")
    write("node.csv", "N,X,Y\n1,0,0\n2,200,0\n3,100,100\n4,100,-100\n")
    netdb.import_tables(db, "link.csv", "node.csv", 2025)
    cli("project add shortcut --year 2030")
    cli("link add 3 4 free_flow_time=10 capacity=1 bpr_b=0.1 bpr_power=1 --project shortcut")
    demand = trips("1,2,6", classes="car")

    before = netdb.assign(db, demand, 2025, gap=1e-10)
    after = [netdb.assign(db, demand, 2030, gap=1e-10, from_run=start) for start in (None, before.run)]

    assert [run.vht * 60 / 6 for run in (before, *after)] == approx([83, 92, 92])


def test_a_run_that_would_not_fit_in_memory_says_so_first(town, monkeypatch):
    monkeypatch.setattr("netdb.assignment.memory.free_memory", lambda: 10)
    with pytest.raises(NetdbError, match=r"needs about .* GB more memory"):
        netdb.assign(town, trips("1,2,10"), progress=pytest.fail)


@pytest.mark.parametrize("when", ["solving", "storing"])
def test_an_interrupted_run_leaves_nothing(town, tmp_path, monkeypatch, when):
    def interrupt(*_):
        os.kill(os.getpid(), signal.SIGINT)

    if when == "storing":  # after its links, in the midst of the transaction
        monkeypatch.setattr("netdb.assignment.run.follow", lambda *_: {"run_turn": map(interrupt, [1])})
    kept = set(netdb_home().glob("bushes/*"))
    with pytest.raises(KeyboardInterrupt):
        progress = interrupt if when == "solving" else None
        netdb.assign(town, trips("1,2,10"), flows="f.csv", skims="s.omx", progress=progress)
    assert town.value("SELECT count(*) FROM net.run") == town.value("SELECT count(*) FROM store.run_link") == 0
    assert [path.name for path in tmp_path.iterdir()] == ["trips.csv"]
    assert set(netdb_home().glob("bushes/*")) <= kept
