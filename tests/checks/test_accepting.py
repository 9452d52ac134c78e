"""Accepted findings, all years at once, and an agency's own rules."""

import os

import pytest

import netdb
from netdb import NetdbError
from tests.checks.conftest import load

NARROW = """SELECT format('link %s-%s', a, b) AS object, 'It has one lane.' AS message
    FROM net.link WHERE ftype = 2 AND amlane = 1"""


def objects(db, year=None, **options):
    return [row["object"] for row in netdb.check(db, year, **options)]


def test_all_years_gives_each_finding_once_with_its_years(metro):
    netdb.set_link(metro, 20002, 20005, {"toll": 50})
    metro.checkout("Q")
    netdb.set_link(metro, 20002, 20005, {"tollgrp": 2})
    metro.checkout(netdb.add_project(metro, "R", 2040))
    netdb.set_link(metro, 20002, 20005, {"tollgrp": None})
    metro.checkout("base")
    netdb.set_link(metro, 20001, 20004, {"toll": 25})

    assert [(row["object"], row["years"]) for row in netdb.check(metro, all_years=True)] == [
        ("link 20001-20004", "2025 on"),
        ("link 20002-20005", "2030-2034, 2040 on"),
    ]


def test_an_acceptance_holds_in_every_year_until_the_fault_changes(metro):
    netdb.set_link(metro, 20002, 20005, {"toll": 50})
    assert netdb.accept_findings(metro, "toll_without_group", "20002-20005", "It is a ferry", year=2030) == 1
    assert objects(metro, 2030) == objects(metro, 2050) == []
    assert metro.rows("SELECT * FROM net.check(2030)") == []
    assert metro.value("SELECT accepted FROM net.findings(2030)") == "It is a ferry"

    metro.checkout("Q")
    netdb.set_link(metro, 20002, 20005, {"toll": 5000})
    assert (objects(metro, 2030), objects(metro, 2035)) == ([], ["link 20002-20005"])


def test_findings_leave_the_checkout_as_it_was(metro):
    metro.rows("SELECT * FROM net.findings(2050)")
    assert metro.value("SELECT core.checked_out()::text") == "(2030,plan,P)"


@pytest.mark.parametrize(
    ("deed", "words"),
    [
        (lambda db: netdb.check(db, rules="lane_dorp"), 'no rule "lane_dorp"'),
        (lambda db: netdb.check(db, 2030, all_years=True), "one year or of all"),
        (lambda db: netdb.accept_findings(db, "lane_drop", "1-2", "why"), 'finds nothing at "1-2"'),
        (lambda db: db.rows("SELECT net.accept_finding('island', 'link 1-2', 'x', ' ')"), "only with a reason"),
        (lambda db: netdb.reopen_findings(db, "island", "1-2"), "No finding of rule"),
        (lambda db: netdb.add_rule(db, "island", NARROW, "x", replace=True), "of its own"),
        (lambda db: netdb.add_rule(db, "a; b", NARROW, "x"), "cannot name a rule"),
        (lambda db: netdb.add_rule(db, "x", NARROW, "x", severity="fatal"), 'no severity "fatal"'),
        (lambda db: netdb.add_rule(db, "x", "SELECT a FROM net.link", "x"), 'column "object" does not exist'),
        (lambda db: netdb.add_rule(db, "x", f"{NARROW}; {NARROW}", "x"), "has 2 statements"),
        (lambda db: netdb.add_rule(db, "x", f"\n-- Why\n{NARROW} AND lanez > 1", "x"), 'query:4: column "lanez"'),
        (lambda db: netdb.add_rule(db, "x", "DELETE FROM net.link", "x"), "syntax error"),
        (lambda db: netdb.drop_rule(db, "island"), "cannot be dropped"),
    ],
)
def test_bad_input_is_refused_and_stores_nothing(metro, deed, words):
    with pytest.raises(NetdbError, match=words), metro.transaction():
        deed(metro)
    assert not any(row["own"] for row in netdb.list_rules(metro))
    assert netdb.list_acceptances(metro) == []


def test_an_own_rule_sees_the_year_that_is_checked_and_may_give_a_place(metro):
    netdb.set_link(metro, 20001, 20002, {"amlane": 1})
    assert netdb.add_rule(metro, "narrow", NARROW + " -- 100% of them", "Widen it.", severity="error") == 0
    lon_lat = "SELECT 'x' AS object, 1 AS message, ST_Transform(geom, 4326) AS geom FROM net.node WHERE n = 20001;"
    assert netdb.add_rule(metro, "placed", lon_lat, "Move it.") == 1

    assert objects(metro, 2029, rules="narrow") == []
    assert metro.rows("SELECT severity, rule, fix, round(ST_XMax(geom)) AS x FROM net.findings(2030)") == [
        {"severity": "error", "rule": "narrow", "fix": "Widen it.", "x": 1_305_280},
        {"severity": "warning", "rule": "placed", "fix": "Move it.", "x": 1_300_000},
    ]


