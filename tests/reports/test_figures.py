"""Expected values are worked out from the drawing in tests/town.py and the plan in tests/reports/plan.py."""

from collections import Counter
from decimal import Decimal

import dbfread
import pytest

import netdb
from tests import real_networks, town
from tests.shared_data import DATA, needs_data

HOT_PLACES = ("Main St, Mill St, South St", "West St", "Node 20006")  # East St has closed by 2042


def rows(cli, words):
    return [tuple(row.values()) for row in cli(f"report {words} --format json").json]


def table(db, name, networks, title, **options):
    (section,) = netdb.report(db, name, networks, **options).document.sections
    (found,) = (part for part in section.parts if hasattr(part, "rows") and part.title == title)
    body = [*found.rows, *([found.total] if found.total else [])]
    return [[column.show(cell) for column, cell in zip(found.columns, row, strict=True)] for row in body]


def summed_from(file, period="AM"):
    """By the note to Table 3-17 of COG's 2022 network report, and with another reader."""
    sums = Counter()
    for link in dbfread.DBF(file):
        if link["FTYPE"] != 0 and link[f"{period}LIMIT"] != 9:
            sums[link["JUR"], link["FTYPE"]] += link[f"{period}LANE"] * link["DISTANCE"]
    return pytest.approx(dict(sums), abs=1e-6)


def test_lane_miles_leave_out_connectors_and_closed_links(plan, cli):
    assert cli("report lane-miles --year 2025 --format csv").out == "jur,ftype,lane_miles\n0,2,8\n0,3,4\n0,4,3\n5,4,2\n"
    assert cli("report lane-miles --format json").json[0] == {"jur": 0, "ftype": 2, "lane_miles": 8}
    assert rows(cli, "lane-miles --period pm") == [(0, 2, 8), (0, 3, 4), (0, 4, 5), (5, 4, 2)]
    assert tuple(plan.rows("SELECT * FROM net.lane_miles(2030)")[0].values()) == (0, 2, 12)


def test_years_and_scenarios_stand_side_by_side(plan, cli):
    assert cli("report lane-miles 2025 2045:no-build 2045 --format csv").out.splitlines() == [
        "jur,ftype,lane_miles_2025,lane_miles_2045:no-build,lane_miles_2045",
        *("0,2,8,12,12", "0,3,4,4,4", "0,4,3,3,3", "0,5,0,0,6", "5,4,2,2,0"),
    ]
    assert rows(cli, "lane-miles 2045:plan --years 2025,2045 --scenario NO-BUILD --by jur") == [
        (0, "District of Columbia", 25, 15, 19),
        (5, "Fairfax Co., Va.", 0, 2, 2),
    ]
    assert table(plan, "lane-miles", [2025, 2045], "AM lane-miles by facility type") == [
        ["2", "Major arterial", "8.0", "12.0", "+4.0", "1.50"],
        ["3", "Minor arterial", "4.0", "4.0", "0.0", "1.00"],
        ["4", "Collector", "5.0", "3.0", "-2.0", "0.60"],
        ["5", "Expressway", "0.0", "6.0", "+6.0", ""],
        ["", "Total", "17.0", "25.0", "+8.0", "1.47"],
    ]


def test_a_release_reports_the_plan_that_it_froze(plan, cli):
    assert rows(cli, "lane-miles 2045@first --by jur") == [(0, "District of Columbia", 19), (5, "Fairfax Co., Va.", 2)]
    plan.checkout("widen")
    plan.rows("UPDATE net.link SET amlane = 4 WHERE street = 'Main St'")
    frozen = netdb.report(plan, "projects", release="first").rows["projects"]
    assert [(row["project"], row["lanes_to"], row["lane_miles"]) for row in frozen] == [
        ("trains", None, 0),
        ("widen", "6", 4),
    ]


