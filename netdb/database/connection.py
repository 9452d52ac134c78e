"""An open database, and its transactions."""

import hashlib
import json
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cache, partial
from typing import Any, Self

import psycopg
from psycopg import sql
from psycopg.abc import QueryNoTemplate
from psycopg.errors import Diagnostic
from psycopg.pq import TransactionStatus
from psycopg.rows import dict_row
from psycopg.types.json import Jsonb, set_json_dumps, set_json_loads

from netdb.arguments import plain
from netdb.bundle import is_newer, migrations, sql_files
from netdb.database.address import Address, db_option, find_address, open_connection
from netdb.errors import NetdbError

Row = dict[str, Any]
Parameters = Sequence[Any] | Mapping[str, Any] | None

log = logging.getLogger("netdb")


class Rows(list[Row]):
    """A query's rows, which know their columns even when there are none."""

    def __init__(self, rows: Iterable[Row], columns: Iterable[str]) -> None:
        super().__init__(rows)
        self.columns = list(columns)


class Database:
    """A session. Refusals raise NetdbError, and warnings go to the logger "netdb"."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.connection = open_connection(address)
        self.connection.add_notice_handler(_log_warning)
        set_json_loads(partial(json.loads, parse_float=Decimal), self.connection)
        set_json_dumps(partial(json.dumps, default=str), self.connection)
        # Naming the plan keeps a script clear of the checkout that its login remembers for QGIS.
        self.connection.execute(
            "SET jit = off; SET work_mem = '64MB'; SET standard_conforming_strings = on; SET netdb.scenario = plan"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the session, as leaving a `with` block does."""
        self.connection.close()

    def rows(self, query: QueryNoTemplate, parameters: Parameters = None) -> Rows:
        """Runs one statement. Inside a transaction, a refusal spoils that transaction."""
        with refusals(), self.connection.cursor(row_factory=dict_row) as cursor:
            cursor.execute(query, parameters)
            columns = [column.name for column in cursor.description or ()]
            return Rows(cursor.fetchall() if cursor.description is not None else (), columns)

    def value(self, query: QueryNoTemplate, parameters: Parameters = None) -> Any:
        """The first column of the first row, or None."""
        with refusals():
            row = self.connection.execute(query, parameters).fetchone()
        return row[0] if row else None

    def call(self, function: str, *arguments: object) -> Any:
        """Calls an SQL function. Whole numbers go as integer, mappings as jsonb, and lists as arrays."""
        return self.value(*_call("SELECT {}({})", function, arguments))

    def call_rows(self, function: str, *arguments: object) -> Rows:
        """As `call`, for a function that returns rows."""
        return self.rows(*_call("SELECT * FROM {}({})", function, arguments))

    def checkout(
        self, project: str | None = None, year: int | None = None, scenario: str | None = None, remember: bool = False
    ) -> str:
        """Chooses the project that edits go to, and the network in view. The year defaults to the project's.

        With `remember`, the choice also holds for this login's psql and QGIS sessions.
        """
        return str(self.call("net.checkout", project, year, scenario, remember))

    @contextmanager
    def transaction(self) -> Iterator[Self]:
        """All or nothing. Inside another transaction it is a savepoint."""
        with refusals(), self.connection.transaction():
            yield self

    @contextmanager
    def edit(
        self, message: str | None = None, *, dry_run: bool = False, command: str | None = None, wait: bool = True
    ) -> Iterator[Self]:
        """Makes all that is done inside into one edit, which is logged and undone as a whole.

        Writers take turns. This one takes its turn at once, or without `wait` when it first changes something.
        A dry run makes every check and then changes nothing.
        """
        with refusals(), self.connection.transaction(force_rollback=dry_run):
            for setting, text in (("netdb.command", command), ("netdb.message", message)):
                if text is not None:
                    self.value("SELECT set_config(%s, %s, true)", [setting, text])
            if wait:
                self.value("SELECT net.begin_edit(%s)", [message])
            yield self
            if dry_run:
                self.connection.execute("SET CONSTRAINTS ALL IMMEDIATE")

    @contextmanager
    def snapshot(self, year: int | None = None, scenario: str | None = None) -> Iterator[Self]:
        """Checks out a network to read, as it stands at one moment. Afterwards the checkout is as it was."""
        outermost = self.connection.info.transaction_status == TransactionStatus.IDLE
        with refusals(), self.connection.transaction(force_rollback=True):
            if outermost:
                self.connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            self.checkout(None, year, scenario)
            yield self


def connect(db: str | None = None, *, check: bool = True) -> Database:
    """Opens a database on the embedded server by name, or any other by URL. The default is NETDB_DB, or "default"."""
    database = Database(find_address(db))
    try:
        if check:
            _check_installed(database)
    except BaseException:
        database.close()
        raise
    return database


