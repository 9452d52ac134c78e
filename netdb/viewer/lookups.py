"""What the panel lists: the choices, the projects, a search, and what is under a click."""

import json
from dataclasses import asdict

from netdb.database import Database, Row, Rows
from netdb.maps.legends import CHANGES, MEASURES, link_columns, mode_classes
from netdb.viewer.asking import Asked

MOST_MATCHES = 20


def choices(db: Database, asked: Asked) -> Row:
    """Each scenario comes with the years in which it changes."""
    extent = db.value(
        """SELECT core.geojson(ST_Envelope(ST_Transform(ST_Collect(geom), 4326))) FROM cache.node
        WHERE geom IS NOT NULL"""
    )
    return {
        "database": db.value("SELECT current_database()"),
        "extent": extent and json.loads(extent),
        "scenarios": db.rows(
            """SELECT c.name, c.title, array_agg(DISTINCT s.year ORDER BY s.year) AS years
            FROM store.scenario c JOIN store.schedule s ON s.scenario_id = c.id
            GROUP BY c.id ORDER BY c.release_id NULLS FIRST, c.parent_id IS NOT NULL, c.name"""
        ),
        "columns": link_columns(db),
        "measures": MEASURES,
        "changes": CHANGES,
        "modes": {mode: asdict(drawn) for mode, drawn in mode_classes(db).items()},
        "periods": db.value(
            "SELECT ARRAY(SELECT name FROM net.period WHERE name IN (SELECT period FROM cache.line) ORDER BY number)"
        ),
    }


def runs(db: Database, asked: Asked) -> Rows:
    """A run whose scenario has been dropped has no network to be drawn on."""
    return db.rows(
        """SELECT id AS run, year, scenario, period FROM store.run
        WHERE scenario IN (SELECT name FROM store.scenario) ORDER BY id DESC"""
    )


def projects(db: Database, asked: Asked) -> Rows:
    """`year` is null for those that the scenario lacks."""
    return db.rows(
        """SELECT f.label AS id, s.year, p.title, p.sponsor
        FROM core.phase f JOIN store.project p ON p.id = f.project_id
        LEFT JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (f.id, (SELECT (core.find_scenario(%s)).id))
        WHERE NOT f.dropped AND NOT f.is_base AND f.origin <> 'year' ORDER BY s.year, lower(f.label)""",
        [asked.text("scenario", "plan")],
    )


def search(db: Database, asked: Asked) -> Rows:
    return db.call_rows("core.map_search", *asked.network(), asked.text("q"), MOST_MATCHES)


def thing_at(db: Database, asked: Asked) -> Row | None:
    """In a comparison, a click may be on a link that only the other network has."""
    click = asked.number("lon", -180, 180), asked.number("lat", -86, 86), asked.number("zoom", 0, 24)
    for network in (asked.network(), *([asked.network("base_")] if "base_year" in asked else [])):
        if found := db.rows("SELECT * FROM core.thing_at(%s, %s, %s, %s, %s)", [*network, *click]):
            return found[0]
    return None
