"""A small, clean, made-up file for each reader, with the values that it states. They fit the town of tests/town.py."""

import datetime
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import netdb
from netdb.assignment.network import read_network
from netdb.assignment.preloads import read_preload
from netdb.exports.formats import read_format
from netdb.gtfs import jobs
from netdb.imports.project_table_rows import read_entries
from netdb.profiles import load_profile
from netdb.readers import tntp
from netdb.readers.fixed_width import Field, read_fixed_width
from netdb.readers.lines import read_line_file
from netdb.readers.matrices import read_demand
from netdb.runs.batch.job import read_job
from netdb.studies.impact import counts as turning_counts
from netdb.studies.impact.development import read_development
from netdb.studies.impact.guidelines import PACKAGED, read_guidelines
from netdb.studies.impact.traffic.distribution import read_districts
from netdb.studies.incident import counts as ground_counts
from netdb.studies.incident.xxexq import read_xxexq
from tests import town
from tests.fares import region
from tests.incident.files import corridor


@dataclass
class Sample:
    """`kind` is "table" (CSV or a workbook), "csv" (text only), "list" (rows with no names), "text" or "toml"."""

    kind: str
    file: str
    text: str
    values: object
    read: Callable
    beside: dict[str, str] = field(default_factory=dict)

    def result(self, db, path):
        """What netdb makes of the file. The database is left as it was."""
        for name, text in self.beside.items():
            if Path(name).stem != Path(self.file).stem:
                path.with_name(name).write_text(text, encoding="utf-8")
        with db.connection.transaction(force_rollback=True):
            return _plain(self.read(db, path))


SAMPLES: dict[str, Sample] = {}


def sample(kind, file, text, values, beside=None, name=None):
    def enter(read):
        SAMPLES[name or read.__name__] = Sample(kind, file, text, values, read, beside or {})
        return read

    return enter


def load(db):
    with tempfile.TemporaryDirectory() as name:
        netdb.import_tables(db, *town.write(Path(name)), 2025)
        (zones := Path(name, "zones.csv")).write_text("TAZ,AREA_TYPE\n1,1\n2,1\n3,1\n")
        netdb.import_zones(db, zones, 2025)
    netdb.add_project(db, "works", 2030)


def _plain(value):
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return float(value) if isinstance(value, Decimal | np.number) else value


def _number(value):
    return float(value) if isinstance(value, str) and value[:1].isdigit() else value


def _numbers(columns):
    return [list(map(_number, column.values)) for column in columns]


def _rows(db, query):
    return [list(row.values()) for row in db.rows(query)]


# Networks

NETWORK = {
    "link.csv": "A,B,DISTANCE,AMLANE,TOLL,STREET\n20001,20002,1.25,2,1250,Peña St\n20002,20001,0.5,3,0,Main St\n",
    "node.csv": "N,X,Y\n20001,1300000.5,450000\n20002,1305280,450000.25\n",
}
LINKS = [[20001, 20002, 1.25, 2, 1250, "Peña St"], [20002, 20001, 0.5, 3, 0, "Main St"]]
NODES = [[20001, 1300000.5, 450000], [20002, 1305280, 450000.25]]


def _links(db):
    return _rows(db, "SELECT a, b, distance, amlane, toll, street FROM net.links(2026) ORDER BY a")


def _nodes(db):
    return _rows(db, "SELECT n, x, y FROM net.nodes(2026) ORDER BY n")


@sample("table", "link.csv", NETWORK["link.csv"], LINKS, NETWORK)
def links(db, path):
    netdb.import_tables(db, path, path.with_name("node.csv"), 2026)
    return _links(db)


@sample("table", "node.csv", NETWORK["node.csv"], NODES, NETWORK)
def nodes(db, path):
    netdb.import_tables(db, path.with_name("link.csv"), path, 2026)
    return _nodes(db)


GMNS = {
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,lanes\n1,20001,20002,true,2.5,2\n"
    "2,20002,20003,false,0.75,1\n",
    "node.csv": "node_id,x_coord,y_coord\n20001,1300000.5,450000\n20002,1305280,450000\n20003,1310560,450000.25\n",
    "config.csv": "dataset_name,long_length,speed,crs\nTown,mile,mph,2248\n",
}
GMNS_LINKS = [[20001, 20002, 2.5, 2, 1300000.5], [20002, 20003, 0.75, 1, 1305280], [20003, 20002, 0.75, 1, 1310560]]


