"""Lines that are already there, and each year's feed."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netdb
from netdb.gtfs.merging import merge_route
from tests.gtfs.feeds import MAIN_ST, SOUTH_ST, Feed, changes, every, lines
from tests.town import start

LONG = [20004, 20001, 20002, 20003]


def crosswalk(db):
    return {(row["route"], row["direction_id"]): (row["line"], row["basis"]) for row in netdb.gtfs_crosswalk(db, "bus")}


def test_the_first_feed_takes_over_imported_lines_and_keeps_their_corrections(town, tmp_path):
    town.checkout("base")
    netdb.set_lines(town, "7", {"runtime.AM": 11})
    netdb.set_stops(town, "7", [20002], stop=False)
    netdb.add_line(town, "SHUTTLE", [20002, 20005], {"mode": 1, "headway": 30})
    start(town, "feeds", 2026)
    feed = Feed().route("07", LONG, every(15), minutes=14).route("South", SOUTH_ST, every(20), minutes=6)
    coded = feed.route("South", SOUTH_ST[::-1], every(12), minutes=6, direction=1).code(town, tmp_path, year=2026)

    assert crosswalk(town) == {("07", 0): ("7", "name"), ("South", 0): ("8", "overlap"), ("South", 1): ("8", "overlap")}
    assert lines(town, 2026) == {
        "7": (15, 11, [20004, 20001, -20002, 20003]),
        "8": (15, 6, [20004, -20005, 20006]),
        "SHUTTLE": (30, None, [20002, 20005]),
    }
    assert changes(coded) == {"7": "dropped OP, retimed, rerouted", "8": "retimed"}
    assert "A coder's runtime is kept (AM 11, not 14)" in coded.lines[0]["note"]
    assert lines(town, 2025)["7"] == (10, 11, [20001, -20002, 20003])


def test_a_doubtful_tie_is_held_and_a_coder_settles_it(town, tmp_path, cli):
    start(town, "feeds", 2025)
    coded = Feed().route("Q", LONG, every(15)).route("School", [20002, 20005]).code(town, tmp_path)
    assert (changes(coded)["7"], crosswalk(town)["Q", 0]) == ("held", ("7", "proposed"))
    assert lines(town)["7"][0] == 10

    cli("gtfs tie bus Q QUEEN")
    cli("gtfs tie bus School --skip")
    assert 'no route "Z"' in cli("gtfs tie bus Z 7", code=1).err
    netdb.code_gtfs(town, "bus")
    assert {name: line[0] for name, line in lines(town).items()} == {"7": 10, "8": 30, "QUEEN": 15}


@pytest.fixture
def next_feed(streets, tmp_path):
    """A 2025 feed is coded, and 2026's is imported. Its ids are new, and route A's directions are swapped."""
    first = Feed().route("A", MAIN_ST, every(20)).route("A", MAIN_ST[::-1], every(30), direction=1)
    first.route("B", SOUTH_ST).route("C", [20001, 20004]).code(streets, tmp_path)
    second = Feed().route("A", MAIN_ST, every(10), direction=1, key="A-26")
    second.route("A", MAIN_ST[::-1], every(30), key="A-26")
    second.route("B", [20004, 20005, 20002], minutes=7, key="B-26").route("D", [20003, 20006])
    second.store(streets, tmp_path, year=2026)
    start(streets, "feeds-26", 2026)
    return streets


def test_a_preview_then_the_times_alone_then_all(next_feed, cli):
    before = lines(next_feed, 2026)
    preview = cli("gtfs code bus --project feeds-26 --dry-run --format json").json
    assert {row["line"]: row["change"] for row in preview["lines"]} == {
        "WMA_0": "retimed",
        "WMA_1": "unchanged",
        "WMB_0": "retimed, rerouted",
        "WMC_0": "dropped",
        "WMD_0": "added",
    }
    assert lines(next_feed, 2026) == before

    cli("gtfs code bus --project feeds-26 --times-only")
    assert lines(next_feed, 2026) == before | {"WMA_0": (10, 10, MAIN_ST), "WMB_0": (60, 7, SOUTH_ST)}
    cli("gtfs code bus --project feeds-26")
    assert lines(next_feed, 2026) == {
        "WMA_0": (10, 10, MAIN_ST),
        "WMA_1": (30, 10, MAIN_ST[::-1]),
        "WMB_0": (60, 7, [20004, 20005, 20002]),
        "WMD_0": (60, 10, [20003, 20006]),
    }
    assert lines(next_feed, 2025) == before
    assert netdb.code_gtfs(next_feed, "bus").unchanged == 4


def test_corrections_survive_until_they_are_overwritten(next_feed):
    next_feed.checkout("feeds")
    netdb.set_lines(next_feed, "WMA_0", {"headway": 12})
    netdb.retire_lines(next_feed, "WMA_1")
    netdb.extend_line(next_feed, "WMB_0", [20001], at_start=True)
    middle = netdb.split_link(next_feed, 20005, 20006, 0.5)
    next_feed.checkout("feeds-26")
    for _ in range(2):
        netdb.code_gtfs(next_feed, "bus")
        after = lines(next_feed, 2026)
        assert (after["WMA_0"][0], "WMA_1" in after) == (12, False)
        assert after["WMB_0"] == (60, 11, [20001, 20004, 20005, 20002])  # 7 minutes for two of its three miles
    assert -middle in lines(next_feed, 2025)["WMB_0"][2]
    netdb.code_gtfs(next_feed, "bus", overwrite=["WMA_*"])
    assert [lines(next_feed, 2026)[name][0] for name in ("WMA_0", "WMA_1")] == [10, 30]


def test_future_projects_survive(next_feed):
    start(next_feed, "future", 2035)
    netdb.extend_line(next_feed, "WMA_0", [20006])
    netdb.extend_line(next_feed, "WMB_0", [20003])  # from 20006, which the new route lacks
    netdb.set_lines(next_feed, "WMC_0", {"headway": 5})
    next_feed.checkout("feeds-26")
    coded = netdb.code_gtfs(next_feed, "bus")

    assert {row["line"] for row in coded.lines if row["held"] and "future" in row["note"]} == {"WMB_0", "WMC_0"}
    future = lines(next_feed, 2035)
    assert future["WMA_0"] == (10, 10, [*MAIN_ST, 20006])
    assert (future["WMB_0"], future["WMC_0"][0]) == ((60, 7, [*SOUTH_ST, 20003]), 5)
    netdb.code_gtfs(next_feed, "bus", accept=["WMB_0", "WMC_0"])
    assert lines(next_feed, 2026)["WMB_0"][2] == [20004, 20005, 20002]
    assert "WMC_0" not in lines(next_feed, 2026)


def test_a_feed_that_would_end_most_of_its_lines_is_held(streets, tmp_path):
    feed = Feed()
    for name in "ABCDEF":
        feed.route(name, MAIN_ST)
    feed.code(streets, tmp_path)
    coded = Feed().route("A", MAIN_ST).code(streets, tmp_path)
    assert (coded.dropped, coded.held, len(lines(streets))) == (0, 5, 6)


def test_a_project_that_the_last_one_would_hide_is_refused(streets, tmp_path, cli):
    Feed().route("A", MAIN_ST).code(streets, tmp_path)
    assert 'coded in project "feeds"' in cli("gtfs code bus --project base", code=1).err
    assert "opens in 2025" in cli("gtfs code bus --project feeds --year 2030", code=1).err


ROUTES = st.lists(st.integers(1, 7).flatmap(lambda n: st.sampled_from([n, -n])), min_size=2, max_size=9)


@given(ROUTES, ROUTES, ROUTES)
def test_a_merged_route_has_only_hops_that_one_side_has(base, ours, theirs):
    def hops(nodes):
        return set(pairwise(map(abs, nodes)))

    assert hops(merge_route(base, ours, theirs)[0]) <= hops(ours) | hops(theirs)
    assert merge_route(base, base, theirs) == (theirs, [])
    assert merge_route(base, ours, base) == (ours, [])
