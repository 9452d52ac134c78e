"""Each rule finds the fault that is planted for it, and no other rule does."""

import json
import random

import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import netdb
from tests import town as drawn
from tests.town import MILE, X, Y


def put(a, b, both=False, **values):
    return f"SELECT net.set_link({a}, {b}, '{json.dumps(values)}', {both})"


def node(n, east, north):
    return f"SELECT net.add_node({X + east * MILE}, {Y + north * MILE}, n => {n})"


def road(a, b, both=True):
    return f"SELECT net.add_link({a}, {b}, both_ways => {both})"


def line(name, values):
    return f"UPDATE net.line SET {values} WHERE name = '{name}' AND period = 'AM'"


def work(project):
    return f"SELECT net.checkout('{project}')"


def study(project, year):
    return f"SELECT net.add_project('{project}', {year}), net.checkout('{project}')"


THIRDS = ["SELECT net.split_link(20001, 20002, 0.3, 20101)", "SELECT net.split_link(20101, 20002, 0.5, 20102)"]
NORTH = [node(20100, 1, 1)]
AM_ONLY = [put(20004, 20005, pmlane=0, pmlimit=9), put(20005, 20004, amlane=0, amlimit=9)]

# The rule, its object, words of its message, and the fault.
PLANTED = [
    ("broken_line", "line 7", "no link 20001-20002. It runs the wrong way", ["SELECT net.retire_link(20001, 20002)"]),
    ("unreachable_zone", "zone 3", "cannot be reached in PM:", ["UPDATE net.link SET pmlimit = 9 WHERE b = 20006"]),
    (
        "barred_zone",
        "zone 3",
        "cannot be reached or left by truck in OP, NT:",
        [put(20003, 20006, True, oplimit=4), put(20005, 20006, True, oplimit=4)],
    ),
    (
        "island",
        "link 20100-20101",
        "joins 20100-20101, 20101-20100 to",
        [*NORTH, node(20101, 2, 1), road(20100, 20101)],
    ),
    ("dead_end", "link 20002-20100", "can enter 20002-20100, but", [*NORTH, road(20002, 20100, False)]),
    ("dead_end", "link 20100-20002", "can leave 20100-20002, but", [*NORTH, road(20100, 20002, False)]),
    ("dead_end", "node 20100", "ends at node 20100", [*NORTH, road(20002, 20100)]),
    (
        "dead_end",
        "link 20002-20100",
        "can enter 20002-20100, but",
        [
            *NORTH,
            road(20002, 20100, False),
            road(20100, 20003, False),
            put(20100, 20003, amlimit=9, pmlimit=9, oplimit=9),
        ],
    ),
    ("orphan_node", "node 20100", "No link touches", NORTH),
    ("missing_centroid", "zone 4", "no centroid", [node(5, 1, 1), road(5, 20002)]),
    ("node_number", "node 70000", "the number 70000.", ["SELECT net.split_link(20002, 20005, 0.5, 70000)"]),
    (
        "code_range",
        "link 20002-20005",
        "jur 77, and the range is 0 to 23. Likewise 20005-20002.",
        [put(20002, 20005, True, jur=77)],
    ),
    ("code_range", "line 7", "mode 44", [line("7", "mode = 44")]),
    ("link_value", "link 20002-20005", "no pmlane", [put(20002, 20005, pmlane=None)]),
    ("lane_limit", "link 20002-20005", "pmlane 0 with pmlimit 0", [put(20002, 20005, pmlane=0)]),
    ("link_distance", "link 20002-20005", "10.00 miles, and it is drawn 1.00", [put(20002, 20005, True, distance=10)]),
    ("link_distance", "link 20002-20005", "0.10 miles, and it is drawn 1.00", [put(20002, 20005, True, distance=0.1)]),
    (
        "link_speed",
        "link 8001-8002",
        "350 mph",
        ["""SELECT net.set_transit_link('track', 8001, 8002, '{"speed": 350}')"""],
    ),
    ("direction_mismatch", "link 20002-20005", "ftype 2 and 4", [put(20005, 20002, ftype=2)]),
    ("direction_mismatch", "link 20002-20005", "distance 1 and 1.5", [put(20005, 20002, distance=1.5)]),
    ("direction_mismatch", "link 20002-20005", "amlimit 0 and 2", [put(20005, 20002, amlimit=2)]),
    (
        "direction_mismatch",
        "link 20001-20002",
        "oplane 2 and 4. Likewise 20002-20003.",
        [put(20001, 20002, oplane=4), put(20002, 20003, oplane=4)],
    ),
    ("lane_drop", "link 20101-20102", "amlane 1 between 2 and 2", [*THIRDS, put(20101, 20102, True, amlane=1)]),
    ("toll_without_group", "link 20002-20005", "toll of 50", [put(20002, 20005, toll=50)]),
    (
        "toll_group",
        "toll group 9",
        "lacks it",
        ["""SELECT net.set_toll_group(1, '{"dstfac": 10}')""", put(20002, 20005, tollgrp=9)],
    ),
    (
        "link_format",
        "line 7",
        "PT-only",
        [
            put(20001, 20002, linkformat="P"),
        ],
    ),
    ("wrong_way_line", "line 8", "In period AM it runs on 20005-20004,", AM_ONLY),
    ("line_speed", "line 7", "2.0 miles in 1 minutes (120.0 mph) in period AM", [line("7", "runtime = 1")]),
    ("line_speed", "line 7", "(1.5 mph)", [line("7", "runtime = 80")]),
    ("line_headway", "line 7", "0.1 minutes in period AM", [line("7", "headway = 0.1")]),
    (
        "station_service",
        "station 8003",
        "no line stops",
        [f"SELECT net.add_station('metro', {X + MILE}, {Y + 100}, jsonb_build_object('sname', 'Mid'))"],
    ),
    ("station_access", "station 8002", "no transfer link", ["SELECT net.retire_transit_link('access', 8002, 20003)"]),
    ("empty_project", "project idea", "changes nothing", [study("idea", 2031)]),
    (
        "undone_project",
        "project P",
        'In 2035, project "Q" undoes what "P" does in 2030: it takes back amlane on link 20002-20005',
        [put(20002, 20005, True, amlane=3), work("Q"), put(20002, 20005, True, amlane=2)],
    ),
    (
        "undone_project",
        "project P",
        "takes back headway on line 7",
        [line("7", "headway = 5"), work("Q"), line("7", "headway = 10")],
    ),
    (
        "undone_project",
        "project P",
        "retires link 20001-20005",
        [road(20001, 20005), work("Q"), "SELECT net.retire_link(20001, 20005, true)"],
    ),
    (
        "clash",
        "link 20002-20005",
        '"R" wins',
        [put(20002, 20005, screen=2), study("R", 2030), put(20002, 20005, screen=3)],
    ),
    (
        "waiting_change",
        "link 20002-20005",
        "has retired it",
        [work("Q"), put(20002, 20005, amlane=2), work("P"), "SELECT net.retire_link(20002, 20005)"],
    ),
    (
        "built_twice",
        "link 20001-20005",
        "afresh",
        [work("Q"), road(20001, 20005, False), work("P"), road(20001, 20005, False)],
    ),
]


