import pytest

import netdb
from tests.exports.reading import contents
from tests.town import MILE, X, Y, everything, links, start


def access(db, year):
    rows = netdb.list_transit_links(db, "access", year)
    return {(r["a"], r["b"]): (r["linkformat"], r["oneway"], r["pmode"], r["pftype"]) for r in rows}


def test_one_command_adds_a_station_with_its_lot_centroid_and_links(town, cli, tmp_path):
    netdb.export(town, "trnbuild", tmp_path / "before", 2025)
    netdb.add_project(town, "mill", 2030)

    added = cli(f"station add commuter 'Mill St' {X + MILE} {Y + 264} stapcap=300 stan2=20005 --project mill").json

    assert added == {"n": 9001, "stap": 12001, "stac": 6001, "staz": 1, "stan1": 20002}
    # Table 4-1: a driveway is one-way with mode 11, and a transfer link has mode 14 in PT.
    assert access(town, 2030) == {
        (9001, 20002): ("C", False, 14, 4),
        (9001, 20005): ("C", False, 14, 4),
        (12001, 9001): ("P", False, 15, 0),
        (20002, 12001): ("P", True, 11, 4),
    }
    # Tables 4-3 and 4-4.
    codes = town.rows("SELECT a, b, code, linkformat, tmode FROM net.link_types(2030) WHERE a IN (1, 6001, 12001)")
    assert {tuple(row.values()) for row in codes} == {
        (1, 20001, 3, "C", None),
        (6001, 20002, None, "T", 4),
        (12001, 9001, 11, "P", None),
    }
    nodes = {row["n"]: row["code"] for row in town.rows("SELECT n, code FROM net.node_types(2030)")}
    assert [nodes[n] for n in (20001, 1, 9001, 12001, 6001)] == [1, 3, 5, 9, 13]
    netdb.export(town, "trnbuild", tmp_path / "after", 2025)
    assert contents(tmp_path / "after") == contents(tmp_path / "before")


def test_a_bus_lot_is_its_own_station_and_a_light_rail_lot_has_its_own_file(town, tmp_path):
    start(town, "lots", 2030)
    assert netdb.add_station(town, "B", "South Lot", X, Y - MILE - 264, {"stapcap": 80}) == 13000
    netdb.add_station(town, "light-rail", "Tram", X + MILE, Y - MILE, {"stapcap": 50, "stat": 10004})

    netdb.export(town, "trnbuild", tmp_path, 2030)
    assert (tmp_path / "bus_pnrn.tb").read_text() == "XY NODE= 13000 X=   1300000 Y=    444456 ;;South Lot\n"
    assert (tmp_path / "lrt_pnrn.tb").read_text() == "XY NODE= 13004 X=   1305280 Y=    444720 ;;Tram\n"
    assert access(town, 2030)[13000, 20004] == ("P", False, 15, 0)


def test_station_changes_compose_follow_their_project_and_can_be_undone(metro):
    start(metro, "garage", 2040)
    netdb.set_station(metro, 8001, {"stapcap": 2000})
    start(metro, "rename", 2035)
    metro.rows("UPDATE net.station SET sname = 'Westgate', stan1 = 20004 WHERE n = 8001")
    netdb.add_scenario(metro, "no-rename", exclude=["rename"])
    netdb.set_project(metro, "metro", year=2032)
    metro.checkout()

    def west(year, scenario=None):
        station = netdb.show_station(metro, 8001, year, scenario)
        return [station[field] for field in ("sname", "stapcap", "firstyr", "access_to")]

    assert west(2040) == ["Westgate", 2000, 2032, [11001, 20004]]
    assert west(2040, "no-rename") == ["West End", 2000, 2032, [11001, 20001]]
    assert metro.value("SELECT label FROM net.transit_nodes(2040) WHERE n = 11001") == "Westgate"
    assert [(row["project"], row["details"]) for row in netdb.diff(metro, 2035, 2040)] == [
        ("garage", "station.stapcap 800 -> 2000")
    ]
    netdb.add_release(metro, "r1")
    metro.checkout("garage")
    netdb.set_station(metro, 8001, {"stapcap": 5})
    metro.checkout()
    assert (west(2040)[1], west(2040, "plan@r1")[1]) == (5, 2000)
    netdb.undo(metro)
    assert west(2040)[1] == 2000


