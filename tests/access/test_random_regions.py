"""Random regions, against COG's rules worked out by brute force."""

from itertools import product
from math import dist, sqrt
from random import Random

import numpy as np
import pytest
from pytest import approx

import netdb
from tests import town
from tests.access.valley import links, pairs, write_boxes

MPH = {0: 23, 1: 69, 2: 52, 3: 46, 4: 35}  # area type 3
GROUPS, RANGES = {0: 1, 1: 1, 5: 2, 9: 3, 6: 4}, {0: 4, 1: 5, 5: 5, 9: 8, 6: 8}
REACHES = {1: (1, 3), 2: (2, 4), 3: (1, 3), 4: (2, 3, 4)}
SIDE, MILE = 9, town.MILE


class Region:
    """Places are whole feet."""

    def __init__(self, seed):
        chance = Random(seed)

        def spot(east, north, spread):
            return tuple(
                round(o + MILE * (v + chance.uniform(0, spread))) for o, v in ((town.X, east), (town.Y, north))
            )

        grid = {(i, j): 20000 + SIDE * i + j for i, j in product(range(SIDE), repeat=2)}
        self.at = {n: spot(0.8 * i, 0.8 * j, 0.5) for (i, j), n in grid.items()}
        joined = [(n, grid[to]) for (i, j), n in grid.items() for to in ((i + 1, j), (i, j + 1)) if to in grid]
        self.roads = [(a, b, round(chance.uniform(0.7, 1.4), 2), chance.randint(1, 4), 1, "") for a, b in joined]
        self.boxes, self.jur = {}, {}
        for zone in range(1, 41):
            x, y = self.at[zone] = spot(0, 0, 7)
            self.boxes[zone] = tuple(v + side * chance.randint(500, 4500) for side in (-1, 1) for v in (x, y))
            self.jur[zone] = chance.choice(list(GROUPS))
            self.roads.append((zone, min(grid.values(), key=lambda n: dist(self.at[n], (x, y))), 0.3, 0, 7, ""))
        self.stops = chance.sample(list(grid.values()), 9)
        self.stations = [
            (mm, chance.choice([0, 1, 9]), mm == "B" or k < 5, stop, 13001 + k, chance.randint(1, 40))
            for k, (mm, stop) in enumerate(zip("MCLNMMLCB", self.stops, strict=True))
        ]

    def load(self, db, folder):
        netdb.import_tables(db, *town.write(folder, self.roads, self.at), 2025)
        (folder / "z.csv").write_text("TAZ,AREA_TYPE,JURCODE\n" + "".join(f"{z},3,{j}\n" for z, j in self.jur.items()))
        netdb.import_zones(db, folder / "z.csv", 2025)
        netdb.import_zones(db, write_boxes(folder / "z.geojson", self.boxes, lambda x, y: (x, y)), 2025)
        nodes = ", ".join(map(str, self.stops))
        (folder / "MODE1AM.TB").write_text(f'LINE NAME="A", ONEWAY=Y, MODE=1, FREQ[1]=10, RUNTIME=9, N={nodes}\n')
        netdb.import_lines(db, [folder / "MODE1AM.TB"], 2025)
        rows = [
            f"{mm},{nct},Y,{'Y' * lot},{0 if mm == 'B' else stop},{stop},{stap},{staz},"
            f"{self.at[stop][0]},{self.at[stop][1]}\n"
            for mm, nct, lot, stop, stap, staz in self.stations
        ]
        (folder / "s.csv").write_text("MM,NCT,STAUSE,STAPARK,STAT,STAN1,STAP,STAZ,STAX,STAY\n" + "".join(rows))
        netdb.import_stations(db, folder / "s.csv", 2025)

    def miles(self, a, b):
        return dist(self.at[a], self.at[b]) / MILE

    def area(self, zone):
        west, south, east, north = self.boxes[zone]
        return (east - west) * (north - south) / MILE**2

    def covered(self, zone, miles):
        west, south, east, north = self.boxes[zone]
        steps = (np.arange(150) + 0.5) / 150
        x, y = np.meshgrid(west + (east - west) * steps, south + (north - south) * steps)
        near = [np.hypot(x - self.at[n][0], y - self.at[n][1]) <= miles * MILE for n in self.stops]
        return np.any(near, axis=0).mean() * self.area(zone)

    def walkable(self, zone):
        low, high = np.reshape(self.boxes[zone], (2, 2))
        return any(dist(np.clip(self.at[n], low, high), self.at[n]) <= MILE for n in self.stops)

    def on_foot(self):
        sidewalks, walks = {}, {}
        for a, b, miles, ftype, _, _ in self.roads:
            middle = np.mean([self.at[a], self.at[b]], axis=0)
            if ftype in (2, 3, 4) and self.walkable(min(self.jur, key=lambda zone: dist(self.at[zone], middle))):
                sidewalks[a, b] = sidewalks[b, a] = miles
        for zone in filter(self.walkable, self.jur):
            radius = min(1, 0.75 * sqrt(self.area(zone)))
            near = {n for n, _ in sidewalks if self.miles(zone, n) <= 1}
            tries = [{n for n in near if self.miles(zone, n) <= radius}] + [
                {n for n in near if np.abs(np.subtract(self.at[n], self.at[zone])).max() <= wider * radius * MILE}
                for wider in (1.25, 1.5)
            ]
            walks |= {(zone, n): self.miles(zone, n) for n in next(filter(None, tries), ())}
        return sidewalks, walks

    def by_car(self):
        place = {n: i for i, n in enumerate(self.at)}
        minutes = np.full((len(place), len(place)), np.inf)
        for a, b, miles, ftype, _, _ in self.roads:
            minutes[place[a], place[b]] = minutes[place[b], place[a]] = 60 * miles / MPH[ftype]
        for via in range(SIDE * SIDE):
            minutes = np.minimum(minutes, minutes[:, [via]] + minutes[via])
        park, kiss = {}, {}
        for zone, (mm, nct, lot, stop, stap, staz) in product(self.jur, self.stations):
            away, end = round(self.miles(zone, stop), 2), stop if mm in "MC" else staz
            if (
                away <= (RANGES[self.jur[zone]] if lot else 3)
                and away + self.miles(stop, 8) <= 1.3 * self.miles(zone, 8)
                and GROUPS[self.jur[staz]] in REACHES[GROUPS[self.jur[zone]]]
            ):
                time = 1.2 if end == zone else minutes[place[zone], place[end]]
                if lot:
                    park[zone, stap] = time
                street = away < 3 and not lot and nct != 9
                if {"M": away <= 3 and (lot or nct != 9), "C": False, "B": lot, "L": street, "N": street}[mm]:
                    kiss[zone, stop] = time
        return park, kiss


@pytest.mark.parametrize("seed", range(3))
def test_a_random_region_has_the_walksheds_and_links_of_the_rules(db, tmp_path, seed):
    region = Region(seed)
    region.load(db, tmp_path)
    found, (sidewalks, walks), (park, kiss) = links(db), region.on_foot(), region.by_car()

    for shed in db.rows("SELECT * FROM net.walksheds(2025)"):
        expected = [region.covered(shed["taz"], miles) for miles in (0.5, 1)]
        assert [shed["peak_short"], shed["peak_long"]] == approx(expected, abs=0.003)
    assert pairs(found.sidewalks, "miles") == approx(sidewalks)
    assert pairs(found.walks, "miles") == approx(walks)
    assert pairs(found.park_and_ride) == approx(park)
    assert pairs(found.kiss_and_ride) == approx(kiss)
    assert min(map(len, (sidewalks, walks, park, kiss))) > 0
