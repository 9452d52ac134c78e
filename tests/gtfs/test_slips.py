"""A slip in a feed, or in its handling, must not change the network unseen."""

import pytest

import netdb
from tests.gtfs.feeds import MAIN_ST, SOUTH_ST, Feed, changes, every, lines
from tests.town import start

ROUND = [20004, *MAIN_ST, 20006]  # four miles


def notes(coded):
    return {row["line"]: row["note"] for row in coded.lines}


def two_routes():
    """A runs in AM by frequencies.txt, and once in OP."""
    feed = Feed().route("A", MAIN_ST, ["06:00", "12:00"]).route("B", ROUND[::-1], every(30))
    repeat = {"start_time": "07:00:00", "end_time": "08:00:00", "headway_secs": 600}
    feed.tables["frequencies"] = [{"trip_id": "t0", **repeat}]
    feed.tables["calendar"].append(feed.tables["calendar"][0] | {"service_id": "b"})
    for trip in feed.tables["trips"][2:]:
        trip["service_id"] = "b"
    return feed


def test_what_a_faulty_row_would_cost_is_held_with_that_row(streets, tmp_path):
    two_routes().code(streets, tmp_path)
    before = [lines(streets, period=period) for period in ("AM", "OP")]
    for table, i, values, line, cause in (
        ("routes", 0, {"route_type": "Bus"}, "WMA_0", 'routes.txt:2: route_type is "Bus"'),
        ("frequencies", 0, {"headway_secs": "10 min"}, "WMA_0", 'frequencies.txt:2: headway_secs is "10 min"'),
        ("calendar", 1, {"monday": "yes"}, "WMB_0", 'calendar.txt:3: monday is "yes"'),
        ("trips", 1, {"route_id": "a"}, "WMA_0", 'trips.txt:3: routes.txt has no route "a"'),
        ("trips", 2, {"service_id": "c"}, "WMB_0", 'trips.txt:4: No calendar has the service "c"'),
        ("stops", 3, {"stop_lon": 77.0}, "WMB_0", "stop_lon has the wrong sign"),
        ("stops", 3, {"stop_lon": -78.0}, "WMB_0", "end stops outside the region"),
    ):
        feed = two_routes()
        feed.tables[table][i] |= values
        with streets.edit(dry_run=True):
            coded = feed.code(streets, tmp_path)
            assert [lines(streets, period=period) for period in ("AM", "OP")] == before, cause
        assert [row["line"] for row in coded.lines if row["held"]] == [line]
        assert cause in notes(coded)[line]
        assert "lacks it" not in notes(coded)[line]


def test_a_fault_of_one_route_does_not_hold_the_end_of_another(streets, tmp_path):
    two_routes().code(streets, tmp_path)
    feed = Feed().route("A", MAIN_ST).route("C", [20002, 20005])
    feed.tables["routes"][0]["route_type"] = "Bus"
    assert changes(feed.code(streets, tmp_path)) == {"WMA_0": "held", "WMB_0": "dropped", "WMC_0": "added"}
    assert netdb.code_gtfs(streets, "bus", accept=["WMA_0"]).dropped == 1


def test_a_line_whose_stops_have_all_left_the_region_is_held(streets, tmp_path):
    Feed().route("A", [("x", 20001), ("y", 20002)]).code(streets, tmp_path)
    coded = Feed().route("A", [("x", (50, 0)), ("y", (51, 0))]).code(streets, tmp_path)
    assert (coded.held, list(lines(streets))) == (1, ["WMA_0"])
    assert "stops outside the region: x, y" in notes(coded)["WMA_0"]


def test_a_line_that_keeps_its_route_has_its_own_miles_and_their_share_of_the_time(town, tmp_path):
    start(town, "feeds", 2025)
    feed = Feed().route("7", ROUND, minutes=20).route("8", [20001, *SOUTH_ST], minutes=18)
    feed.store(town, tmp_path)
    coded = netdb.code_gtfs(town, "bus", times_only=True)
    assert {name: line[1] for name, line in lines(town).items()} == {"7": 10, "8": 12}  # two miles of 4, and of 3
    assert [(row["miles"], row["feed_miles"]) for row in coded.lines] == [(2, 4), (2, 3)]
    assert "only one direction (AM)" in notes(coded)["8"]

    netdb.code_gtfs(town, "bus")
    assert lines(town)["7"] == (60, 20, ROUND)
    town.rows("UPDATE net.line SET nodes = %s::integer[] WHERE name = '7'", [ROUND[:2]])
    assert netdb.code_gtfs(town, "bus").lines[0]["miles"] == 1
    assert lines(town)["7"] == (60, 5, ROUND[:2])
    assert netdb.code_gtfs(town, "bus").unchanged == 2


