"""A county codes an interchange and sends it to the agency."""

import re
import tomllib

import pyproj
import pytest

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.exchange.coding import YEARS, network
from tests.town import X, Y


def edit(db, project, year, *statements, study=False):
    db.value("SELECT net.add_project(%s, %s, study => %s)", [project, year, study])
    db.checkout(project)
    for statement in statements:
        db.rows(statement)
    db.checkout()


def with_interchange(db):
    """Main St is cut at 20000, from where a road runs north to 20007. Bus 7 stops at the cut, and South St is wider."""
    drawn.load(db)
    edit(
        db,
        "Exit9",
        2035,
        "SELECT net.set_project('Exit9', title => 'The \"new\" exit', sponsor => 'County')",
        "SELECT net.split_link(20001, 20002, 0.4)",
        f"SELECT net.add_link(20000, net.add_node({X + 2112}, {Y + 2640}), '{{}}', NULL, true)",
        "SELECT net.set_link(20004, 20005, '{\"amlane\": 2}')",
        "UPDATE net.line SET nodes = '{20001, 20000, 20002, 20003}' WHERE (name, period) = ('7', 'AM')",
    )


@pytest.fixture
def county(new_db):
    return new_db(fill=with_interchange)


@pytest.fixture
def sent(county, tmp_path):
    netdb.export_project(county, "exit9", tmp_path / "exit9.toml")
    return tmp_path / "exit9.toml"


@pytest.fixture
def agency(sent, new_db):
    return new_db(fill=drawn.load)


def findings(done):
    return {(row["finding"], row["object"]): row["detail"] for row in done.findings}


def test_the_file_says_what_changes_and_what_stood_before(sent):
    file = tomllib.loads(sent.read_text())

    assert (file["id"], file["year"], file["title"], file["crs"]) == ("Exit9", 2035, 'The "new" exit', "EPSG:2248")
    assert file["splits"] == [{"link": [20001, 20002], "at": 0.4, "node": 20000}]
    assert file["new_nodes"]["20007"] == {"x": X + 2112, "y": Y + 2640}
    widening = file["links"][-1]
    assert (widening["link"], widening["set"], widening["was"]["amlane"]) == ([20004, 20005], {"amlane": 2}, 1)


def test_review_then_import_then_try_again(county, agency, sent, cli):
    assert cli("project import --dry-run --format json", sent).json == []
    assert network(agency, 2035) == network(agency, 2025)

    cli("project import", sent)

    assert network(agency, 2035) == network(county, 2035) != network(county, 2025)
    assert agency.rows("SELECT * FROM net.project") == county.rows("SELECT * FROM net.project")
    assert "--as" in cli("project import", sent, code=1).err
    again = cli("project import --as Exit9b --format json", sent).json
    # The split is at the same place, and so has the same node.
    assert [row["object"] for row in again if row["finding"] == "renumbered"] == ["node 20007"]


def test_an_import_that_was_undone_leaves_its_numbers_free_for_the_next(county, agency, sent, cli):
    cli("project import", sent)
    cli("undo")
    assert network(agency, 2035) == network(agency, 2025)

    assert netdb.import_project(agency, sent).renumbered == {}
    assert network(agency, 2035) == network(county, 2035)


def test_taken_numbers_are_replaced_everywhere(agency, sent):
    edit(agency, "Ours", 2030, "SELECT net.split_link(20005, 20006, 0.5)")

    done = netdb.import_project(agency, sent)

    links, nodes, lines, _ = network(agency, 2035)
    assert done.renumbered == {20000: 20008}
    assert nodes[20008] == {"x": X + 2112, "y": Y}
    assert (links[20008, 20007][0]["edgeid"], links[20008, 20007][0]["linkid"]) == (20008020007, 2000820007)
    assert lines["7", "AM"]["nodes"] == [20001, 20008, 20002, 20003]
    assert sent.read_text().split("\n")[done.findings[0]["line"] - 1].startswith("20000 = ")


def test_what_has_changed_since_is_reported(agency, sent):
    edit(
        agency,
        "Ours",
        2030,
        "SELECT net.set_link(20004, 20005, '{\"ftype\": 2}')",
        f"SELECT net.move_node(20005, {X + 5280}, {Y - 5380})",
        "UPDATE net.line SET headway = 12, nodes = '{20002, 20003}' WHERE name = '7'",
    )

    found = findings(netdb.import_project(agency, sent))

    assert found["changed", "link 20004-20005"] == "ftype was 3 and is 2."
    assert "100 feet" in found["changed", "node 20005"]
    assert found["changed", "line 7 (AM)"] == "headway was 10 and is 12; it has another route."
    assert ("waiting", "line 7 (AM)") in found


