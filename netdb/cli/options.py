"""Options that several commands take, and the parsing of their values."""

import re
import sys
from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated

import typer

from netdb.arguments import link_ends
from netdb.errors import NetdbError


class Style(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Db = Annotated[
    str | None,
    typer.Option(
        "--db",
        metavar="NAME|URL",
        help='A database of the embedded server, or a postgresql:// URL [default: NETDB_DB, or "default"].',
    ),
]
Format = Annotated[Style, typer.Option("--format", case_sensitive=False, help="How to print the result.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Make every check, and change nothing.")]
Message = Annotated[str | None, typer.Option("--message", "-m", help="Why, for the log.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]
Unasked = Annotated[bool, typer.Option("--yes", "-y", hidden=True)]
"""A script may give --yes to any command that writes, even one that asks nothing."""
Project = Annotated[str, typer.Option("--project", help="The project that the edit belongs to.")]
Year = Annotated[
    int | None, typer.Option("--year", help="The network's year [default: the project's, or the base year].")
]
BaseYear = Annotated[int | None, typer.Option("--year", help="The network's year [default: the base year].")]
InView = Annotated[str | None, typer.Option("--project", help="Show the network that this project's edits see.")]
ImportYear = Annotated[int, typer.Option("--year", help="The year that the files describe.")]
Scenario = Annotated[str | None, typer.Option("--scenario", help="The network's scenario [default: plan].")]
Release = Annotated[str | None, typer.Option("--release", help="Read the network as this release froze it.")]
DemoDb = Annotated[
    str | None, typer.Option(metavar="NAME|URL", help='The demo\'s database [default: NETDB_DB, or "demo"].')
]
Period = Annotated[str | None, typer.Option("--period", help="One of the profile's periods.")]
Encoding = Annotated[str | None, typer.Option("--encoding", help="The files' encoding, such as cp1252.")]
DecimalMark = Annotated[str | None, typer.Option("--decimal", help='The decimal mark, "." or ",".')]
Layer = Annotated[str | None, typer.Option("--layer", help="The sheet or layer to read.")]
Map = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="NAME=COLUMN", help="Read a column under netdb's name. May be repeated."),
]
Where = Annotated[
    str | None, typer.Option("--where", help="Only links that meet this SQL condition on the file's columns.")
]
Drop = Annotated[
    list[str] | None, typer.Option("--drop", help="Leave out columns, such as 'LANES_*'. May be repeated.")
]
Values = Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE", help="Attributes. NAME= sets null.")]
Both = Annotated[bool, typer.Option("--both", help="The other direction too.")]
Mirror = Annotated[bool, typer.Option("--mirror", help="The other direction too, with AM and PM swapped.")]
Reroute = Annotated[bool, typer.Option("--reroute", help="Send its transit lines round it, by the shortest path.")]
NodeType = Annotated[str | None, typer.Option("--type", help="The range or block to number from [default: highway].")]
Detour = Annotated[list[str] | None, typer.Option(metavar="N,N", help="Send its transit lines by way of these nodes.")]

Threads = Annotated[int | None, typer.Option(help="How many cores to use [default: all].")]
TwoStep = Annotated[bool, typer.Option("--two-step", help="Load HOV3+ after the others, as COG does.")]


def values(words: Sequence[str] | None) -> dict[str, str | None]:
    return {name: value or None for name, value in pairs(words, "amlane=3").items()}


def link_pair(word: str) -> tuple[int, int]:
    try:
        return link_ends(word)
    except NetdbError as error:
        raise typer.BadParameter(f"{error.problem} {error.fix}") from None


def pairs(words: Sequence[str] | None, example: str) -> dict[str, str]:
    """NAME=VALUE words as a dictionary."""
    result: dict[str, str] = {}
    for word in words or ():
        name, equals, value = word.partition("=")
        if not equals or not name.strip():
            raise typer.BadParameter(f'"{word}" is not of the form {example}.')
        if name.strip().lower() in (known.lower() for known in result):
            raise typer.BadParameter(f"{name} is given twice.")
        result[name.strip()] = value
    return result


def mapping(words: Sequence[str] | None) -> dict[str, str]:
    """--map, given several times or as one list with commas."""
    return pairs([part for word in words or () for part in re.split(r",(?=[^,=]+=)", word)], "amlane=LANES")


def names(words: Sequence[str] | None) -> list[str]:
    """Names, given as several options or as one list with commas."""
    return [name.strip() for word in words or () for name in word.split(",")]


def numbers(words: Sequence[str] | None) -> list[int]:
    """Whole numbers, given as several options or as one list with commas."""
    try:
        return [int(part) for word in words or () for part in word.split(",")]
    except ValueError:
        raise typer.BadParameter(
            f'"{",".join(words or ())}" is not a list of whole numbers, such as 101,102.'
        ) from None


def confirm(question: str, yes: bool) -> None:
    """Asks before data is destroyed. With nobody to answer, the command is refused."""
    if yes:
        return
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    if (sys.stdin.readline() if sys.stdin else "").strip().lower() not in ("y", "yes"):
        raise NetdbError("Nothing was changed.", "Answer yes, or give --yes.")
