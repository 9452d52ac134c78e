"""The road is A (1 mile), B (0.5), C (2) and D (0.2), in the direction of travel. Each letter is a minute from 8:00."""

import random
from datetime import datetime

import numpy as np
import pytest
from pytest import approx

import netdb
from netdb.profiles.congestion import Congestion
from netdb.studies.congestion.queues import spells_of, track
from netdb.studies.congestion.roads import next_segments
from netdb.studies.congestion.segments import Segment
from tests.congestion import by_the_report
from tests.congestion.files import drawn
from tests.shared_data import DATA, needs_data

CLEAR = "." * 12


def occurrences(db, during=None):
    rows = netdb.bottlenecks(db, during, each=True, top=None)
    return sorted((f"{row['start']:%H:%M}", row["minutes"], "".join(row["segments"])) for row in rows)


@pytest.mark.parametrize(
    ("pictures", "expected"),
    [
        pytest.param({"A": "..####"}, [], id="four minutes are too few"),
        pytest.param({"A": "..#####"}, [("08:02", 5, "A")], id="five count from the first"),
        pytest.param({"A": "=========="}, [], id="just 60% is not below"),
        pytest.param({"A": "#####==="}, [("08:00", 8, "A")], id="nor is it recovery"),
        pytest.param({"A": "### ###"}, [], id="a missing reading confirms nothing"),
        pytest.param({"A": "#####.........#"}, [("08:00", 15, "A")], id="nine minutes do not clear"),
        pytest.param({"A": "#####..........#####"}, [("08:00", 5, "A"), ("08:15", 5, "A")], id="ten do"),
        pytest.param({"D": "##########"}, [], id="under 0.3 miles"),
        pytest.param({"C": "..#####", "D": "######"}, [("08:00", 7, "DC")], id="but not with its neighbour"),
        pytest.param({"A": "#####", "C": "#####"}, [("08:00", 5, "A"), ("08:00", 5, "C")], id="not adjacent"),
        pytest.param({"A": "########", "B": "...#####", "C": "#####"}, [("08:00", 8, "CBA")], id="two queues meet"),
        pytest.param({"A": ".....#####", "B": "#####"}, [("08:00", 5, "B"), ("08:05", 5, "A")], id="not at once"),
        pytest.param(
            {"A": "...#################", "B": "#####...................##"},
            [("08:00", 26, "BA")],
            id="every segment must have recovered",
        ),
    ],
)
def test_the_rule(probes, pictures, expected):
    probes.readings(*drawn(**{code: picture + CLEAR for code, picture in pictures.items()}))
    assert occurrences(probes.db) == expected


def test_the_impact_factor_ranks_them(probes):
    # B heads queues of 10 minutes and 1.5 miles, and of 20 minutes and 0.5 miles: 15 x 1 x 2. C has 12 x 2 x 1.
    probes.readings(*drawn(A="#" * 8 + CLEAR, B="#" * 10 + CLEAR + "#" * 20 + CLEAR, C="." * 60 + "#" * 12))
    names = ("location", "average_minutes", "average_miles", "occurrences", "impact_factor", "cut_short")
    assert [tuple(row[name] for name in names) for row in netdb.bottlenecks(probes.db)] == [
        ("I-1 N @ B", 15, 1, 2, 30, 0),
        ("I-1 N @ C", 12, 2, 1, 24, 1),
    ]


def test_a_queue_over_midnight_belongs_to_the_quarter_in_which_it_starts(probes):
    probes.readings(*drawn("2025-09-30 23:30", 15, A=".###.."))
    assert (occurrences(probes.db, "2025Q3"), occurrences(probes.db, "2025Q4")) == ([("23:45", 45, "A")], [])


