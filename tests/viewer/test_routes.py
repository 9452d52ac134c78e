import json
import signal
import socket
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdb
from netdb.viewer import app
from tests import town
from tests.viewer.served import HOSTILE, Site, place, planned, tile


def links_by_label(site, **parameters):
    classes, counts = site.api("legend", **parameters)["classes"], Counter()
    for feature in tile(site, **parameters)["roads"]:
        shape = feature["geometry"]
        counts[classes[feature["properties"]["class"]]["label"]] += (
            len(shape["coordinates"]) if shape["type"] == "MultiLineString" else 1
        )
    return counts


def changes(site, **parameters):
    found = [feature["properties"] for feature in site.api("changes", **parameters)["features"]]
    return {(one["kind"], one["change"]): one["count"] for one in found}


def test_a_tile_has_both_directions_of_each_road_of_its_year_and_scenario(site):
    assert links_by_label(site, year=2025, color="amlane") == {"1": 10, "2": 4, "7": 6}
    assert links_by_label(site, year=2037, color="amlane") == {"1": 12, "2": 2, "3": 2, "7": 6}
    assert links_by_label(site, year=2037, scenario="no-build", color="amlane") == {"1": 10, "2": 2, "3": 2, "7": 6}
    assert links_by_label(site, year=2040, color="street")[HOSTILE] == 2


def test_every_zoom_that_shows_the_town_has_its_roads_and_a_far_tile_is_empty(site):
    for zoom in range(5, 13):
        assert tile(site, zoom, year=2025)["roads"]
    assert 20002 in [node["properties"]["n"] for node in tile(site, 13, year=2025)["nodes"]]
    for far in ("1/1/1", "9/400/200", "14/0/0", "22/4194303/4194303"):
        assert site.open(f"tiles/{far}.mvt", year=2025)[::2] == (200, b"")


def test_a_comparison_counts_what_is_added_removed_and_changed_and_a_split_is_none_of_them(site):
    assert changes(site, base_year=2025, year=2040) == {
        ("link", "added"): 2,
        ("link", "changed"): 2,
        ("link", "removed"): 2,
        ("line", "added"): 1,
    }
    backwards = changes(site, base_year=2035, year=2035, scenario="no-build")
    assert backwards == {("link", "removed"): 2, ("line", "removed"): 1}
    assert changes(site, base_year=2030, year=2034) == {}


def test_a_click_finds_the_direction_on_its_side_of_the_road(site):
    def at(x, y, zoom=14):
        return site.api("at", **dict(zip(("lon", "lat"), place(x, y), strict=True)), zoom=zoom, year=2025)

    assert at(0.5, 0.005) == {"kind": "link", "id": "20001-20002"}  # eastbound traffic keeps to the south
    assert at(0.5, -0.005) == {"kind": "link", "id": "20002-20001"}
    assert at(1, 0) == {"kind": "node", "id": "20002"}
    assert at(0.5, 0.5) is None


def test_a_links_history_names_each_year_and_project(site):
    def story(link, **more):
        entries = site.api("link", id=link, year=2025, **more)["history"]
        return [(entry["year"], entry["projects"], entry["notes"], entry["changes"]) for entry in entries]

    assert story("20001-20002")[1:] == [(2030, ["widen"], [], {"amlane": ["2", "3"]})]
    assert story("20005-20002")[1:] == [(2040, ["junction"], ["closes"], {})]
    assert story("20001-20005") == [(2035, ["diagonal"], ["opens"], {})]
    assert story("20001-20005", scenario="no-build") == []
    ((year, projects, (note,), values),) = story("20002-20003")[1:]
    assert (year, projects, note.startswith("split at node"), values) == (2040, ["junction"], True, {})
    assert site.api("link", id="20005-20004", year=2025)["lines"] == ["8"]  # it runs both ways


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("20002", ("node", "20002")),
        ("20001 20002", ("link", "20001-20002")),
        ("WIDEN", ("project", "widen")),
        ("<b>", ("line", "<b>9")),
        ("south st", ("link", "20004-20005")),
    ],
)
def test_search(site, words, first):
    found = site.api("search", q=words, year=2035)[0]
    assert (found["kind"], found["id"]) == first
    assert site.api(found["kind"], id=found["id"], year=2035)["shapes"]["features"]


def test_a_search_takes_no_character_for_a_pattern(site):
    assert site.api("search", q="%", year=2035) == site.api("search", q="' OR true --", year=2035) == []


def test_transit_has_the_stops_of_its_period(site):
    def stops(period):
        (found,) = [
            f for f in site.api("transit", year=2025, period=period)["features"] if f["properties"]["kind"] == "stop"
        ]
        return sorted(map(tuple, found["geometry"]["coordinates"]))

    assert stops("OP") == [pytest.approx(place(x, 0), abs=2e-5) for x in range(3)]
    assert len(stops("AM")) == 5  # bus 8 passes 20005


def test_projects_have_their_scenarios_years(site):
    years = {project["id"]: project["year"] for project in site.api("projects", scenario="no-build")}
    assert years == {"widen": 2030, "diagonal": None, "junction": None}
    assert site.api("project", id="widen")["values"]["lane-miles added"].startswith("2")


