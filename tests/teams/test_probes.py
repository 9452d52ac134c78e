import pytest

import netdb
from tests.congestion.files import Probes


def test_an_admin_imports_and_drops_probe_speeds_and_the_others_read_them(team, tmp_path):
    Probes(team("admin"), tmp_path).readings("A,2025-07-01 08:00,30,60")
    assert netdb.congestion_indices(team("viewer"))[0]["tti"] == 2
    assert len(netdb.bottlenecks(team("viewer"))) == 1
    coder = team("coder1")
    for deed in (lambda: netdb.import_probes(coder, tmp_path), lambda: netdb.drop_probes(coder, everything=True)):
        with pytest.raises(netdb.NetdbError, match="role admin"):
            deed()
    assert netdb.drop_probes(team("admin"), during="2025") == 1
