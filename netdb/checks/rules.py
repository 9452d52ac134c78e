"""Lists the rules of a check, and keeps the agency's own."""

from pathlib import Path

import psycopg

from netdb.database import Database, Rows
from netdb.database.statements import split_statements
from netdb.errors import NetdbError
from netdb.readers.text import read_text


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
