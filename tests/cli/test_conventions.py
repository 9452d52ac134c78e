import csv
import io
import os
import subprocess
import sys

import pytest

import netdb
from tests.town import X, Y, everything, links

AWKWARD = '=1+1\'; DROP TABLE x; -- "100%" \\ $1'


def test_options_may_stand_before_or_after_the_subcommand(town, cli):
    cli("--year 2030 project -m why add p")
    assert cli("--format=json project list --year 2030").json[1]["id"] == "p"
    assert netdb.log(town)[0]["message"] == "why"


def test_json_has_numbers_and_empty_results_have_their_shape(town, cli):
    (link,) = cli("link show 20001 20002 --format json").json
    assert (link["distance"], link["amlane"], link["edgeid"], link["street"]) == (1.0, 2, None, "Main St")
    assert cli("release list --format json").json == []
    assert cli("release list --format csv").out.startswith("name,at,author")


def test_users_text_stays_text(town, cli):
    cli("project add --year 2030 --title", AWKWARD, AWKWARD)
    cli("link set 20001 20002 --project", AWKWARD, f"street={AWKWARD}", "-m", AWKWARD)

    assert links(town, 2030, columns="street, projectid")[20001, 20002] == (AWKWARD, AWKWARD)
    assert list(csv.DictReader(io.StringIO(cli("project list --format csv").out)))[1]["title"] == "'" + AWKWARD
    assert "\x1b" not in cli("sql", "SELECT E'\\x1b[2J'").out


def test_a_dry_run_checks_everything_and_changes_nothing(town, cli):
    cli("project add p --year 2030")
    before = everything(town, 2030), netdb.log(town)
    assert cli(f"node add {X} {Y + 50} --project p --dry-run").json == {"n": 20000}
    assert 'break transit lines "7"' in cli("link retire 20001 20002 --project p --dry-run", code=1).err
    cli("sql --project p --dry-run", "BEGIN; UPDATE net.link SET amlane = 9; COMMIT;")
    assert (everything(town, 2030), netdb.log(town)) == before


def test_a_longitude_is_not_taken_for_an_option(new_db, cli, tmp_path):
    db = new_db("generic", "EPSG:4326")
    (tmp_path / "link.csv").write_text("A,B\n1,2\n")
    (tmp_path / "node.csv").write_text("N,X,Y\n1,-80,37\n2,-79,37\n")
    netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2025)
    assert cli("node add -79.95 -37.25 --project base").json == {"n": 3}
    assert cli("node show 3 --format json").json["x"] == -79.95


@pytest.mark.parametrize(
    "command",
    [
        "link set 1 2 amlane --project base",
        "link set 1 2 amlane=3",
        "link show one two",
        "sql",
        "nonsense",
        "log --link 5",
    ],
)
def test_wrong_usage_exits_2(town, cli, command):
    assert "Usage:" in cli(command, code=2).err


def test_a_refusal_has_the_same_words_in_sql_and_on_the_command_line(town, cli):
    cli("project add p --year 2030")
    by_command = cli("link retire 20001 20002 --project p", code=1).err
    assert cli("sql --project p", "DELETE FROM net.link WHERE a = 20001 AND b = 20002", code=1).err == by_command


def test_a_script_is_one_transaction_and_an_error_names_its_line(town, cli, tmp_path):
    script = tmp_path / "widen.sql"
    script.write_text(
        "-- it's a comment;\nSELECT net.add_project('p', 2030, 'a; b');\nCOMMIT;\n/* so; /* is */ this */\n"
        "DO $x$ BEGIN PERFORM 1; END $x$;\nSELECT a,\n  lanes FROM net.link;\n"
    )
    assert cli("sql -f", script, code=1).err.startswith('widen.sql:7: column "lanes" does not exist')
    assert len(netdb.list_projects(town)) == 1


def test_sql_prints_the_last_rows_and_keeps_columns_of_one_name(town, cli):
    assert cli("sql --format json", "SELECT 1; SELECT 2 AS a, '5%' AS a; SET jit = off").json == [{"a": 2, "a_2": "5%"}]


def test_a_remembered_checkout_does_not_catch_a_commands_edit(town, cli):
    town.checkout(netdb.add_project(town, "p", 2030), remember=True)
    assert "No project is checked out" in cli("sql", "UPDATE net.link SET amlane = 9", code=1).err


def test_a_name_is_printed_where_there_is_no_locale(town):
    netdb.add_project(town, "p", 2030, title="Rue Crémazie")
    command, bare = [sys.executable, "-m", "netdb", "project", "list"], os.environ | {"PYTHONIOENCODING": "ascii"}
    assert "Crémazie".encode() in subprocess.run(command, env=bare, capture_output=True, check=True).stdout


def test_help_loads_no_heavy_library():
    heavy = "psycopg", "numpy", "sqlalchemy", "pydantic", "jinja2", "openpyxl", "starlette", "tqdm"
    probe = f"import sys, netdb.cli; print([m for m in {heavy} if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout == "[]\n"
