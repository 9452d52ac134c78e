"""Assignments on the town of tests/town.py. Expected times come from COG's tables, by hand."""

import csv
import sys
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.assignment.cases import AM_SHARE, edit, links, omx, trips, write


def test_main_street_at_half_its_capacity(town, cli, tmp_path):
    volume = 0.5 * 2 * 960 / AM_SHARE
    block = 60 / 52 * 1.080  # a major arterial's factor at V/C = 0.5

    done = cli("assign --year 2025 --flows am.csv --format json -m test --demand", trips(f"1,2,{volume}")).json

    assert (done["run"], done["converged"], done["unassigned_trips"], done["period"]) == (1, True, 0, "AM")
    assert done["vmt"] == approx(3 * volume)
    assert done["vht"] == approx(volume * (2 * block + 60 / 23) / 60)
    rows = list(csv.DictReader((tmp_path / "am.csv").read_text().splitlines()))
    assert list(rows[0]) == ["a", "b", "volume", "minutes", "sov", "hov2", "hov3", "commercial", "truck", "airport"]
    assert len(rows) == 20
    (main,) = (row for row in rows if (row["a"], row["b"]) == ("20001", "20002"))
    assert [float(main[name]) for name in ("volume", "minutes", "sov")] == approx([volume, block, volume])
    assert town.rows("SELECT run, message, demand, vmt FROM net.run") == [
        {"run": 1, "message": "test", "demand": "trips.csv", "vmt": done["vmt"]}
    ]
    assert town.rows(
        "SELECT volume, ST_AsText(geom) AS line, ST_SRID(geom) AS srid FROM net.run_link WHERE (a, b) = (20001, 20002)"
    ) == [{"volume": approx(volume), "line": "LINESTRING(1300000 450000,1305280 450000)", "srid": 2248}]


def test_a_jam_spills_on_to_south_street_until_both_ways_take_as_long(town):
    loaded = links(town, netdb.assign(town, trips("1,2,6000"), gap=1e-10))

    def minutes(*nodes):
        return sum(loaded[pair]["minutes"] for pair in pairwise(nodes))

    assert loaded[20004, 20005]["volume"] > 0
    assert minutes(20001, 20002, 20003) == approx(minutes(20001, 20004, 20005, 20006, 20003))


def test_limit_codes_and_lanes_go_by_period_year_and_scenario(town):
    town.value("SELECT net.add_project('hov', 2030)")
    edit(town, "UPDATE net.link SET amlimit = 2, oplane = 0 WHERE street = 'Main St'", "hov")
    town.value("SELECT net.add_scenario('no-build', exclude => '{hov}')")
    demand = trips("1,2,10,4", classes="sov,hov2")

    def on_main(year, **options):
        volumes = links(town, netdb.assign(town, demand, year, **options))[20001, 20002]["class_volumes"]
        return volumes["sov"], volumes["hov2"]

    assert on_main(2030) == (0, 4)
    assert on_main(2030, period="md") == (0, 0)
    assert on_main(2029) == on_main(2030, period="PM") == on_main(2030, scenario="no-build") == (10, 4)


def test_a_limit_code_that_the_profile_does_not_know_is_noted(town):
    edit(town, "UPDATE net.link SET amlimit = 22, pmlimit = 1, oplimit = 4 WHERE (a, b) = (20001, 20002) OR a = 1")

    def noted(period):
        return [note for note in netdb.assign(town, trips("1,2,10"), 2025, period=period).notes if "LIMIT" in note]

    assert noted("AM") == ["AMLIMIT 22 is in no class's barred_limits, so these links are open to all: 20001-20002."]
    assert noted("PM") == noted("OP") == []


def test_a_toll_turns_away_the_class_that_minds_it_most(town):
    # Going round costs 3.7 minutes more. Two dollars are worth 5 minutes to a lone driver, and 2 to a full car.
    edit(town, "UPDATE net.link SET toll = 200 WHERE a = 20002 AND b = 20003")
    demand = trips("1,2,10,4", classes="sov,hov3")

    run = netdb.assign(town, demand)
    volumes = links(town, run)[20002, 20003]["class_volumes"]

    assert (volumes["sov"], volumes["hov3"]) == (0, 4)
    assert any("TOLL is charged as it stands, in cents" in note for note in run.notes)
    assert links(town, netdb.assign(town, demand, toll_weight=0.01))[20002, 20003]["volume"] == 14
    assert links(town, netdb.assign(town, demand, distance_weight=1))[20002, 20003]["volume"] == 14


