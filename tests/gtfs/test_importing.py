import datetime
import random
import zipfile

import pytest

import netdb
from netdb.readers import gtfs_archive
from tests.gtfs.feeds import MAIN_ST, WEDNESDAY, Feed, every, zipped


def service(db, name="bus", **options):
    return [tuple(row.values()) for row in netdb.gtfs_service(db, name, **options)]


def faults(db):
    return [(row["file"], row["line"], row["id"]) for row in netdb.gtfs_faults(db, "bus")]


def test_a_trip_belongs_to_the_period_of_its_first_departure(db, tmp_path, cli):
    feed = Feed().route("A", MAIN_ST, ["06:59", "07:00", "08:00", "10:00", "14:59", "15:00", "23:59"], minutes=10)
    feed.route("A", MAIN_ST[:2], ["07:20", "07:59"], minutes=4).store(db, tmp_path)
    assert cli("gtfs service bus --format json").json == [
        {"route_id": "A", "direction_id": 0, "period": "AM", "trips": 3, "headway": 20, "runtime": 6},
        {"route_id": "A", "direction_id": 0, "period": "OP", "trips": 2, "headway": 60, "runtime": 10},
        {"route_id": "A", "direction_id": 0, "period": "NT", "trips": 1, "headway": 60, "runtime": 10},
    ]
    by_pattern = db.rows("SELECT trips, headway, runtime FROM net.gtfs_pattern_service WHERE period = 'AM' ORDER BY 1")
    assert [tuple(row.values()) for row in by_pattern] == [(1, 60, 10), (2, 30, 4)]


def test_the_same_feed_is_a_no_op_however_it_is_packed_and_a_newer_one_is_a_version(db, tmp_path, cli):
    folder = Feed().route("A", MAIN_ST).write(tmp_path)
    assert "Its day is Wednesday 2025-10-15" in cli("gtfs import --name bus --year 2025", folder).out
    log = netdb.log(db)
    again = netdb.import_gtfs(db, zipped(folder, "a/b/"), "BUS", 2025)
    assert (again.feed, again.version, again.new, netdb.log(db)) == ("bus", 1, False, log)

    assert Feed().route("A", MAIN_ST, every(30)).store(db, tmp_path, year=2026).version == 2
    assert [service(db, name)[0][3] for name in ("bus@1", "bus@2", "bus")] == [1, 2, 2]
    assert service(db, year=2025)[0][3] == 1
    netdb.undo(db)
    assert [row["version"] for row in netdb.list_gtfs(db)] == [1]
    cli("gtfs drop bus --yes")
    assert 'There is no feed "bus"' in cli("gtfs service bus", code=1).err


