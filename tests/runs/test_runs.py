"""Sums and comparisons of runs on the town of tests/town.py. Expected values come from the drawing and COG's tables."""

from pathlib import Path

import pyogrio
import pyogrio.raw
import pytest
import shapely
from pytest import approx

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.assignment.cases import edit, with_zones
from tests.runs.region import assign

HALF_FULL = 0.5 * 2 * 960 / 0.417  # of Main St in AM, where its time is then 1.080 times free flow
BLOCK = 60 / 52
OLDER = "UPDATE store.run_link SET (distance, free_minutes, capacity, jur, ftype) = (NULL, NULL, NULL, NULL, NULL)"


@pytest.fixture
def town(new_db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return new_db(fill=with_zones)


def by_link(db, first, second):
    rows = db.rows("SELECT *, ST_AsText(geom) AS line FROM net.compare_links(%s::int, %s::int)", [first, second])
    assert len({row["id"] for row in rows}) == len({(row["a"], row["b"]) for row in rows}) == len(rows)
    return {(row["a"], row["b"]): row for row in rows}


def test_a_day_adds_volumes_by_class_and_weighs_minutes_by_volume(town, cli):
    am = assign(town, f"1,2,{HALF_FULL},0", "9,1,2,0")
    night = assign(town, "1,2,1e-6,1e-6", "2,1,0,30", "9,1,3,1", period="NT")
    pm = assign(town, f"1,2,0,{0.5 * 2 * 960 / 0.294 / 5}", period="PM")
    pm_volume, pm_minutes = town.rows(
        "SELECT volume, minutes FROM net.run_link WHERE (run, a, b) = (%s, 20001, 20002)", [pm]
    )[0].values()

    day = netdb.sum_runs(town, [pm, am, night])

    (main,) = town.rows("SELECT * FROM net.run_link WHERE (run, a, b) = (%s, 20001, 20002)", [day.run])
    assert main["volume"] == approx(HALF_FULL + pm_volume)
    assert [float(main["class_volumes"][name]) for name in ("sov", "hov2")] == approx([HALF_FULL, pm_volume])
    assert main["minutes"] == approx((HALF_FULL * BLOCK * 1.080 + pm_volume * pm_minutes) / (HALF_FULL + pm_volume))
    unused = "SELECT minutes FROM net.run_link WHERE (run, a, b) = (%s, 20004, 20005)"
    assert town.value(unused, [day.run]) == approx(60 / 46)
    assert (day.period, day.vmt) == ("daily", approx(3 * (HALF_FULL + pm_volume + 30)))
    assert (day.unassigned_trips, day.unassigned_by_class["sov"], day.unassigned_by_class["hov2"]) == (6, 5, 1)
    assert day.notes == ["The sum is not a whole day: it lacks OP."]
    shown = [cli(f"run show {run} --format json").json for run in (am, night, pm, day.run)]
    for total in ("vmt", "vht", "delay"):
        assert sum(run[total] for run in shown[:3]) == approx(shown[3][total])
        assert sum(kind[total] for kind in shown[3]["by_ftype"]) == approx(shown[3][total])
    assert shown[0]["delay"] == approx(HALF_FULL * 2 * BLOCK * 0.080 / 60)
    assert cli(f"run sum {am} {night} {pm} --format json").json["run"] == day.run
    assert [row["parts"] for row in cli("run list --period DAILY --format json").json] == [[am, night, pm]]
    assert "it lacks OP" in cli(f"run show {day.run}").out
    assert len(cli("run list --year 2025 --scenario PLAN").out.splitlines()) == 5


def test_a_day_adds_select_link_and_turning_volumes(town):
    am = assign(town, "1,2,10,1", select_links=[(20001, 20002), (1, 20001)], turn_nodes=[20002])
    pm = assign(town, "1,2,5,2", period="PM", select_links=[(20001, 20002)], turn_nodes=[20002])

    day = netdb.sum_runs(town, [am, pm])

    used = "SELECT class_volumes[:2] AS cars FROM store.{} WHERE run_id = %s AND class_volumes[1] > 0"
    selected = town.rows(used.format("run_selected") + " AND selection = '20001-20002'", [day.run])
    assert selected == [{"cars": approx([15, 3])}] * 4
    assert town.rows(used.format("run_turn"), [day.run]) == [{"cars": approx([15, 3])}]
    assert day.notes[1:] == ["Selected link 1-20001 has volumes from AM only."]


def test_a_sum_has_its_worst_gap_and_is_refused_for_anything_but_one_network_s_periods(town, cli):
    am, pm = assign(town, "1,2,9000,0", max_iterations=0), assign(town, "1,2,10,0", period="PM")
    again, later = assign(town, "1,2,10,0"), assign(town, "1,2,10,0", year=2030, period="NT")
    edit(town, "SELECT net.split_link(20004, 20005, 0.5)")
    edited = assign(town, "1,2,10,0", period="OP")

    assert cli(f"run sum {am} {pm} --dry-run --format json").json["run"] is None
    assert netdb.list_runs(town, period="daily") == []
    assert [row["run"] for row in netdb.list_runs(town, period="md")] == [edited]
    day = netdb.sum_runs(town, (am, pm))
    assert (day.converged, day.gap) == (False, netdb.show_run(town, am).run["gap"])
    for runs, words in [
        ([am, again], "Period AM is given twice"),
        ([am, am], "Period AM is given twice"),
        ([am, later], "is of 2025:plan, and run 4 of 2030:plan"),
        ([am, edited], "These links differ: .*20004-20005"),
        ([day.run, edited], "is a sum already"),
        ([am, 99], "There is no run 99"),
        ([], "no runs to add up"),
    ]:
        with pytest.raises(NetdbError, match=words):
            netdb.sum_runs(town, runs)
    assert len(netdb.list_runs(town)) == 6


def test_dropping_asks_first_and_keeps_to_sums_and_roles(town, colleague, cli):
    am, pm = assign(town, "1,2,10,0"), assign(town, "1,2,10,0", period="PM")
    viewer, coder = colleague(town, "viewer"), colleague(town, "coder")
    assert len(netdb.compare_runs(viewer, am, pm, "link")) == 20
    for refused in (netdb.sum_runs, netdb.drop_runs):
        with pytest.raises(NetdbError, match="takes the role coder"):
            refused(viewer, [am, pm])
    netdb.drop_runs(coder, [netdb.sum_runs(coder, [am, pm]).run])
    with pytest.raises(NetdbError, match="takes the role admin"):
        netdb.drop_runs(coder, [am])
    day = netdb.sum_runs(town, [am, pm]).run

    assert f'"netdb run drop {am} {day}"' in cli(f"run drop {am} --yes", code=1).err
    assert "no run 99" in cli(f"run drop {day} 99 --yes", code=1).err
    cli(f"run drop {day} --dry-run")
    assert len(netdb.list_runs(town)) == 3
    cli(f"run drop {am} {day} --yes")
    assert town.value("SELECT array_agg(DISTINCT run_id) FROM store.run_link") == [pm]


@pytest.mark.parametrize("older", [False, True], ids=["stored attributes", "older runs"])
def test_pieces_compare_with_the_link_they_were_cut_from(town, cli, older):
    # 2030 cuts Main St's first block at a quarter, closes the rest of it eastbound, and builds a road on to 20005.
    town.value("SELECT net.add_project('bypass', 2030)")
    edit(town, "DELETE FROM net.line")
    edit(town, "UPDATE net.link SET jur = 5 WHERE street = 'Main St' AND greatest(a, b) = 20003")
    n = edit(town, "SELECT net.split_link(20001, 20002, 0.25)", "bypass")
    edit(town, f"SELECT net.retire_link({n}, 20002)", "bypass")
    values = '{"ftype": 3, "distance": 1.25, "amlane": 1, "jur": 0}'
    edit(town, f"SELECT net.add_link({n}, 20005, '{values}')", "bypass")
    before = assign(town, f"1,2,{HALF_FULL},0", "2,1,0,40")
    after = assign(town, "1,2,100,0", "2,1,0,50", year=2030)
    if older:
        town.rows(OLDER)

    links = by_link(town, before, after)

    changed = {pair: (row["status"], row["volume1"], row["volume2"]) for pair, row in links.items() if n in pair}
    assert changed == {
        (20001, n): ("split", approx(HALF_FULL), 100),
        (n, 20002): ("retired", approx(HALF_FULL), None),
        (n, 20005): ("added", None, 100),
        (20002, n): ("split", 40, 50),
        (n, 20001): ("split", 40, 50),
    }
    assert [row["status"] for pair, row in links.items() if n not in pair] == ["same"] * 18
    assert (links[20001, n]["minutes1"], links[n, 20002]["distance"]) == approx((BLOCK * 1.080 / 4, 0.75))
    assert (links[n, 20002]["volume_percent"], links[n, 20005]["volume_change"]) == (-100, 100)
    assert links[n, 20002]["line"] == "LINESTRING(1301320 450000,1305280 450000)"
    assert (links[n, 20001]["class_changes"]["hov2"], links[n, 20001]["volume_percent"]) == (10, 25)
    back = by_link(town, after, before)
    assert {pair: -row["volume_change"] for pair, row in back.items()} == {
        pair: row["volume_change"] for pair, row in links.items()
    }
    assert back[n, 20002]["status"] == "added"

    # The 100 cars take the new road, South St and East St or Mill St and Main St: the latter is as long, and faster.
    by_ftype = {row["ftype"]: row for row in cli(f"run compare {before} {after} --by ftype --format json").json}
    assert {ftype: (row["vmt1"], row["vmt2"]) for ftype, row in by_ftype.items()} == {
        0: approx((HALF_FULL + 40, 150)),
        2: approx((2 * HALF_FULL + 80, 125 + 100)),
        3: (0, 125),
        4: (0, 100),
    }
    by_jur = {row["jur"]: row for row in netdb.compare_runs(town, before, after, "jur")}
    assert by_jur[5]["vmt_change"] == approx(150 - HALF_FULL - 40)
    assert by_jur[5]["delay1"] == approx(HALF_FULL * BLOCK * 0.080 / 60, rel=1e-3)
    (total,) = netdb.compare_runs(town, before, after)
    assert [total["vht1"], total["vht2"]] == approx([run["vht"] for run in netdb.list_runs(town)])


def test_two_scenarios_that_cut_one_link_in_different_places(town):
    nodes = []
    for project, fraction in (("west", 0.25), ("east", 0.75)):
        town.value("SELECT net.add_project(%s, 2030, study => true)", [project])
        nodes.append(edit(town, f"SELECT net.split_link(20001, 20002, {fraction})", project))
    west, east = nodes
    runs = [assign(town, f"1,2,{n},0", year=2030, scenario=f"plan+{name}") for name, n in (("west", 10), ("east", 30))]

    links = by_link(town, *runs)

    pieces = [links[pair] for pair in ((20001, west), (west, east), (east, 20002))]
    assert [(piece["volume_change"], piece["distance"]) for piece in pieces] == [(20, 0.25), (20, 0.5), (20, 0.25)]
    assert [piece["minutes1"] for piece in pieces] == approx([BLOCK / 4, BLOCK / 2, BLOCK / 4], rel=1e-3)
    assert links[east, west]["line"] == "LINESTRING(1303960 450000,1301320 450000)"
    assert len(links) == 24


def test_a_comparison_warns_of_what_would_mislead(town, cli):
    rough, fine = assign(town, "1,2,9000,0", max_iterations=0), assign(town, "1,2,10,0")
    evening = assign(town, "1,2,10,0", "9,1,2,0", period="PM")

    assert cli(f"run compare {fine} {fine}").err == ""
    assert f"Run {rough} has a gap of" in cli(f"run compare {rough} {fine}").err
    assert cli(f"run compare {rough} {fine} --gap 100").err == ""
    warned = cli(f"run compare {fine} {evening} --by link").err
    assert "different periods: AM in run 2, and PM in run 3" in warned
    assert "no path: 0.00 in run 2, and 2.00 in run 3" in warned
    assert "There is no run 9" in cli(f"run compare {fine} 9", code=1).err
    assert "--by link" in cli(f"run compare {fine} {fine} --min-change 5", code=1).err

    town.rows(OLDER)
    edit(town, "SELECT net.split_link(20001, 20002, 0.5)")
    assert "VMT and delay leave them out" in cli(f"run show {fine}").err


def test_a_geopackage_has_links_jurisdictions_and_facility_types(town, cli):
    area = shapely.box(drawn.X - 9000, drawn.Y - 9000, drawn.X + 20000, drawn.Y + 9000)
    town.rows(
        "INSERT INTO store.jurisdiction (jur, name, geom) VALUES (0, 'Town', ST_Multi(ST_GeomFromText(%s, 2248)))",
        [area.wkt],
    )
    first, second = assign(town, "1,2,10,0"), assign(town, "1,2,25.5,0")

    assert cli(f"run compare {first} {second} --out change.gpkg --min-change 1 --format json").json["links"] == 4

    def layer(name):
        meta, _, shapes, columns = pyogrio.raw.read("change.gpkg", layer=name)
        return shapes, dict(zip(meta["fields"], map(list, columns), strict=True))

    assert layer("links")[1]["volume_change"] == [15.5] * 4
    shapes, columns = layer("jurisdictions")
    assert shapely.from_wkb(shapes[0]).equals(area)
    assert (columns["jurisdiction"], columns["vmt_change"]) == (["Town"], [46.5])
    assert layer("facility_types")[1]["vmt2"] == [25.5, 51, 0, 0]
    assert ".gpkg" in cli(f"run compare {first} {second} --out change.csv", code=1).err
    assert not Path("change.csv").exists()
