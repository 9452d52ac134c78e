"""netdb link."""

from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import edits, in_view, reads, writes
from netdb.cli.options import (
    Both,
    Detour,
    InView,
    Layer,
    Mirror,
    NodeType,
    Release,
    Reroute,
    Scenario,
    Style,
    Values,
    Year,
    link_pair,
    numbers,
    values,
)
from netdb.cli.output import Result, Summary, Upright, table

A = Annotated[int, typer.Argument(help="The link's start node.")]
B = Annotated[int, typer.Argument(help="Its end node.")]
Shape = Annotated[str | None, typer.Option(metavar="WKT", help="Its shape, such as 'LINESTRING(0 0, 50 20, 100 0)'.")]
Centreline = Annotated[
    Path | None, typer.Option("--centreline", "--centerline", help="Copy its shape from this street layer.")
]
Where = Annotated[str | None, typer.Option(help="An SQL condition that picks the street from that layer.")]


@reads(groups.link, "show")
def show(
    db: "netdb.Database",
    a: A,
    b: B,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    project: InView = None,
) -> Result:
    """Show a link, or the pieces that it has been split into.

    Example: netdb link show 20001 20002 --year 2040
    """
    return Upright(netdb.show_link(db, a, b, *in_view(db, project, year, scenario, release)))


@edits(groups.link, "set")
def set_(db: "netdb.Database", a: A, b: B, words: Values = None, both: Both = False, mirror: Mirror = False) -> Result:
    """Set a link's attributes.

    Example: netdb link set 20001 20002 amlane=3 pmlane=3 --both --project VP7a
    """
    netdb.set_link(db, a, b, values(words), both=both, mirror=mirror)
    return _done("Changed", a, b, both or mirror)


@edits(groups.link, "add")
def add(
    db: "netdb.Database",
    a: A,
    b: B,
    words: Values = None,
    both: Both = False,
    mirror: Mirror = False,
    shape: Shape = None,
    centreline: Centreline = None,
    where: Where = None,
    layer: Layer = None,
) -> Result:
    """Build a link. Its distance, jurisdiction, screenline and ids are worked out unless given.

    Example: netdb link add 20001 20005 ftype=3 amlane=2 --both --project VP7a
    """
    course = _shape(db, a, b, shape, centreline, where, layer)
    netdb.add_link(db, a, b, values(words), shape=course, both=both, mirror=mirror)
    return _done("Added", a, b, both or mirror)


@edits(groups.link, "split", style=Style.json)
def split(
    db: "netdb.Database",
    a: A,
    b: B,
    at: Annotated[float, typer.Option(help="The share of its length from A.")] = 0.5,
    number: Annotated[
        int | None, typer.Option(help="The new node's number, or a node where another road crosses.")
    ] = None,
    type_: NodeType = None,
) -> Result:
    """Cut a link in two, in both directions, and print the node there.

    Example: netdb link split 20001 20002 --at 0.4 --project VP7a
    """
    return Summary(values={"n": netdb.split_link(db, a, b, at, number=number, type=type_)})


@edits(groups.link, "reshape")
def reshape(
    db: "netdb.Database",
    a: A,
    b: B,
    both: Both = False,
    shape: Shape = None,
    centreline: Centreline = None,
    where: Where = None,
    layer: Layer = None,
    straight: Annotated[bool, typer.Option("--straight", help="Take its shape away.")] = False,
) -> Result:
    """Realign a link, and measure it again.

    Example: netdb link reshape 20001 20002 --centreline streets.gpkg --where "name = 'Main St'" --project VP7a
    """
    if straight == bool(shape or centreline):
        raise typer.BadParameter("Give one of --shape, --centreline and --straight.")
    netdb.reshape_link(db, a, b, _shape(db, a, b, shape, centreline, where, layer), both=both)
    return _done("Reshaped", a, b, both)


