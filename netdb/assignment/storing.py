"""What any kind of run makes sure of before it is stored."""

from netdb.database import Database
from netdb.errors import NetdbError


def check_may_store(db: Database, message: str | None, file_option: str) -> None:
    # The message is sent too, so that one which cannot be stored is refused before the solve.
    (session,) = db.rows(
        "SELECT session_user AS login, has_table_privilege('store.run', 'insert') AS may_store, %s::text", [message]
    )
    if not session["may_store"]:
        raise NetdbError(
            f'It takes the role coder to store a run, and "{session["login"]}" is a viewer.',
            f"Give --dry-run to assign without storing it; {file_option} still writes the volumes.",
        )


def valid_text(name: str) -> str:
    """A file's name need not be valid text, but what is stored must be."""
    return name.encode(errors="replace").decode()
