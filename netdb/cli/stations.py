"""netdb station, track and access, and netdb import stations."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import checked_out, edits, reads, writes
from netdb.cli.nodes import X, Y
from netdb.cli.options import DecimalMark, Encoding, ImportYear, Release, Scenario, Style, Values, Year, numbers, values
from netdb.cli.output import Result, Summary

N = Annotated[int, typer.Argument(help="The station's node, or a bus lot's.")]
Lot = Annotated[tuple[float, float] | None, typer.Option(metavar="X Y", help="Where a new lot is.")]
Nodes = Annotated[str, typer.Argument(metavar="N,N", help="Two or more nodes, in order.")]


@writes(groups.imports, "stations")
def import_(
    db: "netdb.Database",
    file: Annotated[
        Path,
        typer.Argument(help="Station.dbf, or the same table as CSV or xlsx; or a table of only numbers and names."),
    ],
    year: ImportYear,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
) -> Result:
    """Import all the stations and bus lots of a year.

    Example: netdb import stations Station.dbf --year 2025
    """
    done = netdb.import_stations(db, file, year, encoding=encoding, decimal=decimal)
    if done.names:
        return Summary(f"Kept {done.names:,} station numbers, for the feeds' stations of those names.", asdict(done))
    changes = f"{done.added:,} new, {done.changed:,} changed, {done.removed:,} ended"
    return Summary(f"Imported {done.stations:,} stations as {year}: {changes}.", asdict(done))


@reads(groups.station, "list")
def list_(db: "netdb.Database", year: Year = None, scenario: Scenario = None, release: Release = None) -> Result:
    """List the stations and bus lots.

    Example: netdb station list --year 2040
    """
    return netdb.list_stations(db, year, netdb.in_release(scenario, release))


@reads(groups.station, "show")
def show(db: "netdb.Database", n: N, year: Year = None, scenario: Scenario = None, release: Release = None) -> Result:
    """Show a station's fields, lines and links.

    Example: netdb station show 8001 --year 2040
    """
    return Summary(values=netdb.show_station(db, n, year, netdb.in_release(scenario, release)))


@edits(groups.station, "add", style=Style.json)
def add(
    db: "netdb.Database",
    kind: Annotated[str, typer.Argument(help="In the cog profile: metro, commuter, light-rail, brt or bus.")],
    name: Annotated[str, typer.Argument(help="The station's name.")],
    x: X,
    y: Y,
    words: Values = None,
    lot: Lot = None,
) -> Result:
    """Add a station with its lot, centroid and transfer links, and print their numbers.

    Example: netdb station add metro "Mill St" 1305280 450300 stapcap=800 stan1=20002 --project VP7a
    """
    n = netdb.add_station(db, kind, name, x, y, values(words), lot=lot)
    station = netdb.show_station(db, n, *checked_out(db))
    return Summary(values={field: station[field] for field in ("n", "stap", "stac", "staz", "stan1")})


@edits(groups.station, "set")
def set_(db: "netdb.Database", n: N, words: Values = None, lot: Lot = None) -> Result:
    """Set a station's fields. Its lot and transfer links follow.

    Example: netdb station set 8001 stapcap=1200 stapkcost=500 --project VP7a
    """
    netdb.set_station(db, n, values(words), lot=lot)
    return Summary(f"Changed station {n}.", {"n": n})


@edits(groups.station, "retire")
def retire(db: "netdb.Database", n: N) -> Result:
    """End a station with its lot, centroid and transfer links.

    Example: netdb station retire 8001 --project VP7a
    """
    netdb.retire_station(db, n)
    return Summary(f"Retired station {n}.", {"n": n})


def _link_commands(group: typer.Typer, kind: Literal["track", "access"], plural: str, ends: str, value: str) -> None:
    def done(verb: str, nodes: list[int]) -> Summary:
        return Summary(f"{verb} the {plural} along {'-'.join(map(str, nodes))}.", {"links": len(nodes) - 1})

    def list_(db: "netdb.Database", year: Year = None, scenario: Scenario = None, release: Release = None) -> Result:
        return netdb.list_transit_links(db, kind, year, netdb.in_release(scenario, release))

    def add(db: "netdb.Database", nodes: Nodes, words: Values = None) -> Result:
        netdb.add_transit_links(db, kind, path := numbers([nodes]), values(words))
        return done("Added", path)

    def set_(db: "netdb.Database", nodes: Nodes, words: Values = None) -> Result:
        netdb.set_transit_links(db, kind, path := numbers([nodes]), values(words))
        return done("Changed", path)

    def retire(db: "netdb.Database", nodes: Nodes) -> Result:
        netdb.retire_transit_links(db, kind, path := numbers([nodes]))
        return done("Retired", path)

    list_.__doc__ = f"List the {plural}, as TRNBUILD and PT have them.\n\nExample: netdb {kind} list --year 2040"
    reads(group, "list")(list_)
    for name, command, purpose, example in (
        ("add", add, f"Build {plural} from each node to the next.", f"{ends} {value}"),
        ("set", set_, f"Set values of the {plural} along some nodes.", f"{ends} {value}"),
        ("retire", retire, f"End the {plural} along some nodes.", ends),
    ):
        command.__doc__ = f"{purpose}\n\nExample: netdb {kind} {name} {example} --project VP7a"
        edits(group, name)(command)


_link_commands(groups.track, "track", "tracks", "8001,8002,8003", "speed=35")
_link_commands(groups.access, "access", "access links", "8001,20002", "distance=0.05")
