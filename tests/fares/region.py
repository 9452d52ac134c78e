"""The town of tests/town.py with a made-up railway and fares. Places are miles east and north of node 20001.

    8005 (0, 5), with no track                    8004 (16, 12)
                                                 /  17 miles, 40 mph
                    5 miles, 20 mph   8003 (4, 3)
                                  /     |  3.6 miles, 40 mph
    8001 (0, 0) ---------------------- 8002 (4, 0)
                  4 miles, 40 mph

All of zone 1 is within a mile of a station, a quarter of zone 2, and none of the others.
"""

import tempfile
from pathlib import Path

import netdb
from tests import town
from tests.layers import geojson
from tests.town import MILE, X, Y

STATIONS = {
    8001: (0, 0, "West"),
    8002: (4, 0, "East"),
    8003: (4, 3, "Hill"),
    8004: (16, 12, "Far"),
    8005: (0, 5, "Lone"),
}
TRACKS = [(8001, 8002, 400, 40), (8002, 8003, 360, 40), (8001, 8003, 500, 20), (8003, 8004, 1700, 40)]
# Each is west, south, width and height.
PARCELS = {1: [(-0.5, 0, 0.2, 0.2)], 2: [(3.7, 0, 0.2, 0.2), (1.8, 0, 0.2, 0.6)], 3: [(2, -3, 1, 1)]}

# A zone, its two fare zones, those of the station of that number, its jurisdiction and its two overrides.
ZONES = [
    (1, 1, 0, 1, 0, 0, 0, 0),
    (2, 1, 2, 2, 3, 1, 0, 0),
    (3, 3, 0, 3, 0, 2, 0, 0),
    (4, 2, 3, 0, 0, 3, 111, 0),
    (5, 2, 0, 1, 0, 0, 0, 222),
]
PEAK = [[200, 300, 500], [310, 150, 420], [520, 440, 100]]
OFF_PEAK = [[100, 110, 120], [130, 140, 150], [160, 170, 180]]

# The values of Figure 3-25 of COG's 2022 report, laid out as there, but with a discount for each jurisdiction.
TARIFF = """;; Peak and off-peak
Pk_Fare_Incr1 = 225.0   Pk_Fare_Rate1 =  0.0   Pk_Fare_Dist1 = 3.0 ;
Op_Fare_Incr1 = 200.0   Op_Fare_Rate1 =  0.0   Op_Fare_Dist1 = 3.0 ;
Pk_Fare_Incr2 =   0.0   Pk_Fare_Rate2 = 33.0   Pk_Fare_Dist2 = 3.0 ;
Op_Fare_Incr2 =   0.0   Op_Fare_Rate2 = 24.0   Op_Fare_Dist2 = 3.0 ;
Pk_Fare_Incr3 =   0.0   Pk_Fare_Rate3 = 29.0
Op_Fare_Incr3 =   0.0   Op_Fare_Rate3 = 22.0 ;
Pk_Fare_Max = 600.0;
OP_Fare_Max = 385.0 ;
DC_RailBus_Disc = 400.0 ; Jur='0'
MD_RailBus_Disc = 100.0
VA1_RailBusDisc = 300.0
VA2_RailBusDisc =   0.0
"""


def zone_text(rows=ZONES):
    return "".join("".join(f"{value:>8}" for value in (*row[:3], "", "", *row[3:])) + "\n" for row in rows)


def bus_text(fares):
    return "".join(" ".join(map(str, (origin, *row))) + "\n" for origin, row in enumerate(fares, 1))


FILES = {
    "tariff.txt": TARIFF,
    "tazfrzn.asc": zone_text(),
    "BUSFARAM.ASC": bus_text(PEAK),
    "BUSFAROP.ASC": bus_text(OFF_PEAK),
}


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    return [folder / name for name in files]


def railway(stations=STATIONS, tracks=TRACKS):
    nodes = [f"XY NODE={n} X={X + x * MILE} Y={Y + y * MILE} ;;{name}\n" for n, (x, y, name) in stations.items()]
    links = [f"LINK NODES={a}-{b} MODES=3 DIST={dist} ONEWAY=N SPEED={mph}\n" for a, b, dist, mph in tracks]
    return "".join(nodes + links)


def load(db):
    def ring(x, y, width, height):
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
        return [[(X + east * MILE, Y + north * MILE) for east, north in corners]]

    zones = [({"TAZ": taz}, [ring(*parcel) for parcel in parcels]) for taz, parcels in PARCELS.items()]
    line = 'LINE NAME="RED", ONEWAY=N, MODE=3, FREQ[1]=6, RUNTIME=37, N=8001, 8002, 8003, 8004\n'
    town.load(db)
    with tempfile.TemporaryDirectory() as name:
        rail, shapes = write(
            Path(name),
            {
                "MODE3AM.TB": line + railway(),
                "zones.geojson": geojson("MultiPolygon", zones),
            },
        )
        netdb.import_lines(db, [rail], 2025)
        netdb.import_zones(db, shapes, 2025)
        netdb.import_fares(db, write(Path(name), FILES), 2025)
