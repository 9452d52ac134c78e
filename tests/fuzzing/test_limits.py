"""Made-up files that are too large or too deep, or that once crashed or stalled a parser.

None of these tests is timed. A file for a stall is of a size that such a parser would not finish in many minutes.
"""

import struct
import zipfile
from dataclasses import replace

import h5py
import pytest

import netdb
from netdb import NetdbError
from netdb.exchange.reading import read_project
from netdb.readers import limits, tntp, trip_tables
from netdb.readers.cube_net import read_net
from netdb.readers.dbf import read_dbf
from netdb.readers.gtfs_archive import open_archive
from netdb.readers.lines import read_line_file
from netdb.readers.lists import read_list, text_rows
from netdb.readers.omx import matrix_names, read_any_omx, read_omx
from netdb.readers.toml import read_toml
from netdb.readers.toml_lines import key_lines
from netdb.studies.incident.records import read_lines
from netdb.studies.incident.xxexq import CONTROL
from tests import town
from tests.fuzzing import samples
from tests.fuzzing.cases import cpu_limit
from tests.fuzzing.mutations import zipped
from tests.fuzzing.targets import TARGETS
from tests.readers.binary_files import dbf, made_up_net


@pytest.fixture(autouse=True)
def no_hang():
    with cpu_limit(60):
        yield


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def with_block(old, new):
    """The made-up Cube network, with another block in place of the one that starts as `old`."""
    data = made_up_net()
    start = data.index(old) - 4
    end = start + struct.unpack_from("<I", data, start)[0]
    return data[:start] + struct.pack("<I", len(new) + 4) + new + data[end:]


