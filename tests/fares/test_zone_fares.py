"""MFARE2. Each case is worked out from the tables of region.py. The deflator of 2025 is 207.342 / 258.811, 0.8011."""

import math
import random

import h5py
import numpy as np
import pytest

import netdb
from netdb.writers.omx import write_omx
from tests.fares import region as drawn
from tests.seeds import seeds

ZONES = [1, 2, 3, 4, 5, 6, 3700]
TABLES = ("total", "bus", "rail", "access", "egress")
BUS = (20, 0, 0, 0)
NAN, INF = math.nan, math.inf


def skim(folder, trips, name="AM_bus-metro_walk", zones=ZONES, year=2025):
    """A trip has its minutes in vehicles, those on rail, and its first and last station."""
    cells = np.zeros((5, len(zones), len(zones)), np.float32)
    cells[0] = np.inf
    place = {zone: index for index, zone in enumerate(zones)}
    for (origin, destination), trip in trips.items():
        cells[:, place[origin], place[destination]] = (trip[0] + 10, *trip)
    names = ("minutes", "in_vehicle", "fare_rail", "board_station", "alight_station")
    attributes = dict(zip(("period", "submode", "access"), name.split("_"), strict=True))
    folder.mkdir(exist_ok=True)
    matrices = dict(zip(names, (*cells[:3], *cells[3:].astype(np.int32)), strict=True))
    write_omx(folder / f"{name}.omx", np.array(zones), matrices, attributes | {"year": year, "scenario": "plan"})


def read(path):
    with h5py.File(path) as file:
        place = {zone: index for index, zone in enumerate(file["lookup/zone"][()].tolist())}
        cells = np.array([file["data"][name][()] for name in TABLES])
    return lambda origin, destination: tuple(cells[:, place[origin], place[destination]].tolist())


# The trip, and then the deflated total and the undeflated bus, rail, access and egress fares.
CASES = {
    "no path": ((1, 1), None, (INF,) * 5),
    "external origin": ((3700, 1), BUS, (0,) * 5),
    "external destination": ((1, 3700), (9, 9, 8001, 8002), (0,) * 5),
    "bus, one fare zone at each end": ((1, 3), BUS, (401, 500, 0, 0, 0)),  # 400.55
    "bus, two at one end": ((2, 1), BUS, (204, 255, 0, 0, 0)),  # (200 + 310) / 2
    "bus, two at each end": ((2, 4), BUS, (274, 342.5, 0, 0, 0)),  # (300 + 500 + 150 + 420) / 4
    "bus ignores overrides": ((4, 5), BUS, (236, 295, 0, 0, 0)),  # (150 + 440) / 2
    "rail alone": ((3, 1), (11, 11, 8003, 8001), (268, 0, 335, 0, 0)),
    # Zone 1 walks to rail. Egress is 100 from fare zone 3 to 3, less 150: 335 - 50.
    "a term below zero, and a zone that walks": ((1, 3), (20, 11, 8001, 8003), (228, 0, 335, 0, -50)),
    # Access is (min(300, 500) + min(150, 420)) / 2 - 50, and egress 500 - 150: 260 + 0.75 x 175 + 350.
    "the cheaper of a station's fare zones": ((2, 3), (20, 6, 8002, 8001), (594, 0, 260, 175, 350)),
    # Access is 520 - 150, and egress (min(310, 520) + min(150, 440)) / 2 - 50: 260 + 370 + 0.75 x 180.
    "egress is from the station": ((3, 2), (20, 6, 8001, 8002), (613, 0, 260, 370, 180)),
    "the origin's override": ((4, 1), (6, 6, 8002, 8001), (89, 0, 260, 0, 0)),
    "the destination's override": ((1, 5), (20, 6, 8001, 8002), (178, 0, 260, 0, -50)),
    "the destination's wins": ((4, 5), (6, 6, 8002, 8001), (178, 0, 260, 0, 0)),
    "an override is for one direction": ((5, 4), (6, 6, 8002, 8001), (208, 0, 260, 0, 0)),
    "a zone with no fare zone": ((6, 1), BUS, (NAN, NAN, 0, 0, 0)),
    "rail alone needs no fare zone": ((1, 6), (6, 6, 8001, 8002), (208, 0, 260, 0, 0)),
    "a station with no fare zone": ((3, 4), (40, 26, 8004, 8003), (NAN, 0, 600, NAN, 270)),
    "stations with no track between": ((5, 1), (9, 9, 8005, 8001), (NAN, 0, NAN, 0, 0)),
}


def test_each_case_of_mfare2(region, cli, tmp_path):
    for number, (pair, trip, _) in enumerate(CASES.values()):
        skim(tmp_path / "skims", {pair: trip} if trip else {}, f"AM_case{number}_walk")
    skim(tmp_path / "skims", {(1, 3): BUS, (3, 1): (6, 6, 8002, 8001), (6, 2): BUS}, "OP_bus_pnr")

    ran = cli("transit fares --year 2025 --format json --skims", tmp_path / "skims", "--out", out := tmp_path / "a/b")

    for number, (case, (pair, _, expected)) in enumerate(CASES.items()):
        assert read(out / f"AM_case{number}_walk_fares.omx")(*pair) == pytest.approx(expected, nan_ok=True), case
    off_peak = read(out / "OP_bus_pnr_fares.omx")
    assert (off_peak(1, 3), off_peak(3, 1)) == ((96, 120, 0, 0, 0), (180, 0, 225, 0, 0))
    assert ran.json[-1] == {"file": "OP_bus_pnr_fares.omx", "paths": 3, "unpriced": 1, "mean_cents": 138}
    assert "These zones have no fare zone: 6." in ran.err
    assert "These stations have no fare zone: 8004." in ran.err
    assert "The first is from zone 6 to zone 2." in ran.err


