"""The town with a small plan, and a visitor to its web map.

2030 widen     Main St's west block gets three lanes, both ways
2035 HOSTILE   a new road from 20001 to 20005, and a bus of the same name on it
2040 junction  splits Main St's east block in the middle, and closes Mill St
"""

import json
import math
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

import mapbox_vector_tile
import pyproj

import netdb
from tests import town

HOSTILE = "=<img src=x onerror=alert(1)><script>alert('x')</script>"
TO_DEGREES = pyproj.Transformer.from_crs(2248, 4326, always_xy=True)


def place(x, y):
    """The longitude and latitude of a point so many miles east and south of node 20001."""
    return TO_DEGREES.transform(town.X + x * town.MILE, town.Y - y * town.MILE)


def planned(db):
    town.load(db)
    db.checkout("base")
    netdb.set_link(db, 20003, 20006, {"toll": 50})  # with no toll group, which is a finding
    town.start(db, "widen", 2030, title="Widen Main St")
    netdb.set_link(db, 20001, 20002, {"amlane": 3}, both=True)
    town.start(db, "diagonal", 2035, title=HOSTILE, sponsor=HOSTILE)
    netdb.add_link(db, 20001, 20005, {"ftype": 3, "amlane": 1, "street": HOSTILE}, both=True)
    db.rows(
        "INSERT INTO net.line (name, period, mode, headway, runtime, nodes)"
        " VALUES ('<b>9', 'AM', 1, 15, 5, '{20001,20005}')"
    )
    town.start(db, "junction", 2040)
    netdb.split_link(db, 20002, 20003, 0.5)
    netdb.retire_link(db, 20002, 20005, both=True)
    db.checkout()
    netdb.add_scenario(db, "no-build", until=2030)


class Site:
    def __init__(self, url):
        self.url = url

    def open(self, path, method="GET", headers=None, **parameters):
        request = Request(f"{self.url}{path}?{urlencode(parameters)}", method=method, headers=headers or {})
        try:
            response = build_opener(ProxyHandler({})).open(request)
        except HTTPError as error:
            response = error
        with response:
            return response.status, response.headers, response.read()

    def api(self, name, **parameters):
        status, _, body = self.open(f"api/{name}", **parameters)
        assert status == 200, body
        return json.loads(body)


def tile(site, zoom=11, at=None, **parameters):
    """Each layer's features in the tile that holds the town, as another reader finds them."""
    lon, lat = at or place(1, 0.5)
    x, y = (lon + 180) / 360 * 2**zoom, (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom
    status, headers, body = site.open(f"tiles/{zoom}/{int(x)}/{int(y)}.mvt", **parameters)
    assert (status, headers["Content-Type"]) == (200, "application/vnd.mapbox-vector-tile"), body
    return {name: layer["features"] for name, layer in mapbox_vector_tile.decode(body).items()}