def _gmns(db, path):
    netdb.import_gmns(db, path.parent, 2026)
    query = "SELECT a, b, distance, amlane, x FROM net.links(2026) JOIN net.nodes(2026) ON n = a ORDER BY a"
    return _rows(db, query)


for _name, _text in GMNS.items():
    sample("csv", _name, _text, GMNS_LINKS, GMNS, f"gmns_{_name[:-4]}")(_gmns)

UGDB = {
    "NetworkNodes.csv": "Node,NodeType,X_COORD,Y_COORD\n20001,1,1300000.5,450000\n20002,1,1305280,450000.25\n",
    "NetworkLinks.csv": "EdgeID,LinkType,ANode,BNode,Format,Oneway\n7,1,20001,20002,C,1\n",
    "BaseLinks.csv": "LinkID,EdgeID,ANode,BNode,LinkType,LType,Distance,AMLane,NetYear,Status\n"
    "1,7,20001,20002,1,H,1.25,2,2026,1\n2,7,20002,20001,1,H,0.5,3,2026,1\n",
}


def _ugdb(db, path):
    netdb.import_ugdb(db, path.parent, 2026)
    return _rows(db, "SELECT a, b, distance, amlane, x FROM net.links(2026) JOIN net.nodes(2026) ON n = a ORDER BY a")


for _name, _text in UGDB.items():
    _values = [[20001, 20002, 1.25, 2, 1300000.5], [20002, 20001, 0.5, 3, 1305280]]
    sample("table", _name, _text, _values, UGDB, f"geodatabase_{_name[:-4].lower()}")(_ugdb)


@sample(
    "table",
    "shapes.csv",
    'A,B,WKT\n20001,20002,"LINESTRING (1300000 450000, 1302640.5 450400, 1305280 450000)"\n',
    [[1302640.5]],
)
def link_shapes(db, path):
    netdb.import_shapes(db, path, project="works")
    return _rows(db, "SELECT ST_X(ST_PointN(geom, 2)) FROM net.links(2030) WHERE (a, b) = (20001, 20002)")


# What goes with a network


@sample("table", "zones.csv", "TAZ,AREA_TYPE\n1,2\n2,3\n3,6\n", [[1, 2], [2, 3], [3, 6]])
def area_types(db, path):
    netdb.import_zones(db, path, 2025)
    return _rows(db, "SELECT taz, area_type FROM store.zone ORDER BY taz")


@sample(
    "table",
    "land.csv",
    "TAZ,TOTPOP,TOTEMP,LANDAREA,HH\n1,1250,300,0.25,1100\n2,980,12400,1.5,410\n",
    [[1, 1250, 300, 0.25, 1100], [2, 980, 12400, 1.5, 410]],
)
def land_use(db, path):
    netdb.import_zones(db, path, 2025)
    values = "vals -> 'totpop' AS p, vals -> 'totemp' AS e, vals -> 'landarea' AS a, vals -> 'hh' AS h"
    return _rows(db, f"SELECT taz, {values} FROM store.land_use ORDER BY taz")


@sample(
    "table",
    "counts.csv",
    "A,B,COUNT,PERIOD,TWO_WAY,STATION\n20001,20002,12500,daily,yes,Peña\n20002,20003,830.5,AM,no,S2\n",
    [[20001, 20002, 12500, "daily", True, "Peña"], [20002, 20003, 830.5, "AM", False, "S2"]],
)
def counts(db, path):
    netdb.import_counts(db, path, 2025)
    return _rows(db, "SELECT a, b, vehicles, period, two_way, station FROM store.count ORDER BY a")


@sample("table", "tolls.csv", "TOLLGRP,DSTFAC,AM_TFTR,TOLLTYPE\n1,0,1.5,1\n2,20.25,1,2\n", [[1, 0, 1.5], [2, 20.25, 1]])
def tolls(db, path):
    netdb.import_tolls(db, path, 2025)
    return [[row["tollgrp"], row["dstfac"], row["am_tftr"]] for row in netdb.list_toll_groups(db, 2025)]


