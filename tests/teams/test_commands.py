"""Every command that writes is tried by those who may not, with the example from its own help."""

import json
import shutil
from pathlib import Path

import pytest

import netdb
from tests import town
from tests.command_pages import commands
from tests.congestion.files import ROAD, SEGMENTS
from tests.gtfs.feeds import MAIN_ST, Feed, zipped
from tests.imports import geodatabase
from tests.readers.binary_files import made_up_net
from tests.teams.state import state

pytestmark = pytest.mark.team

WRITING = {
    name.removeprefix("netdb "): command
    for name, command in commands().items()
    if any("--dry-run" in parameter.opts for parameter in command.params)
}
WHOLE_DATABASE = ("init", "db ")
# A coder may run these, and every command that edits a --project. A new command is an admin's until it is listed.
CODERS = (
    *("project ", "scenario ", "finding ", "run ", "assign", "batch", "transit ", "line repair", "link delete"),
    *("gtfs tie", "import counts", "import shapes", "sql"),
)
# Where the example would be refused for its arguments first.
INSTEAD = {
    "batch": "batch plan.toml",
    "congestion import": "congestion import segments.csv",
    "finding accept": "finding accept always everywhere --reason why",
    "import fares": "import fares BUSFARAM.ASC --year 2025",
    "import fixed-v1": "import fixed-v1 fixed-v1 --year 2035",
    "import fixed-v21": "import fixed-v21 fixed-v21 --year 2035",
    "import jurisdictions": "import jurisdictions area.geojson",
    "import lines": "import lines MODE1AM.TB --year 2025",
    "import net": "import net highway.net --year 2035",
    "import projects": "import projects projects.csv",
    "import screenlines": "import screenlines area.geojson",
    "import stations": "import stations stations.csv --year 2025",
    "import tables": "import tables link.csv node.csv --year 2035",
    "import tolls": "import tolls tolls.csv --year 2025",
    "import zones": "import zones zones.csv --year 2025",
    "rebase": "rebase 2026",
    "sql": "sql 'DELETE FROM net.link' --project works",
}
AREA = {"type": "Polygon", "coordinates": [[[-77, 38], [-76, 38], [-76, 39], [-77, 38]]]}
FILES = {
    "AT_override.txt": "2, 1\n",
    "BUSFARAM.ASC": "1 200\n",
    "CPI_File.txt": "InflationFTR = 1\nDefl_OverRide = 0\nBaseCPIYear = 2020\nCurrCPIYear = 2021\n"
    "LOOKUP Name=CPI_Table, R=' 2020, 100.0, 0.00, 1.0000 ', ' 2021, 110.0, 10.00, 0.9091 '\n",
    "MODE1AM.TB": town.LINES["MODE1AM.TB"],
    "SiouxFalls_net.tntp": "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 2\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 1\n"
    "<END OF METADATA>\n1 2 900 1 1 0.15 4 0 0 1 ;\n",
    "agency.toml": 'extends = "cog"\n[links]\nsnap_feet = 80\n',
    "area.geojson": json.dumps({"type": "Feature", "properties": {"jur": 1, "screen": 1}, "geometry": AREA}),
    "feeds.toml": '[[feeds]]\nname = "bus"\nsource = "wmata.zip"\nyear = 2025\n',
    "plan.toml": 'years = [2025]\nperiods = ["AM"]\ndemand = "trips.csv"\n',
    "projects.csv": "project,year\nworks,2027\n",
    "segments.csv": f"{SEGMENTS}\n{ROAD[0]}\n",
    "stations.csv": f"MM,SNAME,STAUSE,STAT,STAN1,STAX,STAY\nM,Mill St,Y,8001,20002,{town.X},{town.Y}\n",
    "tolls.csv": "TOLLGRP,DSTFAC\n1,0\n",
    "trips.csv": "origin,destination,sov\n1,2,10\n",
    "wide_ramp.sql": "SELECT 'a' AS object, 'b' AS message",
    "zones.csv": "TAZ,AREA_TYPE\n1,1\n2,2\n3,3\n",
}


@pytest.fixture
def owner(team, tmp_path, monkeypatch):
    """The owner's session. The files that the examples name are in the current folder."""
    monkeypatch.chdir(tmp_path)
    db = team("owner")
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("highway.net").write_bytes(made_up_net())
    town.write(tmp_path)
    geodatabase.write(tmp_path / "tables", "csv")
    shutil.copy(zipped(Feed().route("A", MAIN_ST).write(tmp_path)), "wmata.zip")
    netdb.import_zones(db, "zones.csv", 2025)
    for format, folder in {
        "trnbuild": "Inputs",
        "gmns": "my-gmns",
        "fixed-v1": "fixed-v1",
        "fixed-v21": "fixed-v21",
    }.items():
        netdb.export(db, format, folder)
    netdb.add_rule(db, "always", "SELECT 'everywhere' AS object, 'It is so.' AS message", "Nothing.")
    return db


def example(name):
    command = WRITING[name]
    words = INSTEAD.get(name) or " ".join(command.help.partition("Example: netdb")[2].split())
    return words + " --yes" * any("--yes" in parameter.opts for parameter in command.params)


def edits_a_project(name):
    return any("--project" in parameter.opts and parameter.required for parameter in WRITING[name].params)


@pytest.mark.parametrize(
    ("person", "words"),
    [("stranger", "is not on the team"), ("viewer", "takes the role"), ("coder1", "takes the role admin")],
)
def test_a_command_that_writes_refuses_who_lacks_its_role(team, owner, cli, person, words):
    names = [name for name in WRITING if not name.startswith(WHOLE_DATABASE)]
    if person == "coder1":
        names = [name for name in names if not name.startswith(CODERS) and not edits_a_project(name)]
    assert len(names) > 30
    before = state(owner)
    said = {name: cli(example(name), "--db", team.url(person), code=1) for name in names}
    assert {name: ran.err for name, ran in said.items() if words not in ran.err} == {}
    assert state(owner) == before


@pytest.mark.parametrize("person", ["stranger", "viewer", "coder1", "admin"])
def test_no_member_replaces_upgrades_or_drops_the_database(team, cli, tmp_path, monkeypatch, person):
    monkeypatch.chdir(tmp_path)
    owner, url = team("owner"), team.url(person)
    netdb.backup(team.url("owner"), "saved")
    before = state(owner)
    refused = {
        "db upgrade": "who owns the database|not on the team",
        "db restore saved": "never replaced|not on the team",
        f"db drop {url} --yes": "only the databases of its embedded server",
        f"db copy {team.databases.url('elsewhere', team.login(person))}": "role admin|not on the team|may not make",
        "demo": "leaves it alone|not on the team|takes the role",
    }
    if person == "stranger":
        refused["init"] = "not on the team"
    else:
        assert "set up already" in cli("init --db", url).out
    if person != "admin":
        refused["db backup mine"] = "takes the role admin|not on the team"
    for command, causes in refused.items():
        said = cli(command, "--db", url, code=1).err
        assert any(cause in said for cause in causes.split("|")), said
    with pytest.raises(netdb.NetdbError, match="must be owner"):
        team(person, check=False).rows("DROP SCHEMA store CASCADE")
    assert state(owner) == before
    assert [file.name for file in tmp_path.iterdir()] == ["saved"]
