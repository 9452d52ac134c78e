"""What a coder is told when an edit of a line may not do what was meant."""

import pytest

import netdb
from netdb import NetdbError
from tests.town import route, start


def test_a_line_is_put_on_a_road_that_closes_later(town, cli):
    start(town, "close", 2040)
    netdb.retire_link(town, 20003, 20006, both=True)
    netdb.add_project(town, "p", 2030)
    assert "--reroute" in cli("line extend 7 20006 --project p", code=1).err
    for command in ("extend 7 20006", "reroute 8 20005 20003 20006"):
        assert "Lines moved" in cli(f"line {command} --reroute --dry-run --project p").out
    added = cli("line add X 20003 20006 mode=1 headway.AM=9 --reroute --project p --format json").json
    assert [(row["line"], row["year"], row["miles_added"]) for row in added["lines"]] == [("X", 2040, 2)]
    assert "No new detour" in cli("line copy X Y --reroute --project p").out
    assert route(town, "X", 2039) == [20003, 20006]
    assert route(town, "X", 2040) == route(town, "Y", 2040) == [20003, -20002, -20005, 20006]


def test_a_period_that_is_left_behind_is_named_in_either_order(town, cli):
    netdb.add_project(town, "late", 2040)
    netdb.add_project(town, "p", 2030)
    cli("line stop 8 20005 --project late")
    told = cli("line set 8 headway.OP=30 --project p").err
    assert "repeat with --period OP --project late: netdb line stop 8 20005" in told
    assert "--period OP --project p." in cli("line extend 8 20003 --project base").err
    assert "misses" not in cli("line set 8 headway.AM=5 --project base").err
    assert "misses" not in cli("line stop 8 20005 --period OP --project late").err
    assert "misses" not in cli("line extend 8 20003 --period OP --project p").err
    assert route(town, "8", 2040) == route(town, "8", 2040, period="OP") == [20004, 20005, 20006, 20003]


def test_slips_in_keywords_and_names_are_caught(town, caplog):
    start(town, "late", 2040)
    netdb.copy_line(town, "7", "X", {"owner": "Town", "operator": 3})
    assert caplog.text == ""
    start(town, "p", 2030)
    netdb.set_lines(town, "7", {"headwy": 5, "runtim": 50})
    netdb.set_lines(town, "8", {"headwy": 5})
    netdb.set_stops(town, "7", [20002], keywords={"NTIME": 2})
    assert [message.split()[-1] for message in caplog.messages] == ["headway?", "runtime?", "NNTIME?"]
    with pytest.raises(NetdbError, match='cannot have NNTIME "abc"'):
        netdb.set_stops(town, "7", [20002], keywords={"NNTIME": "abc"})

    for name in (" ", "Y ", " Y"):
        with pytest.raises(NetdbError, match="cannot be named"):
            netdb.copy_line(town, "8", name)
    netdb.copy_line(town, "8", "X")
    assert 'Project "late" adds a different line "X" in 2040' in caplog.messages[-1]
    netdb.reverse_line(town, "8", "x")
    assert "doubles its service" in caplog.messages[-2]
    assert 'only in letter case from line "X"' in caplog.messages[-1]


def test_imported_lines_with_no_service_or_a_gap_say_what_to_do(town, cli, tmp_path):
    (tmp_path / "MODE2AM.TB").write_text(
        'LINE NAME="IDLE", MODE=2, FREQ[1]=0, OPERATOR=Town, N=20001, 20004\n'
        'LINE NAME="BAD", MODE=2, FREQ[1]=30, N=20001, 20003\n'
    )
    netdb.import_lines(town, [tmp_path / "MODE2AM.TB"], 2025)
    extended = cli("line extend IDLE 20005 --project base --format json")
    assert [(row["period"], row["miles_added"]) for row in extended.json] == [("AM", 1)]
    assert "headway 0 in AM" in extended.err
    assert "name the period, as in --period AM" in cli("line set IDLE headway=10 --project base").err
    assert cli("line copy IDLE BUSY headway.AM=10 --project base").err == ""
    assert "netdb line repair" in cli("line copy BAD BAD2 --project base", code=1).err
    cli("line copy BAD --to-period PM --project base")
