"""Where a line's times come from. The town's blocks are a mile long, and Main St is a 52 mph road."""

import pytest

import netdb
from netdb.transit.paths.network import read_networks

MAIN = "N=20001, 20002, 20003"


def clocks(db, **options):
    (network,) = read_networks(db, 2025, None, ["AM"], options.get("runs"), options.get("times"))
    return {(line.name, line.direction): [round(c.minutes, 3) for c in line.calls] for line in network.service.lines}


def test_each_source_of_times(served, caplog):
    db = served(f"""
        LINE NAME="run", MODE=1, FREQ[1]=10, RUNTIME=9, N=20001, -20002, 20003, 20006
        LINE NAME="nn", ONEWAY=N, MODE=1, FREQ[1]=10, HEADWAY_R[1]=30, RUNTIME=12,
            N=20001, 20002, NNTIME=2, N=20003, 20006
        LINE NAME="rt", MODE=1, FREQ[1]=10, N=20001, 20002, 20003, RT=5, N=20006, RT=6
        LINE NAME="speed", MODE=1, FREQ[1]=10, XYSPEED=12, DWELL_C=0.5, {MAIN}
        LINE NAME="road", MODE=1, FREQ[1]=10, TIMEFAC=2, {MAIN}
        LINE NAME="track", MODE=3, FREQ[1]=10, N=8001, 8002, 8003
        LINE NAME="shared", MODE=3, FREQ[1]=10, RUNTIME=10, N=8001, 8002, 8003
        LINE NAME="lost", MODE=3, FREQ[1]=10, N=8001, 8003
        XY NODE=8001 X=1300100 Y=450100
        XY NODE=8002 X=1305380 Y=450100
        XY NODE=8003 X=1310660 Y=450100
        LINK NODES=8001-8002 MODES=3 DIST=100 SPEED=60
        LINK NODES=8002-8003 MODES=3 DIST=100 SPEED=15
    """)
    block = 60 / 52 * 1.5
    assert clocks(db) == {
        ("run", 0): [0, 6, 9],
        ("nn", 0): [0, 2, 7, 12],
        ("nn", 1): [0, 5, 10, 12],
        ("rt", 0): [0, 2.5, 5, 6],
        ("speed", 0): [0, 5, 10.5],
        ("road", 0): pytest.approx([0, 2 * block, 4 * block], abs=0.001),
        ("track", 0): [0, 1, 5],
        ("shared", 0): [0, 2, 10],
    }
    assert "In AM, these lines have no run time or speed, and take highway times: road." in caplog.messages
    assert "In AM, these lines have HEADWAY_R[1], which paths do not use: nn." in caplog.messages
    assert any(said.endswith("and were left out: lost.") for said in caplog.messages)
    on_roads = clocks(db, times="highway")
    assert on_roads["nn", 0][:3] == pytest.approx([0, block, 2 * block], abs=0.001)
    assert on_roads["shared", 0] == [0, 2, 10]


def test_a_highway_run_slows_the_buses_of_its_period(served, tmp_path):
    db = served(f'LINE NAME="7", MODE=1, FREQ[1]=10, RUNTIME=8, {MAIN}', "highway_factor = 1.25")
    (tmp_path / "cars.csv").write_text("origin,destination,sov\n1,2,9000\n")
    morning, midday = (
        netdb.assign(db, tmp_path / "cars.csv", period=name, keep_bushes=False).run for name in ("AM", "OP")
    )
    jammed = db.value("SELECT minutes FROM net.run_link WHERE (run, a, b) = (%s, 20001, 20002)", [morning])
    assert jammed > 1.5 * 60 / 52
    assert clocks(db, runs=[midday, morning])["7", 0][1] == pytest.approx(1.25 * jammed, abs=0.001)
    assert clocks(db, runs=morning, times="lines")["7", 0] == [0, 4, 8]
    with pytest.raises(netdb.NetdbError, match="no highway run for AM: the runs given are of OP"):
        clocks(db, runs=midday)


def test_riders_board_and_leave_only_where_they_may(served):
    db = served(
        'LINE NAME="X", MODE=2, FREQ[1]=10, RUNTIME=9, N=20001, ACCESS_C=1, N=20002, 20003, ACCESS_C=2, N=20006'
    )
    can = {(a, b): netdb.transit_path(db, a, b).found for a, b in ((20001, 20002), (20002, 20003), (20003, 20006))}
    assert can == {(20001, 20002): False, (20002, 20003): True, (20003, 20006): False}


def test_riders_stay_aboard_through_the_end_of_a_circular_line(served, tmp_path):
    loop = "N=20002, 20003, 20006, 20005, 20004, 20001, 20002"
    db = served(f'LINE NAME="loop", MODE=1, FREQ[1]=10, RUNTIME=12, CIRCULAR=T, {loop}')
    trip = netdb.transit_path(db, 1, 3).values
    assert (trip["in_vehicle"], trip["transfers"]) == (6, 0)
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n1,3,7\n")
    run = netdb.assign_transit(db, tmp_path / "trips.csv").run
    assert [segment["load"] for segment in netdb.transit_loads(db, run, "segment")] == [7, 7, 0, 0, 0, 7]
    stops = netdb.transit_loads(db, run, "line-stop")
    assert [stop["boardings"] - stop["alightings"] for stop in stops] == [0, 0, -7, 0, 0, 7, 0]
