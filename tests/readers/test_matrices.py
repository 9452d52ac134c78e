import gzip
import hashlib
import re

import h5py
import numpy as np
import openmatrix
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdb.errors import NetdbError
from netdb.readers import omx
from netdb.readers.matrices import read_demand

CLASSES = ["car", "truck"]
TABLE = np.arange(9, dtype=np.float32).reshape(3, 3)


def write_omx(folder, matrices, **lookups):
    path = folder / "trips.omx"
    with h5py.File(path, "w") as file:
        for name, values in matrices.items():
            file[f"data/{name}"] = values
        for name, values in lookups.items():
            file[f"lookup/{name}"] = values
    return path


def write_csv(folder, text):
    path = folder / "trips.csv"
    path.write_text(text)
    return path


def refused(message):
    return pytest.raises(NetdbError, match=re.escape(message))


def test_a_file_from_the_openmatrix_library_is_matched_by_zone_number(tmp_path):
    path = tmp_path / "any.name"
    with openmatrix.open_file(path, "w") as file:
        file["TRUCK"] = np.array([[0, 31, 32], [13, 0, 12], [23, 21, 0]], np.float32)
        file["Car"] = np.ones((3, 3), np.float32)
        file["bus"] = np.ones((3, 3))
        file.create_mapping("numbers", [3, 1, 2])

    demand = read_demand(path, CLASSES, [1, 2, 3])

    assert demand.zones.tolist() == [1, 2, 3]
    assert demand.trips.dtype == np.float32
    assert demand.trips.tolist() == [[[1] * 3] * 3, [[0, 12, 13], [21, 0, 23], [31, 32, 0]]]
    assert demand.notes == ["any.name: these matrices are named after no class, and were not used: bus."]
    assert demand.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(st.lists(st.integers(1, 99), min_size=1, max_size=9, unique=True))
def test_zones_in_any_order_give_the_same_table_from_omx_and_csv(tmp_path_factory, zones):
    folder = tmp_path_factory.mktemp("order")
    rows = "".join(f"{a},{b},{100 * a + b}\n" for a in zones for b in zones)
    paths = [
        write_omx(folder, {"car": [[100.0 * a + b for b in zones] for a in zones]}, zone=zones),
        write_csv(folder, "o,d,car\n" + rows),
    ]

    for path in paths:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(omx, "_CELLS_AT_ONCE", 20)
            demand = read_demand(path, ["car"], None)
        assert demand.zones.tolist() == sorted(zones)
        assert demand.trips[0].tolist() == [[100 * a + b for b in sorted(zones)] for a in sorted(zones)]


def test_one_double_matrix_keeps_every_class_in_double(tmp_path):
    path = write_omx(tmp_path, {"car": TABLE, "truck": np.full((3, 3), 0.1)}, zone=[1, 2, 3])

    assert read_demand(path, CLASSES, None).trips[1].tolist() == [[0.1] * 3] * 3


@pytest.mark.parametrize(
    ("network", "zones", "note"),
    [
        (None, [1, 2, 3], "taken to be zones 1 to 3"),
        ([3, 1], [1, 2, 3], "taken to be zones 1 to 3"),
        ([10, 1, 2], [1, 2, 10], "taken to be the network's 3 zones in ascending order"),
    ],
)
def test_without_a_lookup_the_assumption_is_stated(tmp_path, network, zones, note):
    demand = read_demand(write_omx(tmp_path, {"car": TABLE}), ["car"], network)

    assert demand.zones.tolist() == zones
    assert note in demand.notes[0]


def test_without_a_lookup_a_size_that_fits_nothing_is_refused(tmp_path):
    with refused("3 rows do not fit the network's 2 zones"):
        read_demand(write_omx(tmp_path, {"car": TABLE}), ["car"], [1, 10])


@pytest.mark.parametrize(
    ("lookups", "network"),
    [
        ({"TAZ": [1, 2, 10], "index": [0, 1, 2]}, None),
        ({"mapping": [1, 2, 10], "district": [1, 1, 2], "name": [b"a", b"b", b"c"]}, None),
        ({"new": [1, 2, 10], "old": [4, 5, 6]}, [1, 2, 10]),
        ({"rows": [b"1", b"2", b"10"], "columns": [1.0, 2.0, 10.0]}, None),
    ],
)
def test_the_lookup_that_is_plainly_the_zones_is_used(tmp_path, lookups, network):
    assert read_demand(write_omx(tmp_path, {"car": TABLE}, **lookups), ["car"], network).zones.tolist() == [1, 2, 10]


@pytest.mark.parametrize(
    ("lookups", "message"),
    [
        ({"new": [1, 2, 3], "old": [3, 2, 1]}, "lookups new, old give different zone numbers"),
        ({"zone": [1, 2, 2], "index": [0, 1, 2]}, "lookup zone lists zone 2 more than once"),
        ({"zone": [1, 2]}, "lookup zone has 2 entries for 3 rows"),
        ({"zone": [1, 2, 2.5]}, "lookup zone has 2.5, which is not a zone number"),
    ],
)
def test_a_doubtful_lookup_is_refused(tmp_path, lookups, message):
    with refused(message):
        read_demand(write_omx(tmp_path, {"car": TABLE}, **lookups), ["car"], [1, 2, 3])


