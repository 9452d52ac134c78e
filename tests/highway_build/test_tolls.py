"""Toll groups, the deflator and penalties. Expected values are worked out by hand from COG's published rules."""

import tempfile
from decimal import Decimal
from pathlib import Path

import pytest
from dbfread import DBF
from psycopg.types.json import Jsonb

import netdb
from netdb import NetdbError
from netdb.database.setup import stored_profile
from netdb.profiles import completed, load_profile
from netdb.writers.dbf import Field, pack_dbf
from tests import town as drawn
from tests.town import X, Y, start

HEAD = "TOLLGRP,ESCFAC,DSTFAC,AM_TFTR,PM_TFTR,OP_TFTR,AT_MIN,AT_MAX,TOLLTYPE\n"
TABLE = HEAD + "1,0,0,1,1,1,0,0,1\n2,0.5,10,1,1,1,4,0,1\n3,0,20,1,1.5,0.75,0,2,2\n"
CPI = """;; made up
InflationFTR = {inflation} ; it's a comment
Defl_OverRide = {override}
BaseCPIYear = 2020
CurrCPIYear = 2022
LOOKUP Name=CPI_Table, LOOKUP[1] = 1,Result = 2, Interpolate = N, FAIL=0,0,0,list=Y,
 R=' 2020, 100.0,  0.00, 1.0000 ',
   ' 2021, 110.0, 10.00, 0.9091 ',
   ' 2022, 121.0, 10.00, 0.8264 '
"""
BOOTH, ROAD, LANE, CONNECTOR = (20001, 20002), (20004, 20005), (20002, 20003), (1, 20001)


def coded(db):
    drawn.load(db)
    db.rows("INSERT INTO store.zone (taz, year, area_type, attributes) SELECT generate_series(1, 3), 2025, 3, '{}'")
    db.checkout("base")
    netdb.set_link(db, *BOOTH, {"toll": 150, "screen": 20})
    netdb.set_link(db, *ROAD, {"toll": 30, "tollgrp": 2})
    netdb.set_link(db, *LANE, {"tollgrp": 3, "distance": 2.5})
    netdb.set_link(db, *CONNECTOR, {"toll": 99, "tollgrp": 9, "screen": 36})
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tolls.csv").write_text(TABLE)
        netdb.import_tolls(db, Path(folder, "tolls.csv"), 2030)


@pytest.fixture
def tolled(new_db):
    """The town with three tolled links, and from 2030 a toll table."""
    return new_db(fill=coded)


