"""The compiled search against the textbook's, on made-up services."""

from dataclasses import replace
from itertools import accumulate
from random import Random

import numpy as np
import pytest

from netdb.profiles.paths import Paths, Submode
from netdb.transit.paths import strategies
from netdb.transit.paths.assigning import load_service
from netdb.transit.paths.graph import build_graph
from netdb.transit.paths.kernels.following import AMOUNTS, PLACES
from netdb.transit.paths.service import CONNECTOR, WALK_LINK, Call, Line, Service
from tests.paths import textbook
from tests.seeds import seeds

SUBMODES = [
    Submode(name="any"),
    Submode(name="bus", modes=[1, 2], needs=[[1, 2]]),
    Submode(name="both", modes=[1, 3], needs=[[1], [3]]),
    Submode(name="rail", needs=[[3]]),
]


def made_up_line(chance, name, nodes):
    route = chance.choices(nodes, k=chance.randint(2, 7))  # it may call at a node twice
    clock = accumulate(chance.uniform(0.5, 9) for _ in route)
    calls = [Call(n, at, 0, chance.random() < 0.9, chance.random() < 0.9) for n, at in zip(route, clock, strict=True)]
    return Line(name, chance.randint(1, 3), chance.uniform(3, 40), calls)


def made_up_service(chance, zones=5):
    nodes = list(range(101, 101 + chance.randint(4, 14)))

    def connectors(driven):
        ends = [(chance.randint(1, zones), chance.choice(nodes)) for _ in range(2 * zones)]
        draw = chance.uniform
        return np.array([(*end, draw(0, 9), driven * draw(1, 9), 1, driven * draw(0, 5), 0) for end in ends], CONNECTOR)

    weights = {name: chance.uniform(0.5, 3) for name in ("walk_weight", "wait_weight", "drive_weight")}
    return Service(
        np.arange(1, zones + 1),
        [made_up_line(chance, f"L{i}", nodes) for i in range(chance.randint(1, 25))],
        np.array([(*chance.sample(nodes, 2), chance.uniform(1, 30)) for _ in range(chance.randint(0, 12))], WALK_LINK),
        {"walk": connectors(False), "pnr": connectors(True)},
        connectors(False),
        Paths(**weights, boarding_minutes=chance.choice([0.1, 4]), longest_cost=10_000),
        [3],
    )


@seeds(25)
def test_skims_and_loads_are_the_textbooks(seed):
    chance = Random(seed)
    service = made_up_service(chance)
    calls = [(number, i) for number, line in enumerate(service.lines) for i in range(len(line.calls))]
    for submode in SUBMODES:
        graph = build_graph(service, submode)
        names = [*AMOUNTS, *(f"in_vehicle_{mode}" for mode in graph.modes)]
        for way, skim in strategies.skim(graph, ["walk", "pnr"], 2).items():
            edges, trips = textbook.edges_of(service, submode, way), np.zeros((5, 5))
            expected = {name: np.zeros(len(calls)) for name in ("on", "off", "load")}
            for end in range(5):
                known = textbook.trips_to(edges, end + 1, service.settings.wait_weight)
                found = set(np.flatnonzero(~skim.missing[end]) + 1)
                # The textbook will ride out and back to meet a need.
                assert found <= set(known) if submode.needs else found == set(known)
                for zone in found:
                    got, want = dict(zip(names, skim.amounts[:, end, zone - 1].tolist(), strict=True)), known[zone]
                    got["wait"] = got.pop("first_wait") + got.pop("transfer_wait")
                    want["minutes"] = want["walk"] + want["drive"] + want["wait"] + want["in_vehicle"]
                    want |= {"transfers": max(want["boardings"] - 1, 0), "fare_rail": want["in_vehicle_3"]}
                    del got["drive_distance"]
                    assert got == pytest.approx({name: want[name] for name in got}, abs=0.011)
                    board, alight = skim.places[
                        [PLACES.index(f"{e}_station") for e in ("board", "alight")], end, zone - 1
                    ]
                    assert (board > 0) == (alight > 0) == (want["fare_rail"] > 0)
                    trips[zone - 1, end] = chance.uniform(1, 100)
                    for name, riders in expected.items():
                        riders += trips[zone - 1, end] * np.array([want[name, *call] for call in calls])
            loads, moved = load_service(service, [(submode, {way: trips})], 2)
            assert pytest.approx(np.array([*expected.values()])) == np.c_[loads.boardings, loads.alightings, moved].T
            assert not loads.stranded_from.any()


@seeds(10)
def test_another_line_never_makes_a_trip_dearer(seed):
    chance = Random(seed)
    service = made_up_service(chance)
    more = replace(service, lines=[*service.lines, made_up_line(chance, "new", [101, 102, 103, 104])])
    before, after = (strategies.skim(build_graph(side, SUBMODES[0]), ["walk"], 1)["walk"] for side in (service, more))
    assert (after.missing <= before.missing).all()
    assert (after.amounts[0] <= before.amounts[0])[~before.missing].all()


def test_loads_are_the_same_to_the_bit_on_any_number_of_threads():
    service = made_up_service(Random(3), zones=150)
    trips = {"walk": np.random.default_rng(3).random((150, 150))}
    one, two = (strategies.load(build_graph(service, SUBMODES[0]), trips, threads) for threads in (1, 2))
    assert one.boardings.sum() > 1000
    assert one.boardings.tobytes() == two.boardings.tobytes()
