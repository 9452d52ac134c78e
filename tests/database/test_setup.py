import re
import shutil
import socket
from decimal import Decimal
from pathlib import Path

import pytest

import netdb
from netdb import NetdbError
from netdb.server import cluster
from tests.town import everything, start


@pytest.fixture
def name(databases):
    return next(databases.names)


MIGRATIONS = Path(__file__).parents[2] / "schema" / "versions"


def exists(name):
    return name in [row["name"] for row in netdb.list_databases()]


@pytest.mark.embedded
def test_init_twice_is_harmless_but_other_settings_are_refused(name, cli):
    assert cli(f"init --db {name} --crs epsg:26910 --profile generic --format json").json == {"created": True}
    assert cli(f"--db {name} --format json init").json == {"created": False}
    assert "set up already, with EPSG:26910" in cli(f"init --db {name} --crs EPSG:2248", code=1).err
    with netdb.connect(name) as db:
        assert db.value("SELECT round(feet_per_unit, 5) FROM store.setting") == Decimal("3.28084")
    cli(f"db drop {name} --yes")
    assert not exists(name)


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("--crs EPSG:99999", 1, "not a map coordinate system"),
        ("--crs feet", 1, "not an EPSG code"),
        ("--profile nowhere.toml", 1, "no profile"),
        ("--dry-run", 0, "dry run"),
    ],
)
@pytest.mark.embedded
def test_an_init_that_is_refused_or_dry_leaves_no_database(name, cli, options, code, words):
    assert words in cli(f"init --db {name} {options}", code=code).err
    assert not exists(name)


@pytest.mark.embedded
def test_a_missing_database_and_a_bad_name_say_what_to_do(name, cli):
    assert f'"netdb init --db {name}"' in cli(f"project list --db {name}", code=1).err
    assert "cannot name a database" in cli("project list --db 'a b'", code=1).err


def test_a_server_that_is_down_gets_one_message_without_the_password(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        ran = cli(f"project list --db postgresql://me:secret@127.0.0.1:{unused.getsockname()[1]}/net", code=1)
    assert ran.err.startswith("Cannot connect to net at 127.0.0.1")
    assert "secret" not in ran.err


def test_a_url_reaches_the_same_database(town, cli):
    url = cli("db url").out.strip()
    cli("project add p --year 2030 --db", url)
    assert netdb.log(town)[0]["command"] == "netdb project add p --year 2030"


def test_an_upgrade_makes_the_views_again_and_keeps_everything(town):
    start(town, "p", 2030)
    netdb.split_link(town, 20001, 20002)
    netdb.add_release(town, "r")
    netdb.set_link(town, 20002, 20003, {"amlane": 5})
    before = everything(town, 2030), everything(town, 2030, "plan@r"), netdb.log(town)
    town.rows("UPDATE cache.build SET sql_hash = 'older'; DELETE FROM cache.link")
    with pytest.raises(NetdbError, match="netdb db upgrade"):
        netdb.connect()

    netdb.upgrade()
    with netdb.connect() as db:
        assert (everything(db, 2030), everything(db, 2030, "plan@r"), netdb.log(db)) == before


def test_a_database_from_before_gtfs_gains_its_tables_and_profile_keys(town, databases):
    before, profile = everything(town, 2025), netdb.show_profile(town)
    later = "".join(path.read_text() for path in sorted(MIGRATIONS.glob("0*.py"))[2:])
    for table, column in re.findall(r'add_column\(\s*"(\w+)",\s*sa.Column\(\s*"(\w+)"', later):
        town.rows(f"ALTER TABLE store.{table} DROP COLUMN {column} CASCADE")
    added = ", ".join(f"store.{table}" for table in re.findall(r'create_table\(\s*"(\w+)"', later))
    town.rows(
        f"""DROP TABLE {added} CASCADE; UPDATE store.alembic_version SET version_num = '0002';
        UPDATE store.setting SET profile = profile - 'gtfs' - 'build' #- '{{lines,pt_keywords}}'"""
    )
    netdb.restore(restored := databases.new(), netdb.upgrade())  # and so does its backup
    for name in (None, restored):
        with netdb.connect(name) as db:
            assert (everything(db, 2025), netdb.show_profile(db), netdb.list_gtfs(db)) == (before, profile, [])
    databases.drop(restored)


@pytest.mark.parametrize("newer", ["alembic_version SET version_num = '9999'", "netdb_version SET version = '0.1000'"])
def test_a_database_of_a_newer_version_is_left_alone(town, databases, tmp_path, newer):
    town.rows(f"UPDATE store.{newer}")
    saved = netdb.backup(None, tmp_path / "b.netdb").file
    with pytest.raises(NetdbError, match="made by a newer version"):
        netdb.restore(databases.new(), saved)
    town.rows("UPDATE cache.build SET sql_hash = 'newer'")
    for attempt in (netdb.connect, netdb.upgrade):
        with pytest.raises(NetdbError, match="newer version"):
            attempt()
    assert town.value("SELECT count(*) FROM net.link") == 20


def test_the_embedded_server_starts_stops_and_starts_again(monkeypatch, tmp_path):
    monkeypatch.setenv("NETDB_POSTGRES", str(cluster.program("postgres").parent))
    monkeypatch.setenv("NETDB_HOME", str(home := tmp_path / "a folder, with a long and awkward name" / ("x" * 60)))
    try:
        netdb.init("kept")
        assert netdb.stop_server()
        assert not netdb.stop_server()
        assert [row["name"] for row in netdb.list_databases()] == ["kept"]
    finally:
        netdb.stop_server()
        if (home / "server").is_symlink():
            shutil.rmtree((home / "server").resolve())
