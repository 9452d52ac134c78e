"""Whole studies on a grid of 7 by 7 two-way streets, a tenth of a mile apart. Node 200XY is X east and Y north.

The middle streets, X = 3 and Y = 3, are the fast ones. Zones 1 to 4 lie off their west, east, south and north ends,
and zone 5 is the site's own, north-east of 20033.
"""

import base64
import csv
import re
import tempfile
from collections import defaultdict
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import pytest
from dbfread import DBF

import netdb
from tests import town
from tests.impact.files import OFFICE, TABLE_5, counts, development
from tests.made_up_run import made_up_run
from tests.real_networks import washington
from tests.shared_data import DATA, needs_data

WEST, EAST, SOUTH, NORTH = 20003, 20063, 20030, 20036
# The driveway is east of the middle, and 100 vehicles enter and 100 leave in the morning.
SITE = {
    "policy_area": "Rural West",
    "access": [{"link": [20033, 20043]}],
    "use": [OFFICE | {"am_trips": 200, "pm_trips": 100, "am_in": 50, "pm_in": 20}],
}
ROUTES = {
    "route": [{"name": str(n), "node": n, "percent": p} for n, p in ((WEST, 10), (EAST, 20), (SOUTH, 30), (NORTH, 40))]
}
BY_ROUTES = {("WB", "T"): 10, ("WB", "L"): 30, ("WB", "R"): 40, ("EB", "T"): 10, ("NB", "R"): 30, ("SB", "L"): 40}


def load(db):
    places = {20000 + 10 * x + y: (x, y) for x, y in product(range(7), repeat=2)}
    roads = [
        (n, n + step, 0.1, 2 if line == 3 else 4, 1, f"{name}{line}")
        for n, (x, y) in places.items()
        for step, along, line, name in ((10, x, y, "Street "), (1, y, x, "Avenue "))
        if along < 6
    ]
    roads += [(zone, n, 0.1, 0, 7, "") for zone, n in enumerate((WEST, EAST, SOUTH, NORTH, 20033), 1)]
    places |= {1: (-1, 3), 2: (7, 3), 3: (3, -1), 4: (3, 7), 5: (3.2, 3.5)}
    nodes = {n: (town.X + round(528 * x), town.Y + round(528 * y)) for n, (x, y) in places.items()}
    with tempfile.TemporaryDirectory() as name:
        netdb.import_tables(db, *town.write(Path(name), roads, nodes), 2025)
        Path(name, "zones.csv").write_text("TAZ,AREA_TYPE\n" + "".join(f"{zone},3\n" for zone in range(1, 6)))
        netdb.import_zones(db, Path(name, "zones.csv"), 2025)
        Path(name, "MODE1AM.TB").write_text('LINE NAME="7", ONEWAY=Y, MODE=1, FREQ[1]=10, N=20023, 20033, -20043\n')
        netdb.import_lines(db, [Path(name, "MODE1AM.TB")], 2025)


@pytest.fixture(scope="module")
def shared(databases):
    with databases.shared(load) as db:
        yield db
    databases.drop(db.address.name)


@pytest.fixture
def grid(shared, monkeypatch):
    monkeypatch.setenv("NETDB_DB", shared.address.url)
    with shared.connection.transaction(force_rollback=True):
        yield shared


@pytest.fixture
def study(grid, tmp_path):
    return lambda **keys: netdb.impact_study(grid, development(tmp_path, **SITE | {"distribution": ROUTES} | keys))


def at(study, node):
    return next(result for result in study.intersections if result.at.node == node)


def site_turns(study, peak="am", node=20033):
    return {movement: vehicles for movement, vehicles in at(study, node).peaks[peak].site.items() if vehicles}


def rings(db, folder, year=None, **keys):
    return {each.node: each.ring for each in netdb.impact_scope(db, development(folder, **keys), year).intersections}


def test_a_grid_has_four_intersections_in_its_first_ring_and_eight_in_its_second(grid, tmp_path):
    found = rings(grid, tmp_path, access=[{"node": 20033}], use=[OFFICE | {"am_trips": 300}])
    blocks = {20000 + 10 * x + y: abs(x - 3) + abs(y - 3) for x, y in product(range(7), repeat=2)}
    assert found == {n: away for n, away in blocks.items() if away in (1, 2)}
    beside = {"xy": [town.X + 3.5 * 528, town.Y + 3.1 * 528]}
    assert rings(grid, tmp_path, **beside) == {20033: 1, 20043: 1}
    changed = rings(grid, tmp_path, **beside, scope={"minor": [20043], "omit": [20042], "add": [20011]})
    assert changed == {20033: 1, 20053: 1, 20044: 1, 20011: None}


