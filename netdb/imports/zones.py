"""Imports the zones' area types, land use and shapes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.imports.columns import (
    Matched,
    amounts,
    apply_map,
    distinct_numbers,
    json_rows,
    lower_map,
    need_column,
    whole_numbers,
)
from netdb.imports.summary import log_notes
from netdb.readers.columns import require_numbers
from netdb.readers.numbers import is_grouped, lenient
from netdb.readers.table import Column, Table
from netdb.readers.tables import read_table

ZONE = ("taz", "zone", "zone_id", "taz_id", "tazid", "n")
AREA_TYPE = ("area_type", "atype", "areatype", "at")


@dataclass(frozen=True)
class ImportedZones:
    """`zones` counts the file's rows. `kinds` says which of area types, land use and shapes it had.

    The rest count differences from an earlier import of the same year, in the first of those kinds.
    """

    year: int
    zones: int
    added: int
    changed: int
    removed: int
    kinds: list[str] = field(default_factory=list)


def import_zones(
    db: Database,
    file: str | Path,
    year: int,
    *,
    mapping: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
) -> ImportedZones:
    """Imports whichever of area types, land use and polygons a table has, each in place of that year's.

    A zone's area type and shape hold until its next. Its land use is interpolated between years.
    """
    mapping = lower_map(mapping)
    needed = _land_use_columns(db)
    expected = [*mapping.values(), *ZONE, *AREA_TYPE, *needed]
    table = read_table(Path(file), expect=expected, encoding=encoding, decimal=decimal, layer=layer)
    apply_map({"zone": table}, mapping)
    zone_column = _column(table, ZONE, mapping)
    has_types, has_land_use = bool(table.spelled(AREA_TYPE)), all(map(table.find, needed))
    if not (has_types or has_land_use or table.shapes):
        raise NetdbError(
            f"{table.path.name} has no area types, land use or shapes. Its columns are {table.listed}.",
            f"Give AREA_TYPE, or all of {', '.join(needed).upper()}. Name another column with --map area_type=COLUMN, "
            f"or --map {needed[0]}=COLUMN.",
        )
    stored: dict[str, Row] = {}
    with db.edit():
        zones = _zones(db, table, zone_column)
        # Land use goes first, since the blank area types of external zones are then filled in.
        if has_land_use:
            stored["land use"] = _store_land_use(db, table, zone_column, zones, year)
        elif not has_types and len(table.columns) > 1:
            others = [column.name for column in table.columns if column.name != zone_column.name]
            table.notes.append(
                f"{table.path.name} has neither AREA_TYPE nor all of {', '.join(needed).upper()}, "
                f"so these columns are not kept: {some(others)}."
            )
        if has_types:
            types = _column(table, AREA_TYPE, mapping)
            stored = {"area types": _store_area_types(db, table, zone_column, types, zones, year)} | stored
        if table.shapes and (counts := _store_shapes(db, table, zones, year, needed=not stored)):
            stored["shapes"] = counts
        if has_land_use and not has_types:
            _note_overruled(db, table, zones, year)
    log_notes(table.notes)
    return ImportedZones(year, len(zones), **next(iter(stored.values())), kinds=list(stored))


def import_land_use(db: Database, path: Path, year: int, encoding: str | None) -> None:
    """Imports an Inputs folder's Zone.dbf. As in the model, it gives only land use."""
    table = read_table(path, encoding=encoding)
    zone_column = _column(table, ZONE, {})
    with db.edit():
        _store_land_use(db, table, zone_column, _zones(db, table, zone_column), year)
    log_notes(table.notes)


def _note_overruled(db: Database, table: Table, zones: list[int], year: int) -> None:
    query = """SELECT taz FROM net.area_types(%s::integer)
        WHERE basis = 'imported' AND population_density IS NOT NULL AND taz = ANY (%s) ORDER BY taz"""
    if held := [row["taz"] for row in db.rows(query, [year, zones])]:
        table.notes.append(
            f"These zones keep their imported area types, which hold until land use of a later year: {some(held)}. "
            'Run "netdb build zones" to see each zone\'s basis.'
        )


def _land_use_columns(db: Database) -> list[str]:
    rules = db.value("SELECT core.profile_of('plan') #> '{build,land_use}'")
    if rules is None:  # an undo can bring back the profile of an earlier release
        from netdb.profiles.build import LandUse

        rules = LandUse().model_dump()
    return [rules["population"], rules["employment"], rules["area"]]


def _zones(db: Database, table: Table, column: Column) -> list[int]:
    table.need_rows("zone")
    return zone_numbers(db, table, column)


def _store_area_types(db: Database, table: Table, zone: Column, types: Column, zones: list[int], year: int) -> Row:
    others = [Matched(c.name.lower(), c) for c in table.columns if c.name not in (zone.name, types.name)]
    return db.rows(
        """SELECT * FROM core.import_zones(%s::integer, ARRAY(
            SELECT (NULL, taz, NULL, area_type, attributes)::store.zone
            FROM unnest(%s::integer[], %s::integer[], %s::text[]::jsonb[]) AS z (taz, area_type, attributes)))""",
        [year, zones, _area_types(db, table, types, zones), json_rows(others, len(table))],
    )[0]


