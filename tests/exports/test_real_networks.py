"""Real networks come out as they went in. The counts are those in the data's own README."""

from decimal import Decimal

import pytest
from dbfread import DBF

import netdb
from netdb import NetdbError
from netdb.readers.lines import read_line_file
from tests import real_networks
from tests.exports.reading import code, columns, contents, csv_rows, dbf_fields, dbf_links, fixed_links
from tests.shared_data import DATA, needs_data

pytestmark = needs_data


def assert_same_tables(source, out):
    for name, key in (("link.csv", ("A", "B")), ("node.csv", ("N",))):
        expected = sorted(csv_rows(source / name), key=lambda row, key=key: [int(row[column]) for column in key])
        written = csv_rows(out / name)
        assert list(written[0]) == list(expected[0])
        for came, went in zip(expected, written, strict=True):
            # A number that came with an exponent is written without one.
            assert came == went or all(
                a == b or Decimal(a) == Decimal(b) for a, b in zip(came.values(), went.values(), strict=True)
            )


def assert_same_lines(source, out):
    lines = {line.name: line for line in read_line_file(source).lines}
    headways, patterns = {}, {}
    for row in csv_rows(out / "line.csv"):
        line = lines[row["name"]]
        headways.setdefault(line.name, {})[int(row["period"])] = Decimal(row["headway"])
        assert (int(row["mode"]), row["oneway"] == "true") == (line.mode, line.oneway)
        assert {key: value for key, value in row.items() if key.isupper() and value} == line.keywords
    for row in csv_rows(out / "line_node.csv"):
        keywords = {key: value for key, value in row.items() if key.isupper() and value}
        node = int(row["n"]) * (1 if row["stop"] == "true" else -1)
        patterns.setdefault((row["name"], int(row["period"])), []).append((node, keywords))
    assert headways == {name: line.headways for name, line in lines.items()}
    assert patterns == {
        (name, period): [(n, line.node_keywords.get(index, {})) for index, n in enumerate(line.nodes)]
        for name, line in lines.items()
        for period in line.headways
    }
    return len(lines)


def test_washington_comes_out_value_for_value_and_projects_show_in_their_years(new_db, tmp_path):
    db, source = real_networks.washington(new_db), DATA / "washington/highway"
    for name in ("trnbuild", "fixed-v21"):
        netdb.export(db, name, tmp_path / "before" / name, 2025)

    out = tmp_path / "before/trnbuild"
    links, nodes = dbf_links(out), list(DBF(out / "node.dbf"))
    assert (len(links), len(nodes)) == (49_229, 17_663)
    assert links == dbf_links(source)
    assert nodes == list(DBF(source / "node.dbf"))
    assert dbf_fields(out / "link.dbf") == dbf_fields(source / "link.dbf")
    roads = [link for link in links.values() if link["FTYPE"] > 0 and link["AMLIMIT"] != 9]
    assert round(sum(link["AMLANE"] * link["DISTANCE"] for link in roads), 2) == 24_277.81

    fixed = fixed_links(tmp_path / "before/fixed-v21")
    roads = [row for row in fixed.values() if int(columns(row, 54, 55)) > 0 and int(columns(row, 84, 85)) != 9]
    assert sum(int(columns(row, 81, 82)) * int(columns(row, 14, 17)) for row in roads) == 2_427_781

    widened, new = next(pair for pair, link in links.items() if link["FTYPE"] == 2), (20266, 21000)
    code(db, "widen", 2030, f"UPDATE net.link SET amlane = 6 WHERE (a, b) = {widened}")
    code(db, "new-road", 2040, f"INSERT INTO net.link (a, b, ftype, amlane) VALUES {(*new, 3, 2)}")
    for name in ("trnbuild", "fixed-v21"):
        netdb.export(db, name, tmp_path / "after" / name, 2025)
    assert contents(tmp_path / "after") == contents(tmp_path / "before")

    netdb.export_years(db, "fixed-v21", tmp_path, [2029, 2030, 2040])
    for year, lanes in ((2029, {}), (2030, {widened: 6}), (2040, {widened: 6, new: 2})):
        rows = fixed_links(tmp_path / str(year))
        assert rows.keys() >= fixed.keys()
        assert {pair: int(columns(row, 81, 82)) for pair, row in rows.items() if row != fixed.get(pair)} == lanes


def test_roanoke_comes_out_equal_in_csv(new_db, tmp_path):
    db, source = new_db("generic", "EPSG:4326"), DATA / "roanoke/2012"
    netdb.import_tables(db, source / "link.csv", source / "node.csv", 2012)
    netdb.import_lines(db, [source / "TROUTE.LIN"], 2012)
    netdb.export(db, "csv", tmp_path)

    assert_same_tables(source, tmp_path)
    assert assert_same_lines(source / "TROUTE.LIN", tmp_path) == 38


@pytest.mark.slow
def test_the_bay_area_comes_out_equal_in_csv_and_in_mode_files(new_db, tmp_path):
    db, source = real_networks.bay_area(new_db), DATA / "bay-area"
    netdb.import_lines(db, [source / "transitLines.lin", source / "transitLines.link"], 2015)
    hashes = netdb.export(db, "csv", tmp_path / "csv").files

    assert_same_tables(source, tmp_path / "csv")
    assert assert_same_lines(source / "transitLines.lin", tmp_path / "csv") == 1119
    assert len(csv_rows(tmp_path / "csv/transit_link.csv")) == 505

    with pytest.raises(NetdbError, match="OWNEDAV_ZPV_FAC"):
        netdb.export(db, "trnbuild", tmp_path / "tb")
    names = netdb.export(db, "trnbuild", tmp_path / "tb", only=["*.tb"]).files
    assert sum(name.startswith("MODE") for name in names) == 55

    copy = new_db("generic", "EPSG:26910")
    netdb.import_lines(copy, [tmp_path / "tb" / name for name in names], 2015)
    again = netdb.export(copy, "csv", tmp_path / "again", only=["line*", "transit*"]).files
    assert again == {name: hashes[name] for name in ("line.csv", "line_node.csv", "transit_link.csv")}
