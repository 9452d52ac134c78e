import gzip
import random
import zipfile
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import netdb
from netdb import NetdbError
from netdb.studies.congestion import spool
from netdb.studies.congestion.clocks import read_time
from tests.congestion.files import READINGS, ROAD, SEGMENTS

TWO = ("A,2025-07-01 08:00:00,30,60", "A,2025-07-01 08:05:00,40.5,60")
STORED = [("08:00", 30), ("08:05", 40.5)]


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in members.items():
            archive.writestr(name, "\r\n".join(lines))
    return path


def test_a_download_imports_as_it_is_and_twice_adds_nothing(probes):
    members = {"Contents.txt": ["Thanks"], "a.csv": [READINGS, *TWO], "TMC_Identification.csv": [SEGMENTS, *ROAD]}
    path = zipped(probes.folder / "export.zip", **members)
    first = netdb.import_probes(probes.db, path)
    before = probes.everything()
    again = netdb.import_probes(probes.db, path)

    assert (first.segments_added, first.added, probes.stored()) == (4, 2, STORED)
    assert [note.split(" (")[0] for note in first.notes] == [
        "export.zip/TMC_Identification.csv:2: segments that lack a coordinate"
    ]
    assert (again.segments_added, again.segments_changed, again.added, again.repeated) == (0, 0, 0, 2)
    assert probes.everything() == before


@pytest.mark.parametrize(
    ("layout", "columns", "row", "reference"),
    [
        ("HERE", f"{READINGS},travel_time_seconds,confidence", "A,2025-07-01 08:00:00,30.0,60.0,120,0.9", 60),
        ("NPMRDS", "tmc_code,measurement_tstamp,travel_time_seconds", "A,2025-07-01 08:00:00,120", 30),
        ("INRIX", "xd_id,measurement_tstamp,travel_time_minutes,cvalue", "A,2025-07-01 08:00:00,2,100", 30),
        (
            "INRIX",
            "Date Time,Segment ID,Speed(km/hour),Ref Speed(km/hour),CValue",
            "2025-07-01T08:00:00-04:00,A,48.28032,96.56064,",
            60,
        ),
        ("INRIX", "Segment ID,UTC Date Time,Speed(miles/hour)", "A,2025-07-01T12:00:00Z,30", 30),
    ],
)
def test_a_layout_is_told_by_its_columns(probes, layout, columns, row, reference):
    probes.readings(row, columns=columns)
    assert probes.stored(columns=("time", "speed", "reference_speed")) == [("08:00", 30, reference)]
    assert netdb.list_probes(probes.db)[0]["layout"] == layout


