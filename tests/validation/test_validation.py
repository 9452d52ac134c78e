"""Made-up counts and volumes in the town of tests/town.py. Every expected value is worked out by hand."""

import csv
from xml.etree import ElementTree

import pytest
from pytest import approx

import netdb
from netdb.profiles.model import Assignment
from tests.shared_data import DATA, needs_data
from tests.town import start


def store_run(db, volumes, period="daily", year=2025, scenario="plan", parts=None, closed=()):
    """A run as an older release stored it, with no distance, JUR or FTYPE. Other links carry nothing."""
    run = db.value(
        """INSERT INTO store.run (at, author, year, scenario, period, last_edit_id, demand, demand_sha256, classes,
            options, gap, converged, iterations, solve_seconds, objective, vmt, vht, unassigned_trips, notes, parts)
        SELECT now(), 'test', %s, %s, %s, max(id), '', '', '{}', '{}', 0, true, 0, 0, 0, 0, 0, 0, '{}', %s::integer[]
        FROM store.edit RETURNING id""",
        [year, scenario, period, parts],
    )
    for link in db.rows("SELECT netdb_id, a, b FROM net.links(%s, %s)", [year, scenario]):
        if (pair := (link["a"], link["b"])) not in closed:
            db.rows(
                "INSERT INTO store.run_link VALUES (%s, %s, %s, %s, %s, 1, '{}')",
                [run, link["netdb_id"], *pair, volumes.get(pair, 0)],
            )
    return run


@pytest.fixture
def load(cli, tmp_path):
    def run(text, options="", code=0):
        (tmp_path / "c.csv").write_text(text)
        return cli(f"import counts --year 2025 --format json {options}", tmp_path / "c.csv", code=code)

    return run


def stored(db):
    return {(c["a"], c["b"], c["period"], c["two_way"]): c["count"] for c in db.rows("SELECT * FROM net.count")}


def test_the_measures_are_those_worked_out_by_hand(town, cli, load, tmp_path):
    town.checkout("base")
    for a, b in ((20001, 20002), (20002, 20001), (20004, 20005)):
        netdb.set_link(town, a, b, {"screen": 1})
    netdb.set_link(town, 20002, 20005, {"screen": 2})
    netdb.set_link(town, 20005, 20006, {"distance": 2})
    load("A,B,AAWDT\n20001,20002,10000\n20002,20003,12000\n20004,20005,5000\n20005,20006,3000\n20001,20006,9\n")
    netdb.add_scenario(town, name := "$a_b$ <i>")
    volumes = {(20001, 20002): 13000, (20002, 20003): 8000, (20004, 20005): 5000, (20005, 20006): 4000}
    run = store_run(town, volumes, scenario=name)

    # The errors are 3000, -4000, 0 and 1000, on a mean count of 7500: sqrt(26e6 / 4) = 2549.5, or 34.0%.
    # About the means, 7500 both, Sxy = 38e6, Sxx = 53e6 and Syy = 49e6, so R squared is 1444 / 2597.
    ran = cli(f"validate {run} --format json --plot", tmp_path / "fit.svg")
    fit = ran.json
    assert (fit["counts"], fit["ratio"], fit["rmse_percent"], fit["r_squared"]) == (4, 1, 34.0, 0.556)
    assert fit["vmt_ratio"] == 1.030  # 34,000 / 33,000
    assert fit["no_link"] == ["20001-20006"] and "20001-20006" in ran.err
    # A count on a bound is in the group above it. sqrt(25e6 / 2) / 11000 = 32.1%; sqrt(1e6 / 2) / 4000 = 17.7%.
    assert [(g["name"], g["counts"], g["rmse_percent"]) for g in fit["volume_groups"]] == [
        ("0 to 5000", 1, 33.3),
        ("5000 to 10000", 1, 0),
        ("10000 to 15000", 2, 32.1),
    ]
    assert [(g["name"], g["rmse_percent"]) for g in fit["facility_types"]] == [
        ("major arterial", 32.1),
        ("minor arterial", 17.7),
    ]
    assert [(g["code"], g["ratio"], g["uncounted_links"]) for g in fit["screenlines"]] == [(1, 1.2, 1), (2, None, 1)]
    # In a tenth of the day: sqrt(2 * 300^2 / 2300), sqrt(2 * 400^2 / 2000), 0 and sqrt(2 * 100^2 / 700).
    rows = cli(f"validate {run} --by count --format json").json
    assert [row["geh"] for row in rows] == [8.85, None, 12.65, 0, 5.35]
    assert (fit["geh_under_5_percent"], fit["geh_under_10_percent"]) == (25, 75)

    assert "3 minor arterial" in cli(f"validate {run}").out
    assert len(list(csv.DictReader(cli(f"validate {run} --format csv").out.splitlines()))) == 1 + 3 + 2 + 1 + 2
    assert f"Run {run}: 2025, {name}" in ElementTree.parse(tmp_path / "fit.svg").getroot().itertext()
    assert ".png, .svg or .pdf" in cli(f"validate {run} --plot", tmp_path / "fit.doc", code=1).err
    assert town.value("SELECT sum(ST_Length(geom)) FROM net.run_count") == 4 * 5280
    assert town.value("SELECT ST_Length(geom) FROM net.run_screenline WHERE ratio = 1.2") == 2 * 5280

    town.rows("UPDATE store.setting SET profile = profile #- '{assignment,volume_groups}'")
    assert town.value("SELECT volume_groups FROM core.comparison(%s, NULL, NULL, NULL)", [run]) == (
        Assignment().volume_groups
    )
    netdb.drop_scenario(town, name)
    assert netdb.validate(town, run).overall["rmse_percent"] == approx(33.993, abs=1e-3)


