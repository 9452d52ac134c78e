"""The walksheds and access links as layers of a GeoPackage."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from netdb.database import Database, Row
from netdb.database.crs import read_crs
from netdb.transit.access.finding import Found
from netdb.writers.gis import Features, features, pack_geopackage

NAME = "access.gpkg"
_TEXT = {"basis", "service", "walk", "period", "mm", "name"}


def geopackage(db: Database, found: Found, sheds: Sequence[Row]) -> bytes:
    places = {
        row["n"]: (row["x"], row["y"])
        for row in db.rows(
            "SELECT n, x::float8, y::float8 FROM core.nodes(net.year(), net.scenario()) WHERE x IS NOT NULL"
        )
    }
    stations = db.rows(
        """SELECT s.n, s.name, s.mm, s.nct, s.lot, s.stop, s.spaces, s.x / m.x AS x, s.y / m.y AS y,
            ST_AsBinary(ST_Point(s.x / m.x, s.y / m.y)) AS wkb
        FROM core.access_stations(net.year(), net.scenario()) s, core.mile_scale(net.year(), net.scenario()) m
        WHERE s.in_use"""
    )
    for station in stations:  # The station file may be all that says where a lot is.
        for n in (station["lot"], station["stop"]) if station["wkb"] else ():
            places.setdefault(n, (station["x"], station["y"]))

    def lines(name: str, links: Iterable[Mapping[str, Any]], *columns: str) -> Features:
        rows = [{**link, "wkb": _line(places.get(link[columns[0]]), places.get(link[columns[1]]))} for link in links]
        return _layer(name, "LineString", rows, columns)

    def drives(kind: str) -> list[Row]:
        return [
            {**link._asdict(), "period": period}
            for period, links in found.drives.items()
            for link in links
            if link.kind == kind
        ]

    shapes = db.rows(
        """SELECT ST_AsBinary(ST_Multi(ST_Scale(z.shape, 1 / m.x, 1 / m.y))) AS wkb
        FROM core.access_zones(net.year(), net.scenario()) z, core.mile_scale(net.year(), net.scenario()) m
        ORDER BY z.taz"""
    )
    areas = db.rows(
        """SELECT s.service, walk, r.miles, ST_AsBinary(ST_Multi(ST_Scale(
            (SELECT ST_Union(core.walk_circle(stop, r.miles)) FROM unnest(s.stops) AS stop), 1 / m.x, 1 / m.y))) AS wkb
        FROM core.shed_stops(net.year(), net.scenario()) s, unnest('{long,short}'::text[]) AS walk,
            CAST(core.access_rules(net.scenario()) #> ARRAY['walk', walk || '_miles'] AS float8) AS r (miles),
            core.mile_scale(net.year(), net.scenario()) m
        WHERE s.service <> 'metro' ORDER BY s.service, walk"""
    )
    lots = [{**lot, "period": period} for period, rows in found.lots.items() for lot in rows]
    by_car = ("taz", "node", "station", "mm", "period", "miles", "minutes")
    layers = [
        _layer("walksheds", "MultiPolygon", [a | b for a, b in zip(sheds, shapes, strict=True)], list(sheds[0])),
        _layer("walk_areas", "MultiPolygon", areas, ("service", "walk", "miles")),
        lines("sidewalks", found.sidewalks, "a", "b", "miles", "basis"),
        lines("walk_links", found.walks, "a", "b", "miles", "basis"),
        lines("park_and_ride", drives("pnr"), *by_car),
        lines("kiss_and_ride", drives("knr"), *by_car),
        lines("lot_links", lots, "lot", "stop", "mm", "period", "cents", "walk_minutes", "penalty_minutes"),
        _layer("stations", "Point", stations, ("n", "name", "mm", "nct", "lot", "stop", "spaces")),
    ]
    return pack_geopackage(NAME, layers, read_crs(db))[0]


def _layer(name: str, geometry: str, rows: Sequence[Row], columns: Sequence[str]) -> Features:
    rounded = [
        {key: f"{value:.4f}" if isinstance(value, float) else value for key, value in row.items()} for row in rows
    ]
    return features(name, geometry, rounded, columns, set(columns) - _TEXT)


def _line(start: tuple[float, float] | None, end: tuple[float, float] | None) -> bytes | None:
    return struct.pack("<BII4d", 1, 2, 2, *start, *end) if start and end else None
