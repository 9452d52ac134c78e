"""The town of tests/town.py, with a made-up plan.

In 2025, East St is in jurisdiction 5. West St southbound is closed in AM, and has two lanes in PM. Screenline 1 cuts
the eastern blocks of Main St and South St, and Main St's first block has an eastbound toll of 75 cents.
Rail runs 8001 -- 2.05 miles -- 8002 -- 1.50 miles -- 8003.
"""

import tempfile
from pathlib import Path

import netdb
from tests import town

AWKWARD = "=1+1<script>document.title='x'</script>\"&\x07\r\n_x0041_"
SHOWN = "=1+1<script>document.title='x'</script>\"&\\x07\\r\\n_x0041_"
FILES = {
    "2025.csv": "TAZ,HH,TOTPOP,TOTEMP,LANDAREA\n1,400,1000,50,1\n2,100,300,950,1\n",
    "2035.csv": "TAZ,HH,TOTPOP,TOTEMP,LANDAREA\n1,500,1400,50,1\n2,100,300,1150,1\n",
    "station.csv": "MM,SNAME,STAT,STAX,STAY\nM,Peña Square,8001,1300100,450100\nM,East End,8002,1310660,450100\n",
    "MODE3AM.TB": 'LINE NAME="RED", ONEWAY=N, MODE=3, FREQ[1]=6, RUNTIME=4, N=8001, 8002\n'
    'LINE NAME="BACK", OWNER="Metro;Old end;Older end", ONEWAY=Y, MODE=3, FREQ[1]=12, RUNTIME=5, N=8002, 8001\n'
    "XY NODE=8001 X=1300100 Y=450100\nXY NODE=8002 X=1310660 Y=450100\nXY NODE=8003 X=1318580 Y=450100\n"
    "LINK NODES=8001-8002 MODES=3 DIST=205 ONEWAY=N SPEED=37.5\n"
    "LINK NODES=8002-8003 MODES=3 DIST=150 ONEWAY=N SPEED=37.5\n",
    "MODE2AM.TB": 'LINE NAME="X1", OWNER="Bus Co;Depot;Mall;2025;base", ONEWAY=Y, MODE=2, FREQ[1]=15, RUNTIME=3,'
    " N=20001, 20002\n",
    "agency.toml": 'extends = "cog"\n[reports]\ntoll_facilities = [{ name = "South St east", groups = [3, 4] }]\n'
    '[reports.jurisdictions]\n7 = "=1+1<script>document.title=\'x\'</script>\\"&\\u0007\\r\\n_x0041_"\n',
}


def load(db):
    town.load(db)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in FILES.items():
            (folder / file).write_text(text, encoding="utf-8")
        netdb.set_profile(db, folder / "agency.toml")
        for year in (2025, 2035):
            netdb.import_zones(db, folder / f"{year}.csv", year)
        netdb.import_lines(db, [folder / "MODE3AM.TB", folder / "MODE2AM.TB"], 2025)
        netdb.import_stations(db, folder / "station.csv", 2025)

    def change(values, where):
        db.rows(f"UPDATE net.link SET {values} WHERE {where}")

    db.checkout("base")
    change("jur = 5", "street = 'East St'")
    change("amlimit = 9, pmlane = 2", "(a, b) = (20001, 20004)")
    change("screen = 1", "(least(a, b), greatest(a, b)) IN ((20002, 20003), (20005, 20006))")
    change("toll = 75", "(a, b) = (20001, 20002)")
    netdb.reserve_nodes(db, "consultant", 20100, 20199)

    town.start(db, "widen", 2030, title="Widen Main St", sponsor="State")
    change("amlane = 3", "street = 'Main St'")
    town.start(db, "trains", 2030, sponsor="Metro")
    db.rows("UPDATE net.line SET nodes = nodes || 8003, runtime = 6 WHERE name = 'RED'")
    netdb.add_release(db, "first")

    town.start(db, "hot", 2035, sponsor="State")
    netdb.set_toll_group(db, 1, {"dstfac": 0})
    netdb.set_toll_group(db, 3, {"dstfac": 20, "pm_tftr": 1.5})
    netdb.set_toll_group(db, 4, {"dstfac": 40})
    change("tollgrp = 3, oplimit = 9", "(a, b) = (20004, 20005)")
    change("tollgrp = 4, oplimit = 9, toll = 5", "(a, b) = (20005, 20006)")
    change("pmlimit = 2", "(a, b) = (20002, 20005)")
    change("toll = 100", "(a, b) = (20001, 20002)")

    town.start(db, "bypass/1", 2040, sponsor="County")
    values = '{"ftype": 5, "amlane": 2, "distance": 1.5, "jur": 0, "street": "Bypass"}'
    db.rows("SELECT net.add_link(20003, 20005, %s, both_ways => true)", [values])
    town.start(db, "bypass/2", 2042)
    db.rows("DELETE FROM net.link WHERE street = 'East St'")
    netdb.add_scenario(db, "no-build", until=2030)

    # A quarter of a mile of South St, eastbound, gets a second lane and another jurisdiction.
    netdb.add_project(db, "=odd<b>", 2031, title=AWKWARD, sponsor=AWKWARD, study=True)
    netdb.add_scenario(db, "odd", include=["=odd<b>"])
    db.checkout("=odd<b>", scenario="odd")
    node = db.value("SELECT net.split_link(20004, 20005, 0.25)")
    netdb.set_link(db, 20004, node, {"amlane": 2, "jur": 7, "street": AWKWARD})
