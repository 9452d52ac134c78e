"""netdb demo, as a new user meets it."""

import pytest
from dbfread import DBF

import netdb
from netdb.demo import load


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def edits(db):
    return db.rows("SELECT * FROM store.edit ORDER BY id")


def test_the_demo_makes_its_database_and_every_command_that_it_suggests_works(databases, cli, tmp_path, monkeypatch):
    monkeypatch.delenv("NETDB_DB", raising=False)
    done = cli("demo --out 'my demo' --format json --db", address := databases.new()).json
    for year in done["years"]:
        roads = [link for link in DBF(tmp_path / "my demo" / str(year["year"]) / "link.dbf") if link["FTYPE"]]
        assert year["links"] == len(roads) > 2000
        assert year["lane_miles"] == pytest.approx(sum(link["AMLANE"] * link["DISTANCE"] for link in roads))
        assert year["assignment"]["converged"]
        assert year["assignment"]["unassigned_trips"] == 0

    for command in done["next"]:
        cli(command.removeprefix("netdb "))
    with netdb.connect(address) as db:
        no_build = db.value("SELECT vht FROM store.run WHERE scenario = 'no-build'")
    assert no_build > 1.2 * done["years"][1]["assignment"]["vht"]


@pytest.mark.embedded  # the demo upgrades no database on another server
def test_a_second_run_keeps_the_users_edits_even_after_an_upgrade(new_db, cli, tmp_path):
    db = new_db(fill=load)
    db.checkout(netdb.add_project(db, "mine", 2040))
    db.rows("UPDATE net.link SET amlane = 3 WHERE street = 'Ferry Rd'")
    before = edits(db)
    db.rows("UPDATE cache.build SET sql_hash = 'an older version'")
    ran = cli("demo")
    assert "The edits are kept" in ran.err
    assert "netdb project list\n" in ran.out  # NETDB_DB names the database already
    assert ran.out.endswith("netdb serve --open\n")
    assert edits(db) == before
    assert '"mine"' in (tmp_path / "netdb-demo" / "2045" / "manifest.json").read_text()


def test_an_empty_database_is_filled_by_url_and_the_password_is_not_printed(db, password, cli):
    ran = cli("demo --db", f"{db.address.url}&password={password}")
    assert f"netdb project list --db '{db.address.url}'" in ran.out
    assert password not in ran.out + ran.err
    assert "has been edited" not in ran.err


def test_a_database_that_holds_anything_of_the_users_is_left_alone(new_db, town, cli, tmp_path):
    (tmp_path / "own.toml").write_text('extends = "cog"\n[links]\nsnap_feet = 80\n')
    own_profile, metres, own_table, other_program = (
        new_db(tmp_path / "own.toml"),
        new_db(crs="EPSG:26910"),
        new_db(),
        new_db(),
    )
    own_table.rows("CREATE TABLE counts (n integer)")
    other_program.rows(
        "DROP SCHEMA store, cache, net, core, export, netdb_qgis CASCADE; CREATE TABLE payroll (n integer)"
    )
    state = "SELECT count(*) FROM pg_class"
    for db in (town, own_profile, own_table, other_program, metres):
        before = db.rows(state)
        for address in {db.address.name if db.address.embedded else db.address.url, db.address.url}:
            assert "a database of its own" in cli("demo --db", address, code=1).err
        assert db.rows(state) == before
    assert town.value("SELECT count(*) FROM net.link") == 20
    assert not (tmp_path / "netdb-demo").exists()
