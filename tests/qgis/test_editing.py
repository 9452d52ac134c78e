"""A coder edits the town in the real QGIS."""

import psycopg
import pytest

import netdb
from tests.town import MILE, NODES, X, Y

MAIN, MILL = "a = 20001 AND b = 20002", "a = 20002 AND b = 20005"


@pytest.fixture
def qgis(qgis, town, tmp_path):
    """QGIS, with the 2030 project "works" open."""
    town.value("SELECT net.add_project('works', 2030), net.add_project('later', 2040)")
    qgis.open(netdb.write_qgis_project(town, tmp_path / "works.qgs", project="works"))
    return qgis


def links(db, year, where, columns):
    return [
        list(row.values()) for row in db.rows(f"SELECT {columns} FROM net.links({year}) WHERE {where} ORDER BY a, b")
    ]


def near(node):
    """A click that misses by more than netdb allows, so that only QGIS's snapping can save it."""
    return NODES[node][0] + 70, NODES[node][1] + 40


def test_the_layers_load_in_the_right_place_with_their_keys_locked(qgis, tmp_path):
    opened = qgis.open(tmp_path / "works.qgs")
    assert opened["crs"] == "EPSG:2248"
    assert opened["layers"] == {
        name: {"valid": True, "crs": "EPSG:2248", "read_only": name in ("Transit lines", "Changed by works")}
        for name in ("Splits", "Nodes", "Transit lines", "Links", "Changed by works")
    }
    assert opened["extent"] == pytest.approx([X - MILE / 2, Y - MILE, X + 2.5 * MILE, Y], abs=400)
    assert len(qgis.rows("Links", "true", "a")) == 20
    assert qgis.rows("Transit lines", "true", "name", "period") == [["7", "AM"], ["7", "OP"], ["8", "AM"]]
    assert {"netdb_id", "a", "b"} <= set(qgis.locked_fields("Links"))
    assert "n" in qgis.locked_fields("Nodes")


def test_each_direction_is_drawn_on_its_right_and_the_projects_links_are_marked(qgis, town):
    town.checkout("works")
    town.value("""SELECT net.set_link(20001, 20002, '{"ftype": 1, "amlane": 4}')""")
    x = X + 0.3 * MILE
    south, north, beside_it, beside_next = qgis.colours((x, Y - 27), (x, Y + 20), (x, Y + 55), (x + MILE, Y + 55))
    assert (south, north) == ("#c62828", "#e67e22")  # a freeway eastbound, and still an arterial westbound
    assert beside_next == "#ffffff" != beside_it


def test_changing_lanes_records_the_lanes_and_nothing_else(qgis, town):
    qgis.change("Links", MAIN, amlane=3)
    assert qgis.save("Links") is None
    assert links(town, 2030, "a + b = 40003", "amlane") == [[3], [2]]
    assert links(town, 2029, MAIN, "amlane") == [[2]]
    assert town.rows("SELECT vals, reshapes FROM store.link_change WHERE import_id IS NULL") == [
        {"vals": {"amlane": 3}, "reshapes": False}
    ]
    assert qgis.rows("Changed by works", "true", "a", "b", "change") == [[20001, 20002, "changed"]]


def test_a_drawn_link_snaps_to_its_nodes_and_gets_a_key_and_defaults(qgis, town):
    qgis.draw("Links", near(20004), near(20002), street="Short Cut")
    assert qgis.save("Links") is None
    new = "street = 'Short Cut'"
    assert qgis.rows("Links", new, "a", "b", "distance", "ftype", "pmlane") == [[20004, 20002, 1.41, 4, 1]]
    assert qgis.rows("Links", new, "netdb_id") == links(town, 2030, new, "netdb_id")
    assert links(town, 2029, new, "a") == []


def test_one_tick_draws_changes_and_reshapes_both_directions(qgis, town):
    qgis.draw("Links", near(20004), near(20002), ftype=3, amlane=2, netdb_both=True)
    qgis.change("Links", MILL, oplane=2, netdb_both=True)
    # Two sides of 3-4-5 triangles make it a mile and a quarter.
    qgis.reshape("Links", MILL, near(20002), (X + MILE + 1980, Y - 2640), near(20005))
    assert qgis.save("Links") is None
    assert links(town, 2030, "a + b = 40006 AND a <> 20001", "a, ftype, pmlane") == [[20002, 3, 2], [20004, 3, 2]]
    assert links(town, 2030, "street = 'Mill St'", "oplane, distance::float, ST_NPoints(geom)") == [[2, 1.25, 3]] * 2
    assert links(town, 2030, "edgeid <> a * 1000000::bigint + b", "a") == []


def test_a_node_is_added_joined_and_moved(qgis, town):
    qgis.draw("Nodes", (X + 2000.4, Y - 2000))
    qgis.draw("Nodes", (X + 7000, Y - 2000), netdb_type="bus-lot")
    assert qgis.save("Nodes") is None
    assert qgis.rows("Nodes", f"y = {Y - 2000}", "n", "x") == [[13000, X + 7000], [20000, X + 2000]]

    qgis.draw("Links", (X + 2060, Y - 2050), near(20001))
    assert qgis.save("Links") is None
    qgis.reshape("Nodes", "n = 20000", (X + 3000, Y - 3000))
    assert qgis.save("Nodes") is None
    assert links(town, 2030, "a = 20000", "b, ST_X(ST_StartPoint(geom))") == [[20001, X + 3000]]

    qgis.delete("Nodes", "n = 13000")
    assert qgis.save("Nodes") is None
    assert town.value("SELECT count(*) FROM net.nodes(2030)") == len(NODES) + 1


