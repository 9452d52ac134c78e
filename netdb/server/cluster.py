"""Makes, starts and stops the embedded server's cluster."""

import getpass
import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from netdb.errors import NetdbError
from netdb.server.home import Home, find_home, locked
from netdb.server.programs import find_programs

ROOM_TO_START = 64 << 20  # bytes, for a recovery and a few segments of its log
SETTINGS = """
listen_addresses = ''
jit = off
shared_buffers = 256MB
work_mem = 64MB
maintenance_work_mem = 128MB
max_locks_per_transaction = 256
max_wal_size = 2GB
random_page_cost = 1.1
log_min_messages = fatal
"""


def url(database: str, home: Home | None = None) -> str:
    """The address of a database on the embedded server, for psql, QGIS or psycopg. It starts nothing."""
    home = home or find_home()
    socket = quote(str(home.sockets), safe="/")
    return f"postgresql:///{quote(database, safe='')}?host={socket}&port=5432&user={quote(_owner(home), safe='')}"


def start(home: Home | None = None) -> None:
    """Install and start the server, unless it is running."""
    home = home or find_home()
    with locked(home.folder) as lock:
        programs = find_programs(home, lock)
        home.make_private(home.data.parent)
        home.make_private(home.sockets)
        if not home.data.exists():
            _make_cluster(home, programs, lock)
        if _is_running(home, programs):
            return
        _write_settings(home)
        started = _run(home, programs / "pg_ctl", "start", "--wait", "--timeout=300", "-D", home.data, "-l", home.log)
        if started.returncode and not _is_running(home, programs):  # a killed command may have begun to start it
            _refuse_full_disk(home)
            log = home.log.read_text(errors="replace") if home.log.exists() else started.stderr
            raise NetdbError(
                f"The embedded server did not start: {' '.join(log.strip().splitlines()[-2:])}",
                f"Its log is {home.log}.",
            )


def stop(home: Home | None = None) -> bool:
    """Stop the server, and say whether it was running. Open transactions are rolled back."""
    home = home or find_home()
    with locked(home.folder) as lock:
        if not home.data.exists() or not _is_running(home, programs := find_programs(home, lock)):
            return False
        stopped = _run(home, programs / "pg_ctl", "stop", "--wait", "--mode=fast", "-D", home.data)
        if stopped.returncode:
            raise NetdbError(f"The embedded server did not stop: {stopped.stderr.strip()}", f"Its log is {home.log}.")
        return True


def program(name: str) -> Path:
    """One of the server's own programs, such as pg_dump."""
    home = find_home()
    with locked(home.folder) as lock:
        return find_programs(home, lock) / name


def _owner(home: Home) -> str:
    """The server's one login is named for the user who made it, so that edits carry that name."""
    record = home.folder / "owner"
    if record.exists():
        return record.read_text()
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "netdb"


def _make_cluster(home: Home, programs: Path, lock: int) -> None:
    # Made aside and then renamed, so that an interrupted first use leaves no half-made cluster.
    draft, owner = home.data.with_name("draft"), _owner(home)
    shutil.rmtree(draft, ignore_errors=True)
    options = ["-U", owner, "--auth=trust", "--encoding=UTF8", "--locale=C"]
    made = _run(home, programs / "initdb", "-D", draft, *options, holding=[lock])
    if made.returncode:
        raise NetdbError(
            f"The embedded server could not be set up: {' '.join(made.stderr.split())}",
            "Set NETDB_HOME to a folder on a local disk with free space.",
        )
    with (draft / "postgresql.conf").open("a") as settings:
        settings.write("include_if_exists = 'netdb.conf'\n")
    (home.folder / "owner").write_text(owner)
    draft.rename(home.data)


def _write_settings(home: Home) -> None:
    folder = str(home.sockets).replace("\\", "\\\\").replace("'", "''")
    path, settings = home.data / "netdb.conf", f"{SETTINGS}port = 5432\nunix_socket_directories = '{folder}'\n"
    if not path.exists() or path.read_text() != settings:
        path.write_text(settings)
        path.chmod(0o644)


def _refuse_full_disk(home: Home) -> None:
    """The log cannot say so, since it is on that disk."""
    if shutil.disk_usage(home.folder).free < ROOM_TO_START:
        raise NetdbError(
            f"The embedded server cannot start, since the disk of {home.folder} is full.",
            "Make room, but delete nothing in that folder, and try again. All that was committed is kept.",
        )


def _is_running(home: Home, programs: Path) -> bool:
    if _left_a_zombie(home):
        # PostgreSQL would take it for a live server. Its shared memory still keeps a second one out.
        for lock in (home.data / "postmaster.pid", home.sockets / ".s.PGSQL.5432.lock"):
            lock.unlink(missing_ok=True)
    return _run(home, programs / "pg_ctl", "status", "-D", home.data).returncode == 0


def _left_a_zombie(home: Home) -> bool:
    """A killed server stays in the list of processes until it is reaped, which in a container may be never."""
    try:
        pid = int((home.data / "postmaster.pid").read_text().split()[0])
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (OSError, ValueError, IndexError):
        return False


def _run(home: Home, *command: str | Path, holding: Sequence[int] = ()) -> subprocess.CompletedProcess[str]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PG", "PROJ_", "GDAL_"))}
    environment["LC_ALL"] = "C"
    projections = Path(command[0]).parent.parent / "share" / "proj"
    if projections.is_dir():
        environment["PROJ_DATA"] = str(projections)
    account = home.account
    return subprocess.run(
        command,
        cwd="/",
        env=environment,
        user=account.uid if account else None,
        group=account.gid if account else None,
        extra_groups=[] if account else None,
        stdin=subprocess.DEVNULL,
        pass_fds=holding,
        capture_output=True,
        text=True,
        start_new_session=True,  # Ctrl-C in this terminal must not stop the server
        check=False,
    )
