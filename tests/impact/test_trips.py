"""Trips, thresholds, routes, credits and the fee. Expected values are the guidelines' own, or worked by hand."""

import tomllib
from decimal import Decimal

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import netdb
from netdb.readers.toml_lines import key_lines
from netdb.studies.impact.guidelines import read_guidelines
from tests.impact.files import OFFICE, development

# Appendix Tables 2-1a and 2-2a.
ROUTES = {
    "Montrose west": {3: 80, 4: 25, 7: 75, 8: 20, 9: 90, 10: 100, 11: 40, 12: 70, 14: 80, 15: 100},
    "MD 355 north": {4: 75, 7: 25, 8: 50, 9: 10, 11: 40, 16: 10},
    "Randolph east": {5: 80, 6: 80, 8: 30, 11: 20, 14: 10, 16: 10},
    "MD 355 south": {1: 50, 2: 100, 5: 20, 6: 20, 13: 100, 16: 80},
    "MD 187 south": {1: 50, 3: 20, 12: 30, 14: 10},
}


@pytest.fixture
def trips(tmp_path):
    return lambda **keys: netdb.impact_trips(development(tmp_path, **keys))


def use(trips, kind="office", **more):
    return {"name": kind, "kind": kind, "am_trips": trips, "pm_trips": trips} | more


def required(found):
    return [requirement.required for requirement in found.requirements.values()]


def test_table_1s_office_makes_148_vehicle_and_205_person_trips(cli, tmp_path):
    by_rate = {"name": "Offices", "ite_code": 710, "square_feet": 100_000, "am_rate": 1.56, "pm_rate": 1.49}
    found = cli("impact trips --format json", development(tmp_path, use=[by_rate])).json
    am = found["total"]["am"]
    assert (am["base"], am["vehicle"], am["person"], am["transit"], am["non_motorized"]) == (156, 148, 205, 4, 10)
    assert found["total"]["pm"]["vehicle"] == 142
    assert [(t["trips"], t["required"]) for t in found["tests"]] == [(205, True), (14, False), (10, False), (4, False)]
    assert "205 person trips" in cli("impact trips", tmp_path / "site.toml").out


def test_appendix_tables_2_1_and_2_2(trips):
    routes = [{"name": name, "districts": {str(n): part for n, part in row.items()}} for name, row in ROUTES.items()]
    keys = {"super_district": 4, "use": [use(100), use(100, "residential")], "distribution": {"route": routes}}
    office, homes = trips(**keys).routes
    assert office.totals == pytest.approx([40.2, 23.2, 10.4, 20.6, 5.7], abs=0.051)
    assert homes.totals == pytest.approx([39.4, 33.7, 6.2, 11.9, 8.7], abs=0.051)
    assert (office.used, homes.used) == ([40, 23, 10, 21, 6], [39, 34, 6, 12, 9])
    assert office.cells[14] == pytest.approx([7.4, 0, 0.9, 0, 0.9], abs=0.051)
    assert homes.cells[4] == pytest.approx([9.6, 28.7, 0, 0, 0], abs=0.051)
    routes[0]["districts"]["3"] = 70
    with pytest.raises(netdb.NetdbError, match=r"site.toml:\d+: the routes take 90 percent .* district 3, Potomac"):
        trips(**keys)


def test_the_thresholds_are_met_at_exactly_50(trips):
    half = {"factor": 100, "modes": [50, 50, 0, 0]}
    assert [trips(use=[use(n, **half)]).needs_study for n in (24, 25)] == [False, True]
    quarters = {"factor": 100, "modes": [25, 25, 25, 25]}
    assert required(trips(use=[use(25, **quarters)])) == [True, True, False, False]
    assert required(trips(use=[use(50, **quarters)])) == [True, True, None, True]
    near = {"use": [use(50, **quarters)], "school_or_bikeshare_feet": 1320, "metrorail_feet": 1000}
    assert required(trips(**near)) == [True, True, True, False]
    assert required(trips(**near | {"school_or_bikeshare_feet": 1321, "metrorail_feet": 1001}))[2:] == [False, True]


def test_table_6():
    edges = [0, 249, 250, 749, 750, 1249, 1250, 1749, 1750, 2249, 2250, 2749, 2750, 9000]
    assert [read_guidelines().rings(n) for n in edges] == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7]


def test_old_uses_are_credited_and_pass_by_trips_count_for_the_study_but_not_on_the_roads(trips):
    shops = use(300, "retail", am_pass_by=40, pm_pass_by=40)
    found = trips(policy_area="Rural West", use=[shops, use(20, status="kept"), use(50, status="removed")])
    assert (found.site.total("am").vehicle, found.site.new("am").vehicle, found.site.added("am")) == (320, 250, 130)
    assert found.rings == 2
    assert not trips(use=[use(200), use(200, status="removed")]).needs_study


def test_the_shifts_between_modes(trips):
    # 100 drivers are 200 people. 500 feet from a station moves 10 points of an office's, and 5 of a home's.
    even = {"factor": 100, "modes": [50, 20, 20, 10]}
    both = [use(100, **even), use(100, "residential", **even)]
    near = trips(use=both, rapid_transit_feet=500).site.uses
    assert [(u.peaks["am"].vehicle, u.peaks["am"].transit) for u in near] == [(80, 60), (90, 50)]
    assert trips(use=both, rapid_transit_feet=500, policy_area="Glenmont").site.total("am").vehicle == 200
    fewer = trips(use=[both[0] | {"parking_below_minimum": 45}, both[1] | {"parking_below_minimum": 50}]).site.uses
    assert [(u.peaks["am"].vehicle, u.peaks["am"].person) for u in fewer] == [(85, 200), (75, 200)]


