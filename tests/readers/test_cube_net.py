"""Cube's binary network. The small file is made up, byte by byte; the real ones are held to their README."""

import pytest
from dbfread import DBF

import netdb
from netdb import NetdbError
from netdb.readers.cube_net import read_net
from tests.exports.reading import csv_rows
from tests.readers.binary_files import FIRST, SECOND, made_up_net
from tests.shared_data import DATA, needs_data


def values(table):
    return {column.name: column.values for column in table.columns}


def test_each_kind_of_value_is_read_and_imported(db, cli, tmp_path):
    (path := tmp_path / "town.net").write_bytes(made_up_net())
    network = read_net(path)
    expected = {"A": ["1", "20266"], "B": ["2001", "1"], "GRADE": ["523.12", "-0.1"], "STREET": ["Peña", None]}
    assert values(network.links) == expected
    assert values(network.nodes) == {"N": ["1", "2001", "20266"], "X": ["1000.5"] * 3, "Y": ["-1"] * 3}
    assert "Windows-1252" in cli("import net --year 2025 --map road=STREET --where 'a = 1'", path).err
    assert db.rows("SELECT b, road FROM net.link") == [{"b": 2001, "road": "Peña"}]


def test_a_file_cut_off_anywhere_is_refused(tmp_path):
    for size in range(8, len(made_up_net())):
        (path := tmp_path / "cut.net").write_bytes(made_up_net()[:size])
        with pytest.raises(NetdbError, match=r"cut\.net: the file is cut off"):
            read_net(path)


def test_a_damaged_byte_never_gives_a_traceback(tmp_path):
    whole, refused = made_up_net(), 0
    for place in range(len(whole)):
        for byte in (b"\0", b"\x8f", b"\xff"):
            (path := tmp_path / "bad.net").write_bytes(whole[:place] + byte + whole[place + 1 :])
            try:
                assert len(read_net(path).links) == 2
            except NetdbError:
                refused += 1
    assert refused > len(whole)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"A,B\n1,2\n3,4\n", "not a Cube Voyager highway network"),
        (b"", "empty"),
        (made_up_net(stated=3), "states 3 links, but there are 2"),
        (made_up_net([FIRST, b"\x01\x02\x81\xc0"]), r"link record 2: GRADE has a kind of value .* \(0x81\)"),
        (made_up_net([FIRST, b"\x01\x02\xc1x\xc0"]), "link record 2: GRADE has text"),
        (made_up_net([FIRST[:-1], SECOND]), "link record 1: the record is damaged"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused(tmp_path, content, words):
    (path := tmp_path / "bad.net").write_bytes(content)
    with pytest.raises(NetdbError, match=words):
        read_net(path)


@needs_data
@pytest.mark.parametrize(
    ("name", "nodes", "links", "fields"),
    [
        ("roanoke/2012/highway.net", 4643, 9079, 19),
        ("roanoke/2040/highway.net", 4646, 9091, 19),
        ("bay-area/freeflow.net", 14_172, 33_797, 81),
    ],
)
def test_real_files_have_their_stated_sizes(name, nodes, links, fields):
    network = read_net(DATA / name)
    assert (len(network.nodes), len(network.links), len(network.links.columns)) == (nodes, links, fields)
    rows = csv_rows((DATA / name).with_name("link.csv"))[::50]
    for column in network.links.columns:
        read, expected = [value or "" for value in column.values[::50]], [row[column.name] for row in rows]
        if column.kind == "number":
            read, expected = list(map(float, read)), pytest.approx(list(map(float, expected)), rel=1e-6)
        assert read == expected


@needs_data
def test_washington_equals_the_tables_that_cube_made_from_it():
    links = values(read_net(DATA / "washington/basezonehwy.net").links)
    rows = list(DBF(DATA / "washington/highway/link.dbf"))
    assert [row["PROJECTID"] for row in rows] == [name.rstrip() for name in links["PROJECTID"]]
    differing = {
        name: sum(abs(row[name] - float(value)) > 0.1 for row, value in zip(rows, links[name], strict=True))
        for name in rows[0].keys() - {"PROJECTID"}
    }
    assert {name: n for name, n in differing.items() if n} == {"AMLIMIT": 275, "PMLIMIT": 275, "OPLIMIT": 298}


@needs_data
def test_roanokes_two_years_differ_as_stated(new_db):
    db = new_db("generic", "EPSG:4326")
    netdb.import_net(db, DATA / "roanoke/2012/highway.net", 2012)
    later = netdb.import_net(db, DATA / "roanoke/2040/highway.net", 2040)
    assert (later.links, later.nodes) == (9091, 4646)
    pairs = [{(r["a"], r["b"]) for r in db.rows("SELECT a, b FROM net.links(%s)", [year])} for year in (2012, 2040)]
    assert (len(pairs[1] - pairs[0]), len(pairs[0] - pairs[1])) == (20, 8)