def test_the_feed_is_stored_whole(db, tmp_path):
    feed = Feed().route("A", MAIN_ST)
    feed.tables["routes"][0]["route_color"] = "ff0000"
    feed.tables["stops"][0]["stop_name"] = 'Peña "Sq",\ttab \\N\nsecond line'
    feed.tables["fare_attributes"] = [{"fare_id": "one", "price": "2.00"}]
    netdb.import_gtfs(db, packed := zipped(feed.write(tmp_path)), "bus", 2025)
    assert db.value("SELECT other FROM net.gtfs_route") == {"route_color": "ff0000"}
    assert db.value("SELECT stop_name FROM net.gtfs_stop WHERE line = 2") == feed.tables["stops"][0]["stop_name"]
    assert db.value("SELECT other FROM net.gtfs_row") == {"fare_id": "one", "price": "2.00"}
    netdb.save_gtfs(db, "bus", tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == packed.read_bytes()


@pytest.mark.parametrize(
    "save",
    [
        lambda text: "\ufeff" + text.replace(",0,", ", 0 ,"),  # G1
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace("\n", "\r") + "\r\r,,,\r",
        lambda text: "A title\n\n" + text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    ],
)
def test_files_as_people_save_them(db, tmp_path, save):
    feed = Feed().route("A", MAIN_ST, every(20))
    feed.tables["stop_times"][0]["pickup_type"] = " "
    folder = feed.write(tmp_path)
    for file in folder.iterdir():
        file.write_bytes(save(file.read_text()).encode())
    assert netdb.import_gtfs(db, zipped(folder, "inner/"), "bus", 2025).faults == 0
    assert service(db) == [("A", 0, "AM", 3, 20, 10)]
    assert db.value("SELECT max(ST_Y(geom)) FROM net.gtfs_stop") == pytest.approx(38.902, abs=0.001)


def test_g2_ids_are_text(db, tmp_path):
    names = ["007", "7", "12E3", "NA"]
    Feed().route("01", list(zip(names, [*MAIN_ST, 20006], strict=True))).route("1", MAIN_ST).store(db, tmp_path)
    assert db.value("SELECT stops FROM net.gtfs_pattern WHERE route_id = '01'") == names
    assert [row[0] for row in service(db)] == ["01", "1"]


def test_g3_blank_times_are_interpolated_by_distance(db, tmp_path):
    Feed().route("A", [(0, 0), (0.5, 0), (1, 0), (3, 0)], minutes=[0, None, None, 9]).store(db, tmp_path)
    assert service(db) == [("A", 0, "AM", 1, 60, 9)]
    times = db.value("SELECT array_agg(arrival_time - 7 * 3600 ORDER BY stop_sequence) FROM net.gtfs_stop_time")
    assert times == [0, 90, 180, 540]


def test_g4_frequencies_replace_the_trips_own_time(db, tmp_path):
    feed = Feed().route("A", MAIN_ST, ["00:00"])
    repeat = {"start_time": "07:00:00", "end_time": "08:00:00", "headway_secs": 600, "exact_times": ""}
    feed.tables["frequencies"] = [{"trip_id": "t0", **repeat}]
    assert feed.store(db, tmp_path).departures == 6
    assert service(db) == [("A", 0, "AM", 6, 10, 10)]


def test_g5_times_past_midnight(new_db, tmp_path):
    db = new_db("generic")  # its period 4 runs from 19:00 to 06:00
    feed = Feed().route("A", MAIN_ST, ["06:05", "23:55", "25:10", "100:15"])
    feed.tables["stop_times"][0] |= {"arrival_time": "6:05:00", "departure_time": "6:05:00"}
    feed.store(db, tmp_path)
    assert service(db) == [("A", 0, "1", 1, 60, 10), ("A", 0, "4", 3, 60, 10)]


def test_g6_calendars_and_exceptions(db, tmp_path, cli):
    feed = Feed().route("A", MAIN_ST, every(30))
    feed.tables["trips"][1]["service_id"] = "extra"
    days = [("extra", 20251016, 1), ("week", 20251017, 2)]
    feed.tables["calendar_dates"] = [dict(zip(("service_id", "date", "exception_type"), d, strict=True)) for d in days]
    folder = feed.write(tmp_path)
    (folder / "frequencies.txt").write_text("trip_id,start_time,end_time,headway_secs\n")
    netdb.import_gtfs(db, folder, "bus", 2025)
    assert [service(db, date=day)[0][3] for day in (WEDNESDAY, "2025-10-16")] == [1, 2]
    refusal = cli("gtfs import --name other --year 2025 --date 2025-10-17", folder, code=1).err
    assert "no service on 2025-10-17" in refusal
    assert "from 2025-09-01 to 2025-12-31" in refusal
    assert len(netdb.list_gtfs(db)) == 1

    (folder / "calendar.txt").unlink()
    assert netdb.import_gtfs(db, folder, "bus", 2025).service_date == datetime.date(2025, 10, 16)


def test_g7_shuffled_rows_and_an_empty_trip(db, tmp_path):
    feed = Feed().route("A", MAIN_ST, every(10))
    for row in feed.tables["stop_times"]:
        row["stop_sequence"] = [0, 5, 40][row["stop_sequence"]]
    feed.tables["stop_times"] = random.Random(1).sample(feed.tables["stop_times"][3:], 15)
    feed.store(db, tmp_path)
    assert db.value("SELECT array_agg(stops) FROM net.gtfs_pattern") == [["20001", "20002", "20003"]]
    assert (service(db), faults(db)) == ([("A", 0, "AM", 5, 12, 10)], [("trips.txt", 2, "t0")])


def test_the_typical_day_is_no_holiday_and_has_the_usual_service(db, tmp_path):
    feed = Feed().route("A", MAIN_ST, every(6))
    feed.tables["calendar"][0] |= {"start_date": 20251111, "end_date": 20251127}
    feed.tables["trips"][0]["service_id"] = "game"
    feed.tables["calendar_dates"] = [{"service_id": "game", "date": 20251112, "exception_type": 1}]
    assert feed.store(db, tmp_path).service_date == datetime.date(2025, 11, 13)  # the 11th is Veterans Day


def test_faulty_rows_are_listed_with_file_line_and_id(db, tmp_path, cli):
    feed = Feed().route("A", MAIN_ST, every(12))
    times = feed.tables["stop_times"]
    times[1]["arrival_time"], times[4]["stop_id"], times[8]["arrival_time"] = "7h05", "nowhere", "06:00:00"
    feed.tables["trips"][4]["route_id"] = "Z"
    folder = feed.write(tmp_path)
    with (folder / "stops.txt").open("a") as file:
        file.write('open,"never closed,38.9,-77\n20001,again,38.9,-77\nfar,far,380.9,-77\nlong,a,b,38.9,-77\n')
    listed = cli("gtfs import --name bus --year 2025", folder).err
    assert 'stop_times.txt:3: "t0": arrival_time is "7h05"' in listed
    assert faults(db) == [
        *(("stop_times.txt", line, trip) for line, trip in ((3, "t0"), (6, "t1"), (10, "t2"))),
        *(("stop_times.txt", line, "t4") for line in (14, 15, 16)),
        *(("stops.txt", *row) for row in ((5, "open"), (6, "20001"), (7, "far"), (7, "far"), (8, "long"))),
        ("trips.txt", 6, "t4"),
    ]
    assert service(db) == [("A", 0, "AM", 4, 15, 10)]


def test_what_is_no_feed_is_refused_and_nothing_is_stored(db, tmp_path, monkeypatch):
    def refusal(change):
        folder = Feed().route("A", MAIN_ST).write(tmp_path)
        with pytest.raises(netdb.NetdbError) as refused:
            netdb.import_gtfs(db, change(folder) or folder, "bus", 2025)
        return str(refused.value)

    def with_member(name, content):
        def change(folder):
            with zipfile.ZipFile(path := zipped(folder), "a", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(name, content)
            return path

        return change

    def rewritten(name, change):
        def rewrite(folder):
            path = zipped(folder) if name == "zip" else folder / name
            path.write_bytes(change(path.read_bytes()))
            return path if name == "zip" else folder

        return rewrite

    assert "there is no trips.txt" in refusal(lambda folder: (folder / "trips.txt").unlink())
    assert "stops.txt:1: the header lacks stop_id" in refusal(rewritten("stops.txt", lambda b: b.replace(b"_id", b"")))
    assert "such as calendar.txt:2: start_date" in refusal(rewritten("calendar.txt", lambda b: b.replace(b"0901", b"")))
    assert "not a zip" in refusal(rewritten("zip", lambda _: b"<html>"))
    assert "damaged or cut off" in refusal(rewritten("zip", lambda content: content[:-40]))
    assert "outside the zip's folder" in refusal(with_member("../escaped.txt", "a"))
    assert not list(tmp_path.parent.rglob("escaped.txt"))
    assert "over 200 times its size" in refusal(with_member("big.txt", "0\n" * 9_000_000))
    monkeypatch.setattr(gtfs_archive, "MOST_UNPACKED_BYTES", 100)
    assert "A feed may have 1,000 files of 100 bytes" in refusal(zipped)
    assert (netdb.list_gtfs(db), netdb.log(db)) == ([], [])
