"""The file itself, and the views behind it. These need no QGIS."""

import zipfile
from xml.etree import ElementTree

import pytest

import netdb
from netdb.server.home import find_home


@pytest.fixture
def town(town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    town.value("SELECT net.add_project('VP7a', 2030), net.add_project('VP7a/2', 2035)")
    return town


def link_view(file):
    sources = [source.text for source in ElementTree.parse(file).iter("datasource")]
    return next(source for source in sources if '"link_' in source).split("table=")[1].removesuffix(" (geom)")


def test_the_file_is_named_for_what_it_opens(town, cli):
    town.value("SELECT net.add_scenario('no-build', until => 2025), net.add_release('r1')")
    for options, name in (
        ("--project vp7a/2", "VP7a-2.qgs"),
        ("--project VP7a --year 2040", "VP7a-2040.qgs"),
        ("--year 2040 --scenario no-build", "2040-no-build.qgs"),
        ("--release r1", "2025-plan@r1.qgs"),
    ):
        assert cli(f"qgis --format json {options}").json == {"file": name}
        assert town.value(f"SELECT count(*) FROM {link_view(name)}") == 20


def test_no_password_is_written(town, password, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", password)
    cli("qgis map.qgz --db", f"{town.address.url}&password={password}&sslpassword={password}")
    text = zipfile.ZipFile(tmp_path / "map.qgz").read("netdb.qgs").decode()
    assert town.connection.info.dbname in text
    assert password not in text


def test_a_file_that_the_coder_has_changed_is_kept(town, cli, tmp_path):
    cli("qgis map.qgs")
    cli("qgis map.qgs")
    (tmp_path / "map.qgs").write_text("mine")
    assert "--replace" in cli("qgis map.qgs", code=1).err
    assert (tmp_path / "map.qgs").read_text() == "mine"
    cli("qgis map.qgs --replace")
    assert [path.name for path in tmp_path.iterdir()] == ["map.qgs"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("link.dbf", "ends in .qgs"),
        ("nowhere/map.qgs", "no folder"),
        ("--project VP8", 'no project "VP8"'),
        ("--year 2000", "earliest import is 2025"),
        ("--project VP7a --year 2026", "opens in 2030"),
    ],
)
def test_a_bad_request_leaves_nothing_behind(town, cli, tmp_path, arguments, words):
    assert words in cli(f"qgis {arguments}", code=1).err
    assert not list(tmp_path.iterdir())
    assert not town.rows("SELECT FROM store.qgis_checkout")


def test_users_text_stays_text(town):
    project = """a'); --<b> & "c" 100%s \\ é"""
    town.value("SELECT net.add_project(%s, 2031)", [project])
    file = netdb.write_qgis_project(town, project=project)
    assert ElementTree.parse(file).findtext("title") == project
    town.checkout()
    town.rows(f"UPDATE {link_view(file)} SET toll = 5 WHERE a = 1")
    assert town.value("SELECT projectid FROM net.links(2031) WHERE toll = 5") == project


def test_the_views_follow_a_retimed_project_and_take_new_columns(town):
    view = link_view(netdb.write_qgis_project(town, project="VP7a"))
    netdb.run_sql(town, "UPDATE net.link SET toll = 5 WHERE a = 1", project="VP7a/2")
    assert town.value(f"SELECT max(toll) FROM {view}") == 0
    town.value("SELECT net.set_project('VP7a', year => 2036), net.add_column('link', 'BIKE', 'integer')")
    assert town.value(f"SELECT max(toll) FROM {view}") == 5
    netdb.write_qgis_project(town, project="VP7a", replace=True)
    assert town.value(f"UPDATE {view} SET bike = 1 WHERE a = 1 RETURNING bike") == 1


def test_writing_a_file_leaves_the_sessions_checkout_alone(town):
    town.checkout("VP7a")
    netdb.write_qgis_project(town, project="VP7a/2")
    assert town.value("SELECT net.year()") == 2030


def test_the_embedded_servers_socket_has_no_blank_for_qgis_to_stumble_on(monkeypatch):
    monkeypatch.setenv("NETDB_HOME", "/tmp/Application Support/netdb")
    assert " " not in str(find_home().sockets)
