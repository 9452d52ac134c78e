"""Made-up fare zones and bus fares. The rail tariff is the profile's."""

from pathlib import Path

from netdb.demo import land
from netdb.demo.land import Spot
from netdb.demo.roads import Region
from netdb.demo.transit import METRO, SOUTHPORT, STATIONS, TRAINS

# Fare zone 1 is the city, 2 the western county and 3 the eastern.
BUS_FARES = ((200, 275, 300), (275, 225, 400), (300, 400, 225))
# A place this near a boundary, on the lattice, is in the fare zones of both sides.
NEAR = 1.0


def write_fare_files(region: Region, folder: Path) -> list[Path]:
    metro = dict.fromkeys(name for mode, _, _, names in TRAINS.values() if mode == METRO for name in names)
    stations = dict(enumerate([*(STATIONS[name] for name in metro), SOUTHPORT], 1))
    rows = []
    for taz, spot in enumerate(region.zones, 1):
        first, second = _fare_zones(spot)
        station = _fare_zones(stations[taz]) if taz in stations else (0, 0)
        rows.append("".join(f"{value:>8}" for value in (taz, first, second, "", "", *station, first - 1, 0, 0)))
    matrix = ["".join(f"{value:6}" for value in (origin, *fares)) for origin, fares in enumerate(BUS_FARES, 1)]
    files = {"tazfrzn.asc": rows, "BUSFARAM.ASC": matrix, "BUSFAROP.ASC": matrix}
    for name, lines in files.items():
        (folder / name).write_bytes("\n".join(["; Made up for netdb's demo", *lines, ""]).encode("ascii"))
    return [folder / name for name in files]


def _fare_zones(spot: Spot) -> tuple[int, int]:
    u, v = spot
    around = ((u, v), (u - NEAR, v), (u + NEAR, v), (u, v - NEAR), (u, v + NEAR))
    first, *others = (land.jurisdiction(*land.place(*near)) + 1 for near in around)
    return first, next((zone for zone in others if zone != first), 0)