def test_ancillary_retail(trips):
    shop = {"name": "Shop", "kind": "retail", "square_feet": 12_000}
    free = shop | {"ancillary": "no parking", "building_square_feet": 120_000}
    assert trips(use=[free]).site.total("pm").person == 0
    with pytest.raises(netdb.NetdbError, match="at most 11,000 can be ancillary"):
        trips(use=[free | {"building_square_feet": 110_000}])
    site = trips(use=[shop | {"ancillary": "parking district"}]).site
    assert [(t.vehicle, t.transit, t.non_motorized) for t in map(site.total, ("am", "pm"))] == [(6, 3, 3), (24, 12, 12)]


def test_160_000_dollars_earn_ten_trips_and_no_sum_more_than_100(trips):
    def earned(*facilities):
        return trips(mitigation={"facility": [{"name": "Path", "feet": 100} | f for f in facilities]}).credits.trips

    assert earned({"dollars": 160_000}) == earned({"dollars": 175_999}) == 10
    assert earned({"dollars": 5e6}) == 100
    assert earned({"dollars": 160_000, "feet": 1400}, {"dollars": 160_000, "headway": 30}) == 0


def test_the_white_oak_fee_and_the_other_exemptions(trips):
    flats = use(50, "residential", dwellings=100, fee_type="multifamily-high-rise")
    uses = [flats, use(150, square_feet=100_000), use(30, "retail", square_feet=10_000, status="removed")]
    found = trips(policy_area="White Oak", use=uses)
    assert found.fee.dollars == Decimal(240_500 + 601_000 - 150_300)
    assert not found.needs_study
    assert trips(policy_area="White Oak", use=uses, mandatory_referral=True).fee is None
    assert trips(policy_area="White Flint").needs_study and trips(policy_area="Potomac").needs_study
    assert not trips(policy_area="White Flint", joins_taxing_district=True).needs_study
    assert not trips(policy_area="Potomac", reaches_listed=False).needs_study


def test_the_tables_can_be_replaced(cli, trips, tmp_path):
    cli("impact tables", own := tmp_path / "own.toml")
    assert "there already" in cli("impact tables", own, code=1).err
    own.write_text(own.read_text().replace("residential = 95, office = 95", "residential = 95, office = 50"))
    assert trips(tables="own.toml").site.total("am").vehicle == 78
    own.write_text(text := own.read_text().replace("[72.1, 21.1,", "[27.1, 21.1,"))
    with pytest.raises(
        netdb.NetdbError, match=f"own.toml:{text[: text.index('[27.1, 21.1')].count(chr(10)) + 1}: the sh"
    ):
        trips(tables="own.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Olney"', '"Onley"', 'site.toml:2: there is no policy area "Onley".\n  Did you mean "Olney"?'),
        ("am_trips = 9", "am_trips = -9", "site.toml:7: am_trips should be greater than or equal to 0."),
        ("am_trips = 9", "am_trips = nan", "site.toml:7: am_trips should be a finite number."),
        ("am_trips = 9", "am_trip = 9", 'site.toml:7: "am_trip" is not a key'),
        ("am_trips = 9", "am_rate = 9", "site.toml:4: the rate of Homes needs one size"),
        ('kind = "residential"', "ite_code = 520", "site.toml:6: the guidelines give land use 520 no kind"),
        ('name = "Homes"', "", 'site.toml:4: "name" is missing.'),
        ('"Olney"', '"White Oak"', "site.toml:4: Homes needs a fee_type"),
        ("= 9", "9", "site.toml:7: this is not valid TOML"),
        ("= 8", "= 8\nam_in = 0.88", "site.toml:9: 0.88 looks like a fraction: give 88 for 88%."),
        ("= 8", "= 8\nfactor = 0.95", "site.toml:9: a factor is in percent: give 95, not 0.95."),
        ("= 8", "= 8\ndwelings = 5", 'knows here. Did you mean "dwellings"?'),
        ("= 8", "= 8\nyear = 2030", 'site.toml:9: "year" is not a key that netdb knows here. Move it above'),
        ('"Olney"', '"Olney"\ntables = "lost.toml"', "site.toml:3: there is no file"),
    ],
)
def test_a_fault_is_named_with_its_line(cli, tmp_path, old, new, message):
    text = 'name = "Site"\npolicy_area = "Olney"\n\n'
    text += '[[use]]\nname = "Homes"\nkind = "residential"\nam_trips = 9\npm_trips = 8\n'
    (tmp_path / "site.toml").write_text(text.replace(old, new))
    assert message in cli("impact trips", tmp_path / "site.toml", code=1).err


def test_a_policy_area_goes_by_number_or_any_spelling(trips):
    for spelling in (5, "chevy chase lake", "Chevy Chase Town Center"):
        assert trips(policy_area=spelling, use=[OFFICE]).development.area.number == 5


KEYS = st.sampled_from(["a", "b", "c d"])
VALUES = st.recursive(
    st.integers(0, 9) | st.text("a\n[]#={'\"", max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@settings(max_examples=60)
@given(st.dictionaries(KEYS, VALUES), st.lists(st.dictionaries(KEYS, VALUES), min_size=1, max_size=3))
def test_a_keys_line_is_found_whatever_stands_before_it(start, rows):
    text = tomli_w.dumps(start, multiline_strings=True)
    for number, row in enumerate(rows):
        plain = {name: value for name, value in row.items() if isinstance(value, int | str)}
        text += f"[[rows]]\n{tomli_w.dumps(plain, multiline_strings=True)}mark = {number}\n"
    assert len(tomllib.loads(text)["rows"]) == len(rows)
    lines = key_lines(text)
    assert [text.split("\n")[lines["rows", n, "mark"] - 1] for n in range(len(rows))] == [
        f"mark = {n}" for n in range(len(rows))
    ]
