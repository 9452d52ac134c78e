import csv
import zipfile

import pytest

import netdb
from tests import rail_town
from tests.gtfs.conftest import load_streets
from tests.gtfs.feeds import lines, lon_lat
from tests.town import start


def rows(folder, name):
    with (folder / f"{name}.txt").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_future_year_as_a_frequency_based_feed(new_db, tmp_path):
    db = new_db(fill=rail_town.load)
    start(db, "future", 2040)
    netdb.add_line(db, 'A,"1"', [20004, 20002, 20003], {"mode": 1, "headway.NT": 7.5})
    netdb.set_stops(db, "7", [20002], keywords={"ACCESS": 2})
    manifest = netdb.export(db, "gtfs", out := tmp_path / "out", 2040)

    assert {row["trip_id"]: tuple(row.values())[1:4] for row in rows(out, "frequencies")} == {
        "7:AM:0": ("06:00:00", "09:00:00", "600"),
        "7:OP:0": ("09:00:00", "15:00:00", "1200"),
        **dict.fromkeys(("8:AM:0", "8:AM:1"), ("06:00:00", "09:00:00", "1800")),
        'A,"1":NT:0': ("19:00:00", "24:00:00", "450"),
        **dict.fromkeys(("RED:AM:0", "RED:AM:1"), ("06:00:00", "09:00:00", "360")),
    }
    calls = {}
    for row in rows(out, "stop_times"):
        calls.setdefault(row["trip_id"], []).append((row["stop_id"], row["arrival_time"], row["pickup_type"]))
    assert calls["7:AM:0"] == [("20001", "06:00:00", "0"), ("20002", "06:04:00", "1"), ("20003", "06:08:00", "0")]
    assert calls["8:AM:1"] == [("20006", "06:00:00", "0"), ("20004", "06:09:00", "0")]
    assert calls['A,"1":NT:0'][-1][1] == "19:15:00"  # three miles at 12 mph
    assert "no run time" in manifest.warnings[0]
    assert {row["route_id"]: row["route_type"] for row in rows(out, "routes")}["RED"] == "1"
    stops = {row["stop_id"]: row for row in rows(out, "stops")}
    assert stops["8001"]["stop_name"] == "Peña Square"
    assert [float(stops["20003"][key]) for key in ("stop_lon", "stop_lat")] == pytest.approx(lon_lat(20003), abs=2e-5)
    assert rows(out, "calendar")[0]["start_date"] == "20400101"
    with zipfile.ZipFile(out / "gtfs.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            path.name: path.read_bytes() for path in out.glob("*.txt")
        }
    assert netdb.export(db, "gtfs", tmp_path / "again", 2040).files == manifest.files


def test_an_exported_feed_codes_back_to_the_same_lines(town, new_db, tmp_path):
    netdb.export(town, "gtfs", tmp_path, 2025)
    db = new_db(fill=load_streets)
    assert netdb.import_gtfs(db, tmp_path / "gtfs.zip", "x", 2025).faults == 0
    db.checkout("base")
    netdb.code_gtfs(db, "x")
    assert lines(db) == {
        "X7_0": (10, 8, [20001, 20002, 20003]),
        "X8_0": (30, 9, [20004, -20005, 20006]),
        "X8_1": (30, 9, [20006, -20005, 20004]),
    }


def test_a_year_with_no_lines_and_a_wrong_time_zone_are_refused(town, new_db, tmp_path, cli):
    assert 'no time zone "Mars"' in cli("export gtfs --option timezone=Mars", tmp_path, code=1).err
    new_db(fill=load_streets)
    assert "no line that a feed can hold" in cli("export gtfs", tmp_path, code=1).err
