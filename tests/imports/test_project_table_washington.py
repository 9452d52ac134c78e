"""The real table of 2002, and a made-up one, on Washington's network."""

import csv
import random
from collections import Counter

import dbfread
import pytest
from psycopg.types.json import Jsonb

import netdb
from tests import real_networks
from tests.shared_data import DATA, needs_data

pytestmark = needs_data
WASHINGTON = DATA / "washington"


@pytest.fixture(scope="module")
def links():
    return {(row["A"], row["B"]): row for row in dbfread.DBF(WASHINGTON / "highway/link.dbf")}


def test_every_row_of_the_real_table_is_accounted_for(new_db, links):
    db, file = real_networks.washington(new_db), WASHINGTON / "projects/conformity_inputs_2002.csv"
    in_base = {row["PROJECTID"].lower() for row in links.values()} - {""}
    with file.open(newline="") as stream:
        ids = [row["Project ID"] for row in csv.DictReader(stream)]

    account = netdb.import_projects(db, file)

    assert [(row["project"], row["status"] == "base") for row in account] == [(i, i.lower() in in_base) for i in ids]
    # Seven rows have no id, and two new ones the dates "Yes" and 2105.
    assert Counter(row["status"] for row in account) == {"base": 273, "new": 531 - 273 - 9, "unreadable": 9}
    assert db.value("SELECT count(*) FROM store.edit") == 1


@pytest.mark.slow
def test_300_made_up_projects_slip_and_change_scope(new_db, links, tmp_path):
    db, draw = real_networks.washington(new_db), random.Random(3)
    db.value("SELECT net.add_column('link', 'RampFlag', 'text')")
    plain = {
        pair
        for pair, row in links.items()
        if 1 <= row["FTYPE"] <= 5 and min(pair) > 3722 and not (row["AMLIMIT"] or row["PMLIMIT"] or row["OPLIMIT"])
    }
    roads = draw.sample(sorted((a, b) for a, b in plain if a < b and (b, a) in plain), 900)
    rows, expected = [], {}
    with db.edit():
        for number in range(300):
            opens, slip, lanes, ftype = (
                draw.choice(of) for of in (range(2026, 2040), (0, 5, 10), (4, 5, 6, 8), (2, 5))
            )
            *mainline, crossing = roads[3 * number : 3 * number + 3]
            db.value("SELECT net.add_project(%s, %s)", [f"Future{number}", opens])
            db.checkout(f"Future{number}")
            db.value(
                """SELECT core.note_link(core.find_stretch(w.from_node, w.to_node, 2025, 'plan'), 'set', w.own_vals)
                FROM jsonb_array_elements(%s) e,
                    core.ways((e -> 0)::integer, (e -> 1)::integer, e -> 2, true, false) w""",
                [Jsonb([[*road, {"amlane": 1, "pmlane": 1}] for road in mainline] + [[*crossing, {"rampflag": "P"}]])],
            )
            db.value("SELECT core.store_pending_links(core.editor())")
            rows.append(f"FUTURE{number},{ftype},{lanes},{opens + slip}")
            for a, b in (*mainline, *(road[::-1] for road in mainline)):
                expected[a, b] = (lanes // 2, lanes // 2, lanes // 2, ftype, opens + slip)
            for pair in (crossing, crossing[::-1]):
                expected[pair] = (
                    *(links[pair][name] for name in ("AMLANE", "PMLANE", "OPLANE", "FTYPE")),
                    opens + slip,
                )
        db.value("SELECT core.settle(core.plan())")
    (tmp_path / "tip.csv").write_text("\n".join(["Project ID,Facility Type To,Lanes To,Completion Date", *rows]))

    assert {row["status"] for row in netdb.import_projects(db, tmp_path / "tip.csv")} == {"applied"}

    base = {p: tuple(row[k] for k in ("AMLANE", "PMLANE", "OPLANE", "FTYPE", "NETYEAR")) for p, row in links.items()}
    for year in (2025, 2035, 2050):
        query = "SELECT a, b, amlane, pmlane, oplane, ftype, netyear FROM net.links(%s)"
        found = {(a, b): tuple(values) for a, b, *values in map(dict.values, db.rows(query, [year]))}
        assert found == base | {pair: values for pair, values in expected.items() if values[-1] <= year}
    assert {row["status"] for row in netdb.import_projects(db, tmp_path / "tip.csv")} == {"unchanged"}