def _turns(db, path):
    db.checkout("works")
    netdb.import_turns(db, path)
    return [[row[key] for key in ("from_node", "n", "to_node", "minutes")] for row in netdb.list_turns(db, 2030)]


TURNS = [[20001, 20002, 20003, 0.5], [20001, 20002, 20005, None]]
sample(
    "table",
    "turns.csv",
    "FROM_NODE,N,TO_NODE,MINUTES,PROHIBITED,PERIODS\n20001,20002,20003,0.5,no,AM\n20001,20002,20005,,yes,AM\n",
    TURNS,
    name="turns",
)(_turns)
sample("list", "turns.pen", "20001 20002 20003 1 0.5\n20001 20002 20005 1 -1\n", TURNS, name="turn_penalties")(_turns)


@sample(
    "table",
    "projects.csv",
    "Project ID,Name,Completion Date,Lanes To,Facility Type To\n"
    "VP1,Peña St,2035-06-30,4,2\nVP2,Main St,2040-01-15,6,1\n",
    [["VP1", 2035, [4], 2, []], ["VP2", 2040, [6], 1, []]],
)
def project_table(db, path):
    entries, _ = read_entries(path, {}, None, None)
    return [[one.id, one.year, one.lanes and one.lanes.totals, one.ftype, one.faults] for one in entries]


@sample(
    "table",
    "stations.csv",
    "MM,STAT,SNAME,STAPARK,STAUSE,STAPCAP,STAPKCOST\nM,8001,Peña,Y,Y,1250,4.5\nC,9001,West End,N,Y,0,0\n",
    [[8001, "M", "Peña", "Y", 1250, 4.5], [9001, "C", "West End", "N", 0, 0]],
)
def stations(db, path):
    netdb.import_stations(db, path, 2025)
    return _rows(db, "SELECT stat, mm, sname, stapark, stapcap, stapkcost FROM net.stations(2025) ORDER BY stat")


@sample("table", "names.csv", "ID,STATION\n8001,Peña\n8002,West End\n", [[8001, "Peña"], [8002, "West End"]])
def station_names(db, path):
    netdb.import_stations(db, path, 2025)
    return _rows(db, "SELECT n, name FROM store.station_name ORDER BY n")


@sample(
    "text",
    "screens.geojson",
    '{"type": "FeatureCollection", "features": [\n{"type": "Feature", "properties": {"SCREEN": 4, "NAME": "Peña"},\n'
    '"geometry": {"type": "LineString", "coordinates": [[-77.01, 38.89], [-77.01, 38.91]]}}\n]}\n',
    [["Peña"], [4]],
)
def screenlines(db, path):
    codes = netdb.import_screenlines(db, path).codes
    return [*_rows(db, "SELECT name FROM store.screenline"), codes]


LINES = 'LINE NAME="Peña", ONEWAY=Y, MODE=1, FREQ[1]=7.5,\n  N=20001, -20002, 20003\nLINK NODES=8001-8002 DIST=250\n'


@sample("text", "MODE1AM.TB", LINES, [["Peña", True, {1: 7.5}, [20001, -20002, 20003]], [8001, 8002, 250]])
def lines(db, path):
    file = read_line_file(path)
    found = [[line.name, line.oneway, line.headways, line.nodes] for line in file.lines]
    return found + [[link.a, link.b, link.dist] for link in file.links]


@sample(
    "text",
    "link.asc",
    "2000120002    125 Peña\n2000220001     50 Main\n",
    [[20001, 20002], [20002, 20001], [1.25, 0.5]],
)
def fixed_width(db, path):
    fields = [Field("a", 1, 5), Field("b", 6, 10), Field("distance", 14, 17, 2), Field("name", 19, 24, None)]
    return _numbers(read_fixed_width(path, fields).columns[:3])


@sample(
    "text",
    "town_net.tntp",
    "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 2\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
    "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
    "1 2 2500.5 6 6 0.15 4 0 0 1 ;\n2 1 1800 4 4 0.15 4 0 0 1 ;\n",
    [[1, 2], [2, 1], [2500.5, 1800]],
)
def tntp_network(db, path):
    return _numbers(tntp.read_network(path).links.columns[:3])


@sample("text", "town_node.tntp", "Node X Y ;\n1 50.5 510 ;\n2 320 5 ;\n", [[1, 2], [50.5, 320], [510, 5]])
def tntp_nodes(db, path):
    return _numbers(tntp.read_nodes(path).columns)