@edits(groups.link, "retire")
def retire(
    db: "netdb.Database",
    a: A,
    b: B,
    both: Both = False,
    reroute: Reroute = False,
    via: Detour = None,
) -> Result:
    """Close a link from the project's year on.

    Example: netdb link retire 20002 20005 --both --reroute --project VP7a
    """
    moved = netdb.retire_link(db, a, b, both=both, reroute=reroute, via=numbers(via))
    return with_moved_lines(_done("Retired", a, b, both), moved)


@edits(groups.link, "restore")
def restore(db: "netdb.Database", a: A, b: B, both: Both = False) -> Result:
    """Open a retired link again, with the values that it had.

    Example: netdb link restore 20002 20005 --both --project VP9
    """
    netdb.restore_link(db, a, b, both=both)
    return _done("Restored", a, b, both)


@writes(groups.link, "delete", asks="Delete link {a}-{b} from every year?")
def delete(
    db: "netdb.Database",
    a: A,
    b: B,
    both: Both = False,
    with_dependents: Annotated[
        bool, typer.Option("--with-dependents", help="Delete other projects' changes to it too.")
    ] = False,
    project: Annotated[
        str | None, typer.Option(help="The project that built it [default: the only one that did].")
    ] = None,
    year: Year = None,
    scenario: Scenario = None,
) -> Result:
    """Delete a link that was a mistake, in the project that built it.

    Example: netdb link delete 20002 20005 --both --project base --yes
    """
    db.checkout(project or netdb.link_builder(db, a, b), year, scenario)
    netdb.delete_link(db, a, b, both=both, with_dependents=with_dependents)
    return _done("Deleted", a, b, both)


@edits(groups.link, "copy-back")
def copy_back(db: "netdb.Database", a: A, b: B, mirror: Mirror = False) -> Result:
    """Give B-A the values and shape of A-B, and build it if need be.

    Example: netdb link copy-back 20001 20002 --project VP7a
    """
    netdb.copy_to_reverse(db, a, b, mirror=mirror)
    return _done("Updated", b, a, False)


@edits(groups.link, "recompute")
def recompute(
    db: "netdb.Database",
    links: Annotated[list[str] | None, typer.Argument(metavar="A-B", help="The links.")] = None,
    nodes: Annotated[list[int] | None, typer.Option("--node", help="The links at this node. May be repeated.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every link.")] = False,
    only: Annotated[
        str, typer.Option(help="The columns; edgeid and linkid can be asked for too.")
    ] = "distance,shape_leng,jur,screen",
) -> Result:
    """Work out distance, jurisdiction and screenline again from links' shapes.

    Example: netdb link recompute --all --only jur,screen --project base
    """
    if everything == bool(links or nodes):
        raise typer.BadParameter("Give links or --node, or else --all.")
    words = ["-".join(links)] if links and len(links) == 2 and all(map(str.isdecimal, links)) else links or []
    chosen = None if everything else [link_pair(word) for word in words]
    changed = netdb.recompute_links(db, chosen, nodes=nodes or None, columns=only.replace(" ", "").split(","))
    return Summary(f"Links that changed: {changed:,}.", {"changed": changed})


def with_moved_lines(done: Summary, moved: "netdb.Rows") -> Summary:
    if not moved.columns:
        return done
    names = len({row["line"] for row in moved})
    return Summary(
        f"{done.words} Lines moved: {names:,}.\n{table(moved) if moved else ''}".rstrip(),
        {**done.values, "lines": moved},
        moved,
    )


def _shape(
    db: "netdb.Database", a: int, b: int, shape: str | None, file: Path | None, where: str | None, layer: str | None
) -> str | None:
    if (shape and file) or ((where or layer) and not file):
        raise typer.BadParameter("Give --shape, or --centreline with its --where and --layer.")
    return netdb.trace_centreline(db, a, b, file, where=where, layer=layer) if file else shape


def _done(verb: str, a: int, b: int, both: bool) -> Summary:
    return Summary(
        f"{verb} {f'links {a}-{b} and {b}-{a}' if both else f'link {a}-{b}'}.", {"a": a, "b": b, "both": both}
    )
