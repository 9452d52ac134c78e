"""Scenarios and releases."""

from collections.abc import Mapping, Sequence

from netdb.arguments import several
from netdb.database import Database, Rows


def add_scenario(
    db: Database,
    name: str,
    *,
    parent: str = "plan",
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    open: Mapping[str, int] | None = None,
    until: int | None = None,
    title: str | None = None,
) -> None:
    """Makes a scenario: its parent with projects included, excluded or re-timed, and none after `until`."""
    db.call("net.add_scenario", name, parent, several(include), several(exclude), open, until, title)


def set_scenario(
    db: Database,
    name: str,
    *,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    open: Mapping[str, int] | None = None,
    until: int | None = None,
    title: str | None = None,
    inherit: Sequence[str] = (),
) -> None:
    """Adds exceptions to a scenario, as `add_scenario` takes them.

    The projects in `inherit` go back to the parent's choice, and `until=0` lifts the limit.
    """
    db.call("net.set_scenario", name, several(include), several(exclude), open, until, title, several(inherit))


def drop_scenario(db: Database, name: str) -> None:
    """Removes a scenario. Its projects stay."""
    db.call("net.drop_scenario", name)


def list_scenarios(db: Database) -> Rows:
    """The scenarios, with their own exceptions."""
    return db.rows("SELECT * FROM net.scenario")


def add_release(db: Database, name: str) -> None:
    """Freezes the plan and all its scenarios under a name."""
    db.call("net.add_release", name)


def list_releases(db: Database) -> Rows:
    """The releases, oldest first."""
    return db.rows("SELECT * FROM net.release")