@pytest.mark.parametrize(
    "content",
    [
        f"\ufeff{READINGS}\r\n{TWO[0]}\r\n\r\n{TWO[1]}\r\n,,,\r\n".encode(),
        f"July\n\n{READINGS.upper()}\n{TWO[1]}\n{READINGS.upper()}\n{TWO[0]}".encode("utf-16"),
        "\n".join([READINGS, *TWO]).replace(",", ";").replace(".", ",").encode(),
        gzip.compress("\r".join([READINGS, *TWO]).replace(",", ", ").encode()),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(probes, content):
    probes.segments()
    (probes.folder / "saved.csv").write_bytes(content)
    assert netdb.import_probes(probes.db, probes.folder / "saved.csv").notes == []
    assert probes.stored() == STORED


def test_other_columns_are_mapped_and_dates_with_slashes_need_their_order(probes):
    options = {"columns": "link,when,mph", "mapping": {"segment": "LINK", "time": "when", "speed": "mph"}}
    with pytest.raises(NetdbError, match=r"r.csv:2: .* month or the day first"):
        probes.readings("A,7/1/2025 8:00 PM,30", **options)
    with pytest.raises(NetdbError, match="No file has the column kph"):
        probes.readings(*TWO, mapping={"speed": "kph"})
    probes.readings("A,7/1/2025 8:00 PM,30", dates="mdy", **options)
    assert probes.stored(columns=("day", "time")) == [(date(2025, 7, 1), "20:00")]


def test_overlapping_files_add_only_what_is_new(probes):
    probes.readings(*TWO, name="july.csv")
    done = probes.readings("A,2025-07-01 08:10:00,50,60", TWO[1])
    assert (done.added, done.repeated, probes.stored()) == (1, 1, [*STORED, ("08:10", 50)])
    assert done.notes[0].startswith("r.csv:3: stored file") and "(july.csv) has this reading already" in done.notes[0]


def test_another_value_is_refused_unless_told_which_to_keep(probes):
    probes.readings(*TWO, name="july.csv")
    before, other = probes.everything(), ("B,2025-07-01 08:00:00,10,60", "A,2025-07-01 08:05:00,20,60")
    with pytest.raises(NetdbError, match=r'r.csv:3: segment "A" has 20 mph .* 08:05, but .*july.csv\) has 40.5 mph'):
        probes.readings(*other)
    assert probes.everything() == before
    assert (probes.readings(*other, overlap="keep").differing, probes.stored()) == (1, STORED)
    assert (probes.readings(*other, overlap="replace").replaced, probes.stored()) == (1, [STORED[0], ("08:05", 20)])
    assert probes.db.value("SELECT speed FROM net.probe_hour WHERE segment = 'A'") == approx(24)
    assert [row["readings"] for row in netdb.list_probes(probes.db)] == [1, 1, 1]


def test_so_is_another_value_in_the_same_file(probes):
    rows = *TWO, TWO[0], "A,2025-07-01 08:05:00,20,60"
    with pytest.raises(NetdbError, match=r"r.csv:5: .* but line 3 has 40.5"):
        probes.readings(*rows)
    done = probes.readings(*rows, overlap="replace")
    assert (done.added, done.repeated, done.differing, probes.stored()) == (2, 1, 1, [STORED[0], ("08:05", 20)])


def test_unusable_readings_are_named_with_their_lines(probes):
    rows = ["A,2025-07-01 09:00,0,60", "", '"Z\nZ",2025-07-01 09:00,30,60', "A,2025-07-01 09:05,null,60"]
    done = probes.readings(*TWO, *rows, "A,2025-07-01 09:10,-1,60", "A,2025-03-09 02:30,30,60")
    assert (done.added, done.left_out, probes.stored()) == (2, 5, STORED)
    assert [note.split(", so")[0] for note in sorted(done.notes)] == [
        "r.csv:10: the clocks go forward past this time",
        "r.csv:4: the speed is zero or less",
        "r.csv:6: the segment is in no segment file",
        "r.csv:8: there is no speed",
    ]
    assert "1 more (line 9)" in sorted(done.notes)[1]


def test_speeds_that_the_vendor_filled_in_are_named_or_left_out(probes):
    rows, columns = (f"{TWO[0]},30", f"{TWO[1]},10"), f"{READINGS},confidence_score"
    assert probes.readings(*rows, columns=columns, least_confidence=20).left_out == 1
    assert "r.csv:3: a confidence score of 10" in probes.readings(*rows, columns=columns).notes[0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,2025-07-01 09:00,fast,60", 'r.csv:4: speed "fast" is not a number'),
        ("A,2025-07-01 09:00,1e999,60", "r.csv:4: speed .* too large"),
        ("A,2025-02-30 09:00,30,60", "r.csv:4: measurement_tstamp .* is not a date"),
        ("A,2025-07-01,30,60", "r.csv:4: .* has no time of day"),
        ("A,0025-07-01 09:00,30,60", "r.csv:4: .* not between 1990"),
        ("A,2025-07-01 09:00,3", "r.csv:4: the row's cells .3. do not fit"),
        ("A,2025-07-01 09:00,30,5,60", "r.csv:4: the row's cells .5. do not fit"),
        ('A,"2025-07-01 09:00,30,60', "r.csv:4: a quoted value is not closed"),
        ("A,2025-07-01T09:00Z,30,60", "r.csv:4: the time ends in Z"),
    ],
)
def test_a_bad_row_undoes_the_whole_import(probes, row, words):
    good = probes.write("s.csv", SEGMENTS, *ROAD), probes.write("good.csv", READINGS, "B,2025-07-01 08:00,30,60")
    with pytest.raises(NetdbError, match=words):
        netdb.import_probes(probes.db, [*good, probes.write("r.csv", READINGS, *TWO, row)])
    assert probes.everything() == [[], [], [], []]


def test_a_file_that_is_of_no_use_is_refused(probes):
    whole = zipped(probes.folder / "whole.zip", **{"a.csv": [READINGS, *TWO]})
    (cut := probes.folder / "cut.zip").write_bytes(whole.read_bytes()[:-30])
    for path, words in (
        (whole, "has no segments"),
        (cut, "damaged or cut off"),
        (probes.write("empty.csv"), "is empty"),
        (probes.write("links.csv", "A,B", "1,2"), "links.csv:1: these columns are neither"),
        (probes.folder / "absent.csv", "no such file"),
    ):
        with pytest.raises(NetdbError, match=words):
            netdb.import_probes(probes.db, path)
    with pytest.raises(NetdbError, match=r'r.csv:2: .*unknown segments are "Z"'):
        probes.readings("Z,2025-07-01 09:00,30,60")


def test_the_repeated_hour_keeps_both_its_readings(probes):
    local = [f"A,2025-11-02 {at},{mph},60" for at, mph in (("01:30", 10), ("01:30", 30), ("02:30", 50))]
    assert "r.csv:2: the clocks go back" in probes.readings(*local).notes[0]
    assert probes.stored(columns=("time", "repeated_hour", "speed")) == [
        ("01:30", False, 10),
        ("01:30", True, 30),
        ("02:30", False, 50),
    ]
    assert probes.db.value("SELECT speed FROM net.probe_hour WHERE (weekday, hour) = (7, 1)") == approx(15)
    in_utc = [f"A,2025-11-02 {at},{mph},60" for at, mph in (("06:30Z", 30), ("05:30", 10), ("08:30+01:00", 50))]
    assert probes.readings(*in_utc, clock="utc").repeated == 3


def test_each_segment_has_its_own_clock(probes):
    probes.segments(["A,1,,,,America/Chicago,1", "B,1,,,,,1"], timezone="Asia/Kathmandu")
    probes.readings("A,2025-07-01T02:00Z,30,60", "B,2025-07-01T02:00Z,30,60", clock="utc")
    assert [probes.stored(code, ("day", "time"))[0] for code in "AB"] == [
        (date(2025, 6, 30), "21:00"),
        (date(2025, 7, 1), "07:45"),
    ]
    with pytest.raises(NetdbError, match="stored readings are in America/Chicago"):
        probes.segments(["A,1,,,,America/Denver,1"])


def test_a_z_is_taken_for_local_time_if_the_file_skips_the_hour_that_the_clocks_do(probes):
    done = probes.readings(*(f"A,2025-03-09T{hour:02}:00:00Z,30,60" for hour in range(24) if hour != 2))
    assert "read as local" in done.notes[0]
    assert probes.stored()[:3] == [("00:00", 30), ("01:00", 30), ("03:00", 30)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["A,0,,,,UTC,1"], 'segments.csv:2: miles cannot be "0"'),
        (["A,1,,,,Eastern,1"], 'segments.csv:2: "Eastern" is not a time zone'),
        (["A,1,,,,,1"], 'segments.csv:2: segment "A" has no time zone'),
        (["A,1,,,,UTC,1", "A,2,,,,UTC,1"], "segments.csv:3: .* another length .* segments.csv:2"),
    ],
)
def test_a_bad_segment_is_refused(probes, rows, words):
    with pytest.raises(NetdbError, match=words):
        probes.segments(rows)


