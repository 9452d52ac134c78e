import json
from hashlib import sha256

import pyogrio
import pyogrio.raw

import netdb
from netdb.profiles import completed, load_profile


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != "manifest.json"}


def test_one_export_has_the_network_and_its_access_files(valley, cli, tmp_path):
    cli("export trnbuild --year 2025", tmp_path / "plain")
    cli("export trnbuild --year 2025 --access", tmp_path / "whole")
    plain, whole = contents(tmp_path / "plain"), contents(tmp_path / "whole")

    assert plain.items() < whole.items()
    listed = json.loads((tmp_path / "whole" / "manifest.json").read_text())["files"]
    assert listed == {name: sha256(content).hexdigest() for name, content in whole.items()}
    # Zone 3 drives half a mile at 23 mph and two at 52: 2.5 miles in 3.612 minutes.
    assert whole["met_am_pnr.asc"].decode().splitlines() == [
        "SUPPORT N=2-11003 DIST=50 ONEWAY=Y MODE=11 SPEED=23.00",
        "SUPPORT N=3-11003 DIST=250 ONEWAY=Y MODE=11 SPEED=41.53",
    ]
    assert whole["metampnr.tb"] == b"SUPPLINK N=11003-8003 ONEWAY=Y MODE=15 DIST=237 TIME=19.22\n"
    assert whole["walkacc.asc"].startswith(b"SUPPORT N=1-20002 ONEWAY=N MODE=16 SPEED=3 DIST=50\n")
    assert whole["sidewalk.asc"].startswith(b"SUPPORT N=20000-20002 MODE=13 SPEED=3 ONEWAY=Y DIST=200\n")
    assert whole["com_am.asc"] == b""

    assert "holds an export" in cli("transit access", tmp_path / "whole", code=1).err
    assert "no run 7" in cli("export trnbuild --access --run 7", tmp_path / "whole", code=1).err
    assert "no access files" in cli("export csv --access", tmp_path / "whole", code=1).err
    assert contents(tmp_path / "whole") == whole

    # The folder comes back with these as kept files, which give way to fresh ones.
    (tmp_path / "whole" / "AreaWalk.txt").unlink()
    (tmp_path / "whole" / "areawalk.txt").write_text("stale")
    netdb.import_cube(valley, tmp_path / "whole", 2030)
    ran = cli("export trnbuild --year 2030 --access --only 'Area*'", tmp_path / "again")
    assert contents(tmp_path / "again") == {"AreaWalk.txt": whole["AreaWalk.txt"]}
    assert "areawalk.txt is made from the network" in ran.err
    assert "do not follow the network: " in cli("export trnbuild --year 2040", tmp_path / "later").err


def test_the_command_counts_and_draws_the_links(valley, cli, tmp_path):
    made = cli("transit access --format json", tmp_path).json

    assert (made["zones"], made["walk_links"], made["park_and_ride"]) == (6, 5, {"AM": 2, "OP": 2})
    info = pyogrio.read_info(tmp_path / "access.gpkg", layer="park_and_ride")
    # From the centroids of zones 2 and 3 to the lot.
    assert (info["features"], info["total_bounds"]) == (4, (1_321_120, 448_944, 1_331_680, 452_640))
    assert pyogrio.read_info(tmp_path / "access.gpkg", layer="walksheds")["features"] == 6
    (row,) = cli("transit access --zone 3 --station 8002 --format json").json
    assert (row["miles"], row["knr"], row["why"]) == (4.04, False, "beyond the range of 3 miles")
    assert "no internal zone 99" in cli("transit access --zone 99", code=1).err


def test_an_earlier_profile_gains_cogs_rules():
    cog = load_profile("cog")
    earlier = {key: section for key, section in cog.items() if key != "access"}
    assert completed(earlier)["access"] == completed(earlier | {"access": {}})["access"] == cog["access"]
