"""Turns the checked-out network's views into the bytes of files."""

import re
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from fnmatch import fnmatchcase
from itertools import groupby
from operator import itemgetter
from pathlib import PurePath
from typing import Any

from psycopg import Cursor, DatabaseError, OperationalError
from psycopg.errors import CheckViolation
from psycopg.sql import SQL, Composable, Identifier

from netdb.database import Database
from netdb.database.connection import refusals
from netdb.database.crs import read_crs
from netdb.errors import NetdbError, some
from netdb.exports import manifest
from netdb.exports.formats import NAME, Layer, Part
from netdb.readers.code_pages import LANGUAGE_BYTES
from netdb.readers.table import shown
from netdb.readers.text import codec_name
from netdb.writers.dbf import Field, pack_dbf


def make_files(
    db: Database,
    parts: Sequence[Part],
    only: Sequence[str],
    encoding: str | None,
    force: bool,
    more: Sequence[str] = (),
) -> tuple[dict[str, bytes], list[str], list[str]]:
    """The files whose names match `only` (or all), the warnings about them, and the faults that `force` let through.

    The other files' views are not read. `more` names files that the caller adds, which `only` may pick too.
    """
    offered = [[part.name] if part.name else _names(db, part) for part in parts]
    every_name = [name for names in offered for name in names]
    for name in every_name:
        if not re.fullmatch(r"[^./\\:\0][^/\\:\0]*", name) or name.casefold() == manifest.NAME:
            raise NetdbError(f"{shown(name)} cannot name a file of an export.", "Give another name, with no folder.")
    for pattern in only:
        if not any(matches(name, [pattern]) for name in (*every_name, *more)):
            raise NetdbError(f'No file matches --only "{pattern}".', f"The files are {some(every_name, 30)}.")
    made = [name for part, names in zip(parts, offered, strict=True) if not part.verbatim for name in names]
    if len({name.casefold() for name in made}) < len(made):
        raise NetdbError(
            f"Two of the files have one name: {some(every_name, 60)}.", "Change the names in the profile's [lines]."
        )

    matching = [[name for name in names if not only or matches(name, only)] for names in offered]
    due = [(part, chosen) for part, names, chosen in zip(parts, offered, matching, strict=True) if chosen or not names]
    faults, warnings = _faults(db, [part.faults for part, chosen in due if part.faults and chosen], force)
    # A table is packed while the server works on the next file.
    batches: list[dict[str, bytes] | Future[dict[str, bytes]]] = []
    with ThreadPoolExecutor(1) as packer:
        for part, chosen in due:
            codec = codec_name(encoding or part.encoding)
            if part.layers:
                package, rounded = _geopackage(db, part, chosen[0], codec)
                batches.append({chosen[0]: package})
                warnings += rounded
            elif part.fields or (part.name or "").lower().endswith((".dbf", ".shp")):
                crs = read_crs(db) if part.geometry else ""
                batches.append(packer.submit(_dbf, part, chosen[0], codec, crs, *_table(db, part, chosen[0])))
            elif not part.verbatim:
                batches.append(_texts(db, part, chosen, codec))
            if part.warnings:
                where = " WHERE file IS NULL OR file = ANY (%(files)s)" if part.names else ""
                found = _fetch(db, part.name or NAME, part.warnings, "SELECT message FROM {}" + where, files=chosen)
                warnings += sorted(message for (message,) in found)
    files: dict[str, bytes] = {}
    for batch in batches:
        files |= batch.result() if isinstance(batch, Future) else batch
    for part, chosen in due:
        if part.verbatim:
            warnings += _add_verbatim(db, part, chosen, files)
    return files, warnings, faults


def _faults(db: Database, views: list[str], force: bool) -> tuple[list[str], list[str]]:
    """The faults that coding brought, which stop an export, and warnings of those that came in with an import."""
    found = {row for view in set(views) for row in _fetch(db, NAME, view, "SELECT message, imported FROM {}")}
    faults = sorted(message for message, imported in found if not imported)
    if faults and not force:
        raise NetdbError(
            "\n  ".join(["Cube would reject these files:", *faults]),
            "Correct these, or give --force to write the files as they are. Nothing was written.",
        )
    return faults, sorted(f"{message} It was imported so." for message, imported in found if imported)


def _add_verbatim(db: Database, part: Part, names: list[str], files: dict[str, bytes]) -> list[str]:
    """Adds files that are stored as bytes. One that the format also makes gives way, with a warning if they differ."""
    made, warnings = {name.casefold(): content for name, content in files.items()}, []
    query = 'SELECT file, content FROM {} WHERE file = ANY (%(files)s) ORDER BY file COLLATE "C"'
    for name, content in _fetch(db, some(names, 3) or NAME, part.view, query, files=names):
        if name.casefold() not in made:
            files[name] = content
        elif content != made[name.casefold()]:
            warnings.append(f"{name} is made from the network, in place of the imported file, from which it differs.")
    return warnings


def matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name.casefold(), pattern.casefold()) for pattern in patterns)


def _run(
    db: Database, file: str, view: str | None, query: str, *more: Composable, files: list[str] | None = None
) -> Cursor[Any]:
    """Runs a query on a view. An error of the server's is given the names of the file and the view."""
    statement = SQL(query).format(Identifier(view or ""), *more)
    with refusals():
        try:
            return db.connection.execute(statement, None if files is None else {"files": files}, prepare=False)
        except DatabaseError as error:
            if isinstance(error, OperationalError | CheckViolation):  # core.refuse names the place itself.
                raise
            raise NetdbError(
                f'{file}: view "{view}" cannot be read: {error.diag.message_primary or error}.',
                "Correct the view. exporters/README.md lists the columns that it needs.",
            ) from error