def test_periods_two_way_totals_and_closed_links(town, cli, load):
    load("A,B,AM,MD,PM,NT,TWO_WAY\n20002,20001,1000,2000,3000,4000,Y\n20004,20005,200,,0,,N\n")
    volumes = {(20001, 20002): 700, (20002, 20001): 500}
    am = store_run(town, volumes, "AM", closed=[(20004, 20005)])
    main, south = netdb.validate(town, am).counts
    assert (main["volume"], main["geh"]) == (1200, approx(3.894, abs=1e-3))  # sqrt(0.417 * 2 * 200^2 / 2200)
    assert (south["volume"], south["status"]) == (0, "closed")
    assert netdb.validate(town, am, hour_share=1).counts[1]["geh"] == 20  # sqrt(2 * 200)

    ran = cli(f"validate {store_run(town, volumes, parts=[am])} --format json")
    assert (ran.json["counts"], ran.json["count"]) == (1, 10000)
    assert "lacks period OP, PM, NT" in ran.err
    assert "There are counts for 2025 AM" in cli(f"validate {am} --counts-year 2024", code=1).err
    assert "There is no run 99" in cli("validate 99", code=1).err
    assert "An hour cannot have" in cli(f"validate {am} --hour-share 0", code=1).err


def test_a_count_lies_at_the_middle_of_its_link_however_that_is_split(town, load):
    load("A,B,COUNT\n20001,20002,100\n20002,20001,100\n")
    whole = store_run(town, {(20001, 20002): 1, (20002, 20001): 2}, year=2030)
    start(town, "driveway", 2030)
    n = netdb.split_link(town, 20001, 20002, 0.3)
    cut = store_run(town, {(20001, n): 3, (n, 20002): 4, (20002, n): 5, (n, 20001): 6}, year=2030)
    for run, volumes in ((whole, [1, 2]), (cut, [4, 5])):
        assert [count["volume"] for count in netdb.validate(town, run, counts_year=2025).counts] == volumes


def test_imports_add_replace_list_misfits_and_can_be_undone(town, cli, load):
    ran = load('A,B,AADT\n20001,20002,"1,200.0"\n20002,20001,900\n20002,20003,0\n20003,20002,\n20001,20006,5\n')
    assert [ran.json[key] for key in ("counts", "blanks", "zeros", "no_link")] == [3, 1, 1, ["c.csv:6 20001-20006"]]
    assert "c.csv:6 20001-20006" in ran.err
    first = stored(town)
    assert first[20001, 20002, "daily", False] == 1200
    assert "add 3 counts" in cli("log").out

    load("A,B,COUNT\n20002,20001,2000\n20001,20002,2000\n", "--two-way")
    assert stored(town) == {(20001, 20002, "daily", True): 2000, (20001, 20006, "daily", False): 5}
    load("I,J,V,PERIOD\n20002,20003,0,md\n", "--replace --keep-zeros --map a=I,b=J,count=V")
    assert stored(town) == {(20002, 20003, "OP", False): 0}
    cli("undo")
    cli("undo")
    assert stored(town) == first

    for text, options, words in (
        ("A,B,COUNT\n1,20001,5\n2,20003,-1\n", "", 'c.csv:3: COUNT is "-1"'),
        ("A,B,COUNT\n1,20001,5\n2,20003,many\n", "", "c.csv:3"),
        ("A,B,COUNT\n1,20001,5\n20001,1,6\n", "--two-way", "c.csv:3: link 1-20001 has another daily count at c.csv:2"),
        ("A,B,COUNT,PERIOD\n1,20001,5,noon\n", "", 'c.csv:2: There is no period "noon"'),
        ("A,B,AADT,AAWDT\n1,20001,5,6\n", "", "could each be COUNT"),
        ("A,B,COUNT\n1,20001,0\n", "--replace", "has no counts"),
        ("A,B,V\n1,20001,5\n", "--map volume=V", "--map cannot name volume"),
    ):
        assert words in load(text, options, code=1).err
    assert stored(town) == first


@needs_data
def test_roanokes_counts_all_import(town, caplog):
    """Into the town, which spares importing a network, and so lists them all."""
    file = DATA / "roanoke" / "2012" / "link.csv"
    with file.open(newline="") as text:
        rows = [row for row in csv.DictReader(text) if float(row["AAWDT"])]
    done = netdb.import_counts(town, file, 2012)
    assert (done.counts, done.zeros, len(done.no_link)) == (505, 9079 - 505, 505)
    assert stored(town) == {(int(row["A"]), int(row["B"]), "daily", False): int(row["AAWDT"]) for row in rows}
    assert "all 169 pairs of opposite links have the same count" in caplog.text