@sample("list", "AT_override.txt", "1 2\n3 5\n", [[1, 2], [3, 5]])
def area_type_overrides(db, path):
    netdb.import_overrides(db, path, 2025)
    return [[row["taz"], row["area_type"]] for row in netdb.list_zones(db, 2025) if row["basis"] == "override"]


@sample(
    "text",
    "CPI_File.txt",
    "BaseCPIYear = 2024\nCurrCPIYear = 2025 ; made up\nLOOKUP Name=CPI_Table,\n"
    "R=' 2024, 200.0, 0.00, 1.0000 ',\n  ' 2025, 250.0, 25.00, 0.8000 '\n",
    0.8,
)
def prices(db, path):
    netdb.import_cpi(db, path, 2025)
    return netdb.deflator(db, 2025)


# Fares


def _fares(*keys):
    def read(db, path):
        netdb.import_fares(db, path, 2025)
        facts = db.value("SELECT facts FROM store.fare_file LIMIT 1")
        return [[_number(row[key]) for key in keys] for row in facts.get("rows", [facts])]

    return read


for _name, _kind, _file, _text, _keys, _values in [
    ("tariff", "text", "tariff.txt", region.TARIFF, ["rail_bus"], [[[400, 100, 300, 0]]]),
    ("fare_zones", "text", "tazfrzn.asc", region.zone_text(region.ZONES[:2]), ["taz", "zone2"], [[1, 0], [2, 2]]),
    ("bus_fares", "list", "BUSFARAM.ASC", "1 200 312.5\n2 310 150\n", ["cents"], [[200], [312.5], [310], [150]]),
    (
        "discounts",
        "list",
        "mfare1_sta_disc.asc",
        "12 25 10.5\n14 5 0\n",
        ["station", "off_peak"],
        [[12, 10.5], [14, 0]],
    ),
    ("rail_turns", "list", "trnpen.dat", "8001 8002 8003 1 2.5\n8003 8002 8001 1 4\n", ["minutes"], [[2.5], [4]]),
    ("fare_districts", "list", "areadef.prn", "101 3\n102 4\n", ["taz", "district"], [[101, 3], [102, 4]]),
    ("fare_matrix", "list", "rail.fare", "1 2 3 2.25\n1 3 2 2\n", ["origin", "fare"], [[2, 2.25], [3, 2]]),
    (
        *("fare_systems", "text", "bus.far", 'FARESYSTEM NUMBER=1, NAME="Peña", STRUCTURE=FLAT,\n  IBOARDFARE=1.75\n'),
        *(["name", "structure", "iboardfare"], [["Peña", "FLAT", 1.75]]),
    ),
]:
    sample(_kind, _file, _text, _values, name=_name)(_fares(*_keys))


# Trips


def _trips(db, path):
    return read_demand(path, ["sov", "truck"], None).trips


TRIPS = [[[0, 1250.5], [950, 0]], [[0, 80], [60.25, 0]]]
sample("table", "am.csv", "origin,destination,sov,truck\n1,2,1250.5,80\n2,1,950,60.25\n", TRIPS, name="trips")(_trips)
sample(
    "table",
    "am.csv",
    "from_zone,to_zone,class,trips\n1,2,sov,1250.5\n2,1,sov,950\n1,2,truck,80\n2,1,truck,60.25\n",
    TRIPS,
    name="trips_by_class",
)(_trips)
sample(
    "text",
    "town_trips.tntp",
    "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 2200.5\n<END OF METADATA>\nOrigin 1\n2 : 1250.5;\nOrigin 2\n1 : 950;\n",
    [TRIPS[0], [[0, 0], [0, 0]]],
    name="tntp_trips",
)(_trips)


@cache
def _network(db):
    return read_network(db, 2025, None, "AM")


@sample("table", "buses.csv", "FROM_NODE,TO_NODE,VOLUME\n20001,20002,1250\n20002,20003,12.5\n", [12.5, 1250])
def preloads(db, path):
    return sorted(filter(None, read_preload(path, _network(db), [])))


# GTFS

