"""Skims, assignment and the paradox, with a bus and a train side by side.

    1 .. 20001 ==bus 7: 8 minutes== 20003 .. 2          Each walk from a zone takes 4 minutes.
           :                          :  \\
    West 8001 ==RED: 4 minutes== East 8002 \\ bus 9: 5 minutes     Each walk to a station takes 1.
                                          20006 .. 3
"""

import csv

import numpy as np
import pytest

import netdb
from netdb.writers.omx import write_omx

LINES = """
LINE NAME="7", MODE=1, FREQ[1]=10, RUNTIME=8, N=20001, 20002, 20003
LINE NAME="=9", MODE=6, FREQ[1]=20, RUNTIME=5, N=20003, 20006
LINE NAME="RED", ONEWAY=N, MODE=3, FREQ[1]=4, RUNTIME=4, N=8001, 8002
XY NODE=8001 X=1300100 Y=450100
XY NODE=8002 X=1310660 Y=450100
LINK NODES=8001-8002 MODES=3 DIST=200 ONEWAY=N SPEED=30
SUPPORT N=8001-20001 ONEWAY=N MODES=12 DIST=5 SPEED=3
SUPPORT N=8002-20003 ONEWAY=N MODES=12 DIST=5 SPEED=3
"""
STATIONS = """SEQNO,MM,NCT,STAPARK,STAUSE,SNAME,STAZ,STAT,STAP,STAN1,STAPCAP,STAX,STAY,STAPKCOST,FIRSTYR
1,M,1,Y,Y,West End,1,8001,11001,20001,400,1300100,450100,400,1978
2,M,9,,Y,East End,2,8002,,20003,,1310660,450100,,1978
"""


@pytest.fixture
def railed(served, tmp_path):
    db = served(LINES)
    (tmp_path / "station.csv").write_text(STATIONS)
    netdb.import_stations(db, tmp_path / "station.csv", 2025)
    return db


def test_each_set_holds_to_its_submode(railed, cli, omx, tmp_path):
    written = cli("transit skim --format json", tmp_path / "skims").json
    assert len(written) == len(list((tmp_path / "skims").iterdir())) == 11
    bus, metro, both, commuter = (
        omx(tmp_path / "skims" / f"AM_{name}_walk.omx") for name in ("bus", "metro", "bus-metro", "commuter")
    )
    inf = np.inf
    assert bus["minutes"].tolist() == [
        [inf, 4 + 5 + 8 + 4, 4 + 5 + 8 + 10 + 5 + 4],
        [inf, inf, 4 + 10 + 5 + 4],
        [inf] * 3,
    ]
    assert metro["minutes"].tolist() == [[inf, 5 + 2 + 4 + 5, inf], [16, inf, inf], [inf] * 3]
    assert {name: matrix[0, 2] for name, matrix in both.items() if matrix[0, 2]} == {
        "cost": 2 * 10 + 2.5 * 12 + 9 + 2 * 5,
        "minutes": 31,
        "walk": 10,
        "first_wait": 2,
        "transfer_wait": 10,
        "in_vehicle": 9,
        "in_vehicle_3": 4,
        "in_vehicle_6": 5,
        "fare_rail": 4,
        "transfers": 1,
        "board_station": 8001,
        "alight_station": 8002,
        "first_stop": 8001,
        "last_stop": 20006,
    }
    assert "in_vehicle_5" in metro
    assert "in_vehicle_3" not in bus
    # With no path, no time is 0 and no node is named.
    assert all((cells == (0 if cells.dtype.kind == "i" else inf)).all() for cells in commuter.values())

    parked = {name: matrix[0, 1] for name, matrix in omx(tmp_path / "skims" / "AM_metro_pnr.omx").items()}
    # Two minutes from the lot, and half of $4 at $10 an hour.
    assert (parked["lot"], parked["walk"], parked["in_vehicle"]) == (11001, 2 + 5, 4)
    assert parked["drive"] > 0
    assert parked["cost"] == pytest.approx(1.5 * parked["drive"] + 12 + 2 * 7 + 2.5 * 2 + 5 + 4, abs=0.02)


def test_a_trip_with_no_path_says_why(railed, cli):
    assert netdb.transit_path(railed, "west end", "East").values["minutes"] == 6
    lost = cli("transit path 3 1 --format json").json
    assert (lost["found"], lost["minutes"], lost["reason"]) == (
        False,
        None,
        "Nothing joins them within 360 weighted minutes.",
    )
    assert "ride out and back" in netdb.transit_path(railed, 2, 3, submode="bus-metro").reason
    assert "Nothing uses all that" in netdb.transit_path(railed, 1, 2, submode="commuter").reason
    for words, said in {
        "path End 2": '"End" could be West End (8001), East End (8002)',
        "path 'Wets End' 2": "Did you mean West End",
        "path 1 99999999999999999999": "is no zone",
        "path 1 1": "starts and ends at 1",
        "path 8001 2 --access pnr": "starts in a zone",
        "path 1 2 --submode tram": "Give one of any, bus, metro, bus-metro, commuter",
        "path 1 2 --period PM": "has no transit lines in PM",
        "path 1 2 --times guess": "--times lines",
        "loads 4": "no transit run 4",
    }.items():
        assert said in cli(f"transit {words}", code=1).err


def test_a_trip_with_too_long_a_walk_has_no_path(served, omx, tmp_path):
    db = served(LINES, "longest_walk = 8")
    netdb.skim_transit(db, tmp_path, submodes=["bus", "metro"], access="walk")
    assert [omx(tmp_path / f"AM_{name}_walk.omx")["walk"][0, 1] for name in ("bus", "metro")] == [8, np.inf]
    assert netdb.transit_path(db, 1, 2).reason == "The best trip has 10 minutes on foot, and longest_walk is 8."
    (tmp_path / "trips.csv").write_text("from,to,any_walk\n1,2,3\n2,3,4\n")
    done = netdb.assign_transit(db, tmp_path / "trips.csv", dry_run=True)
    assert (done.trips, done.unassigned_trips) == (4, 3)