def test_the_skims_year_is_the_default_and_a_failure_writes_nothing(region, cli, bring, tmp_path):
    bring(region, 2030, {"BUSFARAM.ASC": drawn.bus_text([[1000, 0], [0, 0]])})
    skim(folder := tmp_path / "skims", {(1, 5): BUS, (2, 1): BUS, (1, 3): BUS}, year=2030)
    for _ in range(2):
        ran = cli("transit fares --no-path -1 --skims", folder)
    found = read(folder / "AM_bus-metro_walk_fares.omx")
    assert (found(1, 5)[0], found(2, 1)[:2], found(1, 2)) == (0, (401, 500), (-1,) * 5)
    assert math.isnan(found(1, 3)[0])
    assert "lack fare zones that zones or stations are in: 3" in ran.err
    assert "skims are of year 2030" in cli("transit fares --year 2025 --skims", folder).err

    def refused():
        ran = cli("transit fares --skims", folder, "--out", tmp_path / "out", code=1)
        assert not (tmp_path / "out").exists()
        return ran.err

    skim(folder, {(2, 3): (9, 9, 8001, 8044)}, "OP_metro_walk", year=2030)
    assert "OP_metro_walk.omx: the path from zone 2 to zone 3 boards or alights at node 8044" in refused()
    with h5py.File(folder / "OP_metro_walk.omx", "r+") as file:
        del file["data/fare_rail"]
    assert "OP_metro_walk.omx lacks data/fare_rail" in refused()
    (folder / "OP_metro_walk.omx").write_bytes(b"cut off")
    assert "OP_metro_walk.omx: the OMX file cannot be read" in refused()
    assert "has no transit skims" in cli("transit fares --skims", tmp_path, code=1).err


def test_missing_fare_files_are_named(town, bring, tmp_path, caplog):
    skim(tmp_path, {(1, 3): BUS}, "OP_bus_walk")
    with pytest.raises(netdb.NetdbError, match="no fare zones for 2025"):
        netdb.zone_fares(town, tmp_path, tmp_path)
    netdb.add_release(town, "early")
    bring(town, 2025, {"tazfrzn.asc": drawn.zone_text()})
    with pytest.raises(netdb.NetdbError, match=r"Release early has no fare zones(?s:.*)--scenario plan"):
        netdb.zone_fares(town, tmp_path, tmp_path, scenario="plan@early")
    with pytest.raises(netdb.NetdbError, match="no bus fares for 2025"):
        netdb.zone_fares(town, tmp_path, tmp_path)
    bring(town, 2025, {"BUSFARAM.ASC": drawn.bus_text(drawn.PEAK)})
    assert netdb.zone_fares(town, tmp_path, tmp_path)[0]["mean_cents"] == 401
    assert "no off-peak bus fares, so OP pays the peak ones" in caplog.text


@seeds(1)
def test_random_trips_agree_with_a_plain_calculation(region, bring, tmp_path, seed):
    """600 zones take two chunks of rows."""
    chance = random.Random(seed)
    bus = [[chance.randrange(100, 900) for _ in range(5)] for _ in range(5)]

    def fare_zones():
        return chance.randint(1, 5), chance.randint(0, 5)

    def override():
        return chance.choice([0] * 8 + [150, 275])

    rows = {z: (z, *fare_zones(), *fare_zones(), chance.randrange(4), override(), override()) for z in range(1, 601)}
    bring(region, 2025, {"tazfrzn.asc": drawn.zone_text(rows.values()), "BUSFARAM.ASC": drawn.bus_text(bus)})
    rail = {(8001, 8002): 260, (8002, 8001): 260, (8001, 8003): 335, (8004, 8001): 600}
    rides = [BUS, *((minutes, 9, *ends) for ends in rail for minutes in (9, 15))]
    some = [1, 2, *chance.sample(range(3, 601), 40)]
    trips = {(i, j): chance.choice(rides) for i in some for j in some if i != j}
    skim(tmp_path, trips, zones=list(rows))
    with h5py.File(tmp_path / "AM_bus-metro_walk.omx", "r+") as file:  # as another program might store it
        cells = file["data"].pop("in_vehicle")[()]
        file["data/in_vehicle"] = cells.astype(np.float64)

    netdb.zone_fares(region, tmp_path, tmp_path, threads=2)

    def both(number, at):
        first, second = rows[number][at : at + 2]
        return first - 1, (second or first) - 1

    def term(zone, station, fare):
        mean = sum(min(fare(own, its) for its in both(station - 8000, 3)) for own in both(zone, 1)) / 2
        return (mean - (400, 100, 300, 0)[rows[zone][5]] / 2) * {1: 0, 2: 0.75}.get(zone, 1)

    found = read(tmp_path / "AM_bus-metro_walk_fares.omx")
    for (i, j), (minutes, on_rail, board, alight) in trips.items():
        cents = sum(bus[a][b] for a in both(i, 1) for b in both(j, 1)) / 4
        if on_rail:
            cents = rail[board, alight]
            if minutes > on_rail:
                cents += term(i, board, lambda a, b: bus[a][b]) + term(j, alight, lambda a, b: bus[b][a])
            cents = rows[j][7] or rows[i][6] or cents
        assert found(i, j)[0] == round(cents * 0.8011), (i, j)
