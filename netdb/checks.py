"""Lists a network's faults, accepts some, and keeps the agency's own rules. The rules are in sql/check."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
from psycopg import sql
from psycopg.pq import TransactionStatus

from netdb.arguments import several
from netdb.database import Database, Rows
from netdb.database.statements import split_statements
from netdb.errors import NetdbError, some
from netdb.readers.text import read_text

Names = str | Iterable[str] | None
ROADS_FOR_TWO_SESSIONS = 10_000

_OF_A_YEAR = """SELECT severity, rule, object, message, fix, accepted
    FROM core.judged_findings(net.year(), net.scenario(), %s)"""
_OF_ALL_YEARS = """SELECT severity, rule, object, core.year_words(years) AS years, message, fix, accepted
    FROM net.findings_in_all_years(net.scenario(), %s)"""


def check(
    db: Database, year: int | None = None, scenario: str | None = None, *, rules: Names = None, all_years: bool = False
) -> Rows:
    """Rows of severity, rule, object and message. An "error" would stop or spoil a model run; the rest are warnings.

    Accepted findings are left out. With `all_years` each finding comes once, with its `years`.
    """
    columns = ["severity", "rule", "object", *(["years"] if all_years else []), "message"]
    found = findings(db, year, scenario, rules=rules, all_years=all_years)
    return Rows(({name: row[name] for name in columns} for row in found if row["accepted"] is None), columns)


def findings(
    db: Database, year: int | None = None, scenario: str | None = None, *, rules: Names = None, all_years: bool = False
) -> Rows:
    """As `check`, with each finding's fix, and with the accepted ones, whose `accepted` is the reason."""
    if all_years and year is not None:
        raise NetdbError("A check is of one year or of all.", "Give --year or --all-years, and not both.")
    names = several(rules) or None
    query = _OF_ALL_YEARS if all_years else _OF_A_YEAR
    # Another session could not see the edits of a transaction that is open.
    may_share = names is None and db.connection.info.transaction_status == TransactionStatus.IDLE
    with db.snapshot(year, scenario):
        if may_share and db.value("SELECT count(*) FROM store.road") >= ROADS_FOR_TWO_SESSIONS:
            try:
                second = Database(db.address)
            except NetdbError:  # the login may be limited to one
                return db.rows(query, [None])
            with second:
                return _in_two_sessions(db, second, query)
        return db.rows(query, [names])


