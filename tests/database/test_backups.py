import json
import zipfile

import pytest

import netdb
from netdb import NetdbError, demo
from netdb.database.connection import sql_hash
from tests.town import everything, start


@pytest.fixture
def spare(databases):
    """The name of a database that is not there, or the URL of an empty one."""
    yield (name := databases.new())
    databases.drop(name)


def is_there(name):
    if "://" in name:
        with netdb.connect(name, check=False) as db:
            return db.value("SELECT to_regnamespace('store') IS NOT NULL")
    return name in [row["name"] for row in netdb.list_databases()]


def stored(db):
    """Every row and sequence, as the server itself writes them."""
    tables = [row["tablename"] for row in db.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'store'")]
    rows = {
        name: db.value(f"SELECT md5(string_agg(t::text, '' ORDER BY t::text)) FROM store.{name} t") for name in tables
    }
    return rows, db.rows("SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = 'store' ORDER BY 1")


def files(db, folder, year, scenario):
    netdb.export(db, "trnbuild", folder, year, scenario=scenario)
    return {path.name: path.read_bytes() for path in folder.rglob("*.*")}


def rewritten(backup, to, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(to, "w") as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return to


def test_a_restore_has_the_same_rows_files_and_history_and_can_be_worked_on(new_db, spare, cli, tmp_path):
    db = new_db(fill=demo.load)
    netdb.add_release(db, "2027")
    start(db, "odd", 2031, title="Tab\t, new\nline, \\. and \\N, ünïcode")
    netdb.split_link(db, 20094, 20095, 0.3)
    db.rows(
        """CREATE TABLE public."Counts 1" (a integer, note text); INSERT INTO "Counts 1" VALUES (20094, 'x');
        CREATE VIEW public.counted AS SELECT note FROM "Counts 1" JOIN net.nodes(2025) ON n = a;
        CREATE FUNCTION public.mine() RETURNS integer RETURN 1"""
    )
    wrote = cli("db backup --format json", tmp_path / "b.netdb")
    assert "not in the backup: function mine()" in wrote.err
    assert wrote.json["edits"] == db.value("SELECT count(*) FROM store.edit")

    cli(f"db restore --db {spare}", tmp_path / "b.netdb")
    with netdb.connect(spare) as again:
        assert stored(again) == stored(db)
        assert netdb.log(again) == netdb.log(db)
        for number, network in enumerate([(2025, "plan"), (2045, "plan"), (2045, "no-build@2027")]):
            assert files(again, tmp_path / f"a{number}", *network) == files(db, tmp_path / f"b{number}", *network) != {}
        assert again.value("SELECT note FROM counted") == "x"
        netdb.undo(again)
        assert again.value("SELECT count(*) FROM net.links(2031) WHERE (a, b) = (20094, 20095)") == 1
    assert "never replaced" in cli(f"db restore --db {spare}", tmp_path / "b.netdb", code=1).err


def test_a_damaged_or_newer_backup_is_refused_and_leaves_no_database(town, spare, tmp_path):
    whole = netdb.backup(None, tmp_path / "b.netdb").file
    (cut := tmp_path / "cut").write_bytes(whole.read_bytes()[:-200])
    newer = rewritten(
        whole,
        tmp_path / "newer",
        lambda name, content: (
            json.dumps(json.loads(content) | {"revision": "9999"}) if name == "manifest.json" else content
        ),
    )
    short = rewritten(
        whole,
        tmp_path / "short",
        lambda name, content: content.split(b"\n", 1)[1] if name == "store/link_change.tsv" else content,
    )
    for file, cause in {
        cut: "is damaged",
        newer: "newer version",
        short: "link_change.tsv has 19 rows, and should have 20",
        tmp_path / "none": "cannot be read",
    }.items():
        with pytest.raises(NetdbError, match=cause):
            netdb.restore(spare, file)
        assert not is_there(spare)


def test_a_backup_replaces_only_a_backup(town, tmp_path):
    (other := tmp_path / "link.dbf").write_text("precious")
    with pytest.raises(NetdbError, match="is no backup"):
        netdb.backup(None, other)
    assert other.read_text() == "precious"
    first = netdb.backup(None, tmp_path / "b")
    start(town, "p", 2030)
    assert netdb.backup(None, tmp_path / "b").edits == first.edits + 1


def test_a_backup_does_not_wait_for_a_coder_or_hold_half_an_edit(town, spare):
    before = everything(town, 2030)
    with town.edit():
        start(town, "p", 2030)
        netdb.split_link(town, 20001, 20002)
        netdb.copy_database(None, spare)
    with netdb.connect(spare) as copy:
        assert everything(copy, 2030) == before


def test_an_upgrade_takes_a_backup_first_and_keeps_a_users_views(town, spare, cli, tmp_path):
    town.rows(
        """CREATE VIEW public.wide WITH (security_barrier) AS SELECT a, b FROM net.link WHERE amlane = 2;
        CREATE SCHEMA "My own"; CREATE VIEW "My own".east AS SELECT * FROM wide WHERE a < b AND '100%' <> '';
        CREATE VIEW public.later AS SELECT a FROM net.links(2030);
        COMMENT ON VIEW wide IS 'It''s mine'; GRANT SELECT ON wide TO PUBLIC; UPDATE cache.build SET sql_hash = 'old'"""
    )
    about = "SELECT (relacl, reloptions, obj_description(oid))::text FROM pg_class WHERE relname = 'wide'"
    before = town.value(about)
    assert "nothing was upgraded" in cli("db upgrade --backup", tmp_path / "no" / "folder", code=1).err
    assert town.value("SELECT sql_hash FROM cache.build") == "old"

    saved = cli("db upgrade --format json").json["backup"]
    assert town.value("SELECT sql_hash FROM cache.build") == sql_hash()
    assert [town.value(f"SELECT count(*) FROM {view}") for view in ("wide", '"My own".east', "later")] == [4, 2, 20]
    assert town.value(about) == before
    assert netdb.restore(spare, saved, dry_run=True).edits == town.value("SELECT count(*) FROM store.edit")
    assert not is_there(spare)


@pytest.mark.parametrize(
    ("own", "named"),
    [
        ("CREATE MATERIALIZED VIEW public.kept AS SELECT a FROM net.link", "materialized view kept"),
        ("CREATE VIEW v AS SELECT a FROM net.link; CREATE MATERIALIZED VIEW m AS TABLE v", "materialized view m"),
        ("CREATE FUNCTION public.f(l net.link) RETURNS integer RETURN l.a", "function f"),
    ],
)
def test_an_upgrade_names_what_else_of_a_users_it_would_lose(town, own, named):
    town.rows(own)
    with pytest.raises(NetdbError, match=named):
        netdb.upgrade(backup=False)


def test_an_upgrade_that_would_break_a_users_view_changes_nothing(town):
    town.rows(
        """CREATE FUNCTION net.gone() RETURNS integer RETURN 1; CREATE VIEW public.v AS SELECT net.gone();
        UPDATE cache.build SET sql_hash = 'old'"""
    )
    with pytest.raises(NetdbError, match=r"view public\.v cannot be made again"):
        netdb.upgrade(backup=False)
    assert town.rows("SELECT * FROM v, cache.build") == [{"gone": 1, "sql_hash": "old"}]
