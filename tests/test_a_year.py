"""docs/guides/a-year.md runs as written on the real Washington data.

Expected values are read from the source files, or come from the notes and `gtfs/expected.csv` beside them.
"""

import csv
import re
from collections import Counter

import pytest
from dbfread import DBF

import netdb
from tests.manual import YEAR, run_shell_examples
from tests.shared_data import DATA, needs_data

pytestmark = [pytest.mark.slow, needs_data]

RAMPS = {(55003, 55001), (55001, 55004), (55005, 55002), (55002, 55006)}
CUT = {
    (34630, 36314): [(34630, 55001), (55001, 55002), (55002, 36314)],
    (36314, 34630): [(36314, 55002), (55002, 55001), (55001, 34630)],
    (35179, 34867): [(35179, 55003), (55003, 55004), (55004, 34867)],
    (34870, 35067): [(34870, 55005), (55005, 55006), (55006, 35067)],
}
PIECES = {piece for pieces in CUT.values() for piece in pieces}


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year")
    run_shell_examples(YEAR, folder, DATA=str(DATA))
    yield folder
    netdb.drop_database("washington")


def rows(file):
    return list(csv.DictReader(file.read_text().splitlines()))


def links(folder):
    return {(link["A"], link["B"]): link for link in DBF(folder / "link.dbf")}


def lines(file):
    return dict(re.findall(r'LINE NAME="([^"]+)"(.*?)(?=LINE NAME|\Z)', file.read_text(), re.DOTALL))


def test_the_base_year_goes_out_as_it_came_with_only_the_stations_centroids_added(work):
    came, went = links(DATA / "washington" / "highway"), links(work / "plan" / "2025")
    assert [ends for ends, link in came.items() if not link.items() <= went[ends].items()] == []
    assert len(went) - len(came) == 2 * 98  # a road each way at each of the feed's stations
    assert all(5000 <= min(ends) < 8000 for ends in went.keys() - came.keys())


def test_the_check_finds_the_known_faults_and_the_plan_adds_none(work):
    found = Counter(row["rule"] for row in rows(work / "inherited.csv"))
    assert (found["missing_centroid"], found["orphan_node"], found["barred_zone"]) == (13, 45, 19)
    assert rows(work / "new-faults.csv") == []


def test_the_feeds_service_is_in_the_mode_files(work):
    for file, name, service in (
        ("MODE3AM.TB", "WMRED_0", (5, 70)),  # 12 trips in the hour
        ("MODE3OP.TB", "WMRED_0", (6, 70)),  # 50 in five hours
        ("MODE1AM.TB", "WM38B_0", (15, 39)),  # 4 in the hour, of 39.25 minutes
    ):
        coded = re.search(r"FREQ\[1\]= *(\d+),RUNTIME= *(\d+)", lines(work / "plan" / "2025" / file)[name])
        assert (int(coded[1]), int(coded[2])) == service, name


def test_every_row_of_the_project_table_is_accounted_for(work):
    statuses = Counter(row["status"] for row in rows(work / "account.csv"))
    assert (statuses.total(), statuses["base"], statuses["applied"]) == (531, 273, 0)


def test_the_interchange_is_all_that_2035_adds_and_the_bus_passes_its_nodes(work):
    before, after = links(work / "plan" / "2025"), links(work / "plan" / "2035")
    assert before.keys() - after.keys() == CUT.keys()
    assert {ends for ends, link in after.items() if before.get(ends) != link} == RAMPS | PIECES
    for whole, pieces in CUT.items():
        assert sum(after[piece]["DISTANCE"] for piece in pieces) == pytest.approx(before[whole]["DISTANCE"])
    assert [after[piece]["AMLANE"] for piece in CUT[36314, 34630]] == [3, 3, 3]
    assert {(after[ramp]["NETYEAR"], after[ramp]["JUR"]) for ramp in RAMPS} == {(2035, 5)}
    assert re.search(r"34630,\s+-55001,\s+-55002,\s+-?36314", lines(work / "plan" / "2035" / "MODE1AM.TB")["WM2B_0"])


def test_the_release_keeps_the_old_year_and_the_no_build_is_the_base(work):
    gone = {row["object"] for row in rows(work / "slipped.csv") if (row["kind"], row["change"]) == ("link", "removed")}
    assert gone == {f"{a}-{b}" for a, b in RAMPS | PIECES}

    def files(folder):
        return {file.name: file.read_bytes() for file in folder.iterdir() if file.name != "manifest.json"}

    assert files(work / "no-build") == files(work / "plan" / "2025")


def test_every_trip_arrives_and_the_ramps_save_time(work):
    (totals,) = rows(work / "totals.csv")
    for run, file, folder in ((1, "no-build.csv", "no-build"), (2, "plan.csv", "plan/2035")):
        volumes = {(int(row["a"]), int(row["b"])): float(row["volume"]) for row in rows(work / file)}
        assert sum(volume for (_, b), volume in volumes.items() if b in (1, 20)) == pytest.approx(4000, abs=0.1)
        network = links(work / folder)
        miles = sum(volume * network[ends]["DISTANCE"] for ends, volume in volumes.items())
        assert float(totals[f"vmt{run}"]) == pytest.approx(miles, rel=1e-4)
    assert volumes[55002, 55006] > 0
    assert float(totals["vht_change"]) < 0
