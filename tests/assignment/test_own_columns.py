"""Networks whose links carry their own time and capacity: made-up ones, and the TNTP collection."""

import numpy as np
import pytest
from pytest import approx

import netdb
from netdb import NetdbError
from tests.shared_data import needs_data, tntp_file

TRUCKS = """name = "trucks"
periods = [{ name = "day" }]
[assignment]
classes = [{ name = "car" }, { name = "truck", pce = 2 }]
"""


@pytest.fixture
def road(new_db, tmp_path):
    """Zones 1 and 2 at the ends of link 11-12, on connectors that take no time."""

    def make(columns="FREE_FLOW_TIME,CAPACITY", profile="generic", **options):
        db = new_db(profile)
        connectors = "1,11,0,999\n11,1,0,999\n2,12,0,999\n12,2,0,999\n"
        (tmp_path / "link.csv").write_text(f"A,B,{columns}\n{connectors}11,12,10,200\n")
        (tmp_path / "node.csv").write_text("N,X,Y\n1,0,0\n2,3,0\n11,1,0\n12,2,0\n")
        (tmp_path / "trips.csv").write_text("o,d,car,truck\n1,2,100,50\n")
        netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2025, **options)
        return db

    return make


def test_a_truck_delays_as_two_cars_and_counts_as_one_vehicle(road, tmp_path):
    (tmp_path / "trucks.toml").write_text(TRUCKS)
    db = road(profile=tmp_path / "trucks.toml")

    run = netdb.assign(db, tmp_path / "trips.csv")

    assert db.rows("SELECT volume, minutes, class_volumes FROM net.run_link WHERE volume > 0 ORDER BY a") == [
        {"volume": 150, "minutes": approx(minutes), "class_volumes": {"car": 100, "truck": 50}}
        for minutes in (0, 10 * 1.15, 0)
    ]
    notes = " ".join(run.notes)
    assert "no BPR_B (5) take the profile's, 0.15" in notes
    assert "The profile names no zones" in notes
    assert "VMT leaves out" in notes


def test_a_missing_column_is_refused_with_the_way_to_name_it(road, tmp_path):
    with pytest.raises(NetdbError, match="--map free_flow_time=COLUMN"):
        netdb.assign(road("T0,CAPACITY"), tmp_path / "trips.csv")

    db = road("T0,CAPACITY", mapping={"free_flow_time": "T0"})
    assert netdb.assign(db, tmp_path / "trips.csv").vht == approx(100 * 10 * (1 + 0.15 * 0.5**4) / 60)
    with pytest.raises(NetdbError, match="--map distance=COLUMN"):
        netdb.assign(db, tmp_path / "trips.csv", distance_weight=1)


@needs_data
@pytest.mark.parametrize(
    ("folder", "options", "optimum"),
    [
        ("SiouxFalls", "", 4_231_335.287),
        ("Anaheim", "", None),  # only its flows are published
        ("Barcelona", "", 1_265_654.922),
        ("Chicago-Sketch", "--toll-weight 0.02 --distance-weight 0.04", 17_313_018.739),
    ],
)
def test_the_published_optimum_is_reached_through_the_database(db, cli, folder, options, optimum):
    if optimum is None:
        capacity, _, minutes, b, power = np.loadtxt(
            tntp_file(folder, "net"), comments=["<", "~"], usecols=range(2, 7)
        ).T
        flow = np.loadtxt(tntp_file(folder, "flow"), skiprows=1, usecols=2)
        optimum = (minutes * flow) @ (1 + b * (flow / capacity) ** power / (power + 1))
    cli("import tntp --year 2025", tntp_file(folder, "net"))

    done = cli(f"assign --gap 1e-10 --format json {options} --demand", tntp_file(folder, "trips")).json

    assert done["gap"] <= 1e-10
    assert done["objective"] == approx(optimum, rel=1e-9)


@needs_data
@pytest.mark.slow
def test_berlin_s_parallel_links_are_each_assigned_and_listed(new_db):
    db = new_db("generic")
    netdb.import_tntp(db, tntp_file("Berlin-Center", "net"), 2025)

    run = netdb.assign(db, tntp_file("Berlin-Center", "trips"), gap=1e-2)

    assert (run.converged, run.unassigned_trips) == (True, 0)
    assert db.rows("SELECT count(*) AS links, count(DISTINCT (a, b)) AS pairs FROM store.run_link") == [
        {"links": 28_376, "pairs": 28_370}
    ]
    assert sum(row["rule"] == "duplicate_link" for row in netdb.check(db)) == 6