def test_rings_are_those_of_the_year_and_pass_a_split_but_stop_at_a_freeway(grid, tmp_path):
    town.start(grid, "change", 2030)
    middle = grid.value("SELECT net.split_link(20033, 20034, 0.5)")
    grid.rows("UPDATE net.link SET ftype = 1 WHERE (a, b) IN ((20033, 20023), (20023, 20033))")
    keys = {"access": [{"node": 20033}]}
    assert set(rings(grid, tmp_path, **keys)) == {20023, 20043, 20032, 20034}
    assert set(rings(grid, tmp_path, year=2030, **keys)) == {20043, 20032, 20034}
    with pytest.raises(netdb.NetdbError, match=f"site.toml:.*has no node {middle}"):
        rings(grid, tmp_path, access=[{"node": middle}])


def test_existing_background_and_total_traffic(study, tmp_path):
    counts(tmp_path, {20033: TABLE_5})
    other = {"name": "Other", "access": [{"link": [20031, 20032]}], "use": SITE["use"]}
    done = study(counts="counts.csv", background=[other], mitigation={"am_tdm_trips": 100})
    assert site_turns(done) == BY_ROUTES
    assert site_turns(done, "pm")["WB", "R"] == 32 and site_turns(done, "pm")["SB", "L"] == 8
    assert site_turns(done, node=20043) == {("EB", "T"): 20, ("WB", "T"): 20}
    hour = at(done, 20033).peaks["am"]
    assert hour.developments == {("NB", "L"): 10, ("NB", "R"): 20, ("NB", "T"): 40} | {
        ("EB", "R"): 10, ("WB", "L"): 20, ("SB", "T"): 40,
    }  # fmt: skip
    # NB's rights and SB's lefts, and then EB's throughs and WB's lefts.
    assert hour.clv("existing") == 1223
    assert hour.clv("background") == (520 + 175) + (398 + 170)
    assert hour.clv("total") == (550 + 215) + (403 + 200)
    assert hour.clv("mitigated") == (535 + 195) + (400 + 185)
    assert (hour.finding.verdict, at(done, 20043).verdict) == ("adequate with mitigation", "needs data")
    assert [(line["name"], line["n"], line["feet"]) for line in done.lines] == [("7", 20033, 264)]


def test_paths_obey_the_networks_bans_the_counts_lanes_and_a_right_only_driveway(study, grid, tmp_path):
    counts(tmp_path, {20033: TABLE_5 | {"WB": ("T TR", 0, 600, 100)}})
    assert ("WB", "L") not in site_turns(study(counts="counts.csv"))
    only_right = study(access=[{"link": [20033, 20043], "right_only": True}])
    assert sum(n for (heading, _), n in site_turns(only_right, node=20043).items() if heading == "EB") == 100
    town.start(grid, "ban", 2030)
    netdb.ban_turn(grid, 20034, 20033, 20043)
    assert site_turns(study()) == BY_ROUTES
    later = study(year=2030)
    assert ("SB", "L") not in site_turns(later) and later.traffic["am"].entering == pytest.approx(100)


def test_a_trip_table_sends_homes_by_its_row_and_offices_by_its_column(study, tmp_path):
    rows = "5,1,10\n5,2,20\n5,3,30\n5,4,40\n5,5,99\n1,5,7\n"
    (tmp_path / "trips.csv").write_text("origin,destination,sov\n" + rows)
    keys = {"distribution": {"demand": "trips.csv"}}
    assert site_turns(study(**keys)) == {("WB", "T"): 100, ("EB", "T"): 100}
    assert site_turns(study(**keys, use=[SITE["use"][0] | {"kind": "residential"}])) == BY_ROUTES


def test_appendix_2_by_the_places_of_the_districts(study, tmp_path):
    # Rockville's offices draw 20.5% from their own district, here shared 1 to 3, and 4.6% from the first.
    rows = ["1,1,1", "3,4,1", "4,4,3", *(f"2,{n},1" for n in (2, 3, *range(5, 17)))]
    (tmp_path / "places.csv").write_text("\n".join(["taz,district,weight", *rows]))
    turns = site_turns(study(super_district=4, distribution={"districts": "places.csv"}))
    assert (turns["WB", "T"], turns["WB", "L"], turns["WB", "R"]) == (5, 5, 15)


