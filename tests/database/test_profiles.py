import pytest

import netdb
from netdb import NetdbError


def test_a_shown_profile_loads_as_it_was(db, tmp_path):
    (tmp_path / "own.toml").write_text(netdb.show_profile(db))
    before = db.value("SELECT profile FROM store.setting")
    netdb.set_profile(db, tmp_path / "own.toml")
    assert db.value("SELECT profile FROM store.setting") == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("periods = [", "not valid TOML"),
        ('extends = "cog"\n[links]\nsnap = 3', "links.snap: not a key that netdb knows"),
        ('extends = "cog"\nnode_ranges = [{type = "highway", first = 9, last = 1}]', "first is above last"),
        ('extends = "paris"', 'cannot extend "paris"'),
        ('extends = "generic"', "Lines run in the periods"),
    ],
)
def test_a_bad_profile_is_refused(town, tmp_path, text, words):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(NetdbError, match=words):
        netdb.set_profile(town, tmp_path / "own.toml")


def test_a_profile_cannot_change_a_release(town, tmp_path):
    netdb.add_release(town, "r")
    (tmp_path / "own.toml").write_text('extends = "cog"\n[links]\nshared = []')
    with pytest.raises(NetdbError, match="would change the links of a release"):
        netdb.set_profile(town, tmp_path / "own.toml")


IN_CAPITALS = """
extends = "cog"
[LINKS]
shared = ["DISTANCE"]
point = ["TOLL", "SCREEN"]
defaults = { AMLANE = 2 }
like = { PMLANE = "AMLANE" }
[checks.codes]
AMLANE = [0, 9]
[assignment]
two_step = { periods = ["am"], last = ["HOV3"] }
toll_setting = { start = { am = 7 } }
"""


def test_columns_classes_and_periods_may_be_named_in_either_case(town, tmp_path):
    (path := tmp_path / "own.toml").write_text(IN_CAPITALS)
    netdb.set_profile(town, path)
    stored = town.value("SELECT profile FROM store.setting")
    assert stored["assignment"]["two_step"] == {"periods": ["AM"], "last": ["hov3"]}
    assert stored["assignment"]["toll_setting"]["start"]["AM"] == 7
    assert stored["checks"]["codes"]["amlane"] == [0, 9]

    town.checkout(netdb.add_project(town, "P", 2030))
    netdb.set_link(town, 20001, 20002, {"distance": 1, "toll": 10})
    n = netdb.split_link(town, 20001, 20002, 0.5)
    pieces = "SELECT sum(distance) AS miles, sum(toll) AS toll FROM net.link WHERE (a, b) IN ((20001, %s), (%s, 20002))"
    assert town.rows(pieces, [n, n]) == [{"miles": 1, "toll": 10}]
    netdb.add_link(town, n, 20003, {"ftype": 3})
    assert town.rows("SELECT amlane, pmlane FROM net.link WHERE (a, b) = (%s, 20003)", [n]) == [
        {"amlane": 2, "pmlane": 2}
    ]


def test_a_column_that_was_stored_in_capitals_can_be_corrected_after_a_release(town):
    stored = town.value("SELECT profile FROM store.setting")
    shared = stored["links"]["shared"]
    town.call("core.set_profile", stored | {"links": stored["links"] | {"shared": list(map(str.upper, shared))}})
    netdb.add_release(town, "first")
    netdb.set_profile(town, "cog")
    assert town.value("SELECT core.profile('links', 'shared')") == shared


def test_a_misspelt_default_is_traced_to_the_profile(town, tmp_path):
    (path := tmp_path / "own.toml").write_text('extends = "cog"\nlinks.defaults.amlanes = 2\n')
    netdb.set_profile(town, path)
    town.checkout(netdb.add_project(town, "P", 2030))
    with pytest.raises(NetdbError, match='The profile gives a new link "amlanes"'):
        netdb.add_link(town, 20001, 20003, {"ftype": 3})
