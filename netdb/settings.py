"""A database's columns, profile and team."""

from pathlib import Path
from typing import Any

from netdb.database import Database, Rows


def list_columns(db: Database) -> Rows:
    """The attributes of links and nodes: their names in SQL, in files and in DBF, and their types."""
    return db.rows("SELECT kind, name, type, heading, short_name, standard FROM store.attribute ORDER BY kind, id")


def add_column(db: Database, kind: str, heading: str, type: str) -> str:
    """Gives a "link" or "node" a column of type integer, bigint, numeric or text, and returns its name in SQL."""
    return str(db.call("net.add_column", kind, heading, type))


def set_short_name(db: Database, name: str, short_name: str) -> None:
    """Gives a column the name, of at most 10 characters, that it has in DBF files."""
    db.call("net.set_short_name", name, short_name)


def show_profile(db: Database) -> str:
    """The database's profile as TOML, to edit and give to `set_profile`."""
    import tomli_w

    from netdb.profiles.model import Profile

    stored: dict[str, Any] = db.value("SELECT profile FROM store.setting")
    return tomli_w.dumps(Profile.model_validate(stored).model_dump(mode="json", exclude_none=True))


def set_profile(db: Database, profile: str | Path) -> None:
    """Replaces the profile with cog, generic or a TOML file."""
    from netdb.profiles import load_profile

    db.call("core.set_profile", load_profile(profile))


def list_team(db: Database) -> Rows:
    """The team's logins, each with its role."""
    return db.rows("SELECT * FROM net.team")


def set_role(db: Database, login: str, role: str | None) -> None:
    """Makes a PostgreSQL login a "viewer", "coder" or "admin". None takes it off the team."""
    db.call("net.set_role", login, role)
