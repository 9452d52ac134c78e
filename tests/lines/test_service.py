import pytest

import netdb
from netdb import NetdbError
from tests.town import everything, route, start


def headways(db, year=2030):
    return {(row["name"], row["period"]): row["headway"] for row in netdb.list_lines(db, year=year)}


def add_owl(db, folder):
    (folder / "MODE2AM.TB").write_text('LINE NAME="OWL", MODE=2, FREQ[1]=0, N=20001, 20004\n')
    (folder / "MODE2OP.TB").write_text('LINE NAME="OWL", MODE=2, FREQ[1]=60, N=20001, 20004\n')
    netdb.import_lines(db, sorted(folder.glob("*.TB")), 2025)


def test_a_line_is_added_from_a_few_nodes(town, cli):
    cli("project add p --year 2030")
    added = cli(
        "line add X 20004 -20001 20003 mode=2 headway.AM=10 headway.md=20 oneway=no owner=Town --mph 12 --project p",
        "--format=json",
    ).json
    assert [(row["period"], row["headway"], row["runtime"], row["miles"], row["keywords"]) for row in added] == [
        ("AM", 10, 15, 3, {"OWNER": "Town"}),
        ("OP", 20, 15, 3, {"OWNER": "Town"}),
    ]
    assert route(town, "X", 2030) == [20004, -20001, -20002, 20003]
    assert route(town, "X", 2029) is None

    (local,) = cli("line add Y 20001,20003 mode=1 headway=30 --period PM --all-stops --project p --format json").json
    assert (local["stops"], local["runtime"], local["oneway"]) == (3, None, True)
    cli("undo")
    assert ("Y", "PM") not in headways(town)


def test_a_line_is_copied_to_a_name_or_a_period(town, cli):
    cli("project add p --year 2030")
    cli("line copy 7 7A headway.OP=40 --project p")
    cli("line copy 7 --period OP --to-period NT,PM headway=60 --project p")
    assert headways(town) == headways(town, 2025) | {
        ("7A", "AM"): 10,
        ("7A", "OP"): 40,
        ("7", "PM"): 60,
        ("7", "NT"): 60,
    }
    assert netdb.list_lines(town, "7", 2030, periods="NT")[0]["runtime"] == 7
    cli("line retire '7?' --project p")
    cli("line retire 7 --period PM,NT --project p")
    assert headways(town) == headways(town, 2025)


def test_a_headway_of_0_is_no_service_until_that_line_and_period_are_named(town, cli, tmp_path):
    add_owl(town, tmp_path)
    cli("project add p --year 2030")
    cli("line set '*' --max-headway 15 --project p")
    assert headways(town) == {("7", "AM"): 10, ("7", "OP"): 15, ("8", "AM"): 15, ("OWL", "OP"): 15}
    cli("line set '*' headway=12 --period AM --project p")
    cli("line set '*' headway=45 --mode 2 --project p")
    assert headways(town) == {("7", "AM"): 12, ("7", "OP"): 15, ("8", "AM"): 12, ("OWL", "OP"): 45}

    cli("line set OWL headway.AM=50 --project p")
    assert "starts to run in period PM" in cli("line set 8 headway=25 --period PM --project p").err
    cli("line set 7 headway.OP=0 --project p")
    assert headways(town) == {("7", "AM"): 12, ("8", "AM"): 12, ("8", "PM"): 25, ("OWL", "AM"): 50, ("OWL", "OP"): 45}
    assert route(town, "8", 2030, period="PM") == [20004, -20005, 20006]


def test_an_equal_value_is_recorded_and_so_outlives_an_earlier_project(town):
    start(town, "keep", 2035)
    netdb.set_lines(town, "7", {"headway.AM": 10, "color": 3})
    start(town, "cut", 2030)
    netdb.set_lines(town, "7", {"headway": 30, "oneway": False, "mode": 2, "owner": "Town"}, mph=20)
    start(town, "tidy", 2040)
    netdb.set_lines(town, "7", {"owner": None, "runtime.OP": None})
    assert [(*tuple(row.values())[1:6], row["keywords"]) for row in netdb.list_lines(town, "7", 2040)] == [
        ("AM", 2, 10, 6, False, {"COLOR": "3"}),
        ("OP", 2, 30, None, False, {"COLOR": "3"}),
    ]


def test_a_new_period_is_refused_where_it_could_take_either_route(town):
    start(town, "p", 2030)
    netdb.shorten_line(town, "7", last=20002, periods="OP")
    with pytest.raises(NetdbError, match="more than one route"):
        netdb.set_lines(town, "7", {"headway.NT": 60})


def test_a_bad_value_says_what_is_wrong_and_changes_nothing(town, cli):
    start(town, "p", 2030)
    netdb.retire_link(town, 20002, 20001)
    before = everything(town, 2030), netdb.log(town)
    for command, words in {
        "add 7 20001 20003 mode=1 headway=5": "already runs in period AM",
        "add X 20001 20003 headway=5": "needs a mode and a headway",
        "add X 20001 20003 mode=1 headway.AM=5 --period OP": "headway in period OP",
        "add X 20001 mode=1 headway=5": "two or more stops",
        "add X mode=1 headway=5": "needs a list of nodes",
        "add X 20001 20003 mode=1 headway=5 --mph 0": "cannot run at 0 mph",
        "copy 7": "new name or another period",
        "copy 7 8": "already runs",
        "copy 7 9 headway.PM=5": "period PM, which the new line does not have",
        "set 7": "nothing to set",
        "set 7 headway=-5": 'cannot have headway "-5"',
        "set 7 headway=NaN": 'cannot have headway "NaN"',
        "set 7 headway=": 'cannot have headway ""',
        "set 7 mode=1000": "cannot have mode 1000",
        "set 7 oneway=maybe": 'cannot have oneway "maybe"',
        "set 7 oneway=no": "no link 20002-20001",
        "set 7 name=9": 'keyword "NAME"',
        "set 7 freq=9": "headway.AM=15",
        "set 7 headway.XX=5": 'no period "XX"',
        "set 7 runtime.PM=5": "does not run in period PM",
        "set 7 --max-headway 0": "cannot be 0",
        "set '%' headway=5": 'no line "%"',
        "retire '*' --mode 3": "of mode 3",
    }.items():
        assert words in cli(f"line {command} --project p", code=1).err, command
    assert (everything(town, 2030), netdb.log(town)) == before