def test_road_classes_come_from_the_codes_or_else_the_name(probes):
    rows = ["A,1,US-1,1,1", "B,1,I-95,3,1", "C,1,,3,0", "D,1,,2,", "E,1,I-95,,", "F,1,I-95 BUS,,", "G,1,,4,"]
    probes.segments(rows, "tmc,miles,road,f_system,nhs", timezone="UTC")
    classes = probes.db.value("SELECT array_agg(road_class ORDER BY segment) FROM net.probe_segment")
    assert classes == ["interstate", "nhs", "non-nhs", "nhs", "interstate", None, "non-nhs"]


def test_a_travel_time_is_over_the_length_that_its_segment_then_had(probes):
    probes.segments(["A,2,2025-01-01 00:00:00-05:00", "A,1,2024-01-01"], "tmc,miles,active_start_date", timezone="UTC")
    probes.readings("A,2024-12-31 08:00,120", "A,2025-01-01 08:00,120", columns="tmc,time,travel_time_seconds")
    assert probes.stored() == [("08:00", 30), ("08:00", 60)]


def test_dropping_leaves_what_importing_the_rest_would(probes, monkeypatch):
    monkeypatch.setattr(spool, "HELD", 50)
    monkeypatch.setattr("netdb.studies.congestion.reading_files.CHUNK", 20)
    chance = random.Random(3)
    times = [datetime(2025, 6, 28) + timedelta(minutes=5 * n) for n in chance.sample(range(2000), 300)]
    rows = [f"{chance.choice('ABC')},{at},{chance.randint(5, 70)},{chance.choice(('', 55, 60))}" for at in times]
    probes.readings(*rows[:200])
    probes.readings(*rows[200:], name="second.csv")
    dropped = netdb.drop_probes(probes.db, file=netdb.list_probes(probes.db)[1]["file"])
    dropped += netdb.drop_probes(probes.db, during="2025-07-01..2025-07-02", segments=["A"])
    kept = [row for row in rows[:200] if not row.startswith(("A,2025-07-01", "A,2025-07-02"))]
    assert (dropped, [row["readings"] for row in netdb.list_probes(probes.db)]) == (300 - len(kept), [len(kept)])

    probes.segments(dataset="rest")
    probes.readings(*sorted(kept), dataset="rest")
    hours = (
        "SELECT segment, month, weekday, hour, minutes, speed, reference_speed FROM net.probe_hour WHERE dataset = %s"
    )
    assert probes.db.rows(f"{hours} ORDER BY 1, 2, 3, 4", ["default"]) == probes.db.rows(
        f"{hours} ORDER BY 1, 2, 3, 4", ["rest"]
    )
    assert netdb.drop_probes(probes.db, dataset="default", everything=True) == len(kept)
    assert {row["dataset"] for row in netdb.list_probes(probes.db, "segment")} == {"rest"}


@settings(max_examples=50)
@given(st.datetimes(datetime(1991, 1, 1), datetime(2098, 1, 1)), st.integers(-720, 840), st.sampled_from("T "))
def test_any_iso_time_is_read_as_its_instant(moment, offset, separator):
    moment = moment.replace(tzinfo=timezone(timedelta(minutes=offset)))
    minute, read_offset, _ = read_time(moment.isoformat(separator), None)
    assert minute - read_offset == (moment - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(minutes=1)


@settings(max_examples=100)
@given(st.text("0123456789-/:. TZ+PM", max_size=25))
def test_any_other_text_is_a_time_or_has_a_cause_and_a_fix(text):
    try:
        assert read_time(text, "dmy")[0] > 0
    except ValueError as error:
        assert len(error.args) == 2
