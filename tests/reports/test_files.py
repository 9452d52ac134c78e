import csv
import io
import zipfile
from decimal import Decimal
from html.parser import HTMLParser

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdb
from netdb.documents.charts import lay_bars, lay_lines, ticks
from netdb.documents.model import BarChart, Column, Document, LineChart, Section, Table, figure
from netdb.documents.saving import save_document
from netdb.reports.layouts import matched
from tests.reports.plan import AWKWARD, SHOWN


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, text):
        self.texts += [text] if text.strip() else []


def test_a_page_has_its_figures_loads_nothing_and_keeps_names_as_text(plan, cli, tmp_path):
    cli("report all 2025 2045:odd --title", AWKWARD, "--out", tmp_path / "plan.html")
    page = Page(tmp_path / "plan.html")

    assert {"svg", "rect", "polyline", "table"} <= page.tags
    assert not {"script", "b", "img", "iframe"} & page.tags
    assert {value[0] for name, value in page.attributes if name in ("href", "src") and value != "data:,"} == {"#"}
    assert not any("url(" in text or "@import" in text or "\x07" in text for text in page.texts)
    assert page.texts[0] == SHOWN
    assert "=odd<b>" in page.texts
    start = page.texts.index("AM lane-miles by jurisdiction")
    row = page.texts.index(SHOWN, start)
    assert page.texts[row - 1 : row + 10] == [
        *("7", SHOWN, "0.0", "0.5", "+0.5"),
        *("Total", "17.0", "25.3", "+8.3", "1.49"),
        "Change and ratio are from 2025 to 2045:odd.",
    ]


def test_a_workbook_has_numbers_and_no_formula(plan, cli, tmp_path):
    cli("report all 2025 2045:odd --title", AWKWARD, "--out", tmp_path / "plan.XLSX")
    book = openpyxl.load_workbook(tmp_path / "plan.XLSX")

    spelled = SHOWN.replace("_x", "_x005F_x")  # as ECMA-376 has it; openpyxl does not read that back
    assert list(book["Lane-miles by jurisdiction"].iter_rows(min_row=3, max_row=7, max_col=5, values_only=True)) == [
        ("Code", "Jurisdiction", "2025", "2045:odd", "Change"),
        (0, "District of Columbia", 15, 24.75, 9.75),
        (5, "Fairfax Co., Va.", 2, 0, -2),
        (7, spelled, 0, 0.5, 0.5),
        (None, "Total", 17, 25.25, 8.25),
    ]
    assert book["Contents"]["A1"].value == spelled
    assert "=odd<b>" in [cell.value for cell in book["Projects"]["B"]]
    with zipfile.ZipFile(tmp_path / "plan.XLSX") as packed:
        assert not any(b"<f>" in packed.read(name) for name in packed.namelist())


def test_csv_json_and_the_terminal_keep_names_as_text(plan, cli):
    for words, column in (("projects", "title"), ("lane-miles --by jur", "name")):
        written = csv.DictReader(io.StringIO(cli(f"report {words} 2045:odd --format csv").out, newline=""))
        assert "'" + AWKWARD in [row[column] for row in written]
        assert AWKWARD in [row[column] for row in cli(f"report {words} 2045:odd --format json").json]
    printed = cli("report all 2045:odd").out
    assert SHOWN in printed
    assert "\x07" not in printed


def test_the_whole_report_as_csv_has_a_row_for_each_figure(plan, cli):
    written = list(csv.reader(io.StringIO(cli("report all --format csv").out)))
    assert written[0] == ["report", "network", "item", "measure", "value"]
    assert ["lane-miles", "2042", '{"jur": 0, "ftype": 5}', "lane_miles", "6"] in written


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("2025 soon", '"soon" does not name a network'),
        ("--year 2025,", '"" does not name a network'),
        ("2010", "2010"),
        ("2045:nothing", 'no scenario "nothing"'),
        ("2045 --release none", 'no release "none"'),
        ("2045 2045:Plan", "2045 is given twice"),
        ("--period noon", 'no period "noon"'),
        ("--out {0}/plan.pdf", "End its name with .html or .xlsx"),
        ("--out {0}/absent/plan.xlsx", "cannot be written"),
    ],
)
def test_a_refusal_leaves_the_old_file(plan, cli, tmp_path, words, problem):
    (old := tmp_path / "plan.html").write_text("old")
    assert problem in cli(f"report lane-miles --out {old} {words.format(tmp_path)}", code=1).err
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.html", "old")]


def test_sheets_get_names_that_excel_takes_and_long_text_is_refused_not_cut(tmp_path):
    def document(text, *titles):
        return Document("", "", [Section("", [Table(title, [Column("a")], [[text]]) for title in titles])])

    save_document(document("#N/A", "'a/b: [c]?'", "x" * 40, "X" * 40, "History", "*"), [tmp_path / "a.xlsx"])
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Contents", "a b c", "x" * 31, "X" * 29 + " 2", "History 2", "Table"]
    assert book["Table"]["A4"].data_type == "s"
    with pytest.raises(netdb.NetdbError, match="40,000 characters"):
        save_document(document("x" * 40_000, "t"), [tmp_path / "b.xlsx"])


def test_figures_round_as_a_spreadsheet_does():
    shown = [figure(Decimal("1234.5")), figure(-0.04, 1, True), figure(0.25, 1, True), figure(float("nan"))]
    assert shown == ["1,235", "0.0", "+0.3", ""]


def test_bars_and_lines_are_to_scale():
    laid = lay_bars(BarChart("", ["a", "b", "c"], [("", [30, -10, None])]))
    assert [(bar.x, bar.width) for bar in laid.bars] == [(20, 60), (0, 20)]
    lines = lay_lines(LineChart("", [("", [(2045, 100), (2025, 0), (2030, 50)])]))
    assert lines.points == [[(14, 210), (34, 115), (94, 20)]]
    assert [label for _, label in lines.across] == ["2025", "2030", "2035", "2040", "2045"]


@settings(max_examples=50)
@given(st.lists(st.integers(-(10**9), 10**9).map(lambda n: n / 100), min_size=1, max_size=4))
def test_an_axis_takes_in_its_values(values):
    marks = ticks([0, *values])
    assert marks[0] <= min(values) <= max(values) <= marks[-1]
    assert 2 <= len(marks) <= 7


@settings(max_examples=50)
@given(st.lists(st.lists(st.integers(0, 5)), min_size=1, max_size=3))
def test_setting_networks_side_by_side_loses_no_row(networks):
    found = matched([[{"key": key} for key in keys] for keys in networks], ["key"])
    for place, keys in enumerate(networks):
        assert sorted(likes[place]["key"] for _, likes in found if likes[place]) == sorted(keys)
    assert [row["key"] for row, _ in found] == sorted(row["key"] for row, _ in found)