def test_lane_miles_agree_with_the_exported_link_file(plan, cli, tmp_path):
    netdb.export(plan, "trnbuild", tmp_path, year=2045, scenario="odd", only=["link.dbf"])
    for period in ("AM", "PM", "OP"):
        found = {(jur, ftype): miles for jur, ftype, miles in rows(cli, f"lane-miles 2045:odd --period {period}")}
        assert found == summed_from(tmp_path / "link.dbf", period)


@needs_data
def test_washingtons_lane_miles_agree_with_its_link_file(new_db, cli):
    real_networks.washington(new_db)
    found = {(jur, ftype): miles for jur, ftype, miles in rows(cli, "lane-miles --year 2025")}
    assert found == summed_from(DATA / "washington" / "highway" / "link.dbf")
    assert round(sum(found.values()), 2) == 24277.81


def test_kilometres_become_miles_and_a_link_with_no_lanes_is_counted_aloud(new_db, cli, tmp_path):
    db = new_db("generic", "EPSG:4326")
    (tmp_path / "km.toml").write_text('extends = "generic"\n[links]\nfeet_per_distance_unit = 3280.84\n')
    (tmp_path / "link.csv").write_text("A,B,DISTANCE,LANES\n1,2,16.09344,2\n2,1,16.09344,\n")
    (tmp_path / "node.csv").write_text("N,X,Y\n1,-80,37\n2,-79.8,37\n")
    netdb.set_profile(db, tmp_path / "km.toml")
    assert "import" in cli("report all", code=1).err.lower()
    netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2025)

    ran = cli("report lane-miles --format json")
    assert ran.json == [{"jur": None, "ftype": None, "lane_miles": pytest.approx(20)}]
    assert "lack lanes or a distance add no lane-miles: 1 in 2025" in ran.err
    whole = cli("report all --format json").json
    assert [name for name, found in whole.items() if found] == ["lane_miles", "miles", "nodes"]
    ran = cli("report all --out", tmp_path / "bare.html", "--out", tmp_path / "bare.xlsx")
    assert ran.err.count("lack lanes") == 1
    assert "--map ftype=COLUMN" in (tmp_path / "bare.html").read_text()
    assert "Zone connectors are included" in (tmp_path / "bare.html").read_text()


def test_a_lane_that_is_hov_at_any_time_is_hov_and_shared_track_counts_once(plan, cli):
    assert rows(cli, "miles 2025 2035") == [
        ("lov", None, "General lanes (LOV)", 17, 18),
        ("hov_hot", None, "HOV and HOT lanes", 0, 3),
        ("transit", 3, "Metrorail", 2.05, 3.55),
    ]
    assert rows(cli, "miles --mode 1")[2:] == [("transit", 1, "Local Metrobus", 4)]


def test_tolls_add_up_from_end_to_end(plan, cli):
    assert rows(cli, "tolls 2035 --period PM") == [
        ("South St east", None, "PM", 2, 0.75, 0.38),
        (None, 3, "PM", 1, 0.30, 0.30),
        (None, 4, "PM", 1, 0.45, 0.45),
    ]
    assert table(plan, "tolls", [2025, 2035, 2040], "End-to-end tolls") == [
        ["South St east", "2035, 2040", "2.00", "0.65", "0.33", "N/A", "N/A", "0.75", "0.38", "N/A", "N/A"]
    ]
    assert rows(cli, "toll-links 2025 2035") == [
        (1, 20001, 20002, 0, "Main St", "EB", 75, 100),
        (4, 20005, 20006, 0, "South St", "EB", 0, 5),
    ]


def test_a_group_with_no_rate_has_no_toll_rather_than_a_free_one(plan):
    plan.checkout("base")
    netdb.set_link(plan, 20004, 20005, {"tollgrp": 3})
    made = netdb.report(plan, "tolls", 2025, period="AM")
    assert [(row["tollgrp"], row["miles"], row["dollars"]) for row in made.rows["tolls"]] == [
        (None, 1, None),
        (3, 1, None),
    ]
    assert "no rate are left out: 1 in all" in str(made)


