"""Critical lane volumes, and the sheets of counts. Each expected value is the guidelines', or has its sum beside it."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdb
from netdb.studies.impact.compass import HEADINGS, name_legs
from netdb.studies.impact.count_days import objections
from netdb.studies.impact.lanes import Lanes
from tests.impact.files import TABLE_5, counts

QUIET = ("LTR", 0, 0, 0)


@pytest.fixture
def clv(tmp_path):
    def work_out(approaches, **columns):
        return netdb.critical_lane_volumes(counts(tmp_path, {1: approaches}, **columns))[0].worksheet.clv

    return work_out


def test_table_5_gives_1223(cli, tmp_path):
    file = counts(tmp_path, {1: TABLE_5})
    sheet = netdb.critical_lane_volumes(file)[0].worksheet
    assert [(g.approach, g.volume, g.factor, g.per_lane, g.opposing, g.total) for g in sheet.groups] == [
        ("NB", 800, 0.53, 424, 175, 599),
        ("NB", 500, 1.00, 500, 175, 675),
        ("SB", 775, 0.53, 411, 200, 611),
        ("EB", 750, 0.53, 398, 150, 548),
        ("WB", 700, 0.53, 371, 100, 471),
    ]
    am = cli("impact clv --policy-area Olney --format json", file).json[0]
    assert (am["clv"], am["level"], am["standard"], am["finding"]) == (1223, "C", 1450, "adequate")
    assert "needs a delay analysis" in cli("impact clv --policy-area Twinbrook", file).out


def test_split_phases_add_up_unless_there_is_no_signal(clv):
    assert clv(TABLE_5, phase={"NB": "split", "SB": "split"}) == 500 + 411 + 548
    assert clv(TABLE_5, phase="split") == 500 + 411 + 398 + 371
    assert clv(TABLE_5, phase="split", control="stop") == 1223


@pytest.mark.parametrize(("lanes", "volume"), [(1, 1000), (2, 530), (3, 370), (4, 300), (5, 250)])
def test_table_4(clv, lanes, volume):
    assert clv({"NB": ("T " * lanes, 0, 1000, 0), "SB": ("none", "", "", "")}) == volume


def test_counts_as_a_spreadsheet_saves_them(tmp_path):
    (file := tmp_path / "counts.csv").write_text(
        "Name,Approach,Lanes,AM Left,AM Thru,AM Right,PM Left,PM Thru,PM Right,Date\n"
        'Elm,Northbound,T,,"1,200",,,900,,4/29/2025\nElm,S/B,none,,,,,,,"April 29, 2025"\n'
    )
    assert [hour.worksheet.clv for hour in netdb.critical_lane_volumes(file)] == [1200, 900]


def test_turn_lanes(clv):
    cross = {"EB": QUIET, "WB": ("L T", 150, 0, 0)}
    right = cross | {"NB": ("T R", 0, 100, 400), "SB": ("L T", 30, 0, 0)}
    assert clv(right) == (400 - 150 + 30) + 150
    assert clv(right, no_turn_on_red={"NB": "yes"}) == (400 + 30) + 150
    assert clv(right | {"NB": ("T F", 0, 100, 400)}) == (100 + 30) + 150
    double = cross | {"NB": ("L L T", 400, 0, 0), "SB": ("T", 0, 300, 0)}
    assert clv(double) == (300 + 212) + 150
    short = cross | {"NB": ("L T", 200, 600, 0), "SB": ("T", 0, 100, 0)}
    assert (clv(short), clv(short, left_overflow={"NB": 25})) == (600 + 150, 650 + 150)


def test_the_stem_of_a_t(clv):
    main = {"EB": ("TR", 0, 500, 50), "WB": ("L T", 80, 400, 0)}
    assert clv(main | {"NB": ("L R", 200, "", 120)}) == 630 + 200
    assert clv(main | {"NB": ("L R", 20, "", 120)}) == 630 + (120 - 80)
    assert clv(main | {"NB": ("LR", 200, "", 120)}) == 630 + 320


def test_a_roundabout_takes_its_busiest_entry_with_the_traffic_that_passes_it(clv):
    # NB's 1,000 meet EB's through and left, and SB's left.
    assert clv(TABLE_5, control="roundabout") == 1000 + 750 + 100 + 175


def test_five_legs_go_by_their_phases(clv):
    five = TABLE_5 | {"NEB": ("LTR", 10, 20, 30)}
    assert clv(five, phase={"NB": 1, "SB": 1, "EB": 2, "WB": 2, "NEB": 3}) == 1223 + 60
    with pytest.raises(netdb.NetdbError, match=r"counts.csv:2: .* SB needs its phase"):
        clv(five)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,EB,L T T F,100,750,120,100,750,120\n", "", "counts.csv:2: the counts of node 1 lack the EB approach"),
        ("1,WB", "1,NB", "counts.csv:4: approach NB is given again, after counts.csv:3."),
        ("1,WB", "1,West", 'counts.csv:4: approach is "West".'),
        ("LT TR", "2", 'counts.csv:2: lanes is "2".'),
        ("LT TR", "T TR", 'counts.csv:2: SB left has 175 vehicles, but lanes "T TR" has no lane for it.'),
        ("LT TR", "LT T T T T TR", "counts.csv:2: 6 lanes move together"),
        (",300,", ",,", "counts.csv:3: am_through is empty."),
        (",300,", ",-3,", 'counts.csv:3: am_through is "-3".'),
        (",300,", ",3OO,", "counts.csv:3"),
        (",300,", ",3.000,", 'counts.csv:3: am_through is "3.000".'),
        ("pm_right", "right", "no column pm_right"),
    ],
)
def test_a_fault_in_the_counts_is_named_with_its_line(cli, tmp_path, old, new, message):
    file = counts(tmp_path, {1: TABLE_5})
    file.write_text(file.read_text().replace(old, new, 1))
    assert message in cli("impact clv", file, code=1).err


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from(["L", "T", "R", "LT", "TR", "LR", "LTR", "F"]), min_size=1),
    st.sampled_from(" ,|"),
    st.text("LTRFUlnoe2 ,|/\n"),
)
def test_lanes_are_read_in_any_spelling(lanes, mark, noise):
    assert Lanes.parse(mark.join(lane[::-1].lower() for lane in lanes)).each == tuple(lanes)
    assert (parsed := Lanes.parse(noise)) is None or Lanes.parse(str(parsed)) == parsed


@settings(max_examples=40)
@given(st.lists(st.integers(0, 359), min_size=2, max_size=6, unique=True))
def test_legs_get_different_names_in_their_order_round_the_node(bearings):
    points = [HEADINGS.index(name) for name in name_legs(sorted(bearings))]
    first = points.index(min(points))
    assert points[first:] + points[:first] == sorted(set(points))


def test_a_skewed_road_goes_straight_through():
    assert name_legs([0, 90, 180, 270]) == ["SB", "WB", "NB", "EB"]
    assert name_legs([44, 226, 135])[:2] in (["SB", "NB"], ["WB", "EB"])


def test_days_that_are_unfit_for_counting():
    submitted = date(2025, 12, 1)
    assert objections(date(2025, 4, 29), submitted) == []
    for day, word in {
        (2025, 4, 28): "Monday",
        (2025, 7, 15): "summer",
        (2025, 5, 27): "holiday",  # the day after Memorial Day
        (2025, 11, 26): "holiday",  # and that before Thanksgiving
        (2025, 1, 7): "January",
        (2024, 10, 22): "a year",
    }.items():
        (found,) = objections(date(*day), submitted)
        assert word in found
