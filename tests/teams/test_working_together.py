"""Coders at work at the same moment."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import netdb
from netdb import NetdbError
from netdb.demo import load

MILL = "a = 20002 AND b = 20005"
NEW_LINE = "INSERT INTO net.line (name, period, mode, headway, nodes) VALUES ('9', 'AM', 1, 10, '{20002,20005}')"
RETIRE = f"DELETE FROM net.link WHERE {MILL}"


def overlap(team, first, second):
    """One coder's statement is not yet committed when another's starts. Returns the second's result."""
    ann, bob, watcher = team("coder1", "works"), team("coder2", "works"), team("viewer")
    waiter = bob.connection.info.backend_pid
    with ThreadPoolExecutor() as pool, ann.transaction():
        ann.rows(first)
        waiting = pool.submit(bob.rows, second)
        while not (waiting.done() or watcher.value("SELECT pg_blocking_pids(%s)", [waiter])):
            time.sleep(0.005)
    return waiting.result()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (f"UPDATE net.link SET toll = toll + 1 WHERE {MILL}",) * 2,
        (RETIRE, f"UPDATE net.link SET toll = 5 WHERE {MILL}"),
        ("SELECT net.split_link(20002, 20005)", f"UPDATE net.link SET toll = 5 WHERE {MILL}"),
        ("SELECT net.split_link(20002, 20005)", RETIRE),
        ("UPDATE net.node SET x = x + 10 WHERE n = 20005",) * 2,
        ("UPDATE net.node SET x = x + 10 WHERE n = 20005", "UPDATE net.node SET y = y + 10 WHERE n = 20005"),
        ("UPDATE net.line SET headway = headway + 1 WHERE name = '8'",) * 2,
        (
            "UPDATE net.line SET nodes = nodes || 20003 WHERE name = '8'",
            "UPDATE net.line SET nodes = 20001 || nodes WHERE name = '8'",
        ),
    ],
)
def test_a_statement_that_read_rows_since_changed_is_refused(team, first, second):
    with pytest.raises(NetdbError, match="Another coder changed"):
        overlap(team, first, second)
    assert team("viewer").value("SELECT author FROM store.edit ORDER BY id DESC") == team.login("coder1")


def test_two_columns_of_one_link_are_both_kept(team):
    overlap(team, f"UPDATE net.link SET toll = 5 WHERE {MILL}", f"UPDATE net.link SET amlane = 3 WHERE {MILL}")
    assert team("viewer").rows(f"SELECT toll, amlane FROM net.links(2030) WHERE {MILL}") == [{"toll": 5, "amlane": 3}]


@pytest.mark.parametrize(("first", "second"), [(RETIRE, NEW_LINE), (NEW_LINE, RETIRE)])
def test_a_retire_and_a_new_line_on_that_link_cannot_both_commit(team, first, second):
    with pytest.raises(NetdbError, match='break transit lines "9"'):
        overlap(team, first, second)
    assert team("viewer").rows("SELECT * FROM core.gaps(core.plan(), NULL)") == []


def test_a_transaction_with_an_older_snapshot_cannot_edit(team):
    bob = team("coder2", "works")
    with pytest.raises(NetdbError, match="Another coder"), bob.transaction():
        bob.rows("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT FROM net.line")
        team("coder1", "works").rows(NEW_LINE)
        bob.rows(RETIRE)


@pytest.mark.parametrize(
    ("statement", "what"),
    [
        (f"UPDATE net.link SET toll = {{}} WHERE {MILL}", "toll"),
        ("UPDATE net.node SET x = x + {} WHERE n = 1", "place of node 1"),
        ("UPDATE net.line SET headway = {} WHERE name = '8'", 'headway of line "8"'),
    ],
)
def test_replacing_anothers_value_names_them_and_replacing_ones_own_does_not(team, caplog, statement, what):
    team("coder1", "works").rows(statement.format(5))
    for value in (6, 7):
        team("coder2", "works").rows(statement.format(value))
    (warning,) = [message for message in caplog.messages if "replaces" in message]
    assert f"This replaces the {what} that {team.login('coder1')} set in edit" in warning


def test_a_coder_who_is_kept_waiting_is_told_by_whom_and_readers_never_wait(team, caplog):
    ann, bob = team("coder1", "works"), team("coder2", "works")
    with ThreadPoolExecutor() as pool, ann.transaction():
        ann.rows(RETIRE)
        waiting = pool.submit(netdb.add_project, bob, "next", 2040)
        assert team("viewer").value(f"SELECT count(*) FROM net.links(2030) WHERE {MILL}") == 1
        deadline = time.monotonic() + 20
        while not caplog.messages and time.monotonic() < deadline:
            time.sleep(0.05)
    assert waiting.result() == "next"
    assert f"Waiting for {team.login('coder1')}" in caplog.text


@pytest.mark.slow
def test_eight_coders_make_200_edits_each(new_team):
    owner = new_team("owner")
    load(owner)
    netdb.add_project(owner, "works", 2026)
    roads = [
        tuple(row.values())
        for row in owner.rows("SELECT a, b FROM net.links(2025) WHERE ftype = 4 AND a < b ORDER BY 1, 2")
    ]
    shared, to_split = roads[:20], roads[20:]

    def work(number, db):
        """Returns the nodes that this coder was given, and their increments of each link."""
        nodes, increments = [], Counter()
        for turn in range(200):
            x, y, link = 1_300_000 + 10 * turn, 450_000 + 10 * number, shared[turn // 5 % len(shared)]
            match turn % 5:
                case 0:
                    nodes.append(db.value("SELECT net.add_node(%s, %s)", [x, y]))
                case 1:
                    nodes.append(db.value("INSERT INTO net.node (x, y) VALUES (%s, %s) RETURNING n", [x, y]))
                case 2:  # all eight cut the same road, each at a place of their own
                    nodes.append(db.call("net.split_link", *to_split[turn // 5], (number + 1) / 10))
                case 3:
                    with db.edit():
                        toll = db.value("SELECT toll FROM net.link WHERE (a, b) = (%s, %s)", link)
                        netdb.set_link(db, *link, {"toll": toll + 1})
                case 4:
                    while True:
                        try:
                            db.rows("UPDATE net.link SET toll = toll + 1 WHERE (a, b) = (%s, %s)", link)
                            break
                        except NetdbError as refused:
                            assert "Another coder changed" in refused.problem
            increments[link] += turn % 5 > 2
        return nodes, increments

    sessions = [new_team(coder, "works") for coder in new_team.coders]
    with ThreadPoolExecutor(len(sessions)) as pool:
        done = list(pool.map(work, range(len(sessions)), sessions))

    drawn = sorted(n for nodes, _ in done for n in nodes)
    assert len(set(drawn)) == 8 * 120
    assert drawn == owner.value(
        "SELECT ARRAY(SELECT n FROM net.nodes(2026) EXCEPT SELECT n FROM net.nodes(2025) ORDER BY 1)"
    )
    tolls = {
        (row["a"], row["b"]): row["toll"] for row in owner.rows("SELECT a, b, toll FROM net.links(2026) WHERE toll > 0")
    }
    assert tolls == sum((increments for _, increments in done), Counter()) == dict.fromkeys(shared, 32)
    added = "SELECT (SELECT count(*) FROM net.links(2026)) - (SELECT count(*) FROM net.links(2025))"
    assert owner.value(added) == 8 * 40 * 2
    authors = Counter(row["author"] for row in owner.rows("SELECT author FROM store.edit"))
    assert [authors[new_team.login(coder)] for coder in new_team.coders] == [200] * 8
