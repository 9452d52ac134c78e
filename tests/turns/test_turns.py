"""Made-up turns in the town of tests/town.py. RIGHT is from Main St, eastbound, into Mill St."""

import pytest

import netdb
from tests.town import NODES, ROADS, everything, start, write

RIGHT = (20001, 20002, 20005)
MILL_ST_IN_TWO = (
    [road for road in ROADS if road[:2] != (20002, 20005)]
    + [(20002, 20050, 0.5, 4, 1, "Mill St"), (20050, 20005, 0.5, 4, 1, "Mill St")],
    NODES | {20050: (NODES[20002][0], NODES[20002][1] - 2640)},
)


def turns(db, year, scenario="plan", period="AM"):
    rows = db.rows("SELECT * FROM net.turns(%s, %s, %s)", [year, scenario, period])
    found = {(row["from_node"], row["n"], row["to_node"]): row["minutes"] for row in rows}
    assert len(found) == len(rows)
    return found


def test_turns_go_by_project_and_period_and_show_in_the_log_and_a_diff(town, cli):
    before = everything(town, 2040)
    for project, year in (("signal", 2030), ("median", 2035), ("bay", 2040)):
        netdb.add_project(town, project, year)
    cli("turn ban 20001 20002 20005 --period am,PM --project median")
    cli("turn set 20001 20002 20005 0.5 --project signal")
    cli("turn remove 20001 20002 20005 --period PM --project bay")

    assert [turns(town, year, period="PM") for year in (2025, 2030, 2035, 2040)] == [
        {},
        {RIGHT: 0.5},
        {RIGHT: None},
        {},
    ]
    assert turns(town, 2040, period="md") == {RIGHT: 0.5}
    assert everything(town, 2040) == before
    listed = cli("turn list --year 2035 --format json").json
    assert [(row["periods"], row["minutes"], row["project"]) for row in listed] == [
        ("AM,PM", None, "median"),
        ("OP,NT", 0.5, "signal"),
    ]
    assert "turn.20001-20005.AM 0.5 -> banned" in cli("diff 2030 2035").out
    assert "turn.20001-20005.AM=banned" in cli("log --project median").out
    cli("release add adopted")
    cli("undo", town.value("SELECT max(edit_id) FROM store.node_change"))
    assert turns(town, 2040, period="PM") == {RIGHT: None}
    assert turns(town, 2040, "plan@adopted", "PM") == {}


@pytest.mark.parametrize("split_first", [True, False])
def test_a_turn_survives_splits_of_both_its_links(town, cli, split_first):
    netdb.add_project(town, "cuts", 2030)
    netdb.add_project(town, "ban", 2035)

    def split():
        cli("link split 20001 20002 --at 0.5 --number 20101 --project cuts")
        cli("link split 20005 20002 --at 0.5 --number 20102 --project cuts")

    if split_first:
        split()
        cli("turn ban 20101 20002 20102 --project ban")
    else:
        cli("turn ban 20001 20002 20005 --project ban")
        split()
    cli("scenario add uncut --exclude cuts")
    assert turns(town, 2035) == {(20101, 20002, 20102): None}
    assert turns(town, 2035, "uncut") == {RIGHT: None}

    # A later project that names the movement by other nodes still replaces it.
    start(town, "lift", 2040)
    netdb.set_turn(town, 20101, 20002, 20005, 2)
    assert turns(town, 2040) == {(20101, 20002, 20102): 2}
    assert turns(town, 2040, "uncut") == {RIGHT: 2}


def test_the_two_sides_of_a_split_node_are_told_apart(town, cli):
    start(town, "gap", 2030)
    middle = netdb.split_link(town, 20001, 20002, 0.5)
    netdb.ban_turn(town, 20001, middle, 20001)
    netdb.set_turn(town, 20002, middle, 20001, 1)
    west = netdb.split_link(town, 20001, middle, 0.5)
    assert turns(town, 2030) == {(west, middle, west): None, (20002, middle, west): 1}


