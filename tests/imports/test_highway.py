import struct
from decimal import Decimal

import numpy as np
import pyogrio.raw
import pytest
from dbfread import DBF

import netdb
from netdb import NetdbError
from netdb.writers.dbf import Field, pack_dbf
from tests.shared_data import DATA, needs_data

NODES = "N,X,Y\n1,1000,1000\n2,2000,1000\n3,2000,2000\n"


@pytest.fixture
def tables(tmp_path):
    def write(links, nodes=NODES):
        (tmp_path / "link.csv").write_text(links, encoding="utf-8")
        (tmp_path / "node.csv").write_text(nodes, encoding="utf-8")
        return tmp_path / "link.csv", tmp_path / "node.csv"

    return write


def links(db, columns, year=2025):
    rows = db.rows(f"SELECT {columns} FROM net.links({year}) ORDER BY a, b, netdb_id")
    return [tuple(row.values()) for row in rows]


def state(db):
    tables = ("edit", "attribute", "node", "road", "link_change", "project")
    return [db.value(f"SELECT count(*) FROM store.{table}") for table in tables]


def cube_folder(folder):
    fields = [Field("A", "number"), Field("B", "number"), Field("DISTANCE", "number", 8, 2), Field("STREET", "text")]
    columns = [["1", "2", "3"], ["2", "3", "1"], ["1.50", "7.77", "8.88"], ["Peña Blvd", "Elm", None]]
    (folder / "LINK.Dbf").write_bytes(pack_dbf("link.dbf", fields, columns))
    places = [["1", "2", "3"], ["1000", "2000", "2000"], ["1000", "1000", "2000"]]
    (folder / "Node.DBF").write_bytes(pack_dbf("node.dbf", [Field(name, "number") for name in "NXY"], places))
    return folder / "LINK.Dbf"


def test_a_cube_folder_from_windows(db, cli, tmp_path):
    file = cube_folder(tmp_path)
    data = file.read_bytes().replace(b"    1.50", b"1.50\0\0\0\0").replace(b"    7.77", b"*" * 8)
    file.write_bytes(data[:29] + b"\0" + data[30:].replace(b"    8.88", b"\0" * 8))  # and no language byte
    ran = cli("import cube --year 2025", tmp_path)
    assert ran.out == "Imported 3 links, 3 nodes as 2025.\n"
    assert "asterisks" in ran.err and "--encoding" in ran.err
    assert links(db, "a, b, distance::text, street") == [
        (1, 2, "1.50", "Peña Blvd"),
        (2, 3, None, "Elm"),
        (3, 1, None, None),
    ]


def test_a_cut_off_or_absent_dbf_changes_nothing(db, cli, tmp_path):
    before, file = state(db), cube_folder(tmp_path)
    file.write_bytes(file.read_bytes()[:-12])
    assert "LINK.Dbf" in cli("import cube --year 2025", tmp_path, code=1).err
    file.unlink()
    assert "has no link.dbf" in cli("import cube --year 2025", tmp_path, code=1).err
    assert state(db) == before


@pytest.mark.parametrize(
    ("link_text", "node_text", "options", "words"),
    [
        ("A,TO,OWN\n1,2,x\n", NODES, "", "link.csv has no column B"),
        ("A,B,OWN\n1,2,x\n", "N,X\n1,5\n", "", "node.csv has no column Y"),
        ("A,B,OWN\n1,2,x\n2,3,y\n1,2,z\n", NODES, "", "link.csv:4: link 1-2 is a duplicate of link.csv:2"),
        ("A,B\n1,2\n", NODES + "2,5,5\n", "", "node.csv:5: node 2 is a duplicate of node.csv:3"),
        ("A,B,OWN\n1,2.5,x\n", NODES, "", 'link.csv:2: B is "2.5"'),
        ("A,B,OWN\n1,,x\n", NODES, "", "link.csv:2: B is empty"),
        ("A,B,OWN,AMLANE\n1,2,x,2\n2,3,y,2+1\n", NODES, "", "link.csv:3"),
        ("A,B\n1,2\n", NODES + "4,7,\n", "", "node.csv:5: node 4 has no Y"),
        ("A,B\n", NODES, "", "link.csv has no rows"),
        ("A,B\n1,2\n", NODES, "--map amlane=LANES", 'no column "LANES"'),
        ("A,B\n1,2\n", NODES, "--drop LANES", 'No column matches --drop "LANES"'),
        ("A,B\n1,2\n", NODES, "--where 'lanes > 1'", 'column "lanes" does not exist'),
        ("A,B\n1,2\n", NODES, "--where 'a > 1'", "No row of link.csv meets"),
        ("A,B\n1,2\n", NODES, "--year 25", "25 is not a year"),
        (f"A,B,{'W' * 70}\n1,2,3\n", NODES, "", "cannot name a column"),
    ],
)
def test_bad_tables_get_one_message_and_change_nothing(db, cli, tables, link_text, node_text, options, words):
    before = state(db)
    ran = cli(f"import tables --year 2025 {options}", *tables(link_text, node_text), code=1)
    assert words in ran.err and len(ran.err.splitlines()) == 2
    assert state(db) == before


