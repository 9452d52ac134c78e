"""Every reader gives the values of its clean sample, however the file was saved."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass

import openpyxl
import pytest

import netdb
from netdb import NetdbError
from netdb.readers import delimited, text
from netdb.readers.tables import read_table
from tests.readers.samples import SAMPLES, load


@dataclass(frozen=True)
class Form:
    encoding: str = "utf-8"
    line_end: str = "\n"
    empty_rows: bool = False
    # The rest bear only on files of rows and columns.
    separator: str = ","
    decimal: str = "."
    quoted: bool = False
    titles: bool = False
    other_case: bool = False
    workbook: bool = False

    def suits(self, sample):
        if self.workbook:
            return sample.kind == "table"
        return sample.kind in ("table", "csv", "list") or self == Form() or self.in_text != Form()

    @property
    def in_text(self):
        return Form(self.encoding, self.line_end, self.empty_rows)


TOGETHER = {
    "European Excel": Form("cp1252", "\r\n", True, ";", ",", titles=True, other_case=True),
    "Unicode text": Form("utf-16", "\r", separator="\t", decimal=",", quoted=True),
    "titled workbook": Form(empty_rows=True, titles=True, other_case=True, workbook=True),
}
ALONE = {
    "clean": Form(),
    **{name: Form(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "CRLF": Form(line_end="\r\n"),
    "CR": Form(line_end="\r"),
    "empty rows": Form(empty_rows=True),
    "semicolons": Form(separator=";"),
    "tabs": Form(separator="\t"),
    "bars": Form(separator="|"),
    "decimal commas": Form(separator=";", decimal=","),
    "quoted decimal commas": Form(decimal=","),
    "quotes": Form(quoted=True),
    "titles": Form(titles=True),
    "letter case": Form(other_case=True),
    "workbook": Form(workbook=True),
}
NUMBER = re.compile(r"-?\d*\.?\d+")
CODES = {
    "yes",
    "no",
    "true",
    "false",
    "daily",
    "AM",
    "NB",
    "SB",
    "sov",
    "truck",
    "mile",
    "mph",
    "M",
    "C",
    "H",
    "Y",
    "N",
}


def rows_of(sample, form):
    lines = sample.text.splitlines()
    rows = [line.split() for line in lines] if sample.kind == "list" else list(csv.reader(lines))
    rows = [
        [re.sub(r"^\.", "0.", cell).replace(".", form.decimal) if NUMBER.fullmatch(cell) else cell for cell in row]
        for row in rows
    ]
    if form.other_case and sample.kind != "list":
        names, *body = rows
        rows = [list(map(str.swapcase, names)), *([c.swapcase() if c in CODES else c for c in row] for row in body)]
    blank = [""] * len(rows[0])
    if form.empty_rows:
        rows = [rows[0], blank, *rows[1:], [], blank]
    return [["Made up for the town", *blank[1:]], ["Second draft", *blank[1:]], blank, *rows] if form.titles else rows


def save(sample, form, folder):
    path, content = folder / sample.file, sample.text
    if form.workbook:
        book = openpyxl.Workbook()
        for row in rows_of(sample, form):
            book.active.append([float(cell) if NUMBER.fullmatch(cell) else cell or None for cell in row])
        book.save(path := path.with_suffix(".xlsx"))
        return path
    if sample.kind in ("table", "csv") or (sample.kind == "list" and form != form.in_text):
        quoting = csv.QUOTE_ALL if form.quoted else csv.QUOTE_MINIMAL
        written = io.StringIO()
        csv.writer(written, delimiter=form.separator, quoting=quoting, lineterminator="\n").writerows(
            rows_of(sample, form)
        )
        content = written.getvalue()
    elif form.empty_rows:
        content = "\n" + content.replace("\n", "\n\n")
    path.write_bytes(content.replace("\n", form.line_end).encode(form.encoding))
    return path


def cases(forms, *marks):
    return [
        pytest.param(sample, form, id=f"{name}, {title}", marks=marks)
        for name, sample in SAMPLES.items()
        for title, form in forms.items()
        if form.suits(sample)
    ]


@pytest.fixture(scope="module")
def shared(databases):
    with databases.shared(load) as db:
        yield db


@pytest.mark.parametrize(("sample", "form"), cases(TOGETHER) + cases(ALONE, pytest.mark.slow))
def test_a_saved_form_gives_the_clean_files_values(shared, tmp_path, sample, form):
    assert sample.result(shared, save(sample, form, tmp_path)) == sample.values


@pytest.fixture
def read(shared, tmp_path):
    def result(name, content):
        (path := tmp_path / SAMPLES[name].file).write_text(content, encoding="utf-8")
        return SAMPLES[name].result(shared, path)

    return result


@pytest.mark.parametrize(
    ("name", "typed", "instead"),
    [
        ("counts", "TWO_WAY", "Two Way"),
        ("incident_counts", "FROM_NODE,TO_NODE,COUNT,SLICE,TWO_WAY", "From Node,To-Node,Count,Slice,Two Way"),
        ("area_types", "AREA_TYPE", "Area Type"),
        ("tolls", "AM_TFTR", "AM Tftr"),
        ("preloads", "FROM_NODE", "From Node"),
        ("stations", "N,Y,0,0\n", "N,Y,0,0\nTotal,17002,,,,1250,4.5\n"),
        ("stations", "Peña,Y,Y", "Peña,yes,TRUE"),
        ("land_use", "1,1250,", '1,"1,250",'),  # LANDAREA shows that the decimal mark is a point
        ("land_use", ",1100", ',"1,100"'),
        ("development", '"residential"', '"Residential"'),
        ("profile", '"cog"', '"COG"'),
        ("project_file", '"set"', '"SET"'),
        ("turning_movements", "yes,2025-04-29", "T,29.04.2025"),
        ("probe_readings", "2025-07-21", "21/07/2025"),
        ("probe_readings", "2025-07-21", "21 Jul 2025"),
        ("gtfs_calendar", "20251231", "20251231.0"),
        ("turn_penalties", "0.5", "0,5"),
        ("turn_penalties", "20001", "20001.0"),
        ("station_names", "STATION\n8001,Peña\n8002,West End", "STATION,REMARK\n8001,Peña,new\n8002,West End,"),
        ("fare_matrix", "2.25", "2.25E+00"),
        ("fare_districts", "101 3", "# Exported: 2025-04-29\n101 3"),
    ],
)
def test_another_spelling_means_the_same(read, name, typed, instead):
    assert typed in SAMPLES[name].text
    assert read(name, SAMPLES[name].text.replace(typed, instead)) == SAMPLES[name].values


@pytest.mark.parametrize("name", [name for name, sample in SAMPLES.items() if sample.kind == "toml"])
def test_tomls_keys_may_be_in_capitals(read, name):
    typed = re.sub(r"(?m)^(\[*[a-z_]+)(?= =|\])", lambda key: key[0].upper(), SAMPLES[name].text)
    assert typed != SAMPLES[name].text
    assert read(name, typed) == SAMPLES[name].values


def test_a_key_in_capitals_has_its_line_and_may_not_stand_twice(read):
    text = SAMPLES["project_file"].text
    with pytest.raises(NetdbError, match=r'exit9\.toml:3: "year" should be'):
        read("project_file", text.replace("year = 2035", "YEAR = 20350"))
    with pytest.raises(NetdbError, match=r'exit9\.toml:3: "YEAR" is not a key'):
        read("project_file", text.replace("year = 2035", "YEAR = 2030\nyear = 2035"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("gap =\u00a00.5", "no-break space"),
        ("demand = \u201cam.omx\u201d", "curly quotes"),
        ("gap = 0,5", "decimal point"),
        ("daily = TRUE", "small letters"),
        (r'demand = "C:\model\am.omx"', "single quotes"),
    ],
)
def test_a_slip_that_toml_forbids_is_named(read, row, cause):
    with pytest.raises(NetdbError, match=r"plan\.toml:2: ") as refused:
        read("batch_job", f"years = [2030]\n{row}\n")
    assert cause in refused.value.fix


def test_the_decimal_mark_holds_for_a_column_that_needs_numbers_only_later(shared, read, tmp_path):
    grouped = "TAZ;TOTPOP;TOTEMP;LANDAREA;HH\n1;1.250;300;0,25;1100\n2;980;12.400;1,5;410\n"
    assert read("land_use", grouped) == SAMPLES["land_use"].values

    (path := tmp_path / "stated.csv").write_text("TAZ,TOTPOP,TOTEMP,LANDAREA\n1,1.250,300,2\n")
    with shared.edit(dry_run=True):
        netdb.import_zones(shared, path, 2025, decimal=",")
        assert shared.value("SELECT vals -> 'totpop' FROM store.land_use") == 1250


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("counts", 'A,B,COUNT\n20001,20002,"12,500"\n', 'counts.csv:2: column COUNT has "12,500", which could be'),
        ("land_use", 'TAZ,TOTPOP,TOTEMP,LANDAREA\n1,1.250,3,"0,25"\n', 'TOTPOP has "1.250", which could be'),
        ("counts", "A,B,COUNT,Two Way,two-way\n20001,20002,5,yes,no\n", "could each be TWO_WAY"),
        ("fare_matrix", "1;2;3;1.250\n", 'rail.fare:1: "1.250" could be 1.250 or 1250'),
        ("fare_matrix", "1\t2\t3\t1,250\n", 'rail.fare:1: "1,250" could be 1250 or 1.250'),
        ("fare_districts", "l01 3\n102 4\n", 'areadef.prn:1: TAZ is "l01"'),
        ("xxexq_od", "1\t2\t1,800\n2\t1\t0\n", "OD.DAT:1: the comma of 1,800 may mark thousands"),
        ("probe_readings", "tmc,time,speed\n110+1,7/1/2025 8:00,30\n", "could have the month or the day first"),
    ],
)
def test_what_reads_two_ways_is_refused_with_its_cause(read, name, content, cause):
    with pytest.raises(NetdbError, match=re.escape(cause)):
        read(name, content)


def test_the_model_gets_a_spreadsheets_list_in_cubes_form(shared, tmp_path):
    (fares := tmp_path / "rail.fare").write_text("Fares;;;\n1;2;3;2,25\n", encoding="utf-16")
    (systems := tmp_path / "bus.far").write_text("FARESYSTEM NUMBER=1, STRUCTURE=FREE\n", encoding="utf-16")
    with shared.edit(dry_run=True):
        netdb.import_fares(shared, [fares, systems], 2025)
        stored = {row["name"]: row["content"] for row in shared.rows("SELECT name, content FROM store.fare_file")}
    assert stored == {
        "rail.fare": b"; Fares;;;\r\n1 2 3 2.25\r\n",
        "bus.far": b"FARESYSTEM NUMBER=1, STRUCTURE=FREE\r\n",
    }


def workbook_with(path, rows):
    """A sheet of A and B whose further rows are given as XML, as no library would write them."""
    book = openpyxl.Workbook()
    book.active.append(["A", "B"])
    book.active.append([1, 2])
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            part = source.read(name).decode().replace("</sheetData>", f"{rows}</sheetData>")
            target.writestr(name, part.replace('ref="A1:B2"', 'ref="A1:XFD1048576"'))
    return path


def test_a_sheet_may_claim_any_size(tmp_path):
    table = read_table(workbook_with(tmp_path / "wide.xlsx", '<row r="9"><c r="XFD9" s="0"/></row>'))
    assert [column.values for column in table.columns] == [["1"], ["2"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "rows",
    ['<row r="2000000000"/>', "".join(f'<row r="{n}"><c r="XFD{n}" s="0"/></row>' for n in range(3, 9000))],
    ids=["rows", "cells"],
)
def test_a_sheet_past_the_limits_is_refused(tmp_path, rows):
    with pytest.raises(NetdbError, match="more than 1,048,576 rows or 50,000,000 cells"):
        read_table(workbook_with(tmp_path / "vast.xlsx", rows))


def test_a_text_file_past_the_limits_is_refused(tmp_path, monkeypatch):
    (path := tmp_path / "vast.csv").write_text(",".join(f"c{n}" for n in range(16_385)) + "\n" * 200)
    with pytest.raises(NetdbError, match="more than 16,384 column names"):
        read_table(path)
    monkeypatch.setattr(delimited, "MOST_LINES", 100)
    with pytest.raises(NetdbError, match="more than 100 lines"):
        read_table(path)
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    with pytest.raises(NetdbError, match="more than 1,000 bytes"):
        read_table(path)


def test_a_zones_number_takes_no_room(read):
    assert read("trips", "origin,destination,sov\n1,2000000000,5\n") == [[[0, 5], [0, 0]], [[0, 0], [0, 0]]]
