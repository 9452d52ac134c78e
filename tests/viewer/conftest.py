import pytest

import netdb
from tests.viewer.served import Site, planned


@pytest.fixture(scope="package")
def site(databases):
    """Served once, for all the tests that only look."""
    name = databases.copy(databases.filled("cog", "EPSG:2248", planned))
    with netdb.serve(name, port=0) as served:
        yield Site(served.url)
    databases.drop(name)