def test_a_link_that_is_retired_by_then_is_reported_and_stays_retired(agency, sent):
    edit(agency, "Ours", 2030, "DELETE FROM net.line WHERE name = '8'", "SELECT net.retire_link(20004, 20005)")

    assert ("gone", "link 20004-20005") in findings(netdb.import_project(agency, sent))
    assert (20004, 20005) not in network(agency, 2035)[0]


def test_so_is_a_retired_link_that_it_only_splits(agency, sent):
    edit(agency, "Ours", 2030, "DELETE FROM net.line WHERE name = '7'", "SELECT net.retire_link(20001, 20002, true)")

    found = findings(netdb.import_project(agency, sent))

    assert {("gone", "link 20001-20002"), ("gone", "line 7 (AM)")} <= found.keys()


def test_a_project_needs_the_one_that_builds_its_link_and_follows_its_renumbering(county, agency, sent, tmp_path):
    edit(county, "Wider", 2040, "SELECT net.set_link(20000, 20007, '{\"amlane\": 3}')")
    netdb.export_project(county, "Wider", tmp_path / "wider.toml")
    edit(agency, "Ours", 2030, f"SELECT net.add_node({X}, {Y + 900}), net.add_node({X}, {Y + 1800})")

    with pytest.raises(NetdbError, match=r'wider.toml:\d+: .* node 20000 at that place, .* project "Exit9"'):
        netdb.import_project(agency, tmp_path / "wider.toml")
    numbers = netdb.import_project(agency, sent).renumbered
    netdb.import_project(agency, tmp_path / "wider.toml")

    assert network(agency, 2040)[0][numbers[20000], numbers[20007]][0]["amlane"] == 3


def test_a_consultant_who_has_only_one_years_files_can_send_a_project_back(county, new_db, tmp_path):
    roads = [road for road in drawn.ROADS if road[:2] != (20001, 20002)]
    roads += [(20001, 20000, 0.4, 2, 2, "Main St"), (20000, 20002, 0.6, 2, 2, "Main St")]
    consultant = new_db()
    netdb.import_tables(consultant, *drawn.write(tmp_path, roads, drawn.NODES | {20000: (X + 2112, Y)}), 2035)
    edit(consultant, "Mall", 2040, "SELECT net.set_link(net.split_link(20002, 20000, 0.5), 20000, '{\"amlane\": 4}')")
    netdb.export_project(consultant, "Mall", tmp_path / "mall.toml")

    (junction,) = netdb.import_project(county, tmp_path / "mall.toml").renumbered.values()

    link, _ = network(county, 2040)[0][junction, 20000]
    assert (link["amlane"], float(link["distance"])) == (4, 0.3)


def test_a_study_and_a_project_that_an_import_made_travel_too(county, agency, tmp_path):
    edit(county, "Idea", 2030, "SELECT net.retire_link(20002, 20005, true)", study=True)
    roads = [*drawn.ROADS, (20006, 20050, 1, 4, 1, "New St")]
    links, nodes = drawn.write(tmp_path, roads, drawn.NODES | {20050: (X + 10560, Y - 10560)})
    links.write_text(links.read_text().replace("2000,NA,New St", "2028,New1,New St"))
    netdb.import_tables(county, links, nodes, 2030)
    county.value("SELECT net.set_project('New1', 2029)")

    for project in ("Idea", "New1"):
        netdb.export_project(county, project, tmp_path / "sent.toml")
        netdb.import_project(agency, tmp_path / "sent.toml")

    for scenario in ("plan", "plan+Idea"):
        assert network(agency, 2030, scenario) == network(county, 2030, scenario)


def test_a_change_to_one_of_two_parallel_links_finds_that_one(new_db, tmp_path):
    heading = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 2\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
    (tmp_path / "net.tntp").write_text(heading + "".join(f"1 2 {size} 1 1 0.15 4 0 0 1 ;\n" for size in (100, 200)))
    county, agency = new_db("generic"), new_db("generic")
    for db in (county, agency):
        netdb.import_tntp(db, tmp_path / "net.tntp", 2025)
    edit(county, "Wider", 2030, "UPDATE net.link SET capacity = 150 WHERE capacity = 100")
    netdb.export_project(county, "Wider", tmp_path / "wider.toml")

    assert netdb.import_project(agency, tmp_path / "wider.toml").findings == []
    assert agency.value("SELECT array_agg(capacity ORDER BY capacity) FROM net.links(2030)") == [150, 200]


