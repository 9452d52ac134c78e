"""Small valid files to damage. All are made up, and those that name nodes fit the town of tests/town.py."""

import io
import struct

import h5py
import numpy as np

from tests.fuzzing.mutations import zipped
from tests.readers.binary_files import dbf

LINES = b""";;<<PT>><<LINE>>;;
LINE NAME="MAIN9", LONGNAME='Main St', MODE=1, ONEWAY=Y, FREQ[1]=12, HEADWAY[2]=20.5, RUNTIME=47, OPERATOR=2,
     N=20001, -20002, NNTIME=2.5,   ; a remark
     N=20003, COLOR=3 /* a block */
LINE NAME=RED MODE=3 FREQ=6,12 NODES=8001 8002
LINK NODES=8001-8002 MODES=3,4-5 DIST=250 ONEWAY=N SPEED=40 TIME=3.5 ;Central to East
SUPPORT N=8001,20001 MODES=12 DIST=10 SPEED=3
XY NODE=8001 X=1300000 Y=450100 ;;Central
XY NODE=8002 X=1305000.5 Y=450100
"""

DBF = dbf(
    [
        *((name, b"N", 6, 0) for name in (b"A", b"B", b"AMLANE")),
        (b"DISTANCE", b"F", 10, 2),
        (b"STREET", b"C", 8, 0),
        (b"OPENS", b"D", 8, 0),
        (b"TOLLED", b"L", 1, 0),
        (b"ID", b"I", 4, 0),
        (b"GRADE", b"B", 8, 0),
    ],
    [
        flag + b"%6d%6d     2      1.50Pe\xf1a St 20300102T" % ends + struct.pack("<id", 7, 0.25)
        for flag, ends in ((b" ", (20001, 20002)), (b"*", (20002, 20003)), (b" ", (20002, 20001)))
    ],
)

_LINK = b"%5d%5d    100              24 1    0           0  2       50                 2  0  2  0  2  0\n"
FIXED = {
    "link.asc": _LINK % (20001, 20002) + _LINK % (20002, 20001),
    "node.asc": b"; Version 2.1\n 20001 1300000  450000\n 20002 1305280  450000\n",
}

TNTP_NETWORK = b"""<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 3
<TOLL FACTOR> 0.02
<DISTANCE FACTOR> 0.04
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power speed toll link_type name ;
1 3 2500.5 6 6 0.15 4 0 0 1 Main ;
3 2 2500 4 4.5 0.15 4 0 0 1 Mill ;
2 1 1e3 5 5 0.15 4 60 25 2 East ;
"""
TNTP_NODES = b"Node X Y ;\n1 1300000 450000 ;\n2 1305280 450000 ;\n3 1302000.5 451000 ;\n"
TNTP_TRIPS = b"""<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 60.5
<END OF METADATA>
Origin 1
  2 : 10.0;  3 : 20.5; ~ a remark
Origin 3
  1 : 30;  3 : 0;
"""

TURNS = b"; A B C set minutes\n20001 20002 20005 1 0.5 left\n/* closed */\n20005,20002,20003,1,-1\n"
CPI = b"""InflationFTR = 1.0 ; a remark
Defl_OverRide = 0.0
BaseCPIYear = 2007  CurrCPIYear = 2008
LOOKUP NAME=CPI_Table, R= /* year, CPI, growth, factor */
' 2007, 207.342, 0.00, 1.0000 ',
' 2008, 215.303, 3.84, 0.9630 '
"""
OVERRIDES = b"; zone, area type\n1 2\n2, 3.0 /* a remark */\n"

