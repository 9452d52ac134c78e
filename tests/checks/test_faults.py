"""Broken lines, zones that are cut off, waiting changes and clashes, on the town of tests/town.py and the Bay Area."""

from collections import Counter

import pytest

import netdb
from tests import town as drawn
from tests.shared_data import DATA, needs_data

NEW_ROAD = "SELECT net.add_link(20001, 20005, both_ways => true)"


def code(db, project, year, *statements, view=None):
    """Codes a project, which is made if `year` is given. `view` is a later year to see the network in."""
    with db.edit():
        if year:
            db.value("SELECT net.add_project(%s, %s::integer)", [project, year])
        db.checkout(project, view)
        for statement in statements:
            db.rows(statement)


def put(a, b, values):
    return f"UPDATE net.link SET {values} WHERE (a, b) = ({a}, {b})"


def check(db, year, scenario):
    """These stories change one direction, and leave stubs and wasted work. test_rules.py has the rules of those."""
    asides = ("direction_mismatch", "dead_end", "undone_project")
    return [row for row in netdb.check(db, year, scenario) if row["rule"] not in asides]


def found(db, year=None, scenario=None):
    return [(row["severity"], row["rule"], row["object"]) for row in check(db, year, scenario)]


def messages(db, year=None, scenario=None):
    return [f"{row['object']}: {row['message']}" for row in check(db, year, scenario)]


def test_a_sound_small_network_has_nothing_to_report(town, cli):
    ran = cli("check --year 2025")

    assert (ran.out, ran.err) == ("", "Errors: 0. Warnings: 0.\n")
    assert cli("check --format json").json == []
    assert cli("check --format csv").out == "severity,rule,object,message\n"
    assert "earliest import is 2025" in cli("check --year 2000", code=1).err
    assert 'no scenario "dream"' in cli("check --scenario dream", code=1).err


def test_a_line_that_skips_a_node_is_an_error_from_its_year_on(town, cli, tmp_path):
    (tmp_path / "x.lin").write_text('LINE NAME="X", ONEWAY=Y, MODE=1, FREQ[1]=10, N=20001, 20002, 20006\n')
    netdb.import_lines(town, [tmp_path / "x.lin"], 2030, period="AM")

    (row,) = cli("check --year 2030 --format json", code=1).json

    assert (row["severity"], row["rule"], row["object"]) == ("error", "broken_line", "line X")
    assert "no link 20002-20006." in row["message"]
    assert found(town, 2029) == []


def test_a_two_way_line_needs_both_directions(town, tmp_path):
    code(town, "base", None, "SELECT net.retire_link(20005, 20002)")
    (tmp_path / "x.lin").write_text(
        'LINE NAME="DOWN", ONEWAY=Y, MODE=1, FREQ[1]=10, N=20002, 20005\n'
        'LINE NAME="BOTH", ONEWAY=N, MODE=1, FREQ[1]=10, N=20002, 20005\n'
    )
    netdb.import_lines(town, [tmp_path / "x.lin"], 2025, period="AM")

    assert found(town) == [("error", "broken_line", "line BOTH")]
    assert "20005-20002" in messages(town)[0]


def test_a_node_that_the_file_lacks_is_an_error_until_it_is_added(db, tmp_path):
    netdb.import_tables(db, *drawn.write(tmp_path, roads=[*drawn.ROADS, (20002, 20009, 1, 4, 1, "")]), 2025)
    assert found(db) == [("error", "missing_node", "link 20002-20009"), ("error", "missing_node", "link 20009-20002")]

    code(db, "base", None, "SELECT net.add_node(1305280, 455280, n => 20009)")
    assert found(db) == []


def test_orphans_and_gaps_in_the_zone_numbers_are_only_warnings(db, cli, tmp_path):
    nodes = {**drawn.NODES, 6: (1, 1), 100: (2, 2), 20050: (3, 3)}
    roads = [*drawn.ROADS, (6, 20002, 1, 0, 7, ""), (100, 20002, 1, 0, 7, "")]
    netdb.import_tables(db, *drawn.write(tmp_path, roads, nodes), 2025)

    assert [(row["rule"], row["object"]) for row in cli("check --format json").json] == [
        ("missing_centroid", "zone 4"),
        ("missing_centroid", "zone 5"),
        ("missing_centroid", "zones 7-99"),
        ("orphan_node", "node 20050"),
    ]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ("SELECT net.retire_link(20006, 3)", "zone 3: Zone 3 cannot be reached: no path leads to it from zone 1."),
        ("SELECT net.retire_link(1, 20001)", "zone 1: Zone 1 cannot be left: no path leads from it to zone 2."),
        ("SELECT net.retire_link(2, 20003, true)", "zone 2: Zone 2 cannot be reached or left:"),
        ("UPDATE net.link SET pmlimit = 9 WHERE b = 20006", "zone 3: Zone 3 cannot be reached in PM:"),
        ("UPDATE net.link SET oplane = 0 WHERE a = 20006", "zone 3: Zone 3 cannot be left in OP, NT:"),
    ],
)
def test_a_project_cuts_a_zone_off(town, edit, words):
    code(town, "cut", 2030, edit)

    errors = [row for row in found(town, 2030) if row[0] == "error"]
    assert errors == [("error", "unreachable_zone", words.split(":")[0])]
    assert messages(town, 2030)[0].startswith(words)
    assert found(town, 2029) == []


