"""MFARE1. Expected fares are worked out from Figure 3-25 of COG's 2022 report and the drawing in region.py."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import netdb
from tests import town
from tests.fares import region as drawn
from tests.seeds import seeds


def fares(db, year=2025, period="AM", scenario=None):
    return {(row["board"], row["alight"]): row["cents"] for row in netdb.station_fares(db, period, year, scenario)}


def test_a_fresh_database_has_the_published_tariff(db, cli, bring):
    assert cli("transit fares --miles 7.3 --period AM --year 2025 --format json").out == '{"cents": 360}\n'
    for miles, period, cents in [
        (0, "AM", 225),
        (3, "PM", 225),
        (3.07, "AM", 225),  # 227.31
        (3.08, "AM", 230),  # 227.64
        (5.5, "AM", 305),  # 307.5, a tie
        (8.5, "AM", 395),  # 396.5
        (6.9375, "OP", 295),  # 292.625
        (3.9375, "OP", 225),  # 222.5, the other tie
        (7.3, "MD", 300),  # 200 + 72 + 28.6
        (40, "AM", 600),
        (40, "NT", 385),
    ]:
        assert netdb.rail_fare(db, miles, period, 2030) == cents, miles

    # A tier's increment is due only beyond the tier before it.
    stepped = drawn.TARIFF.replace("Pk_Fare_Incr2 =   0.0", "Pk_Fare_Incr2 = 50")
    bring(db, 2040, {"tariff.txt": stepped.replace("Pk_Fare_Incr3 =   0.0", "Pk_Fare_Incr3 = 20")})
    assert [netdb.rail_fare(db, miles, "AM", 2045) for miles in (3, 4, 6, 7)] == [225, 310, 375, 425]
    assert netdb.rail_fare(db, 4, "AM", 2039) == 260

    for words, cause in [
        ("--miles -1", "cannot be -1"),
        ("--miles nan", "cannot be NaN"),
        ("--miles inf", "cannot be Infinity"),
        ("--miles 1 --period XX", 'no period "XX"'),
        ("--miles 1 --year 25", "25 is not a year"),
    ]:
        assert cause in cli(f"transit fares {words}", code=1).err
    assert "does not go with" in cli("transit fares --miles 1 --skims x", code=2).err
    assert "need --skims" in cli("transit fares --out x", code=2).err


def test_station_fares_go_by_the_fastest_path_and_the_straight_line(region, cli, bring, caplog):
    peak = fares(region)
    assert peak[8001, 8002] == 260  # 4 miles: 258
    assert peak[8001, 8003] == peak[8003, 8001] == 335  # (7.6 + 5) / 2 miles: 332.7
    assert (peak[8001, 8004], peak[8002, 8002], peak[8001, 8005]) == (600, 225, None)
    assert fares(region, period="OP")[8001, 8002] == 225  # 224
    assert "no track, and so no rail fare: 8005" in caplog.text
    assert cli("transit fares --from west --to 8003 --format json").json == [
        {"board": 8001, "alight": 8003, "track_miles": 7.6, "straight_miles": 5, "miles": 6.3, "cents": 335}
    ]
    assert {row["board"] for row in netdb.station_fares(region, board="Hil")} == {8003}
    assert "8003 Hill" in cli("transit fares --from Dale", code=1).err

    # The way by 8002 is 3.6 minutes quicker. The direct track gives 5 miles: 291.
    bring(region, 2030, {"trnpen.dat": "8001 8002 8003 1 3.5\n8003 8002 8001 1 3.7\n8001 8002 8004 1 9\n"})
    bring(region, 2035, {"trnpen.dat": "8001 8002 8003 1 -1\n8003 8002 8001 2 -1\n"})
    turning = [fares(region, year) for year in (2030, 2035)]
    assert [(found[8001, 8003], found[8003, 8001]) for found in turning] == [(335, 290), (290, 335)]
    assert "on no two tracks of 2030: 8001-8002-8004" in caplog.text

    # Discounts come off after the cap.
    bring(region, 2026, {"mfare1_Sta_Disc.ASC": "1 10 5 West\n4 25 0\n77 5 5\n"})
    peak, off_peak = fares(region, 2026), fares(region, 2026, "OP")
    assert (peak[8001, 8004], peak[8002, 8001], off_peak[8004, 8001], peak[8001, 8001]) == (565, 250, 380, 225)
    assert "no station of 2026: 77" in caplog.text

    town.start(region, "faster", 2028)
    netdb.set_transit_links(region, "track", [8001, 8003], {"speed": 60})
    assert (fares(region, 2027)[8001, 8003], fares(region, 2028)[8001, 8003]) == (325, 280)


def test_another_agency_has_its_own_tariff_and_its_trains_may_run_on_roads(new_db, bring, tmp_path, caplog):
    db = new_db("generic")
    netdb.import_tables(db, *town.write(tmp_path), 2025)
    tram = 'LINE NAME="T", ONEWAY=Y, MODE=3, FREQ[1]=6, N=20004, -20001, -20002, -20003, 20006\n'
    netdb.import_lines(db, drawn.write(tmp_path, {"tram.lin": tram}), 2025)
    with pytest.raises(netdb.NetdbError, match="no rail tariff for 2025"):
        netdb.station_fares(db)
    tariff = drawn.TARIFF.replace("Pk_Fare_Dist1 = 3.0", "Pk_Fare_Dist1 = 1")
    bring(db, 2025, {"prices.txt": tariff, "mfare1_Sta_Disc.ASC": "20006 15 0\n"})

    found = fares(db, period="1")
    assert (found[20004, 20006], found[20006, 20004]) == (275, None)  # (4 + 2) / 2 miles: 291, less 15
    assert "fares.rail_mph: 20001-20002" in caplog.text


@seeds(2)
def test_random_railways_agree_with_trying_every_way(town, bring, tmp_path, seed):
    chance = random.Random(seed)
    stations = {8001 + i: (chance.randrange(12), chance.randrange(12), f"S{i}") for i in range(9)}
    pairs = chance.sample(list(itertools.combinations(stations, 2)), 13)
    tracks = [(a, b, chance.randrange(50, 900), chance.randrange(20, 60)) for a, b in pairs]
    netdb.import_lines(town, drawn.write(tmp_path, {"rail.tb": drawn.railway(stations, tracks)}), 2025)
    ways = {ends: (Fraction(60 * d, 100 * mph), d / 100) for a, b, d, mph in tracks for ends in ((a, b), (b, a))}
    every_turn = [(a, b, c) for a, b in ways for via, c in ways if via == b]
    turns = {turn: chance.choice([-1, 2, 7]) for turn in chance.sample(every_turn, 25)}
    bring(town, 2025, {"trnpen.dat": "".join(f"{a} {b} {c} 1 {cost}\n" for (a, b, c), cost in turns.items())})

    found = fares(town)
    for origin in stations:
        best = {way: cost for way, cost in ways.items() if way[0] == origin}
        for _, (a, b, c) in itertools.product(ways, every_turn):
            if (a, b) in best and (penalty := turns.get((a, b, c), 0)) >= 0:
                on = (best[a, b][0] + penalty + ways[b, c][0], best[a, b][1] + ways[b, c][1])
                best[b, c] = min(best.get((b, c), on), on)
        for end in stations.keys() - {origin}:
            expected = None
            if arrivals := [cost for (_, b), cost in best.items() if b == end]:
                miles = (min(arrivals)[1] + math.dist(stations[origin][:2], stations[end][:2])) / 2
                cents = 225 + 33 * min(max(miles - 3, 0), 3) + 29 * max(miles - 6, 0)
                expected = min(5 * round(cents / 5), 600)
            assert found[origin, end] == expected, (origin, end)
