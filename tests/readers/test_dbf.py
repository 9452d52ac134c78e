from contextlib import suppress

import dbfread
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdb.errors import NetdbError
from netdb.readers.tables import read_table
from tests.readers.binary_files import dbf
from tests.shared_data import DATA, needs_data

DIST = [(b"DIST", b"N", 6, 2)]
NAME = [(b"NAME", b"C", 6, 0)]


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "link.dbf").write_bytes(data)
        return read_table(tmp_path / "link.dbf", **options)

    return read


def test_padding_is_not_a_value_and_asterisks_are_noted(read):
    cells = [b"1.50\0\0", b"**1.50", b"\0" * 6, b"******", b"     .", b"      ", b"  -.50", b"  1,50", b"000007"]
    table = read(dbf(DIST, [b" " + cell for cell in cells]))
    (column,) = table.columns
    assert column.values == ["1.50", "1.50", None, None, None, None, "-0.50", "1.50", "7"]
    assert (column.kind, column.width, column.decimals) == ("number", 6, 2)
    assert table.notes[0].startswith("link.dbf record 4: field DIST holds only asterisks")


def test_text_dates_logicals_and_binary_integers(read):
    fields = [*NAME, (b"OPENS", b"D", 8, 0), (b"TOLLED", b"L", 1, 0), (b"ID", b"I", 4, 0)]
    table = read(dbf(fields, [b"   007 20300102y\x01\x01\0\0", b"               ?\xff\xff\xff\xff"]))
    assert [column.values for column in table.columns] == [
        ["  007", None],
        ["2030-01-02", None],
        ["T", None],
        ["257", "-1"],
    ]


def test_a_text_field_that_must_be_numbers_is_converted(read):
    (column,) = read(dbf(NAME, [b"   007 ", b" NA    "]), numeric=["name"]).columns
    assert (column.kind, column.values) == ("number", ["7", None])
    with pytest.raises(NetdbError, match='record 2: column NAME has "x"'):
        read(dbf(NAME, [b"   007 ", b" x     "]), numeric=["name"])


def test_deleted_records_are_noted_and_keep_their_numbers(read):
    table = read(dbf(DIST, [b"   1.00", b"*  junk", b"   3.00"]) + b"\x1a")
    assert (table.columns[0].values, table.place(1)) == (["1.00", "3.00"], "link.dbf record 3")
    assert "record 2: the record is marked as deleted" in table.notes[0]


def test_a_table_may_have_no_records(read):
    assert [column.values for column in read(dbf(DIST + NAME, [])).columns] == [[], []]


@pytest.mark.parametrize(
    ("stored", "language", "cpg", "option", "guessed"),
    [
        ("cp1252", 0, None, None, True),
        ("utf-8", 0x57, None, None, True),
        ("cp1252", 0x03, None, None, False),
        ("cp850", 0x02, None, None, False),
        ("utf-8", 0x03, "UTF-8\r\n", None, False),
        ("cp1252", 0, "ANSI 1252", None, False),
        ("latin-1", 0, "88591", None, False),
        ("cp437", 0x03, "UTF-8", "cp437", False),
    ],
)
def test_the_encoding_is_stated_or_the_guess_is_noted(read, tmp_path, stored, language, cpg, option, guessed):
    if cpg:
        (tmp_path / "LINK.CPG").write_text(cpg)
    table = read(dbf(NAME, [b" " + "Peña".encode(stored).ljust(6)], language), encoding=option)
    assert table.columns[0].values == ["Peña"]
    assert any("--encoding" in note for note in table.notes) == guessed


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (dbf(DIST, [b"   1.00", b"   2."], count=3), "promises 3 records, but it holds 1"),
        (dbf(DIST, [b"   1.00", b"   2.00"], count=1), "promises 1 records, but the file holds 2"),
        (dbf(DIST, [])[:40], "cut off inside its header"),
        (dbf(DIST, [b"   1.00", b"    1 2"]), 'record 2: field DIST has "1 2", which is not a number'),
        (dbf(DIST, [b"   1\n23"]), "record 1: field DIST .* not a number"),
        (dbf(DIST, [b"   1.00", b"91.00  "]), "record 2: .*damaged"),
        (dbf(NAME, [b" ab\0cd "]), "record 1: field NAME .* NUL"),
        (dbf(NAME + NAME, []), "both named"),
        (dbf([(b"NOTES", b"M", 10, 0)], []), 'field NOTES has the type "M"'),
        (b"A,B\n" * 20, "not a dBASE table"),
    ],
)
def test_refusals(read, data, message):
    with pytest.raises(NetdbError, match=message):
        read(data)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.dictionaries(st.integers(0, 122), st.integers(0, 255), max_size=4), st.integers(90, 140))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, changes, size):
    data = bytearray(dbf(DIST + NAME, [b"   1.00Main  ", b"   2.00Oak   "]))
    for offset, byte in changes.items():
        data[offset] = byte
    path = tmp_path_factory.getbasetemp() / "damaged.dbf"
    path.write_bytes(data[:size])
    with suppress(NetdbError):
        table = read_table(path)
        assert all(len(column.values) == len(table) for column in table.columns)


@needs_data
@pytest.mark.parametrize(
    "name", ["roanoke/2012/se.dbf", "roanoke/master/Master_Node.dbf", "washington/highway/node.dbf"]
)
def test_real_files_agree_with_dbfread(name):
    records = list(dbfread.DBF(DATA / name))
    for column in read_table(DATA / name).columns:
        found = [float(value) if value and column.kind == "number" else value for value in column.values]
        assert found == [None if record[column.name] == "" else record[column.name] for record in records]


@needs_data
def test_washington_has_its_known_lane_miles():
    table = read_table(DATA / "washington/highway/link.dbf")
    links = zip(
        *(map(float, table.find(name).values) for name in ("AMLANE", "DISTANCE", "FTYPE", "AMLIMIT")), strict=True
    )
    assert len(table) == 49229
    assert round(sum(lanes * miles for lanes, miles, kind, limit in links if kind > 0 and limit != 9), 2) == 24277.81


@needs_data
def test_station_numbers_padded_with_nul():
    ids, names = read_table(DATA / "washington/station_names.dbf").columns
    assert (len(ids.values), len(set(names.values))) == (267, 257)
    assert sum(8000 <= float(value) < 9000 for value in ids.values) == 86
