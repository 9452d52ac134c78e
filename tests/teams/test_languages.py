"""A team's server sorts text as its language does, and the embedded one by bytes. The files must not differ."""

import pytest

import netdb
from netdb.bundle import EXPORTERS
from tests import town
from tests.team_server import OWNER

NAMES = ["b1", "B2", "a-3", "A_1", "a 2", "Z", "_x"]  # by bytes: A_1, B2, Z, _x, a 2, a-3, b1


def written(db, folder):
    for format in sorted(path.parent.name for path in EXPORTERS.glob("*/*.toml")):
        if format not in ("gpkg", "tntp"):  # a GeoPackage has the time in it, and TNTP has no names
            netdb.export(db, format, folder / format, 2030)
    netdb.export_project(db, "p", folder / "p.toml")
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*.*")}


@pytest.mark.team
def test_a_copy_on_a_server_of_another_language_exports_the_same_bytes(new_db, databases, server, tmp_path):
    db = new_db(fill=town.load)
    for name in ("p", "Q", "a"):
        town.start(db, name, 2030)
        netdb.set_link(db, 20001, 20002, {"street": name})
    db.checkout("p")
    for number, name in enumerate(NAMES):
        netdb.copy_line(db, "7", name, {"owner": name})
        netdb.add_column(db, "link", heading := f"{'aB'[number % 2]}_{number}", "integer")
        netdb.set_link(db, 20002, 20003, {heading: number})

    other = next(databases.names)
    databases.execute("CREATE DATABASE {} OWNER {} TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'", other, OWNER)
    with server.open(other) as superuser:
        superuser.execute("CREATE EXTENSION postgis")
    netdb.copy_database(db.address.url, databases.address(other))
    with netdb.connect(databases.address(other)) as by_bytes:
        assert (db.value("SELECT 'a' < 'B'"), by_bytes.value("SELECT 'a' < 'B'")) == (True, False)
        ours, theirs = written(db, tmp_path / "ours"), written(by_bytes, tmp_path / "theirs")
    databases.drop(other)
    assert len(ours) > 30
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []
