"""The method, on networks whose answers can be worked out on paper, or with one equation in one unknown."""

import pytest
from pytest import approx
from scipy.optimize import brentq

import netdb
from netdb.studies.incident.curves import report_curves
from tests.incident.files import corridor, example, write

FREEWAY = (3, 4, 5.5, 2000, 55)  # six minutes
SIDE_ROAD = [(3, 5, 2.75, 1000, 55), (5, 4, 2.75, 1000, 55)]  # also six minutes, with half the capacity


def minutes(load, capacity, free=6):
    """Table B.1, over 50 mph and from 1,000 vehicles an hour."""
    return free * (1 + 1.1491 * (load / capacity) ** 6.8677)


@pytest.fixture
def run(tmp_path):
    return lambda files, **options: netdb.simulate_xxexq(write(tmp_path, files), netdb.incident_study(**options))


def column(rows, name):
    return [row[name] for row in rows]


def test_a_queue_grows_and_discharges_on_one_link(run):
    # 1,500 an hour meet a capacity of 1,000 for two slices of 20 minutes, and then of 2,000.
    done = run(corridor([FREEWAY], 1500, [1] * 6, 40, [1, 0.5, 0.5, 1, 1, 1]), lanes=2)

    queues, capacities = [0, 500 / 3, 1000 / 3, 500 / 3, 0, 0], [2000, 1000, 1000, 2000, 2000, 2000]
    assert column(done.links, "volume") == [1500] * 6
    assert column(done.links, "capacity") == capacities
    assert column(done.links, "queue") == approx(queues, abs=0.01)
    loads = [1500 + queue for queue in [0, *queues[:-1]]]
    assert column(done.links, "ratio") == approx([v / c for v, c in zip(loads, capacities, strict=True)], abs=1e-4)
    assert done.vehicle_hours == approx(sum(500 * time / 60 for time in map(minutes, loads, capacities)))
    assert done.base_vehicle_hours == approx(3000 * minutes(1500, 2000) / 60)
    assert done.vehicle_miles == done.base_vehicle_miles == approx(3000 * 5.5)
    assert done.queue_hours == approx(1000 / 3 * (80 / 60) / 2)  # a triangle
    assert done.queue_miles == approx(1000 / 3 * 30 / 5280 / 2)
    assert (done.trips, done.miles_per_trip) == approx((3000, 5.5))


def test_a_queue_that_clears_within_a_slice_is_a_triangle_too(run):
    done = run(corridor([FREEWAY], 1200, [1, 1], 100, [0.5, 1]))
    assert done.queue_hours == approx(200 * (1 + 200 / 800) / 2)


def test_the_reports_queue_of_20_vehicles(run):
    # Appendix B: 180 vehicles in ten minutes, on a link that passes 160.
    done = run(corridor([(3, 4, 1, 960, 55)], 1080, [1] + [0] * 11, 100, [1] * 12))
    assert column(done.links, "queue")[:2] == [20, 0]


@pytest.mark.parametrize(("uninformed", "expected"), [(100, 1200), (80, 960), (50, 600), (20, 600), (0, 600)])
def test_informed_drivers_divert_until_two_routes_are_equally_quick(run, uninformed, expected):
    # Like curves are equally quick at equal ratios. So 1,800 split 2 to 1, and 1 to 2 when the freeway keeps a quarter.
    # Half the drivers are enough to bring that about.
    done = run(corridor([FREEWAY, *SIDE_ROAD], 1800, [1], uninformed, [0.25]))
    (row,) = done.links
    assert (row["base_volume"], row["volume"]) == approx((1200, expected), abs=0.05)
    side = 1800 - expected
    assert done.vehicle_hours == approx(2 * (expected * minutes(expected, 500) + side * minutes(side, 1000)) / 60, 1e-4)


def test_a_queue_carried_over_sends_informed_drivers_round_after_the_incident(run):
    slower = [(3, 5, 3.3, 1000, 55), (5, 4, 3.3, 1000, 55)]
    done = run(corridor([FREEWAY, *slower], 2400, [1, 1.1], 60, [0.5, 1]))

    def freeway(total, queue=0, side_queue=0):
        return brentq(lambda v: minutes(v + queue, 2000) - minutes(total - v + side_queue, 1000, 7.2), 0, total)

    first = brentq(lambda v: minutes(v, 1000) - minutes(2400 - v, 1000, 7.2), 0.6 * freeway(2400), 2400)
    assert column(done.links, "volume") == approx([first, freeway(2640, first - 1000, 1400 - first)], abs=0.05)
    assert column(done.links, "base_volume") == approx([freeway(2400), freeway(2640)], abs=0.05)