FEED = {
    "agency.txt": "agency_id,agency_name\n1,Peña Transit\n",
    "routes.txt": "route_id,route_short_name,route_type\nr1,Peña,3\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\ns1,Peña,38.9025,-77.0125\ns2,East,38.9125,-77.0025\n",
    "trips.txt": "route_id,service_id,trip_id,direction_id\nr1,week,t1,1\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "t1,07:00:00,07:00:00,s1,1\nt1,07:10:00,07:10:00,s2,2\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20250901,20251231\n",
}


def _feed(db, path):
    netdb.import_gtfs(db, path.parent, "bus", 2025)
    return _rows(
        db,
        """SELECT agency_name, route_short_name, stop_name, round(ST_Y(ST_Transform(s.geom, 4326))::numeric, 4),
            direction_id, seconds, end_date::text, (SELECT count(*) FROM store.gtfs_fault)
        FROM store.gtfs_agency, store.gtfs_route, store.gtfs_stop s, store.gtfs_trip, store.gtfs_calendar
        WHERE stop_id = 's1'""",
    )


for _name, _text in FEED.items():
    _values = [["Peña Transit", "Peña", "Peña", 38.9025, 1, 600, "2025-12-31", 0]]
    sample("csv", _name, _text, _values, FEED, f"gtfs_{_name[:-4]}")(_feed)


# Studies

PROBES = {
    "segments.csv": "tmc,miles,road,direction,timezone_name,f_system\n"
    "110+1,1.25,Peña St,NORTHBOUND,America/New_York,3\n"
    "110+2,0.5,I-1,NORTHBOUND,America/New_York,1\n",
    "readings.csv": "tmc_code,measurement_tstamp,speed,reference_speed\n"
    "110+1,2025-07-21 08:00:00,31.5,50\n110+1,2025-07-21 08:05:00,42,50\n",
}


def _probes(db, path):
    netdb.import_probes(db, [path, *(path.with_name(name) for name in PROBES if Path(name).stem != path.stem)])
    readings = [[f"{row['day']:%m-%d} {row['time']}", row["speed"]] for row in netdb.probe_readings(db, "110+1")]
    return readings + _rows(db, "SELECT road, miles, timezone, road_class FROM store.probe_segment ORDER BY code")


_values = [["07-21 08:00", 31.5], ["07-21 08:05", 42]]
_values += [["Peña St", 1.25, "America/New_York", "nhs"], ["I-1", 0.5, "America/New_York", "interstate"]]
sample("table", "segments.csv", PROBES["segments.csv"], _values, PROBES, "probe_segments")(_probes)
sample("csv", "readings.csv", PROBES["readings.csv"], _values, PROBES, "probe_readings")(_probes)

XXEXQ = corridor([(3, 4, 1.5, 2000, 55)], 1800, [0.9, 1.25], 80, shares=[1, 0.5])


def _xxexq(db, path):
    found = read_xxexq(path.parent, netdb.incident_study(), [])
    roads, study = found.roads, found.study
    return [roads.miles[0], roads.capacity[0], roads.problem.demand.sum(), study.intensity, study.incident[0].capacity]


for _name, _text in XXEXQ.items():
    sample("list", _name, _text, [1.5, 2000, 1800, [0.9, 1.25], [1, 0.5]], XXEXQ, f"xxexq_{_name[:2].lower()}")(_xxexq)


@sample(
    "table",
    "ground.csv",
    "FROM_NODE,TO_NODE,COUNT,SLICE,TWO_WAY\n3,4,1250,1,no\n1,3,830.5,2,yes\n",
    [[[0], 1250, 1], [[1, 2], 830.5, 2]],
    XXEXQ,
)
def incident_counts(db, path):
    roads = read_xxexq(path.parent, netdb.incident_study(), []).roads
    return [[one.links, one.vehicles, one.slice] for one in ground_counts.read_counts(path, roads, range(2), [])]


@sample(
    "table",
    "turning.csv",
    "node,name,approach,lanes,am_left,am_through,am_right,pm_left,pm_through,pm_right,left_overflow,"
    "no_turn_on_red,date\n"
    "7,Peña St,NB,T,0,1250,0,0,600,0,12.5,yes,2025-04-29\n7,Peña St,SB,T,0,480,0,0,1100,0,0,no,2025-04-29\n",
    ["Peña St", ["2025-04-29"], 1250, 1100, 12.5, True],
)
def turning_movements(db, path):
    if not (found := turning_counts.read_counts(path, [])):
        return []
    (count,) = found
    north, volumes = count.approaches["NB"], count.volumes
    days = [str(day) for day in count.dates]
    return [
        count.name,
        days,
        volumes["am"]["NB", "T"],
        volumes["pm"]["SB", "T"],
        north.left_overflow,
        north.no_turn_on_red,
    ]


