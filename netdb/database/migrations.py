"""Runs Alembic's migrations inside netdb's own transaction."""

from typing import Any

from netdb.bundle import SCHEMA
from netdb.database.connection import Database, refusals, refuse_newer


def migrate(db: Database, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config
    from sqlalchemy import StaticPool, create_engine
    from sqlalchemy.exc import DBAPIError

    refuse_newer(db)
    config = Config()
    config.set_main_option("script_location", str(SCHEMA).replace("%", "%%"))
    engine = create_engine(
        "postgresql+psycopg://", creator=lambda: _Borrowed(db), poolclass=StaticPool, use_native_hstore=False
    )
    with refusals():
        try:
            config.attributes["connection"] = engine.connect()
            command.upgrade(config, revision)
        except DBAPIError as error:
            raise error.orig or error from None


class _Borrowed:
    """Lends the connection to SQLAlchemy, which must not end the transaction that the migration is part of."""

    def __init__(self, db: Database) -> None:
        self._connection = db.connection

    def __getattr__(self, name: str) -> Any:
        if name in ("commit", "rollback", "close", "add_notice_handler"):
            return lambda *arguments: None
        return getattr(self._connection, name)
