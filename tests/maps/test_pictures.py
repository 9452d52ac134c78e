"""Maps of the town in tests/town.py. Its middle is on Mill St, half a mile south of 20002.

In 2030 project "mill" widens Main St east of Mill St, closes East St and builds a road from 20001 to 20005.
In 2035 project "bus" withdraws bus 8. In 2045 project "late" runs bus BLUE west on Main St.
"""

import numpy as np
import pyproj
import pytest

import netdb
from netdb.maps.base import GREY, BaseMap
from netdb.maps.layers import Points
from tests import town
from tests.maps.svg import Picture
from tests.town import MILE, X, Y

TITLE = "Mill St: $2 to $3 <script>"
MAIN = {(20001, 20002), (20002, 20003)}
SOUTH = {(20004, 20005), (20005, 20006)}


def fill(db):
    town.load(db)
    with db.edit():
        town.start(db, "mill", 2030, title=TITLE)
        netdb.set_link(db, 20002, 20003, {"amlane": 3})
        netdb.retire_link(db, 20003, 20006, both=True)
        netdb.add_link(db, 20001, 20005, {"ftype": 3, "amlane": 1})
    with db.edit():
        town.start(db, "bus", 2035)
        netdb.retire_lines(db, "8")
    with db.edit():
        town.start(db, "late", 2045)
        netdb.reverse_line(db, "7", "BLUE")
    netdb.add_column(db, "link", "bikelane", "integer")
    netdb.add_project(db, "idle", 2040)
    db.checkout()
    netdb.add_scenario(db, "no-build", exclude=["mill"])
    db.rows(
        "INSERT INTO store.jurisdiction (jur, name, geom)"
        " VALUES (1, 'Westside', ST_Multi(ST_MakeEnvelope(%s, %s, %s, %s, 2248)))",
        [X - MILE / 2, Y - MILE / 2, X + MILE / 2, Y + MILE / 2],
    )
    # Runs are planted, which spares these tests the solver's compiling.
    about = "now(), 'coder', 2025, 'plan', 'AM', 1, 'trips.csv', '', '{}'"
    columns = "at, author, year, scenario, period, last_edit_id, demand, demand_sha256, options"
    for table in ("run", "transit_run"):
        rest = db.rows(
            """SELECT column_name AS name, CASE data_type WHEN 'ARRAY' THEN '''{}''' ELSE '''0''' END AS value
            FROM information_schema.columns WHERE (table_schema, table_name, is_nullable) = ('store', %s, 'NO')
                AND column_name <> ALL (%s)""",
            [table, ["id", *columns.split(", ")]],
        )
        names, values = ("".join(f", {row[key]}" for row in rest) for key in ("name", "value"))
        db.rows(f"INSERT INTO store.{table} ({columns}{names}) VALUES ({about}{values})")
    db.rows(
        """INSERT INTO store.run_link (run_id, link_id, a, b, volume, minutes, class_volumes, distance, free_minutes,
            capacity)
        SELECT 1, netdb_id, a, b, volume, 2, '{}', 1, 1, 1100
        FROM net.links(2025) JOIN (VALUES (20001, 20002, 1200), (20002, 20001, 300)) AS v (a, b, volume) USING (a, b)"""
    )
    db.rows(
        """INSERT INTO store.transit_run_call (run_id, number, line, direction, mode, headway, seq, n, boardings,
            alightings, nodes, load)
        VALUES (1, 1, '7', 0, 1, 10, 1, 20001, 0, 0, '{20001,20002}', 30),
            (1, 2, '7X', 0, 1, 10, 1, 20001, 0, 0, '{20001,20002,20003}', 10),
            (1, 3, '8', 1, 1, 30, 1, 20006, 0, 0, '{20006,20005}', 20)"""
    )


@pytest.fixture(scope="module")
def name(databases):
    yield (name := databases.copy(databases.filled("cog", "EPSG:2248", fill)))
    databases.drop(name)


