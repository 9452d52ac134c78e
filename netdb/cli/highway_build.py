"""netdb toll and netdb build, and the imports of the highway build's files."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import edits, reads, writes
from netdb.cli.options import (
    DecimalMark,
    Encoding,
    ImportYear,
    Layer,
    Map,
    Period,
    Release,
    Scenario,
    Values,
    Year,
    mapping,
    values,
)
from netdb.cli.output import Abridged, Result, Summary

Group = Annotated[int, typer.Argument(help="The toll group, as in the links' TOLLGRP.")]


@writes(groups.imports, "zones")
def import_zones(
    db: "netdb.Database",
    file: Annotated[Path, typer.Argument(help="A table with TAZ, and AREA_TYPE, land use or polygons.")],
    year: ImportYear,
    map_: Map = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    layer: Layer = None,
) -> Result:
    """Import the zones' area types, land use or shapes, told apart by the file's columns.

    Example: netdb import zones Zone.dbf --year 2025
    """
    done = netdb.import_zones(db, file, year, mapping=mapping(map_), encoding=encoding, decimal=decimal, layer=layer)
    what = "" if done.kinds == ["area types"] else f"the {' and '.join(done.kinds)} of "
    words = f"Imported {what}{done.zones:,} zones as {done.year}."
    if done.changed or done.removed or not done.added:
        words += f" They replace that year's: {done.added:,} new, {done.changed:,} changed, {done.removed:,} removed."
    return Summary(words, asdict(done))


@writes(groups.imports, "overrides")
def import_overrides(
    db: "netdb.Database",
    file: Annotated[Path, typer.Argument(help="A text file with a zone and its area type on each line.")],
    year: ImportYear,
) -> Result:
    """Import the area types that outrank those of land use.

    Example: netdb import overrides AT_override.txt --year 2025
    """
    zones = netdb.import_overrides(db, file, year)
    return Summary(f"From {year} on, {zones:,} zones have their area type overridden.", {"year": year, "zones": zones})


@writes(groups.imports, "tolls")
def import_tolls(
    db: "netdb.Database",
    file: Annotated[Path, typer.Argument(help="Toll_Esc.dbf or a file such as AM_Tfac.dbf, or either as CSV or xlsx.")],
    year: ImportYear,
    map_: Map = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    layer: Layer = None,
) -> Result:
    """Import a year's toll table, or its class factors of one period.

    Example: netdb import tolls Toll_Esc.dbf --year 2025
    """
    done = netdb.import_tolls(db, file, year, mapping=mapping(map_), encoding=encoding, decimal=decimal, layer=layer)
    what = f"the {done.period} class factors of " if done.period else ""
    changes = f"{done.added:,} new, {done.changed:,} changed, {done.removed:,} ended"
    return Summary(f"Imported {what}{done.groups:,} toll groups as {year}: {changes}.", asdict(done))


@writes(groups.imports, "cpi")
def import_cpi(
    db: "netdb.Database", file: Annotated[Path, typer.Argument(help="COG's CPI_File.txt.")], year: ImportYear
) -> Result:
    """Import the price index by which tolls are deflated.

    Example: netdb import cpi CPI_File.txt --year 2025
    """
    factor = netdb.import_cpi(db, file, year)
    then = f"Its table starts after {year}." if factor is None else f"That year's deflator is {factor}."
    return Summary(f"Imported the price index as {year}. {then}", {"year": year, "deflator": factor})


@reads(groups.toll, "list")
def list_(db: "netdb.Database", year: Year = None, scenario: Scenario = None, release: Release = None) -> Result:
    """List the toll groups.

    Example: netdb toll list --year 2040
    """
    return Abridged(netdb.list_toll_groups(db, year, netdb.in_release(scenario, release)), ["own"])


@edits(groups.toll, "set")
def set_(db: "netdb.Database", group: Group, words: Values = None) -> Result:
    """Set a toll group's rate and factors, or add the group. DSTFAC is in cents a mile.

    Example: netdb toll set 3 dstfac=35 op_tftr=0.5 hov3=0 --project hot-lanes
    """
    return Summary(values=netdb.set_toll_group(db, group, values(words)))


@edits(groups.toll, "retire")
def retire(db: "netdb.Database", group: Group) -> Result:
    """End a toll group that no link is in.

    Example: netdb toll retire 3 --project free-bridge
    """
    netdb.retire_toll_group(db, group)
    return Summary(f"Retired toll group {group}.", {"tollgrp": group})


@reads(groups.toll, "deflator")
def deflator(db: "netdb.Database", year: Year = None, release: Release = None) -> Result:
    """Show the factor that turns current cents into those of the model's base year.

    Example: netdb toll deflator --year 2040
    """
    factor = netdb.deflator(db, year, netdb.in_release(None, release))
    return Summary(str(factor), {"deflator": factor})


@reads(groups.build, "zones")
def zones(db: "netdb.Database", year: Year = None, scenario: Scenario = None, release: Release = None) -> Result:
    """List the zones, each with its area type and floating densities. CSV and JSON also have its land use.

    Example: netdb build zones --year 2040
    """
    return Abridged(netdb.list_zones(db, year, netdb.in_release(scenario, release)), ["attributes"])


@reads(groups.build, "links")
def links(
    db: "netdb.Database",
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    period: Period = None,
    faults: Annotated[bool, typer.Option("--faults", help="Only the links that would stop an assignment.")] = False,
) -> Result:
    """List the built links: zone, area type, time, capacity and toll. CSV and JSON have more columns.

    Example: netdb build links --year 2040 --period AM --format csv
    """
    rows = netdb.built_links(db, year, netdb.in_release(scenario, release), period, faults_only=faults)
    shown = {
        "a",
        "b",
        "taz",
        "area_type",
        "ftype",
        "lanes",
        "free_flow_time",
        "capacity",
        "toll_group",
        "toll",
        "fault",
    }
    return Abridged(rows, [name for name in rows.columns if name not in shown])
