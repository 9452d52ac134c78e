"""Segments on the town of tests/town.py. Places are in miles east and north of node 20001."""

from itertools import pairwise

import pytest
from pyproj import Transformer
from pytest import approx

import netdb
from netdb import NetdbError
from tests.made_up_run import made_up_run
from tests.town import MILE, X, Y

COLUMNS = "tmc,miles,start_longitude,start_latitude,end_longitude,end_latitude"
PLACES = {
    "east": (1.5, (0, -0.02), (1.5, -0.02)),
    "onward": (0.5, (1.5, -0.02), (2, -0.02)),
    "west": (1, (1, 0.02), (0, 0.02)),
    "corner": (1, (0.5, -1), (1, -0.5)),
    "field": (0.3, (0.3, -0.5), (0.6, -0.5)),
    "connector": (0.2, (-0.45, 0), (-0.25, 0)),
    "beyond": (1, (2, -1), (2, -2)),
    "across": (0.1, (0.5, -0.05), (0.5, 0.05)),
    "winding": (2, (0.2, -1), (0.8, -1)),
}


@pytest.fixture
def laid(probes):
    to_degrees = Transformer.from_crs(2248, 4326, always_xy=True).transform
    rows = [
        ",".join(map(str, (code, miles, *(v for x, y in ends for v in to_degrees(X + MILE * x, Y + MILE * y)))))
        for code, (miles, *ends) in PLACES.items()
    ]
    probes.segments([*rows, "nowhere,1,,,,"], COLUMNS, timezone="America/New_York")
    return probes


def stored_run(db, minutes):
    """A made-up result: every link takes so long."""
    run = made_up_run(db)
    db.rows(
        """INSERT INTO store.run_link (run_id, link_id, a, b, volume, minutes, class_volumes, distance, free_minutes,
            ftype) SELECT %s, netdb_id, a, b, 100, %s, '{}', distance, 1, ftype FROM net.links(2025)""",
        [run, minutes],
    )
    return run


def test_segments_match_links_in_their_direction_or_say_why_not(laid):
    assert {row["segment"]: row["links"] or row["status"] for row in netdb.match_segments(laid.db)} == {
        "east": ["20001-20002", "20002-20003"],
        "onward": ["20002-20003"],
        "west": ["20002-20001"],
        "corner": ["20004-20005", "20005-20002"],
        "field": "no link near",
        "connector": "no link near",
        "beyond": "one end is off the network",
        "across": "no link in its direction",
        "winding": "no path of its length",
        "nowhere": "no coordinates",
    }


def test_a_link_takes_the_time_of_the_segments_on_it_in_the_runs_weekday_hours(laid):
    others = "east,2025-07-01 09:00,5,60", "east,2025-07-05 08:00,5,60", "west,2025-07-01 17:00,45,60"
    laid.readings("east,2025-07-01 06:00,60,60", "onward,2025-07-01 08:00,20,60", *others)
    run = stored_run(laid.db, minutes=1.5)
    done = netdb.compare_speeds(laid.db, run)

    # 20002-20003 takes half a minute for its first half, and a minute and a half for its second.
    assert [(link["a"], link["observed_mph"], link["assigned_mph"]) for link in done.links] == [
        (20001, approx(60), 40),
        (20002, approx(30, rel=1e-3), 40),
    ]
    assert (done.groups[-1]["observed_mph"], done.groups[-1]["rmse_mph"]) == approx((40, 250**0.5), rel=1e-3)
    assert {row["segment"]: row["status"] for row in done.unmatched}["west"] == "no readings in these hours"
    assert [link["observed_mph"] for link in netdb.compare_speeds(laid.db, run, hours="15-19").links] == [approx(45)]
    with pytest.raises(NetdbError, match=r"No segment gives a speed.*no readings in these hours \(4\)"):
        netdb.compare_speeds(laid.db, run, hours="22-2")


def test_a_network_in_kilometres_has_its_assigned_speeds_in_miles_an_hour(laid):
    netdb.set_profile(laid.db, laid.write("km.toml", 'extends = "cog"', "[links]", "feet_per_distance_unit = 3280.84"))
    laid.readings("west,2025-07-01 08:00,45,60")
    run = stored_run(laid.db, minutes=1.5)
    laid.db.rows("UPDATE store.run_link SET distance = 1.609344")
    (link,) = netdb.compare_speeds(laid.db, run).links
    assert (link["miles"], link["assigned_mph"], link["observed_mph"]) == approx((1, 40, 45))


def test_a_segment_takes_the_hov_lane_beside_its_road_only_if_it_is_named_so(probes):
    probes.db.checkout("base")
    lane = [20001, netdb.add_node(probes.db, X + MILE / 2, Y + 200), 20002]
    for a, b in pairwise(lane):
        netdb.add_link(probes.db, a, b, {"ftype": 2, "amlane": 1, "amlimit": 3})
    to_degrees = Transformer.from_crs(2248, 4326, always_xy=True).transform
    ends = ",".join(str(value) for x in (1500, 3780) for value in to_degrees(X + x, Y + 100))
    rows = [f"general,0.43,{ends},Main St", f"managed,0.43,{ends},Main St HOV"]
    probes.segments(rows, f"{COLUMNS},road", timezone="UTC")
    assert [row["links"] for row in netdb.match_segments(probes.db)] == [
        ["20001-20002"],
        [f"{a}-{b}" for a, b in pairwise(lane)],
    ]