def test_deleting_a_link_retires_it_from_the_projects_year(qgis, town):
    qgis.delete("Links", "street = 'Mill St'")
    assert qgis.save("Links") is None
    assert [len(links(town, year, "street = 'Mill St'", "a")) for year in (2029, 2030)] == [2, 0]
    assert qgis.rows("Changed by works", "true", "a", "change") == [[20002, "retired"], [20005, "retired"]]


def test_the_split_tool_is_refused_whole_and_a_point_on_the_layer_splits_does_it(qgis, town):
    before = links(town, 2030, "true", "*")
    qgis.cut("Links", (X + 1320, Y + 100), (X + 1320, Y - 100))
    assert "netdb link split" in qgis.save("Links")
    assert links(town, 2030, "true", "*") == before

    qgis.draw("Splits", (X + 1320, Y + 70))
    assert qgis.save("Splits") is None
    assert qgis.rows("Links", "b = 20000", "a", "distance") == [[20001, 0.25], [20002, 0.75]]
    assert town.value("SELECT nodes FROM net.lines(2030) WHERE name = '7'") == [20001, -20000, 20002, 20003]

    qgis.draw("Splits", (X + 2000, Y - 2000))
    assert "No link is within 50 feet" in qgis.save("Splits")
    qgis.draw("Splits", near(20005))
    assert "more than one link" in qgis.save("Splits")


@pytest.mark.parametrize(
    ("gesture", "statement", "cause"),
    [
        (lambda qgis: qgis.delete("Links", MAIN), f"DELETE FROM net.link WHERE {MAIN}", 'break transit lines "7"'),
        (lambda qgis: qgis.change("Links", MAIN, amlane=-1), f"UPDATE net.link SET amlane = -1 WHERE {MAIN}", "be -1"),
        (
            lambda qgis: qgis.draw("Links", near(20001), near(20002)),
            "INSERT INTO net.link (a, b) VALUES (20001, 20002)",
            "already there",
        ),
    ],
)
def test_a_refusal_has_the_same_words_in_qgis_psql_and_the_cli(qgis, town, cli, gesture, statement, cause):
    with pytest.raises(psycopg.Error, match=cause) as refused, psycopg.connect(town.address.url) as session:
        session.execute("SELECT net.checkout('works')")
        session.execute(statement)
    gesture(qgis)
    for shown in (qgis.save("Links"), cli("sql --project works", statement, code=1).err):
        assert refused.value.diag.message_primary in shown
        assert refused.value.diag.message_hint in shown


def test_two_open_projects_keep_their_edits_apart_even_after_qgis_saves_them_and_netdb_is_upgraded(
    qgis, town, tmp_path
):
    qgis.open(netdb.write_qgis_project(town, tmp_path / "first.qgz", project="later"))
    qgis.save_project(tmp_path / "later.qgz")
    town.checkout("base", remember=True)
    netdb.upgrade()

    qgis.open(tmp_path / "later.qgz")
    qgis.change("Links", MAIN, amlane=4)
    assert qgis.save("Links") is None
    qgis.open(tmp_path / "works.qgs")
    assert qgis.rows("Links", MAIN, "amlane") == [[2]]
    qgis.change("Links", MAIN, amlane=3)
    assert qgis.save("Links") is None
    assert [links(town, year, MAIN, "amlane") for year in (2025, 2030, 2040)] == [[[2]], [[3]], [[4]]]


@pytest.mark.parametrize(
    ("meanwhile", "words"),
    [
        (f"UPDATE net.link SET amlane = 4 WHERE {MILL}", "changed link 20002-20005 in edit"),
        ("SELECT net.split_link(20002, 20005)", "changed link 20002-20000 in edit"),
        (f"DELETE FROM net.link WHERE {MILL}", "no longer in 2030"),
    ],
)
def test_an_unsaved_edit_does_not_overwrite_what_another_did_meanwhile(qgis, town, meanwhile, words):
    qgis.change("Links", MILL, amlane=3)
    netdb.run_sql(town, meanwhile, project="works")
    assert words in qgis.save("Links")
    assert links(town, 2030, "amlane = 3", "a") == []


def test_edits_of_other_columns_meanwhile_are_kept_beside_the_coders_own(qgis, town):
    qgis.change("Links", MILL, amlane=3)
    qgis.reshape("Nodes", "n = 20006", (X + 9000, Y - 4000))
    netdb.run_sql(
        town,
        f"UPDATE net.link SET toll = 50 WHERE {MILL}; UPDATE net.node SET x = x + 9 WHERE n = 20006",
        project="works",
    )
    assert qgis.save("Links") is None
    assert links(town, 2030, MILL, "amlane, toll") == [[3, 50]]
    assert "changed node 20006" in qgis.save("Nodes")


def test_a_file_with_no_project_is_read_only_in_any_coordinates_and_profile(running_qgis, new_db, tmp_path):
    db = new_db("generic", "EPSG:4326")
    (tmp_path / "link.csv").write_text('A,B,"Odd <&""> name"\n1,2,x\n')
    (tmp_path / "node.csv").write_text("N,X,Y\n1,-80,37\n2,-79.9,37.1\n")
    netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2020)
    opened = running_qgis.open(netdb.write_qgis_project(db, tmp_path / "map.qgs"))
    assert opened["layers"] == {
        name: {"valid": True, "crs": "EPSG:4326", "read_only": True} for name in ("Nodes", "Links")
    }
    assert opened["extent"] == pytest.approx([-80, 37, -79.9, 37.1], abs=0.01)
    assert running_qgis.rows("Links", "true", 'odd <&"> name') == [["x"]]
    running_qgis.close()
