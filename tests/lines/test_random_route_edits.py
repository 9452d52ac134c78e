"""Random route edits over loops, splits and detours do to a line what they would do to a plain list."""

import random

import netdb
from tests.town import route, start


def place(nodes, i):
    return f"{abs(nodes[i])}@{[abs(n) for n in nodes[: i + 1]].count(abs(nodes[i]))}"


def edit_and_check(db, draw, name):
    old = route(db, name, 2035)
    i, j = sorted(draw.sample(range(len(old)), 2))
    target = draw.choice([n for n in range(20001, 20007) if n not in map(abs, (old[i], old[j], old[-1]))])
    match draw.choice(["reroute", "extend", "shorten", "stop"]):
        case "reroute":
            netdb.reroute_line(db, name, place(old, i), place(old, j), [target], periods="AM")
            # Only stops are compared, since a detour cuts the non-stops where the line would double back.
            new, head, tail = ([n for n in part if n > 0] for part in (route(db, name, 2035), old[: i + 1], old[j:]))
            inside = new[len(head) : len(new) - len(tail)]
            assert new == head + inside + tail
            assert target in inside
        case "extend":
            netdb.extend_line(db, name, [target], periods="AM")
            new = route(db, name, 2035)
            assert (new[: len(old)], new[-1]) == (old, target)
        case "shorten":
            netdb.shorten_line(db, name, first=place(old, i), last=place(old, j), periods="AM")
            assert route(db, name, 2035) == [abs(old[i]), *old[i + 1 : j], abs(old[j])]
        case "stop":
            netdb.set_stops(db, name, [place(old, i), place(old, j)], periods="AM")
            assert route(db, name, 2035) == [abs(n) if k in (i, j) else n for k, n in enumerate(old)]


def test_an_edit_changes_its_section_and_nothing_else(town):
    town.checkout("base")
    netdb.add_line(town, "L", [20004, -20001, -20002, 20003, 20006, -20002, 20001], {"mode": 1, "headway": 20})
    start(town, "roads", 2030)
    netdb.split_link(town, 20002, 20005)
    town.rows("SELECT net.retire_and_reroute(ARRAY[20001, 20002], true)")
    start(town, "lines", 2035)
    draw = random.Random(1)
    for name in ["7", "8", "L", "L"]:
        with town.edit(dry_run=True):
            for _ in range(3):
                edit_and_check(town, draw, name)
