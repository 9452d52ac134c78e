"""lin, gpkg, shp and tntp, read by other readers and by netdb again. The demo region is made up."""

import re
import sqlite3
import struct
from contextlib import closing

import pytest
from dbfread import DBF

import netdb
from netdb import NetdbError, demo
from tests import town as drawn
from tests.exports.reading import code, contents, csv_rows, import_statements, import_text
from tests.shared_data import DATA, needs_data

BEND = [(drawn.X, drawn.Y), (drawn.X + 2000, drawn.Y + 700), (drawn.X + drawn.MILE, drawn.Y)]


def bend_main_street(db):
    shape = "LINESTRING({})".format(",".join(f"{x} {y}" for x, y in BEND))
    code(db, "bend", 2030, f"SELECT net.reshape_link(20001, 20002, '{shape}')")


def points(wkb):
    return list(struct.iter_unpack("<2d", wkb[9:]))


def lines(db, year):
    query = "SELECT name, period, mode, headway, runtime, oneway, nodes, keywords, node_keywords FROM net.all_lines(%s)"
    return db.rows(query + " ORDER BY name, period", [year])


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("gpkg", "tables {0}/network.gpkg {0}/network.gpkg"),
        ("shp", "tables {0}/link.shp {0}/node.shp"),
        ("csv", "tables {0}/link.csv {0}/node.csv"),
        ("gmns", "gmns {0}"),
    ],
)
def test_the_demo_region_comes_back_with_every_column_and_shape(new_db, cli, tmp_path, name, read):
    def highway(db):
        links = db.rows("SELECT a, b, vals, shaped, ST_AsBinary(geom) FROM core.links(2045, 'plan') ORDER BY a, b")
        nodes = "SELECT n, x, y, vals - ARRAY(SELECT k FROM jsonb_object_keys(vals) k WHERE k LIKE '@%') AS vals"
        return links, db.rows(nodes + " FROM core.nodes(2045, 'plan') WHERE presence <> 'transit' ORDER BY n")

    region = new_db(fill=demo.load)
    region.rows(
        """SELECT net.checkout('base'); SELECT net.reshape_link(a, b,
            ST_MakeLine(ARRAY[ST_StartPoint(geom), ST_Translate(ST_Centroid(geom), 99, 99), ST_EndPoint(geom)]))
        FROM net.link WHERE a = 1"""
    )
    for folder in ("out", "again"):
        netdb.export(region, name, tmp_path / folder, 2045)
    assert contents(tmp_path / "out") == contents(tmp_path / "again")

    copy = new_db()
    cli(f"import {read.format(tmp_path / 'out')} --year 2045")
    assert any(link["shaped"] for link in highway(copy)[0])
    assert highway(copy) == highway(region)


def test_sqlite_finds_the_town_in_the_geopackage(town, tmp_path):
    bend_main_street(town)
    netdb.export(town, "gpkg", tmp_path, 2030)
    with closing(sqlite3.connect(tmp_path / "network.gpkg")) as file:
        layers = dict(file.execute("SELECT table_name, srs_id FROM gpkg_contents"))
        assert layers == {"link": 2248, "node": 2248, "line": 2248}
        lane_miles = file.execute("SELECT sum(AMLANE * DISTANCE) FROM link WHERE STREET = 'South St'").fetchone()
        assert lane_miles == (4,)
        assert file.execute("SELECT count(*) FROM link WHERE STREET IS NULL").fetchone() == (6,)
        query = "SELECT headway, nodes, geom FROM line WHERE name = '7' AND period = 'OP'"
        headway, nodes, shape = file.execute(query).fetchone()
    assert (headway, nodes) == (20, "20001,20002,20003")
    assert points(shape[40:]) == [*BEND, drawn.NODES[20003]]  # after a header and an envelope