def test_own_columns_keep_their_names_and_values(db, tables):
    headings = 'A,B,ID,YEAR,AT,GEOM,"Say ""hi"", 100%",it\'s,Höhe,vals,select,NETDB_ID,JUR'
    files = tables(
        f"{headings}\n1,2,007,1999,3,wkt,x,'y',1.10,v,s,4,Fairfax\n", "N,X,Y,ID,presence\n1,0,0,a,p\n2,9,9,b,q\n"
    )
    netdb.import_tables(db, *files, 2025)
    (link,) = db.rows("SELECT * FROM net.links(2025)")
    own = {"id": "007", "year": 1999, "at": 3, "own_geom": "wkt", 'say "hi", 100%': "x", "it's": "'y'"}
    own |= {"höhe": Decimal("1.10"), "vals": "v", "select": "s", "own_netdb_id": 4, "own_jur": "Fairfax", "jur": None}
    assert {name: link[name] for name in own} == own

    db.rows("SELECT net.add_project('p', 2030); SELECT net.checkout('p')")
    db.rows("UPDATE net.link SET year = 2001, id = '008'; UPDATE net.node SET id = 'c' WHERE n = 2")
    assert [links(db, "id, year", year) for year in (2025, 2030)] == [[("007", 1999)], [("008", 2001)]]
    assert db.value("SELECT array_agg(id || presence ORDER BY n) FROM net.nodes(2030)") == ["ap", "cq"]


def test_map_where_and_drop(db, cli, tables):
    files = tables(
        "FROM,TO,Lanes,Kind,TMP_1,TMP_2\n1,2,2,road,0,0\n2,3,1,path,0,0\n3,1,3,road 5%,0,0\n",
        "ID,East,North\n1,1000,1000\n2,2000,1000\n3,2000,2000\n",
    )
    names = "--map a=FROM --map b=TO --map n=ID --map x=East --map y=North --map amlane=LANES --map pmlane=LANES"
    ran = cli(f"import tables --year 2025 {names} --drop 'tmp_*' --format json --where", "KIND LIKE 'road%'", *files)
    assert (ran.json["links"], ran.json["nodes"]) == (2, 3)
    assert "left out 1 row" in ran.err
    assert links(db, "a, b, amlane, pmlane, kind") == [(1, 2, 2, 2, "road"), (3, 1, 3, 3, "road 5%")]
    assert "tmp_1" not in db.rows("SELECT * FROM net.links(2025)").columns


def test_a_dry_run_leaves_no_column_behind(db, cli, tables):
    before = state(db)
    assert "Imported 1 link" in cli("import tables --year 2025 --dry-run", *tables("A,B,OWN\n1,2,x\n")).out
    assert state(db) == before


def test_a_column_that_turns_to_text_in_a_later_year(db, tables):
    netdb.import_tables(db, *tables("A,B,ROUTE\n1,2,66\n2,3,1.50\n"), 2025)
    done = netdb.import_tables(db, *tables("A,B,ROUTE\n1,2,66\n2,3,US 1\n"), 2030)
    assert done.links_changed == 1
    assert [links(db, "route", year) for year in (2025, 2030)] == [[("66",), ("1.50",)], [("66",), ("US 1",)]]
    assert db.value("SELECT count(DISTINCT edit) FROM net.import") == db.value("SELECT count(*) FROM store.edit") == 2


def test_a_link_on_a_missing_node_imports_and_is_listed(db, tables):
    done = netdb.import_tables(db, *tables("A,B\n1,2\n2,9\n3,3\n"), 2025)
    assert done.faults == ["link.csv:3: link 2-9 uses node 9, which node.csv lacks."]
    assert links(db, "a, b") == [(1, 2), (2, 9), (3, 3)]
    assert db.value("SELECT array_agg(n ORDER BY n) FROM net.nodes(2025)") == [1, 2, 3]


def write_layer(db, path, shapes, columns, crs, **options):
    """The shapes are WKT in the database's coordinates, and are saved in `crs`."""
    query = "SELECT ST_AsBinary(ST_Transform(ST_GeomFromText(%s, 2248), %s::integer))"
    wkb = np.array([db.value(query, [shape, crs]) for shape in shapes], dtype=object)
    kind = "Point" if shapes[0].startswith("POINT") else "MultiLineString"
    values = [np.array(column) for column in columns.values()]
    pyogrio.raw.write(path, wkb, values, list(columns), geometry_type=kind, crs=f"EPSG:{crs}", **options)
    return path


