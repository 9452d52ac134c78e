"""The inside of a worker process. Orders come on its standard input, and it ends when that closes."""

import logging
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from psycopg.conninfo import conninfo_to_dict

import netdb
from netdb.errors import NetdbError
from netdb.runs.batch.tasks import BatchRun, Order
from netdb.urls import is_url, without_secrets

TIDYING_SECONDS = 0.8


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that no library's chatter gets among the answers
    logging.getLogger("netdb").addHandler(logging.NullHandler())  # a run's notes go back with its result
    orders: SimpleQueue[Order] = SimpleQueue()
    # The interruption rolls the run back, and removes the drafts of its files.
    with suppress(KeyboardInterrupt, BrokenPipeError):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        threading.Thread(target=_listen, args=(sys.stdin.buffer, orders), daemon=True).start()
        while True:
            pickle.dump(_carry_out(orders.get()), answers)
            answers.flush()
    os._exit(1)  # an orderly exit would wait for the solver's threads


def _listen(source: BinaryIO, orders: SimpleQueue[Order]) -> None:
    """The pipe also closes if the batch is killed, so a worker never outlives it."""
    try:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                orders.put(pickle.load(source))
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(TIDYING_SECONDS)
    finally:
        os._exit(1)


def _carry_out(order: Order) -> BatchRun:
    task = order.task
    try:
        with netdb.connect(order.address) as db:
            arguments = {**task.files, **task.options, "threads": order.threads}
            done = netdb.assign(db, year=task.year, scenario=task.scenario, period=task.period, **arguments)
        return task.gave(done, done.reused)
    except (NetdbError, OSError) as error:
        return task.failed(error)
    except MemoryError:
        return task.failed("The run does not fit in memory. Give fewer --workers.")
    except Exception as error:  # not even a fault of netdb's own may stop the other runs
        return task.failed(f"netdb failed: {_without_password(repr(error), order.address)}")


def _without_password(text: str, address: str) -> str:
    if not is_url(address):
        return text
    text, password = text.replace(address, without_secrets(address)), conninfo_to_dict(address).get("password")
    return text.replace(str(password), "...") if password else text