def test_a_queue_that_never_clears_is_named_and_a_day_with_no_readings_is_not_clear(probes, caplog):
    probes.readings(*drawn("2025-07-01 20:00", 60, A="#" * 12))
    assert occurrences(probes.db, "2025-07-01") == [("20:00", 720, "A")]
    assert "12 hours or more (1) are at I-1 N @ A" in caplog.text
    assert occurrences(probes.db, "2025-07-02") == []
    assert "began before 2025-07-02 are not counted" in caplog.text
    with pytest.raises(netdb.NetdbError, match="no readings in 2025-07-03"):
        occurrences(probes.db, "2025-07-03")


def test_a_queue_lasts_real_minutes_when_the_clocks_change(probes):
    back = [f"A,2025-11-02 {at},20,50" for at in ("00:30", "01:00", "01:30", "01:00", "01:30", "02:00")]
    probes.readings(*back, "C,2025-03-09 01:30,20,50", "C,2025-03-09 03:00,20,50")
    assert occurrences(probes.db, "2025") == [("00:30", 180, "A"), ("01:30", 60, "C")]


def test_segments_join_by_their_ends_but_not_across_or_back():
    def segment(road, direction, *ends):
        names = ("start_longitude", "start_latitude", "end_longitude", "end_latitude")
        return Segment("", 1, road=road, direction=direction, **{n: e / 100 for n, e in zip(names, ends, strict=True)})

    segments = [
        segment("W Main", "EASTBOUND", 0, 0, 1, 0),
        segment("E Main", "EASTBOUND", 1, 0, 2, 0),
        segment("E Main", "NORTHBOUND", 2, 0, 2, 1),
        segment("E Main", "SOUTHBOUND", 2, 1, 2, 0),
        segment("Oak", "NORTHBOUND", 1, 0, 1, 1),
        segment("Oak", "NORTHBOUND", 1, -1, 1, 0),
    ]
    assert next_segments(segments) == {0: 1, 1: 2, 5: 4}


def test_random_roads_have_the_queues_of_a_walk_through_every_minute():
    chance, rules, found = random.Random(2), Congestion(), 0
    for _ in range(60):
        spans = [
            [[chance.choice((0.4, 0.4, 0.6, 1, 1, 1, 1))] * chance.randint(1, 9) for _ in range(90)] for _ in "ABCD"
        ]
        shares = [[share for span in road for share in span][:90] for road in spans]
        times = np.arange(90), np.ones(90, int)
        spells = [spell for i, road in enumerate(shares) for spell in spells_of(i, *times, np.array(road), rules)]
        tracked = sorted((q.start, q.end, sorted(q.segments)) for q in track(spells, {0: 1, 1: 2, 2: 3}, rules))
        assert tracked == by_the_report.queues(shares, [1] * 4)
        found += len(tracked)
    assert found > 100


@needs_data
def test_so_has_roosevelt_road(probes):
    folder = DATA / "probe" / "chicago_here"
    netdb.import_probes(probes.db, folder)
    segments, shares = by_the_report.rows_of(folder / "TMC_Identification.csv"), {}
    for row in sorted(by_the_report.rows_of(folder / "TMC_Data.csv"), key=lambda row: row["measurement_tstamp"]):
        shares.setdefault(row["tmc_code"], []).append(float(row["speed"]) / float(row["reference_speed"]))
    expected = []
    for direction, sign in (("EASTBOUND", 1), ("WESTBOUND", -1)):
        road = sorted(
            (s for s in segments if s["direction"] == direction), key=lambda s: sign * float(s["start_longitude"])
        )
        miles = [float(segment["miles"]) for segment in road]
        for start, end, on in by_the_report.queues([shares[segment["tmc"]] for segment in road], miles):
            expected.append((road[on[-1]]["tmc"], start, end - start, approx(sum(miles[i] for i in on))))
    first = datetime.fromisoformat("2025-02-28 16:00-06:00")
    rows = netdb.bottlenecks(probes.db, each=True, top=None)
    assert expected
    assert sorted((r["segment"], (r["start"] - first).seconds // 60, r["minutes"], r["miles"]) for r in rows) == sorted(
        expected
    )
