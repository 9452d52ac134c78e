"""A throwaway NETDB_HOME, for a test that needs an embedded server to itself."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import netdb


@contextmanager
def own_home(monkeypatch, programs, disk=None):
    """Its server is made by `programs` at first use, and stopped at the end."""
    with tempfile.TemporaryDirectory(prefix="netdb-home-", dir=disk) as folder:
        Path(folder).chmod(0o755)  # under root, the server runs as nobody
        monkeypatch.setenv("NETDB_HOME", folder)
        monkeypatch.setenv("NETDB_POSTGRES", str(programs))
        try:
            yield folder
        finally:
            monkeypatch.setenv("NETDB_HOME", folder)  # the test may have gone to another
            netdb.stop_server()
