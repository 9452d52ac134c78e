"""NW.DAT, OD.DAT and CN.DAT as people type and save them, and OT.OUT."""

import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import netdb
from netdb.studies.incident.records import Line
from netdb.studies.incident.xxexq import _link_layout, _trip_layout, read_xxexq
from tests.incident.files import EXAMPLE_LINKS, EXAMPLE_TRIPS, example, write

RULER = f"{'COLUMN NUMBERS':>46}\n" + "".join(f"{n:10}" for n in range(1, 7)) + "\n" + "1234567890" * 6 + "\n"
PART_2 = "  19 1.0\n  19 0.5\n  19 1.0\n  19 1.0\n"


def read(tmp_path, files):
    notes = []
    return read_xxexq(write(tmp_path, files), netdb.incident_study(), notes), notes


def each(change):
    return {name: change(text) for name, text in example().items()}


def separated(mark):
    links = "".join(mark.join(map(str, link)) + "\n" for link in EXAMPLE_LINKS)
    return each(lambda text: re.sub(r"(?<=\S) +", mark, text)) | {"NW.DAT": links + PART_2.replace("9 ", f"9{mark}")}


def edited(name, old, new):
    assert old in example()[name]
    return example() | {name: example()[name].replace(old, new, 1)}


SAVED = {
    "as printed": example(),
    "with the ruler": each(lambda text: RULER + text),
    "by DOS": each(lambda text: text.replace("\n", "\r\n") + "\x1a"),
    "by Notepad": {f"{name.lower()}.txt": text.rstrip().encode("utf-16") for name, text in example().items()},
    "with blank rows": each(lambda text: "\ufeff\n" + text.replace("\n", "  \n\n")),
    "a column to the right": each(lambda text: re.sub(r"(?m)^(?=.)", " ", text)),
    "unindented": each(lambda text: re.sub(r"(?m)^ +", "", text)),
    "with one field shifted": edited("OD.DAT", "   1  2  750", "   1  2   750"),
    "with the speed shifted": edited("NW.DAT", " 1500 35PHYS", " 1500  35PHYS"),
    "with a heading": edited("OD.DAT", "   1  2", "Origin Destination Trips\n   1  2"),
    **{f"with {mark!r}": separated(mark) for mark in " \t,;"},
    "with Fortran's decimals": example()
    | {
        "NW.DAT": "".join(f"{a:4}{b:4}{100 * m:5.0f}{c:4}.{s:2}.{n}\n" for a, b, m, c, s, n in EXAMPLE_LINKS)
        + "  19  1000000\n  19   500000\n  19  1000000\n  19  1000000\n",
        "CN.DAT": "   20    4   12    8   12    9      50 10  2  1   4 1.00\n  90  80\n 110  80\n 120  80\n  80  80\n",
    },
}


@pytest.mark.parametrize("files", SAVED.values(), ids=SAVED)
def test_the_example_however_it_is_saved(tmp_path, files):
    found, _ = read(tmp_path, files)
    roads, study = found.roads, found.study
    mph = (60 * roads.miles / roads.problem.free_time).round(6)
    assert list(zip(roads.a, roads.b, roads.miles, roads.capacity, mph, roads.names, strict=True)) == EXAMPLE_LINKS
    assert [(o, d, roads.problem.demand[0, o - 1, d - 1]) for o, d, _ in EXAMPLE_TRIPS] == EXAMPLE_TRIPS
    assert (study.intensity, study.uninformed, study.minutes) == ((0.9, 1.1, 1.2, 0.8), (80,) * 4, 30)
    assert [(one.link, one.capacity) for one in study.incident] == [(19, (1, 0.5, 1, 1))]
    assert (found.criterion, found.printed, study.adjustment, study.connectors) == (0.0005, [], 1, False)