@pytest.mark.parametrize(
    ("limit", "parser", "file"),
    [
        ("ROWS", "lines", "bus.lin"),
        ("ROWS", "fixed", "link.asc"),
        ("ROWS", "net", "town.net"),
        ("ROWS", "tntp", "net.tntp"),
        ("ROWS", "tntp", "node.tntp"),
        ("COLUMNS", "net", "town.net"),
        ("COLUMNS", "tntp", "net.tntp"),
        ("ZONES", "trips", "trips.tntp"),
        ("ZONES", "omx", "trips.omx"),
        ("STATEMENT_CHARACTERS", "lines", "bus.lin"),
        ("KEYWORDS", "lines", "bus.lin"),
        ("KEYWORDS", "fares", "bus.far"),
        ("ROWS", "turns", "turns.pen"),
        ("ROWS", "fares", "tariff.txt"),
        ("FARE_SYSTEMS", "fares", "bus.far"),
        ("LINE_NODES", "lines", "bus.lin"),
        ("NAME", "lines", "bus.lin"),
        ("SETTINGS_CHARACTERS", "toml", "study.toml"),
        ("PROJECT_CHARACTERS", "project", "exit9.toml"),
        ("ZIP_DIRECTORY", "gtfs", "feed.zip"),
    ],
)
def test_a_file_over_a_limit_is_refused_by_that_limit(monkeypatch, saved, limit, parser, file):
    target, lowered = TARGETS[parser], replace(getattr(limits, limit), most=1)
    monkeypatch.setattr(limits, limit, lowered)
    with pytest.raises(NetdbError, match=f"^{file}.*limit of 1 {lowered.what}"):
        target.read(saved(file, target.files[file]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a = " + "[" * 5000, "32 levels"),
        ("a = " + "{b = " * 5000, "32 levels"),
        ("a." * 100_000 + "a = 1", "32 levels"),
        ("[" + '"a" . ' * 100_000 + "a]", "32 levels"),
        ("a = " + "9" * 5000, "1,000 characters"),
        ("a = 0x" + "F" * 5000, "1,000 characters"),
        (r'a = "x\\\u0000"', "NUL"),
        (r'"\U00000000" = 1', "NUL"),
        ('a = "' + r"\"" * 100_000, "not valid TOML"),
    ],
    ids=lambda value: value[:12],
)
@pytest.mark.parametrize("read", [read_toml, read_project])
def test_toml_that_would_overwhelm_its_parser_is_refused_at_its_line(saved, read, text, words):
    with pytest.raises(NetdbError, match=rf"^odd\.toml:2: .*{words}"):
        read(saved("odd.toml", f"# made up\n{text}\n"))


def test_toml_may_nest_to_the_limit_and_say_anything_in_text_and_comments(saved):
    odd, nested = "[{." * 2000, 1
    for _ in range(32):
        nested = [nested]
    text = f'a = {nested} # {odd}\nb = \'{odd}\\u0000\'\nc = """\n{odd}\\\\u0000""""\nd = {[0.5] * 40}'
    expected = {"a": nested, "b": odd + r"\u0000", "c": odd + r'\u0000"', "d": [0.5] * 40}
    assert read_toml(saved("deep.toml", text)) == expected


def test_the_line_after_a_long_list_is_found():
    assert key_lines("shape = [\n" + "[1, 2],\n" * 20_000 + "]\nafter = 1")["after",] == 20_003


@pytest.mark.parametrize(("number", "words"), [("0e-999999999", "finite"), ("1e" + "9" * 19, "out of range")])
def test_a_project_files_number_cannot_be_a_gigabyte_of_digits(saved, number, words):
    with pytest.raises(NetdbError, match=words):
        read_project(saved("exit9.toml", samples.PROJECT.replace(b"at = 0.4", f"at = {number}".encode())))


def test_a_long_blank_row_in_a_project_file_is_passed_over(saved):
    content = samples.PROJECT.replace(b'"Exit 9"', b'"""\n[' + b" " * 100_000 + b'!"""')
    assert read_project(saved("exit9.toml", content)).line("year") == 5


def test_a_range_of_modes_is_kept_as_a_range_and_a_headways_index_is_a_period(saved):
    (link,) = read_line_file(saved("a.lin", "LINK NODES=1-2 MODES=1-999999999")).links
    assert link.modes == "1-999999999"
    with pytest.raises(NetdbError, match="index is not a period"):
        read_line_file(saved("a.lin", "LINE NAME=7 FREQ[999999999]=5 N=1,2"))


@pytest.mark.parametrize("row", ["XY NODE=1 X=0 Y=-1e99", "LINK N=1-2 DIST=1e12", "LINE NAME=7 FREQ=1e300 N=1,2"])
def test_a_number_that_would_overflow_in_the_database_is_refused_at_its_row(saved, row):
    with pytest.raises(NetdbError, match=r"a\.lin:2: .*limit of 999,999,999,999"):
        read_line_file(saved("a.lin", f"; made up\n{row}"))


@pytest.mark.parametrize(
    ("tag", "words"),
    [(b"ZONES> 2", "100,000 zones"), (b"NODES> 3", "2,147,483,647"), (b"THRU NODE> 3", "2,147,483,647")],
)
def test_a_tntp_count_is_not_trusted(saved, tag, words):
    with pytest.raises(NetdbError, match=rf"net\.tntp:\d: .*{words}"):
        tntp.read_network(saved("net.tntp", samples.TNTP_NETWORK.replace(tag, tag + b"e10")))


def test_trips_whose_sum_is_infinite_do_not_pass_for_any_total(saved):
    content = samples.TNTP_TRIPS.replace(b"10.0", b"1e308").replace(b"20.5", b"1e308")
    with pytest.raises(NetdbError, match="too many to add up"):
        tntp.read_trips(saved("trips.tntp", content))


def test_a_dbf_of_fields_with_no_width_is_damaged(saved):
    fields = [(b"F%d" % number, b"C", 0, 0) for number in range(2000)]
    with pytest.raises(NetdbError, match="header is damaged"):
        read_dbf(saved("link.dbf", dbf(fields, [b" " * 1000])), None)


def test_many_different_runs_of_asterisks_are_counted(saved):
    cells = [b" *" + f"{number:017b}".encode().translate(bytes.maketrans(b"01", b" *")) for number in range(100_000)]
    table, _ = read_dbf(saved("link.dbf", dbf([(b"DIST", b"N", 18, 0)], cells)), None)
    assert "(100,000 in all)" in table.notes[0]


def test_half_a_character_in_a_dbf_is_refused_at_its_record(saved):
    with pytest.raises(NetdbError, match=r"record 1: field NAME .* not valid utf-7"):
        read_dbf(saved("link.dbf", dbf([(b"NAME", b"C", 5, 0)], [b" +2AA-"])), "utf-7")


def test_a_long_word_in_a_cube_networks_header_is_passed_over(saved):
    content = with_block(b"PAR ", b"PAR " + b"x" * 1_000_000 + b" Links=2 NodeRecs=3")
    assert len(read_net(saved("town.net", content)).links) == 2


def test_a_small_omx_file_cannot_ask_for_more_memory_than_there_is(monkeypatch, tmp_path):
    monkeypatch.setattr(trip_tables, "free_memory", lambda: 3e6)
    with h5py.File(path := tmp_path / "trips.omx", "w") as file:
        file.create_dataset("data/sov", (1000, 1000), "f4", chunks=(10, 10))
    for read in (lambda: read_omx(path, ["sov"], None), lambda: read_any_omx(path, None)):
        with pytest.raises(NetdbError, match="1,000 zones do not fit in memory"):
            read()


@pytest.mark.parametrize(("shape", "kind"), [((10**13,), "i8"), ((3,), "S2000000000")])
def test_a_vast_lookup_beside_the_zones_is_not_read(saved, shape, kind):
    with h5py.File(path := saved("trips.omx", samples.omx()), "a") as file:
        file.create_dataset("lookup/district", shape, kind)
    assert read_omx(path, ["sov"], None)[0].tolist() == [1, 2, 3]


def test_a_matrix_whose_name_is_not_utf_8_has_a_name(saved):
    with h5py.File(path := saved("trips.omx", samples.omx()), "a") as file:
        file["data"][b"cami\xf3n"] = file["data/sov"]
    assert matrix_names(path) == ["camión", "sov"]


@pytest.mark.parametrize("most_entries", [2**16 - 1, 10], ids=["zip", "zip64"])
def test_a_zip_of_a_vast_list_of_files_is_refused_before_the_list_is_read(monkeypatch, tmp_path, most_entries):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", most_entries)
    with zipfile.ZipFile(path := tmp_path / "feed.zip", "w") as archive:
        for number in range(300):
            archive.writestr(member := zipfile.ZipInfo(str(number)), b"")
            member.comment = b"x" * 60_000
    with pytest.raises(NetdbError, match="list of files"), open_archive(path, path.name):
        pass


def test_comments_that_are_never_closed_are_text():
    rows = dict(text_rows("a", "1 /* 2 */ 3 ; /* 4\n" + "/* " * 300_000 + "; 5\n6"))
    assert rows == {"a:1": "1  3", "a:2": ("/* " * 300_000).rstrip(), "a:3": "6"}


@pytest.mark.parametrize("run", " 9")
def test_a_long_run_in_a_list_is_scanned_once(run):
    ((_, words),) = read_list("a", f"1{run * 500_000}x 2", 3).rows
    assert words[-1] == "2"


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("tariff.txt", "x" * 500_000, "no part of a setting"),
        ("bus.far", "FARESYSTEM NUMBER=1 STRUCTURE=FLAT FAREFROMFS=" + "1999*1," * 1000 + "1", "1,999 fare systems"),
    ],
    ids=["a long word", "repeats"],
)
def test_an_odd_fare_file_is_refused_at_its_row(saved, file, content, words):
    with pytest.raises(NetdbError, match=f"{file}:1: .*{words}"):
        TARGETS["fares"].read(saved(file, content))


