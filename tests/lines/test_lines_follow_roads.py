"""Whatever is coded, in whatever project and year, no line runs on a link that is not there."""

import random
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import netdb
from netdb import NetdbError
from tests import town as drawn
from tests.seeds import seeds
from tests.town import everything

SIDE, YEARS = 4, (2025, 2030, 2035, 2040, 2045)


def load_grid(db):
    nodes = {20100 + 10 * row + column: (column * 5280, row * 5280) for row in range(SIDE) for column in range(SIDE)}
    roads = [(n, m, 1, 3, 1, "") for n in nodes for m in (n + 1, n + 10) if m in nodes]
    with tempfile.TemporaryDirectory() as folder:
        netdb.import_tables(db, *drawn.write(Path(folder), roads, nodes), 2025)


class Coder:
    def __init__(self, db, seed):
        self.db, self.draw = db, random.Random(seed)
        self.projects = ["base", *(netdb.add_project(db, f"p{i}", self.draw.choice(YEARS[1:])) for i in range(6))]
        self.closed = []

    def links(self):
        return [(row["a"], row["b"]) for row in self.db.rows("SELECT a, b FROM net.link ORDER BY a, b")]

    def walk(self, start, steps):
        links, nodes = self.links(), [start]
        for _ in range(steps):
            if onward := [b for a, b in links if a == nodes[-1]]:
                nodes.append(self.draw.choice(onward))
        return [n * self.draw.choice((1, -1)) for n in nodes]

    def line(self):
        lines = self.db.rows("SELECT name, period, nodes FROM net.line ORDER BY name, period")
        if not lines:
            raise NetdbError("There is no line yet.")
        return self.draw.choice(lines)

    def set_nodes(self, line, nodes):
        self.db.rows(
            "UPDATE net.line SET nodes = %s WHERE name = %s AND period = %s", [nodes, line["name"], line["period"]]
        )

    def add_line(self):
        self.db.rows(
            "INSERT INTO net.line (name, period, mode, headway, oneway, nodes) VALUES (%s, %s, 1, 10, %s, %s)",
            [
                self.draw.choice("ABCDEF"),
                self.draw.choice(["AM", "OP"]),
                self.draw.random() < 0.6,
                self.walk(self.draw.choice(self.links())[0], 6),
            ],
        )

    def extend(self):
        line = self.line()
        self.set_nodes(line, line["nodes"] + self.walk(abs(line["nodes"][-1]), 2)[1:])

    def divert(self):
        line = self.line()
        keep = self.draw.randrange(1, len(line["nodes"]))
        self.set_nodes(line, line["nodes"][:keep] + self.walk(abs(line["nodes"][keep - 1]), 3)[1:])

    def change_stop(self):
        line = self.line()
        at = self.draw.randrange(len(line["nodes"]))
        self.set_nodes(line, [-n if i == at else n for i, n in enumerate(line["nodes"])])

    def split(self):
        netdb.split_link(self.db, *self.draw.choice(self.links()), self.draw.choice((0.3, 0.5, 0.7)))

    def build(self):
        a, b = self.draw.sample(sorted({n for pair in self.links() for n in pair}), 2)
        netdb.add_link(self.db, a, b, both=self.draw.random() < 0.7)

    def close(self, reroute=False):
        pair = [abs(n) for n in self.draw.choice(list(pairwise(self.line()["nodes"])))]
        netdb.retire_link(self.db, *pair, both=self.draw.random() < 0.5, reroute=reroute)
        self.closed.append(pair)

    def close_and_reroute(self):
        self.close(reroute=True)

    def reopen(self):
        netdb.restore_link(self.db, *self.draw.choice(self.closed or self.links()))

    def slip(self):
        project, year = self.draw.choice(self.projects[1:]), self.draw.choice(YEARS[1:])
        netdb.set_project(self.db, project, year=year, with_dependents=self.draw.random() < 0.5)

    def undo(self):
        netdb.undo(self.db, self.draw.choice(netdb.log(self.db, limit=6))["edit"])


def gaps(db):
    found = []
    for year in YEARS:
        there = set(drawn.links(db, year))
        for line in db.rows("SELECT name, oneway, nodes FROM net.all_lines(%s)", [year]):
            hops = list(pairwise(map(abs, line["nodes"])))
            used = hops if line["oneway"] else hops + [(b, a) for a, b in hops]
            found += [(year, line["name"], hop) for hop in used if hop not in there]
    return found


@seeds(3)
def test_no_accepted_edit_leaves_a_line_on_a_missing_link(new_db, seed):
    db = new_db(fill=load_grid)
    coder, accepted = Coder(db, seed), Counter()
    edits = ["extend", "divert", "change_stop", "split", "build", "close", "reopen", "slip", "slip", "undo"]
    edits += ["close_and_reroute"] * 3 + ["add_line"] * 2
    for edit in ["add_line"] * 6 + coder.draw.choices(edits, k=70):
        try:
            with db.edit():
                db.checkout(coder.draw.choice(coder.projects))
                getattr(coder, edit)()
        except NetdbError as refusal:
            # Only netdb's own refusals, never a fault of the SQL.
            assert getattr(refusal.__cause__, "sqlstate", "23514") == "23514", refusal
            continue
        accepted[edit] += 1
        assert gaps(db) == [], edit

    assert accepted["close_and_reroute"] >= 3
    cached = [everything(db, year) for year in YEARS]
    db.value("SELECT core.rebuild_cache()")
    assert [everything(db, year) for year in YEARS] == cached
