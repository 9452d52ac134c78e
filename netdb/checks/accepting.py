"""Accepts findings that may stay, and takes that back."""

from netdb.arguments import several
from netdb.checks.finding import Names, findings
from netdb.database import Database, Rows
from netdb.errors import NetdbError, some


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


def _names(typed: object, whole: str) -> bool:
    """An object may be given without its kind, as 20001-20002 for "link 20001-20002"."""
    return str(typed).strip() in (whole, whole.partition(" ")[2])