@pytest.mark.parametrize(
    ("path", "parameters", "status", "reason"),
    [
        ("tiles/23/0/0.mvt", {"year": 2025}, 400, 'z cannot be "23"'),
        ("tiles/3/8/0.mvt", {"year": 2025}, 400, "from 0 to 7"),
        ("tiles/3/a/0.mvt", {"year": 2025}, 400, 'x cannot be "a"'),
        ("tiles/3/1/1.mvt", {}, 400, "no year"),
        ("tiles/3/1/1.mvt", {"year": 1990}, 400, "1990"),
        ("tiles/3/1/1.mvt", {"year": 2025, "scenario": "nope"}, 400, "nope"),
        ("tiles/3/1/1.mvt", {"year": 2025, "color": "a; DROP"}, 400, "no column"),
        ("tiles/3/1/1.mvt", {"run": 77}, 400, "77"),
        ("tiles/3/1/1.png", {}, 404, "no such page"),
        ("api/at", {"year": 2025, "lon": "nan", "lat": 0, "zoom": 3}, 400, "lon cannot"),
        ("api/link", {"year": 2025, "id": "1-2"}, 404, "link 1-2"),
        ("api/search", {"year": 2025, "q": "a\0"}, 400, "not text"),
        ("api/transit", {"year": 2025, "period": "XX"}, 400, "XX"),
        ("api/nothing", {}, 404, "/api/nothing"),
        ("%2e%2e/app.py", {}, 404, "no such page"),
    ],
)
def test_a_bad_request_is_refused_with_its_reason(site, path, parameters, status, reason):
    got, headers, body = site.open(path, **parameters)
    assert (got, headers["Content-Type"]) == (status, "application/json")
    assert reason in " ".join(filter(None, json.loads(body).values()))


NAMES = ["year", "scenario", "base_year", "base_scenario", "id", "q", "color", "run", "period", "lon", "lat", "zoom"]
SOUND = {"year": 2035, "base_year": 2025, "id": 20001, "q": "a", "period": "AM", "lon": -77, "lat": 39, "zoom": 9}


@settings(max_examples=80)
@given(
    st.sampled_from(
        ["tiles/9/146/195.mvt", "api/legend", *(f"api/{name}" for name in app.QUERIES if name != "findings")]
    ),
    st.dictionaries(st.sampled_from(NAMES), st.text(max_size=6) | st.integers() | st.floats(), max_size=2),
)
def test_no_parameter_makes_the_server_fail(site, path, parameters):
    assert site.open(path, **SOUND | parameters)[0] in (200, 400, 404)


def test_it_only_reads_and_only_answers_to_its_own_name(site):
    assert site.url.startswith("http://127.0.0.1:")
    assert [site.open(path, method)[0] for path in ("", "api/link") for method in ("POST", "DELETE")] == [405] * 4
    assert site.open("api/choices", headers={"Host": "elsewhere.example"})[0] == 400
    assert "default-src 'self'" in site.open("")[1]["Content-Security-Policy"]


def test_the_database_limits_a_requests_time_and_refuses_its_writes_and_an_edit_shows_at_once(new_db, monkeypatch):
    db = new_db(fill=planned)
    monkeypatch.setitem(app.QUERIES, "slow", (lambda db, asked: db.value("SELECT pg_sleep(60)"), "slow"))
    monkeypatch.setitem(app.QUERIES, "write", (lambda db, asked: db.rows("DELETE FROM cache.link"), "instant"))
    with netdb.serve(port=0, time_limit=0.5) as served:
        status, _, body = Site(served.url).open("api/slow")
    assert (status, json.loads(body)["error"]) == (503, "The database took more than 0.5 seconds.")

    with netdb.serve(port=0) as served:
        site = Site(served.url)
        assert b"read-only" in site.open("api/write")[2]
        assert links_by_label(site, year=2030, color="amlane")["3"] == 2
        netdb.set_project(db, "widen", year=2031)
        db.rows(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
            " WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        assert links_by_label(site, year=2030, color="amlane")["3"] == 0


def test_a_runs_tiles_are_widest_where_its_volume_is(new_db, tmp_path):
    db = new_db(fill=planned)
    (trips := tmp_path / "trips.csv").write_text("origin,destination,trips\n1,2,1000\n")
    (zones := tmp_path / "zones.csv").write_text("TAZ,AREA_TYPE\n1,3\n2,3\n3,3\n")
    netdb.import_zones(db, zones, 2025)
    run = netdb.assign(db, trips, 2025, period="AM").run
    with netdb.serve(port=0) as served:
        site = Site(served.url)
        assert site.api("runs") == [{"run": run, "year": 2025, "scenario": "plan", "period": "AM"}]
        assert links_by_label(site, run=run)["1,000 or more"] == 4  # two connectors and Main St, eastbound
        assert site.api("link", id="20001-20002", year=2025, run=run)["run"]["volume"] == 1000
        assert site.api("run", id=run) == {"edits": 0, "lost": 0}
        db.checkout("base")
        netdb.split_link(db, 20001, 20002, 0.5)  # only eastbound has traffic
        assert site.api("run", id=run) == {"edits": 1, "lost": 1}


def test_the_command_serves_until_it_is_stopped_and_names_a_taken_port(new_db, cli):
    new_db(fill=town.load)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Give another --port" in cli("serve --port", taken.getsockname()[1], code=1).err
    assert "is no base map" in cli("serve --basemap javascript:x", code=1).err
    command = [Path(sys.executable).with_name("netdb"), "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert Site(server.stdout.readline().split()[4]).api("basemap")["tiles"] is None
        finally:
            server.send_signal(signal.SIGINT)
        assert (server.wait(), server.stderr.read()) == (0, "")
