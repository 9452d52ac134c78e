"""Expected areas are those of circular segments."""

from math import acos, asin, pi, sqrt

import pytest
from pytest import approx

import netdb
from tests import town
from tests.access.valley import links, pairs, write_boxes


def cap(radius, away):
    """The part of a circle beyond a line that is this far from its centre."""
    return radius**2 * acos(away / radius) - away * sqrt(radius**2 - away**2)


# Under a circle of one mile, from half a mile west of its centre to half a mile east.
STRIP = asin(0.5) + 0.5 * sqrt(0.75)


def sheds(db, year=2025):
    return {row["taz"]: row for row in db.rows("SELECT * FROM net.walksheds(%s)", [year])}


def test_walksheds_count_the_stops_of_each_period_and_follow_projects(valley):
    town.start(valley, "close-midway", 2030)
    valley.rows("UPDATE net.line SET nodes = '{8001,-8002,8003}' WHERE name = 'RED'")
    zones = sheds(valley)

    assert zones[1]["area"] == approx(1)
    assert zones[1]["rail_short"] == zones[1]["off_peak_short"] == approx(cap(0.5, 0.1), abs=5e-4)
    assert zones[1]["rail_long"] == zones[1]["peak_long"] == approx(STRIP - 0.1, abs=5e-4)
    assert zones[3]["peak_short"] == approx(pi / 8, abs=5e-4)
    assert zones[3]["off_peak_long"] == zones[3]["rail_long"] == zones[5]["peak_long"] == 0
    assert sheds(valley, 2030)[1]["peak_long"] == 0
    shares = {row["taz"]: row["share"] for row in valley.rows("SELECT * FROM net.rail_walk_shares(2025, 'plan')")}
    assert shares == approx({1: STRIP - 0.1, 2: STRIP - 0.1, 8: STRIP - 0.1, 3: 0, 4: 0, 5: 0}, abs=5e-4)


def test_the_walk_files_have_the_reports_columns(valley, tmp_path):
    netdb.transit_access(valley, 2025, folder=tmp_path)

    heading, first, *_ = (row.split() for row in (tmp_path / "AreaWalk.txt").read_text().splitlines())
    assert " ".join(heading) == "TAZID TAZ_AREA MTLRTSHR MTLRTLNG ALLPKSHR ALLPKLNG ALLOPSHR ALLOPLNG"
    assert list(map(float, first)) == approx([1, 1, *[cap(0.5, 0.1), STRIP - 0.1] * 3], abs=5e-4)

    rows = {int(row[3:8]): row for row in (tmp_path / "walkpct_am.asc").read_text().splitlines()}

    def cells(taz, *spans):
        return [float(rows[taz][start - 1 : end]) for start, end in spans]

    near = cap(1 / 3, 0.1)
    areas = cells(1, (9, 17), (24, 30), (36, 42), (49, 55), (61, 67), (73, 81))
    assert areas == approx([1, near, STRIP - 0.1 - near, 0, 0, 1.1 - STRIP], abs=5e-4)
    # The mean distance from the centre of a half disc is two thirds of its radius.
    assert cells(3, (85, 91), (127, 133), (149, 155)) == approx([0, 2 / 9, 2 / 9], abs=0.01)
    assert cells(1, (170, 174), (176, 180)) + cells(3, (170, 174), (176, 180)) == [8002, 0, 0, 20006]
    assert (tmp_path / "giswalk_op.asc").read_text() == "    1 8002 0.60\n    2 8003 0.60\n    8 8001 0.60\n"


def test_a_zone_with_no_shape_is_a_circle_and_is_named(town, tmp_path, caplog):
    (tmp_path / "land.csv").write_text(f"TAZ,TOTPOP,TOTEMP,LANDAREA\n1,10,10,{pi / 4}\n")
    netdb.import_zones(town, tmp_path / "land.csv", 2025)
    zones = sheds(town)

    # Zone 1 is a circle of half a mile, half a mile from a stop. Zones 2 and 3 are a mile apart.
    assert (zones[1]["basis"], zones[1]["peak_short"]) == ("land area", approx(2 * cap(0.5, 0.25), abs=5e-4))
    assert (zones[2]["basis"], zones[2]["area"]) == ("spacing", approx(1))
    found = links(town)
    assert pairs(found.walks) == approx({(1, 20001): 10, (2, 20003): 10, (3, 20006): 10})
    assert len(found.park_and_ride.a) == len(found.lots.a) == len(found.lot_penalties) == 0
    assert "circle of its land area: 1." in caplog.text
    assert "next centroid: 2, 3." in caplog.text


def test_the_generic_profile_works_in_degrees(new_db, tmp_path):
    db = new_db("generic", "EPSG:4326")

    def place(east, north):  # At 45 degrees north, a degree is 78,847 m east and 111,132 m north.
        return round(10 + east * 1609.344 / 78_847, 7), round(45 + north * 1609.344 / 111_132, 7)

    nodes = {1: place(0, 0.5), 101: place(0, 0), 200_000: place(3, 0)}
    netdb.import_tables(db, *town.write(tmp_path, [(1, 101, 0.5, 0, 1, ""), (101, 200_000, 3, 1, 1, "")], nodes), 2025)
    (tmp_path / "bus.lin").write_text('LINE NAME="A", ONEWAY=N, MODE=1, FREQ[2]=10, N=101, 200000\n')
    netdb.import_lines(db, [tmp_path / "bus.lin"], 2025)
    with pytest.raises(netdb.NetdbError, match="has no zones"):
        links(db, period="2")
    netdb.import_zones(db, write_boxes(tmp_path / "z.geojson", {1: (-0.5, 0, 0.5, 1)}, place, "EPSG:4326"), 2025)

    assert [sheds(db)[1][name] for name in ("area", "peak_long", "off_peak_long")] == approx([1, 0, STRIP], abs=1e-3)
    assert pairs(links(db, period="2").walks) == approx({(1, 101): 10}, abs=0.01)
    made = netdb.transit_access(db, folder=tmp_path / "out")
    assert made.sidewalks == 2
    assert "node 200000 does not fit" in made.warnings[-1]
