import csv
from decimal import Decimal

import pytest

import netdb
from benchmarks import st_paul, washington_transit
from tests.shared_data import DATA, needs_data

pytestmark = needs_data

# Routes, trips and stops, from the data's README.
OTHER_FEEDS = {
    "amazon": (50, 442, 35),
    "annapolis": (10, 415, 237),
    "atb": (181, 1098, 3693),
    "caltrain": (4, 188, 64),
    "lima": (8, 202, 140),
    "saopaulo": (19, 36, 654),
    "spec_sample": (5, 11, 9),
}


@pytest.mark.slow
def test_feeds_from_elsewhere_import_and_lie_outside_the_town(streets):
    for name, sizes in OTHER_FEEDS.items():
        (file,) = (DATA / "gtfs").glob(f"{name}*.zip")
        done = netdb.import_gtfs(streets, file, name, 2025)
        assert (done.routes, done.trips, done.stops) == sizes
        assert done.service_date.isoweekday() in (2, 3, 4)
        coded = netdb.code_gtfs(streets, name)
        assert (coded.added, sum(coded.trips.values())) == (0, done.departures)


@pytest.mark.slow
def test_washington(db, tmp_path):
    reports = washington_transit.build(db)

    names = {file: name for name, (file, _) in washington_transit.FEEDS.items()}
    with (DATA / "gtfs" / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            name, period = names[row["feed"]], {"07": "AM", "10": "OP"}[row["window_start"][:2]]
            key = row["route_id"], int(row["direction_id"]) if row["direction_id"] else None
            service = netdb.gtfs_service(db, name, period=period)
            found = [(s["trips"], s["runtime"]) for s in service if (s["route_id"], s["direction_id"]) == key]
            trips = int(row["trips_in_window"])
            assert found == ([(trips, Decimal(row["mean_run_time_min"]))] if trips else [])
            assert sum(reports[name].trips.values()) == int(row["active_trips_feed_with_stop_times"])

    buses = [row["miles"] / row["feed_miles"] for row in reports["wmata-bus"].lines if row["miles"]]
    assert sum(abs(ratio - 1) <= 0.15 for ratio in buses) >= 0.9 * len(buses) > 15
    # Shady Grove to Glenmont, in the order of COG's numbers, with NoMa put in. The report gives 32 miles.
    (red,) = db.rows("SELECT * FROM net.lines(2025) WHERE name = 'WMRED_0' AND period = 'AM'")
    assert (red["nodes"], red["headway"], red["runtime"]) == ([*range(8001, 8019), 8098, *range(8019, 8027)], 5, 70)
    assert db.value("SELECT core.route_miles(%s::integer[], 2025, 'plan')", [red["nodes"]]) == pytest.approx(
        32, abs=0.5
    )
    assert [row for row in netdb.check(db, 2025) if row["severity"] == "error"] == []
    manifest = netdb.export(db, "trnbuild", tmp_path, 2025)
    assert manifest.faults == []
    assert {"Station.dbf", "met_link.tb", "com_node.tb", "MODE3AM.TB"} <= set(manifest.files)


@pytest.mark.slow
def test_st_pauls_true_routes_are_recovered(new_db, tmp_path):
    db = new_db("generic", "EPSG:4326")
    links = st_paul.write_tables(tmp_path, walks=False)
    st_paul.import_st_paul(db, tmp_path, 2019)
    assert st_paul.recovered(db, tmp_path / "shapes", links, 0, shapes=True)["whole"] >= 0.97
    # Shortest paths between the true nodes of the stops find 66%.
    assert st_paul.recovered(db, tmp_path / "stops", links, 0, shapes=False)["between stops"] >= 0.75
