"""A GIS layer gives the town's links their true shapes."""

import pytest

import netdb
from tests import town as drawn
from tests.shared_data import DATA, needs_data

X, Y, MILE = drawn.X, drawn.Y, drawn.MILE
# Main St bows north by 3/8 of a mile, which makes each half 5/8 long. It is drawn from B to A.
BOW = f'20001,20002,"LINESTRING({X + MILE} {Y},{X + MILE // 2} {Y + 1980},{X + 20} {Y})"\n'


def write(folder, *rows):
    (folder / "shapes.csv").write_text("A,B,WKT\n" + "".join(rows))
    return folder / "shapes.csv"


def main_street(db, year):
    links = drawn.links(db, year, columns="distance::float, round(ST_Length(geom) / 5280 * 100)")
    return links[20001, 20002], links[20002, 20001]


def test_a_shape_serves_both_directions_keeps_distances_and_can_be_undone(town, cli, tmp_path):
    before = drawn.everything(town, 2025)
    far, absent = BOW.replace("20001,20002", "20004,20005"), BOW.replace("20002", "20006")
    done = cli("import shapes --format json", write(tmp_path, BOW, far, absent)).json
    assert (done["links_matched"], done["links_changed"]) == (2, 2)
    assert done["faults"] == [
        "shapes.csv:3: link 20004-20005 has a shape that ends 5280 feet from its node.",
        "shapes.csv:4: link 20001-20006 is not in 2025.",
    ]
    assert main_street(town, 2025) == ((1, 125), (1, 125))
    assert netdb.import_shapes(town, write(tmp_path, BOW)).links_changed == 0
    cli("undo")
    assert drawn.everything(town, 2025) == before


def test_a_project_measures_its_realignment(town, tmp_path):
    netdb.add_project(town, "bow", 2030)
    netdb.import_shapes(town, write(tmp_path, BOW), project="bow", measure=True)
    assert main_street(town, 2030) == ((1.25, 125), (1.25, 125))
    assert main_street(town, 2025) == ((1, 100), (1, 100))
    assert town.value("SELECT net.year()") == 2025


def test_a_link_that_was_split_takes_its_node_along(town, tmp_path):
    town.checkout("base")
    n = town.value("SELECT net.split_link(20001, 20002, 0.5)")
    netdb.import_shapes(town, write(tmp_path, BOW))
    assert town.rows("SELECT x, y FROM net.node WHERE n = %s", [n]) == [{"x": X + MILE // 2, "y": Y + 1980}]
    assert town.value("SELECT sum(distance) FROM net.link WHERE %s IN (a, b)", [n]) == 2


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([BOW, BOW], "shapes.csv:3: link 20001-20002 is a duplicate"),
        ([BOW, '20002,20003,"LINESTRING(1 2, 3"\n'], "shapes.csv:3: the shape"),
        (['20001,20002,"LINESTRING(-77 38, -77.1 38)"\n'], "coordinate system"),
        (["20001,20002,none\n"], "has no shapes"),
    ],
)
def test_a_file_that_does_not_fit_changes_nothing(town, cli, tmp_path, rows, words):
    before = drawn.everything(town, 2025)
    assert words in cli("import shapes", write(tmp_path, *rows), code=1).err
    assert drawn.everything(town, 2025) == before


@needs_data
@pytest.mark.slow
def test_roanokes_master_layer_has_every_link(new_db):
    db = new_db("generic", "EPSG:4326")
    netdb.import_net(db, DATA / "roanoke/2012/highway.net", 2012)
    done = netdb.import_shapes(db, DATA / "roanoke/master/Master_Link.shp")
    assert done.shapes == 9099
    assert sum("is not in 2012" in fault for fault in done.faults) <= 9099 - 9079
    assert done.links_matched > 9000


def test_parallel_links_come_in_only_when_asked_for_and_take_no_shape_by_a_and_b(db, cli, tmp_path):
    links, nodes = drawn.write(tmp_path, roads=[*drawn.ROADS, (20001, 20002, 2, 1, 3, "Bypass")])
    assert "--parallel" in cli("import tables --year 2025", links, nodes, code=1).err
    assert cli("import tables --year 2025 --parallel --format json", links, nodes).json["links"] == 22
    assert "has a parallel one" in cli("import shapes", write(tmp_path, BOW), code=1).err