@sample("table", "places.csv", "node,district,weight\n20001,1,1250\n20002,2,0.5\n", {1: {20001: 1250}, 2: {20002: 0.5}})
def impact_districts(db, path):
    return dict(read_districts(path, SimpleNamespace(legs={20001, 20002}, name="2025"), 2, []))


# TOML and SQL


@sample(
    "toml",
    "site.toml",
    'name = "Peña Yard"\npolicy_area = "Aspen Hill"\nsubmitted = 2025-06-02\n\n[[use]]\nname = "Homes"\n'
    'kind = "residential"\ndwellings = 1500\nam_rate = 0.5\npm_rate = 0.6\nam_in = 20\npm_in = 65\n',
    ["Peña Yard", datetime.date(2025, 6, 2), 1500, 0.5],
)
def development(db, path):
    given = read_development(path).given
    return [given.name, given.submitted, given.use[0].dwellings, given.use[0].am_rate]


@sample("toml", "tables.toml", PACKAGED.read_text(encoding="utf-8"), 16)
def guidelines(db, path):
    return len(read_guidelines(path).district)


@sample(
    "toml",
    "crash.toml",
    'year = 2025\nperiod = "AM"\nintensity = [1.0, 0.7]\n\n[[incident]]\nlink = "20001-20002"\ncapacity = 0.25\n',
    [2025, [1, 0.7], [0.25]],
)
def incident_study(db, path):
    study = netdb.incident_study(path)
    return [study.year, study.intensity, study.incident[0].capacity]


@sample("toml", "agency.toml", 'extends = "cog"\n\n[zones]\nlast = 4000\n', 4000)
def profile(db, path):
    return load_profile(path)["zones"]["last"]


@sample(
    "toml",
    "plan.toml",
    'years = [2030, 2040]\ndemand = "Peña/{period}.csv"\ngap = 0.001\ndaily = true\n',
    [[2030, 2040], "Peña/{period}.csv", 0.001, True],
)
def batch_job(db, path):
    job = read_job(path)
    return [job.years, job.demand, job.gap, job.daily]


@sample(
    "toml",
    "feeds.toml",
    'year = 2026\n\n[[feeds]]\nname = "alder"\nsource = "Peña.zip"\napply = "times"\ndate = 2026-10-14\n',
    [[2026, "Peña.zip", "times", datetime.date(2026, 10, 14)]],
)
def gtfs_job(db, path):
    return [[feed.year, feed.source, feed.apply, feed.date] for feed in jobs._read(path)]


@sample(
    "toml",
    "exit9.toml",
    'netdb_project_file = 1\nid = "Exit9"\nyear = 2035\ntitle = "Peña St"\ncrs = "EPSG:2248"\n\n[[links]]\n'
    'link = [20001, 20002]\naction = "set"\nset = { distance = 1.25 }\n\n[end]\n',
    ["Peña St", 1.25],
)
def project_file(db, path):
    netdb.import_project(db, path)
    (project,) = (row for row in netdb.list_projects(db) if row["id"] == "Exit9")
    return [project["title"], db.value("SELECT distance FROM net.links(2035) WHERE (a, b) = (20001, 20002)")]


@sample("toml", "format.toml", '[[files]]\nname = "Peña.csv"\nview = "wide_rows"\n', [["Peña.csv", "wide_rows"]])
def own_format(db, path):
    return [[part.name, part.view] for part in read_format(path.parent).files]


@sample(
    "text",
    "edits.sql",
    "-- made up\nUPDATE net.link SET street = 'Peña St'\nWHERE (a, b) = (20001, 20002);\n",
    [["Peña St"]],
)
def batch_edits(db, path):
    netdb.run_sql(db, path, project="works")
    return _rows(db, "SELECT street FROM net.links(2030) WHERE (a, b) = (20001, 20002)")
