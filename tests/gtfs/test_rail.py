from decimal import Decimal

import pytest

import netdb
from netdb.gtfs.station_names import likeness
from tests import rail_town, town
from tests.gtfs.feeds import Feed, changes, lines

WEST, MIDDLE, EAST = ("WEST END METRORAIL STATION", (0, -0.9)), ("Mill St", (0.5, -0.9)), ("Brand New", (2, -0.9))


def tracks(db):
    rows = db.rows("SELECT * FROM net.transit_links(2025) WHERE statement = 'LINK'")
    return {(row["a"], row["b"]): (row["distance"], row["speed"]) for row in rows}


def test_stations_take_their_listed_numbers_and_an_express_uses_the_locals_tracks(streets, tmp_path, cli):
    (tmp_path / "names.csv").write_text("ID,STATION\n8001,Mill Street\n8002,Not In The Feed\n8007,West End\n")
    assert "Kept 3 station numbers" in cli("import stations --year 2025", tmp_path / "names.csv").out
    feed = Feed().route("Red", [WEST, MIDDLE, EAST], minutes=[0, 1, 3], kind=1)
    coded = feed.route("Fast", [EAST, WEST], minutes=2, kind=1).code(streets, tmp_path)

    assert lines(streets) == {"WMRED_0": (60, 3, [8007, 8001, 8003]), "WMFAST_0": (60, 2, [8003, -8001, 8007])}
    assert tracks(streets) == {(8001, 8007): (0.5, 30), (8003, 8001): (1.5, 45)}
    names = {row["n"]: row["sname"] for row in netdb.list_stations(streets, 2025)}
    assert names == {8001: "Mill St", 8003: "Brand New", 8007: "West End"}
    assert (coded.stations_added, coded.tracks_added) == (3, 2)
    assert [row for row in netdb.check(streets, 2025) if row["severity"] == "error"] == []
    again = netdb.code_gtfs(streets, "bus")
    assert (again.unchanged, again.stations_added, again.tracks_added) == (2, 0, 0)


def test_a_feed_finds_the_stations_tracks_and_line_that_are_there(new_db, tmp_path):
    db = new_db(fill=rail_town.load)
    db.checkout("base")
    by_place, by_name = ("Renamed", (0.1, 0)), ("East End", (1.5, 0))
    feed = Feed().route("Red", [by_place, by_name], ["07:00", "07:30"], minutes=5, kind=1)
    coded = feed.route("Red", [by_name, by_place], ["07:10"], minutes=8, kind=1, direction=1).code(db, tmp_path)
    assert (coded.added, coded.stations_added, coded.tracks_added) == (0, 0, 0)
    assert lines(db)["RED"] == (40, 6, [8001, 8002])  # three trips in two directions
    assert tracks(db) == {(8001, 8002): (Decimal("2.05"), Decimal("37.5"))}


def test_a_station_that_a_later_project_opens_is_not_built_twice(streets, tmp_path):
    town.start(streets, "later", 2030)
    netdb.add_station(streets, "metro", "Mill Street", town.X + 2640, town.Y - 4752)
    streets.checkout("feeds")
    coded = Feed().route("Red", [WEST, MIDDLE], kind=1).code(streets, tmp_path)
    assert (changes(coded), coded.stations_added) == ({None: "held"}, 0)
    assert "8001 (Mill St)" in coded.lines[0]["note"]


def test_a_profile_with_no_kinds_of_station_gets_transit_nodes(new_db, tmp_path):
    db = new_db("generic")
    netdb.import_tables(db, *town.write(tmp_path), 2025)
    db.checkout("base")
    Feed().route("F", [WEST, EAST], minutes=12, kind=4).code(db, tmp_path)
    assert lines(db, period="1") == {"BUF_0": (60, 12, [20007, 20008])}
    assert tracks(db) == {(20007, 20008): (2, 10)}


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("KING ST-OLD TOWN", "King Street", True),
        ("Franconia / Springfield", "Franconia-Spgfld", True),
        ("L Enfant", "L'Enfant Plaza", True),
        ("Potomac Yard", "Potomac Avenue", False),
        ("Farragut North", "Farragut West", False),
        ("18th St", "180th St", False),
    ],
)
def test_names_of_one_station(first, second, same):
    assert bool(likeness(first, second)) == same