@pytest.fixture
def draw(name, cli, tmp_path):
    def run(options):
        cli(f"map {tmp_path}/map.svg --db {name} {options}")
        return Picture((tmp_path / "map.svg").read_bytes())

    return run


def node_at(xy, middle=(1, -0.5)):
    """`middle` is that of the frame, in miles from 20001."""
    places = {n: np.array([x - X, y - Y]) / MILE - middle for n, (x, y) in town.NODES.items()}
    (found,) = [n for n, place in places.items() if np.hypot(*(place - xy)) < 0.08]
    return found


def links(marks, middle=(1, -0.5)):
    return {(node_at(mark.xy[0], middle), node_at(mark.xy[-1], middle)) for mark in marks}


def both(pairs):
    return {*pairs, *((b, a) for a, b in pairs)}


def roads(marks, middle=(1, -0.5)):
    return {tuple(sorted(pair)) for pair in links(marks, middle)}


def test_facility_types_have_the_legends_colours_and_each_direction_its_side(draw):
    picture = draw("")
    major, minor, collector = [text for text in picture.texts if text[:2] in ("2 ", "3 ", "4 ") and len(text) > 5]
    assert links(picture.lines(major)) == both(MAIN)
    assert links(picture.lines(minor)) == both(SOUTH)
    assert links(picture.lines(collector)) == both({(20001, 20004), (20002, 20005), (20003, 20006)})
    for mark in picture.lines(major):
        eastbound = mark.xy[0, 0] < mark.xy[1, 0]
        assert (mark.xy[0, 1] < 0.5) == eastbound
    assert picture.lines(major)[0].width > picture.lines(minor)[0].width
    assert {"Facility types", "2025 plan", "Facility type"} <= set(picture.texts)


def test_connectors_are_drawn_when_asked_for(draw):
    assert links(mark for mark in draw("--color street --connectors").marks if len(mark.xy) == 2) >= both(
        {(1, 20001), (2, 20003), (3, 20006)}
    )


@pytest.mark.parametrize(
    ("options", "wide"),
    [
        ("--year 2030", True),
        ("--year 2029", False),
        ("--year 2030 --scenario no-build", False),
        ("--year 2030 --period PM", False),
    ],
)
def test_lanes_are_those_of_the_year_scenario_and_period(draw, options, wide):
    picture = draw(f"--color lanes {options}")
    assert links(picture.lines("2")) == both(MAIN) - ({(20002, 20003)} if wide else set())
    assert ("3" in picture.texts) == wide


@pytest.mark.parametrize("options", ["--project mill", "--diff 2025 2030", "--diff 2030:no-build 2030"])
def test_a_project_and_a_diff_show_what_is_added_changed_and_removed(draw, options):
    picture = draw(options)
    assert links(picture.lines("Link added")) == {(20001, 20005)}
    assert links(picture.lines("Link changed")) == {(20002, 20003)}
    assert links(picture.lines("Link removed")) == both({(20003, 20006)})
    assert roads(picture.strokes(GREY)) >= SOUTH
    assert (TITLE in picture.texts) == ("project" in options)


def test_a_diff_shows_a_withdrawn_line_dashed(draw):
    picture = draw("--diff 2030 2035")
    assert roads(picture.lines("Transit line removed")) == SOUTH
    assert "stroke-dasharray" in picture.swatch("Transit line removed")
    assert "Transit lines: 1 removed." in picture.texts


def test_named_lines_have_their_stops_and_not_the_nodes_that_they_pass(draw):
    picture = draw("--line 7 --line 8")
    assert (roads(picture.lines("7")), roads(picture.lines("8"))) == (MAIN, SOUTH)
    assert sorted(map(node_at, picture.dots)) == [20001, 20002, 20003, 20004, 20006]


