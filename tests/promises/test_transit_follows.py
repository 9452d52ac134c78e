"""No edit leaves a line on a link that is not there, and route edits read back and compose."""

from itertools import pairwise, permutations
from random import Random

import pytest

from netdb import NetdbError
from tests.promises.coder import YEARS
from tests.promises.line_coder import line_step, read
from tests.promises.session import Session, assert_cache_is_fresh, fingerprints
from tests.seeds import seeds


def gaps(db, scenario):
    found = set()
    for year in YEARS:
        links, lines = read(db, year, scenario)
        for key, line in lines.items():
            hops = set(pairwise(abs(n) for n in line["nodes"]))
            hops |= set() if line["oneway"] else {(b, a) for a, b in hops}
            found |= {(year, key, hop) for hop in hops - links}
    return found


def assert_no_new_gap(model, before, after):
    """A gap that another scenario's edit opened may be cut into pieces, but it may not grow."""
    for year, line, hop in after - before:
        old = sorted(model.stretch(*gap[2]) for gap in before if gap[:2] == (year, line) and model.stretch(*gap[2]))
        stretch = model.stretch(*hop)
        assert stretch, (year, line, hop)
        reached = stretch.lo
        for piece in old:
            reached = max(reached, piece.hi) if piece.overlaps(stretch) and piece.lo <= reached else reached
        assert reached >= stretch.hi, (year, line, hop)


@seeds(3)
def test_random_road_and_route_edits_never_break_a_line(town, seed):
    session = Session(town, seed)
    for _ in range(50):
        of_line = len(session.model.phases) > 3 and session.random.random() < 0.5
        step, written = line_step(session) if of_line else (session.any_step(), None)
        if (facts := step.means(session.model)) is None:
            continue
        print(step)
        before = gaps(town, step.scenario or "plan")
        try:
            session.record(step.run(town), step, facts)
        except NetdbError as refusal:
            assert refusal.fix, refusal
            continue
        assert_no_new_gap(session.model, before, gaps(town, step.scenario or "plan"))
        if written:
            key, nodes, keywords = written
            links, lines = read(town, step.year, step.scenario)
            if set(pairwise(abs(n) for n in nodes)) <= links:
                assert (lines[key]["nodes"], lines[key]["node_keywords"]) == (nodes, keywords)
    assert_cache_is_fresh(town)


@seeds(2)
def test_a_route_edit_changes_no_network_without_its_project(town, seed):
    session = Session(town, seed + 1000)
    for make, count in ((session.coder.plan, 6), (session.coder.code, 12)):
        for _ in range(count):
            step = make(session.model)
            if "retire" not in step.sql and "DELETE" not in step.sql:
                session.take(step)
    before = fingerprints(town, session.model.parents)
    for _ in range(10):
        step, _ = line_step(session)
        try:
            step.run(town)
        except NetdbError as refusal:
            assert refusal.fix, refusal
        after = fingerprints(town, session.model.parents)
        for network in before:
            assert step.phase in session.model.schedule(*network) or after[network] == before[network]
        before = after


def set_route(db, project, nodes, name="7"):
    db.checkout(project)
    db.rows("UPDATE net.line SET nodes = %s::integer[] WHERE name = %s AND period = 'AM'", [nodes, name])


def route(db, year, name="7", scenario="plan"):
    return read(db, year, scenario)[1][name, "AM"]["nodes"]


RING = [20001, 20002, 20003, 20006, 20005, 20004]
ROUTE_EDITS = {
    "lead-in": lambda nodes: [1, *nodes],
    "skip": lambda nodes: [-n if n == 20002 else n for n in nodes],
    "spur": lambda nodes: [*nodes[: nodes.index(20006)], 20006, 3, *nodes[nodes.index(20006) :]],
    "loop": lambda nodes: [*nodes[: nodes.index(20003)], 20003, 2, *nodes[nodes.index(20003) :]],
    "cut": lambda nodes: nodes[:-1],
}


@seeds(4)
def test_route_edits_of_different_projects_compose_in_any_order(town, seed):
    random = Random(seed)
    set_route(town, "base", RING)
    years = dict(zip(ROUTE_EDITS, random.choice(list(permutations(range(2030, 2035)))), strict=True))
    for project in random.sample(sorted(years), len(years)):
        town.value("SELECT net.add_project(%s, %s)", [project, years[project]])
        set_route(town, project, ROUTE_EDITS[project](route(town, years[project])))
    expected = RING
    for project in sorted(years, key=years.get):
        expected = ROUTE_EDITS[project](expected)
        assert route(town, years[project]) == expected


def test_closing_a_link_names_every_line_on_it(town):
    town.rows("SELECT net.add_project('closure', 2035); SELECT net.checkout('base')")
    town.rows("INSERT INTO net.line (name, period, mode, headway, nodes) VALUES ('9', 'AM', 1, 5, '{20002,20003}')")
    town.checkout("closure")
    with pytest.raises(NetdbError, match='"7", "9": there would be no link 20002-20003 in 2035'):
        town.value("SELECT net.retire_link(20002, 20003)")


def test_every_pass_gains_a_splits_node_once(town):
    set_route(town, "base", [20002, 20003, 20006, 20005, 20002, 20003, 20002])
    town.rows("SELECT net.add_project('junction', 2035); SELECT net.checkout('junction')")
    n = town.value("SELECT net.split_link(20002, 20003, 0.333)")
    assert route(town, 2035) == [20002, -n, 20003, 20006, 20005, 20002, -n, 20003, -n, 20002]
    assert town.value("SELECT sum(distance) FROM net.link WHERE %s IN (a, b)", [n]) == 2


def test_a_loop_is_taken_out(town):
    set_route(town, "base", [20001, 20002, 20003, 20006, 20005, 20002, 20005])
    town.value("SELECT net.add_project('shorter', 2035)")
    set_route(town, "shorter", [20001, 20002, 20005])
    assert (len(route(town, 2034)), route(town, 2035)) == (7, [20001, 20002, 20005])


def test_a_route_may_start_where_the_old_one_ended(town):
    town.value("SELECT net.add_project('moved', 2035)")
    set_route(town, "moved", [20003, 20006, 3])
    assert route(town, 2035) == [20003, 20006, 3]


def test_only_the_end_of_an_edit_has_to_be_whole(town):
    town.rows("SELECT net.add_project('bypass', 2035); SELECT net.checkout('bypass')")
    with town.edit():
        town.value("SELECT net.retire_link(20002, 20003)")
        n = town.value("SELECT net.add_node(1308000, 451000)")
        town.rows("INSERT INTO net.link (a, b) VALUES (20002, %(n)s), (%(n)s, 20003)", {"n": n})
        town.rows("UPDATE net.line SET nodes = ARRAY[20001, 20002, -%s, 20003] WHERE name = '7'", [n])
    assert (route(town, 2030), route(town, 2035)) == ([20001, 20002, 20003], [20001, 20002, -n, 20003])
    assert gaps(town, "plan") == set()