def test_a_broken_rule_is_named_and_the_rest_still_run(metro):
    netdb.set_link(metro, 20002, 20005, {"toll": 50})
    netdb.add_rule(metro, "odd", "SELECT a AS object, 1 / (toll - 50) AS message FROM net.link WHERE toll > 0", "x")

    found = netdb.check(metro, 2030)

    assert [(row["rule"], row["object"]) for row in found] == [
        ("toll_without_group", "link 20002-20005"),
        ("broken_rule", "rule odd"),
    ]
    assert "division by zero" in found[1]["message"]
    with pytest.raises(NetdbError, match="division by zero"):
        netdb.accept_findings(metro, "odd", None, "why", year=2030)


@pytest.mark.embedded  # only a superuser can become another login within a transaction
def test_a_viewer_reads_findings_in_a_read_only_transaction_and_accepts_none(metro):
    login = f"reviewer_{os.getpid()}"
    metro.rows(f"CREATE ROLE {login}; SELECT net.set_role('{login}', 'viewer')")
    netdb.set_link(metro, 20001, 20002, {"amlane": 1})
    netdb.add_rule(metro, "narrow", NARROW, "Widen it.")
    metro.rows(f"SET LOCAL SESSION AUTHORIZATION {login}; RESET netdb.project; RESET netdb.scenario")

    for deed in ("net.accept_finding('narrow', 'x', 'x', 'x')", "net.drop_rule('narrow')"):
        with pytest.raises(NetdbError, match="It takes the role"), metro.transaction():
            metro.rows(f"SELECT {deed}")
    metro.rows("SET TRANSACTION READ ONLY")
    assert metro.rows("SELECT rule, object FROM net.findings(2030)") == [
        {"rule": "narrow", "object": "link 20001-20002"}
    ]


def test_from_the_command_line_an_own_error_is_accepted_logged_undone_and_outlives_an_upgrade(new_db, cli, tmp_path):
    db = new_db(fill=load)
    (tmp_path / "narrow.sql").write_text(f"\ufeff-- Arterials\r\n{NARROW};\r\n", encoding="utf-8")
    cli("link set 20001 20002 amlane=1 --project P")
    cli("rule add narrow --severity error --fix 'Widen it.' -f", tmp_path / "narrow.sql")
    ran = cli("check --year 2030", code=1)
    assert "link 20001-20002" in ran.out
    assert "Widen it." in ran.err

    cli("finding accept narrow --year 2030 --reason why", code=2)
    cli("finding accept narrow 20001-20002 --year 2030 -m", "=A bridge's <b>one</b> lane")
    cli("db upgrade")
    assert cli("check --all-years").err == "Errors: 0. Warnings: 0. Accepted: 1.\n"
    assert cli("check --all-years --accepted --rule narrow --format csv").out.splitlines()[1] == (
        "error,narrow,link 20001-20002,2030 on,It has one lane.,'=A bridge's <b>one</b> lane"
    )
    (listed,), (logged, *_) = cli("finding list --format json").json, cli("log --format json").json
    assert (listed["author"], listed["reason"]) == (logged["author"], logged["message"])
    assert logged["what"] == "add acceptance of narrow at link 20001-20002"

    cli("finding reopen narrow 20001-20002")
    cli("check --year 2030", code=1)
    cli("undo")
    cli("check --year 2030")
    cli("rule drop narrow")
    assert db.value("SELECT to_regclass('net.rule_narrow')") is None
    cli("undo")
    assert cli("sql --year 2030 --format json 'SELECT object FROM net.rule_narrow'").json == [
        {"object": "link 20001-20002"}
    ]
    assert cli("check --rules --format json").json == cli("rule list --format json").json


def test_two_sessions_find_what_one_does_in_the_same_order(new_db, monkeypatch):
    db = new_db(fill=load)
    query = "SELECT 'link' AS object, (1 / (amlane - 5))::text AS message FROM net.link WHERE toll > 0"
    netdb.add_rule(db, "brittle", query, "Mend it.")
    db.checkout("base")
    netdb.set_link(db, 20002, 20005, {"toll": 50, "amlane": 5, "pmlane": 5, "oplane": 5})
    alone = netdb.findings(db, 2030)
    assert [row["rule"] for row in alone] == ["direction_mismatch", "toll_without_group", "broken_rule"]

    monkeypatch.setattr("netdb.checks.finding.ROADS_FOR_TWO_SESSIONS", 0)
    assert netdb.findings(db, 2030) == alone
    with db.edit(dry_run=True):
        netdb.set_link(db, 20005, 20002, {"amlane": 5, "pmlane": 5, "oplane": 5})
        assert "direction_mismatch" not in [row["rule"] for row in netdb.findings(db, 2030)]
