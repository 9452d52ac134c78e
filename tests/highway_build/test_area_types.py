"""Land use, and the area types that come of it. Expected values are from the reports' tables and plain arithmetic."""

import csv
from itertools import product

import numpy as np
import pytest
from dbfread import DBF

import netdb
from tests import town as drawn
from tests.layers import geojson
from tests.town import MILE, X, Y

# Each band is the lowest and highest density of a row or column, as the report prints it.
TABLE_3_7_OF_2022 = (
    [(0, 750), (751, 1500), (1501, 3500), (3501, 6000), (6001, 10000), (10001, 15000), (15001, 99999)],
    [(0, 100), (101, 350), (351, 1500), (1501, 3550), (3551, 13750), (13751, 15000), (15001, 99999)],
    ["6653332", "6553332", "6553322", "6443221", "4442221", "4442221", "2222211"],
)
EXHIBIT_4_2_OF_2002 = (
    [(0, 100), (101, 350), (351, 1500), (1501, 3500), (3501, 6500), (6501, 10000), (10001, 99999)],
    [(0, 100), (101, 500), (501, 1500), (1501, 5000), (5001, 15000), (15001, 35000), (35001, 99999)],
    ["7755222", "7555222", "6655222", "6643222", "4433221", "4333221", "3332221"],
)