def test_lines_have_their_ends_and_speeds(plan, cli):
    assert rows(cli, "lines --period AM") == [
        ("AM", 1, "7", "Node 20001", "Node 20003", 10, 8, 2, 15),
        ("AM", 1, "8", "Node 20004", "Node 20006", 30, 9, 2, 13.3),
        ("AM", 2, "X1", "Depot", "Mall", 15, 3, 1, 20),
        ("AM", 3, "BACK", "East End", "Peña Square", 12, 5, 2.05, 24.6),
        ("AM", 3, "RED", "Peña Square", "East End", 6, 4, 2.05, 30.8),
    ]
    assert table(plan, "lines", [2025, 2030, 2045], "Metrorail line summary, AM", modes=[3]) == [
        ["BACK", "All", "East End", "Peña Square", "12.0", "5.0", "2.1", "24.6"],
        ["RED", "2025", "Peña Square", "East End", "6.0", "4.0", "2.1", "30.8"],
        ["RED", "2030, 2045", "Peña Square", "Node 8003", "6.0", "6.0", "3.6", "35.5"],
    ]


def test_land_use_is_interpolated_and_then_held(plan, cli):
    assert rows(cli, "land-use 2025 2030 2045") == [
        ("totpop", "Population", 1300, 1500, 1700),
        ("totemp", "Employment", 1000, 1100, 1200),
        ("hh", "Households", 500, 550, 600),
    ]


def test_a_number_that_another_scenario_uses_or_that_is_reserved_is_not_free(plan, cli):
    ranges = {row[2]: row for row in rows(cli, "nodes 2025 2045:odd")}
    assert ranges[20000] == ("highway", 0, 20000, 21999, 2000 - 7 - 100, 20007, 6, 7)
    assert ranges[20100] == ("consultant (reserved)", None, 20100, 20199, 100, 20100, 0, 0)
    assert ranges[13000][0] == "brt-lot, bus-lot, light-rail-lot"
    assert plan.value("SELECT core.draw_number('highway', 0)") == 20007


def test_screenlines_count_both_directions(plan, cli):
    assert rows(cli, "screenlines 2025 2030") == [(1, None, 4, 4, 6, 8)]


def test_the_project_list_says_what_each_phase_does(plan, cli):
    assert rows(cli, "projects") == [
        ("County", "bypass/1", None, "Construct", "Bypass", "Main St", "Mill St", None, "5", "0", "4", 6, 2040),
        ("County", "bypass/2", None, "Close", "East St", "Bypass", "South St", "4", None, "2", "0", -2, 2042),
        ("Metro", "trains", None, "Transit", None, None, None, None, None, None, None, 0, 2030),
        ("State", "widen", "Widen Main St", "Widen", "Main St", "West St", "Bypass", "2", "2", "4", "6", 4, 2030),
        ("State", "hot", None, "Change use, Toll", *HOT_PLACES, "2, 3, 4", "2, 3, 4", "2-6", "2-6", 0, 2035),
    ]
    opening = {row[1]: row[-2:] for row in rows(cli, "projects 2045:no-build 2045")}
    assert (opening["widen"], opening["hot"]) == ((2030, 2030), (None, 2035))


def test_projects_lane_miles_add_up_to_the_networks_change_though_they_overlap(plan):
    town.start(plan, "also-widen", 2030)
    netdb.set_link(plan, 20001, 20002, {"amlane": 3})
    made = netdb.report(plan, ["projects", "lane-miles"], [2025, "2045:odd"])
    added = {row["project"]: row["lane_miles"] for row in made.rows["projects"]}
    assert (added["also-widen"], added["widen"], added["=odd<b>"]) == (1, 3, Decimal("0.25"))
    change = sum(row["lane_miles_2045:odd"] - row["lane_miles_2025"] for row in made.rows["lane-miles"])
    assert sum(added.values()) == change == Decimal("8.25")
