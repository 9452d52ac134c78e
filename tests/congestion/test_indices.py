import random
from datetime import datetime, timedelta

import pytest
from pytest import approx

import netdb
from netdb import NetdbError
from tests.congestion.by_the_report import Sample, months_of
from tests.congestion.files import READINGS, SEGMENTS
from tests.shared_data import DATA, needs_data


def row_of(db, by="month", period="2025-07", road_class="all", peak="AM", **options):
    rows = netdb.congestion_indices(db, by, **options)
    return next(r for r in rows if (r["period"], r["road_class"], r["peak"]) == (period, road_class, peak))


def assert_equal_to_the_report(db, sample, **options):
    compared = 0
    for by in ("month", "quarter", "year"):
        for row in netdb.congestion_indices(db, by, **options):
            expected = sample.indices(months_of(by, row["period"]), row["road_class"], row["peak"], **options)
            assert (row["tti"], row["pti"]) == approx(expected, abs=1e-6), (by, row)
            compared += row["tti"] is not None
    return compared


@needs_data
@pytest.mark.parametrize(
    ("folder", "readings", "count", "figures"),
    [("chicago_here", "TMC_Data.csv", 34_560, 10), ("tpm_npmrds", "Readings.csv", 31_928, 63)],
)
def test_the_indices_of_both_samples_equal_an_independent_calculation(probes, folder, readings, count, figures):
    folder = DATA / "probe" / folder
    assert netdb.import_probes(probes.db, folder).added == count
    sample = Sample(folder / "TMC_Identification.csv", folder / readings)
    assert assert_equal_to_the_report(probes.db, sample) == figures
    assert assert_equal_to_the_report(probes.db, sample, weekdays=True, interpolate=True)


def test_so_do_those_of_random_readings_over_two_years(probes):
    chance = random.Random(1)
    kinds = {"A": "1,1", "B": "3,1", "C": "4,0", "D": "5,0"}
    rows = [f"{code},{chance.uniform(0.1, 3):.2f},,,,UTC,{kind}" for code, kind in kinds.items()]
    segments = probes.write("s.csv", f"{SEGMENTS},nhs", *rows)
    times = [datetime(2024, 7, 1) + timedelta(minutes=15 * n) for n in chance.sample(range(50_000), 1500)]
    readings = [f"{chance.choice('ABCD')},{at},{chance.uniform(5, 70):.1f},{chance.choice((45, 55))}" for at in times]
    netdb.import_probes(probes.db, [segments, probes.write("r.csv", READINGS, *readings)])
    assert assert_equal_to_the_report(probes.db, Sample(segments, probes.folder / "r.csv")) > 300


def test_speeds_are_harmonic_means_and_only_the_travel_time_index_has_a_floor(probes):
    # A (1 mile) takes 3 and 1 minutes on two Tuesdays, against 1 in free flow. C (2 miles) beats its reference.
    probes.readings("A,2025-07-01 08:00,20,60", "A,2025-07-08 08:55,60,60", "C,2025-07-01 06:00,75,60")
    morning = row_of(probes.db)
    assert morning["tti"] == approx((1 * 2 + 2 * 1) / 3)
    assert morning["pti"] == approx((1 * 2 + 2 * 0.8) / 3)
    assert (morning["segments"], morning["miles"]) == (2, 3)


def test_a_missing_reading_is_not_free_flow_and_shows_in_the_coverage(probes):
    off_peak = ("A,2025-07-01 05:45,60,60", "A,2025-07-01 10:00,60,60")
    probes.readings("A,2025-07-01 08:00,30,60", "A,2025-07-01 08:15,0,60", "B,2025-07-01 08:15,,60", *off_peak)
    assert row_of(probes.db)["tti"] == approx(2)
    assert row_of(probes.db)["coverage_percent"] == approx(100 * (1 / 3.7) * 15 / (31 * 240))
    assert row_of(probes.db, peak="PM")["tti"] is row_of(probes.db, peak="both")["tti"] is None


def test_the_change_is_from_the_same_months_of_the_year_before(probes):
    probes.readings("A,2024-07-02 08:00,40,60", "A,2025-07-01 08:00,30,60")
    for by, period in (("month", "2025-07"), ("quarter", "2025Q3"), ("year", "2025Q3")):
        row = row_of(probes.db, by, period)
        assert (row["tti_change"], row["pti_change_percent"]) == approx((0.5, 100 / 3))
    probes.readings("A,2025-08-05 08:00,60,60")
    assert row_of(probes.db, "quarter", "2025Q3")["tti_change"] is None


def test_the_profile_sets_the_peaks(probes):
    netdb.set_profile(probes.db, probes.write("own.toml", 'extends = "cog"', "[congestion]", "am_peak = [5, 6]"))
    probes.readings("A,2025-07-01 05:00,20,60", "A,2025-07-01 08:00,60,60")
    assert row_of(probes.db)["tti"] == approx(3)


def test_a_missing_reference_speed_is_the_85th_percentile_and_at_most_65(probes):
    rows = [f"{code},2025-07-01 08:{n:02},{step * n}" for code, step in (("A", 2), ("B", 5)) for n in range(1, 21)]
    probes.readings(*rows, columns="tmc_code,measurement_tstamp,speed")
    assert [probes.stored(code, ["reference_speed"])[0] for code in "AB"] == [(34,), (65,)]


@pytest.mark.parametrize(
    ("during", "words"),
    [
        ("2025Q5", "not a span"),
        ("2025-07-04", "not whole months"),
        ("2026", "run from 2025-07"),
        ("2025..2024", "ends"),
    ],
)
def test_a_bad_span_is_refused(probes, during, words):
    probes.readings("A,2025-07-01 08:00,30,60")
    with pytest.raises(NetdbError, match=words):
        netdb.congestion_indices(probes.db, during=during)