def test_lines_on_one_street_lie_side_by_side_and_a_blue_line_is_blue(draw):
    picture = draw("--year 2045 --line BLUE --line 7")
    (blue, *_), (seven, *_) = picture.lines("BLUE"), picture.lines("7")
    assert abs(blue.xy[0, 1] - seven.xy[0, 1]) * picture.points_per_mile == pytest.approx(blue.width, abs=0.02)
    red, green, most = bytes.fromhex(blue.style["stroke"][1:])
    assert most > max(red, green) and red < green


@pytest.mark.parametrize(("options", "served"), [("--transit", MAIN | SOUTH), ("--mode 1 --period OP", MAIN)])
def test_lines_by_mode_are_those_that_run_in_the_period(draw, options, served):
    picture = draw(f"{options} --box {X - 500},{Y - MILE - 500},{X + 2 * MILE + 500},{Y + 500}")
    assert roads(picture.lines(picture.texts[picture.texts.index("Mode") + 1])) == served


def test_a_runs_bands_are_in_proportion_and_coloured_by_congestion(draw):
    picture = draw("--run 1 --color vc")
    (east,), (west,) = (
        picture.fills(picture.swatch(words)["stroke"]) for words in ("1 to under 1.25", "0 to under 0.5")
    )
    assert east.xy[:, 1].max() < 0.5 < west.xy[:, 1].min()
    key = float(picture.swatch("1,000")["stroke-width"]) / picture.points_per_mile
    assert [1000 * np.ptp(band.xy[:, 1]) / key for band in (east, west)] == pytest.approx([1200, 300], rel=0.01)
    assert {"1,200", "300"} <= set(picture.texts)


@pytest.mark.parametrize(("options", "riders"), [("", [10, 20, 40]), ("--line 7", [30]), ("--line '7*'", [10, 40])])
def test_the_riders_of_lines_that_share_a_link_are_added(draw, options, riders):
    picture = draw(f"--transit-run 1 --widest 50 {options}")
    bands = picture.fills(
        picture.swatch(picture.texts[picture.texts.index("Riders in the period, by width") + 1])["stroke"]
    )
    key = float(picture.swatch("50")["stroke-width"]) / picture.points_per_mile
    assert sorted(50 * np.ptp(band.xy[:, 1]) / key for band in bands) == pytest.approx(riders, rel=0.01)


@pytest.mark.parametrize("place", ["--around 20001 --radius 0.53", "--jurisdiction westside", "--jurisdiction 1"])
def test_a_place_is_in_the_middle_and_fills_the_frame(draw, place):
    picture = draw(f"{place} --nodes --label street")
    assert picture.miles == pytest.approx([1.06, 1.06], rel=0.01)
    assert [node_at(dot, middle=(0, 0)) for dot in picture.dots] == [1, 20001]
    assert "20001" in picture.texts
    assert "South St" not in picture.texts


def test_a_close_view_names_its_streets_though_the_profile_names_no_column(draw):
    assert {"Main St", "West St"} <= set(draw("--around 20001 --radius 0.9").texts)


def test_a_run_whose_scenario_is_gone_is_drawn_on_the_plan(name, tmp_path):
    with netdb.connect(name) as db, db.edit(dry_run=True):
        db.rows("UPDATE store.run SET scenario = 'no-build'")
        netdb.drop_scenario(db, "no-build")
        netdb.draw_map(db, tmp_path / "map.svg", run=1, color="speed")
    assert {"Congested speed, mph", "30 or more"} <= set(Picture((tmp_path / "map.svg").read_bytes()).texts)


def test_a_box_may_be_in_degrees_and_a_page_of_any_size(draw):
    lon, lat = pyproj.Transformer.from_crs(2248, 4326, always_xy=True).transform(X + MILE, Y)
    picture = draw(f"--box {lon - 0.004},{lat - 0.002},{lon + 0.004},{lat + 0.002} --lonlat --nodes --size 6x4")
    assert picture.size == [432, 288]
    assert np.array(picture.dots) == pytest.approx(np.zeros((1, 2)), abs=0.001)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])  # degrees, and metres that are stretched
