"""What the panel lists: the choices, the projects, a search, and what is under a click."""

import json
from dataclasses import asdict

from netdb.database import Database, Row, Rows
from netdb.errors import some
from netdb.maps.legends import CHANGES, MEASURES, link_columns, mode_classes
from netdb.viewer.asking import Asked

MOST_MATCHES = 20
SPECK_DEGREES = 0.004  # round a square of about 100 metres


def choices(db: Database, asked: Asked) -> Row:
    """Each scenario comes with the years in which it changes."""
    (place,) = db.rows(
        """SELECT extent, astray, core.srid() AS srid, ST_Perimeter(ST_GeomFromGeoJSON(extent)) AS degrees_round,
            ARRAY(SELECT format('%s-%s', a, b) FROM cache.link WHERE layer = 'highway' AND geom IS NULL
                GROUP BY a, b ORDER BY a, b) AS unplaced
        FROM core.map_extent()"""
    )
    return {
        "database": db.value("SELECT current_database()"),
        "extent": place["extent"] and json.loads(place["extent"]),
        "fault": _fault(place),
        "lanes": db.value("SELECT EXISTS (SELECT FROM cache.link WHERE vals ? (SELECT core.lanes_column()))"),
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


def _fault(place: Row) -> str | None:
    """Why the map is empty, or lacks a part."""
    system, cure = f"EPSG:{place['srid']}", 'Correct them, or import into a database made with "netdb init --crs".'
    if place["astray"]:
        return f"These nodes have coordinates beyond the reach of {system}: {some(place['astray'], 5)}. {cure}"
    if not place["extent"]:
        return "No node has coordinates, so there is nothing to draw. The search and the lists still work."
    if place["degrees_round"] < SPECK_DEGREES:
        return f"The whole network is a speck, so its coordinates are probably not in {system}. {cure}"
    if place["unplaced"]:
        return f"These links have no coordinates, and are not drawn: {some(place['unplaced'], 5)}."
    return None


def state(db: Database, asked: Asked) -> Row:
    """While this stays the same, so does every other answer."""
    return {"edit": db.value("SELECT max(id) FROM store.edit"), "runs": runs(db, asked)}


def run(db: Database, asked: Asked) -> Row:
    """How far a run's network has moved on: the edits since, and the loaded links that it has lost."""
    (found,) = db.rows(
        """SELECT (SELECT count(*) FROM store.edit e WHERE e.id > r.last_edit_id
                AND (core.find_scenario(r.scenario)).release_id IS NULL) AS edits,
            (SELECT count(*) FROM (SELECT link_id, a, b FROM store.run_link WHERE run_id = r.id AND volume > 0
                EXCEPT SELECT id, a, b FROM core.links(r.year, r.scenario)) gone) AS lost
        FROM core.stored_run(%s::integer) r""",
        [asked.whole("id")],
    )
    return found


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
