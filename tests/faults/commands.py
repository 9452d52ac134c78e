"""The commands that meet faults, and what is compared afterwards."""

import hashlib
import shutil
import subprocess
import sys

import netdb
from netdb.database.address import open_embedded_server

COMMANDS = {
    "import": ["import", "cube", "2045", "--year", "2050"],
    "batch edit": ["sql", "UPDATE net.link SET pmlane = pmlane + 1", "--project", "union-bridge"],
    "export": ["export", "trnbuild", "out", "--year", "2045"],
    "run": ["assign", "--year", "2025", "--period", "AM", "--demand", "trips.omx"],
    "upgrade": ["db", "upgrade"],
}


def start(folder, words, **options):
    command = [sys.executable, "-m", "netdb", *words]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def finish(process):
    said = process.communicate()[1]
    assert "Traceback" not in said, said
    return process.returncode, said


def start_again(folder):
    with open_embedded_server() as server:
        server.execute('DROP DATABASE IF EXISTS "default" WITH (FORCE)')
        server.execute('CREATE DATABASE "default" TEMPLATE first')
    shutil.rmtree(folder / "out", ignore_errors=True)
    shutil.copytree(folder / "first", folder / "out")


def state(folder):
    with netdb.connect() as db:
        db.rows("BEGIN; LOCK store.edit, store.run IN SHARE MODE; COMMIT")  # a killed client's statement may run on
        stored = db.rows(
            """SELECT (SELECT count(*) FROM store.edit) AS edits, (SELECT count(*) FROM store.run) AS runs,
                (SELECT count(*) FROM store.run_link) AS loads, (SELECT count(*) FROM store.link_change) AS changes,
                (SELECT md5(string_agg(l::text, '' ORDER BY a, b)) FROM net.links(2050) l) AS links"""
        )
    files = {path.name: hashlib.md5(path.read_bytes()).hexdigest() for path in (folder / "out").glob("[!.]*")}
    return stored, files