@pytest.fixture
def file(tmp_path):
    def write(text, name="zones.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def land_use(rows):
    return "TAZ,TOTPOP,TOTEMP,LANDAREA\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def zones(db, year, *columns, scenario=None):
    found = {row["taz"]: tuple(row[name] for name in columns) for row in netdb.list_zones(db, year, scenario)}
    return {taz: values if len(columns) > 1 else values[0] for taz, values in found.items()}


def test_every_corner_of_every_cell_of_both_reports_tables(db, file):
    for people_bands, job_bands, cells in (TABLE_3_7_OF_2022, EXHIBIT_4_2_OF_2002):
        if cells[0][0] == "7":
            limits = [[high for _, high in bands[:-1]] for bands in (people_bands, job_bands)]
            table = [[int(cell) for cell in row] for row in cells]
            rules = f"[build.area_types]\npopulation = {limits[0]}\nemployment = {limits[1]}\ntable = {table}"
            netdb.set_profile(db, file(f'extends = "cog"\n{rules}', "seven.toml"))
        cases = [
            (people, jobs, int(cells[row][column]))
            for row, column in product(range(7), repeat=2)
            for people, jobs in product(people_bands[row], job_bands[column])
        ]
        rows = [(taz, people, jobs, 1) for taz, (people, jobs, _) in enumerate(cases, 1)]
        netdb.import_zones(db, file(land_use(rows)), 2025)

        assert list(zones(db, 2025, "area_type").values()) == [case[2] for case in cases]


def test_a_density_is_rounded_before_it_is_looked_up(db, file):
    netdb.import_zones(db, file(land_use([(1, 0, 3504, 10), (2, 0, 3505, 10), (3, 0, 0, 0), (3676, 0, 0, 0)])), 2025)

    assert zones(db, 2025, "employment_density", "area_type", "basis") == {
        1: (350, 6, "density"),
        2: (351, 5, "density"),
        3: (0, 6, "density"),
        3676: (None, 6, "external"),
    }


def test_densities_float_over_the_centroids_nearer_than_a_mile(db, file, tmp_path):
    random = np.random.default_rng(6)
    # Zones 2 and 3 are exactly a mile from zone 1, zone 4 is a foot nearer, and an external zone is next door.
    places = {1: (0, 0), 2: (MILE, 0), 3: (-3168, -4224), 4: (0, MILE - 1), 3676: (10, 10)}
    places |= {taz: tuple(map(int, random.integers(3 * MILE, 8 * MILE, 2))) for taz in range(5, 150)}
    nodes = drawn.NODES | {taz: (X + x, Y + y) for taz, (x, y) in places.items()}
    netdb.import_tables(db, *drawn.write(tmp_path, nodes=nodes), 2025)
    people = {taz: int(random.integers(9000)) for taz in places} | {1: 1000, 2: 9000, 3: 9000, 4: 2000}
    netdb.import_zones(db, file(land_use((taz, count, 0, 0.5) for taz, count in people.items())), 2025)

    found = zones(db, 2025, "population_density")
    assert found[1] == (1000 + 2000) / (0.5 + 0.5)
    for taz in range(1, 150):
        near = [n for n in range(1, 150) if sum((np.array(places[n]) - places[taz]) ** 2) < MILE**2]
        assert found[taz] == int(sum(people[n] for n in near) / (0.5 * len(near)) + 0.5)


def test_land_use_is_interpolated_and_an_override_or_a_later_table_outranks_it(town, file, tmp_path):
    head = "TAZ,HH,TOTPOP,TOTEMP,JURCODE,LANDAREA,LONG_COLUMN_NAME\n"
    netdb.import_zones(town, file("TAZ,ATYPE\n1,3\n2,3\n3,3\n"), 2025)
    netdb.import_zones(town, file(head + "1,100,1000,0,0,1.0,a\n2,0,0,0,0,1.0,b\n"), 2030)
    netdb.import_zones(town, file(head + "1,205,21000,0,5,1.0,c\n"), 2040)
    netdb.add_release(town, "before")
    netdb.import_overrides(town, file("; the Pentagon\n0 0\n2, 1 ; why\n", "AT_override.txt"), 2035)
    netdb.import_zones(town, file(head + "1,0,0,0,5,1.0,c\n"), 2045)

    assert zones(town, 2029, "area_type") == {1: 3, 2: 3, 3: 3}
    assert zones(town, 2034, "area_type") == {1: 4, 2: 6, 3: 3}
    assert zones(town, 2040, "area_type", "basis") == {1: (2, "density"), 2: (1, "override"), 3: (3, "imported")}
    assert zones(town, 2050, "area_type", scenario="plan@before") == {1: 2, 2: 6, 3: 3}
    connector = next(link for link in netdb.built_links(town, 2034) if link["a"] == 1)
    assert (connector["speed_class"], connector["free_flow_time"]) == (4, pytest.approx(60 * 0.5 / 29))

    netdb.export(town, "trnbuild", tmp_path / "out", year=2033, only=["Zone.dbf"])
    first, _ = DBF(tmp_path / "out" / "Zone.dbf")
    assert list(first.values()) == [1, 132, 7000, 0, 0, 1.0, "a"]  # 131.5 households

    netdb.undo(town), netdb.undo(town)
    assert zones(town, 2050, "area_type") == {1: 2, 2: 6, 3: 3}


def test_a_link_takes_the_nearest_centroid_and_a_tie_goes_to_the_lower(db, tmp_path):
    # Main St's first block has its middle half a mile east of X, and its second block a mile further on.
    centroids = {1: (X + 2640, Y + 900), 2: (X + 2640, Y - 900), 3: (X + 7920, Y + 900), 4: (X + 7920, Y - 899)}
    roads = [*drawn.ROADS, (3676, 20002, 1, 0, 7, ""), (4, 3, 1, 0, 7, "")]
    netdb.import_tables(db, *drawn.write(tmp_path, roads, drawn.NODES | centroids | {3676: (X + 2640, Y)}), 2025)

    taz = {(link["a"], link["b"]): link["taz"] for link in netdb.built_links(db)}
    assert (taz[20001, 20002], taz[20002, 20003]) == (1, 4)
    assert (taz[4, 3], taz[3, 4], taz[20003, 2], taz[20002, 3676]) == (4, 3, 2, 3676)


def test_shapes_are_stored_and_leave_area_types_alone(town, cli, file):
    def layer(x, y):
        square = [[x, y], [x + 90, y], [x + 90, y + 90], [x, y + 90], [x, y]]
        return file(geojson("Polygon", [({"TAZ": 1}, [square])]), "zones.geojson")

    netdb.import_zones(town, file("TAZ,ATYPE\n1,3\n"), 2025)
    assert netdb.import_zones(town, layer(X, Y), 2025).kinds == ["shapes"]
    assert "far from the network" in cli("import zones --year 2025", layer(0, 0), code=1).err

    assert town.rows("SELECT taz, ST_Area(geom) AS area FROM net.zone_shapes(2030)") == [{"taz": 1, "area": 8100}]
    assert [row["area_type"] for row in csv.DictReader(cli("build zones --format csv").out.splitlines())] == ["3"]


def test_a_bad_file_changes_nothing(db, cli, file):
    for command, text, words in (
        ("zones", land_use([(1, 5, 5, 1), (2, -5, 5, 1)]), 'zones.csv:3: TOTPOP is "-5"'),
        ("zones", land_use([(1, 5, "many", 1)]), "zones.csv:2"),
        ("zones", "TAZ,TOTPOP,TOTEMP\n1,5,5\n", "all of TOTPOP, TOTEMP, LANDAREA"),
        ("zones", "TAZ,TOTPOP,TOTEMP,LANDAREA,ATYPE\n1,5,5,1,9\n", "area types 1 to 6"),
        ("overrides", "1 2\n2 urban\n", 'zones.csv:2: "2 urban" is not a zone and an area type'),
        ("overrides", "1 2\n1 3\n", "zones.csv:2: zone 1 is also at zones.csv:1"),
        ("overrides", "1 7\n", "area types 1 to 6"),
        ("overrides", "3676 1\n", "no internal zone 3676"),
    ):
        assert words in cli(f"import {command} --year 2025", file(text), code=1).err
    assert netdb.log(db) == []


def test_land_use_that_an_imported_area_type_outranks_is_told_of(town, file, caplog):
    netdb.import_zones(town, file("TAZ,ATYPE\n1,6\n"), 2030)
    netdb.import_zones(town, file(land_use([(1, 54000, 90000, 0.8), (2, 10, 10, 1)])), 2030)
    assert "keep their imported area types, which hold until land use of a later year: 1." in caplog.text