def test_a_way_through_another_zone_is_no_way(db, tmp_path):
    # Zone 4 hangs on a street whose only other link is a connector of zone 3.
    nodes = {**drawn.NODES, 4: (1, 1), 20007: (2, 2)}
    roads = [*drawn.ROADS, (3, 20007, 1, 0, 7, ""), (4, 20007, 1, 0, 7, "")]
    netdb.import_tables(db, *drawn.write(tmp_path, roads, nodes), 2025)

    assert found(db) == [("error", "unreachable_zone", "zone 4")]


def test_changes_wait_for_the_project_that_builds_their_road(town):
    code(town, "R", 2030, NEW_ROAD)
    code(town, "N", 2035, put(20001, 20005, "amlane = 2"))
    code(town, "S", 2035, put(20001, 20005, "pmlane = 2"))
    town.value("SELECT net.add_scenario('no-R', exclude => '{R}')")
    town.value("""SELECT net.add_scenario('late', open => '{"R": 2040}')""")

    assert found(town, 2035) == found(town, 2034, "no-R") == found(town, 2040, "late") == []
    assert found(town, 2035, "no-R") == [("warning", "waiting_change", "link 20001-20005")] * 2
    assert messages(town, 2035, "no-R") == [
        f'link 20001-20005: Project "{name}" (2035) changes it, but waits for its builder, '
        'project "R", which scenario "no-R" lacks.'
        for name in "NS"
    ]
    assert all('project "R", which opens in 2040' in message for message in messages(town, 2039, "late"))


def test_splits_node_moves_and_line_changes_wait_too(town):
    new_line = "INSERT INTO net.line (name, period, mode, headway, nodes) VALUES ('9', 'AM', 1, 10, '{20002,20005}')"
    code(town, "R", 2030, NEW_ROAD, new_line, "SELECT net.split_link(20001, 20004, 0.5, 20100)")
    code(
        town,
        "later",
        2035,
        "SELECT net.split_link(20001, 20005, 0.5)",
        "SELECT net.move_node(20100, 1299000, 447000)",
        "UPDATE net.line SET headway = 5 WHERE name = '9'",
    )
    town.value("SELECT net.add_scenario('no-R', exclude => '{R}')")

    assert found(town, 2035) == []
    assert [row[2] for row in found(town, 2035, "no-R")] == ["line 9", "link 20001-20005", "node 20100"]
    assert all('project "R"' in message for message in messages(town, 2035, "no-R"))


def test_a_release_is_checked_as_it_was_frozen(town, cli):
    code(town, "R", 2030, NEW_ROAD)
    code(town, "N", 2035, put(20001, 20005, "amlane = 2"))
    town.value("SELECT net.set_project('R', 2040)")
    town.value("SELECT net.add_release('adopted')")
    town.value("SELECT net.set_project('R', 2030)")

    assert found(town, 2035) == []
    assert '"R", which opens in 2040' in cli("check --year 2035 --release adopted").out


def test_widening_a_street_that_has_been_closed_does_nothing(town):
    code(town, "widen", 2035, put(20002, 20005, "amlane = 2"))
    code(town, "close", 2030, "SELECT net.retire_link(20002, 20005)")
    assert messages(town, 2035) == [
        'link 20002-20005: Project "widen" (2035) changes it, but project "close" has retired it in 2030.'
    ]

    code(town, "reopen", 2040, "SELECT net.restore_link(20002, 20005)")
    assert found(town, 2040) == []

    town.value("SELECT net.set_project('close', 2036)")
    assert found(town, 2036) == []


