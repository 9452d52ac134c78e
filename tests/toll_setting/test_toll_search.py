"""Toll setting on two made-up roads, each ten miles long with one lane, at 69 mph and 2,000 vehicles an hour.

    1 -- 20001 ==== 20002 ==== 20004 -- 2      the managed lane, toll group 3
             \\----- 20003 -----/               the free lane

COG's freeway factors are 1.287 at V/C 0.9, 2 at 1.0 and 4.287 at 1.1, with straight lines between. Free flow takes
600 / 69 = 8.696 minutes. With trips enough to fill both, the lanes have V/C 1 - s and 1 + s, and the managed lane
saves 8.696 x (7.13 + 22.87) s = 260.9 s minutes. A cent a mile costs 10 x 0.8011 x 0.025 = 0.2003 minutes in AM, and
0.2403 in the other periods. So s = 0.05 takes 65.1 cents a mile in AM, and 54.3 in the others. No excess reaches 0.07,
so the rates rise by 10: from 20 to 70 in AM, from 20 to 60 in PM, and from 15 to 55 in OP.
"""

import tempfile
from decimal import Decimal
from pathlib import Path

import pytest
from psycopg.types.json import Jsonb
from pytest import approx

import netdb
from netdb import NetdbError
from tests.town import MILE, X, Y, start, write

SHARES = {"AM": 0.417, "OP": 0.177, "PM": 0.294}
MINUTES_A_CENT = {"AM": 0.025, "OP": 0.03, "PM": 0.03}
MANAGED = [(20001, 20002), (20002, 20004)]
FREE = {"name": "sov", "barred_limits": [], "minutes_per_dollar": 0, "pce": 1}
SEARCH = "toll search --project tolls --gap 1e-8 --threads 1 --demand {period}.csv"


def vc_at(rate, period, charge=0):
    return 1 - (10 * rate + charge) * 0.8011 * MINUTES_A_CENT[period] / (600 / 69 * 30)


def two_roads(db):
    miles = {1: (-1, 0), 2: (9, 0), 20001: (0, 0), 20002: (4, 3), 20003: (4, -3), 20004: (8, 0)}
    roads = [(1, 20001, 1, 0, 7, ""), (2, 20004, 1, 0, 7, "")]
    roads += [(a, b, 5, 1, 1, "") for a, b in (*MANAGED, (20001, 20003), (20003, 20004))]
    with tempfile.TemporaryDirectory() as folder:
        nodes = {n: (X + x * MILE, Y + y * MILE) for n, (x, y) in miles.items()}
        netdb.import_tables(db, *write(Path(folder), roads, nodes), 2025)
    db.rows("INSERT INTO store.zone (taz, year, area_type, attributes) SELECT generate_series(1, 2), 2025, 3, '{}'")
    db.checkout("base")
    for group in (2, 3, 4):  # 2 is below the first that is searched, and 4 has no link
        netdb.set_toll_group(db, group, {"dstfac": 5})
    netdb.set_link(db, 20002, 20001, {"tollgrp": 2})
    for link in MANAGED:
        netdb.set_link(db, *link, {"tollgrp": 3})
    netdb.add_project(db, "tolls", 2030)


