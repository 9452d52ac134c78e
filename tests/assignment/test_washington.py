"""COG's real network. The assignment itself is too long for a test: benchmarks/solver.py checks its totals."""

import csv
from collections import Counter

import numpy as np
import pytest
from dbfread import DBF
from scipy.spatial import KDTree

import netdb
from tests import real_networks
from tests.shared_data import DATA, needs_data

pytestmark = needs_data
FOLDER = DATA / "washington"

# COG's tables, by FTYPE and then area type.
LANE_CAPACITY = [
    [3150] * 6,
    [1900, 1900, 2000, 2000, 2000, 2000],
    [600, 800, 960, 960, 1100, 1100],
    [500, 600, 700, 840, 900, 900],
    [500, 500, 600, 800, 800, 800],
    [1100, 1200, 1200, 1400, 1600, 1600],
    [1000, 1000, 1000, 1000, 2000, 2000],
]
MPH = [
    [17, 17, 23, 29, 35, 40],
    [63, 63, 69, 69, 75, 75],
    [40, 40, 52, 52, 58, 58],
    [40, 40, 46, 46, 46, 52],
    [35, 35, 35, 40, 40, 40],
    [52, 52, 58, 58, 58, 63],
    [23, 23, 35, 35, 40, 58],
]
CONICAL = [None, 15, 7, 5.5, 3, 8, 15]
EVERYONE = ["sov", "hov2", "hov3", "commercial", "truck", "airport"]
ADMITTED = {
    0: EVERYONE,
    1: EVERYONE,
    2: ["hov2", "hov3", "airport"],
    3: ["hov3"],
    4: ["sov", "hov2", "hov3", "commercial", "airport"],
    5: ["airport"],
}


@pytest.fixture
def washington(new_db):
    db = real_networks.washington(new_db)
    netdb.import_zones(db, FOLDER / "zone_area_types.csv", 2025)
    return db


def test_every_link_has_the_values_that_cog_s_rules_give(washington):
    links = list(DBF(FOLDER / "highway" / "link.dbf"))
    place = {node["N"]: (node["X"], node["Y"]) for node in DBF(FOLDER / "highway" / "node.dbf")}
    with (FOLDER / "zone_area_types.csv").open() as file:
        area_types = {int(row["TAZ"]): int(row["ATYPE"]) for row in csv.DictReader(file)}
    internal = np.array([n for n in place if n <= 3675])
    midpoints = np.array([(place[link["A"]], place[link["B"]]) for link in links]).mean(axis=1)
    away, near = KDTree([place[n] for n in internal]).query(midpoints, k=3)
    nearest = np.where(away == away[:, :1], internal[near], 9999).min(axis=1)

    rows = washington.rows("SELECT * FROM net.assignment_links(2025, period => 'AM') ORDER BY a, b")

    for link, zone, row in zip(links, nearest, rows, strict=True):
        ftype, lanes, limit, toll = link["FTYPE"], link["AMLANE"], link["AMLIMIT"], link["TOLL"]
        if ends := [n for n in (link["A"], link["B"]) if n <= 3722]:
            zone, ftype, lanes, limit, toll = ends[0], 0, 7, 0, 0
        area = (area_types[zone] if zone <= 3675 else 6) - 1
        assert (row["a"], row["b"], row["taz"], row["toll"]) == (link["A"], link["B"], zone, toll)
        assert (row["conical"], row["open_to"]) == (CONICAL[ftype], ADMITTED.get(limit, []) if lanes else [])
        assert abs(row["free_flow_time"] - 60 * link["DISTANCE"] / MPH[ftype][area]) < 1e-9
        assert abs(row["capacity"] - lanes * LANE_CAPACITY[ftype][area] / 0.417) < 1e-6


def test_check_finds_the_known_faults_and_no_error(washington, cli):
    rows = cli("check --year 2025 --format json").json

    found = Counter(row["rule"] for row in rows)
    assert (found["orphan_node"], found["missing_centroid"]) == (45, 13)
    assert {row["severity"] for row in rows} == {"warning"}