def test_other_coordinates_are_transformed(county, sent, new_db, tmp_path):
    county.checkout("Exit9")
    netdb.add_station(county, "metro", "Exit", X + 2112, Y + 2640)
    netdb.export_project(county, "Exit9", sent)
    to_degrees = pyproj.Transformer.from_crs(2248, 4269, always_xy=True).transform
    db = new_db(crs="EPSG:4269")
    netdb.import_tables(db, *drawn.write(tmp_path, nodes={n: to_degrees(*xy) for n, xy in drawn.NODES.items()}), 2025)
    sent.write_text(re.sub(r"(?s)\[\[lines.*", "[end]", sent.read_text()))

    assert list(findings(netdb.import_project(db, sent))) == [("transformed", "coordinates")]

    place = network(db, 2035)[1][20007]
    assert (float(place["x"]), float(place["y"])) == pytest.approx(to_degrees(X + 2112, Y + 2640), abs=1e-6)
    assert db.rows("SELECT stax AS x, stay AS y FROM net.stations(2035)") == [place]


def test_a_coder_can_import_and_an_admin_adds_columns(county, agency, sent, colleague, tmp_path):
    county.value("SELECT net.add_column('link', 'Bike', 'integer')")
    edit(county, "Bikes", 2030, "SELECT net.set_link(20002, 20005, '{\"bike\": 1}')")
    netdb.export_project(county, "Bikes", tmp_path / "bikes.toml")
    coder = colleague(agency, "coder")

    with coder.connection.transaction(force_rollback=True):
        with pytest.raises(NetdbError, match=r'bikes.toml:\d+: .* column "Bike".* role admin'):
            netdb.import_project(coder, tmp_path / "bikes.toml")
        netdb.import_project(coder, sent)
        assert netdb.export_project(coder, "Exit9", tmp_path / "back.toml") == 6

    assert ("added", "link column Bike") in findings(netdb.import_project(agency, tmp_path / "bikes.toml"))
    assert agency.value("SELECT sum(bike) FROM net.links(2030)") == 1


def test_a_link_written_by_hand_is_measured(agency, sent):
    sent.write_text(sent.read_text().replace("[end]", '[[links]]\nlink = [20001, 20005]\naction = "add"\n[end]'))

    netdb.import_project(agency, sent)

    assert float(network(agency, 2035)[0][20001, 20005][0]["distance"]) == round(2**0.5, 2)


FAULTS = [  # what is replaced, by what, how many lines above that the message points, and its words
    ("at = 0.4", "at = 0,4", 0, "not valid TOML"),
    ("at = 0.4", 'at = "0.4"', 0, "must be a number"),
    ("at = 0.4", "at = 4", 2, "cannot be split at 4"),
    ("year = 2035", "year = 2020", 0, "earliest import is 2025"),
    ("sponsor =", "sponser =", 0, "is not a key"),
    ("netdb_project_file = 1", "netdb_project_file = 2", 0, "reads version 1"),
    ("EPSG:2248", "EPSG:999998", 0, "does not know"),
    ("link = [20004, 20005]", "link = [20004, 20003]", 1, "no link 20004-20003"),
    ("link = [20004, 20005]", "link = [20004, 29999]", 1, "no node 29999"),
    ("link = [20004, 20005]", 'phase = "2"\nlink = [20004, 20005]', 0, 'has no "2"'),
    ("set = { amlane = 2 }", "set = { amlanes = 2 }", 3, 'no attribute "amlanes"'),
    ("set = { amlane = 2 }", "set = { amlane = -2 }", 3, "cannot be -2"),
    ("set = { amlane = 2 }", "set = { amlane = nan }", 0, "finite"),
    ('line = "7"', 'line = "77"', 1, 'no line "77"'),
    (f"x = {X + 2112}, y = {Y + 2640}", f"x = {X + 2112}", 0, "both x and y"),
]


def test_each_fault_of_a_hand_gets_its_line_and_changes_nothing(agency, sent):
    text = sent.read_text()
    for old, new, above, words in FAULTS:
        line = text[: text.index(old)].count("\n") + 1 - above
        sent.write_text(text.replace(old, new, 1))
        with pytest.raises(NetdbError, match=f"exit9.toml:{line}: .*{words}"):
            netdb.import_project(agency, sent)
    sent.write_text(text[: text.index("[[lines]]")])
    with pytest.raises(NetdbError, match="cut off"):
        netdb.import_project(agency, sent)

    assert [row["id"] for row in agency.rows("SELECT id FROM net.project")] == ["base"]
    assert [network(agency, year) for year in YEARS[1:]] == [network(agency, 2025)] * 4


def test_a_project_that_would_strand_a_line_is_refused(agency, sent):
    sent.write_text(sent.read_text().replace("[end]", '[[links]]\nlink = [20005, 20006]\naction = "retire"\n[end]'))

    with pytest.raises(NetdbError, match='break transit lines "8"'):
        netdb.import_project(agency, sent)


def test_export_refuses_an_imported_year_and_spares_other_files(county, cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")

    assert "not a project" in cli("project export base", tmp_path / "base.toml", code=1).err
    assert "no project file" in cli("project export Exit9", tmp_path / "notes.txt", code=1).err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("notes.txt", "mine")]