def test_a_turn_is_idle_while_its_link_is_gone_and_the_list_reads_back(town, cli, new_db, tmp_path):
    def close(db):
        start(db, "close", 2030)
        cli("link retire 20002 20005 --project close")

    cli("turn ban 20001 20002 20005 --project base")
    cli("turn set 20001 20002 20003 0.25 --period AM,NT --project base")
    close(town)
    assert turns(town, 2030) == {(20001, 20002, 20003): 0.25}
    assert "idle: no link 20002-20005" in cli("turn list --year 2030").out
    assert "There is no link 20002-20005 in 2030" in cli("turn ban 20003 20002 20005 --project close", code=1).err
    (file := tmp_path / "turns.csv").write_text(listed := cli("turn list --year 2030 --format csv").out)

    cli("turn remove 20001 20002 20005 --project close")
    cli("turn remove 20001 20002 20003 --project close")
    assert netdb.list_turns(town, 2030) == []
    assert "idle" in cli("import turns --project close", file).err
    assert cli("turn list --year 2030 --format csv").out == listed.replace("base", "close")


def test_turns_outlast_imports_that_split_their_links(town, tmp_path):
    town.checkout("base")
    netdb.ban_turn(town, *RIGHT)
    netdb.import_tables(town, *write(tmp_path, *MILL_ST_IN_TWO), 2030)
    netdb.import_tables(town, *write(tmp_path, ROADS[:-1]), 2025)
    assert turns(town, 2025) == {RIGHT: None}
    assert turns(town, 2030) == {(20001, 20002, 20050): None}


def test_a_turn_can_be_replaced_after_an_earlier_year_makes_one_road_of_two(db, tmp_path):
    netdb.import_tables(db, *write(tmp_path, *MILL_ST_IN_TWO), 2025)
    start(db, "ban", 2030)
    netdb.ban_turn(db, *(turn := (20001, 20002, 20050)))
    netdb.import_tables(db, *write(tmp_path), 2020)
    start(db, "lift", 2035)
    netdb.set_turn(db, *turn, 2)
    start(db, "free", 2040)
    netdb.remove_turn(db, *turn)
    assert [turns(db, year) for year in (2030, 2035, 2040)] == [{turn: None}, {turn: 2}, {}]


def test_cubes_penalty_file_imports_by_set(town, cli, tmp_path):
    (file := tmp_path / "turns.pen").write_text(
        "; made up\n20001 20002 20005 1 -1 ; no right turn\n\n20003,20002,20005,2,.75 left\n"
        "20005 20002 20001 3 9\n20001 20002 99999 1 1\n"
    )
    assert "has sets 1, 2, 3" in cli("import turns --project base", file, code=1).err
    command = "import turns --project base --set 1 --set 2=AM,PM"
    assert "turns.pen:6: no year has link 20002-99999" in cli(command, file, code=1).err
    assert turns(town, 2025) == {}
    ran = cli(f"{command} --skip-missing --format json", file)
    assert ran.json == {"turns": 2, "prohibited": 1, "idle": [], "skipped": ["turns.pen:6 20001-20002-99999"]}
    assert "set 3 was left out" in ran.err
    assert turns(town, 2025) == {RIGHT: None, (20003, 20002, 20005): 0.75}
    assert turns(town, 2025, period="NT") == {RIGHT: None}


def test_bad_turns_are_refused(town, cli, tmp_path):
    good, file = "20001 20002 20005 1 1\n", tmp_path / "t.txt"
    for text, words in (
        (good + "20001 20002 20003 1\n", "t.txt:2: the line has 4 values"),
        (good + "20001 20002 20003 1 0 5\n", "t.txt:2: the line has 6 values"),
        (good + "20001 20002 20003 1 FUNC\n", 't.txt:2: PENALTY is "FUNC"'),
        (good + "20001 20002 20003 1 -2\n", 't.txt:2: the penalty is "-2"'),
        (good + "20001 20002 20005 1 2\n", "t.txt:2: turn 20001-20002-20005 has another penalty"),
        ("A,B,C,MINUTES\n20001,20002,20005,\n", "t.txt:2: the penalty is empty"),
        ("A,B,C,MINUTES,PERIOD\n20001,20002,20005,1,XX\n", 't.txt:2: There is no period "XX"'),
        ("A,B,MINUTES\n20001,20002,1\n", "has no column TO_NODE"),
    ):
        file.write_text(text)
        assert words in cli("import turns --project base", file, code=1).err
    for command, words in (
        ("set 20001 20002 20005 nan", "cannot take NaN minutes"),
        ("ban 20001 20002 20006", "no link 20002-20006"),
        ("ban 20002 20002 20005", "is no turn"),
        ("remove 20001 20002 20005", "has no penalty or prohibition"),
    ):
        assert words in cli(f"turn {command} --project base", code=1).err
    assert netdb.list_turns(town) == []
    with pytest.raises(netdb.NetdbError, match="no period"):
        turns(town, 2025, period="XX")
