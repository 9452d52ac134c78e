"""netdb turn, and netdb import turns."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import edits, in_view, reads
from netdb.cli.options import DecimalMark, Encoding, InView, Layer, Map, Release, Scenario, Year, mapping, names
from netdb.cli.output import Result, Summary

A = Annotated[int, typer.Argument(help="The node before the junction.")]
B = Annotated[int, typer.Argument(help="The junction.")]
C = Annotated[int, typer.Argument(help="The node after it.")]
Periods = Annotated[
    list[str] | None, typer.Option("--period", help="Only these periods, such as AM,PM [default: all].")
]


@reads(groups.turn, "list")
def list_(
    db: "netdb.Database",
    node: Annotated[int | None, typer.Option(help="Only the turns at this junction.")] = None,
    project: InView = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
) -> Result:
    """List a network's turn penalties and prohibitions, and say which are idle.

    Example: netdb turn list --year 2040
    """
    return netdb.list_turns(db, *in_view(db, project, year, scenario, release), node=node)


@edits(groups.turn, "set")
def set_(
    db: "netdb.Database",
    a: A,
    b: B,
    c: C,
    minutes: Annotated[float, typer.Argument(help="The penalty, in minutes.")],
    period: Periods = None,
) -> Result:
    """Give a turn a penalty.

    Example: netdb turn set 20001 20002 20005 0.5 --period AM,PM --project VP7a
    """
    netdb.set_turn(db, a, b, c, minutes, names(period))
    return _done(a, b, c, f"takes {minutes:g} minutes", period)


@edits(groups.turn, "ban")
def ban(db: "netdb.Database", a: A, b: B, c: C, period: Periods = None) -> Result:
    """Prohibit a turn.

    Example: netdb turn ban 20001 20002 20005 --project VP7a
    """
    netdb.ban_turn(db, a, b, c, names(period))
    return _done(a, b, c, "is prohibited", period)


@edits(groups.turn, "remove")
def remove(db: "netdb.Database", a: A, b: B, c: C, period: Periods = None) -> Result:
    """End a turn's penalty or prohibition.

    Example: netdb turn remove 20001 20002 20005 --project VP7a
    """
    netdb.remove_turn(db, a, b, c, names(period))
    return _done(a, b, c, "is free", period)


@edits(groups.imports, "turns")
def import_(
    db: "netdb.Database",
    file: Annotated[Path, typer.Argument(help="Cube's turn penalty file, or a table as CSV, DBF or xlsx.")],
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="N[=AM,PM]", help="Take this set, for these periods. May be repeated."),
    ] = None,
    period: Periods = None,
    skip_missing: Annotated[
        bool, typer.Option("--skip-missing", help="Leave out, and list, turns on links that no year has.")
    ] = False,
    map_: Map = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    layer: Layer = None,
) -> Result:
    """Import turn penalties and prohibitions into a project.

    Example: netdb import turns turns.pen --set 1 --set 2=AM,PM --project base
    """
    done = netdb.import_turns(
        db,
        file,
        periods=names(period),
        sets=_sets(sets),
        skip_missing=skip_missing,
        mapping=mapping(map_),
        encoding=encoding,
        decimal=decimal,
        layer=layer,
    )
    return Summary(f"Imported {done.turns:,} turns, {done.prohibited:,} of them prohibited.", asdict(done))


def _sets(words: list[str] | None) -> dict[int, list[str]]:
    result: dict[int, list[str]] = {}
    for word in words or ():
        number, equals, periods = word.partition("=")
        if not number.strip().isdecimal():
            raise typer.BadParameter(f'"{word}" is not of the form 2 or 2=AM,PM.')
        if int(number) in result:
            raise typer.BadParameter(f"Set {number} is given twice.")
        result[int(number)] = names([periods]) if equals else []
    return result


def _done(a: int, b: int, c: int, state: str, period: list[str] | None) -> Summary:
    when = " and ".join(names(period)) or "all periods"
    return Summary(f"Turn {a}-{b}-{c} {state} in {when}.", {"from_node": a, "n": b, "to_node": c})
