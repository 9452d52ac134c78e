"""The databases of the embedded server."""

from psycopg import sql
from psycopg.rows import dict_row

from netdb.database.address import SERVER_DATABASES, find_address, open_embedded_server
from netdb.database.connection import Rows, refusals
from netdb.errors import NetdbError
from netdb.server import cluster


def database_url(db: str | None = None) -> str:
    """The URL that psql, QGIS and other programs connect with. The embedded server is started if need be."""
    address = find_address(db)
    if address.embedded:
        open_embedded_server().close()
    return address.url


def list_databases() -> Rows:
    """The embedded server's databases, with the name and size of each."""
    with refusals(), open_embedded_server() as server, server.cursor(row_factory=dict_row) as cursor:
        cursor.execute(
            "SELECT datname AS name, pg_database_size(oid) / 1000000 AS megabytes FROM pg_database"
            " WHERE datname <> ALL (%s) ORDER BY 1",
            [list(SERVER_DATABASES)],
        )
        return Rows(cursor, ["name", "megabytes"])


def drop_database(name: str, *, dry_run: bool = False) -> None:
    """Deletes a database with all its history. It cannot be undone."""
    if not find_address(name).embedded:
        raise NetdbError("netdb drops only the databases of its embedded server.", "Use that server's own dropdb.")
    with refusals(), open_embedded_server() as server:
        if not server.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
            raise NetdbError(f'There is no database "{name}".', 'Run "netdb db list" to see the names.')
        if not dry_run:
            server.execute(sql.SQL("DROP DATABASE {} WITH (FORCE)").format(sql.Identifier(name)))


def stop_server() -> bool:
    """Stops the embedded server, and says whether it was running. The next command starts it again."""
    return cluster.stop()
