import csv
import io
from collections import Counter

import pytest
from pyogrio.raw import read

import netdb
from tests import real_networks
from tests.shared_data import needs_data
from tests.town import X, Y, start


@pytest.fixture
def plan(town):
    start(town, "three", 2030)
    netdb.set_link(town, 20002, 20003, {"amlane": 3})
    start(town, "four", 2035)
    netdb.set_link(town, 20002, 20003, {"amlane": 4})
    start(town, "junction", 2040)
    netdb.add_link(town, netdb.split_link(town, 20004, 20005), 20001)
    netdb.move_node(town, 1, X - 3000, Y)
    start(town, "close", 2045)
    netdb.retire_link(town, 20002, 20005)
    town.rows("DELETE FROM net.line WHERE name = '7'")
    return town


def brief(rows):
    return [(row["change"], row["kind"], row["object"], row["project"]) for row in rows]


def test_each_difference_names_the_project_responsible(plan):
    assert brief(netdb.diff(plan, 2025, 2045)) == [
        ("added", "link", "20000-20001", "junction"),
        ("added", "link", "20000-20004", "junction"),
        ("added", "link", "20000-20005", "junction"),
        ("changed", "link", "20002-20003", "four"),
        ("removed", "link", "20002-20005", "close"),
        ("added", "link", "20004-20000", "junction"),
        ("removed", "link", "20004-20005", "junction"),
        ("added", "link", "20005-20000", "junction"),
        ("removed", "link", "20005-20004", "junction"),
        ("changed", "node", "1", "junction"),
        ("added", "node", "20000", "junction"),
        ("removed", "line", "7", "close"),
        ("changed", "line", "8", "junction"),
    ]
    assert netdb.diff(plan, 2036, 2039) == []


def test_scenarios_and_releases_are_compared(plan):
    netdb.add_scenario(plan, "no-build", until=2030)
    netdb.add_release(plan, "r1")
    netdb.set_project(plan, "three", year=2031)

    (scenario,) = netdb.diff(plan, "2035:no-build@r1", 2035)
    assert (scenario["before"]["amlane"], scenario["after"]["amlane"]) == (3, 4)
    (release,) = netdb.diff(plan, "2031@r1", "2031")
    assert (release["details"], release["project"]) == ("netyear 2030 -> 2031", "three")


def test_csv_and_geopackage_have_the_same_rows(plan, cli, tmp_path):
    rows = list(csv.DictReader(io.StringIO(cli("diff 2025 2045 --format csv").out)))
    cli("diff 2025 2045 --out", tmp_path / "changes.gpkg")
    found = []
    for layer in ("links", "nodes", "lines"):
        about, _, shapes, fields = read(tmp_path / "changes.gpkg", layer=layer)
        assert about["crs"] == "EPSG:2248"
        assert all(shapes)
        found += list(fields[list(about["fields"]).index("object")])
    assert found == [row["object"] for row in rows]
    assert len(found) == 13


@needs_data
@pytest.mark.parametrize("years", [(2012, 2040), (2040, 2012)])
def test_roanoke_differs_as_its_files_do(new_db, years):
    db = real_networks.roanoke(new_db, years)
    rows = netdb.diff(db, 2012, 2040)

    # The counts of shared/data/README.md.
    assert Counter((row["kind"], row["change"]) for row in rows) == {
        ("node", "added"): 3,
        ("node", "changed"): 8,
        ("link", "added"): 20,
        ("link", "removed"): 8,
        ("link", "changed"): 171,
        ("line", "added"): 26,
        ("line", "removed"): 1,
        ("line", "changed"): 20,
    }
    columns = Counter(
        name for row in rows if (row["kind"], row["change"]) == ("link", "changed") for name in row["after"]
    )
    assert [columns[name] for name in ("length", "distance", "lanes", "factype")] == [158, 148, 77, 35]
    assert {row["project"] for row in rows} == {"import-2040"}