@pytest.mark.parametrize(("suffix", "crs"), [("shp", 2248), ("shp", 26918), ("gpkg", 4326)])
def test_gis_layers_bring_their_shapes_in_the_databases_coordinates(db, tmp_path, suffix, crs):
    shapes = [
        "MULTILINESTRING((1000 1000, 1500 1200, 2000 1000))",
        "MULTILINESTRING((1000 1000, 1500 1200, 2000 1000))",  # drawn against its direction
        "MULTILINESTRING((2000 1000, 2100 1500), (2100 1500, 2000 2000))",
        "MULTILINESTRING((2000 2000, 1600 1700), (1400 1500, 1000 1000))",
    ]
    columns = {"A": [1, 2, 2, 3], "B": [2, 1, 3, 1], "ID": [11, 12, 13, 14]}
    one_file = suffix == "gpkg"
    link_file = write_layer(db, tmp_path / f"net.{suffix}", shapes, columns, crs, layer="links")
    points = ["POINT(1000 1000)", "POINT(2000 1000)", "POINT(2000 2000)"]
    node_file = write_layer(
        db, link_file if one_file else tmp_path / "node.shp", points, {"N": [1, 2, 3]}, crs, layer="nodes"
    )
    done = netdb.import_tables(db, link_file, node_file, 2025)
    assert links(db, "ST_AsText(geom, 2)") == [
        ("LINESTRING(1000 1000,1500 1200,2000 1000)",),
        ("LINESTRING(2000 1000,1500 1200,1000 1000)",),
        ("LINESTRING(2000 1000,2100 1500,2000 2000)",),
        ("LINESTRING(2000 2000,1000 1000)",),
    ]
    (fault,) = done.faults
    assert 'link 3-1 (ID "14") has a gap' in fault
    assert netdb.import_tables(db, link_file, node_file, 2030).links_changed == 0


def test_x_and_y_in_another_system_than_the_databases_are_refused(db, tmp_path, tables):
    shape = np.array([struct.pack("<BIdd", 1, 1, x, 4300000) for x in (320000, 321000)], dtype=object)
    columns = [np.array(values) for values in ([1, 2], [320000, 321000], [4300000, 4300000])]
    pyogrio.raw.write(tmp_path / "node.shp", shape, columns, list("NXY"), geometry_type="Point", crs="EPSG:26918")
    files = tables("A,B\n1,2\n")[0], tmp_path / "node.shp"
    with pytest.raises(NetdbError, match=r"(?s)EPSG:26918.*--drop X --drop Y"):
        netdb.import_tables(db, *files, 2025)
    netdb.import_tables(db, *files, 2025, drop=["X", "Y"])
    assert db.value("SELECT ST_Length(geom) FROM net.links(2025)") == pytest.approx(3281, abs=2)  # a kilometre


def test_feet_do_not_go_into_a_database_in_degrees(new_db, tables):
    with pytest.raises(NetdbError, match=r"node\.csv:2: \(1000, 1000\) is no longitude and latitude"):
        netdb.import_tables(new_db("generic", "EPSG:4326"), *tables("A,B\n1,2\n"), 2025)


def test_tntp_with_parallel_links_and_no_coordinates(new_db, cli, tmp_path):
    db, file = new_db("generic"), tmp_path / "made_up_net.tntp"
    file.write_text(
        "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n"
        "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
        + "".join(f"{ends} 1 1 0.15 4 0 0 1 ;\n" for ends in ("1 3 100", "1 3 200", "3 1 300", "3 2 400"))
    )
    cli("import tntp --year 2025", file)
    assert sorted(links(db, "a, b, capacity, geom")) == [
        (1, 3, 100, None),
        (1, 3, 200, None),
        (3, 1, 300, None),
        (3, 2, 400, None),
    ]
    assert db.value("SELECT array_agg(n ORDER BY n) FROM net.nodes(2025) WHERE x IS NULL") == [1, 2, 3]
    assert netdb.import_tntp(db, file, 2030).links_changed == 0


@needs_data
@pytest.mark.slow
def test_berlin_keeps_its_six_parallel_pairs(new_db):
    db = new_db("generic")
    netdb.import_tntp(db, DATA / "tntp/Berlin-Center/berlin-center_net.tntp.gz", 2025)
    assert db.value("SELECT ARRAY[count(*), count(DISTINCT (a, b))] FROM net.links(2025)") == [28376, 28370]


@needs_data
@pytest.mark.slow
def test_two_years_of_roanokes_master_network(new_db):
    db, folder = new_db("generic", "EPSG:4326"), DATA / "roanoke/master"
    rows = list(DBF(folder / "Master_Link.DBF"))
    for year in (2012, 2040):
        files = folder / "Master_Link.shp", folder / "Master_Node.shp"
        where = f"F{year}_EXCL IS DISTINCT FROM 1"
        netdb.import_tables(db, *files, year, mapping={"amlane": f"LANES_{year}"}, where=where)
    for year in (2012, 2040):
        expected = [(row["A"], row["B"], row[f"LANES_{year}"]) for row in rows if row[f"F{year}_EXCL"] != 1]
        assert len(expected) < len(rows)
        assert links(db, "a, b, amlane", year) == sorted(expected)