@pytest.mark.parametrize(
    ("truck", "message"),
    [
        ({"lorry": TABLE}, "there is no matrix for class truck. The file has car, lorry"),
        ({"Truck": TABLE, "TRUCK": TABLE}, "could each be class truck"),
        ({"truck": TABLE[:2]}, "matrix truck is 2 by 3"),
        ({"truck": TABLE[:2, :2]}, "matrix truck is 2 by 2, but car has 3 zones"),
        ({"truck": np.where(TABLE == 1, np.nan, 0)}, "matrix truck has nan trips from zone 30 to zone 10"),
        ({"truck": np.where(TABLE == 5, np.inf, 0)}, "matrix truck has inf trips from zone 10 to zone 20"),
        ({"truck": np.where(TABLE == 6, -1, 0)}, "matrix truck has -1 trips from zone 20 to zone 30"),
    ],
)
def test_a_bad_matrix_is_refused(tmp_path, truck, message):
    with refused(message):
        read_demand(write_omx(tmp_path, {"car": TABLE} | truck, zone=[30, 10, 20]), CLASSES, None)


def test_one_matrix_of_any_name_serves_one_class(tmp_path):
    demand = read_demand(write_omx(tmp_path, {"matrix": TABLE}, zone=[1, 2, 3]), ["car"], None)

    assert demand.trips.tolist() == [TABLE.tolist()]
    assert "taken for class car" in demand.notes[0]


@pytest.mark.parametrize(("length", "message"), [(0, "not an OMX file"), (900, "the OMX file cannot be read")])
def test_a_cut_off_omx_file_is_refused(tmp_path, length, message):
    path = write_omx(tmp_path, {"car": TABLE})
    path.write_bytes(path.read_bytes()[:length])

    with refused(message):
        read_demand(path, ["car"], None)


def test_a_missing_file_is_refused(tmp_path):
    with refused("there is no such file"):
        read_demand(tmp_path / "absent.omx", ["car"], None)


@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode()), lambda t: t.encode("utf-16")])
def test_tntp_is_known_by_its_content_and_goes_to_the_first_class(tmp_path, pack):
    path = tmp_path / "trips.txt"
    path.write_bytes(pack("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 0.1\n<END OF METADATA>\nOrigin 2\n1 : 0.1;\n"))

    demand = read_demand(path, CLASSES, None)

    assert demand.zones.tolist() == [1, 2]
    assert demand.trips.tolist() == [[[0, 0], [0.1, 0]], [[0, 0], [0, 0]]]
    assert "given to class car" in demand.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,car,truck\n10,2,1.5,0\n2,10,0,4\n",
        "TRUCK;To;From;Car\n0;2;10;1,5\n4;10;2;0\n",
        "AM trips\n\nI\tJ\tcar\ttruck\n10\t2\t1.5\t0\n2\t10\t0\t4\n",
        "o_zone_id,d_zone_id,class,trips\n10,2,Car,1.5\n2,10,truck,4\n10,2,truck,0\n",
    ],
)
def test_long_form(tmp_path, text):
    demand = read_demand(write_csv(tmp_path, text), CLASSES, None)

    assert demand.zones.tolist() == [2, 10]
    assert demand.trips.tolist() == [[[0, 0], [1.5, 0]], [[0, 4], [0, 0]]]


def test_long_form_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Origin", "Destination", "Trips"], [1, 2, 0.1]):
        book.active.append(row)
    book.save(tmp_path / "trips.xlsx")

    assert read_demand(tmp_path / "trips.xlsx", ["car"], None).trips.tolist() == [[[0, 0.1], [0, 0]]]


@pytest.mark.parametrize(
    ("text", "classes", "totals", "note"),
    [
        ("o,d,trips\n1,2,5\n", CLASSES, [5, 0], "given to class car"),
        ("o,d,truck\n1,2,5\n", CLASSES, [0, 5], "have no column, and so no trips: car"),
        ("o,d,class,trips\n1,2,truck,5\n", CLASSES, [0, 5], "have no row, and so no trips: car"),
        ("o,d,car,truck,bus\n1,2,5,6,7\n", CLASSES, [5, 6], "were not used: bus"),
        ("o,d,am_total\n1,2,5\n", ["car"], [5], "column am_total was taken to hold the trips"),
        ("o,d,class,trips\n1,2,auto,5\n", ["car"], [5], "was taken for class car"),
    ],
)
def test_what_long_form_leaves_open_is_noted(tmp_path, text, classes, totals, note):
    demand = read_demand(write_csv(tmp_path, text), classes, None)

    assert demand.trips.sum(axis=(1, 2)).tolist() == totals
    assert note in demand.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("o,d,car\n1,2,5\n2,1,5\n1,2,6\n", "trips.csv:4: trips from zone 1 to zone 2 are also given at trips.csv:2"),
        ("o,d,car\n1,2,-5\n", "trips.csv:2: column car has -5 trips from zone 1 to zone 2"),
        ("o,d,car\n1,2,1e999\n", 'trips.csv:2: column car has "1e999", which is not a number'),
        ("o,d,car\n1,2,5\n2,1,NaN\n", "trips.csv:3: column car has no number of trips from zone 2 to zone 1"),
        ("o,d,car\n1,2,5\n2,1,inf\n", 'trips.csv:3: column car has "inf"'),
        ("o,d,car\n1,2.5,5\n", 'trips.csv:2: column d has "2.5", which is not a zone'),
        ("o,d,car\n1,2,5\n,,5\n", 'trips.csv:3: column o has "", which is not a zone'),
        ("o,d,class,trips\n1,2,car,5\n1,2,trukc,5\n", 'trips.csv:3: there is no class "trukc"'),
        ("o,d,class,trips\n1,2,,5\n", "trips.csv:2: the row has no class"),
        ("o,d,lorry\n1,2,5\n", "no column holds trips"),
        ("o,from,d,car\n1,1,2,5\n", "columns o, from could each be ORIGIN"),
        ("origin,1,2\n1,0,5\n2,5,0\n", "there is no destination column"),
        ("o,d,car\n", "there are no rows"),
    ],
)
def test_bad_long_form_is_refused(tmp_path, text, message):
    with refused(message):
        read_demand(write_csv(tmp_path, text), CLASSES, None)
