"""Lists a network's faults."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter

from psycopg import sql
from psycopg.pq import TransactionStatus

from netdb.arguments import several
from netdb.database import Database, Rows
from netdb.differences import Network, parse_network
from netdb.errors import NetdbError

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


def new_findings(
    db: Database,
    against: Network,
    year: int | None = None,
    scenario: str | None = None,
    *,
    rules: Names = None,
    all_years: bool = False,
) -> Rows:
    """As `findings`, without those that another network, such as "2045:no-build", has in the same words."""
    words, names = itemgetter("rule", "object", "message"), several(rules)
    # A rule that cannot run has looked at neither network.
    known = {words(row) for row in findings(db, *parse_network(against), rules=names) if row["rule"] != "broken_rule"}
    found = findings(db, year, scenario, rules=names, all_years=all_years)
    return Rows((row for row in found if words(row) not in known), found.columns)


def _in_two_sessions(db: Database, second: Database, query: str) -> Rows:
    """The rules that follow the roads take half of the time, so `second` runs those, on the same snapshot."""
    rules = db.rows(
        "SELECT r.name, r.number, c.apart FROM net.rule r LEFT JOIN cache.rule c ON c.name = r.name AND NOT r.own"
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
