"""A database and the model, taken through the same steps."""

from random import Random

import pytest

from netdb import NetdbError
from tests import town
from tests.promises.coder import YEARS, Coder
from tests.promises.model import Model

COLUMNS = ("distance", "shape_leng", "ftype", "amlane", "toll", "street", "netyear", "projectid")


def allow_far_crossings(db):
    """The random coder crosses roads at any node, however far off. This is set-up, so it makes no edit."""
    with db.transaction():
        db.rows("ALTER TABLE store.setting DISABLE TRIGGER record_row")
        db.rows("UPDATE store.setting SET profile = jsonb_set(profile, '{links,snap_feet}', '100000')")
        db.rows("ALTER TABLE store.setting ENABLE TRIGGER record_row")


def roads_only(db):
    allow_far_crossings(db)
    town.load(db)
    db.checkout("base")
    db.rows("DELETE FROM net.line")


def fingerprints(db, scenarios):
    """Every column of every link, node and line, as one hash for each network."""
    rows = db.rows(
        """SELECT year, scenario, md5(concat(
            (SELECT array_agg(to_jsonb(l) - 'netdb_id' ORDER BY a, b) FROM net.links(year, scenario) l),
            (SELECT array_agg(d ORDER BY n) FROM net.nodes(year, scenario) d),
            (SELECT array_agg(to_jsonb(t) - 'netdb_id' ORDER BY name, period) FROM net.all_lines(year, scenario) t)))
        FROM unnest(%s::integer[]) AS year, unnest(%s::text[]) AS scenario""",
        [list(YEARS), list(scenarios)],
    )
    return {(row["year"], row["scenario"]): row["md5"] for row in rows}


def assert_cache_is_fresh(db):
    """A subject may be kept by scenario though it need not be, so spans are compared as each scenario sees them."""
    query = """
        SELECT c.name, s.kind, s.subject, year, s.changes, l::text AS link, d::text AS node, t::text AS line
        FROM store.scenario c CROSS JOIN unnest(%s::integer[]) AS year
        JOIN cache.span s ON s.scenario_id IN (0, c.id) AND s.from_year <= year AND year < s.to_year
        LEFT JOIN cache.link l USING (version) LEFT JOIN cache.node d USING (version)
        LEFT JOIN cache.line t USING (version)
        WHERE coalesce(l.version, t.version) IS NOT NULL OR s.kind = 'node' AND s.changes <> '{0}'
        ORDER BY 1, 2, 3, 4, 6"""
    kept = db.rows(query, [list(YEARS)])
    with db.edit(dry_run=True):
        db.value("SELECT core.rebuild_cache()")
        assert kept == db.rows(query, [list(YEARS)])


class Session:
    def __init__(self, db, seed):
        self.db = db
        self.random = Random(seed)
        self.coder = Coder(self.random)
        self.model = Model()
        self.done = []  # the edit, the step and its facts

    def take(self, step):
        """The database must refuse just the steps that the model does."""
        print(step)  # shown when a test fails
        facts = step.means(self.model)
        if facts is None:
            with pytest.raises(NetdbError) as refusal:
                step.run(self.db)
            assert refusal.value.fix, "a refusal says what to do"
        else:
            self.record(step.run(self.db), step, facts)

    def record(self, edit, step, facts):
        self.done.append((edit, step, facts))
        self.model = self.model.after(facts)

    def any_step(self):
        planning = len(self.model.phases) < 4 or self.random.random() < 0.2
        return self.coder.plan(self.model) if planning else self.coder.code(self.model)

    def assert_network(self, year, scenario, model=None, release=""):
        expected = (model or self.model).network(year, scenario)
        network = [year, scenario + release]
        links = self.db.rows(
            f"""SELECT a, b, {", ".join(COLUMNS)}, ARRAY[ST_X(p), ST_Y(p), ST_X(q), ST_Y(q)] AS ends
            FROM net.links(%s, %s), ST_StartPoint(geom) AS p, ST_EndPoint(geom) AS q""",
            network,
        )
        nodes = self.db.rows("SELECT n, x, y FROM net.nodes(%s, %s)", network)
        assert sorted((link["a"], link["b"]) for link in links) == sorted(expected.links), network
        assert sorted((node["n"], (node["x"], node["y"])) for node in nodes) == sorted(expected.nodes.items()), network
        for link in links:
            a, b = link.pop("a"), link.pop("b")
            assert link.pop("ends") == [*expected.nodes[a], *expected.nodes[b]], (network, a, b)
            values = {name: value for name, value in link.items() if value is not None}
            assert values == expected.links[a, b].values, (network, a, b)

    def assert_all_networks(self, model=None, release=""):
        for scenario in (model or self.model).parents:
            for year in YEARS:
                self.assert_network(year, scenario, model, release)