@pytest.fixture
def roads(new_db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for period, share in SHARES.items():
        Path(f"{period}.csv").write_text(f"origin,destination,sov\n1,2,{2 * 2000 / share}\n")
    db = new_db(fill=two_roads)
    db.checkout("base")
    return db


def search(db, demand="{period}.csv", project="tolls", **more):
    return netdb.search_tolls(db, demand, project, **{"gap": 1e-8, "threads": 1} | more)


def table(db, year=2030):
    rows = db.rows("SELECT tollgrp, dstfac, am_tftr, pm_tftr, op_tftr FROM net.toll_groups(%s)", [year])
    return {row.pop("tollgrp"): tuple(row.values()) for row in rows}


def stored(db):
    return [db.rows(f"SELECT * FROM store.{name} ORDER BY id") for name in ("edit", "toll_change", "scenario", "run")]


def set_rule(db, **rule):
    db.rows(
        """UPDATE store.setting SET profile = jsonb_set(profile, '{assignment,toll_setting}',
            profile #> '{assignment,toll_setting}' || %s)""",
        [Jsonb(rule)],
    )


def test_the_rates_of_three_periods_become_one_edit_of_the_project(roads, cli):
    before, edits = table(roads), len(stored(roads)[0])

    done = cli(SEARCH, "--format", "json", "-m", "Set tolls").json

    assert (done["met"], done["converged"], done["year"]) == (True, True, 2030)
    assert [(row["tollgrp"], row["period"], row["rate"], row["rounds"], row["vc"]) for row in done["rates"]] == [
        (3, "AM", 70, 6, approx(vc_at(70, "AM"))),
        (3, "OP", 55, 5, approx(vc_at(55, "OP"))),
        (3, "PM", 60, 5, approx(vc_at(60, "PM"))),
    ]
    assert table(roads) == before | {3: (70, 1, Decimal("0.857143"), Decimal("0.785714"))}
    assert table(roads, 2029) == before
    (edit,) = stored(roads)[0][edits:]
    assert edit["message"] == "Set tolls"
    assert edit["command"].startswith("netdb toll search")
    netdb.undo(roads)
    assert table(roads) == before


def test_a_links_own_toll_counts_as_it_will_once_the_factors_are_written(roads):
    netdb.set_link(roads, *MANAGED[0], {"toll": 200})  # as much as 20 cents a mile, times the period's factor

    am, _, pm = search(roads).rates

    assert (am.rate, am.vc) == (50, approx(vc_at(50, "AM", 200)))
    assert (pm.rate, pm.vc) == (40, approx(vc_at(40, "PM", 200 * 40 / 50)))
    run = netdb.assign(roads, "PM.csv", 2030, period="PM", gap=1e-8, threads=1)
    volume = roads.value("SELECT volume FROM net.run_link WHERE (run, a, b) = (%s, 20001, 20002)", [run.run])
    assert volume == approx(vc_at(40, "PM", 160) * 2000 / SHARES["PM"])


def test_a_search_of_one_period_leaves_the_others_tolls_alone(roads):
    Path("OP.csv").rename("MD.csv")
    search(roads, periods=["MD"])
    assert table(roads)[3] == (5, 1, 1, 11)


def test_a_lane_that_is_shut_in_a_period_keeps_the_starting_rate(roads):
    for link in MANAGED:
        netdb.set_link(roads, *link, {"amlane": 0})
    (rate,) = search(roads, periods=["AM"]).rates
    assert (rate.rate, rate.met, rate.outcome) == (20, True, "closed")


def test_the_cap_is_written_with_a_warning(roads, cli):
    set_rule(roads, cap=45)
    ran = cli(SEARCH, "--period", "AM")
    assert f"over the target at the highest rate: 3 (V/C {vc_at(45, 'AM'):.3f})" in ran.err
    assert "NOT MET" in ran.out
    assert table(roads)[3] == (5, 9, 1, 1)


def test_traffic_that_pays_nothing_stalls_the_search(roads):
    netdb.set_toll_group(roads, 3, {"sov": 0})
    (rate,) = search(roads, periods=["AM"]).rates
    assert (rate.rate, rate.vc, rate.rounds, rate.met, rate.outcome) == (1000, approx(1), 5, False, "stalled")


def test_in_two_steps_the_others_do_not_make_room_for_hov3(roads):
    # HOV3+ rides free, so it takes the managed lane: 0.1 on top of the others' V/C, which must come down to 0.85.
    netdb.set_toll_group(roads, 3, {"hov3": 0})
    capacity = 2000 / SHARES["AM"]
    Path("AM.csv").write_text(f"origin,destination,sov,hov3\n1,2,{2 * capacity},{0.1 * capacity}\n")
    set_rule(roads, start={"AM": 150}, rounds=1)
    (rate,) = search(roads, two_step=True).rates
    # At 0.8 the factor is 1.138, and at 1.2 it is 7.138.
    saving = 10 * 150 * 0.8011 * 0.025 / (600 / 69)
    s = 0.1 + (saving - (4.287 - 1.287)) / (10 * (1.287 - 1.138 + 7.138 - 4.287))
    assert (rate.vc, rate.outcome) == (approx(1 - s + 0.1), "unfinished")


def test_trips_with_no_path_are_reported(roads):
    netdb.set_link(roads, 20004, 20002, {"amlane": 0})
    netdb.set_link(roads, 20004, 20003, {"amlane": 0})
    Path("AM.csv").write_text("origin,destination,sov\n1,2,100\n2,1,7\n")
    assert any("7.00 trips of period AM have no path" in note for note in search(roads, periods=["AM"]).notes)


def test_an_assignment_short_of_its_gap_is_reported(roads):
    done = search(roads, periods=["AM"], max_iterations=0, dry_run=True)
    assert not done.converged
    assert any("did not reach its gap" in note for note in done.notes)


def test_a_dry_run_and_an_interrupted_search_write_nothing(roads, cli):
    before, finished = stored(roads), []

    def interrupt(progress):
        finished.extend([True] * (progress.stage == "finished"))
        if len(finished) > 7:  # AM is done
            raise KeyboardInterrupt

    assert cli(SEARCH, "--dry-run", "--format", "csv").out.splitlines()[1].startswith("3,AM,70.0,")
    with pytest.raises(KeyboardInterrupt):
        search(roads, progress=interrupt)
    assert stored(roads) == before


def test_others_can_edit_during_the_search(roads):
    with netdb.connect() as other:
        other.rows("SET lock_timeout = '1s'")
        other.checkout("base")
        waiting = [{"dstfac": 6}]
        done = search(
            roads, periods=["AM"], progress=lambda _: waiting and netdb.set_toll_group(other, 4, waiting.pop())
        )
    assert any("edited during the search" in note for note in done.notes)


def test_what_cannot_work_is_refused_before_any_assignment(roads):
    def refused(words, **more):
        before = stored(roads)
        with pytest.raises(NetdbError, match=words):
            search(roads, progress=lambda _: pytest.fail("It assigned."), **more)
        assert stored(roads) == before

    refused("no project", project="tols")
    refused("opens in 2030", year=2029)
    refused('no period "XX"', periods=["XX"])
    refused("one rate for periods MD and NT", periods=["NT", "MD"])
    refused("one trip table for periods AM, OP, PM", demand="AM.csv")
    refused("target gap", gap=-1)
    Path("PM.csv").write_text("origin,destination,sov\n1,2,-5\n")
    refused("PM.csv")
    start(roads, "later", 2035)
    netdb.set_toll_group(roads, 3, {"am_tftr": 1})
    refused("would have no effect: 3", year=2035)
    roads.checkout("base")
    for link in MANAGED:
        netdb.set_link(roads, *link, {"distance": 0})
    refused("no V/C in period AM")
    roads.rows("""UPDATE store.setting SET profile = jsonb_set(profile, '{assignment,classes}', %s)""", [Jsonb([FREE])])
    refused("No class minds a toll")
    netdb.set_toll_group(roads, 3, {"dstfac": 0})
    refused("have no DSTFAC: 3", periods=["PM"])
    netdb.set_toll_group(roads, 3, {"tolltype": 0})
    refused("TOLLTYPE 0")
    set_rule(roads, first_group=4)
    refused("no link in a group of the toll table from 4 up")
    set_rule(roads, start={"AM": 0, "OP": 5, "PM": 5})
    refused("period AM starts at 0")