def _fetch(
    db: Database, file: str, view: str | None, query: str, *more: Composable, files: list[str] | None = None
) -> list[tuple[Any, ...]]:
    # One result is several times quicker than COPY, which hands rows over one by one.
    return _run(db, file, view, query, *more, files=files).fetchall()


def _names(db: Database, part: Part) -> list[str]:
    """MODE2AM.TB comes before MODE10AM.TB."""
    names = [name for (name,) in _fetch(db, NAME, part.names, "SELECT concat(file) FROM {}")]
    return sorted(names, key=lambda name: (len(name), name))


def _texts(db: Database, part: Part, names: list[str], codec: str) -> dict[str, bytes]:
    if part.names:
        query = "SELECT file, text FROM {} WHERE file = ANY (%(files)s) ORDER BY file, row_no"
        fetched = _fetch(db, some(names, 3) or NAME, part.view, query, files=names)
        rows = {name: [text for _, text in found] for name, found in groupby(fetched, itemgetter(0))}
        return {name: _encoded(name, part.view, rows.get(name, []), codec) for name in names}
    numbered = _fetch(db, names[0], part.view, "SELECT row_no, text FROM {} ORDER BY row_no")
    if part.optional and (not numbered or numbered[-1][0] == 0):
        return {}
    return {names[0]: _encoded(names[0], part.view, [text for _, text in numbered], codec)}


def _encoded(name: str, view: str, rows: list[str], codec: str) -> bytes:
    try:
        text = "\n".join([*rows, ""])
    except TypeError:
        row = next(number for number, text in enumerate(rows, 1) if not isinstance(text, str))
        if rows[row - 1] is not None:
            raise NetdbError(
                f'{name}: the column "text" of view "{view}" is not of type text.', "Cast it, as in headway::text."
            ) from None
        raise NetdbError(
            f"{name} row {row}: the format's view gives no text.",
            "In the view, use format or concat, which take nulls.",
        ) from None
    try:
        return text.encode(codec)
    except UnicodeEncodeError as error:
        row = text.count("\n", 0, error.start)
        whole_row = text.split("\n")[row]
        raise NetdbError(
            f"{name} row {row + 1}: {shown(text[error.start])} in {shown(whole_row)} cannot be written in {codec}.",
            "Replace that character, or give --encoding utf-8.",
        ) from None


def _table(
    db: Database, part: Part | Layer, file: str
) -> tuple[list[Field], list[Sequence[str | None]], Sequence[bytes | None]]:
    """A view's fields, their values as text, and its shapes. With no view of fields, it has all its own columns."""
    query = "SELECT source, name, type, width, decimals FROM {} ORDER BY row_no"
    declared = _fetch(db, file, part.fields, query) if part.fields else []
    if not part.fields:
        for column in _run(db, file, part.view, "SELECT * FROM {} LIMIT 0").description or ():
            if column.name not in ("row_no", "geom"):
                kind = (
                    "number" if column.type_display.startswith(("int2", "int4", "int8", "float", "numeric")) else "text"
                )
                declared.append((column.name, column.name, kind, 1, 0))
    sources = [SQL("{}::text").format(Identifier(source)) for source, *_ in declared]
    if part.packed:
        own = _run(db, file, part.view, "SELECT * FROM {} LIMIT 0").description or ()
        plain = {column.name for column in own} - {part.packed, "row_no"}
        sources = [
            column if source in plain else SQL("{} ->> {}").format(Identifier(part.packed), source)
            for column, (source, *_) in zip(sources, declared, strict=True)
        ]
    where = SQL("({})").format(SQL(part.where or "true"))
    shape = SQL("ST_AsBinary(geom)" if part.geometry else "NULL")
    query = "SELECT {1} FROM {0} WHERE {2} ORDER BY row_no"
    rows = _fetch(db, file, part.view, query, SQL(", ").join([shape, *sources]), where)
    shapes, *columns = list(zip(*rows, strict=True)) or [()] * (len(declared) + 1)
    return [Field(*field) for _, *field in declared], list(columns), shapes


def _dbf(
    part: Part,
    name: str,
    codec: str,
    crs: str,
    fields: list[Field],
    columns: list[Sequence[str | None]],
    shapes: Sequence[bytes | None],
) -> dict[str, bytes]:
    """A DBF file, or a shapefile's several."""
    if part.optional and not shapes:
        return {}
    table = PurePath(name).with_suffix(".dbf").name if part.geometry else name
    files = {table: pack_dbf(table, fields, columns, codec)}
    if codec not in LANGUAGE_BYTES:  # The header has no code for it, so readers look for a .cpg file.
        files[PurePath(name).with_suffix(".cpg").name] = codec.upper().encode()
    if part.geometry:
        from netdb.writers.gis import pack_shapes

        files |= pack_shapes(name, part.geometry, shapes, crs)
    return files


def _geopackage(db: Database, part: Part, name: str, codec: str) -> tuple[bytes, list[str]]:
    from netdb.writers.gis import Features, pack_geopackage

    if codec != "utf-8":
        raise NetdbError(f"{name} cannot be written in {codec}: a GeoPackage is always UTF-8.", "Leave out --encoding.")
    layers = []
    for layer in part.layers:
        fields, columns, shapes = _table(db, layer, name)
        if shapes or not layer.optional:
            layers.append(Features(layer.name, fields, columns, layer.geometry, shapes))
    return pack_geopackage(name, layers, read_crs(db))
