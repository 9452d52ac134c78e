"""Real agencies' lines through PT. Expected values are read from their files with plain regular expressions."""

import re
import shutil
from decimal import Decimal

import pytest
from dbfread import DBF

import netdb
from tests.exports.reading import contents, csv_rows
from tests.shared_data import DATA, needs_data

pytestmark = needs_data


def statements(paths):
    """Each line's words by name: its keywords as a set, and its nodes in order."""
    text = re.sub(r'(?m)("[^"\n]*")|;.*$', lambda found: found[1] or "", "\n".join(p.read_text() for p in paths))
    lines = {}
    for statement in re.split(r"(?im)^\s*LINE\s", text)[1:]:
        head, nodes = re.split(r"(?i)\bN(?:ODES)?\s*=", statement, maxsplit=1)
        pairs = {
            key.upper().replace("FREQ", "HEADWAY"): value.strip("\"'")
            for key, value in re.findall(r"""([\w\[\]]+)\s*=\s*("[^"]*"|'[^']*'|[^\s,]+)""", head)
        }
        pairs["ONEWAY"] = pairs.get("ONEWAY", "T")[0].upper() in "TY"
        pairs["HEADWAY[1]"] = pairs.pop("HEADWAY", pairs.get("HEADWAY[1]"))
        values = {k: Decimal(v) if re.fullmatch(r"[\d.]+", str(v)) else v for k, v in pairs.items()}
        lines[pairs["NAME"]] = values, re.findall(r"[A-Z_]{2,}=-?[\d.]+|-?\d+", re.sub(r"\s*=\s*", "=", nodes.upper()))
    return lines


@pytest.mark.slow
def test_the_bay_areas_lines_go_from_trnbuild_to_pt_and_back(new_db, tmp_path):
    source = DATA / "bay-area" / "transitLines.lin"
    first, second = new_db("generic", "EPSG:26910"), new_db("generic", "EPSG:26910")
    netdb.import_lines(first, [source], 2015)
    netdb.export(first, "trnbuild", tmp_path / "direct", only=["MODE*"])
    netdb.export(first, "pt", tmp_path / "pt", only=["*.lin"])
    netdb.import_lines(second, sorted((tmp_path / "pt").glob("*.lin")), 2015)
    netdb.export(second, "trnbuild", tmp_path / "back", only=["MODE*"])

    original = statements([source])
    assert len(original) == 1119
    assert statements((tmp_path / "pt").glob("*.lin")) == original
    assert contents(tmp_path / "back") == contents(tmp_path / "direct")


@pytest.mark.slow
def test_roanokes_two_years_export_as_they_came(new_db, tmp_path):
    db = new_db("generic", "EPSG:4326")
    for year in (2012, 2040):
        (inputs := tmp_path / f"in{year}").mkdir()
        for path in (*(DATA / "roanoke" / str(year)).iterdir(), *(DATA / "roanoke").glob("T*")):
            shutil.copyfile(path, inputs / path.name)
        assert netdb.import_cube(db, inputs, year).faults == []
    for name in (column["name"] for column in netdb.list_columns(db) if len(column["name"]) > 10):
        netdb.set_short_name(db, name, name[:5] + name[-5:])

    for year, count in ((2012, 38), (2040, 63)):
        source, inputs, out = DATA / "roanoke" / str(year), tmp_path / f"in{year}", tmp_path / f"out{year}"
        assert netdb.export(db, "pt", out, year).warnings == [
            "The lines imported from TROUTE.LIN are written to Mode*.lin."
        ]
        assert statements(out.glob("*.lin")) == statements([source / "TROUTE.LIN"])
        assert len(statements(out.glob("*.lin"))) == count
        for name in ("se.dbf", "TSYSD.PTS", "TFARES.FAR"):
            assert (out / name).read_bytes() == (inputs / name).read_bytes()
        written = {(row["A"], row["B"]): row for row in DBF(out / "Link.dbf")}
        given = {(int(row["A"]), int(row["B"])): row for row in csv_rows(source / "link.csv")}
        for name in ("LANES", "FACTYPE", "DISTANCE"):
            expected = {pair: float(row[name]) for pair, row in given.items()}
            assert {pair: row[name] for pair, row in written.items()} == pytest.approx(expected, abs=1e-4)
