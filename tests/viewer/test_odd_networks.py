"""The map of a network that cannot be drawn says why."""

import pyproj
import pytest

import netdb
from tests import town
from tests.viewer.served import Site, tile

WRONG = {
    "degrees": ("is a speck", {n: (-77 + x / 1e7, 39 + y / 1e7) for n, (x, y) in town.NODES.items()}),
    "slipped digits": ("beyond the reach of EPSG:26910: 20006.", town.NODES | {20006: (9e8, 4e6)}),
}


@pytest.mark.parametrize(("words", "nodes"), WRONG.values(), ids=WRONG)
def test_coordinates_that_are_not_in_the_crs_are_named(new_db, tmp_path, words, nodes):
    netdb.import_tables(new_db("generic", "EPSG:26910"), *town.write(tmp_path, town.ROADS, nodes), 2025)

    with netdb.serve(port=0) as served:
        site = Site(served.url)
        choices = site.api("choices")
        assert words in choices["fault"]
        assert choices["extent"]
        assert site.api("node", year=2025, id=20006)["open"]
        assert site.api("findings", year=2025)["type"] == "FeatureCollection"
        if "reach" in words:  # the rest of the town is still drawn
            assert site.open("tiles/0/0/0.mvt", year=2025)[0] == 200
            lon, lat = pyproj.Transformer.from_crs(26910, 4326, always_xy=True).transform(*nodes[20005])
            for zoom in (7, 11):
                assert tile(site, zoom, (lon, lat), year=2025)["roads"]


def test_a_sound_network_has_no_fault(site):
    assert site.api("choices")["fault"] is None