def _in_two_sessions(db: Database, second: Database, query: str) -> Rows:
    """The rules that follow the roads take half of the time, so `second` runs those, on the same snapshot."""
    rules = db.rows(
        """SELECT r.name, r.number, NOT r.own AND c.source LIKE '%core.road_faults(%' AS apart
        FROM net.rule r LEFT JOIN cache.rule c USING (name)"""
    )
    ours, theirs = ([rule["name"] for rule in rules if bool(rule["apart"]) == apart] for apart in (False, True))
    (now,) = db.rows("SELECT pg_export_snapshot() AS snapshot, net.year(), net.scenario()")
    with second.transaction(), ThreadPoolExecutor(1) as pool:
        second.rows("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        second.rows(sql.SQL("SET TRANSACTION SNAPSHOT {}").format(now["snapshot"]))
        second.checkout(None, now["year"], now["scenario"])
        other_half = pool.submit(second.rows, query, [theirs])
        try:
            found = db.rows(query, [ours])
            found += other_half.result()
        finally:
            if not other_half.done():
                second.connection.cancel_safe()
    numbers = {rule["name"]: rule["number"] for rule in rules}
    found.sort(key=lambda row: numbers.get(row["rule"]) or numbers[row["object"].removeprefix("rule ")])
    return found


def accept_findings(
    db: Database,
    rule: str,
    objects: Names,
    reason: str | None = None,
    *,
    year: int | None = None,
    scenario: str | None = None,
    all_years: bool = False,
) -> int:
    """Accepts a rule's findings at these objects, or with None all its open ones, and returns how many.

    The reason defaults to the edit's message. The acceptance holds wherever the finding has the same words.
    """
    with db.edit(wait=False):
        found = findings(db, year, scenario, rules=rule, all_years=all_years)
        if broken := [row for row in found if row["rule"] == "broken_rule"]:
            raise NetdbError(broken[0]["message"], broken[0]["fix"])
        if objects is None:
            chosen = [row for row in found if row["accepted"] is None]
        else:
            named = {name: [row for row in found if _names(name, row["object"])] for name in several(objects)}
            if unknown := [f'"{name}"' for name, rows in named.items() if not rows]:
                raise NetdbError(
                    f'Rule "{rule}" finds nothing at {some(unknown)}.',
                    f'"netdb check --rule {rule}" shows its objects. Give the same --year and --scenario here.',
                )
            chosen = [row for rows in named.values() for row in rows]
        distinct = dict.fromkeys((row["rule"], row["object"], row["message"]) for row in chosen)
        for finding in distinct:
            db.call("net.accept_finding", *finding, reason)
        return len(distinct)


def reopen_findings(db: Database, rule: str, objects: Names) -> int:
    """Takes back the acceptances of a rule at these objects, or with None at all, and returns how many."""
    with db.edit():
        if objects is None:
            return int(db.call("net.reopen_findings", rule))
        accepted = [row["object"] for row in list_acceptances(db) if row["rule"] == rule.lower()]
        chosen = [next((whole for whole in accepted if _names(name, whole)), name) for name in several(objects)]
        return sum(db.call("net.reopen_findings", rule, name) for name in dict.fromkeys(chosen))


def list_acceptances(db: Database) -> Rows:
    """The accepted findings: who accepted each, when and why."""
    return db.rows("SELECT * FROM net.acceptance")


def list_rules(db: Database) -> Rows:
    """The rules, errors first. The agency's `own` have their query."""
    return db.rows("SELECT name, severity, own, finds, fix, query FROM net.rule")


def add_rule(
    db: Database,
    name: str,
    query: str | Path,
    fix: str,
    *,
    severity: str = "warning",
    finds: str | None = None,
    replace: bool = False,
) -> int:
    """Adds a rule as the view net.rule_NAME, tries it on the base year, and returns how many findings it has there.

    The query, or a Path's, selects object, message and perhaps geom from views such as net.link.
    """
    text, source = (read_text(query)[0], query.name) if isinstance(query, Path) else (query, "The query")
    statements = [statement for _, _, statement in split_statements(text)]
    advice = "Give one SELECT with the columns object and message, and perhaps geom."
    if len(statements) != 1:
        raise NetdbError(f"{source} has {len(statements)} statements.", advice)
    with db.edit():
        name = db.call("net.add_rule", name, statements[0], fix, severity, finds, replace)
        try:
            with db.snapshot():
                return int(db.value("SELECT count(*) FROM core.own_findings(%s)", [name]))
        except NetdbError as error:
            problem = f"{source}{_line_of(error, text, statements[0])}: {error.problem.rstrip('.')}."
            raise NetdbError(problem, f"{advice} No rule was added.") from error


def drop_rule(db: Database, name: str) -> None:
    """Drops one of the agency's own rules."""
    db.call("net.drop_rule", name)


def _line_of(error: NetdbError, text: str, statement: str) -> str:
    """A colon and the line, where the server points into the rule's own words, and else nothing."""
    if not isinstance(error.__cause__, psycopg.Error):
        return ""
    about, statement = error.__cause__.diag, statement.strip("; \t\n")
    start = (about.internal_query or "").find(statement)
    offset = int(about.internal_position or 0) - 1 - start
    if start < 0 or not 0 <= offset < len(statement):
        return ""
    line = text.count("\n", 0, text.find(statement) + offset) + 1
    return f":{line}"


def _names(typed: object, whole: str) -> bool:
    """An object may be given without its kind, as 20001-20002 for "link 20001-20002"."""
    return str(typed).strip() in (whole, whole.partition(" ")[2])