def in_release(scenario: str | None, release: str | None) -> str | None:
    """The name under which a release has frozen a scenario: plan@2027, or no-build@2027."""
    return scenario if release is None else f"{scenario or 'plan'}@{release}"


def is_installed(db: Database) -> bool:
    found = "SELECT true FROM pg_tables WHERE schemaname = 'store' AND tablename = 'setting'"
    return bool(db.value(found))


def require_installed(db: Database) -> None:
    """Of any version of netdb, and open to this login."""
    name = db.address.name
    if not is_installed(db):
        raise NetdbError(f'Database "{name}" is not set up for netdb.', f'Run "netdb init{db_option(db.address)}".')
    if not db.value("SELECT has_schema_privilege('store', 'usage')"):
        login = db.value("SELECT session_user")
        raise NetdbError(
            f'"{login}" is not on the team of database "{name}".',
            f'Ask an admin to run "netdb team set {login} viewer".',
        )


def stored_version(db: Database) -> tuple[str, str | None]:
    """The migration that the tables are at, and the netdb that set them up. Version 0.1 did not note itself."""
    noted = db.value("SELECT to_regclass('store.netdb_version')")
    version = db.value("SELECT version FROM store.netdb_version") if noted else None
    return db.value("SELECT version_num FROM store.alembic_version"), version


def refuse_newer(db: Database) -> None:
    if is_installed(db) and is_newer(*(stored := stored_version(db))):
        raise NetdbError(
            f'Database "{db.address.name}" was set up by a newer version of netdb.',
            f"Install {f'netdb {stored[1]}' if stored[1] else 'that version'}.",
        )


@cache
def sql_hash() -> str:
    """Tells one release's tables and SQL from another's, whatever line endings a checkout has."""
    texts = [*migrations(), *(path.read_text(encoding="utf-8") for path in sql_files())]
    return hashlib.sha256("".join(texts).encode()).hexdigest()


@contextmanager
def refusals() -> Iterator[None]:
    """Turns the server's errors into NetdbError, in the words that psql and QGIS show."""
    try:
        yield
    except psycopg.Error as error:
        about = error.diag
        if isinstance(error, psycopg.OperationalError) and error.sqlstate in (None, "57P01", "57P02"):
            raise NetdbError(
                f"The connection to the server was lost: {' '.join(str(error).split())}",
                'Check that the server is running. "netdb log" shows whether the last edit was stored.',
            ) from error
        if isinstance(error, psycopg.errors.DiskFull):
            raise NetdbError(
                f"The server's disk is full: {about.message_primary}.",
                "Make room on it, and try again. All that was committed is kept.",
            ) from error
        if about.message_primary == "integer out of range":
            raise NetdbError("A whole number is too large.", "Node numbers go up to 2,147,483,647.") from error
        problem = " ".join(filter(None, (about.message_primary or str(error), about.message_detail)))
        raise NetdbError(problem, about.message_hint or "") from error
    except UnicodeEncodeError as error:
        raise NetdbError(f"{error.object[:60]!r} is not valid text.", "Check the terminal's encoding.") from None


def _call(statement: str, function: str, arguments: Sequence[object]) -> tuple[sql.Composed, list[object]]:
    values = [Jsonb(value) if isinstance(value, Mapping) else value for value in plain(arguments)]
    slots = ", ".join(map(_slot, values))
    return sql.SQL(statement).format(sql.Identifier(*function.split(".")), sql.SQL(slots)), values


def _slot(value: object) -> str:
    first = value[0] if isinstance(value, list) and value else value
    if isinstance(first, int) and not isinstance(first, bool):
        return "%s::integer[]" if isinstance(value, list) else "%s::integer"
    return "%s::numeric" if isinstance(value, float) else "%s"


def _check_installed(db: Database) -> None:
    name, option = db.address.name, db_option(db.address)
    require_installed(db)
    built = db.value("SELECT to_regclass('cache.build')") and db.value("SELECT sql_hash FROM cache.build")
    if built != sql_hash():
        refuse_newer(db)
        raise NetdbError(
            f'Database "{name}" was set up by another version of netdb.',
            f'Run "netdb db upgrade{option}" as its owner, or use the version that your team does.',
        )


def _log_warning(notice: Diagnostic) -> None:
    # Notices from inside netdb's functions are the server's chatter; those of a user's own SQL are wanted.
    if notice.severity_nonlocalized == "WARNING" or "inline_code_block" in (notice.context or ""):
        log.warning("%s", notice.message_primary)
