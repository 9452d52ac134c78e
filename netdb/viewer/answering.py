"""Runs queries on read-only connections, and keeps their answers until the next edit."""

import asyncio
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal, TypeVar

from netdb.database import Database
from netdb.database.address import Address
from netdb.errors import NetdbError

Answer = TypeVar("Answer")
Lane = Literal["instant", "usual", "slow"]

# Each thread has one connection. With lanes of their own, slow checks hold up no tiles, and tiles no clicks.
THREADS: dict[Lane, int] = {"instant": 2, "usual": 4, "slow": 2}
KEPT_BYTES, KEPT_ANSWERS = 200_000_000, 20_000


class Unavailable(NetdbError):
    """The database cannot be reached, or took too long."""


class Answers:
    """Only the event loop's thread may call it."""

    def __init__(self, address: Address, seconds: float) -> None:
        self._address, self._seconds = address, seconds
        self._lanes = {lane: ThreadPoolExecutor(count, f"netdb-{lane}") for lane, count in THREADS.items()}
        self._own, self._opened = threading.local(), list[Database]()
        self._kept: OrderedDict[Hashable, asyncio.Future[Any]] = OrderedDict()
        self._edit, self._bytes = -1, 0

    async def fresh(self, ask: Callable[[Database], Answer], lane: Lane = "instant") -> Answer:
        return await asyncio.get_running_loop().run_in_executor(self._lanes[lane], self._run, ask)

    async def catch_up(self) -> None:
        """Forgets what is kept if there has been an edit. A request calls it once, before `kept`."""
        edit = await self.fresh(lambda db: db.value("SELECT coalesce(max(id), 0) FROM store.edit"))
        if edit != self._edit:
            self._kept.clear()
            self._edit, self._bytes = edit, 0

    async def kept(self, key: Hashable, ask: Callable[[Database], Answer], lane: Lane = "usual") -> Answer:
        """Viewers who ask the same thing at once share one query."""
        if key not in self._kept:
            self._kept[key] = asyncio.ensure_future(self.fresh(ask, lane))
            self._kept[key].add_done_callback(lambda done: self._settle(key, done))
        self._kept.move_to_end(key)
        answer: Answer = await asyncio.shield(self._kept[key])
        return answer

    def close(self) -> None:
        for lane in self._lanes.values():
            lane.shutdown(wait=False, cancel_futures=True)
        for db in list(self._opened):
            if not db.connection.closed:
                db.connection.cancel_safe()
        for lane in self._lanes.values():
            lane.shutdown()
        for db in self._opened:
            db.close()

    def _settle(self, key: Hashable, done: asyncio.Future[Any]) -> None:
        failed = done.cancelled() or done.exception()
        if self._kept.get(key) is not done:
            return
        if failed:
            del self._kept[key]
        self._bytes += _size(done)
        while self._bytes > KEPT_BYTES or len(self._kept) > KEPT_ANSWERS:
            self._bytes -= _size(self._kept.popitem(last=False)[1])

    def _run(self, ask: Callable[[Database], Answer], again: bool = True) -> Answer:
        db = self._connection()
        try:
            with db.transaction():
                return ask(db)
        except NetdbError as error:
            if db.connection.closed and again:  # the server was restarted since the last request
                return self._run(ask, again=False)
            if db.connection.closed:
                raise Unavailable("The database cannot be reached.", "Try again in a moment.") from error
            if getattr(error.__cause__, "sqlstate", None) == "57014":
                raise Unavailable(
                    f"The database took more than {self._seconds:g} seconds.", "Try again, or raise --time-limit."
                ) from error
            raise

    def _connection(self) -> Database:
        db: Database | None = getattr(self._own, "db", None)
        if db is None or db.connection.closed:
            try:
                db = self._own.db = Database(self._address)
            except NetdbError as error:  # its words name the host and the login, which are not a visitor's business
                raise Unavailable("The database cannot be reached.", "Try again in a moment.") from error
            self._opened.append(db)
            db.rows("SET default_transaction_read_only = on; SET default_transaction_isolation = 'repeatable read'")
            db.value("SELECT set_config('statement_timeout', %s, false)", [str(max(round(1000 * self._seconds), 1))])
        return db


def _size(answer: asyncio.Future[Any]) -> int:
    whole = answer.done() and not answer.cancelled() and not answer.exception()
    return len(answer.result()) if whole and isinstance(answer.result(), bytes) else 0
