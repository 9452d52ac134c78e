"""Fare files in and out. Columns are those of COG's 2022 report (Table 3-36) and of its FY-2002 one."""

import random
from decimal import Decimal

import pytest

import netdb
from tests.fares import region as drawn
from tests.seeds import seeds
from tests.shared_data import DATA, needs_data

SYSTEMS = """;;<<PT>><<FARE>>;;
FARESYSTEM NUMBER=1, NAME="Bus; local", STRUCTURE=flat, IBOARDFARE=2.00, FAREFROMFS=2*0,-0.5
FARESYSTEM NUMBER=3, STRUCTURE=FROMTO, FAREMATRIX=FMI.1.1, FAREZONES=NI.FAREZONE,
  FAREFROMFS[2]=0.25
"""
OTHERS = {
    "MFARE1_STA_DISC.asc": "1, 10, 5\r\n",
    "trnpen.dat": "8001 8002 8003 1 -1 ; no such train\r\n",
    "areadef3722.prn": "TAZ DISTRICT\n1 4\n2 7\n",
    "FARE_AM.DAT": SYSTEMS,
    "metro.fare": "1 1 2 2.25\n",
}


def table(db, function, year=2025, scenario="plan"):
    return [tuple(row.values()) for row in db.rows(f"SELECT * FROM net.{function}(%s, %s)", [year, scenario])]


def test_files_become_rows_and_come_out_as_they_went_in(region, db, bring, tmp_path):
    bring(region, 2025, OTHERS)
    for dialect in ("trnbuild", "pt"):
        netdb.export(region, dialect, tmp_path / dialect, 2030)
    netdb.import_cube(db, tmp_path / "pt", 2025)
    assert netdb.export(db, "pt", tmp_path / "again", 2025, only=[*drawn.FILES, *OTHERS]).warnings == []

    for name, text in (drawn.FILES | OTHERS).items():
        assert (tmp_path / "again" / name).read_bytes() == text.encode()
        assert (tmp_path / "trnbuild" / name).exists() == (name not in ("FARE_AM.DAT", "metro.fare"))
    assert table(db, "tariff")[1] == ("off-peak", 200, 0, 3, 0, 24, 3, 0, 22, 385)
    assert table(db, "rail_bus_discounts") == [(0, 400), (1, 100), (2, 300), (3, 0)]
    assert table(db, "fare_zones")[2:4] == [(3, 3, 3, 2, None, None, None), (4, 2, 3, 3, 111, None, None)]
    assert table(db, "bus_fares")[1] == ("peak", 1, 2, 300)
    assert table(db, "rail_turns") == [(8001, 8002, 8003, 1, -1)]
    assert table(db, "mode_choice_districts") == [(1, 4), (2, 7)]
    assert table(db, "fare_matrices") == [("metro.fare", 1, 1, 2, 2.25)]
    assert [row[1:] for row in table(db, "fare_systems")] == [
        (1, "Bus; local", None, "FLAT", None, 2, [0, 0, -0.5], {}),
        (3, None, None, "FROMTO", None, None, [None, 0.25], {"FAREMATRIX": "FMI.1.1", "FAREZONES": "NI.FAREZONE"}),
    ]


def test_with_fare_zones_an_export_has_every_file_that_the_fare_scripts_read(town, bring, tmp_path):
    assert "tariff.txt" not in netdb.export(town, "trnbuild", tmp_path / "out").files
    bring(town, 2025, {"tazfrzn.asc": drawn.zone_text()})
    netdb.export(town, "trnbuild", out := tmp_path / "out")
    assert "Pk_Fare_Rate3 = 29\n" in (out / "tariff.txt").read_text()

    netdb.import_fares(town, [out / "tariff.txt", out / "trnpen.dat", out / "mfare1_Sta_Disc.ASC"], 2030)
    assert table(town, "tariff", 2030) == [
        ("peak", 225, 0, 3, 0, 33, 3, 0, 29, 600),
        ("off-peak", 200, 0, 3, 0, 24, 3, 0, 22, 385),
    ]


