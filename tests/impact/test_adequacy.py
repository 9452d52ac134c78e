"""The judgement of delays, crosswalks, bikeways and buses."""

import pytest

from netdb.studies.impact.adequacy.bicycles import judge_bikeway
from netdb.studies.impact.adequacy.buses import judge_bus
from netdb.studies.impact.adequacy.pedestrians import judge_crosswalks
from netdb.studies.impact.adequacy.vehicles import Conditions, judge_vehicles, stop_controlled
from netdb.studies.impact.development import Bikeway, Bus, Crosswalk, Delays
from netdb.studies.impact.guidelines import read_guidelines

TABLES = read_guidelines()


@pytest.mark.parametrize(
    ("area", "found", "verdict"),
    [
        ("Olney", Conditions(1350), "adequate"),
        ("Olney", Conditions(1351), "needs a delay analysis"),  # though its standard is 1,450
        ("Olney", Conditions(1400, mitigated=1350), "adequate with mitigation"),
        ("Derwood", Conditions(500), "needs a delay analysis"),
        ("Olney", Conditions(1600, delays=Delays(total=55)), "adequate"),
        ("Olney", Conditions(1400, delays=Delays(background=50, total=55.1)), "inadequate"),
        ("Olney", Conditions(1400, delays=Delays(background=70, total=75, mitigated=70)), "adequate with mitigation"),
        ("Olney", Conditions(1400, delays=Delays(background=70, total=75, mitigated=71)), "inadequate"),
        ("Glenmont", Conditions(1700, delays=Delays(total=80), signal_feet=100), "adequate"),
        ("Glenmont", Conditions(1700, delays=Delays(total=81), signal_feet=601, travel_time_index=2), "adequate"),
        ("Glenmont", Conditions(1700, delays=Delays(total=81), signal_feet=600), "needs a network simulation"),
        ("Glenmont", Conditions(1700, delays=Delays(total=81), travel_time_index=2.1), "needs a network simulation"),
        ("Glenmont", Conditions(1700, delays=Delays(total=81), signal_feet=600, simulated=True), "adequate"),
        ("Olney", Conditions(1700, most_added=4), "needs a delay analysis"),
        ("Olney", Conditions(1700, most_added=4, mitigates_elsewhere=True), "not required"),
        ("Olney", Conditions(1700, most_added=5, mitigates_elsewhere=True), "needs a delay analysis"),
    ],
)
def test_intersections(area, found, verdict):
    assert judge_vehicles(found, TABLES.area(area, ""), TABLES.vehicles).verdict == verdict


def test_the_guidelines_stop_sign():
    # They print 5.4.
    assert stop_controlled(Delays(total=60), {"total": 100}, {"total": 1100}).total == pytest.approx(6000 / 1100)


def test_115_riders_on_80_seats_fail_by_three_tenths_of_a_bus():
    def judged(**more):
        bus = {"route": "1", "peak": "am", "headway": 30, "seats": 40, "riders": 70, "percent": 75}
        return judge_bus(Bus(**bus | more), 60, TABLES.transit)

    load = judged()
    assert (load.seats, load.site_riders, round(load.load, 2), load.seats_needed) == (80, 45, 1.44, 92)
    assert (load.buses_needed, load.finding.verdict) == (pytest.approx(0.3), "inadequate")
    assert judged(added_buses=0.3).finding.verdict == "adequate with mitigation"
    short = judged(seats=30, riders=75, percent=70)  # 117 riders need 93.6 seats: 33.6 more
    assert "needs 1.12 buses more" in short.finding.reason
    assert judged(riders=56, seats=40.25).buses_needed == 0.01  # 0.3 seats
    assert judged(riders=[40, 55]).finding.verdict == "adequate"  # 100 riders: 1.25
    assert judged(riders=120).seats_needed == 110  # 165 riders, at the 1.5 that it has now


def test_crosswalks():
    def judged(urban=False, **future):
        busy = Crosswalk(leg="north", pedestrians=300, feet=70, cycle=120, walk=40, **future)
        quiet = Crosswalk(leg="east", pedestrians=100, feet=35, cycle=120, walk=20)
        return judge_crosswalks("", [busy, quiet], TABLES.pedestrians, True, urban)

    now = judged()
    assert (now.wait[0], now.time[0], now.finding.verdict) == (42.5, 42.5 + 17.5, "adequate")  # 40 s and 50 s, 3 to 1
    assert judged(future_walk=38).finding.verdict == "inadequate"
    assert judged(future_walk=50, future_feet=100).finding.verdict == "adequate"
    assert judged(urban=True, future_walk=50, future_feet=100).finding.verdict == "inadequate"
    assert "walk time of 16.0 s" in judged(future_walk=10, clearance=4).finding.reason


def test_bikeways():
    ways = [{"stress": 2}, {"stress": 3}, {"stress": 4, "future_stress": 2}, {"stress": 4, "feet": 751}]
    found = [judge_bikeway(Bikeway(**{"name": "School", "feet": 750} | way), TABLES.bicycles).verdict for way in ways]
    assert found == ["adequate", "inadequate", "adequate with mitigation", "not required"]