def test_a_connector_is_open_and_free_whatever_its_coding(town):
    edit(town, "UPDATE net.link SET amlane = 0, amlimit = 9, toll = 500, ftype = 1 WHERE a = 1")

    assert town.rows("SELECT ftype, lanes, toll, free_flow_time FROM net.assignment_links(2025) WHERE a = 1") == [
        {"ftype": 0, "lanes": 7, "toll": 0, "free_flow_time": approx(30 / 23)}
    ]
    assert netdb.assign(town, trips("1,2,10")).unassigned_trips == 0


def test_a_link_takes_the_nearest_zone_and_the_lower_of_two(town):
    zone = {(row["a"], row["b"]): row["taz"] for row in town.rows("SELECT * FROM net.assignment_links(2025)")}

    assert (zone[20004, 20005], zone[20002, 20003], zone[20006, 20005], zone[20006, 3]) == (1, 2, 3, 3)
    assert zone[20003, 20006] == 2  # as near to zone 3


def test_the_delay_table_has_cog_s_published_entries(db):
    published = {15: (1.035, 1.287, 60.982), 7: (1.080, 1.506, 28.959), 3: (1.203, 1.735, 12.879)}
    for conical, factors in published.items():
        table = [float(row["factor"]) for row in db.rows("SELECT * FROM net.delay_table(%s)", [conical])]
        assert (len(table), table[0], table[5], table[9], table[30]) == (31, 1, *factors)


def test_omx_rows_are_matched_by_zone_number(town):
    in_order = netdb.assign(town, omx("a.omx", [[0, 5, 7], [11, 0, 13], [17, 19, 0]], [1, 2, 3]))
    shuffled = netdb.assign(town, omx("b.omx", [[0, 17, 19], [7, 0, 5], [13, 11, 0]], [3, 1, 2]))

    for run in (in_order, shuffled):
        assert [links(town, run)[pair]["volume"] for pair in ((1, 20001), (20001, 1), (3, 20006))] == [12, 28, 36]


def test_an_omx_file_with_no_lookup_states_its_assumption(town):
    edit(town, "SELECT net.retire_link(3, 20006, true), net.add_node(1313200, 444000, n => 10)")
    edit(town, "SELECT net.add_link(10, 20006, both_ways => true)")
    town.rows("INSERT INTO store.zone (taz, year, area_type, attributes) VALUES (10, 2025, 3, '{}')")

    run = netdb.assign(town, omx("a.omx", [[0, 0, 7], [0, 0, 0], [0, 0, 0]]))

    assert links(town, run)[20006, 10]["volume"] == 7
    assert "no zone lookup" in run.notes[0]


def test_trips_with_no_path_are_reported_by_class_and_zone(town, cli):
    edit(town, "UPDATE net.link SET amlimit = 4 WHERE b = 20006")
    demand = trips("1,3,10,50", "9,1,2,0", "2,2,6,0", classes="sov,truck")

    ran = cli("assign --format json --demand", demand)

    assert (ran.json["unassigned_trips"], ran.json["unassigned_by_class"]["truck"]) == (52, 50)
    assert "50.00 truck trips have no path" in ran.err
    assert "zones that no link touches: 9." in ran.err
    assert "6.00 trips stay within their zone" in ran.err
    assert [tuple(row.values()) for row in town.rows("SELECT * FROM net.run_unassigned ORDER BY class, zone")] == [
        (1, "sov", 1, 0, 2),
        (1, "sov", 9, 2, 0),
        (1, "truck", 1, 50, 0),
        (1, "truck", 3, 0, 50),
    ]


def test_a_run_that_misses_its_gap_says_so(town, cli):
    ran = cli("assign --max-iterations 0 --demand", trips("1,2,9000"))

    assert "NOT CONVERGED" in ran.out
    assert "not an equilibrium" in ran.err
    assert town.value("SELECT converged FROM net.run") is False


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ("DELETE FROM store.zone WHERE taz > 1", "", 'no speed: 2, 3.\n  Run "netdb import zones FILE --year 2025'),
        ("UPDATE net.link SET ftype = 8 WHERE a = 20001 AND b = 20004", "", "the profile lacks (8): 20001-20004."),
        ("UPDATE net.link SET amlane = NULL WHERE a = 20001 AND b = 20004", "", "AMLANE of 0 or more: 20001-20004."),
        (None, "--period XX", "The periods are AM, OP, PM, NT."),
        (None, "--year 2000", "the earliest import is 2025"),
        (None, "--gap nan", "target gap is nan"),
        (None, "--toll-weight=-1", "toll weight is -1"),
        (None, "--flows nowhere/am.csv", "Make its folder first"),
        (None, "--flows .", "not a plain file"),
        (None, "--flows trips.csv", "would overwrite the trip table"),
        (None, "--demand nan.omx", "sov has nan trips from zone 1 to zone 2"),
        (None, "--demand far.csv", "zones 20001, but the network's zones end at 3722"),
        (None, "--demand absent.csv", "absent.csv"),
    ],
)
def test_a_refusal_comes_before_the_solve_and_changes_nothing(town, cli, tmp_path, change, options, words):
    if change:
        edit(town, change)
    omx("nan.omx", [[0, np.nan], [0, 0]], [1, 2])
    write("far.csv", "o,d,sov\n1,20001,5\n")
    write("am.csv", "the last run")

    ran = cli(f"assign --demand {trips('1,2,10')} --flows am.csv {options}", code=1)

    assert words in ran.err
    assert "solver" not in ran.err
    assert town.value("SELECT count(*) FROM net.run") == 0
    assert (tmp_path / "am.csv").read_text() == "the last run"