def test_a_geopackage_keeps_nulls_big_numbers_and_columns_with_its_own_names(new_db, cli, tmp_path):
    db = new_db("generic")
    rows = "1,2,7,x,9007199254740993,0.12345678901234567891\n2,1,7,y,,\n"
    import_text(db, tmp_path, "A,B,FID,GEOM,A_LONG_IDENTIFIER,SHARE\n" + rows)
    (warning,) = netdb.export(db, "gpkg", tmp_path / "out").warnings
    assert "rounded, in SHARE" in warning
    with pytest.raises(NetdbError, match=r"A_LONG_IDENTIFIER.*longer than 10"):
        netdb.export(db, "shp", tmp_path / "shp")

    copy, file = new_db("generic"), tmp_path / "out/network.gpkg"
    cli("import tables --year 2025", file, file)
    expected = {(1, 2): (7, "x", 9007199254740993), (2, 1): (7, "y", None)}
    assert drawn.links(copy, 2025, columns="fid, own_geom, a_long_identifier") == expected


def test_a_shapefile_has_the_bend_at_the_published_offsets(town, tmp_path):
    bend_main_street(town)
    netdb.export(town, "shp", tmp_path, 2030)
    row = [(link["A"], link["B"]) for link in DBF(tmp_path / "link.dbf")].index((20001, 20002))
    start, length = (
        2 * words for words in struct.unpack_from(">2i", (tmp_path / "link.shx").read_bytes(), 100 + 8 * row)
    )
    record = (tmp_path / "link.shp").read_bytes()[start + 8 : start + 8 + length]
    assert list(struct.iter_unpack("<2d", record[48:])) == BEND
    assert "Maryland" in (tmp_path / "link.prj").read_text()


@pytest.mark.parametrize(("dialect", "word"), [("pt", "HEADWAY"), ("trnbuild", "FREQ")])
def test_a_line_file_has_all_periods_and_names_a_slower_period_apart(town, cli, tmp_path, dialect, word):
    cli(f"export lin --dialect {dialect}", tmp_path)
    assert (tmp_path / "transit.lin").read_text().splitlines()[2:8] == [
        'LINE NAME="7",',
        f"    MODE=1, ONEWAY=T, {word}[1]=10, RUNTIME=8,",
        "    N=20001, 20002, 20003",
        'LINE NAME="7_OP", ; netdb: more periods of "7"',
        f"    MODE=1, ONEWAY=T, {word}[2]=20, RUNTIME=7,",
        "    N=20001, 20002, 20003",
    ]


def test_generated_names_fit_and_stay_distinct(town, tmp_path):
    names = ["CROSSTOWN-A1", "CROSSTOWN-A2", "CROSSTOWN-~1", "7_op"]
    statement = 'LINE NAME="{}", MODE=2, FREQ=10, RUNTIME={}, LONGNAME=\'Mall "Express"; late\', N=20001, 20002\n'
    files = {f"MODE2{p}.TB": "".join(statement.format(n, t) for n in names) for p, t in (("AM", 5), ("OP", 4))}
    import_statements(town, tmp_path, files)
    before = lines(town, 2025)
    netdb.export(town, "lin", tmp_path / "out", options={"dialect": "TRNBUILD"})

    written = re.findall(r'LINE NAME="(.*?)"', (tmp_path / "out/transit.lin").read_text())
    assert len({name.upper() for name in written}) == len(written) == 11
    assert max(map(len, written)) == 12
    netdb.import_lines(town, [tmp_path / "out/transit.lin"], 2030, replace=True)
    assert lines(town, 2030) == before


def test_a_coded_name_too_long_for_the_dialect_stops_the_export(town, cli, tmp_path):
    added = (
        "('CROSSTOWN-EXPRESS', 'AM', 1, 10, 5, '{20001,20002}'), ('CROSSTOWN-EXPRESS', 'OP', 1, 10, 4, '{20001,20002}')"
    )
    code(town, "express", 2030, f"INSERT INTO net.line (name, period, mode, headway, runtime, nodes) VALUES {added}")
    cli("export lin --year 2030", tmp_path)
    assert 'NAME="CROSSTOWN-EXPRESS_OP"' in (tmp_path / "transit.lin").read_text()
    assert "TRNBUILD allows 12" in cli("export lin --year 2030 --dialect trnbuild", tmp_path, code=1).err


@pytest.mark.parametrize("dialect", ["pt", "trnbuild"])
def test_the_demo_regions_lines_come_back(new_db, tmp_path, dialect):
    region, copy = new_db(fill=demo.load), new_db()
    files = netdb.export(region, "lin", tmp_path, 2045, options={"dialect": dialect}).files
    netdb.import_lines(copy, [tmp_path / name for name in files], 2045)
    assert lines(copy, 2045) == lines(region, 2045) != []