def test_a_retirement_before_the_build_does_nothing(town):
    code(town, "R", 2030, NEW_ROAD)
    code(town, "close", 2035, "SELECT net.retire_link(20005, 20001)")
    town.value("SELECT net.set_project('R', 2040)")

    assert messages(town, 2040) == [
        'link 20005-20001: Project "close" (2035) retires it before project "R" builds it in 2040, so it stays.'
    ]


def test_a_route_edit_waits_when_its_anchor_is_gone(town):
    code(town, "extend", 2035, "UPDATE net.line SET nodes = nodes || 20006 WHERE name = '7' AND period = 'AM'")
    code(town, "cut", 2030, "UPDATE net.line SET nodes = '{20001,20002}' WHERE name = '7' AND period = 'AM'")

    assert found(town, 2035) == [("warning", "waiting_change", "line 7")]
    assert '"extend" (2035) reroutes it from node 20003 to its end' in messages(town, 2035)[0]


def test_two_projects_of_one_year_clash(town):
    code(town, "B", 2030, put(20004, 20005, "amlane = 2, oplane = 2"))
    code(
        town,
        "A",
        2030,
        put(20004, 20005, "amlane = 3, pmlane = 3"),
        """SELECT net.set_link(20004, 20005, '{"oplane": 2}')""",
    )

    assert found(town, 2030) == [("warning", "clash", "link 20004-20005")]
    assert messages(town, 2030)[0].endswith('In 2030, project "A" sets amlane to 3 and project "B" to 2. "B" wins.')
    assert town.value("SELECT amlane FROM net.links(2030) WHERE (a, b) = (20004, 20005)") == 2

    town.value("SELECT net.set_project('A', 2031)")
    assert found(town, 2031) == []


def test_a_clash_ends_when_a_project_takes_its_value_back(town):
    code(town, "A", 2030, put(20004, 20005, "amlane = 3"))
    code(town, "B", 2030, put(20004, 20005, "amlane = 2"))
    code(town, "A", None, """SELECT net.set_link(20004, 20005, '{"amlane": 2}')""")

    assert found(town, 2030) == []


def test_of_three_projects_the_last_is_named_as_the_winner(town):
    for name, lanes in (("A", 2), ("B", 3), ("C", 4)):
        code(town, name, 2030, put(20004, 20005, f"amlane = {lanes}"))

    assert [message.endswith('"C" wins.') for message in messages(town, 2030)] == [True, True]


def test_projects_clash_only_where_their_stretches_overlap(town):
    code(town, "base", None, "SELECT net.split_link(20002, 20005, 0.5, 20100)")
    code(town, "A", 2030, put(20002, 20100, "amlane = 2"))
    code(town, "B", 2030, put(20100, 20005, "amlane = 3"), put(20100, 20002, "amlane = 3"))
    assert found(town, 2030) == []

    code(town, "C", 2030, """SELECT net.set_link(20002, 20005, '{"amlane": 3}')""")
    assert found(town, 2030) == [("warning", "clash", "link 20002-20100")]


def test_a_change_on_top_of_the_builder_or_the_base_is_no_clash(town):
    code(town, "base", None, put(20004, 20005, "amlane = 2"))
    code(town, "R", 2025, NEW_ROAD, put(20004, 20005, "amlane = 3"))
    code(town, "A", 2025, put(20001, 20005, "amlane = 3"))

    assert found(town, 2025) == []


def test_nodes_and_lines_clash_too(town):
    for name, x, headway in (("A", 1_300_010, 5), ("B", 1_300_020, 6)):
        faster = f"UPDATE net.line SET headway = {headway} WHERE name = '8'"
        code(town, name, 2030, f"SELECT net.move_node(20001, {x}, 450000)", faster)

    assert messages(town, 2030) == [
        'line 8: Period AM: In 2030, project "A" sets headway to 5 and project "B" to 6. "B" wins.',
        'node 20001: In 2030, projects "A" and "B" each give it another place. "B" wins.',
    ]


@needs_data
@pytest.mark.slow
def test_the_bay_area_has_209_broken_lines_and_23_with_its_link_file(new_db):
    db, folder = new_db("generic", "EPSG:26910"), DATA / "bay-area"
    netdb.import_tables(db, folder / "link.csv", folder / "node.csv", 2015, drop=["[!abnxy]*", "??*"])
    netdb.import_lines(db, [folder / "transitLines.lin"], 2015)
    netdb.import_lines(db, [folder / "transitLines.link"], 2016)

    assert Counter(rule for _, rule, _ in found(db, 2015))["broken_line"] == 209
    assert Counter(rule for _, rule, _ in found(db, 2016))["broken_line"] == 23
