import gzip
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdb.errors import NetdbError
from netdb.readers.tntp import read_network, read_nodes, read_trips
from tests.shared_data import DATA, needs_data

NETWORK = """\
<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3\t\t
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 3
<END OF METADATA>

~\tInit node\tTerm node\tCapacity\tLength\tFree Flow Time\tB\tPower\tSpeed limit\tToll\tType\t;
\t3\t2\t900\t1.50\t.5\t0.15\t4\t30\t0\t1\t;
\t1\t3\t800\t2\t0\t1.0E-19\t4.734\t0\t25\t2\t;
\t1\t3\t700\t2\t0\t0\t0\t0\t0\t12;
"""
TRIPS = """\
<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 19.6
<END OF METADATA>
~ Origin and destination are zones
Origin 1
  2 : 0.1;  3 : 7;
Origin 3
  1:10.25;
  3 : 2.25;
"""


@pytest.fixture
def write(tmp_path):
    def write(text):
        path = tmp_path / "x.tntp"
        path.write_text(text)
        return path

    return write


def columns(table):
    return {column.name: column.values for column in table.columns}


def test_links_keep_their_order_their_digits_and_their_twins(write):
    network = read_network(write(NETWORK))

    assert (network.zones, network.nodes, network.first_thru_node) == (2, 3, 3)
    assert (network.toll_factor, network.distance_factor, network.links.notes) == (None, None, [])
    assert columns(network.links) == {
        "a": ["3", "1", "1"],
        "b": ["2", "3", "3"],
        "capacity": ["900", "800", "700"],
        "distance": ["1.50", "2", "2"],
        "free_flow_time": ["0.5", "0", "0"],
        "bpr_b": ["0.15", "1.0E-19", "0"],
        "bpr_power": ["4", "4.734", "0"],
        "speed": ["30", "0", "0"],
        "toll": ["0", "25", "0"],
        "link_type": ["1", "2", "12"],
    }
    assert network.links.place(1) == "x.tntp:9"


def test_gzip_windows_line_ends_and_cost_factors(tmp_path):
    text = "<TOLL FACTOR> 0.02\n<DISTANCE FACTOR> 0.04\n" + NETWORK
    path = tmp_path / "x.tntp.gz"
    path.write_bytes(gzip.compress(text.replace("\n", "\r\n").encode()))

    network = read_network(path)

    assert (network.toll_factor, network.distance_factor, len(network.links)) == (0.02, 0.04, 3)


def test_further_columns_are_kept(write):
    wider = NETWORK.replace(";", "\tElm\t;")

    named = read_network(write(wider.replace("Type\t\tElm", "Type\tStreet name"))).links
    unnamed = read_network(write(wider.replace("Type\t\tElm", "Type"))).links

    assert (named.columns[-1].name, named.columns[-1].kind) == ("Street name", "text")
    assert columns(unnamed)["column_11"] == ["Elm"] * 3
    assert "column_11" in unnamed.notes[0]


def test_standard_names_outrank_position(write):
    header = "~ init_node term_node length capacity free_flow_time b power speed toll link_type ;"

    links = columns(read_network(write(re.sub("~.*", header, NETWORK))).links)

    assert (links["distance"][0], links["capacity"][0]) == ("900", "1.50")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("LINKS> 3", "LINKS> 4", "x.tntp:4: <NUMBER OF LINKS> is 4, but the file has 3"),
        ("12;\n", "1", 'x.tntp:10: the last row does not end with ";"'),
        ("\t800", "", "x.tntp:9: the row has 9 values where 10 are expected"),
        ("800", "8OO", 'x.tntp:9: column 3 (capacity) has "8OO"'),
        ("\t3\t2", "\t3\t2.5", 'x.tntp:8: column 2 (b) has "2.5"'),
        ("ZONES> 2", "ZONES> two", 'x.tntp:1: <NUMBER OF ZONES> is "two"'),
        ("<FIRST THRU NODE> 3\n", "", "x.tntp:4: the metadata has no <FIRST THRU NODE>"),
        ("<END OF METADATA>", "", "x.tntp:1: there is no <END OF METADATA>"),
    ],
)
def test_a_bad_network_is_refused_at_its_line(write, old, new, message):
    with pytest.raises(NetdbError, match=re.escape(message)):
        read_network(write(NETWORK.replace(old, new)))