@needs_data
@pytest.mark.slow
def test_the_bay_areas_lines_go_from_trnbuild_to_pt_and_back(new_db, tmp_path):
    files, seen = [DATA / "bay-area/transitLines.lin", DATA / "bay-area/transitLines.link"], []
    for dialect in ("pt", "trnbuild", None):
        db = new_db("generic", "EPSG:26910")
        done = netdb.import_lines(db, files, 2015)
        assert (done.lines, done.links) == (1119, 505)
        seen.append((lines(db, 2015), db.rows("SELECT a, b, vals FROM core.all_links(2015, 'plan') ORDER BY 1, 2, 3")))
        if dialect:
            written = netdb.export(db, "lin", tmp_path / dialect, options={"dialect": dialect})
            files = [tmp_path / dialect / name for name in written.files]
    assert seen[0] == seen[1] == seen[2]


def tntp_links(folder):
    rows = (folder / "network_net.tntp").read_text().split("\n~")[1].splitlines()[1:]
    return {(int(a), int(b)): tuple(map(float, rest)) for a, b, *rest, _ in map(str.split, rows)}


def test_tntp_has_the_links_of_a_period_and_class_as_assignment_sees_them(town, cli, tmp_path):
    assert "import zones" in cli("export tntp", tmp_path / "out", code=1).err
    (tmp_path / "zones.csv").write_text("TAZ,AREA_TYPE\n1,1\n2,1\n3,1\n")
    netdb.import_zones(town, tmp_path / "zones.csv", 2025)
    code(town, "no-trucks", 2030, "UPDATE net.link SET pmlimit = 4 WHERE (a, b) = (20002, 20005)")

    ran = cli("export tntp --year 2030 --period pm --option class=truck", tmp_path / "out")
    assert "closed to class truck in period PM (1 in all)" in ran.err
    links = tntp_links(tmp_path / "out")
    assert len(links) == 19 and (20002, 20005) not in links
    # A major arterial in area type 1: 600 a lane, 40 mph, and a conical curve of 7.
    assert links[20001, 20002] == pytest.approx((2 * 600 / 0.294, 1, 1.5, 1, 7, 40, 0, 2))
    assert "<TOLL FACTOR> 0.02\n" in (tmp_path / "out/network_net.tntp").read_text()
    assert "The classes are sov" in cli("export tntp --option class=bike", tmp_path / "out", code=1).err


def test_a_tntp_export_assigns_as_its_source_does(new_db, cli, tmp_path):
    # Made up: 300 trips share two parallel roads. 10 + x/10 + 0.1 * 50 = 20 + (300 - x)/10 gives x = 175.
    head = "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 2\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 2\n<TOLL FACTOR> 0.1\n"
    (tmp_path / "net.tntp").write_text(head + "<END OF METADATA>\n1 2 100 1 10 1 1 0 50 1;\n1 2 200 1 20 1 1 0 0 1;\n")
    (tmp_path / "trips.tntp").write_text("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 300;\n")
    source = tmp_path / "net.tntp"
    for turn in ("first", "second"):
        netdb.import_tntp(db := new_db("generic"), source, 2025)
        cli("assign --gap 1e-8 --demand", tmp_path / "trips.tntp", "--flows", tmp_path / "flows.csv")
        assert [float(row["volume"]) for row in csv_rows(tmp_path / "flows.csv")] == pytest.approx([175, 125], abs=0.01)
        netdb.export(db, "tntp", tmp_path / turn)
        source = tmp_path / turn / "network_net.tntp"
    assert contents(tmp_path / "first") == contents(tmp_path / "second")


@needs_data
def test_chicago_comes_out_number_for_number(new_db, tmp_path):
    def rows(path):
        cells = (row.split()[:10] for row in path.read_text().split("<END OF METADATA>")[1].splitlines())
        return sorted(tuple(map(float, row)) for row in cells if row and row[0] != "~")

    (source,) = (DATA / "tntp/Chicago-Sketch").glob("*_net.tntp")
    netdb.import_tntp(db := new_db("generic"), source, 2025)
    netdb.export(db, "tntp", tmp_path)
    assert rows(tmp_path / "network_net.tntp") == rows(source)
    assert len(rows(source)) == 2950
