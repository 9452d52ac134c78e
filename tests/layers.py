"""GIS layers for tests to import."""

import json


def geojson(kind, features, crs="EPSG:2248"):
    """The text of a layer of one kind of geometry. Each feature is its properties and its coordinates."""
    listed = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": points}}
        for properties, points in features
    ]
    named = {"type": "name", "properties": {"name": crs}}
    return json.dumps({"type": "FeatureCollection", "crs": named, "features": listed})
