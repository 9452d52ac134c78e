"""Where the embedded server lives, and which account runs it."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from netdb.errors import NetdbError

LONGEST_SOCKET_FOLDER = 93  # bytes: a socket's whole path must fit 107
ROOT_SERVERS = Path("/var/lib/netdb")


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int


@dataclass(frozen=True)
class Home:
    """The server's folder. `account` is set only under root, which PostgreSQL refuses to run as."""

    folder: Path
    account: Account | None

    @property
    def data(self) -> Path:
        return self.folder / "cluster" / "data"

    @property
    def log(self) -> Path:
        return self.folder / "cluster" / "server.log"

    @property
    def sockets(self) -> Path:
        beside_data = self.folder / "cluster"
        # A comma would end the folder's name in the server's setting and in a connection string.
        # So would a blank in QGIS, which does not quote the host.
        if len(os.fsencode(beside_data)) <= LONGEST_SOCKET_FOLDER and not {",", " "} & set(str(beside_data)):
            return beside_data
        return Path("/tmp", "netdb-" + hashlib.sha256(os.fsencode(self.folder)).hexdigest()[:16])

    def make_private(self, folder: Path) -> None:
        """Make a folder that only the server's account can enter. Being in it is all that a login takes."""
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        owners = {os.geteuid(), self.account.uid} if self.account else {os.geteuid()}
        if not stat.S_ISDIR(found.st_mode) or found.st_uid not in owners:
            raise NetdbError(f"{folder} belongs to another user.", "Remove it, or set NETDB_HOME to another folder.")
        folder.chmod(0o700)
        if self.account:
            os.chown(folder, self.account.uid, self.account.gid)


def netdb_home() -> Path:
    if os.environ.get("NETDB_HOME"):
        return Path(os.environ["NETDB_HOME"]).expanduser().resolve()
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share").resolve() / "netdb"


def find_home() -> Home:
    """This user's server folder, made if need be."""
    if sys.platform == "win32":
        raise NetdbError(
            "The embedded server does not run on Windows.", "Use WSL, or name a server with --db postgresql://..."
        )
    import pwd

    account = None
    if os.geteuid() == 0:
        nobody = pwd.getpwnam("nobody")
        account = Account(nobody.pw_uid, nobody.pw_gid)
    server = netdb_home() / "server"
    try:
        if not server.exists():
            _make_folder(server, account)
    except OSError as error:
        raise NetdbError(
            f"Cannot make {server}: {error.strerror}.", "Set NETDB_HOME to a folder that you can write to."
        ) from None
    return Home(server.resolve(), account)


def _make_folder(server: Path, account: Account | None) -> None:
    with readable_files():
        server.parent.mkdir(parents=True, exist_ok=True)
        with locked(server.parent):
            if server.exists():
                return
            if account is None or all(folder.stat().st_mode & stat.S_IXOTH for folder in server.parents):
                server.mkdir()
                return
            # "nobody" cannot enter a folder such as /root, so the home holds only a link to the server.
            ROOT_SERVERS.mkdir(parents=True, exist_ok=True)
            elsewhere = Path(tempfile.mkdtemp(dir=ROOT_SERVERS, prefix="server-"))
            elsewhere.chmod(0o755)
            server.symlink_to(elsewhere)


@contextmanager
def readable_files() -> Iterator[None]:
    """Files made here must be readable by the server's account, whatever the user's umask."""
    before = os.umask(0o022)
    try:
        yield
    finally:
        os.umask(before)


@contextmanager
def locked(folder: Path) -> Iterator[int]:
    """One process at a time installs, starts or stops. The lock ends with its process, however that ends.

    It gives the lock's descriptor. A child that is handed that keeps the lock if its parent is killed.
    """
    import fcntl

    with (folder / "lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock.fileno()