def test_fares_follow_years_releases_and_undo(region, cli, tmp_path):
    (dearer,) = drawn.write(tmp_path, {"tariff.txt": drawn.TARIFF.replace("225.0", "300")})

    def base_fare(*options):
        return cli("transit fares --miles 1 --format json", *options).json["cents"]

    netdb.add_release(region, "r1")
    cli("import fares --year 2025 --dry-run", dearer)
    assert base_fare() == 225
    cli("import fares --year 2025 -m 'Tariff 41'", dearer)
    assert (base_fare(), base_fare("--year", 2040), base_fare("--release", "r1")) == (300, 300, 225)
    assert region.rows("SELECT what, message FROM net.log")[0] == {
        "what": "set fare file tariff.txt",
        "message": "Tariff 41",
    }
    netdb.undo(region)
    assert base_fare() == 225
    cli("import fares --year 2035", dearer)
    assert (base_fare("--year", 2034), base_fare("--year", 2035)) == (225, 300)
    listed = cli("transit fares --files --year 2040 --format json").json
    assert {row["name"]: row["since"] for row in listed} == dict.fromkeys(drawn.FILES, 2025) | {"tariff.txt": 2035}


def test_the_later_of_a_kept_file_and_an_imported_one_is_written(region, bring, tmp_path, caplog):
    netdb.export(region, "trnbuild", inputs := tmp_path / "Inputs")
    (inputs / "tariff.txt").write_text("Children ride free")
    netdb.import_cube(region, inputs, 2030)
    assert 'tariff.txt:1: "Children ride free" is no part of a setting' in caplog.text

    def tariff(year):
        assert netdb.export(region, "trnbuild", tmp_path / "out", year, only=["tariff.txt"]).warnings == []
        return (tmp_path / "out/tariff.txt").read_text()

    assert (tariff(2029), tariff(2030)) == (drawn.TARIFF, "Children ride free")
    assert netdb.rail_fare(region, 1, "AM", 2030) == 225
    assert "Fares do not use tariff.txt" in caplog.text
    bring(region, 2030, {"tariff.txt": drawn.TARIFF + ";"})
    assert tariff(2030) == drawn.TARIFF + ";"


def test_the_fixed_width_models_name_fare_zones_by_two_digits(region, db, bring, tmp_path):
    rows = [(1, 7, 8, 21, 0, 3, 0, 0), (1234, 15, 0, 0, 0, 1, 75, 0)]
    fares = [[100 * origin + to for to in range(1, 22)] for origin in range(1, 22)]
    bring(region, 2030, {"tazfrzn.asc": drawn.zone_text(rows), "BUSFARAM.ASC": drawn.bus_text(fares)})

    written = netdb.export(region, "fixed-v21", tmp_path / "v21", 2030)
    assert (tmp_path / "v21/TAZFRZN.ASC").read_text().splitlines() == [
        "   1   1   7   2   1           3   7   0   0   0 3",
        "1234   3   1   0   0           0   0   0   0   0 1",
    ]
    assert (tmp_path / "v21/BUSFARAM.ASC").read_text().splitlines()[9 * 3 + 1] == (
        "   2   3   21008100910101011101210131014"
    )
    assert "TAZFRZN.ASC has no place for the overrides of zones 1234." in written.warnings
    written = netdb.export(region, "fixed-v1", tmp_path / "v1", 2030, only=["link.asc", "node.asc", "*fare*.asc"])
    assert "off-peak's, which differ" in " ".join(written.warnings)

    netdb.import_fixed(db, "fixed-v1", tmp_path / "v1", 2030)
    assert [row[:4] for row in table(db, "fare_zones", 2030)] == [(1, 7, 8, 3), (1234, 15, 15, 1)]
    assert ("off-peak", 10, 8, 1008) in table(db, "bus_fares", 2030)

    bring(db, 2035, {"MF2X225F.A2": f"{'   5   1   2':44}  60 2\n", "TAR19BF.MTX": "   1   2   1 110 135\n"})
    assert table(db, "fare_zones", 2035) == [(5, 2, 2, 2, None, None, 60)]
    assert netdb.export(db, "trnbuild", tmp_path / "cube", 2035, only=["tazfrzn.asc", "BUSFARAM.ASC"]).warnings == [
        "BUSFARAM.ASC has 0 for the 2 pairs of fare zones that TAR19BF.MTX gave no fare.",
        "tazfrzn.asc has no place for the special service fares of zones 5.",
    ]


