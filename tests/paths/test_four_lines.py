"""The example of Spiess and Florian (1989), whose headways are mean waits. Their stops A, X, Y and B are 20001,
20002, 20005 and 20006."""

import pytest

import netdb

LINES = """
LINE NAME="1", MODE=1, FREQ[1]=6, RUNTIME=25, N=20001, -20004, -20005, 20006
LINE NAME="2", MODE=1, FREQ[1]=6, N=20001, 20002, NNTIME=7, N=20005, NNTIME=6
LINE NAME="3", MODE=1, FREQ[1]=15, N=20002, 20005, NNTIME=4, N=20006, NNTIME=4
LINE NAME="4", MODE=1, FREQ[1]=3, RUNTIME=10, N=20005, 20006
"""
PLAIN = "headway_share = 1\nwait_weight = 1\nboarding_minutes = 0\n"


def test_the_trip_takes_27_75_minutes_and_says_how(served, cli):
    served(LINES, PLAIN)
    trip = cli("transit path 20001 20006 --format json").json
    assert (trip["minutes"], trip["cost"], trip["first_wait"], trip["transfers"]) == (27.75, 27.75, 3, 0.5)
    assert [(leg["line"], leg["start"], leg["end"], leg["share"], leg["wait"]) for leg in trip["legs"]] == [
        ("1", 20001, 20006, 0.5, 3),
        ("2", 20001, 20005, 0.5, 3),
        ("3", 20005, 20006, 0.0833, 2.5),
        ("4", 20005, 20006, 0.4167, 2.5),
    ]
    assert cli("transit path 1 3").out.startswith("1 to 3, AM, any, walk: 35.75 minutes, 0.5 transfers")


def test_the_loads_are_the_papers(served, cli, tmp_path):
    """benchmarks/transit_paths.py finds that AequilibraE gives these too."""
    db = served(LINES, PLAIN)
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n1,3,120\n")
    done = cli("transit assign --format json --demand", tmp_path / "trips.csv").json
    assert (done["trips"], done["boardings"], done["unassigned_trips"]) == (120, 180, 0)
    assert done["passenger_hours"] == pytest.approx((60 * 25 + 60 * 13 + 10 * 4 + 50 * 10) / 60)
    assert {(s["line"], s["a"], s["b"]): s["load"] for s in netdb.transit_loads(db, done["run"], "segment")} == {
        ("1", 20001, 20006): 60,
        ("2", 20001, 20002): 60,
        ("2", 20002, 20005): 60,
        ("3", 20002, 20005): 0,
        ("3", 20005, 20006): 10,
        ("4", 20005, 20006): 50,
    }
    stops = cli("transit loads 1 --by stop --format json").json
    assert [(stop["n"], stop["boardings"], stop["alightings"]) for stop in stops] == [
        (20001, 120, 0),
        (20002, 0, 0),
        (20005, 60, 60),
        (20006, 0, 120),
    ]
