"""The manual is true: its examples run, its links lead somewhere, and its references are current.

`python -m tests.test_docs` writes the pages of the commands and the schema again.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import typer

import netdb
from netdb.database.statements import split_statements
from tests.command_pages import command_pages, commands
from tests.manual import PAGES, README, ROOT, YEAR, examples, run, run_shell_examples
from tests.schema_page import schema_page

DOCS = ROOT / "docs"
SCHEMA = DOCS / "schema.md"


def name_of(page):
    return str(page.relative_to(ROOT))


def case_of(page):
    """A page that names a database, or lists them, needs the embedded server."""
    names = any(re.search(r"--db \w|NETDB_DB=\w|netdb db list", text) for _, text in examples(page))
    return pytest.param(page, marks=[pytest.mark.embedded] if names else [])


def options_of(command):
    return {option for parameter in command.params for option in (*parameter.opts, *parameter.secondary_opts)}


def as_the_demo_leaves_it(db):
    with tempfile.TemporaryDirectory() as folder:
        netdb.run_demo(db.address.url, folder)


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


@pytest.mark.parametrize("page", [case_of(page) for page in PAGES if examples(page) and page != YEAR], ids=name_of)
def test_the_examples_run_on_the_demo_region(new_db, forking, page, tmp_path):
    db = new_db(fill=as_the_demo_leaves_it)
    programs = None if page == README else forking  # the README's commands run by the installed program itself
    for language, text in examples(page):
        if language == "python":
            run([sys.executable, "-c", text], tmp_path, programs)
        elif language == "sql":
            for _, _, statement in split_statements(text):
                db.rows(statement)
    run_shell_examples(page, tmp_path, programs)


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


def test_the_pages_of_the_commands_are_current():
    written = [DOCS / "commands.md", *(DOCS / "commands").iterdir()]
    assert {str(page.relative_to(DOCS)): page.read_text() for page in written} == command_pages()


def test_help_explains_every_argument_and_doubles_no_brackets_or_dots():
    for name, command in commands().items():
        assert not re.search(r"\[\[|\.{4}|\.\.\.\]\.", command.get_usage(typer.Context(command))), name
        assert [one.name for one in command.params if not one.help and not one.hidden] == [], name


@pytest.mark.parametrize("page", [DOCS / "cogtools.md", *sorted((DOCS / "guides").iterdir())], ids=name_of)
def test_the_guides_name_only_commands_and_options_that_exist(page):
    known, text = commands(), page.read_text()
    shown = re.findall(r"`(netdb [^`]+)`", text) + re.findall(r"^(netdb [a-z-]+ .*--.*)", text, re.MULTILINE)
    assert shown
    for words in map(str.split, shown):
        command = known.get(" ".join(words[:2])) or known[" ".join(words[:3])]
        assert {word for word in words if word.startswith("--")} <= options_of(command), words


def test_the_page_of_the_schema_is_current(db):
    assert SCHEMA.read_text() == schema_page(db)


def test_every_command_has_an_example_with_its_own_options():
    for name, command in commands().items():
        example = " ".join(command.help.partition("Example:")[2].split())
        assert name in example
        assert set(re.findall(r"(?<= )--[a-z-]+", example)) <= options_of(command), name


def test_the_sql_page_names_only_what_is_there(db):
    table = (ROOT / "docs" / "sql.md").read_text().split("| Subject |")[1].split("\n\n")[0]
    there = db.value(
        """SELECT ARRAY(SELECT proname FROM pg_proc WHERE pronamespace = 'net'::regnamespace
        UNION SELECT relname FROM pg_class WHERE relnamespace = 'net'::regnamespace)::text[]"""
    )
    assert set(re.findall(r"`(\w+)`", table)) <= set(there)


def test_the_readmes_two_commands_are_make_targets():
    for target, runs in (("demo", "netdb demo"), ("test", "pytest")):
        assert f"make {target}" in README.read_text()
        assert (
            runs in subprocess.run(["make", "-n", target], cwd=ROOT, capture_output=True, text=True, check=True).stdout
        )


if __name__ == "__main__":
    for stale in (DOCS / "commands").glob("*.md"):
        stale.unlink()
    for path, text in command_pages().items():
        (DOCS / path).write_text(text)
    netdb.init(scratch := f"schema_page_{os.getpid()}")
    try:
        with netdb.connect(scratch) as empty:
            SCHEMA.write_text(schema_page(empty))
    finally:
        netdb.drop_database(scratch)