@seeds(1)
def test_random_files_survive_the_other_layout(town, bring, tmp_path, seed):
    chance = random.Random(seed)
    for size in (2, 9, chance.randint(10, 63)):
        fares = [[chance.randrange(10 ** chance.randint(1, 4)) for _ in range(size)] for _ in range(size)]
        rows = [
            (taz, chance.randint(1, size), *(chance.randint(0, size) for _ in range(3)), chance.randrange(4), 0, 0)
            for taz in sorted(chance.sample(range(1, 3676), 30))
        ]
        bring(town, 2025, {"tazfrzn.asc": drawn.zone_text(rows)})
        bring(town, 2025, {"fares.txt": drawn.bus_text(fares)}, kind="bus", period="PM")
        for year, format in ((2025, "fixed-v21"), (2030, "trnbuild")):
            written = netdb.export(town, format, tmp_path / format, year, only=["tazfrzn.asc", "BUSFARAM.ASC"])
            netdb.import_fares(town, [tmp_path / format / name for name in written.files], 2030)

        paths = {path.name.lower(): path for path in (tmp_path / "trnbuild").iterdir()}
        assert paths["tazfrzn.asc"].read_text() == drawn.zone_text(rows)
        assert paths["busfaram.asc"].read_text().split() == drawn.bus_text(fares).split()


BAD = [
    ("tariff.txt", drawn.TARIFF.replace("33.0", "3E"), 'tariff.txt:4: Pk_Fare_Rate2 is "3E"'),
    ("tariff.txt", drawn.TARIFF.replace("33.0", "32,6"), 'tariff.txt:4: "6" is no part'),
    ("tariff.txt", drawn.TARIFF.replace("OP_Fare_Max", "OP_Fare_Mix"), "does not set Op_Fare_Max"),
    ("tariff.txt", drawn.TARIFF + "pk_fare_max=1", "tariff.txt:14: PK_FARE_MAX is also at tariff.txt:8"),
    ("tazfrzn.asc", drawn.zone_text(drawn.ZONES * 2), "tazfrzn.asc:6: zone 1 is also at tazfrzn.asc:1"),
    ("tazfrzn.asc", drawn.zone_text([(1, 1, 0, 0, 0, 4, 0, 0)]), "tazfrzn.asc:1: the jurisdiction code is 4"),
    ("tazfrzn.asc", drawn.zone_text([(1, 1.5, 0)]), 'tazfrzn.asc:1: ZONE1 is "1.5"'),
    ("tazfrzn.asc", "   1   1   8\n", "tazfrzn.asc:1: ZONE1 has the digits 1 and 8"),
    ("tazfrzn.asc", "", "gives no zone a fare zone"),
    ("BUSFAROP.ASC", "1 5 5\n2 5\n", "BUSFAROP.ASC:2: the row has 1 fares"),
    ("BUSFAROP.ASC", "1 5 5\n", "no row for 2"),
    ("BUSFAROP.ASC", "1,5,,5\n", 'BUSFAROP.ASC:1: the fare to fare zone 2 is ""'),
    ("BUSFAROP.ASC", "1 -5\n", 'BUSFAROP.ASC:1: the fare to fare zone 1 is "-5"'),
    ("bus_fare.asc", "1 5\n", "are both the year's peak bus file"),
    ("trnpen.dat", "8001 8002 8003 1 0 5\n", "trnpen.dat:1: the row should have 5 values"),
    ("x.far", "FARESYSTEM NUMBER=1, STRUCTURE=FLAT, IBOARDFARE=$2\n", 'x.far:1: IBOARDFARE is "$2"'),
    ("x.far", "FARESYSTEM NUMBER=2\n", "x.far:1: fare system 2 has no STRUCTURE"),
    ("mfare1.a1", "1 2 3\n", "is made from the network"),
    ("fares.txt", "1 2 3\n", "--kind"),
]


def test_a_bad_file_is_named_with_its_row_and_nothing_is_stored(db, cli, tmp_path):
    for name, text, cause in BAD:
        files = drawn.write(tmp_path, {"BUSFARAM.ASC": "1 200\n", name: text})
        with pytest.raises(netdb.NetdbError) as refusal:
            netdb.import_fares(db, files, 2025)
        assert cause in str(refusal.value)
    assert netdb.list_fare_files(db) == []

    (dropped,) = drawn.write(tmp_path, {"tazfrzn.asc": drawn.zone_text([(1, 1, 0), (2, 0, 0, 3, 0)])})
    assert "zones 2 have 0 as their first fare zone" in cli("import fares --year 2025", dropped).err
    assert [row[0] for row in table(db, "fare_zones")] == [1]


@needs_data
def test_roanokes_fare_systems(db):
    netdb.import_fares(db, DATA / "roanoke" / "TFARES.FAR", 2012)
    assert [(row[2], row[6], row[7]) for row in table(db, "fare_systems")] == [
        ("VM BUS FARE", 1.5, [0, 0, 0]),
        ("TROLLEY", Decimal("0.01"), [0, 0, 0]),
        ("PREMIUM TRANSIT", 2, [0.5, 2, 0]),
    ]