def _store_land_use(db: Database, table: Table, zone: Column, zones: list[int], year: int) -> Row:
    people, jobs, area = (amounts(table, name) for name in _land_use_columns(db))
    if mark := table.mark.stated or table.mark.proven:  # so 1,100 households are not kept as text
        require_numbers(table, [column.name for column in table.columns if _has_thousands(column, mark)])
    landless = [
        taz
        for taz, *cells in zip(zones, area.values, people.values, jobs.values, strict=True)
        if not Decimal(cells[0] or 0) and any(Decimal(cell or 0) for cell in cells)
    ]
    if landless:
        table.notes.append(f"{table.path.name}: these zones have people or jobs, and no {area.name}: {some(landless)}.")
    columns = [
        Matched("taz", replace(c, name="TAZ")) if c.name == zone.name else Matched(c.name.lower(), c)
        for c in table.columns
    ]
    layout = {"columns": [matched.layout for matched in columns]}
    db.call("core.store_build_file", "land use", year, table.path.name, layout, None)
    return db.rows(
        "SELECT * FROM core.import_land_use(%s::integer, %s::integer[], %s::text[]::jsonb[])",
        [year, zones, json_rows([matched for matched in columns if matched.name != "taz"], len(table))],
    )[0]


def _has_thousands(column: Column, mark: str) -> bool:
    cells = [cell for cell in column.values if cell] if column.kind == "text" else []
    return any(is_grouped(cell, mark) for cell in cells) and all(lenient(cell, mark) for cell in cells)


def _store_shapes(db: Database, table: Table, zones: list[int], year: int, *, needed: bool) -> Row | None:
    """Unusable shapes refuse a file only where it has nothing else."""
    try:
        with db.transaction():
            (counts,) = db.rows(
                "SELECT * FROM core.import_zone_shapes(%s::integer, %s::integer[], %s::bytea[], %s)",
                [year, zones, table.shapes, table.crs],
            )
    except NetdbError as error:
        if needed:
            raise NetdbError(f"{table.path.name}: {error.problem}", error.fix) from None
        table.notes.append(f"{table.path.name}: the zones' shapes are not kept, since {error.problem}")
        return None
    for key, fault in (("shapeless", "have no polygon"), ("repaired", "have an invalid shape, which was repaired")):
        if found := counts.pop(key):
            table.notes.append(f"{table.path.name}: these zones {fault}: {some(found)}.")
    return counts


def _column(table: Table, spellings: Sequence[str], mapping: Mapping[str, str]) -> Column:
    """One that --map has named comes first, and then one with netdb's own name."""
    names = [name for name in spellings if name in mapping] or spellings
    column = table.find(names[0]) or table.one_of(names, f"Name the one to use with --map {spellings[0]}=COLUMN.")
    return need_column(table, column.name if column else spellings[0])


def zone_numbers(db: Database, table: Table, column: Column) -> list[int]:
    zones, last = distinct_numbers(table, column.name, "zone", least=1), db.value("SELECT last FROM core.zones")
    for row, zone in enumerate(zones):
        if last and zone > last:
            raise NetdbError(
                f"{table.place(row)}: there is no zone {zone}. The profile's zones end at {last}.",
                "Delete the row, name another column with --map taz=COLUMN, or raise zones.last in the profile.",
            )
    return zones


def _area_types(db: Database, table: Table, column: Column, zones: list[int]) -> list[int]:
    (rules,) = db.rows("SELECT last_internal, external_area_type FROM core.zones")
    # Land-use files list the external stations too, with nothing or 0 for an area type.
    blank = [
        row
        for row, (zone, value) in enumerate(zip(zones, column.values, strict=True))
        if zone > (rules["last_internal"] or zone) and not Decimal(value or 0)
    ]
    for row in blank:
        column.values[row] = str(rules["external_area_type"])
    if blank:
        table.notes.append(
            f"{table.path.name}: external zones with no area type were given the profile's, "
            f"{rules['external_area_type']}: {some([zones[row] for row in blank])}."
        )
    area_types = whole_numbers(table, column.name, least=1)
    check_area_types(db, [(table.place(row), zones[row], area_type) for row, area_type in enumerate(area_types)])
    return area_types


def check_area_types(db: Database, rows: Sequence[tuple[str, int, int]]) -> None:
    """Each row is a place in a file, a zone and its area type."""
    highest = db.value(
        "SELECT max(cardinality(mph)) FROM core.facilities('plan')"
        " WHERE core.profile('assignment', 'method') ? 'tables'"
    )
    for place, zone, area_type in rows:
        if highest and area_type > highest:
            raise NetdbError(
                f"{place}: zone {zone} has area type {area_type}.",
                f"The profile has speeds and capacities for area types 1 to {highest}. Give one of those.",
            )
