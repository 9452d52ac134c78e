import pytest

import netdb
from tests.gtfs.feeds import Feed


def test_an_admin_imports_a_feed_a_coder_codes_it_and_a_viewer_only_reads(team, tmp_path):
    feed = Feed().route("A", [20002, 20005]).route("Red", [(0, -0.9), (2, -0.9)], kind=1)
    with pytest.raises(netdb.NetdbError, match="role admin"):
        feed.store(team("coder1"), tmp_path)
    feed.store(team("admin"), tmp_path)
    coded = netdb.code_gtfs(team("coder1", "base"), "bus")
    assert (coded.added, coded.stations_added) == (2, 2)

    viewer = team("viewer", "base")
    assert len(netdb.gtfs_service(viewer, "bus")) == len(netdb.gtfs_matches(viewer, "bus")) == 2
    for deed in (lambda: netdb.code_gtfs(viewer, "bus"), lambda: netdb.tie_route(viewer, "bus", "A", None)):
        with pytest.raises(netdb.NetdbError, match="role coder"):
            deed()