def test_a_shifted_row_is_named(tmp_path):
    _, notes = read(tmp_path, edited("OD.DAT", "   2  3  495", "   2  3   495"))
    assert any(note.startswith("OD.DAT:5: the fields are not in XXEXQ's columns") for note in notes)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("NW.DAT", "  12  10  2.5 1500 35", "  12  10  2.5 1500  0", "NW.DAT:19: the speed is 0"),
        ("NW.DAT", "  12  10  2.5 1500", "  12  10  2.5    0", "NW.DAT:19: the capacity is 0"),
        ("NW.DAT", "  12  10  2.5 1500", "  12  10  2.5 15O0", "NW.DAT:19: the capacity (columns 14-18)"),
        ("NW.DAT", "  12  10  2.5 1500", "  12  10  2.5     ", "NW.DAT:19: the capacity (columns 14-18) is blank"),
        ("NW.DAT", "  12  10  2.5 1500", "   12  10 2.501500", "NW.DAT:19: "),
        ("NW.DAT", "  12  10  2.5 1500", "  12  10  2,5 1500", "NW.DAT:19: the length"),
        ("NW.DAT", "  12  10  2.5 1500 35", "12 10 1500 35 ", "NW.DAT:19: the row starts with 4 numbers, and needs 5"),
        ("NW.DAT", "  12  10  2.5 1500", "  12  10 1500  2.5", "NW.DAT:19: the length 1500 looks like hundredths"),
        ("NW.DAT", "  12  10  2.5", "  12  13  2.5", "NW.DAT:19: the B node is 13"),
        ("NW.DAT", "  12  10  2.5", "  12  12  2.5", "NW.DAT:19: the link starts and ends"),
        ("NW.DAT", "  12  11  1.5 1500 35PHYSICAL LINK", "  12  11  1.5", "NW.DAT:20: "),
        ("NW.DAT", "   5   9   99    1  1DUMMY LINK\n", "", "CN.DAT:1: the number of links is 20, but there are 19"),
        ("NW.DAT", "  19 1.0", "  11  10  1.0  100 35\n  19 1.0", "links is 20, but there are 21"),
        ("NW.DAT", "  19 0.5", "  21 0.5", "NW.DAT:22: there is no link 21"),
        ("NW.DAT", "  19 0.5", "  19 50", "NW.DAT:22: the share of capacity is 50"),
        ("NW.DAT", "  19 0.5", "  19 half", "NW.DAT:22: the share"),
        ("NW.DAT", "  19 0.5\n", "", "NW.DAT:23: link 19 needs a row for each of the 4 periods"),
        ("NW.DAT", PART_2, "", "CN.DAT:1: the number of restricted links is 1"),
        ("OD.DAT", "   4  3  430", "   4  5  430", "OD.DAT:12: the destination is 5"),
        ("OD.DAT", "   4  3  430", "   4  3 -430", "OD.DAT:12: the number of trips is -430"),
        ("OD.DAT", "   4  3  430", "   4  3 1,430", "OD.DAT:12: "),
        ("OD.DAT", "   4  3  430", "   4  2  430", "OD.DAT:12: the trips from 4 to 2 are also given at OD.DAT:11"),
        ("OD.DAT", "   4  3  430", "4;3;1.430", "OD.DAT:12: between semicolons"),
        ("OD.DAT", "   1  2  750", " NaN  2  750", "OD.DAT:1: the origin"),
        ("OD.DAT", "   4  3  430\n", "", "CN.DAT:1: the number of OD.DAT records is 12, but there are 11"),
        ("CN.DAT", "0.80  80\n", "", "CN.DAT:1: the number of periods is 4"),
        ("CN.DAT", "0.80  80", "0.80 180", "CN.DAT:5: the percent uninformed is 180"),
        ("CN.DAT", "0.80  80", "0.80 0.8", "CN.DAT:5: the percent uninformed is 0.8"),
        ("CN.DAT", "   4  1.0", "   4", "CN.DAT:1: the adjustment ratio"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, name, old, new, message):
    with pytest.raises(netdb.NetdbError, match=re.escape(message)):
        netdb.simulate_xxexq(write(tmp_path, edited(name, old, new)))
    assert not (tmp_path / "OT.OUT").exists()


@given(
    st.tuples(*[st.integers(1, 9999)] * 2, st.integers(0, 9999), st.integers(1, 99999), st.integers(10, 99)),
    st.sampled_from(["", "MAIN ST", "50TH TO RAVENNA", " 405 RAMP", "EB520"]),
)
def test_a_link_in_its_columns_is_never_misread(values, name):
    a, b, hundredths, capacity, mph = values
    row = f"{a:4}{b:4}{hundredths / 100:5.2f}{capacity:5}{mph:3}{name}"
    assert Line("", row).read(_link_layout(9999)).numbers == [a, b, hundredths / 100, capacity, mph]


@given(st.tuples(st.integers(1, 99), st.integers(1, 99), st.integers(0, 9999)), st.tuples(*[st.integers(1, 6)] * 3))
def test_shifted_trips_are_read_rightly_or_refused(values, blanks):
    row = "".join(" " * before + str(value) for before, value in zip(blanks, values, strict=True))
    line = Line("", row)
    assert not line.fits(_trip_layout(99)) or line.read(_trip_layout(99)).numbers == list(values)


