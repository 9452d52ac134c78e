"""A throwaway server such as a team has: Debian's PostgreSQL, reached over TCP with passwords."""

import os
import re
import secrets
import socket
import subprocess
from pathlib import Path
from urllib.parse import quote

import psycopg
from psycopg import sql

PROGRAMS = Path("/usr/lib/postgresql/15/bin")
SUPERUSER, OWNER = "postgres", "planning"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def name_in(address):
    """A test database's name, from its name or its URL."""
    return re.search(r"test_\d+_\d+|$", address)[0] or address


class TeamServer:
    """Its logins' passwords are in `passwords`, and in `password_file` for PGPASSFILE to name."""

    def __init__(self, folder, settings):
        assert (PROGRAMS / "initdb").exists(), "Run: apt-get install postgresql-15 postgresql-15-postgis-3"
        self.folder, self.password_file, self.passwords = folder / "team", folder / "pgpass", {}
        self.data, self.log = self.folder / "data", self.folder / "server.log"
        self.account = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
        self.folder.mkdir(mode=0o700)
        self.password_file.touch(mode=0o600)
        (first := self.folder / "password").write_text(self.draw_password(SUPERUSER))
        if self.account:
            subprocess.run(["chown", "-R", "nobody", self.folder], check=True)
        # An agency's server sorts text as a dictionary does, and the embedded one by bytes.
        language = ["--encoding=UTF8", "--locale=C.UTF-8", "--locale-provider=icu", "--icu-locale=en-US"]
        made = self.run("initdb", "-U", SUPERUSER, "--auth=scram-sha-256", f"--pwfile={first}", "--no-sync", *language)
        assert made.returncode == 0, made.stderr
        settings = settings | {"listen_addresses": "127.0.0.1", "unix_socket_directories": ""}
        with (self.data / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())

    def __enter__(self):
        for _ in range(10):  # another process may take the port first
            self.port = free_port()
            if not self.run("pg_ctl", "start", "--timeout=300", "-l", self.log, "-o", f"-p {self.port}").returncode:
                return self
        raise AssertionError(self.log.read_text())

    def __exit__(self, *exception):
        self.run("pg_ctl", "stop", "--mode=immediate")

    def run(self, program, *arguments):
        command = [PROGRAMS / program, *arguments, "-D", self.data]
        options = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True, "start_new_session": True}
        return subprocess.run(command, cwd="/", env={"PATH": os.defpath}, **options, **self.account)

    def draw_password(self, login):
        self.passwords[login] = secrets.token_hex(12)
        self.password_file.write_text("".join(f"127.0.0.1:*:*:{who}:{word}\n" for who, word in self.passwords.items()))
        return self.passwords[login]

    def url(self, database, login=OWNER):
        return f"postgresql://127.0.0.1:{self.port}/{database}?user={quote(login)}"

    def open(self, database="postgres"):
        """The superuser's session."""
        return psycopg.connect(self.url(database, SUPERUSER), password=self.passwords[SUPERUSER], autocommit=True)

    def add_login(self, login):
        with self.open() as superuser:
            statement = sql.SQL("CREATE ROLE {} LOGIN PASSWORD {}")
            superuser.execute(statement.format(sql.Identifier(login), self.draw_password(login)))
