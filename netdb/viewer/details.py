"""One link, node, line or project, for the panel: its values, its shape and what it is tied to."""

import json
import re
from collections.abc import Iterator

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError
from netdb.viewer.asking import Asked, NotFound

STAMPS = {"edgeid", "linkid", "netyear", "projectid"}
MOST_CHANGES = 200


def link(db: Database, asked: Asked) -> Row:
    year, scenario = asked.network()
    if not (ends := re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", asked.text("id"))):
        raise NetdbError(f'"{asked.text("id")}" is not a link.', "Give A-B, such as 20001-20002.")
    given = {"year": year, "scenario": scenario, "a": int(ends[1]), "b": int(ends[2])}
    found = db.rows(
        """SELECT l.id, l.vals, core.geojson(l.geom) AS geometry, s.version IS NOT NULL AS open,
            EXISTS (SELECT FROM cache.link k WHERE (k.a, k.b) = (l.b, l.a)) AS two_way
        FROM cache.link l LEFT JOIN core.spans('road', %(year)s::integer, %(scenario)s) s USING (version)
        WHERE (l.a, l.b) = (%(a)s, %(b)s) ORDER BY open DESC, l.layer, l.parallel LIMIT 1""",
        given,
    )
    if not found:
        raise NotFound(f"No year or scenario has a link {ends[0]}.", "Search for one of its nodes.")
    order = db.value("SELECT ARRAY(SELECT name FROM store.attribute WHERE kind = 'link' ORDER BY id)")
    (row,), lines = found, _lines_on(db, given)
    values = {name: row["vals"][name] for name in (*order, *row["vals"]) if name in row["vals"]}
    loaded = db.rows(
        """SELECT round(volume::numeric) AS volume, round((volume / nullif(capacity, 0))::numeric, 2) AS vc,
            round(core.run_measure('speed', volume, minutes, capacity, distance)::numeric, 1) AS speed
        FROM store.run_link WHERE (run_id, link_id, a, b) = (%(run)s, %(id)s, %(a)s, %(b)s)""",
        given | {"id": row["id"], "run": asked.whole("run") if "run" in asked else None},
    )
    return {
        "id": f"{given['a']}-{given['b']}",
        "title": row["vals"].get(db.value("SELECT core.street_column(needed => false)")),
        "nodes": [given["a"], given["b"]],
        "open": row["open"],
        "two_way": row["two_way"],
        "values": _shown(values) if row["open"] else {},
        "run": loaded[0] if loaded else None,
        "history": list(_history(db, db.call_rows("core.link_years", scenario, given["a"], given["b"]))),
        "lines": lines,
        "shapes": _shapes([row]),
    }


def node(db: Database, asked: Asked) -> Row:
    year, scenario = asked.network()
    given = {"year": year, "scenario": scenario, "n": asked.whole("id")}
    found = db.rows(
        """SELECT d.x, d.y, core.as_shown(d.vals) AS vals, d.vals ->> '@station.sname' AS title,
            core.geojson(d.geom) AS geometry,
            EXISTS (SELECT FROM core.nodes(%(year)s::integer, %(scenario)s) k WHERE k.n = d.n) AS open
        FROM cache.node d LEFT JOIN core.spans('node', %(year)s::integer, %(scenario)s) s USING (version)
        WHERE d.n = %(n)s ORDER BY s.version NULLS LAST LIMIT 1""",
        given,
    )
    if not found:
        raise NotFound(f"No year or scenario has a node {given['n']}.", "Check the number.")
    (row,) = found
    (tied,) = db.rows(
        """SELECT ARRAY(SELECT format('%%s-%%s', a, b) FROM core.all_links(%(year)s::integer, %(scenario)s)
                WHERE a = %(n)s OR b = %(n)s ORDER BY a <> %(n)s, a, b) AS links,
            ARRAY(SELECT DISTINCT name FROM core.lines(%(year)s::integer, %(scenario)s)
                WHERE %(n)s = ANY (nodes) AND vals -> 'headway' IS DISTINCT FROM '0' ORDER BY 1) AS lines""",
        given,
    )
    values = _shown({"x": row["x"], "y": row["y"], **row["vals"]})
    return {
        "id": given["n"],
        "title": row["title"],
        "open": row["open"],
        "values": values,
        **tied,
        "shapes": _shapes(found),
    }


def line(db: Database, asked: Asked) -> Row:
    year, scenario = asked.network()
    given = {"year": year, "scenario": scenario, "name": asked.text("id")}
    periods = db.rows(
        """SELECT period, mode, headway, runtime, cardinality(core.stops(nodes)) AS stops, keywords,
            core.geojson(geom) AS geometry
        FROM net.lines(%(year)s::integer, %(scenario)s) l JOIN net.period p ON p.name = l.period
        WHERE l.name = %(name)s ORDER BY p.number""",
        given,
    )
    if not periods and not db.value("SELECT true FROM store.line WHERE name = %(name)s LIMIT 1", given):
        raise NotFound(f'No year or scenario has a line "{given["name"]}".', "Search for a part of its name.")
    return {
        "id": given["name"],
        "open": bool(periods),
        "values": _shown({"mode": periods[0]["mode"], **periods[0]["keywords"]}) if periods else {},
        "periods": [{name: row[name] for name in ("period", "headway", "runtime", "stops")} for row in periods],
        "shapes": _shapes(periods[:1]),
    }


def project(db: Database, asked: Asked) -> Row:
    given = {"id": asked.text("id"), "scenario": asked.text("scenario", "plan")}
    (first, *_) = db.rows(
        """SELECT p.title, p.sponsor, s.year, f.is_base OR f.origin = 'year' AS imported
        FROM core.phases_of(%(id)s) f JOIN store.project p ON p.id = f.project_id
        LEFT JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (f.id, (core.find_scenario(%(scenario)s)).id)
        ORDER BY s.year""",
        given,
    )
    about = {"id": given["id"], "title": first["title"], "year": first["year"]}
    about["released"] = db.value("SELECT (core.find_scenario(%(scenario)s)).release_id IS NOT NULL", given)
    if first["imported"]:  # it holds a whole network
        return about | {"values": {"source": "an imported network"}, "changes": [], "more": 0, "shapes": _shapes([])}
    changes = db.rows("SELECT kind, object, action, vals FROM net.project_changes(%(id)s)", given)
    added = db.value("SELECT net.lane_miles_added(%(id)s)", given)
    return about | {
        "values": _shown({"sponsor": first["sponsor"], "lane-miles added": added}),
        "changes": [row | {"vals": _shown(_telling(row))} for row in changes[:MOST_CHANGES]],
        "more": max(len(changes) - MOST_CHANGES, 0),
        "shapes": _shapes(db.rows("SELECT core.geojson(geom) AS geometry FROM core.project_shapes(%(id)s)", given)),
    }


def _telling(change: Row) -> Row:
    """A new link has a value in every column, and most say nothing."""
    values: Row = change["vals"] or {}
    if (change["kind"], change["action"]) != ("link", "add"):
        return values
    return {name: value for name, value in values.items() if value and name not in {*STAMPS, "shape_leng"}}


def _lines_on(db: Database, given: Row) -> list[str]:
    return list(
        db.value(
            """SELECT ARRAY(SELECT DISTINCT l.name FROM core.lines(%(year)s::integer, %(scenario)s) l
            WHERE l.nodes && ARRAY[%(a)s::integer, -%(a)s::integer] AND l.vals -> 'headway' IS DISTINCT FROM '0'
                AND EXISTS (SELECT FROM unnest(l.nodes, l.nodes[2:]) AS h (a, b)
                    WHERE (abs(h.a), abs(h.b)) = (%(a)s, %(b)s)
                    OR l.vals @> '{"oneway": false}' AND (abs(h.b), abs(h.a)) = (%(a)s, %(b)s))
            ORDER BY 1)""",
            given,
        )
    )


def _history(db: Database, spans: Rows) -> Iterator[Row]:
    """An entry for each year in which something happens to the link."""
    by_piece = STAMPS | set(db.value("SELECT core.profile('links', 'shared') || core.profile('links', 'point')"))
    before: list[Row] = []
    for span in spans:
        now = span["pieces"]
        was, ends = ([(piece["a"], piece["b"]) for piece in pieces] for pieces in (before, now))
        notes, changes = [], {}
        if now and not before:
            notes.append("in the network" if "base" in span["projects"] else "opens")
        elif before and not now:
            notes.append("closes")
        elif cuts := [str(b) for _, b in ends[:-1] if b not in [end for _, end in was]]:
            notes.append(f"split at node {', '.join(cuts)}")
        for piece in now if before else ():
            old = next((old for old in reversed(before) if old["a"] == piece["a"]), None) or _holding(
                before, now, piece
            )
            same = (old["a"], old["b"]) == (piece["a"], piece["b"])
            for name in (old["values"] | piece["values"]).keys() - (STAMPS if same else by_piece):
                if old["values"].get(name) != piece["values"].get(name):
                    changes[name] = [_text(side["values"].get(name)) for side in (old, piece)]
        if notes or changes:
            yield {
                "year": span["from_year"],
                "projects": span["projects"],
                "notes": notes,
                "changes": dict(sorted(changes.items())),
            }
        before = now


def _holding(before: list[Row], now: list[Row], piece: Row) -> Row:
    """The earlier piece that a new one was cut from: the last that starts at a node on the way to it."""
    starts = [other["a"] for other in now[: now.index(piece)]]
    return next((old for old in reversed(before) if old["a"] in starts), before[0])


def _shown(values: Row) -> dict[str, str]:
    return {name: _text(value) for name, value in values.items() if value is not None and value != {}}


def _text(value: object) -> str:
    """Numbers are sent as text, which keeps their digits."""
    if value is None:
        return "none"
    return json.dumps(value, default=float) if isinstance(value, dict | list | bool) else str(value)


def _shapes(rows: list[Row]) -> Row:
    shapes = [json.loads(row["geometry"]) for row in rows if row["geometry"]]
    return {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": shape, "properties": {}} for shape in shapes],
    }