@pytest.mark.parametrize(
    "text",
    ["Node\tX\tY\t;\n1\t-96.70\t43\t;\n7\t5\t6\t;\n", "1 -96.70 43\n7 5 6", "~ node Y X\n1 43 -96.70\n\n7 6 5\n"],
)
def test_nodes_with_or_without_a_header(write, text):
    assert columns(read_nodes(write(text))) == {"n": ["1", "7"], "x": ["-96.70", "5"], "y": ["43", "6"]}


def test_a_bad_first_node_is_not_taken_for_a_header(write):
    with pytest.raises(NetdbError, match=r'x\.tntp:1: column 1 \(n\) has "l"'):
        read_nodes(write("l 2 3\n2 3 4\n"))


def test_trips_are_exact(write):
    trips, notes = read_trips(write(TRIPS))

    assert (trips.tolist(), notes) == ([[0, 0.1, 7], [0, 0, 0], [10.25, 0, 2.25]], [])


def test_a_total_may_be_rounded_or_absent(write):
    assert read_trips(write(TRIPS.replace("19.6", "20")))[1] == []
    assert "rounding" in read_trips(write(TRIPS.replace("19.6", "19.60001")))[1][0]
    assert "no <TOTAL OD FLOW>" in read_trips(write(TRIPS.replace("<TOTAL OD FLOW> 19.6", "")))[1][0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  3 : 2.25;\n", "", "x.tntp:2: <TOTAL OD FLOW> is 19.6, but the trips add up to 17.35"),
        (" 2.25;\n", "", 'x.tntp:9: origin 3 has an entry that is not "destination : trips;"'),
        ("2.25", "NaN", 'x.tntp:9: there are "nan" trips from zone 3 to zone 3'),
        ("10.25", "-1", 'x.tntp:8: there are "-1" trips from zone 3 to zone 1'),
        ("0.1", "0,1", 'x.tntp:6: there are "0,1" trips from zone 1 to zone 2'),
        ("3 : 7", "4 : 7", 'x.tntp:6: origin 1 has the destination "4"'),
        ("3 : 2.25", "1 : 2.25", "x.tntp:9: trips from zone 3 to zone 1 are given a second time"),
        ("Origin 3", "Origin 1", "x.tntp:7: origin 1 is given a second time"),
        ("Origin 3", "Origin 0", 'x.tntp:7: the origin is "0"'),
        ("Origin 1\n", "", 'x.tntp:5: this line comes before any "Origin"'),
        ("ZONES> 3", "ZONES> 3000000000000", "limit of 100,000 zones"),
    ],
)
def test_bad_trips_are_refused_at_their_line(write, old, new, message):
    with pytest.raises(NetdbError, match=re.escape(message)):
        read_trips(write(TRIPS.replace(old, new)))


@pytest.mark.parametrize(("read", "text"), [(read_network, NETWORK), (read_trips, TRIPS)], ids=["network", "trips"])
def test_a_file_cut_off_anywhere_is_refused(write, read, text):
    for length in range(len(text) - len("5;\n")):
        with pytest.raises(NetdbError):
            read(write(text[:length]))


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(
    st.sampled_from([NETWORK, TRIPS]), st.integers(0, 300), st.integers(0, 5), st.text("019.e-:;~<> \nx", max_size=4)
)
def test_damage_gives_a_refusal_and_never_a_traceback(tmp_path_factory, text, start, length, typed):
    path = tmp_path_factory.getbasetemp() / "damaged.tntp"
    path.write_text(text[:start] + typed + text[start + length :])

    for read in (read_network, read_nodes, read_trips):
        try:
            read(path)
        except NetdbError as refusal:
            assert re.match(r"damaged\.tntp:\d+: ", refusal.problem)


@needs_data
def test_berlin_with_its_parallel_links():
    folder = DATA / "tntp" / "Berlin-Center"

    links = columns(read_network(folder / "berlin-center_net.tntp.gz").links)

    assert len(links["a"]) == 28_376
    assert len(set(zip(links["a"], links["b"], strict=True))) == 28_376 - 6
    assert len(read_nodes(folder / "berlin-center_node.tntp")) == 12_981
    assert np.isclose(read_trips(folder / "berlin-center_trips.tntp")[0].sum(), 168_222.302, rtol=1e-12)
