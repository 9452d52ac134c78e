"""What storing a highway run and storing a transit run have in common."""

from collections.abc import Iterable, Sequence

from psycopg import sql

from netdb.database import Database, Row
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


def insert_run(db: Database, table: str, row: Row) -> int:
    """Adds a run to a table of schema store, with its time and author, and returns its number."""
    insert = sql.SQL("INSERT INTO {} (at, author, {}) VALUES (clock_timestamp(), session_user, {}) RETURNING id")
    slots = sql.SQL(", ").join(sql.Placeholder() * len(row))
    return int(db.value(insert.format(sql.Identifier("store", table), _names(row), slots), list(row.values())))


def copy_rows(db: Database, table: str, run: int, columns: Iterable[str], rows: Iterable[Sequence[object]]) -> None:
    """Adds a run's rows to a table of schema store. `columns` are those after run_id."""
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(sql.Identifier("store", table), _names(["run_id", *columns]))
    with db.connection.cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row((run, *row))


def _names(columns: Iterable[str]) -> sql.Composed:
    return sql.SQL(", ").join(map(sql.Identifier, columns))
