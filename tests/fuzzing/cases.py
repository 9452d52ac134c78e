"""Runs damaged files through a parser. Anything but a result, or a refusal that names a file, is a fault."""

import re
import signal
import traceback
import warnings
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import psycopg

from netdb import NetdbError

CPU_SECONDS = 3  # for one case
_FILE_NAME = re.compile(r"\w\.(txt|zip)")  # a feed's faults name its members


class OutOfTime(BaseException):
    """No parser catches this."""


@contextmanager
def cpu_limit(seconds=CPU_SECONDS):
    def stop(*_):
        raise OutOfTime

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


class Cases:
    """`faults` has the first file that showed each fault. With a database, accepted files are imported too."""

    def __init__(self, target, folder, db=None):
        self.target, self.folder, self.db = target, folder, db
        self.counts, self.faults = Counter(), {}
        for name, content in target.files.items():
            (folder / name).write_bytes(content)

    def check_samples(self):
        for name in self.target.files:
            self.target.read(self.folder / name)
            if self.db:
                self._store(self.folder / name)

    def run_one(self, random):
        name = random.choice(list(self.target.files))
        self.run(name, random.choice(self.target.mutations)(self.target.files[name], random))

    def run(self, name, content):
        (path := self.folder / name).write_bytes(content)
        self.counts["cases"] += 1
        if fault := self._fault(path):
            self.faults.setdefault(fault, (name, content))
        path.write_bytes(self.target.files[name])

    def _fault(self, path):
        accepted = False
        try:
            with cpu_limit(), warnings.catch_warnings(action="error", category=RuntimeWarning):
                self.target.read(path)
                accepted = True
                self.counts["accepted"] += 1
                if self.db:
                    self._store(path)
                    self.counts["imported"] += 1
        except NetdbError as error:
            cause = error.__cause__
            if isinstance(cause, psycopg.Error) and cause.diag.source_function != "exec_stmt_raise":
                return f"bare SQL error {cause.sqlstate} at {_place(error)}"
            named = any(name in error.problem for name in self.target.files) or _FILE_NAME.search(error.problem)
            return None if accepted or named else f"no file named at {_place(error)}"
        except (Exception, OutOfTime) as error:
            return f"{type(error).__name__} at {_place(error)}"
        return None

    def _store(self, path):
        with self.db.edit(dry_run=True):
            self.db.rows("SET LOCAL statement_timeout = '20s'")
            self.target.store(self.db, path)


def _place(error):
    """The last line of netdb's that it passed through, short of the database's wrappers."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if "/netdb/" in frame.filename and "/database/" not in frame.filename]
    frame = (own or frames)[-1]
    return f"{Path(frame.filename).name}:{frame.lineno}"
