"""Writes docs/commands.md, and a page for each group under docs/commands, from what `--help` says.

Typer's own `utils docs` makes one page, and repeats the shared options under every command.
"""

import re
from collections import Counter

import typer
import typer.main

from netdb.cli.groups import app

SHARED_BY = 30  # an option that so many commands have in the same words is described once
GENERATED = "This page is generated from `--help`."
INTRODUCTION = f"""# Commands

{GENERATED} Each command links to its arguments, options and example.

Results go to stdout; progress, warnings and errors go to stderr. The exit code is 0 when done, 1 when refused or when
`check` finds an error, and 2 for wrong usage.

## Shared options

These may stand before or after the command. Each command's entry names those that it takes.
"""
NOTES = """
[Databases](guides/administrator.md#databases) explains `--db`. In JSON, rows are a list of objects and a summary is one
object. In CSV, text that starts like a formula gets a leading `'`. A command that destroys data asks first, unless
given `--yes`."""


def commands(command=None, path="netdb"):
    """Every command that runs, by its whole name."""
    command = command or typer.main.get_command(app)
    if not hasattr(command, "commands"):
        return {path: command}
    return {
        name: leaf
        for word, child in command.commands.items()
        for name, leaf in commands(child, f"{path} {word}").items()
    }


def command_pages():
    """The text of each page, by its path under docs."""
    root = typer.main.get_command(app)
    every = commands(root)
    uses = Counter(record for command in every.values() for record in records(command))
    shared = [record for record, count in uses.most_common() if count >= SHARED_BY]
    groups = {word: group for word, group in sorted(root.commands.items()) if hasattr(group, "commands")}
    alone = {name: command for name, command in every.items() if name.split()[1] not in groups}
    parts = [("general", "General commands", "Those that are in no group.", alone)]
    parts += [(word, f"netdb {word}", group.help, commands(group, f"netdb {word}")) for word, group in groups.items()]

    index, pages = [INTRODUCTION, *table(shared), NOTES], {}
    for word, title, purpose, members in parts:
        path = f"commands/{word}.md"
        index += [f"\n## {title}\n\n{purpose}\n", "| Command | Does |", "|---|---|"]
        page = [f"# {title}\n\n{purpose}\n\n{GENERATED} [Commands](../commands.md) has the shared options."]
        for name, command in sorted(members.items()):
            index.append(f"| [`{name}`]({path}#{name.replace(' ', '-')}) | {paragraphs(command)[0]} |")
            page += entry(name, command, shared)
        pages[path] = "\n".join([*page, ""])
    return {"commands.md": "\n".join([*index, ""]), **pages}


def entry(name, command, shared):
    *about, example = paragraphs(command)
    usage = re.sub(r"[{}]", "", " ".join([name, *command.collect_usage_pieces(typer.Context(command))]))
    lines = [f"\n## {name}", *(f"\n{paragraph}" for paragraph in about), f"\n`{usage}`"]
    if own := [record for record in records(command) if record not in shared]:
        lines += ["", *table(own)]
    if common := [re.search(r"--[\w-]+", words)[0] for words, about in records(command) if (words, about) in shared]:
        lines.append(f"\nShared options: {', '.join(f'`{option}`' for option in common)}.")
    return [*lines, f"\n```text\n{example.removeprefix('Example: ')}\n```"]


def records(command):
    """Each argument's and option's spelling and help, but for hidden ones."""
    context = typer.Context(command)
    return [record for parameter in command.params if (record := parameter.get_help_record(context))]


def table(options):
    rows = ["| Argument or option | Meaning | Default |", "|---|---|---|"]
    for words, about in options:
        note = re.search(r"\s*\[(?:default: ([^]]*)|(required))\](?=\.?$|\.?\s+\[)", about)
        meaning = about.replace(note[0], "") if note else about
        default = note and (note[1] or "*required*")
        rows.append(f"| `{cell(words, code=True)}` | {cell(meaning)} | {default or ''} |")
    return rows


def paragraphs(command):
    *about, example = (" ".join(paragraph.split()) for paragraph in command.help.split("\n\n"))
    return [*map(cell, about), example]


def cell(text, code=False):
    """Text that Markdown shows as it is."""
    return re.sub(r"[|]" if code else r"[|*<]", r"\\\g<0>", " ".join(text.split()))
