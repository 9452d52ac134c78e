"""Run by any release's code: prints what programs may rest on, and exports the demo region.

python describe.py DATABASE FOLDER [--load]
"""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

import typer

import netdb
from netdb import demo
from netdb.cli.program import app

SQL_OBJECTS = """
    SELECT format('%s.%s %s', c.oid::regclass, a.attname, a.atttypid::regtype) AS name, '{}'::text[] AS arguments
    FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
    WHERE c.relnamespace = ANY ('{net,export}'::regnamespace[])
    UNION ALL
    SELECT format('%s() %s', oid::regproc, rank() OVER (PARTITION BY proname, pronamespace ORDER BY oid)), ARRAY(
        SELECT format('%s %s', proargnames[place], kind::regtype) || CASE WHEN place > pronargs - pronargdefaults
            THEN '=' ELSE '' END
        FROM unnest(proargtypes::oid[]) WITH ORDINALITY AS a (kind, place) ORDER BY place)
    FROM pg_proc WHERE pronamespace = ANY ('{net,export}'::regnamespace[])
    UNION ALL
    SELECT format('%s().%s', oid::regproc, a.name), '{}'
    FROM pg_proc, unnest(proargnames, proargmodes) AS a (name, mode)
    WHERE pronamespace = ANY ('{net,export}'::regnamespace[]) AND a.mode IN ('o', 't')
"""


def python_names(name, thing):
    """Each name with its positional arguments, of which the optional end in "="."""
    positional = []
    if inspect.isfunction(thing):
        for argument in inspect.signature(thing).parameters.values():
            if argument.kind == argument.KEYWORD_ONLY:
                yield f"{name}({argument.name})", []
            elif argument.kind == argument.POSITIONAL_OR_KEYWORD:
                positional.append(argument.name + ("" if argument.default is argument.empty else "="))
    elif inspect.isclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for member in {*fields, *dir(thing)}:
            if not member.startswith("_"):
                yield from python_names(f"{name}.{member}", getattr(thing, member, None))
    yield name, positional


def command_names(name, command):
    positional = []
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            positional.append("argument" + ("" if parameter.required else "="))
        else:
            yield from ((f"{name} {flag}", []) for flag in (*parameter.opts, *parameter.secondary_opts))
    for word, child in getattr(command, "commands", {}).items():
        yield from command_names(f"{name} {word}", child)
    yield name, positional


def main(database, folder, load=None):
    if load:
        netdb.init(database)
    with netdb.connect(database) as db:
        if load:
            demo.load(db)
            netdb.add_release(db, "adopted")
        for format in ("trnbuild", "pt", "csv"):
            netdb.export_years(db, format, Path(folder, format), [2025, 2045])
        netdb.export(db, "csv", Path(folder, "released"), 2045, scenario="no-build", release="adopted")
        names = {row["name"]: row["arguments"] for row in db.rows(SQL_OBJECTS)}
        log = [[row["edit"], row["at"], row["author"], row["message"]] for row in netdb.log(db)]
    names.update(command_names("netdb", typer.main.get_command(app)))
    for name in netdb.__all__:
        names.update(python_names(f"netdb.{name}", getattr(netdb, name)))
    print(json.dumps({"code": netdb.__file__, "names": names, "log": log}, default=str))


if __name__ == "__main__":
    main(*sys.argv[1:])
