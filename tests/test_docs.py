"""The manual is true: its examples run, its links lead somewhere, and it lists every command.

`python -m tests.test_docs` writes the list of commands and the schema's page again.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import typer.main

import netdb
from netdb import demo
from netdb.cli.groups import app
from netdb.database.statements import split_statements
from tests.schema_page import schema_page

ROOT = Path(__file__).resolve().parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "exporters" / "README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]
COMMANDS = ROOT / "docs" / "commands.md"
SCHEMA = ROOT / "docs" / "schema.md"


def examples(page):
    return re.findall(r"^```(sh|sql|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(command=None, path="netdb"):
    command = command or typer.main.get_command(app)
    if not hasattr(command, "commands"):
        return {path: command}
    return {
        name: leaf
        for word, child in command.commands.items()
        for name, leaf in commands(child, f"{path} {word}").items()
    }


def page_of_commands():
    rows = [
        f"| `{name}` | {' '.join(c.help.split(chr(10) * 2)[0].split())} |" for name, c in sorted(commands().items())
    ]
    return COMMANDS.read_text().split("## List")[0] + "\n".join(
        ["## List\n", "| Command | Does |", "|---|---|", *rows, ""]
    )


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.fixture(scope="session")
def forking():
    """A folder whose netdb program starts at once."""
    with tempfile.TemporaryDirectory() as folder:  # pytest's own may be too long a path for a socket
        address, program = f"{folder}/socket", Path(folder, "netdb")
        client = shlex.join([sys.executable, "-IS", str(ROOT / "tests" / "forking" / "client.py"), address])
        program.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
        program.chmod(0o755)
        command = [sys.executable, "-m", "tests.forking.server", address]
        with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as server:
            assert server.stdout.readline()
            yield folder
            server.terminate()


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name_of)
def test_the_examples_run_on_the_demo_region(new_db, forking, page, tmp_path):
    db = new_db(fill=demo.load)
    folders = [str(Path(sys.executable).parent), os.environ["PATH"]]
    # The README's commands run by the installed program itself.
    environment = {**os.environ, "PATH": os.pathsep.join(folders if page == PAGES[0] else [forking, *folders])}

    def run(*command):
        ran = subprocess.run(
            command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        assert ran.returncode == 0, ran.stderr[-3000:]

    for language, text in examples(page):
        if language == "python":
            run(sys.executable, "-c", text)
        elif language == "sql":
            for _, _, statement in split_statements(text):
                db.rows(statement)
    # One shell for the page, so that its variables last.
    run("bash", "-euxo", "pipefail", "-c", "".join(text for language, text in examples(page) if language == "sh"))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles], target


def test_every_page_is_linked():
    linked = {(page.parent / to).resolve() for page in PAGES for to in re.findall(r"\]\(([^)#]+)", page.read_text())}
    assert [name_of(page) for page in PAGES[1:] if page not in linked] == []


def test_the_list_of_commands_is_current():
    assert COMMANDS.read_text() == page_of_commands()


def test_the_page_of_the_schema_is_current(db):
    assert SCHEMA.read_text() == schema_page(db)


def test_every_command_has_an_example_with_its_own_options():
    for name, command in commands().items():
        example = " ".join(command.help.partition("Example:")[2].split())
        assert name in example
        known = {option for parameter in command.params for option in (*parameter.opts, *parameter.secondary_opts)}
        assert set(re.findall(r"(?<= )--[a-z-]+", example)) <= known, name


def test_the_sql_page_names_only_what_is_there(db):
    table = (ROOT / "docs" / "sql.md").read_text().split("| Subject |")[1].split("\n\n")[0]
    there = db.value(
        """SELECT ARRAY(SELECT proname FROM pg_proc WHERE pronamespace = 'net'::regnamespace
        UNION SELECT relname FROM pg_class WHERE relnamespace = 'net'::regnamespace)::text[]"""
    )
    assert set(re.findall(r"`(\w+)`", table)) <= set(there)


def test_the_readmes_two_commands_are_make_targets():
    for target, runs in (("demo", "netdb demo"), ("test", "pytest")):
        assert f"make {target}" in PAGES[0].read_text()
        assert (
            runs in subprocess.run(["make", "-n", target], cwd=ROOT, capture_output=True, text=True, check=True).stdout
        )


if __name__ == "__main__":
    COMMANDS.write_text(page_of_commands())
    netdb.init(scratch := f"schema_page_{os.getpid()}")
    try:
        with netdb.connect(scratch) as empty:
            SCHEMA.write_text(schema_page(empty))
    finally:
        netdb.drop_database(scratch)