@pytest.mark.parametrize(
    ("row", "words"), [("12345678 " * 11, "CN.DAT:1"), ("1" * 5000, "2,000 characters")], ids=["11 of 12", "too long"]
)
def test_a_row_of_long_numbers_in_xxexqs_files_is_refused(saved, row, words):
    with pytest.raises(NetdbError, match=words):
        read_lines(saved("CN.DAT", row), [])[0].read(CONTROL)


def test_short_rows_under_a_vast_header_do_not_fill_memory(saved):
    members = dict.fromkeys(("stops.txt", "routes.txt", "trips.txt", "stop_times.txt"), b"")
    path = saved("feed.zip", zipped(members | {"notes.txt": b"a," * 3000 + b"\n1"}))
    with pytest.raises(NetdbError, match=r"notes\.txt:1: .*2,048 columns"):
        TARGETS["gtfs"].read(path)


def test_a_coordinate_that_postgis_cannot_work_with_is_refused_at_its_row(db, tmp_path):
    for x in ("1.0e999", "1.0e-999", "-1.0e200"):
        with pytest.raises(NetdbError, match=r"node\.csv:2: "):
            netdb.import_tables(db, *town.write(tmp_path, nodes=town.NODES | {1: (x, 0)}), 2025)


def test_a_member_of_a_zip_with_no_name_is_passed_over(saved):
    content = zipped(dict.fromkeys(("stops.txt", "routes.txt", "trips.txt", "stop_times.txt", "nameless"), b""))
    with open_archive(saved("feed.zip", content.replace(b"nameless", b"\0ameless")), "feed") as archive:
        assert len(archive.tables) == 4
