"""Starts and stops the web map's server."""

import ipaddress
import re
import socket
import threading
from typing import Self

import uvicorn

from netdb.database import connect
from netdb.errors import NetdbError
from netdb.viewer.app import make_app

USUAL_PORTS = range(8642, 8662)
OSM = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"


class WebMap:
    """A web map that is being served from a thread of its own, until it is stopped."""

    def __init__(self, server: uvicorn.Server, listener: socket.socket, url: str, public: bool) -> None:
        self.url = url
        self.public = public
        """Other computers can reach it."""
        self._server, self._listener = server, listener
        self._thread = threading.Thread(target=server.run, args=([listener],), name="netdb-web", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def wait(self) -> None:
        """Returns only when it has stopped."""
        self._thread.join()

    def stop(self) -> None:
        """Stops serving, and frees the port."""
        self._server.should_exit = True
        self._thread.join()
        self._listener.close()


def serve(
    db: str | None = None,
    *,
    host: str = "127.0.0.1",
    port: int | None = None,
    basemap: str | None = None,
    attribution: str = "",
    time_limit: float = 30,
) -> WebMap:
    """Serves a database's map in the background. It is read-only, and has no login.

    With no `port` it takes the first free one from 8642, and with 0 any. `basemap` is "osm", or an address of raster
    tiles with {z}, {x} and {y}. `time_limit` is the seconds that a query may take.
    """
    if not 0 < time_limit <= 86_400:
        raise NetdbError(f"The time limit cannot be {time_limit:g}.", "Give seconds, above 0 and up to a day.")
    if basemap == "osm":
        basemap, attribution = OSM[0], attribution or OSM[1]
    if basemap and not (
        re.match(r"https?://[\w.:-]+/", basemap, re.ASCII) and all(f"{{{c}}}" in basemap for c in "zxy")
    ):
        raise NetdbError(f'"{basemap}" is no base map.', 'Give "osm", or an address like https://host/{z}/{x}/{y}.png.')
    with connect(db) as database:
        database.value("SELECT core.network(2999, 'plan')")
        address = database.address
    listener = _listen(host, port)
    bound, number = listener.getsockname()[:2]
    place = ipaddress.ip_address(bound)
    hosts = [bound, host.lower(), "localhost", "127.0.0.1", "::1"] if place.is_loopback else None
    app = make_app(address, seconds=time_limit, hosts=hosts, basemap=basemap, attribution=attribution)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=2))
    name = socket.gethostname() if place.is_unspecified else f"[{host}]" if ":" in host else host
    return WebMap(server, listener, f"http://{name}:{number}/", not place.is_loopback)


def _listen(host: str, port: int | None) -> socket.socket:
    family, cause = socket.AF_INET6 if ":" in host else socket.AF_INET, ""
    for number in USUAL_PORTS if port is None else [port]:
        try:
            listener = socket.create_server((host, number), family=family, backlog=1024)
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer's body waits 40 ms
            return listener
        except (OSError, OverflowError, UnicodeError, TypeError) as error:
            cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0].rstrip(".")
    raise NetdbError(
        f"The map cannot listen on {host}, port {USUAL_PORTS[0] if port is None else port}: {cause}.",
        "Give another --port, or a --host that is one of this computer's addresses.",
    )