def test_a_run_that_cannot_be_stored_leaves_the_old_flows(town, tmp_path):
    town.rows("ALTER TABLE store.run_link ADD CHECK (volume < 5)")
    write("am.csv", "the last run")

    with pytest.raises(NetdbError):
        netdb.assign(town, trips("1,2,10"), flows="am.csv")

    assert {path.name for path in tmp_path.iterdir()} == {"am.csv", "trips.csv"}
    assert (tmp_path / "am.csv").read_text() == "the last run"
    assert town.value("SELECT count(*) FROM net.run") == 0


def test_a_coder_edits_while_the_solver_runs(town):
    def retire_main_street(progress):
        if progress.stage == "loading" and not edited:
            with netdb.connect() as other:
                other.rows("SET lock_timeout = '2s'")
                edit(other, "SELECT net.retire_link(20002, 20001)")
                edited.append(True)

    edited = []
    run = netdb.assign(town, trips("2,1,10"), progress=retire_main_street)

    assert edited
    assert links(town, run)[20002, 20001]["volume"] == 10
    assert links(town, run)[20002, 20001]["geom"] is not None
    assert town.value("SELECT last_edit < (SELECT max(id) FROM store.edit) FROM net.run")


def test_a_release_assigns_with_its_own_links_and_profile(town, cli):
    town.value("SELECT net.add_release('adopted')")
    edit(town, "UPDATE net.link SET amlane = 0 WHERE street = 'Main St'")
    town.value("SELECT core.set_profile(jsonb_set(profile, '{assignment,facilities,0,mph,2}', '5')) FROM store.setting")

    done = cli("assign --release adopted --format json --demand", trips("1,2,1")).json

    assert (done["scenario"], done["vmt"]) == ("plan@adopted", 3)
    assert done["vht"] == approx(1 / 23 + 2 / 52, rel=1e-3)


def test_a_coder_stores_runs_and_a_viewer_is_told_to_make_a_dry_run(town, colleague, tmp_path):
    viewer, coder = colleague(town, "viewer"), colleague(town, "coder")
    with pytest.raises(NetdbError, match="--dry-run"):
        netdb.assign(viewer, trips("1,2,10"), progress=pytest.fail)
    assert netdb.assign(viewer, "trips.csv", dry_run=True, flows="am.csv").run is None
    assert (tmp_path / "am.csv").exists()
    assert netdb.check(viewer) == []

    assert len(links(coder, netdb.assign(coder, "trips.csv"))) == 20
    assert town.rows("SELECT author FROM net.run") == [{"author": coder.connection.info.user}]


def test_nearness_in_degrees_is_nearness_on_the_ground(new_db, tmp_path):
    # At 60 degrees north, zone 2 is 0.03 degrees or 1.7 km east of the street, and zone 1 is 0.02 or 2.2 km north.
    db = new_db(crs="EPSG:4326")
    nodes = {1: (10, 60.02), 2: (10.03, 60), 20001: (9.999, 60), 20002: (10.001, 60)}
    netdb.import_tables(db, *drawn.write(tmp_path, [(20001, 20002, 0.07, 4, 1, "")], nodes), 2025)

    assert db.rows("SELECT DISTINCT taz FROM net.assignment_links(2025)") == [{"taz": 2}]


def test_a_terminal_gets_a_bar_that_is_cleared_and_a_log_gets_lines(town, cli, monkeypatch):
    demand = trips("1,2,6000")
    assert "\r" not in cli("assign --demand", demand).err

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = cli("assign --demand", demand).err
    assert "%|" in shown
    assert shown.endswith("\r")
