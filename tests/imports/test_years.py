"""Several imported years in one database."""

import csv
from decimal import Decimal

import pytest

import netdb
from netdb.readers.lines import read_line_file
from tests import real_networks
from tests import town as drawn
from tests.promises.session import assert_cache_is_fresh
from tests.shared_data import DATA, needs_data

MIDDLE = {**drawn.NODES, 20009: (drawn.X + drawn.MILE // 4, drawn.Y)}
HALVES = [(20001, 20009, 0.25, 2, 2, "Main St"), (20009, 20002, 0.75, 2, 2, "Main St")]
CUT = [road for road in drawn.ROADS if road[:2] != (20001, 20002)] + HALVES


@pytest.fixture
def bring(tmp_path):
    def import_year(db, year, roads=drawn.ROADS, nodes=drawn.NODES, rows=()):
        """`rows` are a, b, AM lanes, NETYEAR and PROJECTID, for links that are new or differ from the town's."""
        link_file, node_file = drawn.write(tmp_path, roads, nodes)
        links = {tuple(row.split(",")[:2]): row.split(",") for row in link_file.read_text().splitlines()}
        for a, b, *values in (map(str, row) for row in rows):
            link = links.setdefault((a, b), [a, b, *links["20001", "20004"][2:]])
            link[8], link[14], link[15] = values
        link_file.write_text("".join(",".join(row) + "\n" for row in links.values()))
        return netdb.import_tables(db, link_file, node_file, year)

    return import_year


def column(db, name, year, scenario="plan"):
    return {(row["a"], row["b"]): row[name] for row in db.rows("SELECT * FROM net.links(%s, %s)", [year, scenario])}


def projects(db):
    return {row["id"]: row["year"] for row in db.rows("SELECT id, year FROM net.project")}


def code(db, project, year, sql):
    if project != "base":
        db.value("SELECT net.add_project(%s, %s)", [project, year])
    db.checkout(project)
    return db.value(sql)


def route(db, year):
    return db.value("SELECT nodes FROM net.lines(%s) WHERE (name, period) = ('7', 'AM')", [year])


def test_a_later_year_is_stored_as_the_projects_that_it_names(town, bring):
    rows = [(20001, 20002, 3, 2030, "VP1"), (20002, 20003, 3, 2035, "VP1"), (20001, 20005, 2, 2040, "VP2")]
    done = bring(town, 2040, rows=[*rows, (20004, 20005, 5, 2000, "NA")])
    assert (done.links_added, done.links_changed, done.links_removed, done.nodes_changed) == (1, 3, 0, 0)
    assert projects(town) == {"base": 2025, "VP1": 2030, "VP1/2035": 2035, "VP2": 2040, "import-2040": 2040}
    watched = [(20001, 20002), (20002, 20003), (20001, 20005), (20004, 20005)]
    lanes = {year: [column(town, "amlane", year).get(link) for link in watched] for year in (2029, 2030, 2035, 2040)}
    assert lanes == {2029: [2, 2, None, 1], 2030: [3, 2, None, 1], 2035: [3, 3, None, 1], 2040: [3, 3, 2, 5]}
    town.value("SELECT net.add_scenario('without', exclude => '{VP1}')")
    assert [column(town, "amlane", 2040, "without")[link] for link in watched] == [2, 2, 2, 5]


def test_a_link_that_a_later_year_cuts_keeps_its_coded_changes_and_may_be_joined(town, bring):
    code(town, "toll", 2028, """SELECT net.set_link(20001, 20002, '{"tollgrp": 4}')""")
    bring(town, 2030, CUT, MIDDLE)
    bring(town, 2040)
    groups = {
        year: {link for link, group in column(town, "tollgrp", year).items() if group} for year in (2028, 2030, 2040)
    }
    assert groups == {2028: {(20001, 20002)}, 2030: {(20001, 20009), (20009, 20002)}, 2040: {(20001, 20002)}}
    assert [route(town, year) for year in (2030, 2040)] == [[20001, -20009, 20002, 20003], [20001, 20002, 20003]]
    assert [town.value("SELECT count(*) FROM net.nodes(%s)", [year]) for year in (2029, 2030, 2040)] == [9, 10, 9]


def test_pieces_that_a_later_year_joins_keep_their_coded_changes_when_an_earlier_year_has_them_whole(db, bring):
    bring(db, 2030, CUT, MIDDLE)
    code(db, "toll", 2035, """SELECT net.set_link(20001, 20009, '{"tollgrp": 4}')""")
    bring(db, 2025)
    assert [link for link, group in column(db, "tollgrp", 2035).items() if group] == [(20001, 20009)]
    assert len(column(db, "a", 2025)) == 20


def test_a_coded_change_survives_an_earlier_import_that_has_its_link_in_pieces(db, bring):
    bring(db, 2030)
    code(db, "toll", 2035, """SELECT net.set_link(20001, 20002, '{"tollgrp": 4}')""")
    bring(db, 2025, CUT, MIDDLE)
    assert [link for link, group in column(db, "tollgrp", 2035).items() if group] == [(20001, 20002)]


def test_a_link_may_come_back_beside_its_pieces(town, bring):
    bring(town, 2030, CUT, MIDDLE)
    bring(town, 2040, drawn.ROADS + HALVES, MIDDLE)
    assert {(20001, 20002), (20001, 20009), (20009, 20002)} <= column(town, "a", 2040).keys()
    assert [town.value("SELECT count(*) FROM net.links(%s)", [year]) for year in (2025, 2030, 2040)] == [20, 22, 24]
    assert [len(route(town, year)) for year in (2025, 2030, 2040)] == [3, 4, 3]
    assert_cache_is_fresh(town)

    # The bus keeps to the pieces if a coder says so, or if the direct link closes.
    code(town, "detour", 2045, "UPDATE net.line SET nodes = '{20001,-20009,20002}' WHERE name = '7' RETURNING name")
    assert route(town, 2045) == [20001, -20009, 20002]
    code(town, "closure", 2042, "SELECT net.retire_link(20001, 20002)")
    assert route(town, 2042) == [20001, -20009, 20002, 20003]


def test_a_join_holds_when_a_projects_new_link_uses_the_freed_node(town, bring):
    bring(town, 2030, CUT, MIDDLE)
    bring(town, 2040, nodes=MIDDLE, rows=[(20009, 20005, 1, 2040, "VP3")])
    assert [link for link in column(town, "a", 2040) if 20009 in link] == [(20009, 20005)]


def test_a_line_stays_as_it_came_when_an_earlier_year_turns_its_split_into_two_roads(town, bring, tmp_path):
    bring(town, 2040, CUT, MIDDLE)
    (tmp_path / "MODE1AM.TB").write_text(drawn.LINES["MODE1AM.TB"].replace("20001, ", "20001, -20009, "))
    assert netdb.import_lines(town, [tmp_path / "MODE1AM.TB"], 2040).lines_changed == 0
    bring(town, 2030, drawn.ROADS + HALVES, MIDDLE)
    assert [route(town, year) for year in (2030, 2040)] == [[20001, 20002, 20003], [20001, -20009, 20002, 20003]]


def test_lines_may_come_before_the_highway_that_joins_their_link(town, bring, tmp_path):
    bring(town, 2030, CUT, MIDDLE)
    (tmp_path / "MODE1AM.TB").write_text(drawn.LINES["MODE1AM.TB"])
    for year in (2040, 2035):
        netdb.import_lines(town, [tmp_path / "MODE1AM.TB"], year)
    bring(town, 2040)
    assert route(town, 2040) == [20001, 20002, 20003]


@pytest.mark.parametrize("year", [2025, 2030])
def test_importing_a_year_again_replaces_it_and_leaves_later_years_alone(town, bring, year):
    bring(town, 2030, rows=[(20001, 20005, 2, 2030, "VP2")])
    bring(town, 2040)
    later = town.rows("SELECT * FROM net.links(2040) ORDER BY a, b")
    bring(town, year, rows=[(20001, 20002, 4, 2000, "NA")])
    assert column(town, "amlane", year)[20001, 20002] == 4
    assert (20001, 20005) not in column(town, "a", year)
    assert town.rows("SELECT * FROM net.links(2040) ORDER BY a, b") == later
    assert ("VP2" in projects(town)) == (year == 2025)


def test_a_correction_in_base_reaches_every_year_that_did_not_change_the_value(town, bring):
    bring(town, 2040, rows=[(20001, 20002, 3, 2040, "VP1")])
    code(town, "base", None, "UPDATE net.link SET amlane = 4, ftype = 5 WHERE street = 'Main St' RETURNING a")
    for _ in range(2):
        assert [column(town, "amlane", 2040)[link] for link in ((20001, 20002), (20002, 20003))] == [3, 4]
        assert column(town, "ftype", 2040)[20001, 20002] == 5
        assert column(town, "projectid", 2025)[20001, 20002] == "NA"
        bring(town, 2020)  # the corrections stay with 2025
    assert column(town, "ftype", 2020)[20001, 20002] == 2


def test_a_year_imported_after_a_correction_comes_out_as_it_came(town, bring):
    code(town, "base", None, "UPDATE net.link SET amlane = 4 WHERE street = 'Main St' RETURNING a")
    bring(town, 2040)
    assert [column(town, "amlane", year)[20001, 20002] for year in (2025, 2040)] == [4, 2]


def test_a_retimed_project_keeps_its_year_when_another_year_is_imported(town, bring):
    bring(town, 2040, rows=[(20001, 20005, 2, 2035, "VP2")])
    town.value("SELECT net.set_project('VP2', 2045)")
    bring(town, 2030)
    assert [(20001, 20005) in column(town, "a", year) for year in (2035, 2040, 2045)] == [False, False, True]


def test_a_table_with_several_rows_for_a_link(db, cli, tmp_path):
    (tmp_path / "links.csv").write_text(
        "ANode,BNode,AMLane,NetYear,ProjectID,Status\n"
        "1,2,1,2000,NA,1\n1,2,2,2020,OLD,1\n1,2,3,2030,WIDEN,1\n"
        "2,3,1,2000,NA,1\n2,3,1,2040,BYPASS,2\n2,4,2,2040,BYPASS,1\n4,3,2,2040,BYPASS,1\n"
    )
    (tmp_path / "nodes.csv").write_text("N,X,Y\n1,0,0\n2,1000,0\n3,2000,0\n4,1500,400\n")
    cli("import tables --year 2025 --map a=ANode --map b=BNode", tmp_path / "links.csv", tmp_path / "nodes.csv")
    assert column(db, "amlane", 2029) == {(1, 2): 2, (2, 3): 1}
    assert column(db, "amlane", 2030) == {(1, 2): 3, (2, 3): 1}
    assert column(db, "amlane", 2040) == {(1, 2): 3, (2, 4): 2, (4, 3): 2}
    db.value("SELECT net.set_project('BYPASS', 2045)")
    assert column(db, "amlane", 2044) == {(1, 2): 3, (2, 3): 1}
    assert [db.value("SELECT count(*) FROM net.nodes(%s)", [year]) for year in (2025, 2044, 2045)] == [3, 3, 4]


def assert_rows_equal(rows, path, key):
    with path.open(newline="") as file:
        expected = sorted(csv.DictReader(file), key=lambda row: [int(row[name]) for name in key])
    for row, cells in zip(rows, expected, strict=True):
        for name, cell in cells.items():
            value = row[name.lower()]
            assert value == (None if cell == "" else cell if isinstance(value, str) else Decimal(cell)), (cells, name)


@needs_data
@pytest.mark.parametrize("years", [(2012, 2040), (2040, 2012)])
def test_roanoke_in_either_order(new_db, years):
    db = real_networks.roanoke(new_db, years)
    for year in years:
        folder = DATA / f"roanoke/{year}"
        assert_rows_equal(db.rows("SELECT * FROM net.links(%s) ORDER BY a, b", [year]), folder / "link.csv", "AB")
        assert_rows_equal(db.rows("SELECT * FROM net.nodes(%s) ORDER BY n", [year]), folder / "node.csv", "N")
        rows = db.rows("SELECT name, period, headway, nodes FROM net.all_lines(%s)", [year])
        assert {(row["name"], int(row["period"])): (row["headway"], row["nodes"]) for row in rows} == {
            (line.name, period): (headway, line.nodes)
            for line in read_line_file(folder / "TROUTE.LIN").lines
            for period, headway in line.headways.items()
        }
    later = {row["layer"]: row for row in netdb.list_imports(db) if row["year"] == 2040}
    assert [later["lines"][f"lines_{what}"] for what in ("added", "changed", "removed")] == [26, 20, 1]
    assert sum(later["highway"][f"links_{what}"] for what in ("added", "changed", "removed")) <= 20 + 171 + 8
