"""Runs the command line: gathers the commands, and turns a refusal into a message and an exit code."""

import atexit
import codecs
import gc
import io
import logging
import re
import sys
from copy import copy
from importlib import import_module
from typing import Annotated, NoReturn

import typer
from typer.models import CommandInfo

from netdb.cli import commands, secrets
from netdb.cli.groups import app
from netdb.errors import NetdbError

# In the order of the help page.
MODULES = (
    *(
        "demo",
        "databases",
        "backups",
        "imports",
        "open_formats",
        "legacy",
        "projects",
        "links",
        "corridors",
        "nodes",
        "lines",
        "scenarios",
        "export",
    ),
    *(
        "stations",
        "gtfs",
        "highway_build",
        "turns",
        "assign",
        "toll_setting",
        "runs",
        "validation",
        "incident",
        "transit_access",
        "transit_paths",
        "transit_fares",
        "check",
        "maps",
        "reports",
        "congestion",
        "impact",
        "serve",
        "history",
        "exchange",
        "qgis",
        "settings",
    ),
)
CLOSED_PIPE = 141  # as for any program whose reader has gone; 1 would say that nothing was changed
FLAGS = ("--dry-run", "--yes", "-y")
WITH_VALUE = ("--db", "--format", "--year", "--scenario", "--project", "--period", "--release", "--message", "-m")

for _module in MODULES:
    import_module(f"netdb.cli.{_module}")


def _show_version(asked: bool) -> None:
    if asked:
        from netdb.bundle import own_version

        print(f"netdb {own_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> NoReturn:
    if arguments is None:
        arguments = sys.argv[1:]
        secrets.hide_from_process_list(arguments)
        gc.set_threshold(50_000)  # a large table is millions of objects, none of them garbage
        atexit.register(gc.freeze)  # Python's last search for garbage takes a sixth of a short command's time
        _print_any_name()
    with secrets.hidden_from_messages(arguments):
        _run(arguments)


def _run(arguments: list[str]) -> NoReturn:
    handler, log = logging.StreamHandler(sys.stderr), logging.getLogger("netdb")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    commands.typed.set(secrets.for_the_log(arguments))
    try:
        arranged = _arranged(arguments)
        _narrowed(app, arranged)(arranged, prog_name="netdb")
    except NetdbError as error:
        print(error, file=sys.stderr)
    except SystemExit as ending:
        sys.exit(CLOSED_PIPE if isinstance(ending.__context__, BrokenPipeError) else ending.code)
    except OSError as error:
        print(f"{error.filename or 'netdb'}: {error.strerror or error}.", file=sys.stderr)
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)
    sys.exit(1)


def _print_any_name() -> None:
    """A scheduled job may have no locale. A letter that another encoding lacks is spelled out."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = codecs.lookup(sys.stdout.encoding).name
        if encoding != "utf-8":
            sys.stdout.reconfigure(encoding="utf-8" if encoding == "ascii" else encoding, errors="backslashreplace")


def _narrowed(group: typer.Typer, words: list[str]) -> typer.Typer:
    """The group with only the command that the words name, or whole if they name none.

    Typer builds the options of every command that it holds, which takes longer than most commands do.
    """
    leaves = [info for info in group.registered_commands if [_name_of(info)] == words[:1]]
    groups = [copy(info) for info in group.registered_groups if [info.name] == words[:1]]
    if not leaves and not groups:
        return group
    for info in groups:
        info.typer_instance = info.typer_instance and _narrowed(info.typer_instance, words[1:])
    narrowed = copy(group)
    narrowed.registered_commands, narrowed.registered_groups = leaves, groups
    return narrowed


def _name_of(command: CommandInfo) -> str | None:
    return command.name or getattr(command.callback, "__name__", None)


def _arranged(arguments: list[str]) -> list[str]:
    """Moves the options that stand before the subcommand behind it, and keeps negative numbers from being options."""
    groups = {group.name for group in app.registered_groups}
    path: list[str] = []
    moved: list[str] = []
    rest = list(arguments)
    while rest and (not path or (len(path) == 1 and path[0] in groups)):
        if rest[0] in FLAGS or ("=" in rest[0] and rest[0].split("=")[0] in WITH_VALUE):
            moved.append(rest.pop(0))
        elif rest[0] in WITH_VALUE and len(rest) > 1:
            moved += [rest.pop(0), rest.pop(0)]
        elif rest[0].startswith("-"):
            return path + rest
        else:
            path.append(rest.pop(0))
    ordered = path + moved + rest
    return [
        f" {word}" if re.fullmatch(r"-\.?\d[\d.,eE+-]*", word) and before not in WITH_VALUE else word
        for before, word in zip(["", *ordered], ordered, strict=False)
    ]