def import_roads(db, folder, year, roads=drawn.ROADS, nodes=drawn.NODES):
    netdb.import_tables(db, *drawn.write(folder, roads, nodes), year)


def import_a_loose_end(db, folder):
    import_roads(db, folder, 2040, [*drawn.ROADS, (20002, 20009, 1, 4, 1, "")])


def import_a_street_twice(db, folder):
    netdb.import_tables(db, *drawn.write(folder, [*drawn.ROADS, drawn.ROADS[8]]), 2040, parallel=True)


def import_a_number_that_a_project_drew(db, folder):
    db.rows("SELECT net.split_link(20002, 20005, 0.5, 20100)")
    import_roads(db, folder, 2040, nodes=drawn.NODES | {20100: (X + MILE, Y - MILE // 2 + 600)})


def import_a_station_with_no_node(db, folder):
    (folder / "station.csv").write_text("MM,SNAME,STAUSE,STAT\nM,Lost,Y,8009\n")
    netdb.import_stations(db, folder / "station.csv", 2040)


def import_a_year_that_forgets_a_widening(db, folder):
    import_roads(
        db, folder, 2036, [(*road[:4], 2, "Mill St") if road[5] == "Mill St" else road for road in drawn.ROADS]
    )
    import_roads(db, folder, 2040)


# The faults that only an import can give.
IMPORTED = {
    "missing_node": (import_a_loose_end, ["link 20002-20009", "link 20009-20002"]),
    "duplicate_link": (import_a_street_twice, ["link 20002-20005", "link 20005-20002"]),
    "shared_number": (import_a_number_that_a_project_drew, ["node 20100"]),
    "broken_station": (import_a_station_with_no_node, ["station 8009"]),
    "undone_project": (import_a_year_that_forgets_a_widening, ["project import-2036"]),
}

SOUND = {
    "a reversible lane": [put(20002, 20005, amlane=3), put(20005, 20002, pmlane=3)],
    "a lane that is reversed in AM only": [put(20001, 20002, amlane=3), put(20002, 20001, amlane=1)],
    "a peak-direction HOV road": [put(20002, 20005, amlimit=2), put(20005, 20002, pmlimit=2)],
    "a reversible road": [put(20002, 20005, pmlane=0, pmlimit=9), put(20005, 20002, amlane=0, amlimit=9)],
    "a ramp to a reversible road": [
        *NORTH,
        road(20002, 20100, False),
        road(20100, 20003, False),
        put(20100, 20003, pmlimit=9),
    ],
    "a one-way street": ["SELECT net.retire_link(20002, 20005)"],
    "a winding road": [put(20002, 20005, True, distance=1.6)],
    "a road that narrows for good": [*THIRDS, put(20101, 20102, amlane=1), put(20102, 20002, amlane=1)],
    "a second widening": [put(20002, 20005, True, amlane=2), work("Q"), put(20002, 20005, True, amlane=3)],
    "a bus terminal": [*NORTH, road(20002, 20100), line("7", "nodes = '{20001,20002,20100}'")],
}


@pytest.mark.parametrize(("rule", "subject", "words", "statements"), PLANTED, ids=[case[0] for case in PLANTED])
def test_a_planted_fault_is_found_and_nothing_else(metro, rule, subject, words, statements):
    for statement in statements:
        metro.rows(statement)

    (found,) = metro.rows("SELECT *, ST_SRID(geom) AS srid FROM net.findings(2035)")

    assert (found["rule"], found["object"]) == (rule, subject)
    assert words in found["message"]
    assert found["srid"] == (None if rule in ("empty_project", "toll_group", "missing_centroid") else 2248)
    metro.checkout(year=2035)
    assert metro.rows(f"SELECT object FROM net.rule_{rule}") == [{"object": subject}]


@pytest.mark.parametrize("rule", IMPORTED)
def test_an_imported_fault_is_found_and_nothing_else(metro, tmp_path, rule):
    plant, subjects = IMPORTED[rule]
    plant(metro, tmp_path)

    assert [(row["rule"], row["object"]) for row in netdb.check(metro, 2040)] == [(rule, name) for name in subjects]


def test_every_rule_has_a_planted_fault(metro):
    assert {row["name"] for row in netdb.list_rules(metro)} == {case[0] for case in PLANTED} | set(IMPORTED)


@pytest.mark.parametrize("statements", SOUND.values(), ids=SOUND)
def test_sound_coding_is_no_fault(metro, statements):
    for statement in statements:
        metro.rows(statement)

    assert netdb.check(metro, 2035) == []


def test_thresholds_come_from_the_profile(metro):
    metro.rows(put(20002, 20005, True, distance=1.6))
    metro.rows("SELECT core.set_profile(jsonb_set(profile, '{checks,winding_ratio}', '1.5')) FROM store.setting")

    assert [row["rule"] for row in netdb.check(metro, 2030)] == ["link_distance"]


def test_distances_in_other_units_are_one_finding(metro):
    metro.rows("SELECT core.set_profile(jsonb_set(profile, '{checks,most_alike}', '5')) FROM store.setting")
    metro.rows("UPDATE net.link SET distance = distance * 5280")

    assert [row["object"] for row in netdb.check(metro, 2030, rules="link_distance")] == ["most links"]


def test_programs_get_each_of_many_orphans_and_only_the_table_folds_them(db, cli, tmp_path):
    orphans = {n: (X + n, Y + MILE) for n in range(20100, 20160)}
    import_roads(db, tmp_path, 2025, nodes=drawn.NODES | orphans)
    each = [f"node {n}" for n in orphans]

    assert [row["object"] for row in netdb.check(db)] == each
    assert [row["object"] for row in db.rows("SELECT * FROM net.check(2025)")] == each
    assert [row["object"] for row in cli("check --format json").json] == each
    assert [line.split(",")[2] for line in cli("check --format csv").out.splitlines()[1:]] == each
    assert cli("check --rule orphan_node").out.count("No link touches") == 60
    folded = cli("check")
    assert folded.out.count("No link touches") == 5
    assert " ".join(folded.out.split()).endswith("55 more Add --rule orphan_node to list them all.")
    assert "Warnings: 60." in folded.err


def test_a_finding_lies_on_its_link(metro):
    metro.rows(put(20002, 20005, toll=50))

    assert metro.value("SELECT ST_AsText(geom) FROM net.findings(2030)") == (
        f"LINESTRING({X + MILE} {Y},{X + MILE} {Y - MILE})"
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_zones_that_a_class_cannot_use_are_those_that_a_plain_search_finds(metro, seed):
    draw = random.Random(seed)
    links = [(a, b) for road in drawn.ROADS for a, b in (road[:2], road[1::-1])]
    limits = {link: draw.choice([0] * 6 + [2, 4, 9]) if min(link) > 3 else 0 for link in links}
    for link, limit in limits.items():
        metro.rows(put(*link, amlimit=limit))

    rows = netdb.check(metro, 2030, rules=["unreachable_zone", "barred_zone"])

    for name, barred in (("sov", (2, 9)), ("hov2", (9,)), ("truck", (2, 4, 9))):
        tails, heads = zip(*(link for link in links if limits[link] not in barred), strict=True)
        graph = coo_array(([1] * len(tails), (tails, heads)), shape=(20007, 20007))
        whole = len(set(connected_components(graph, connection="strong")[1][1:4])) == 1
        assert whole == (not any(row["rule"] == "unreachable_zone" or name in row["message"] for row in rows))