def test_a_route_that_loses_half_its_stops_and_keeps_its_shape_is_held(streets, tmp_path):
    Feed().route("A", MAIN_ST, minutes=20, shape=MAIN_ST).code(streets, tmp_path)
    feed = Feed().route("A", MAIN_ST[:2], minutes=8, shape=MAIN_ST).route("B", SOUTH_ST[:2], shape=SOUTH_ST)
    coded = feed.code(streets, tmp_path)
    assert (coded.held, lines(streets)) == (2, {"WMA_0": (60, 20, MAIN_ST)})
    assert "50% of its shape lies beyond its end stops" in notes(coded)["WMA_0"]
    netdb.code_gtfs(streets, "bus", accept=["WMA_0"])
    assert lines(streets)["WMA_0"] == (60, 16, [20001, 20002, -20003])


def test_a_feed_under_a_second_name_is_held(streets, tmp_path):
    feed = Feed().route("A", MAIN_ST)
    feed.code(streets, tmp_path)
    coded = feed.route("B", MAIN_ST[::-1]).code(streets, tmp_path, name="again")
    assert (coded.held, set(lines(streets))) == (1, {"WMA_0", "WMB_0"})
    assert 'line WMA_0 of feed "bus"' in coded.lines[0]["note"]
    assert netdb.code_gtfs(streets, "again", accept=["*"]).added == 1
    assert netdb.code_gtfs(streets, "again").unchanged == 2


def test_hours_that_end_before_they_start_give_no_trip(db, tmp_path):
    feed = Feed().route("A", MAIN_ST, ["07:00", "16:30"])
    feed.tables["frequencies"] = [
        {"trip_id": trip, "start_time": first, "end_time": last, "headway_secs": 600}
        for trip, first, last in (("t0", "07:00:00", "08:00:00"), ("t1", "19:00:00", "01:00:00"))
    ]
    done = feed.store(db, tmp_path)
    assert (done.departures, done.faults) == (6, 1)
    assert [(row["period"], row["trips"]) for row in netdb.gtfs_service(db, "bus")] == [("AM", 6)]


def test_recoding_an_earlier_year_warns_and_recoding_the_later_one_mends_it(streets, tmp_path, cli):
    Feed().route("A", MAIN_ST, every(20)).route("B", SOUTH_ST).code(streets, tmp_path)
    start(streets, "next", 2026)
    Feed().route("A", MAIN_ST, every(10)).route("B", SOUTH_ST, every(30)).code(streets, tmp_path, year=2026)
    Feed().route("A", ROUND, every(20), minutes=14).store(streets, tmp_path)
    warning = cli("gtfs code bus --project feeds").err
    assert "carry on into 2026" in warning
    assert "netdb gtfs code bus --project next" in warning
    assert "carry on" not in cli("gtfs code bus --project next").err
    assert lines(streets, 2026) == {"WMA_0": (10, 10, MAIN_ST), "WMB_0": (30, 10, SOUTH_ST)}


def test_the_report_tells_what_happened(streets, tmp_path, cli):
    Feed().route("A", MAIN_ST).route("B", SOUTH_ST).code(streets, tmp_path)
    start(streets, "next", 2026)
    for name in ("THIRTEENCHARS", "A,B"):
        with pytest.raises(netdb.NetdbError, match="Cube cannot take"):
            netdb.tie_route(streets, "bus", "B", name)
    netdb.tie_route(streets, "bus", "B", None)
    coded = Feed().route("A", MAIN_ST, ["07:00", "12:00"]).route("B", SOUTH_ST).code(streets, tmp_path)
    assert (coded.added, coded.gained_periods, coded.dropped, coded.lost_periods) == (0, 1, 1, 0)
    assert notes(coded)["WMB_0"] == "Its route is now skipped, or tied to another line."
    cli("project drop next --yes")
    assert "its project dropped" in cli("gtfs review bus", code=1).err


def test_a_job_names_a_held_two_way_line_once(town, tmp_path, cli):
    feed = Feed().route("8", SOUTH_ST).route("8", SOUTH_ST[::-1], direction=1).route("8", SOUTH_ST, ["07:30"])
    feed.tables["trips"][2]["service_id"] = "typo"
    job = f'[[feeds]]\nname = "bus"\nyear = 2026\nproject = "p"\nsource = "{feed.write(tmp_path).name}"\n'
    (tmp_path / "job.toml").write_text(job)
    assert cli("gtfs run", tmp_path / "job.toml").json["feeds"][0]["held_lines"] == ["8"]


def test_import_warns_of_a_holiday_and_an_old_version_and_save_asks(db, tmp_path, cli):
    feed = Feed().route("A", MAIN_ST)
    feed.tables["calendar"][0] |= {"start_date": 20251127, "end_date": 20251127}
    folder = feed.write(tmp_path)
    assert "2025-11-27 is at a holiday" in cli("gtfs import --name bus --year 2025", folder).err
    Feed().route("B", MAIN_ST).store(db, tmp_path)
    warning = cli("gtfs import --name bus --year 2025", folder).err
    assert 'bus@2 stays in effect for 2025. To code these files, give "netdb gtfs code" bus@1' in warning

    (file := tmp_path / "mine.zip").write_text("mine")
    with pytest.raises(netdb.NetdbError, match="there already"):
        netdb.save_gtfs(db, "bus", file)
    assert file.read_text() == "mine"
    cli("gtfs save bus --yes", file)
    assert file.read_bytes().startswith(b"PK")
