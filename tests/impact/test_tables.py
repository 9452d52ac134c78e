"""The packaged figures are those of the guidelines' text, where that is at hand."""

import re
from collections import Counter

import pytest

from netdb.studies.impact.guidelines import read_guidelines
from tests.shared_data import SHARED

TEXT = SHARED / "reference" / "latr-guidelines-2017.txt"
KINDS = ("residential", "office", "retail", "other")

pytestmark = pytest.mark.skipif(not TEXT.is_file(), reason="../shared/reference is absent")


def between(start, end):
    text = TEXT.read_text(encoding="utf-8")
    first = text.rindex(start)
    return text[first : text.index(end, first)]


def percents(text):
    return [float(number) for number in re.findall(r"([\d.]+)(?: <i>)?%", text)]


def test_table_2():
    tables, seen = read_guidelines(), []
    for row in between("29 Rural East 30", "These guidelines").strip().split("\n"):
        names, *figures = row.split("\t")
        for number, name in re.findall(r"(\d+) (\D+)", names):
            seen.append(area := tables.area(name, "Table 2"))
            assert [area.number, area.delay, area.clv, area.vc] == [int(number), *map(float, figures)]
    assert sorted(area.number for area in seen) == list(range(1, 39))


def test_appendix_table_1a():
    tables = read_guidelines()
    rows = re.findall(r"^(\d+)\t([^\t]+)\t(.*)", between("Policy Area #\tResidential", "AP\tpendix"), re.MULTILINE)
    assert len(rows) == 38
    for number, name, figures in rows:
        area = tables.area(name, "Table 1a")
        assert [area.number, *(area.factors[kind] for kind in KINDS)] == [int(number), *percents(figures)]


def test_appendix_table_1b():
    """The scan has moved some figures to a neighbouring row, and lost three."""
    text = between("AP\tpendix Table 1b", "Appendix 2: Trip")
    starts = [text.index(re.search(rf"^\S*\t{re.escape(name)}\t", text, re.MULTILINE)[0]) for name in names_in_1b()]
    clean, lost = 0, []
    for area, start, end in zip(read_guidelines().policy_area, starts, [*starts[1:], None], strict=True):
        ours = [area.modes[kind] for kind in KINDS]
        rows = [figures[:4] for line in text[start:end].split("\n") if (figures := percents(line))]
        clean += rows == ours
        if rows != ours:
            assert area.number in (5, 6, 13, 18, 19, 20, 32, 33)
            printed = Counter(percents(text[start:end]))
            lost += [(area.number, share) for share in Counter(s for row in ours for s in row) - printed]
    assert clean == 30
    # Those of areas 6, 20 and 33 are printed for areas that share their rows.
    assert lost == [
        (6, 64.5),
        (13, 23.4),
        (20, 15.1),
        (20, 17.2),
        (20, 16.4),
        (32, 21.0),
        (32, 49.3),
        (33, 17.2),
        (33, 11.6),
    ]
    areas = read_guidelines().policy_area
    assert areas[4].modes == areas[2].modes and areas[5].modes == areas[6].modes
    assert areas[19].modes == areas[32].modes == areas[33].modes


def names_in_1b():
    return re.findall(r"^\d+\t([^\t]+)\t", between("Policy Area #\tResidential", "AP\tpendix"), re.MULTILINE)


def test_the_two_tables_of_appendix_1_agree():
    """A factor is the area's share of drivers over that of Rural West, so a figure in the wrong row would show."""
    tables = read_guidelines()
    rural = tables.area("Rural West", "")
    for area in tables.policy_area:
        for kind in KINDS if area.name != "Long Branch" else ():  # its factors are those of Kensington/Wheaton
            assert 100 * area.modes[kind][0] / rural.modes[kind][0] == pytest.approx(area.factors[kind], abs=0.7)


def test_appendix_tables_2_3_onwards():
    rows = re.findall(r"^\d+\t.*", between("Appendix Table 2-3\t", "Appendix 3: Inter"), re.MULTILINE)
    districts = read_guidelines().district
    ours = [list(pair) for district in districts for pair in zip(district.office, district.residential, strict=True)]
    assert len(rows) == 11 * 16
    assert ours == list(map(percents, rows))
    # The captions are out of place, but a district's own offices draw most from itself.
    assert all(max(d.office[:11]) == d.office[d.number - 1] for d in districts[:11])


def test_the_fee_schedule():
    schedule = read_guidelines().fees["White Oak"]
    rows = re.findall(r"\t(DU|GSF)\t(.*)", between("Part B. Application", "Glossary"))
    for unit, ours in (("DU", schedule.per_dwelling), ("GSF", schedule.per_square_foot)):
        assert list(ours.values()) == [float(re.sub(r"[^\d.]", "", rate)) for per, rate in rows if per == unit]
