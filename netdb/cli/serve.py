"""netdb serve."""

import signal
import sys
import webbrowser
from contextlib import suppress
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.options import Db


@groups.app.command("serve")
def serve(
    port: Annotated[int | None, typer.Option(help="The port [default: the first free one from 8642].")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. 0.0.0.0 lets other computers in.")] = "127.0.0.1",
    basemap: Annotated[
        str | None, typer.Option(metavar="osm|URL", help="Raster tiles to draw under the network [default: none].")
    ] = None,
    attribution: Annotated[str, typer.Option(help="The base map's credit.")] = "",
    time_limit: Annotated[float, typer.Option(help="The seconds that a query may take.")] = 30,
    browser: Annotated[bool, typer.Option("--open", help="Open the map in a browser.")] = False,
    address: Db = None,
) -> None:
    """Show every year and scenario on a read-only web map, until Ctrl-C.

    Example: netdb serve --port 8642 --open
    """
    served = netdb.serve(address, host=host, port=port, basemap=basemap, attribution=attribution, time_limit=time_limit)
    keep_serving(served, browser)


def keep_serving(served: "netdb.WebMap", browser: bool) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with served, suppress(KeyboardInterrupt):
        print(f"The map is at {served.url} (Ctrl-C stops it).", flush=True)
        if served.public:
            print("It has no login: whoever can reach this address can read every network.", file=sys.stderr)
        if browser:
            webbrowser.open(served.url)
        served.wait()
