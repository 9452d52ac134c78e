"""A made-up valley along one straight road, ftype 2 at 52 mph. The numbers under it are miles east of the centre.

    zone      8       1       2       3  ~~~~  4       5        each half a mile north, on a connector at 23 mph
    node    20000   20002   20004   20006 ~~ 20007   20012
    mile      0       2       4       6  river 7      12
    station  8001    8002    8003                               each a tenth of a mile south

Zone 8 is the centre. Zones 8 and 1 are in jurisdiction 0, zones 2 and 3 in 1, and zones 4 and 5 in 5, across the river.
Each is a square mile about its centroid. Metro stops at the three stations, and a bus at 20006 and 20007 in the AM.
Only 8003 has a lot.
"""

import logging
import tempfile
from itertools import pairwise
from pathlib import Path

import netdb
from netdb.profiles import load_profile
from netdb.transit.access.finding import find_links
from netdb.transit.access.links import access_links
from netdb.transit.access.runs import note_run
from netdb.writers.dbf import Field, pack_dbf
from tests import town
from tests.layers import geojson

EAST = {8: 0, 1: 2, 2: 4, 3: 6, 4: 7, 5: 12}
JURS = {8: 0, 1: 0, 2: 1, 3: 1, 4: 5, 5: 5}


def feet(east, north):
    return round(town.X + town.MILE * east), round(town.Y + town.MILE * north)


def write_boxes(path, boxes, place=feet, crs="EPSG:2248"):
    """`boxes` is {zone: (west, south, east, north)}."""
    rings = {z: [place(w, s), place(e, s), place(e, n), place(w, n), place(w, s)] for z, (w, s, e, n) in boxes.items()}
    path.write_text(geojson("Polygon", [({"TAZ": taz}, [ring]) for taz, ring in rings.items()], crs))
    return path


def load(db):
    miles = sorted(EAST.values())
    nodes = {z: feet(x, 0.5) for z, x in EAST.items()} | {20000 + x: feet(x, 0) for x in miles}
    roads = [(z, 20000 + x, 0.5, 0, 7, "") for z, x in EAST.items()]
    roads += [(20000 + a, 20000 + b, b - a, 2, 2, "") for a, b in pairwise(miles)]
    stations = {8001: (0, "Centre", 9), 8002: (2, "Midway", 0), 8003: (4, "Terminus", 1)}
    files = {
        "zones.csv": "TAZ,AREA_TYPE,JURCODE\n" + "".join(f"{z},3,{jur}\n" for z, jur in JURS.items()),
        "MODE1AM.TB": 'LINE NAME="BUS", ONEWAY=N, MODE=1, FREQ[1]=30, RUNTIME=4, N=20006, 20007\n',
        "MODE3OP.TB": 'LINE NAME="RED", ONEWAY=N, MODE=3, FREQ[1]=12, RUNTIME=8, N=8001, 8002, 8003\n',
        "MODE3AM.TB": 'LINE NAME="RED", ONEWAY=N, MODE=3, FREQ[1]=6, RUNTIME=8, N=8001, 8002, 8003\n'
        + "".join("XY NODE={} X={} Y={}\n".format(n, *feet(x, -0.1)) for n, (x, _, _) in stations.items())
        + "XY NODE=11003 X={} Y={}\n".format(*feet(4, -0.2))
        + "".join(f"LINK NODES={n}-{n + 1} MODES=3 DIST=200 ONEWAY=N SPEED=30\n" for n in (8001, 8002)),
        "stations.csv": "MM,NCT,STAUSE,SNAME,STAZ,STAT,STAN1,STAPARK,STAP,STAPCAP,STAPKCOST,STAOPCOST,STAPKSHAD\n"
        "M,9,Y,Centre,8,8001,20000,,,,,,\nM,0,Y,Midway,1,8002,20002,,,,,,\n"
        "M,1,Y,Terminus,2,8003,20004,Y,11003,1200,475,100,150\n",
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text)
        netdb.import_tables(db, *town.write(folder, roads, nodes), 2025)
        netdb.import_zones(db, folder / "zones.csv", 2025)
        boxes = {z: (x - 0.5, 0, x + 0.5, 1) for z, x in EAST.items()}
        netdb.import_zones(db, write_boxes(folder / "zones.geojson", boxes), 2025)
        netdb.import_lines(db, sorted(folder.glob("*.TB")), 2025)
        netdb.import_stations(db, folder / "stations.csv", 2025)


def links(db, year=2025, period="AM", run=None):
    with db.snapshot(year, "plan"):
        notes = []
        note_run(db, run, period, notes)
        found = find_links(db, {period: run}, notes)
    for note in notes:
        logging.getLogger("netdb").warning("%s", note)
    return access_links(found, period)


def pairs(legs, value="minutes"):
    return dict(zip(zip(legs.a.tolist(), legs.b.tolist(), strict=True), getattr(legs, value).tolist(), strict=True))


def set_rules(db, **sections):
    profile = load_profile("cog")
    for name, keys in sections.items():
        profile["access"][name] |= keys
    db.call("core.set_profile", profile)


def dbf(**columns):
    fields = [Field(name, "text" if isinstance(values[0], str) else "number") for name, values in columns.items()]
    return pack_dbf("made-up.dbf", fields, [[str(value) for value in values] for values in columns.values()])
