"""The base year's buses and trains, as TRNBUILD files."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise
from textwrap import wrap

from netdb.demo import land
from netdb.demo.land import Point, Spot
from netdb.demo.roads import EASTBOUND, NORTH_RAMPS, SOUTH_RAMPS, WESTBOUND, Region

LOCAL_BUS, EXPRESS_BUS, METRO, COMMUTER_RAIL, TRANSFER = 1, 2, 3, 4, 12
MPH = {LOCAL_BUS: 13, EXPRESS_BUS: 30, METRO: 32, COMMUTER_RAIL: 40}
FIRST_STATION = {METRO: 8001, COMMUTER_RAIL: 9001}

# Each has its AM and OP headways, and the corners of its route. It runs both ways and stops at every node.
BUSES: dict[str, tuple[int, int, list[Spot]]] = {
    "MAIN": (10, 20, [(-12, 0), (9, 0)]),
    "CENTRAL": (10, 15, [(0, -9), (0, 9)]),
    "MARKET": (15, 30, [(-6, -3), (-3, -3), (-3, -1), (3, -1), (3, 3)]),
    "FERRY": (20, 40, [(-9, -6), (9, -6)]),
    "COLLEGE": (20, 30, [(-9, 9), (-9, 3), (0, 3)]),
    "FAIRVIEW": (15, 30, [(-9, -9), (-3, -3), (0, -3), (0, 0)]),
    "EASTERN": (30, 60, [(6, -6), (6, 9)]),
    "LAKE": (30, 60, [(-6, 0), (-6, 9), (6, 9)]),
}
# These run one way in the morning, and stop only at their ends.
EXPRESSES: dict[str, list[Spot]] = {
    "X1WEST": [(-12, 3), (-12, SOUTH_RAMPS), (-11.5, EASTBOUND), (-0.5, EASTBOUND), (0, SOUTH_RAMPS), (0, 0)],
    "X2EAST": [(15, 6), (15, NORTH_RAMPS), (14.5, WESTBOUND), (0.5, WESTBOUND), (0, NORTH_RAMPS), (0, 0)],
}
# Each station stands beside a junction.
STATIONS: dict[str, Spot] = {
    "Ridge": (-12, 3),
    "College": (-9, 3),
    "Western": (-6, 2),
    "Park": (-3, 1),
    "City Hall": (0, 0),
    "Docks": (3, -1),
    "Eastbank": (6, -2),
    "Bayside": (9, -3),
    "Lake": (-3, 9),
    "Highland": (-2, 6),
    "Broad": (-1, 3),
    "Union": (0, -3),
    "Ferry": (-1, -6),
    "Fairview": (-12, -6),
    "Heron": (-8, -6),
    "Weaver": (-4, -4),
    "Alder Terminal": (-1, -1),
}
SOUTHPORT = (0, -9)  # The plan builds this station, which takes the next number.
LOTS = {"Ridge": 1200, "Bayside": 900, "Lake": 600, "Fairview": 400}
TRAINS = {
    "RED": (METRO, 6, 12, ["Ridge", "College", "Western", "Park", "City Hall", "Docks", "Eastbank", "Bayside"]),
    "BLUE": (METRO, 8, 12, ["Lake", "Highland", "Broad", "City Hall", "Union", "Ferry"]),
    "VALLEY": (COMMUTER_RAIL, 30, 60, ["Fairview", "Heron", "Weaver", "Alder Terminal"]),
}


def beside(junction: Spot) -> Point:
    """Where a junction's station stands."""
    return land.place(junction[0] + 0.15, junction[1] - 0.2)


def line_files(region: Region) -> dict[str, str]:
    """The text of each file, by name."""
    places = {n: land.place(*spot) for spot, n in region.number.items()}
    files: defaultdict[str, list[str]] = defaultdict(list)

    def add_line(name: str, mode: int, nodes: list[int], **headways: int) -> None:
        length = sum(round(100 * land.miles(places[abs(a)], places[abs(b)])) for a, b in pairwise(nodes))
        for period, headway in headways.items():
            files[f"MODE{mode}{period}.TB"] += [
                f'LINE NAME="{name}", ONEWAY={"Y" if mode == EXPRESS_BUS else "N"}, MODE={mode},',
                f"FREQ[1]={headway}, RUNTIME={round(0.6 * length / MPH[mode])},",
                *wrap("N=" + ", ".join(map(str, nodes)), 100, break_on_hyphens=False),
            ]

    for name, (peak, off_peak, corners) in BUSES.items():
        add_line(name, LOCAL_BUS, region.path(*corners), AM=peak, OP=off_peak)
    for name, corners in EXPRESSES.items():
        first, *passed, last = region.path(*corners)
        add_line(name, EXPRESS_BUS, [first, *(-n for n in passed), last], AM=20)

    numbers = dict(_station_numbers())
    for station, n in numbers.items():
        x, y = places[n] = beside(STATIONS[station])
        junction = region.number[STATIONS[station]]
        walk = max(1, round(100 * land.miles(places[n], places[junction])))
        files["stations.tb"] += [
            f"XY NODE={n} X={x} Y={y} ;;{station}",
            f"SUPPORT N={n}-{junction} ONEWAY=N MODES={TRANSFER} DIST={walk} SPEED=3",
        ]
    for name, (mode, peak, off_peak, stations) in TRAINS.items():
        nodes = [numbers[station] for station in stations]
        add_line(name, mode, nodes, AM=peak, OP=off_peak)
        for a, b in pairwise(nodes):
            hundredths = round(100 * land.miles(places[a], places[b]))
            files["tracks.tb"].append(f"LINK NODES={a}-{b} MODES={mode} DIST={hundredths} ONEWAY=N SPEED={MPH[mode]}")
    return {name: "\n".join(rows) + "\n" for name, rows in files.items()}


def station_file(region: Region) -> str:
    """A table of the stations as CSV. Each is joined to the junction beside it."""
    rows = ["SEQNO,MM,NCT,STAPARK,STAUSE,SNAME,STAT,STAN1,STAX,STAY,FIRSTYR"]
    for seqno, (station, n) in enumerate(sorted(_station_numbers(), key=lambda numbered: numbered[1]), 1):
        x, y = beside(STATIONS[station])
        mm = "M" if n < FIRST_STATION[COMMUTER_RAIL] else "C"
        rows.append(f"{seqno},{mm},0,,Y,{station},{n},{region.number[STATIONS[station]]},{x},{y},2000")
    return "\n".join(rows) + "\n"


def _station_numbers() -> Iterator[tuple[str, int]]:
    counters = {mode: count(first) for mode, first in FIRST_STATION.items()}
    modes = {station: mode for mode, _, _, stations in TRAINS.values() for station in stations}
    return ((station, next(counters[mode])) for station, mode in modes.items())
