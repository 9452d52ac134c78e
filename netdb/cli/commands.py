"""Decorators that give a command its database and the options that go with what it does.

A decorated function takes the open database first, and returns what is to be printed.
"""

import inspect
import sys
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import typer

import netdb
from netdb.cli.options import Db, DryRun, Format, Message, Project, Scenario, Style, Unasked, Year, Yes, confirm
from netdb.cli.output import Result, Summary, show

Command = Callable[..., Result]

typed: ContextVar[str | None] = ContextVar("typed", default=None)
"""The command line, for the log."""


def reads(group: typer.Typer, name: str) -> Callable[[Command], Command]:
    """Adds --db and --format."""
    return _register(group, name, {}, Style.table, None)


def writes(
    group: typer.Typer, name: str, *, style: Style = Style.table, asks: str | None = None, wait: bool = True
) -> Callable[[Command], Command]:
    """Also adds --dry-run and -m, and makes the command one edit. `asks` is a question to format and put first.

    Without `wait`, other writers go on until the command first changes something.
    """
    return _register(group, name, {"dry_run": (DryRun, False), "message": (Message, None)}, style, asks, wait)


def edits(
    group: typer.Typer, name: str, *, style: Style = Style.table, asks: str | None = None
) -> Callable[[Command], Command]:
    """Also adds --project, --year and --scenario, and checks them out."""
    options = {
        "project": (Project, inspect.Parameter.empty),
        "year": (Year, None),
        "scenario": (Scenario, None),
        "dry_run": (DryRun, False),
        "message": (Message, None),
    }
    return _register(group, name, options, style, asks)


def in_view(
    db: "netdb.Database", project: str | None, year: int | None, scenario: str | None, release: str | None = None
) -> tuple[int | None, str | None]:
    """The year and scenario that the options name."""
    scenario = netdb.in_release(scenario, release)
    if project is None:
        return year, scenario
    db.checkout(project, year, scenario)
    return checked_out(db)


def checked_out(db: "netdb.Database") -> tuple[int, str]:
    from netdb.database.checkouts import network_in_view  # psycopg would slow the help down

    return network_in_view(db)


def note_dry_run(dry_run: bool) -> None:
    if dry_run:
        print("This was a dry run. Nothing was changed.", file=sys.stderr)


def _register(
    group: typer.Typer,
    name: str,
    options: dict[str, tuple[Any, Any]],
    style: Style,
    asks: str | None,
    wait: bool = True,
) -> Callable[[Command], Command]:
    yes = {"yes": (Yes if asks else Unasked, False)} if options else {}
    added = {**options, **yes, "style": (Format, style), "address": (Db, None)}

    def decorate(command: Command) -> Command:
        def run(**arguments: Any) -> None:
            given = {option: arguments.pop(option) for option in added}
            with netdb.connect(given["address"]) as db:
                if asks:
                    confirm(asks.format(**arguments), given["yes"] or given["dry_run"])
                if "dry_run" in given:
                    with db.edit(given["message"], dry_run=given["dry_run"], command=typed.get(), wait=wait):
                        if "project" in given:
                            db.checkout(given["project"], given["year"], given["scenario"])
                        result = command(db, **arguments)
                else:
                    result = command(db, **arguments)
            if given.get("dry_run") and isinstance(result, Summary) and result.words:
                result = replace(result, words=f"Dry run: {result.words}")
            show(result, given["style"])
            note_dry_run(given.get("dry_run", False))

        parameters = list(inspect.signature(command).parameters.values())[1:] + [
            inspect.Parameter(option, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
            for option, (kind, default) in added.items()
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__doc__ = command.__doc__
        group.command(name)(run)
        return command

    return decorate