def test_dummy_links_and_destination_nodes_need_not_be_coded(tmp_path):
    def node(n):
        return n - 4 if n > 4 else n

    links = "".join(f"{node(a)} {node(b)} {m:.1f} {c} {s}\n" for a, b, m, c, s, _ in EXAMPLE_LINKS if m < 99)
    control = example()["CN.DAT"].replace("20    4   12    8   12    9", "16    4    8    8   12    5")
    plain = example() | {"NW.DAT": links + PART_2.replace("19", "15"), "CN.DAT": control}
    done, coded = (netdb.simulate_xxexq(write(tmp_path, files)) for files in (plain, example()))
    assert [row["volume"] for row in done.links] == approx([588, 663, 784, 523], abs=1)
    assert done.vehicle_hours == approx(coded.vehicle_hours)


def test_trips_with_no_path_are_named(tmp_path):
    done = netdb.simulate_xxexq(write(tmp_path, edited("NW.DAT", "  12   8    1", "  12   7    1")))
    assert done.unassigned_trips == approx(2 * (640 + 250 + 325))
    assert any("OD.DAT:3 (1 to 4), OD.DAT:6 (2 to 4), OD.DAT:9 (3 to 4)" in note for note in done.notes)


def test_ot_out_has_the_flagged_links_in_xxexqs_layout(tmp_path, cli, monkeypatch):
    monkeypatch.setenv("NETDB_DB", "there_is_none")
    row = "  12  10  2.5 1500 35PHYSICAL LINK"
    ran = cli("incident --format json --xxexq", write(tmp_path, edited("NW.DAT", row, f"{row:78}1")))
    lines = (tmp_path / "OT.OUT").read_text().splitlines()
    assert {" NO. OF OD PAIRS =    12", " CONVERGENCE CRITERION =  0.50000E-03"} < set(lines)
    assert [line for line in lines if "LINK" in line] == [" LINK NUMBER =   19     PHYSICAL LINK"]
    assert "     60      663       750         0.88           0" in lines
    assert " VEHICLE MILES TRAVELED =       29715." in lines
    assert ran.json["vehicle_hours"] > ran.json["base_vehicle_hours"] > 29715 / 35


def test_counts_are_compared_and_names_stay_text(tmp_path, cli):
    row = "  12  10  2.5 1500 35"
    folder = write(tmp_path, edited("NW.DAT", f"{row}PHYSICAL LINK", f"{row}=1+<b>2"))
    (counts := tmp_path / "counts.csv").write_text("Link;Count;Slice\n19;700;\n19;490;1\n44;10;\n10;;\n")
    ran = cli("incident --format json --xxexq", folder, "--counts", counts, "--out", out := tmp_path / "new" / "out")

    differences = [row["percent_difference"] for row in ran.json["counts"]]
    assert differences == approx([100 * (784 / 1.2 / 700 - 1), 100 * (588 / 490 - 1)], abs=0.1)
    assert (ran.json["fit"]["counts"], ran.json["fit"]["within_10_percent"]) == (2, 1)
    assert "no such open link: counts.csv:4" in ran.err
    assert "no count: counts.csv:5" in ran.err
    rows = list(csv.DictReader((out / "link-slices.csv").open()))
    assert (len(rows), rows[18 * 4 + 1]["name"], rows[18 * 4 + 1]["capacity"]) == (80, "'=1+<b>2", "750.0")
    assert "=1+&lt;b&gt;2" in (out / "report.html").read_text()
    assert (out / "OT.OUT").exists()


def test_a_result_never_overwrites_an_input(tmp_path, cli):
    (counts := write(tmp_path, example()) / "count-fit.csv").write_text("link,count\n19,700\n")
    ran = cli("incident --xxexq", tmp_path, "--counts", counts, "--out", tmp_path, code=1)
    assert "would overwrite the input" in ran.err
    assert counts.read_text() == "link,count\n19,700\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[incident]]\nlink = "12-10"\n\n[[incident]]\nlink = "12-9"', "study.toml:5: NW.DAT has no open link 12-9"),
        ('[incident]\nlink = "12-10"\ncapacity = 25', 'study.toml:3: capacity cannot be "25"'),
        ('[incident]\nlink = "12-10"\nstart = 120', "study.toml:3: the incident starts at minute 120"),
        ('[incident]\nlink = "12-10"\nrank = 3', "Move it above"),
        ('[incident]\nlink = "1-9"\ngaping = 0.8', "study.toml:3: no link was found that runs opposite"),
        ("\nuninformed = 0.4", "study.toml:2: uninformed cannot be"),
        ("intensity = [1, 1.1]", "study.toml:1: intensity has 2 values, but there are 4 slices"),
        ("[sweep]\nlength = []", 'study.toml:2: "length" is not known'),
        ("year = 2040", "study.toml:1: XXEXQ's files bring their own"),
    ],
)
def test_a_study_files_fault_is_named_with_its_line(tmp_path, cli, text, message):
    (study := write(tmp_path, example()) / "study.toml").write_text(text)
    assert message in cli("incident", study, "--xxexq", tmp_path, code=1).err