_TARIFF = [
    *(f"{time}_Fare_{part}" for time in ("Pk", "Op") for part in ("Incr1", "Incr2", "Incr3", "Max", "Dist1", "Dist2")),
    *(f"{time}_Fare_Rate{step}" for time in ("Pk", "Op") for step in (1, 2, 3)),
    *("DC_RailBus_Disc", "MD_RailBus_Disc", "VA1_RailBusDisc", "VA2_RailBusDisc"),
]
FARES = {
    "tariff.txt": "".join(f"{name} = 25.0 ; cents\n" for name in _TARIFF).encode(),
    "tazfrzn.asc": b"".join(b"%8d" * 10 % (zone, 1, 2, 0, 0, 1, 0, 1, 50, 0) + b"\n" for zone in (1, 2)),
    "fare_zone.asc": b"   1   1   1   1   2   0   0   1   1   0   0   0 1\n",
    "busfaram.asc": b"; cents\n1 150 200\n2 200, 150.5\n",
    "bus_fare.asc": b"   1   1   1 110 135\n   1   2   1 135 110\n",
    "trnpen.dat": b"8001 8002 8003 1 5 Central\n",
    "bus.fare": b"matrix from to fare\n1 2 3 2.25\n1 3 2 2.25\n",
    "bus.far": b'FARESYSTEM NUMBER=1, NAME="Bus", STRUCTURE=FLAT, SAME=CUMULATIVE, IBOARDFARE=1.50,\n'
    b"  FAREFROMFS=2*0.25,0\nFARESYSTEM NUMBER=2 STRUCTURE=FROMTO FAREMATRIX=FMI.1.1 FAREFROMFS[2]=-0.5\n",
}

PROJECT = b"""netdb_project_file = 1
id = "Exit9"
title = "Exit 9"
year = 2035
crs = "EPSG:2248"

[phases]
ramps = 2040

[link_columns]
grade = "numeric"

[new_nodes]
20000 = { x = 1302112, y = 450000 }

[existing_nodes]
20001 = { x = 1300000, y = 450000.5 }

[[splits]]
link = [20001, 20002]
at = 0.4
node = 20000

[[nodes]]
node = 20005
action = "set"
move_to = [1305290, 444720]
set = { "@turn.20002-20006.AM" = 0.5 }

[[links]]
link = [20000, 20002]
action = "set"
set = { amlane = 3, street = "Main", grade = 0.5 }
was = { amlane = 2, distance = 0.60, ftype = 2 }

[[links]]
link = [20000, 20005]
action = "add"
phase = "ramps"
set = { ftype = 4, distance = 1.2 }
shape = [
    [1302112, 450000],
    [1305280, 444720],
]

[[lines]]
line = "Express"
period = "AM"
action = "add"
set = { mode = 1, headway = 10, runtime = 8.5 }
nodes = [20004, -20005, 20006]

[[tolls]]
group = 5
action = "add"
set = { escfac = 1.0 }

[end]
"""

TOML = b'''# a remark
title = """Two
lines \\""" [ """
a.'b.c' = { d = [1, 2.5e3], e = 2030-01-02 }
[[rows]]
items = [
    { name = 'one]' },  # ]
    { name = "two" },
]
[rows.more]
'''

GTFS = zipped(
    {
        "agency.txt": b"agency_id,agency_name\n1,Town Transit\n",
        "calendar.txt": b"service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        b"week,1,1,1,1,1,0,0,20250901,20251231\n",
        "routes.txt": b"route_id,route_short_name,route_type\nr,7,3\n",
        "stops.txt": b'stop_id,stop_name,stop_lat,stop_lon\na,"Main, West",38.90,-77.04\nb,East,38.90,-77.01\n',
        "trips.txt": b"trip_id,route_id,service_id,direction_id,shape_id\nt,r,week,0,s\n",
        "stop_times.txt": b"trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
        b"t,1,a,07:00:00,07:00:00\nt,2,b,07:10:00,07:10:00\n",
        "frequencies.txt": b"trip_id,start_time,end_time,headway_secs\nt,07:00:00,08:00:00,600\n",
        "shapes.txt": b"shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\ns,1,38.90,-77.04\ns,2,38.90,-77.01\n",
        "notes.txt": b"note,by\nmade up,nobody\n",
    }
)


def omx():
    with h5py.File(content := io.BytesIO(), "w") as file:
        file.create_dataset("data/sov", data=np.arange(9.0).reshape(3, 3), compression="gzip")
        file["lookup/zone"] = [3, 1, 2]
    return content.getvalue()