def test_no_incident_equals_the_base_though_there_are_queues(run):
    done = run(corridor([FREEWAY, *SIDE_ROAD], 3300, [1, 1.1, 0.7], 40, [1, 1, 1]))
    assert done.longest_queue > 100
    assert (done.vehicle_hours, done.vehicle_miles) == (done.base_vehicle_hours, done.base_vehicle_miles)


def test_the_adjustment_ratio_changes_the_time_but_not_the_queue(run):
    done = run(corridor([FREEWAY], 2200, [1], 40, [1], adjustment=1.23))
    assert done.vehicle_hours == approx(4400 * minutes(2200, 2460) / 60)
    assert done.longest_queue == approx(400)


def test_part_of_a_slice_and_a_closure(run):
    files = corridor([FREEWAY], 100, [1] * 4, 40)
    done = run(files, link="3-4", capacity=0, start=15, duration=51)
    assert column(done.links, "capacity") == approx([1000, 200, 1600, 2000])
    assert any("at least 0.1" in note for note in done.notes)


def test_gaping_and_the_sweep_of_duration(run):
    files = corridor([FREEWAY, (4, 3, 5.5, 2000, 55)], 1500, [1] * 4, 40, [1, 0.5, 1, 1], back=1800)
    none, half_hour, hour = run(files, gaping=0.8, sweep={"duration": [60, 0, 30]}).sweeps

    assert (none["extra_vehicle_hours"], none["longest_queue"], none["gaping_vehicle_hours"]) == (0, 0, 0)
    assert [half_hour["longest_queue"], hour["longest_queue"]] == approx([250, 500])
    assert [half_hour["opposite_queue"], hour["opposite_queue"]] == approx([100, 200])
    slower = minutes(1800, 1600) + minutes(1900, 2000) - 2 * minutes(1800, 2000)
    assert half_hour["gaping_vehicle_hours"] == approx(900 * slower / 60)


def test_sweeps_of_severity_and_information(run):
    files = corridor([FREEWAY, *SIDE_ROAD], 1800, [1], 100, [0.25])
    rows = run(files, sweep={"severity": [0, 50], "information": [0, 20, 100]}).sweeps
    assert [(row["sweep"], row["value"], round(row["longest_queue"])) for row in rows] == [
        ("severity", 0, 0),
        ("severity", 50, 2 * (1200 - 1000)),
        ("information", 0, 2 * (1200 - 500)),
        ("information", 20, 2 * (960 - 500)),
        ("information", 100, 2 * (600 - 500)),
    ]


def test_a_link_with_no_way_round_ranks_first(run):
    # Links 3-6 and 6-5 look worse until drivers divert, and are one stretch. Link 5-4 is the only bridge.
    streets = [(3, 6, 2.2, 1500, 55), (6, 5, 2, 1500, 55), (3, 5, 5.5, 4000, 55), (5, 4, 5.5, 2400, 55)]
    done = run(corridor(streets, 1200, [1], 0), rank=2, capacity=0.5, start=0, duration=120)
    assert [(row["rank"], row["a"], row["b"]) for row in done.sweeps] == [(1, 5, 4), (2, 3, 6)]
    assert done.extra_vehicle_hours == approx(2400 * (minutes(1200, 1200) - minutes(1200, 2400)) / 60)


def test_results_that_cannot_be_trusted_are_named(run):
    notes = " ".join(run(corridor([FREEWAY], 1500, [1, 1], 40, [1, 0.1])).notes)
    assert "queue has cleared on 3-4" in notes
    assert "longer than the whole run to cross 3-4" in notes


def test_the_reports_example_agrees_with_an_independent_calculation(run):
    done = run(example())
    assert column(done.links, "volume") == approx([588, 663, 784, 523], abs=1)
    # Every pair's routes are equally long: 14,857.5 miles an hour, at a mean intensity of 1.
    assert done.vehicle_miles == approx(2 * (1450 * 1.5 + 850 * 2.5 + 1215 * 4 + 735 * 4 + 650 * 2.5 + 755 * 1.5))


@pytest.mark.parametrize(
    ("mph", "capacity", "expected"),
    [
        (30, 249, (0.7312, 3.6596)),
        (25, 250, (0.6128, 3.5038)),
        (30, 1000, (1.1465, 4.4239)),
        (31, 100, (0.6190, 3.6544)),
        (40, 999, (0.6222, 5.1409)),
        (50, 750, (0.5423, 5.7894)),
        (51, 749, (0.8776, 4.9287)),
    ],
)
def test_table_b1(mph, capacity, expected):
    assert report_curves(mph, capacity) == expected
