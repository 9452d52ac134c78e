"""Every reader gives the values of its clean sample, however the file was saved."""

import csv
import io
import re
from dataclasses import dataclass, replace

import openpyxl
import pytest

import netdb
from netdb import NetdbError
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
    path, text = folder / sample.file, sample.text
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
        text = written.getvalue()
    elif form.empty_rows:
        text = "\n" + text.replace("\n", "\n\n")
    path.write_bytes(text.replace("\n", form.line_end).encode(form.encoding))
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
    with netdb.connect(name := databases.copy(databases.filled("cog", "EPSG:2248", load))) as db:
        yield db
    databases.drop(name)


@pytest.mark.parametrize(("sample", "form"), cases(TOGETHER) + cases(ALONE, pytest.mark.slow))
def test_a_saved_form_gives_the_clean_files_values(shared, tmp_path, sample, form):
    assert sample.result(shared, save(sample, form, tmp_path)) == sample.values


@pytest.fixture
def read(shared, tmp_path):
    def result(name, text):
        (path := tmp_path / SAMPLES[name].file).write_text(text, encoding="utf-8")
        return SAMPLES[name].result(shared, path)

    return result
