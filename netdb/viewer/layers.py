"""What the map draws: tiles of roads and nodes, and GeoJSON of the rest."""

import json
from collections.abc import Iterable
from dataclasses import asdict

from netdb.database import Database, Row
from netdb.maps.legends import AS_SQL, Legend, column_legend, run_legend
from netdb.viewer.asking import Asked

Tile = tuple[int, int, int]
NODES_FROM_ZOOM = 13


def as_json(value: object) -> bytes:
    return json.dumps(value, default=float, separators=(",", ":")).encode()


def features(rows: Iterable[Row]) -> bytes:
    """Each row's `geometry` is GeoJSON already, and is not parsed again."""
    parts = [
        b'{"type":"Feature","geometry":%b,"properties":%b}' % ((row.pop("geometry") or "null").encode(), as_json(row))
        for row in rows
    ]
    return b'{"type":"FeatureCollection","features":[%b]}' % b",".join(parts)


def legend(db: Database, asked: Asked) -> Legend:
    if "run" in asked:
        return run_legend(db, asked.whole("run"), asked.text("color", "volume"))
    return column_legend(db, asked.text("color", "ftype"))


def roads(db: Database, asked: Asked, tile: Tile, classes: Legend) -> bytes:
    given = asdict(classes) | dict(zip("zxy", tile, strict=True))
    place = "%(z)s::integer, %(x)s::integer, %(y)s::integer"
    if "run" in asked:
        (run,) = db.call_rows("core.stored_run", asked.whole("run"))
        given |= {"run": run["id"], "year": run["year"], "scenario": run["scenario"]}
        query = f"SELECT core.run_tile({place}, %(run)s::integer, {AS_SQL}, %(widest)s::float8)"
    else:
        given |= dict(zip(("year", "scenario"), asked.network(), strict=True))
        query = f"SELECT core.road_tile({place}, %(year)s::integer, %(scenario)s, {AS_SQL})"
    if tile[0] >= NODES_FROM_ZOOM:
        query += f" || core.node_tile({place}, %(year)s::integer, %(scenario)s)"
    return bytes(db.value(query, given) or b"")


def changes(db: Database, asked: Asked) -> bytes:
    query = "SELECT kind, change, count, core.geojson(geom) AS geometry FROM core.change_shapes(%s, %s, %s, %s)"
    return features(db.rows(query, [*asked.network("base_"), *asked.network()]))


def transit(db: Database, asked: Asked) -> bytes:
    year, scenario = asked.network()
    given = [year, scenario, db.value("SELECT name FROM core.period_of(%s, %s)", [scenario, asked.text("period")])]
    lines = db.rows(
        "SELECT 'mode' AS kind, mode, core.geojson(geom) AS geometry FROM core.mode_shapes(%s, %s, %s)", given
    )
    stops = db.rows(
        """SELECT CASE WHEN name IS NULL THEN 'stop' ELSE 'station' END AS kind, name,
            core.geojson(ST_Collect(geom)) AS geometry
        FROM core.stop_places(%s, %s, %s) GROUP BY name, CASE WHEN name IS NOT NULL THEN n END""",
        given,
    )
    return features([*lines, *stops])


def land(db: Database, asked: Asked) -> bytes:
    return features(
        db.rows(
            """SELECT kind, name, core.geojson(shape) AS geometry FROM store.jurisdiction, LATERAL (VALUES
                ('area', ST_SimplifyPreserveTopology(geom, sqrt(ST_Area(geom)) / 1500)),
                ('label', (ST_MaximumInscribedCircle(ST_Simplify(geom, sqrt(ST_Area(geom)) / 100, true))).center)
            ) AS part (kind, shape)"""
        )
    )


def findings(db: Database, asked: Asked) -> bytes:
    """An `id` names a finding in an address. A rule may find several things on one object."""
    return features(
        db.rows(
            """SELECT concat(rule, ':', object, ':' || nullif(nth, 1)) AS id, severity, rule, object, message, fix,
                core.geojson(geom) AS geometry
            FROM (SELECT *, row_number() OVER (PARTITION BY rule, object ORDER BY ordinality) AS nth
                FROM net.findings(%s, %s) WITH ORDINALITY) f
            WHERE accepted IS NULL ORDER BY ordinality""",
            asked.network(),
        )
    )
