from datetime import UTC, datetime, timedelta

import pytest

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.town import X, Y, everything, links, route, start


def last_edit(db):
    return netdb.log(db, limit=1)[0]["edit"]


def test_the_log_says_who_what_when_and_why(town, cli):
    cli("project add p --year 2030")
    cli("link set 20001 20002 amlane=3 --project p -m 'County letter'")
    cli("link set 20002 20003 amlane=4 --project p")

    (widening, imported) = netdb.log(town, link=(20001, 20002))
    assert abs(widening.pop("at") - datetime.now(UTC)) < timedelta(minutes=5)
    assert widening == {
        "edit": last_edit(town) - 1,
        "author": town.value("SELECT session_user"),
        "project": "p",
        "kind": "link",
        "object": "20001-20002",
        "action": "set",
        "message": "County letter",
        "values": {"amlane": 3},
    }
    assert (imported["project"], imported["action"]) == ("base", "add")
    assert [row["object"] for row in netdb.log(town, project="p")][:2] == ["20002-20003", "20001-20002"]
    assert [row["what"] for row in netdb.log(town, limit=3)] == [
        "set link 20002-20003",
        "set link 20001-20002",
        "add project p",
    ]
    assert netdb.log(town)[0]["command"] == "netdb link set 20002 20003 amlane=4 --project p"


def test_an_earlier_edit_is_undone_under_later_ones_that_do_not_need_it(town):
    start(town, "p", 2030)
    netdb.set_link(town, 20001, 20002, {"amlane": 3})
    first = last_edit(town)
    netdb.set_link(town, 20001, 20002, {"pmlane": 4})
    netdb.undo(town, first)

    assert links(town, 2030, columns="amlane, pmlane")[20001, 20002] == (2, 4)
    assert netdb.log(town, link=(20001, 20002))[0]["action"] == "take back set"
    with pytest.raises(NetdbError, match="undone already"):
        netdb.undo(town, first)


BUS = "INSERT INTO net.line (name, period, mode, headway, nodes) VALUES ('9', 'AM', 1, 15, '{20001,20005}')"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("SELECT net.add_link(20001, 20005)", "UPDATE net.link SET amlane = 2 WHERE a = 20001 AND b = 20005"),
        ("SELECT net.add_link(20001, 20005)", "SELECT net.split_link(20001, 20005, 0.5)"),
        ("SELECT net.add_link(20001, 20005)", BUS),
        (f"SELECT net.add_node({X}, {Y + 900})", "SELECT net.add_link(20000, 20001)"),
        ("SELECT net.split_link(20001, 20002, 0.5)", "SELECT net.add_link(20000, 20005)"),
        ("SELECT net.split_link(20001, 20002, 0.5)", "UPDATE net.link SET toll = 5 WHERE a = 20000"),
        ("SELECT net.retire_link(20002, 20005)", "SELECT net.restore_link(20002, 20005)"),
        ("SELECT net.add_link(20001, 20005)", "SELECT net.delete_link(20001, 20005)"),
        ("DELETE FROM net.line WHERE name = '8'", "SELECT net.retire_link(20004, 20005)"),
        ("SELECT net.add_project('q', 2040)", "SELECT net.add_scenario('s', exclude => '{q}')"),
        ("SELECT net.add_project('q', 2040)", "SELECT net.checkout('q'), net.retire_link(20002, 20005)"),
        ("SELECT net.set_project('p', 2031)", "SELECT net.set_project('p', 2032)"),
        ("SELECT net.add_scenario('s')", "SELECT net.add_scenario('t', 's')"),
    ],
)
def test_an_undo_names_the_edit_that_rests_on_it_and_works_once_that_is_undone(town, first, second):
    start(town, "p", 2030)
    before = everything(town, 2045), netdb.list_projects(town), netdb.list_scenarios(town)
    town.rows(first)
    under = last_edit(town)
    town.rows(second)
    over = last_edit(town)

    with pytest.raises(NetdbError, match=rf"later edits rest on it: {over} \("):
        netdb.undo(town, under)
    assert [netdb.undo(town)["edit"] for _ in range(2)] == [over, under]
    assert (everything(town, 2045), netdb.list_projects(town), netdb.list_scenarios(town)) == before


def test_a_dropped_project_comes_back_whole_and_an_undo_can_be_undone(town):
    start(town, "p", 2030)
    n = netdb.split_link(town, 20001, 20002)
    netdb.add_scenario(town, "late", open={"p": 2040})
    netdb.drop_project(town, "p")

    netdb.undo(town)
    assert [route(town, "7", 2030, scenario)[1] for scenario in ("plan", "late")] == [-n, 20002]
    netdb.undo(town, last_edit(town))
    assert route(town, "7", 2045) == [20001, 20002, 20003]
    netdb.undo(town)
    assert route(town, "7", 2045, "late")[1] == -n


def test_an_earlier_import_is_undone_and_the_base_is_the_base_again(town, tmp_path):
    before = everything(town, 2025)
    netdb.import_tables(town, *drawn.write(tmp_path, drawn.ROADS[:-1]), 2015)
    netdb.undo(town)

    assert everything(town, 2025) == before
    assert [(row["id"], row["year"]) for row in netdb.list_projects(town)] == [("base", 2025)]
    with pytest.raises(NetdbError, match="no network for 2015"):
        links(town, 2015)


def test_undoing_the_first_import_empties_the_database(town, tmp_path):
    netdb.undo(town), netdb.undo(town)
    with pytest.raises(NetdbError, match="no network yet"):
        links(town, 2025)
    netdb.import_tables(town, *drawn.write(tmp_path, drawn.ROADS[:4]), 2030)
    assert len(links(town, 2030)) == 8


def test_the_repair_of_an_imported_fault_can_be_undone(town, tmp_path):
    (tmp_path / "MODE2AM.TB").write_text('LINE NAME="9", MODE=2, FREQ[1]=9, N=20001, 20005\n')
    netdb.import_lines(town, [tmp_path / "MODE2AM.TB"], 2025)
    town.checkout("base")
    netdb.add_link(town, 20001, 20005)
    netdb.undo(town)
    assert (20001, 20005) not in links(town, 2025)


def test_a_rebase_a_profile_and_a_reservation_are_undone(town):
    netdb.add_project(town, "p", 2030)
    before = netdb.show_profile(town), netdb.node_ranges(town), netdb.list_projects(town), town.checkout()
    netdb.rebase(town, 2030)
    netdb.reserve_nodes(town, "county", 21000, 21099)
    netdb.set_short_name(town, "street", "ST")
    town.rows("SELECT core.set_profile(jsonb_set(profile, '{links,shared}', '[]')) FROM store.setting")
    for _ in range(4):
        netdb.undo(town)
    assert (netdb.show_profile(town), netdb.node_ranges(town), netdb.list_projects(town), town.checkout()) == before
    assert not any(row["short_name"] for row in netdb.list_columns(town))


def test_a_split_of_a_one_way_link_is_told_in_its_direction(town):
    town.checkout(netdb.add_project(town, "ramp", 2030))
    netdb.add_link(town, 20003, 20001, {"ftype": 6})
    n = netdb.split_link(town, 20003, 20001, 0.25)
    told = town.rows("SELECT object, vals FROM core.described_change WHERE action = 'split'")
    assert told == [{"object": "20003-20001", "vals": {"node": n, "at": 0.25}}]