def test_trips_to_a_zone_at_an_intersection_take_the_leg_that_points_its_way(study, tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,sov\n5,2,1\n")
    assert site_turns(study(zone=2, distribution={"demand": "trips.csv"})) == {("WB", "R"): 100, ("SB", "L"): 100}


def test_a_stored_run_gives_its_zones_trips_and_its_times(study, grid):
    run = made_up_run(grid, "gone.omx", ["sov"])
    grid.rows(
        """INSERT INTO store.run_link (run_id, link_id, a, b, volume, minutes, class_volumes)
        SELECT %s, netdb_id, a, b, 0, CASE WHEN (a, b) = (20033, 20034) THEN 30 ELSE free_flow_time END, '{0}'
        FROM net.assignment_links(2025)""",
        [run],
    )
    with pytest.raises(netdb.NetdbError, match="again with --select-link 5-20033 --select-link 20033-5"):
        study(distribution={"run": run})
    grid.rows("""UPDATE store.run SET options = '{"select_links": ["5-20033", "20033-5"]}'""")
    grid.rows(
        """INSERT INTO store.run_selected SELECT run_id, '20033-5', link_id, '{9}' FROM store.run_link
        WHERE (a, b) IN ((4, 20036), (20034, 20033), (20033, 5))"""
    )
    done = study(distribution={"run": run})
    # The way north is jammed in the morning, so the way south is in the evening.
    assert (site_turns(done)["SB", "L"], site_turns(done).get(("WB", "R"))) == (100, None)
    assert (site_turns(done, "pm")["WB", "R"], site_turns(done, "pm").get(("SB", "L"))) == (80, None)


def test_the_blank_sheet_is_read_back_and_is_never_written_over(cli, study, tmp_path):
    file, sheet = development(tmp_path, **SITE), tmp_path / "counts.csv"
    assert [row["node"] for row in cli("impact scope --format json", file, "--sheet", sheet).json] == [20043, 20033]
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert [(row["approach"], row["from_node"]) for row in rows[4:]] == [
        ("NB", "20032"), ("SB", "20034"), ("EB", "20023"), ("WB", "20043"),
    ]  # fmt: skip
    assert "there already" in cli("impact scope", file, "--sheet", sheet, code=1).err
    assert study(counts="counts.csv").verdict == "needs data"


def test_counts_must_fit_the_networks_legs(study, tmp_path):
    counts(tmp_path, {20033: {"NB": ("T", 0, 5, 0), "SB": ("T", 0, 5, 0)}})
    with pytest.raises(netdb.NetdbError, match=r"counts.csv:2: the counts of node 20033 lack the [EW]B approach"):
        study(counts="counts.csv")
    counts(tmp_path, {20033: TABLE_5}, from_node={"NB": 20034, "SB": 20032, "EB": 20023, "WB": 20043})
    with pytest.raises(netdb.NetdbError, match=r"counts.csv:2: the approaches and from_nodes"):
        study(counts="counts.csv")
    counts(tmp_path, {20033: TABLE_5}, from_node={"NB": 20043, "WB": 20034, "SB": 20023, "EB": 20032})
    assert site_turns(study(counts="counts.csv"))["NB", "R"] == BY_ROUTES["WB", "R"]


def test_delays_counts_in_the_file_and_a_report_that_keeps_text_as_text(cli, grid, tmp_path):
    columns = [f"{peak}_{turn}" for peak in ("am", "pm") for turn in ("left", "through", "right")]
    approaches = [
        {"approach": name, "street": "<b>&", "lanes": lanes} | dict(zip(columns, turns * 2, strict=True))
        for name, (lanes, *turns) in TABLE_5.items()
    ]
    crossing = {"node": 20033, "name": "<script>", "policy_areas": ["Olney", "Glenmont"], "approach": approaches}
    crossing |= {"am_delay": {"total": 75}, "pm_delay": {"total": 90}}
    file = development(tmp_path, **SITE, distribution=ROUTES, intersection=[crossing], scope={"omit": [20043]})
    found = cli("impact study --format json", file, "--out", tmp_path / "report.html").json
    # The next signal is a block of 528 feet away.
    assert [(row["delay_standard"], row["finding"]) for row in found["intersections"]] == [
        (120, "adequate"),
        (120, "needs a network simulation"),
    ]
    page = (tmp_path / "report.html").read_text()
    assert "<script>" not in page and "&lt;script&gt;" in page and page.count("data:image/png") == 2
    (diagram,) = re.findall(r"svg\+xml;base64,([^\"]+)", page)
    texts = [element.text for element in ElementTree.fromstring(base64.b64decode(diagram)).iter()]
    assert {"NB <b>&", "530", "(30)"} <= set(texts)


def test_a_stop_signs_delay_is_averaged_and_a_busy_site_takes_every_test(study, tmp_path):
    counts(tmp_path, {20033: TABLE_5})
    crosswalk = {"leg": "west", "pedestrians": 9, "feet": 40, "cycle": 120, "walk": 30, "future_walk": 20}
    bus = {"route": "7", "peak": "am", "headway": 30, "seats": 40, "riders": 70, "percent": 10}
    done = study(
        use=[SITE["use"][0] | {"modes": [50, 0, 25, 25]}],
        counts="counts.csv",
        school_or_bikeshare_feet=100,
        intersection=[
            {"node": 20033, "control": "stop", "stopped": ["SB"], "am_delay": {"total": 60}},
            {"node": 20043, "crosswalk": [crosswalk]},
        ],
        pedestrians={"ada_issues": 0},
        bikeway=[{"name": "School", "feet": 100, "stress": 1}],
        bus=[bus],
    )
    # 775 counted and 40 new vehicles stop, of 3,595 and 160.
    assert at(done, 20033).peaks["am"].delays.total == pytest.approx(60 * 815 / 3755)
    assert [each.wait for each in done.crossings] == [(45, 50)]
    assert [finding.verdict for finding in done.findings.values()][1:] == ["inadequate", "adequate", "needs data"]
    assert done.buses[0].load == 1 and done.verdict == "inadequate"


def test_an_intersection_is_named_for_its_streets(study):
    assert at(study(), 20033).at.name == "Avenue 3 & Street 3"


def test_a_route_that_ends_behind_its_name_is_named(grid, tmp_path):
    routes = [{"name": "Main St west", "node": node, "percent": 50} for node in (WEST, EAST)]
    (note,) = netdb.impact_scope(grid, development(tmp_path, **SITE, distribution={"route": routes})).notes
    assert f"ends at node {EAST}, which lies east of the site" in note


def test_a_bicycle_route_beyond_750_feet_proves_nothing(study):
    use, far = SITE["use"][0] | {"modes": [50, 0, 25, 25]}, {"name": "Park", "feet": 800, "stress": 1}
    assert study(use=[use], school_or_bikeshare_feet=100, bikeway=[far]).findings["bicycle"].verdict == "needs data"


def test_an_exempt_site_gets_a_statement_and_no_input_is_written_over(grid, tmp_path):
    small = [OFFICE | {"am_trips": 20, "pm_trips": 20}]
    done = netdb.impact_study(grid, development(tmp_path, **SITE | {"use": small}, counts="counts.xlsx"))
    netdb.write_impact_report(grid, done, tmp_path / "report.html")
    assert "26 person trips in the peak hour, fewer than 50" in (tmp_path / "report.html").read_text()  # 20 / 76%
    with pytest.raises(netdb.NetdbError, match="is an input"):
        netdb.write_impact_report(grid, done, tmp_path / "counts.xlsx")


@needs_data
def test_rings_in_north_bethesda_are_those_of_a_walk_through_link_dbf(new_db, tmp_path):
    near = defaultdict(set)
    for link in DBF(DATA / "washington" / "highway" / "link.dbf"):
        if link["FTYPE"] in (2, 3, 4) and link["AMLIMIT"] != 9:
            near[link["A"]].add(link["B"])
            near[link["B"]].add(link["A"])

    def next_junction(node, ahead):
        return next_junction(ahead, *near[ahead] - {node}) if len(near[ahead]) == 2 else ahead

    first = (22820, 23477)
    expected = {next_junction(node, ahead): 2 for node in first for ahead in near[node]} | dict.fromkeys(first, 1)
    assert len(expected) > 4
    assert rings(washington(new_db), tmp_path, lonlat=[-77.133, 39.048], scope={"rings": 2}) == expected
