"""netdb line."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import commands, groups
from netdb.cli.commands import edits, reads
from netdb.cli.options import (
    Db,
    DryRun,
    Format,
    Message,
    Release,
    Scenario,
    Style,
    Values,
    Year,
    link_pair,
    numbers,
    values,
)
from netdb.cli.output import Abridged, Result, Summary, show, table

Name = Annotated[str, typer.Argument(help="The line's name.")]
Names = Annotated[str, typer.Argument(help="A line's name, or a pattern with * and ?.")]
Nodes = Annotated[list[str], typer.Argument(metavar="NODE", help="In running order. A negative node is no stop.")]
Periods = Annotated[list[str] | None, typer.Option("--period", help="Only these periods, such as AM,PM.")]
Modes = Annotated[list[str] | None, typer.Option("--mode", help="Only lines of these modes, such as 1,2.")]
AllStops = Annotated[bool, typer.Option("--all-stops", help="Stop at the nodes that are filled in too.")]
Mph = Annotated[float | None, typer.Option(help="Work out the run time at this average speed.")]
Scale = Annotated[bool, typer.Option("--scale-runtime", help="Change the run time in step with the miles.")]
Reroute = Annotated[bool, typer.Option("--reroute", help="Find detours round roads that later projects close.")]


@reads(groups.line, "list")
def list_(
    db: "netdb.Database",
    name: Names = "*",
    periods: Periods = None,
    modes: Modes = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
) -> Result:
    """List lines with their headways, stops and miles.

    Example: netdb line list 'X*' --year 2040 --period AM
    """
    network = netdb.in_release(scenario, release)
    return _brief(netdb.list_lines(db, name, year, network, periods=_items(periods), modes=numbers(modes)))


@reads(groups.line, "show")
def show_(
    db: "netdb.Database",
    name: Name,
    periods: Periods = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
) -> Result:
    """Show a line with its stops and miles, and the projects that shaped it.

    Example: netdb line show MAIN --year 2040
    """
    report = netdb.show_line(db, name, year, netdb.in_release(scenario, release), periods=_items(periods))
    return Summary("\n\n".join([table(report.periods), *_routes(report), _projects(report)]), vars(report))


@edits(groups.line, "add")
def add(
    db: "netdb.Database",
    name: Name,
    words: Annotated[
        list[str],
        typer.Argument(metavar="NODE... NAME=VALUE", help="Its stops in order, then mode, headway and the rest."),
    ],
    periods: Periods = None,
    all_stops: AllStops = False,
    mph: Mph = None,
    reroute: Reroute = False,
) -> Result:
    """Add a line through a few nodes. The paths between them are filled in. A negative node is no stop.

    Example: netdb line add X9 20001 20006 mode=1 headway.AM=10 headway.OP=20 oneway=no --mph 12 --project VP7a
    """
    nodes, given = _with_values(words)
    route = numbers(_items(nodes))
    added = netdb.add_line(db, name, route, given, periods=_items(periods), all_stops=all_stops, mph=mph)
    return _with_detours(db, _brief(added), reroute)


@edits(groups.line, "copy")
def copy(
    db: "netdb.Database",
    name: Name,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="NEW_NAME NAME=VALUE", help="The copy's name, and the values that differ."),
    ] = None,
    periods: Periods = None,
    to_periods: Annotated[list[str] | None, typer.Option("--to-period", help="The periods of the copy.")] = None,
    reroute: Reroute = False,
) -> Result:
    """Copy a line to a new name, or to other periods.

    Example: netdb line copy MAIN MAIN2 headway=30 --project VP7a
    """
    names, given = _with_values(words or [])
    if len(names) > 1:
        raise typer.BadParameter("Give one new name.")
    new_name = names[0] if names else None
    copied = netdb.copy_line(db, name, new_name, given, periods=_items(periods), to_periods=_items(to_periods))
    return _with_detours(db, _brief(copied), reroute)


@edits(groups.line, "reverse")
def reverse(
    db: "netdb.Database",
    name: Name,
    new_name: Annotated[str | None, typer.Argument(help="Add the return as a line of this name.")] = None,
    periods: Periods = None,
    reroute: Reroute = False,
) -> Result:
    """Turn a line round, or add its return. It finds paths round one-way streets.

    Example: netdb line reverse X1WEST X1OUT --project VP7a
    """
    return _with_detours(db, netdb.reverse_line(db, name, new_name, periods=_items(periods)), reroute)


@edits(groups.line, "set")
def set_(
    db: "netdb.Database",
    name: Names,
    words: Values = None,
    periods: Periods = None,
    modes: Modes = None,
    max_headway: Annotated[float | None, typer.Option(help="Shorten longer headways to this. 0 stays 0.")] = None,
    mph: Mph = None,
    nodes: Annotated[list[str] | None, typer.Option("--node", help="Set keywords on these nodes of the line.")] = None,
    reroute: Reroute = False,
) -> Result:
    """Set headway, runtime, mode, oneway or keywords, of one line or many.

    Example: netdb line set MAIN headway.AM=8 headway.OP=15 --project VP7a
    """
    given, chosen = values(words), _items(periods)
    if not nodes:
        lines = netdb.set_lines(db, name, given, periods=chosen, modes=numbers(modes), max_headway=max_headway, mph=mph)
        return _with_detours(db, _brief(lines), reroute)
    if modes or reroute or max_headway is not None or mph is not None:
        raise typer.BadParameter("--node goes with keywords only, not with --mode, --max-headway, --mph or --reroute.")
    return netdb.set_stops(db, name, _items(nodes), stop=None, keywords=given, periods=chosen)


@edits(groups.line, "reroute")
def reroute_(
    db: "netdb.Database",
    name: Name,
    nodes: Nodes,
    periods: Periods = None,
    all_stops: AllStops = False,
    avoid: Annotated[list[str] | None, typer.Option(metavar="A-B", help="Keep off this link. May be repeated.")] = None,
    scale_runtime: Scale = False,
    reroute: Reroute = False,
) -> Result:
    """Change a section: give the node where the line leaves its route, any new nodes, and where it joins it again.

    Where the line passes a node twice, 20002@2 is the second visit.

    Example: netdb line reroute MAIN 20001 20005 20003 --project VP7a
    """
    if len(_items(nodes)) < 2:
        raise typer.BadParameter("Give at least the two ends of the section.")
    first, *via, last = _items(nodes)
    changed = netdb.reroute_line(
        db,
        name,
        first,
        last,
        numbers(via),
        periods=_items(periods),
        all_stops=all_stops,
        avoid=[link_pair(word) for word in avoid or ()],
        scale_runtime=scale_runtime,
    )
    return _with_detours(db, changed, reroute)


@edits(groups.line, "extend")
def extend(
    db: "netdb.Database",
    name: Name,
    nodes: Nodes,
    at_start: Annotated[bool, typer.Option("--at-start", help="Put the nodes before its first.")] = False,
    periods: Periods = None,
    all_stops: AllStops = False,
    scale_runtime: Scale = False,
    reroute: Reroute = False,
) -> Result:
    """Extend a line at either end. The paths between the nodes are filled in.

    Example: netdb line extend MAIN 20006 --scale-runtime --project VP7a
    """
    route, chosen = numbers(_items(nodes)), _items(periods)
    changed = netdb.extend_line(
        db, name, route, at_start=at_start, periods=chosen, all_stops=all_stops, scale_runtime=scale_runtime
    )
    return _with_detours(db, changed, reroute)


@edits(groups.line, "shorten")
def shorten(
    db: "netdb.Database",
    name: Name,
    first: Annotated[str | None, typer.Option(metavar="NODE", help="Its new first node.")] = None,
    last: Annotated[str | None, typer.Option(metavar="NODE", help="Its new last node.")] = None,
    periods: Periods = None,
    scale_runtime: Scale = False,
) -> Result:
    """Cut a line back at either end.

    Example: netdb line shorten MAIN --last 20002 --period OP --project VP7a
    """
    return netdb.shorten_line(db, name, first=first, last=last, periods=_items(periods), scale_runtime=scale_runtime)


@edits(groups.line, "stop")
def stop(
    db: "netdb.Database",
    name: Name,
    words: Annotated[
        list[str], typer.Argument(metavar="NODE... [NAME=VALUE]", help="Nodes of the line, and keywords for them.")
    ],
    drop: Annotated[bool, typer.Option("--drop", help="Pass them without stopping.")] = False,
    periods: Periods = None,
) -> Result:
    """Add or drop stops at nodes that a line passes.

    Example: netdb line stop X1WEST 20002 ACCESS=1 --project VP7a
    """
    nodes, keywords = _with_values(words)
    return netdb.set_stops(db, name, _items(nodes), stop=not drop, keywords=keywords, periods=_items(periods))


@edits(groups.line, "retire")
def retire(db: "netdb.Database", name: Names, periods: Periods = None, modes: Modes = None) -> Result:
    """End one line or many from the project's year on, and list them.

    Example: netdb line retire X1WEST --project VP7a
    """
    return _brief(netdb.retire_lines(db, name, periods=_items(periods), modes=numbers(modes)))


@groups.line.command()
def repair(
    name: Names = "*",
    apply: Annotated[bool, typer.Option("--apply", help="Make the repairs, in --project.")] = False,
    project: Annotated[str | None, typer.Option(help="The project that the repairs belong to.")] = None,
    year: Year = None,
    scenario: Scenario = None,
    dry_run: DryRun = False,
    message: Message = None,
    style: Format = Style.table,
    address: Db = None,
) -> None:
    """Propose paths across the links that lines lack, and make those repairs if asked.

    Example: netdb line repair --apply --project base
    """
    if apply != (project is not None):
        raise typer.BadParameter("Give both --apply and --project to make the repairs, or neither to see them.")
    with netdb.connect(address) as db:
        if apply:
            with db.edit(message, dry_run=dry_run, command=commands.typed.get()):
                db.checkout(project, year, scenario)
                repairs = netdb.repair_lines(db, name)
        else:
            repairs = netdb.line_repairs(db, name, year, scenario)
    show(Abridged(repairs, ["nodes"]) if repairs or style is not Style.table else Summary("No line has a gap."), style)
    commands.note_dry_run(dry_run)


def _items(words: Sequence[str] | None) -> list[str]:
    """Items given as several words, or as one list with commas."""
    return [item for word in words or () for item in re.findall(r"[^,\s]+", word)]


def _with_values(words: Sequence[str]) -> tuple[list[str], dict[str, str | None]]:
    return [word for word in words if "=" not in word], values([word for word in words if "=" in word])


def _brief(lines: "netdb.Rows") -> Abridged:
    return Abridged(lines, ["keywords"])


def _with_detours(db: "netdb.Database", edited: Sequence[Mapping[str, Any]], reroute: bool) -> Result:
    """Ends an edit with detours, if asked, and adds the lines that they move to its result."""
    if not reroute:
        return edited
    moved = netdb.reroute_lines(db)
    detours = f"Lines moved:\n{table(moved)}" if moved else "No new detour was needed."
    return Summary(f"{table(edited)}\n\n{detours}", {"edited": edited, "lines": moved}, moved)


def _routes(report: "netdb.LineReport") -> list[str]:
    """A table for each route, under the periods that share it."""
    routes: dict[str, list[str]] = {}
    for period in (row["period"] for row in report.periods):
        visits = [row for row in report.nodes if row["period"] == period]
        repeated = {row["n"] for row in visits if row["visit"] > 1}
        rows = [
            {
                "node": f"{row['n']}@{row['visit']}" if row["n"] in repeated else str(row["n"]),
                "stop": "stop" if row["stop"] else "",
                "miles": row["miles"],
                "keywords": row["keywords"],
                "": "no link from the node before, or back to it" if row["gap"] else "",
            }
            for row in visits
        ]
        routes.setdefault(table(rows), []).append(period)
    return [f"Route in {', '.join(periods)}:\n{route}" for route, periods in routes.items()]


def _projects(report: "netdb.LineReport") -> str:
    """A row for each change, with the periods that share it. A whole route is too long to repeat."""
    changes: dict[str, dict[str, Any]] = {}
    for change in report.projects:
        row = {
            "project": change["project"],
            "opens": change["opens"],
            "action": change["action"] + (" (waits)" if change["waiting"] else ""),
            "periods": [],
            "values": {} if change["action"] == "add" else change["vals"],
        }
        periods = changes.setdefault(repr(row), row)["periods"]
        if change["period"] not in periods:
            periods.append(change["period"])
    return table(list(changes.values()))
