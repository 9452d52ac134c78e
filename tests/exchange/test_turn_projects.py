import netdb
from tests import town as drawn
from tests.town import X, Y, start


def test_turns_travel_in_a_project_file_and_follow_renumbered_nodes(town, new_db, tmp_path):
    start(town, "mall", 2030)
    mall = netdb.add_node(town, X + 5280, Y + 2000)
    netdb.add_link(town, 20002, mall, both=True)
    netdb.set_turn(town, 20001, 20002, mall, 0.5)
    netdb.ban_turn(town, mall, 20002, 20003)
    netdb.remove_turn(town, mall, 20002, 20003, ["OP", "NT"])
    netdb.export_project(town, "mall", tmp_path / "mall.toml")

    agency = new_db(fill=drawn.load)
    start(agency, "other", 2030)
    netdb.add_node(agency, X, Y + 9000, number=mall)
    here = netdb.import_project(agency, tmp_path / "mall.toml").renumbered[mall]
    assert {tuple(turn.values())[:5] for turn in netdb.list_turns(agency, 2030)} == {
        (20001, 20002, here, "all", 0.5),
        (here, 20002, 20003, "AM,PM", None),
    }