@pytest.fixture
def file(tmp_path):
    def write(text, name="tolls.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def built(db, column, year=2030, period="AM", scenario=None):
    links = {(row["a"], row["b"]): row[column] for row in netdb.built_links(db, year, scenario, period)}
    return [links[pair] for pair in (BOOTH, ROAD, LANE, CONNECTOR)]


def rates(db, year, scenario=None):
    return {row["tollgrp"]: row["dstfac"] for row in netdb.list_toll_groups(db, year, scenario)}


def test_a_toll_is_the_charge_and_the_rate_by_the_period_factor_and_the_deflator(tolled):
    assert built(tolled, "toll", 2029) == [150, 30, 0, 0]
    for period, factor in (("AM", 1), ("PM", 1.5), ("MD", 0.75), ("NT", 0.75)):
        expected = [150 * 0.8011, (30 + 10) * 0.5, 20 * 2.5 * factor * 0.8011, 0]
        assert built(tolled, "toll", period=period) == pytest.approx(expected)
    assert built(tolled, "toll_group") == [1, 2, 3, None]
    assert built(tolled, "toll_per_rate") == pytest.approx([0.8011, 0.5, 2.5 * 0.8011, None])


def test_a_groups_limits_hold_the_area_type(tolled):
    assert built(tolled, "capacity_class") == [23, 34, 22, 3]
    assert built(tolled, "free_flow_time")[2] == pytest.approx(60 * 2.5 / 40)
    start(tolled, "p", 2030)
    for low, high, expected in ((3, 3, 3), (2, 4, 3), (6, 0, 6), (0, 1, 1), (0, 0, 3)):
        netdb.set_toll_group(tolled, 3, {"at_min": low, "at_max": high})
        assert built(tolled, "area_type")[2] == expected


def test_a_missing_group_and_a_toll_with_no_type_are_faults(tolled):
    start(tolled, "p", 2035)
    netdb.set_link(tolled, *ROAD, {"tollgrp": 8})
    netdb.set_toll_group(tolled, 1, {"tolltype": 0})
    netdb.set_toll_group(tolled, 3, {"tolltype": 0, "dstfac": 0})

    assert built(tolled, "fault", 2035) == ["toll_type", "toll_group", None, None]
    found = [row["object"] for row in netdb.check(tolled, 2035) if row["rule"] == "toll_group"]
    assert found == ["toll group 1", "toll group 8"]


def test_the_deflator_follows_the_reports_figure_and_an_imported_file(tolled, file):
    printed = [1, 0.963, 0.9665, 0.9509, 0.9218, 0.9031, 0.89, 0.8758, 0.8748, 0.8639, 0.8459, 0.8257]
    assert [float(netdb.deflator(tolled, year)) for year in range(2007, 2019)] == printed
    assert netdb.deflator(tolled, 2020) == netdb.deflator(tolled, 2045) == Decimal("0.8011")
    with pytest.raises(NetdbError, match="starts in 2007"):
        netdb.deflator(tolled, 2006)

    netdb.add_release(tolled, "before")
    netdb.import_cpi(tolled, file(CPI.format(inflation=2, override=0)), 2020)
    netdb.import_cpi(tolled, file(CPI.format(inflation=2, override=0.7)), 2040)
    expected = [1, 0.9091 * 1.2 / 1.1, 0.8264 * (1.2 / 1.1) ** 2, 0.8264 * (1.2 / 1.1) ** 10, 0.7]
    assert [float(netdb.deflator(tolled, y)) for y in (2020, 2021, 2022, 2030, 2040)] == [round(f, 5) for f in expected]
    assert built(tolled, "toll", 2040)[0] == pytest.approx(105)
    assert built(tolled, "toll", 2040, scenario="plan@before")[0] == pytest.approx(150 * 0.8011)


def test_groups_follow_projects_scenarios_releases_and_undo(tolled, cli, tmp_path):
    start(tolled, "late", 2040)
    netdb.set_toll_group(tolled, 3, {"dstfac": 45})
    start(tolled, "early", 2035)
    cli("toll set 3 dstfac=30 pm_tftr=2 hov3=0 md_hov3=0.5 --project early")
    cli("toll set 4 dstfac=5 --project early")
    cli("toll set 4 dstfac=6 --project late")
    netdb.add_scenario(tolled, "without", exclude=["early"])
    netdb.add_release(tolled, "r")

    assert [rates(tolled, year).get(3) for year in (2029, 2030, 2035, 2040)] == [None, 20, 30, 45]
    assert built(tolled, "toll", 2040, "PM")[2] == pytest.approx(45 * 2.5 * 2 * 0.8011)
    assert built(tolled, "toll_factors", 2040, "PM") == [None, None, [1, 1, 0, 1, 1, 1], None]
    assert built(tolled, "toll_factors", 2040, "OP")[2] == [1, 1, 0.5, 1, 1, 1]
    assert rates(tolled, 2040, "without") == {1: 0, 2: 10, 3: 45}
    assert "waiting_change" in [row["rule"] for row in netdb.check(tolled, 2040, "without")]
    assert [(row["object"], row["project"], row["details"]) for row in netdb.diff(tolled, 2035, 2040)] == [
        ("3", "late", "dstfac 30 -> 45"),
        ("4", "late", "dstfac 5 -> 6"),
    ]
    assert netdb.write_diff(tolled, 2035, 2040, tmp_path / "diff.gpkg") == 2

    edits = {row["what"]: row["edit"] for row in netdb.log(tolled)}
    with pytest.raises(NetdbError, match="later edits rest on it"):
        netdb.undo(tolled, edits["add toll group 4"])
    netdb.undo(tolled, edits["set toll group 4"])
    assert "20002-20003" in cli("toll retire 3 --project late", code=1).err
    cli("toll retire 4 --project late")
    assert [rates(tolled, *network).get(4) for network in ((2039,), (2040,), (2040, "plan@r"))] == [5, None, 6]


def test_the_log_names_the_groups_of_an_edit_and_what_it_set(tolled):
    start(tolled, "p", 2035)
    with tolled.edit():
        for group in (3, 2):
            netdb.set_toll_group(tolled, group, {"dstfac": 7, "pm_sov": 2})

    assert netdb.log(tolled)[0]["what"] == "set toll groups 2, 3 (dstfac, PM factors)"


def test_years_import_in_any_order_and_projects_lie_on_top(tolled, file):
    start(tolled, "p", 2035)
    netdb.set_toll_group(tolled, 1, {"dstfac": 7})
    netdb.import_tolls(tolled, file("TOLLGRP,DSTFAC\n1,0\n3,50\n"), 2040)
    done = netdb.import_tolls(tolled, file("TOLLGRP,DSTFAC\n1,0\n3,20\n5,1\n"), 2025)

    assert done.faults == ["Toll group 2: The toll table lacks it, and these links are in it: 20004-20005."]
    assert [rates(tolled, year) for year in (2025, 2030, 2040)] == [
        {1: 0, 3: 20, 5: 1},
        {1: 0, 2: 10, 3: 20},
        {1: 7, 3: 50},
    ]
    netdb.undo(tolled)
    assert [rates(tolled, year) for year in (2025, 2040)] == [{}, {1: 7, 3: 50}]


def test_a_project_file_carries_tolls_and_turn_keys(new_db, tmp_path):
    theirs, ours = new_db(fill=coded), new_db(fill=coded)
    start(theirs, "hot", 2035)
    netdb.set_toll_group(theirs, 3, {"dstfac": 35, "am_hov3": 0})
    netdb.set_toll_group(theirs, 4, {"dstfac": 5})
    n = netdb.add_node(theirs, X, Y + 900)
    netdb.add_link(theirs, n, 20001)
    with theirs.edit():
        turns = {f"@turn.{n}-20002.AM": 1.5, "@turn.20004-20002.PM": "banned", "@turn.20004-20002.AM": None}
        theirs.value("SELECT core.change_node(core.editor(), 20001, NULL, NULL, NULL, %s)", [Jsonb(turns)])
        theirs.value("SELECT core.settle(core.plan())")
    netdb.export_project(theirs, "hot", tmp_path / "hot.toml")
    start(ours, "dearer", 2031)
    netdb.set_toll_group(ours, 3, {"dstfac": 25})
    netdb.add_node(ours, X, Y - 900)

    done = netdb.import_project(ours, tmp_path / "hot.toml")

    assert netdb.list_toll_groups(ours, 2035) == netdb.list_toll_groups(theirs, 2035)
    assert [row["detail"] for row in done.findings if row["finding"] == "changed"] == ["dstfac was 20 and is 25."]
    assert ours.value("SELECT vals FROM core.nodes(2035, 'plan') WHERE n = 20001") == {
        f"@turn.{done.renumbered[n]}-20002.AM": 1.5,
        "@turn.20004-20002.PM": "banned",
    }
    (tmp_path / "bad.toml").write_text((tmp_path / "hot.toml").read_text().replace('"banned"', '"never"'))
    with pytest.raises(NetdbError, match=r'bad.toml:\d+: "@turn.20004-20002.PM" cannot be "never"'):
        netdb.import_project(ours, tmp_path / "bad.toml", as_id="bad")


def dbf(text):
    names, *rows = (line.split(",") for line in text.split())
    return pack_dbf("made.dbf", [Field(name, "number", 12, 6) for name in names], list(zip(*rows, strict=True)))


def test_a_folders_files_come_out_as_they_went_in(tolled, tmp_path, caplog):
    folder = tmp_path / "Inputs"
    netdb.export(tolled, "trnbuild", folder, year=2025)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    factors = "TOLLGRP,MDSOVTFTR,MDHV2TFTR,MDHV3TFTR,MDCOMTFTR,MDTRKTFTR,MDAPXTFTR"
    given = {
        "Zone.dbf": dbf("TAZ,HH,TOTPOP,TOTEMP,LANDAREA 1,5,20000,20000,0.75 2,0,0,0,2"),
        "Toll_Esc.dbf": dbf(TABLE.replace("\n", ",7\n").replace("TOLLTYPE,7", "TOLLTYPE,OURS")),
        "MD_Tfac.dbf": dbf(f"{factors} 1,1,1,1,1,2.5,1 2,1,1,1,1,1,1 3,1,1,0,1,1,1 9,1,1,1,1,1,1"),
        "PM_Tfac.dbf": dbf("OTHER 1"),
        "CPI_File.txt": CPI.format(inflation=1, override=0).replace("\n", "\r\n").encode(),
        "AT_override.txt": b"; none\n",
    }
    for name, content in given.items():
        (folder / name).write_bytes(content)

    assert netdb.import_cube(tolled, folder, 2040).kept == ["PM_Tfac.dbf"]

    assert "The file is only kept" in caplog.text
    assert built(tolled, "toll", 2040)[0] == pytest.approx(150 * 0.8264)
    assert built(tolled, "toll_factors", 2040, "OP")[:2] == [[1, 1, 1, 1, 2.5, 1], None]
    assert built(tolled, "area_type", 2040)[3] == 1
    for form in ("trnbuild", "pt"):
        netdb.export(tolled, form, tmp_path / form, year=2040, only=list(given))
        assert {name: (tmp_path / form / name).read_bytes() for name in given} == given
    netdb.export(tolled, "trnbuild", tmp_path / "again", year=2025)
    assert {path.name: path.read_bytes() for path in (tmp_path / "again").iterdir()} == before

    start(tolled, "p", 2045)
    netdb.set_toll_group(tolled, 4, {"am_truck": 3})
    netdb.export(tolled, "trnbuild", tmp_path / "later", year=2045, only=["*_Tfac.dbf"])
    assert [row["AMTRKTFTR"] for row in DBF(tmp_path / "later" / "AM_Tfac.dbf")] == [1, 1, 1, 3]


def test_penalties_and_curves_come_from_the_profile(tolled, file, tmp_path):
    assert (built(tolled, "penalty"), built(tolled, "skim_penalty")) == ([0, 0, 0, 0], [11, 0, 0, 0])
    roads = [f"{{ftype = {ftype}, lane_capacity = {[900] * 6}, mph = {[30] * 6}" for ftype in (0, 2, 3, 4)]
    own = f"""extends = "cog"
        build.assign_penalties = true
        build.penalties = [{{screens = [20], minutes = 11}}, {{links = {[list(BOOTH), list(ROAD)]}, minutes = 5}}]
        assignment.curves = [{{name = "steep", step = 0.5, factors = [1, 1.1, 1.5, 4]}}]
        assignment.facilities = [{roads[0]}}}, {roads[1]}, curve = "steep"}}, {roads[2]}}}, {roads[3]}}}]"""
    netdb.set_profile(tolled, file(own, "own.toml"))

    assert (built(tolled, "penalty"), built(tolled, "skim_penalty")) == ([16, 5, 0, 0], [0, 0, 0, 0])
    assert (built(tolled, "curve"), built(tolled, "bpr_b")) == (["steep", None, "steep", None], [None, 0, None, 0])
    netdb.export(tolled, "tntp", tmp_path / "tntp", year=2030)
    row = next(line for line in (tmp_path / "tntp" / "network_net.tntp").open() if line.startswith("\t20001\t20002"))
    assert [float(cell) for cell in row.split()[5:7]] == pytest.approx([0.5, 1.6])  # a slope of 0.8 at capacity
    for old, new, words in (
        ("1.5, 4", "4, 1.5", "must not fall"),
        ('curve = "steep"', 'curve = "flat"', "names curve flat"),
        ("build.assign_penalties = true", "build.area_types.table = [[1]]", "needs 7 rows of 7"),
        ("build.assign_penalties = true", "build.cpi.index.2022 = 292.655", "index lacks 2021"),
    ):
        with pytest.raises(NetdbError, match=words):
            load_profile(file(own.replace(old, new), "bad.toml"))


def test_an_earlier_profile_is_completed_and_a_release_that_keeps_one_still_builds(tolled):
    old = stored_profile(tolled)
    del old["build"]
    for key in ("curves", "two_step", "toll_setting", "volume_groups"):
        del old["assignment"][key]
    for facility in old["assignment"]["facilities"]:
        del facility["curve"]
    netdb.add_release(tolled, "old")
    tolled.rows("UPDATE store.release SET profile = %s", [Jsonb(old)])

    assert completed(old) == load_profile("cog")
    assert built(tolled, "toll", 2025, scenario="plan@old") == [150, 30, 0, 0]
    assert built(tolled, "skim_penalty", 2025, scenario="plan@old") == [0, 0, 0, 0]


def test_bad_input_changes_nothing(tolled, cli, file):
    before = netdb.log(tolled)
    cpi = CPI.format(inflation=1, override=0)
    for command, text, words in (
        ("tolls", TABLE + "2,0,0,1,1,1,0,0,1\n", "tolls.csv:5: toll group 2 is also at tolls.csv:3"),
        ("tolls", HEAD + "1,0,-5,1,1,1,0,0,1\n", 'tolls.csv:2: DSTFAC is "-5"'),
        ("tolls", HEAD + "1,0,5,1,1,1,4,3,1\n", "tolls.csv:2: AT_MIN 4 is above AT_MAX 3"),
        ("tolls", HEAD + "1,0,5,1,1,1,0,0,1.5\n", 'TOLLTYPE is "1.5"'),
        ("tolls", "TOLLGRP,AMSOVTFTR,PMSOVTFTR\n1,1,1\n", "class factors of one period"),
        ("cpi", cpi.replace("110.0,", ""), "tolls.csv:8"),
        ("cpi", cpi.replace("= 2022", "= 2023"), "no row for 2023"),
        ("cpi", "1 2\n", "no year as BaseCPIYear"),
    ):
        assert words in cli(f"import {command} --year 2030", file(text), code=1).err
    for values, words in (("3 rate=5", "no field"), ("3 hov3=-1", "zero or more"), ("0 dstfac=1", "from 1 up")):
        assert words in cli(f"toll set {values} --project import-2030", code=1).err
    assert netdb.log(tolled) == before