def test_a_station_or_track_that_a_line_needs_is_refused_and_otherwise_all_of_it_goes(metro):
    start(metro, "closure", 2040)
    with pytest.raises(netdb.NetdbError, match='Lines "RED" stop at station 8001'):
        netdb.retire_station(metro, 8001)
    with pytest.raises(netdb.NetdbError, match='break transit lines "RED"'):
        netdb.retire_transit_links(metro, "track", [8002, 8001])
    with pytest.raises(netdb.NetdbError, match='break transit lines "RED"'):
        netdb.set_transit_links(metro, "track", [8001, 8002], {"oneway": "Y"})

    with metro.edit():
        metro.rows("DELETE FROM net.line WHERE name = 'RED'")
        netdb.retire_transit_links(metro, "track", [8001, 8002])
        metro.rows("DELETE FROM net.station")
    assert everything(metro, 2040) == everything(metro, 2025)
    assert access(metro, 2040) == {}
    assert len(netdb.list_stations(metro, 2039)) == 2


def test_a_station_that_was_imported_before_its_time_is_opened_by_a_project(town, tmp_path):
    (file := tmp_path / "s.csv").write_text(
        f"MM,SNAME,STAUSE,STAT,STAC,STAN1,STAX,STAY\nM,Late,,8007,5007,20002,{X},{Y}\n"
    )
    netdb.import_stations(town, file, 2025)
    start(town, "late", 2030)
    netdb.set_station(town, 8007, {"stause": "y"})

    assert list(access(town, 2030)) == [(8007, 20002)]
    assert (5007, 20002) in links(town, 2030)
    assert [row["rule"] for row in netdb.check(town, 2030)] == ["station_service"]


@pytest.mark.parametrize(
    ("words", "refusal"),
    [
        ("station add monorail X 1 1", 'no kind of station "monorail"'),
        ("station add metro X 1 1 stan1=99999", "no node 99999"),
        ("station add metro X 1 1 stat=8001", "Station 8001 is already there"),
        ("station add metro X 1 1 stat=9500", 'not a number for a node of type "metro-station"'),
        ("station set 8001 stapcap=lots", 'stapcap cannot be "lots"'),
        ("station set 8001 colour=red", 'no field "colour"'),
        ("station set 8001 'sname=A\nLINK'", "line break"),
        ("station set 8001 stat=8002", "another kind or node"),
        ("station set 8001 stan1=1", "stan1 cannot be 1, which is a centroid"),
        ("station retire 20001", "no station 20001"),
        ("track add 8002,8001 speed=9", "already there"),
        ("track add 8001,20002", "needs a speed or a time"),
        ("track set 8001,8002 linkformat=Q", 'linkformat cannot be "Q"'),
        ("access add 20001,20005", "needs a mode"),
        ("access retire 8001,20005", "no access link 8001-20005"),
    ],
)
def test_a_mistake_is_refused(metro, cli, words, refusal):
    assert refusal in cli(words, "--project", "metro", code=1).err


def test_a_likely_slip_is_warned_of(metro, caplog):
    start(metro, "slips", 2040)
    netdb.move_node(metro, 8002, X + 3 * MILE, Y)
    netdb.add_station(metro, "metro", "Degrees", -77.03, 38.9)
    netdb.set_transit_links(metro, "track", [8001, 8002], {"linkformat": "P"})
    netdb.set_station(metro, 8001, {"stause": "N"})

    assert "keep their distances: 8001-8002, 8002-20003." in caplog.text
    assert caplog.text.count("miles from any node") == 1
    assert 'Line "RED" runs on links that are PT-only (linkformat=P): 8001-8002, 8002-8001.' in caplog.text
    assert 'Lines "RED" still stop at station 8001' in caplog.text


def test_a_project_file_carries_stations_and_renumbers_them(metro, town, tmp_path):
    netdb.export_project(metro, "metro", tmp_path / "metro.toml")
    start(town, "other", 2028)
    netdb.add_station(town, "metro", "First", X, Y - MILE, {"stapcap": 10})
    town.checkout()

    numbers = netdb.import_project(town, tmp_path / "metro.toml").renumbered

    assert numbers == {5001: 5003, 8001: 8003, 11001: 11002}
    here, there = netdb.show_station(town, 8003, 2030), netdb.show_station(metro, 8001, 2030)
    moved = {"n": 8003, "stat": 8003, "stac": 5003, "stap": 11002, "access_to": [11002, 20001], "seqno": 3}
    assert here == there | moved
    assert town.value("SELECT label FROM net.transit_nodes(2030) WHERE n = 8003") == "West End"