def test_a_failed_skim_leaves_the_old_files(railed, tmp_path):
    (old := tmp_path / "out" / "AM_bus_walk.omx").parent.mkdir()
    old.write_text("old")

    def interrupt(done):
        if done.submode == "metro":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        netdb.skim_transit(railed, old.parent, progress=interrupt)
    assert [(file.name, file.read_text()) for file in old.parent.iterdir()] == [(old.name, "old")]


def test_tables_named_after_sets_are_loaded_against_capacity(railed, cli, tmp_path):
    trips = {name: np.zeros((3, 3), np.float32) for name in ("bus_walk", "Metro_walk")}
    trips["bus_walk"][0] = 5, 1000, 30
    trips["Metro_walk"][:, 0] = 0, 200, 7
    write_omx(tmp_path / "trips.omx", np.arange(1, 4), trips, {})
    ran = cli("transit assign --format json --demand", tmp_path / "trips.omx", "--loads", tmp_path / "loads.csv")
    done = ran.json
    assert (done["trips"], done["unassigned_trips"], done["segments_over_capacity"]) == (1230, 7, 2)
    assert done["passenger_miles"] == 1030 * 2 + 30 + 200 * 2
    assert "7.00 trips have no path, and were left out. From or to zones: 1 (7.00), 3 (7.00)." in ran.err
    assert "5.00 trips stay within their zone" in ran.err
    # Three hours of vehicles, with the profile's places.
    lines = {row["line"]: (row["boardings"], row["capacity"]) for row in netdb.transit_loads(railed, done["run"])}
    assert lines == {"7": (1030, 18 * 50), "=9": (30, 9 * 45), "RED": (200, 45 * 800)}
    with (tmp_path / "loads.csv").open() as file:
        rows = [(row["line"], row["direction"], row["station"], row["load"]) for row in csv.DictReader(file)]
    assert {("'=9", "0", "", "30.0"), ("RED", "1", "East End", "200.0"), ("RED", "0", "West End", "0.0")} <= set(rows)
    drawn = "SELECT ST_Length(geom), load_factor FROM net.transit_run_segment WHERE (line, a) = ('7', 20001)"
    assert list(railed.rows(drawn)[0].values()) == [5280, pytest.approx(1030 / 900)]

    (tmp_path / "trips.csv").write_text("from,to,class,trips\n1,2,metro_pnr,3\n1,2,bus_walk,4\n")
    assert netdb.assign_transit(railed, tmp_path / "trips.csv", dry_run=True).sets == ["bus_walk", "metro_pnr"]
    (tmp_path / "trips.csv").write_text("from,to,AM_bus_walk,OP_bus_walk,Bus Metro Walk\n1,3,1,20,300\n")
    done = netdb.assign_transit(railed, tmp_path / "trips.csv", dry_run=True)
    assert (done.sets, done.trips) == (["bus_walk", "bus-metro_walk"], 301)
    for columns, options, said in (
        ("metro_pnr,note", {"submode": "bus"}, "has trips for metro_pnr, and none for AM, bus"),
        ("bus_walk,AM_bus_walk", {}, "are one set"),
        ("bus,metro", {}, "name each after its set"),
    ):
        (tmp_path / "trips.csv").write_text(f"from,to,{columns}\n1,2,3,4\n")
        with pytest.raises(netdb.NetdbError, match=said):
            netdb.assign_transit(railed, tmp_path / "trips.csv", **options)
    (tmp_path / "trips.csv").write_text("from,to,trips\n1,4,3\n")
    assert (
        "zones 4, but the network's zones end at 3"
        in cli("transit assign --demand", tmp_path / "trips.csv", code=1).err
    )
    assert [row["run"] for row in cli("transit runs --format json").json] == [1]
    cli("transit drop 1 --yes")
    assert railed.value("SELECT count(*) FROM net.transit_run_segment") == 0


def test_the_paradox_names_what_was_taken_away(railed, cli, tmp_path):
    for words in (
        "project add more --year 2030",
        "line copy 7 7A --project more",
        "project add rebuild --year 2040",
        "line set RED headway=2 --project rebuild",
        "line set =9 headway=30 --project rebuild",
        "station set 8001 stapark=N --project rebuild",
    ):
        cli(words)
    gained = netdb.transit_paradox(railed, 2025, 2030)
    assert (gained.worse, gained.lines, gained.sets[0]["better"]) == (0, [], 2)

    found = cli(
        "transit paradox 2030 2040 --format json --submode metro --submode bus --out", tmp_path / "all.csv"
    ).json
    pairs = {
        (p["submode"], p["access"], p["origin"], p["destination"]): (p["change"], p["cause"]) for p in found["pairs"]
    }
    assert pairs["metro", "pnr", 1, 2] == (None, "the pnr link between zone 1 and lot 11001 (West End) is gone")
    assert pairs["bus", "walk", 2, 3] == (2.5 * (15 - 10), "lines or transfers on the way")
    assert [key for key in pairs if key[1] == "walk"] == [("bus", "walk", 1, 3), ("bus", "walk", 2, 3)]
    assert found["lines"] == [{"period": "AM", "line": "=9", "change": "its headway goes from 20 to 30"}]
    assert len((tmp_path / "all.csv").read_text().splitlines()) == 1 + found["worse"] == 1 + len(pairs)
    assert "the worst 1 of" in cli("transit paradox 2030 2040 --limit 1").err
