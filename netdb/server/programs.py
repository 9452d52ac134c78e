"""Finds PostgreSQL with PostGIS on this machine, or installs it from conda-forge."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from netdb.errors import NetdbError
from netdb.server.home import Home, readable_files

OLDEST_POSTGRES, OLDEST_POSTGIS = (15,), (3, 3)
USUAL_FOLDERS = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql@*/bin")


def find_programs(home: Home, lock: int) -> Path:
    """The folder of `postgres` and `initdb`. A cluster keeps the programs that made it."""
    choice = home.folder / "programs"
    if home.data.exists() and choice.exists():
        programs = Path(choice.read_text())
        if (programs / "postgres").exists():
            return programs
        if programs == _downloads(home) / "bin":
            return _download(home, lock)
        raise NetdbError(
            f"The embedded server's databases were made by PostgreSQL in {programs}, which is gone.",
            f"Install that version again, or write the folder that now holds it into {choice}.",
        )
    programs = _choose(home, lock)
    choice.write_text(str(programs))
    return programs


def _choose(home: Home, lock: int) -> Path:
    wish = os.environ.get("NETDB_POSTGRES", "")
    if wish == "download":
        return _download(home, lock)
    if wish:
        if _version_with_postgis(Path(wish)) is None:
            raise NetdbError(
                f"NETDB_POSTGRES names {wish}, which does not hold PostgreSQL 15 or later with PostGIS 3.3 or later.",
                'Name the folder of its "postgres" and "pg_config" programs, or set NETDB_POSTGRES=download.',
            )
        return Path(wish).resolve()
    folders = [folder for pattern in USUAL_FOLDERS for folder in Path("/").glob(pattern)]
    usable = [(version, folder) for folder in folders if (version := _version_with_postgis(folder))]
    return max(usable)[1] if usable else _download(home, lock)


def _version_with_postgis(programs: Path) -> tuple[int, ...] | None:
    try:
        ask = [str(programs / "pg_config"), "--version", "--sharedir"]
        about, share = subprocess.run(ask, capture_output=True, text=True, check=True).stdout.splitlines()
        control = Path(share, "extension", "postgis.control").read_text()
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None
    postgres, postgis = re.search(r"(\d+)", about), re.search(r"default_version = '(\d+)\.(\d+)", control)
    if not (postgres and postgis and (programs / "initdb").exists()):
        return None
    version = (int(postgres[1]),)
    return version if version >= OLDEST_POSTGRES and tuple(map(int, postgis.groups())) >= OLDEST_POSTGIS else None


def _downloads(home: Home) -> Path:
    return home.folder / "postgres"


def _download(home: Home, lock: int) -> Path:
    prefix, packages = _downloads(home), home.folder / "packages"
    marker = prefix / "installed"
    if not marker.exists():
        print(f"Installing PostgreSQL and PostGIS in {home.folder} (about 100 MB, once) ...", file=sys.stderr)
        shutil.rmtree(prefix, ignore_errors=True)
        failure = home.folder / "install-error"
        failure.unlink(missing_ok=True)
        with readable_files():
            # In a process of its own, because the installer can crash as the interpreter exits.
            installer = [sys.executable, "-m", "netdb.server.download", *map(str, (prefix, packages, marker, failure))]
            subprocess.run(installer, stdin=subprocess.DEVNULL, stdout=2, pass_fds=[lock], check=False)
        if not marker.exists():
            cause = failure.read_text() if failure.exists() else "the installer was stopped"
            raise NetdbError(
                f"PostgreSQL could not be installed from conda-forge: {cause}",
                "Check the network and the free disk space and try again, or install PostgreSQL and PostGIS with "
                "the system's package manager, or name a server with --db postgresql://...",
            )
        shutil.rmtree(packages, ignore_errors=True)
    return prefix / "bin"
