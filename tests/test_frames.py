import numpy as np
import openmatrix
import pytest

import netdb
from netdb import NetdbError
from tests import town as drawn


def test_a_year_is_a_geodataframe_with_whole_numbers_whole(town):
    netdb.add_column(town, "link", "BIKE", "integer")
    drawn.start(town, "p", 2030)
    netdb.set_link(town, 20001, 20002, {"amlane": 3, "bike": 1})

    links = netdb.geodataframe(town, "links", 2030).set_index(["a", "b"])
    assert (len(links), links.crs.to_epsg()) == (2 * len(drawn.ROADS), 2248)
    assert links.loc[(20001, 20002), ["amlane", "bike", "street"]].tolist() == [3, 1, "Main St"]
    assert (str(links.bike.dtype), links.bike.isna().sum()) == ("Int64", len(links) - 1)
    assert np.allclose(links.length / drawn.MILE, links["distance"])
    assert netdb.geodataframe(town, "links", 2029).amlane.eq(3).sum() == 0

    nodes = netdb.geodataframe(town, "nodes", 2025)
    assert {n: (point.x, point.y) for n, point in zip(nodes.n, nodes.geometry, strict=True)} == drawn.NODES
    assert netdb.geodataframe(town, "lines", 2025).query("name == '8'").nodes.tolist() == [[20004, -20005, 20006]]
    for empty in ("stations", "transit_links"):
        assert netdb.geodataframe(town, empty, 2025).geometry.empty
    with pytest.raises(NetdbError, match="no layer"):
        netdb.geodataframe(town, "roads")


def test_a_coordinate_system_with_an_esri_code_is_named_by_it(new_db):
    db = new_db(crs="EPSG:102685", fill=drawn.load)

    assert netdb.geodataframe(db, "nodes").crs.to_authority() == ("ESRI", "102685")


def test_another_programs_matrices_come_in_the_order_of_their_zones(tmp_path):
    with openmatrix.open_file(path := str(tmp_path / "skims.omx"), "w") as file:
        file["minutes"], file["station"] = np.array([[0, np.inf], [7.5, 0]]), np.array([[0, -1], [8001, 0]])
        file.create_mapping("taz", [30, 4])

    found = netdb.read_matrices(path)
    assert found.zones.tolist() == [4, 30]
    assert {name: cells.tolist() for name, cells in found.matrices.items()} == {
        "minutes": [[0, 7.5], [np.inf, 0]],
        "station": [[0, 8001], [-1, 0]],
    }
    assert list(netdb.read_matrices(path, ["MINUTES"]).matrices) == ["MINUTES"]
    with pytest.raises(NetdbError, match=r"no matrix cents\. It has minutes, station"):
        netdb.read_matrices(path, ["cents"])
    with pytest.raises(NetdbError, match="cannot be read"):
        netdb.read_matrices(tmp_path / "none.omx")