def test_a_mile_is_a_mile_on_both_scales_in_any_coordinates(new_db, crs, tmp_path):
    convert = pyproj.Transformer.from_crs(2248, crs, always_xy=True).transform
    db = new_db(crs=crs)
    netdb.import_tables(db, *town.write(tmp_path, nodes={n: convert(*xy) for n, xy in town.NODES.items()}), 2025)
    netdb.draw_map(db, tmp_path / "map.svg", color="street")
    picture = Picture((tmp_path / "map.svg").read_bytes())
    drawn = [mark for mark in picture.marks if mark.style.get("fill") != "#ffffff"]  # not the labels' backing
    lengths = [np.hypot(*np.ptp(mark.xy, axis=0)) for mark in drawn]
    assert lengths == pytest.approx([1] * 14, rel=0.005)
    assert picture.scales[0] == pytest.approx(picture.scales[1], rel=0.001)


def test_a_study_draws_its_own_layer_on_the_grey_network(name):
    with netdb.connect(name) as db:
        sheet = BaseMap(db, 2025, "plan", "Site").sheet
    sheet.layers.append(Points([town.NODES[20005]], label="The site"))
    picture = Picture(sheet.render("svg"))
    assert [node_at(dot) for dot in picture.dots] == [20005]
    assert roads(picture.strokes(GREY)) == {(a, b) for a, b, *_ in town.ROADS if a > 3}


def test_the_same_map_has_the_same_bytes(name, cli, tmp_path):
    for file in ("one.PDF", "two.pdf"):
        cli(f"map {tmp_path / file} --db {name} --diff 2025 2035")
    assert (tmp_path / "one.PDF").read_bytes() == (tmp_path / "two.pdf").read_bytes()
    assert (tmp_path / "one.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("map.jpg", "End its name with .png, .svg or .pdf"),
        ("no/map.svg", "cannot be written"),
        ("map.svg --color width", 'Links have no column "width"'),
        ("map.svg --color bikelane", 'No link has a value for "bikelane"'),
        ("map.svg --label width", 'Links have no column "width"'),
        ("map.svg --year 1990", "2025"),
        ("map.svg --project nope", 'no project "nope"'),
        ("map.svg --project idle", "changes no link, node or line"),
        ("map.svg --diff 2025 2026", "No link or line differs"),
        ("map.svg --diff 2025 soon", '"soon" does not name a network'),
        ("map.svg --line 9", 'no line "9"'),
        ("map.svg --line 8 --period OP", 'Line "8" has no service in period OP'),
        ("map.svg --mode 1,3", "No line of mode 3"),
        ("map.svg --run 9", "There is no run 9"),
        ("map.svg --run 1 --color ftype", 'no measure "ftype"'),
        ("map.svg --run 1 --widest 0", "cannot stand for 0"),
        ("map.svg --run 1 --year 2030", "--year does not go with --run"),
        ("map.svg --transit-run 1 --line 9", 'has no line "9"'),
        ("map.svg --project mill --transit", "--transit does not go with --project"),
        ("map.svg --around 7", "no node 7"),
        ("map.svg --around 20001 --radius nan", "radius cannot be nan"),
        ("map.svg --around 20001 --jurisdiction 1", "A map has one place"),
        ("map.svg --jurisdiction Eastside", "1 Westside"),
        ("map.svg --box 5,5,1,9", "is not a box"),
        ("map.svg --box -77.1,38.8,-77,38.9", "add --lonlat"),
        ("map.svg --project mill --around 20004 --radius 0.1", "nothing to draw in that place"),
        ("map.svg --size 900x600", "from 3 to 60 inches"),
        ("map.png --size 60 --dpi 600", "too many pixels"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(name, cli, tmp_path, words, message):
    assert message in cli(f"map {tmp_path}/{words} --db {name}", code=1).err
    assert list(tmp_path.iterdir()) == []
