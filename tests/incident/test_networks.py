"""Incidents on a network of the database."""

import pytest
from pytest import approx

import netdb
from tests import town

# Zone 1 to zone 2 by a divided freeway, whose carriageways are 200 feet apart. Each link takes a minute or six.
LINKS = """A,B,DISTANCE,CAPACITY,FREE_FLOW_TIME,LANES,FTYPE
1,11,1,9000,1,1,0
11,12,5.5,2000,6,2,1
12,2,1,9000,1,1,0
2,13,1,9000,1,1,0
13,14,5.5,2000,6,2,1
14,1,1,9000,1,1,0
"""
NODES = "N,X,Y\n1,0,100\n2,40000,100\n11,5000,0\n12,35000,0\n13,35000,200\n14,5000,200\n"


def test_the_profiles_curves_or_the_reports_and_gaping_across_a_median(new_db, tmp_path, cli):
    db = new_db("generic")
    for name, text in (("link.csv", LINKS), ("node.csv", NODES), ("trips.csv", "o,d,trips\n1,2,1500\n2,1,1800\n")):
        (tmp_path / name).write_text(text)
    netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2025)
    (study := tmp_path / "crash.toml").write_text(
        'demand = "trips.csv"\nslices = 1\nminutes = 60\n[incident]\nlink = [11, 12]\nstart = 0\nduration = 60\n'
    )

    for curves, b, power in (("profile", 0.15, 4), ("report", 1.1491, 6.8677)):
        done = cli("incident --capacity 0.5 --gaping 0.8 --format json --curves", curves, study).json
        assert [(row["a"], row["b"], row["queue"]) for row in done["links"]] == [(11, 12, 500), (13, 14, 200)]
        assert done["vehicle_hours"] == approx(150 * (1 + b * 1.5**power) + 180 * (1 + b * 1.125**power))
        assert done["base_vehicle_hours"] == approx(150 * (1 + b * 0.75**power) + 180 * (1 + b * 0.9**power))
        assert done["queue_miles"] == approx(500 * 30 / 5280 / 2)


def test_a_year_a_scenario_a_turn_ban_and_stored_counts(new_db, tmp_path):
    db = new_db(fill=town.load)
    (trips := tmp_path / "am.csv").write_text("origin,destination,sov,truck\n1,2,5000,400\n1,3,1500,0\n")
    (counts := tmp_path / "counts.csv").write_text("A,B,AM\n20001,20002,6000\n")
    (zones := tmp_path / "zones.csv").write_text("TAZ,AREA_TYPE\n1,3\n2,3\n3,3\n")
    netdb.import_zones(db, zones, 2025)
    netdb.import_counts(db, counts, 2025)
    with db.edit():
        db.checkout(netdb.add_project(db, "wider", 2030))
        netdb.set_link(db, 20001, 20002, {"amlane": 3})
        netdb.ban_turn(db, 20001, 20002, 20005)

    def run(**options):
        return netdb.simulate_incident(db, netdb.incident_study(demand=trips, slices=1, minutes=60, **options))

    # An hour has 41.7% of the AM period's trips, at the period's speeds.
    for year in (2025, 2030):
        assigned = netdb.assign(db, trips, year, gap=1e-6, dry_run=True)
        done = run(year=year, connectors=True)
        assert (done.vehicle_hours, done.vehicle_miles) == approx((0.417 * assigned.vht, 0.417 * assigned.vmt), 1e-4)
    assert run(year=2030).vehicle_miles == approx(done.vehicle_miles - 0.417 * 6900)  # two half-mile connectors

    netdb.add_scenario(db, "no-build", exclude=["wider"])
    built, unbuilt = (run(year=2030, scenario=name, link="20001-20002") for name in ("plan", "no-build"))
    assert built.links[0]["base_capacity"] == approx(1.5 * unbuilt.links[0]["base_capacity"])
    assert built.links[0]["name"] == "Main St"
    assert built.links[0]["volume"] < built.links[0]["base_volume"]

    done = run(link="20001-20002", counts_year=2025)
    assert (done.counts[0]["count"], done.counts[0]["volume"]) == approx((2502, done.links[0]["base_volume"]), abs=0.01)
    with pytest.raises(netdb.NetdbError, match=r"--link: 2025:plan \(period AM\) has no open link 20001-20003"):
        run(link="20001-20003")
