"""netdb corridor, and link parallel."""

from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import edits, in_view, reads
from netdb.cli.links import with_moved_lines
from netdb.cli.options import Both, Detour, InView, Mirror, NodeType, Reroute, Scenario, Values, Year, numbers, values
from netdb.cli.output import Result, Summary

Start = Annotated[str, typer.Argument(metavar="FROM", help="The first node or, with --street, a cross street.")]
End = Annotated[str, typer.Argument(metavar="TO", help="The last node or cross street.")]
Via = Annotated[list[str] | None, typer.Option(metavar="N,N", help="Nodes that it passes, in order.")]
Street = Annotated[str | None, typer.Option(help="Keep to the links of this name.")]
Ftype = Annotated[list[str] | None, typer.Option(metavar="T,T", help="Keep to these facility types.")]


@reads(groups.corridor, "show")
def show(
    db: "netdb.Database",
    start: Start,
    end: End,
    via: Via = None,
    street: Street = None,
    ftype: Ftype = None,
    year: Year = None,
    scenario: Scenario = None,
    project: InView = None,
) -> Result:
    """List the links of the shortest path between two nodes, or along a street.

    Example: netdb corridor show "West St" "East St" --street "Main St"
    """
    with db.snapshot(*in_view(db, project, year, scenario)):
        return netdb.show_corridor(db, _find(db, start, end, via, street, ftype))


@edits(groups.corridor, "set")
def set_(
    db: "netdb.Database",
    start: Start,
    end: End,
    words: Values = None,
    via: Via = None,
    street: Street = None,
    ftype: Ftype = None,
    both: Both = False,
    mirror: Mirror = False,
) -> Result:
    """Set attributes of every link of a corridor.

    Example: netdb corridor set 20001 20003 amlane=3 pmlane=3 --both --project VP7a
    """
    nodes = _find(db, start, end, via, street, ftype)
    netdb.set_corridor(db, nodes, values(words), both=both, mirror=mirror)
    return _done("Changed", nodes, both or mirror)


@edits(groups.corridor, "retire")
def retire(
    db: "netdb.Database",
    start: Start,
    end: End,
    via: Via = None,
    street: Street = None,
    ftype: Ftype = None,
    both: Both = False,
    reroute: Reroute = False,
    detour: Detour = None,
) -> Result:
    """Close every link of a corridor from the project's year on.

    Example: netdb corridor retire 20001 20005 --via 20004 --both --project VP7a
    """
    nodes = _find(db, start, end, via, street, ftype)
    moved = netdb.retire_corridor(db, nodes, both=both, reroute=reroute, via=numbers(detour))
    return with_moved_lines(_done("Retired", nodes, both), moved)


@edits(groups.link, "parallel")
def parallel(
    db: "netdb.Database",
    start: Start,
    end: End,
    words: Values = None,
    via: Via = None,
    street: Street = None,
    ftype: Ftype = None,
    both: Both = False,
    mirror: Mirror = False,
    offset: Annotated[float, typer.Option(help="How many feet to the left the new nodes lie.")] = 40,
    type_: NodeType = None,
) -> Result:
    """Copy a corridor on to new nodes between the same two ends, as for HOV or HOT lanes.

    Example: netdb link parallel 20001 20003 amlane=2 amlimit=3 pmlimit=9 oplimit=9 --mirror --project VP7a
    """
    nodes = _find(db, start, end, via, street, ftype)
    copy = netdb.add_parallel(db, nodes, values(words), both=both, mirror=mirror, offset_feet=offset, type=type_)
    done = _done("Added", copy, both or mirror)
    return Summary(f"{done.words}\nThey lie beside {', '.join(map(str, nodes))}.", {**done.values, "beside": nodes})


def _find(
    db: "netdb.Database", start: str, end: str, via: list[str] | None, street: str | None, ftype: list[str] | None
) -> list[int]:
    first, last = (int(start), int(end)) if start.isdecimal() and end.isdecimal() else (start, end)
    return netdb.find_corridor(db, first, last, via=numbers(via), street=street, ftypes=numbers(ftype))


def _done(verb: str, nodes: list[int], both: bool) -> Summary:
    ways = ", both ways" if both else ""
    return Summary(f"{verb} the links along {', '.join(map(str, nodes))}{ways}.", {"nodes": nodes, "both": both})
