"""netdb import counts, and netdb validate."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.commands import reads, writes
from netdb.cli.options import DecimalMark, Encoding, ImportYear, Layer, Map, mapping
from netdb.cli.output import Result, Summary, fixed, table

DECIMALS = {
    **dict.fromkeys(("count", "volume", "difference", "rmse_percent"), 1),
    **dict.fromkeys(("geh_under_5_percent", "geh_under_10_percent"), 1),
    **dict.fromkeys(("ratio", "r_squared", "vmt_ratio"), 3),
    "geh": 2,
}
SECTIONS = {"volume": "volume_groups", "ftype": "facility_types", "jur": "jurisdictions", "screenline": "screenlines"}


class By(StrEnum):
    count_ = "count"
    volume = "volume"
    ftype = "ftype"
    jur = "jur"
    screenline = "screenline"


@writes(groups.imports, "counts")
def import_(
    db: "netdb.Database",
    file: Annotated[Path, typer.Argument(help="A table with A, B, and COUNT or a column for each period.")],
    year: ImportYear,
    period: Annotated[str | None, typer.Option(help="The period of COUNT [default: daily].")] = None,
    two_way: Annotated[
        bool | None, typer.Option("--two-way/--one-way", help="Counts are totals of both directions, or of A to B.")
    ] = None,
    keep_zeros: Annotated[bool, typer.Option("--keep-zeros", help="0 is a count, not the lack of one.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Remove the year's counts that the file lacks.")] = False,
    map_: Map = None,
    encoding: Encoding = None,
    decimal: DecimalMark = None,
    layer: Layer = None,
) -> Result:
    """Import traffic counts, daily or by period.

    Example: netdb import counts counts.csv --year 2025 --map count=AAWDT --two-way
    """
    done = netdb.import_counts(
        db,
        file,
        year,
        period=period,
        two_way=two_way,
        keep_zeros=keep_zeros,
        replace=replace,
        mapping=mapping(map_),
        encoding=encoding,
        decimal=decimal,
        layer=layer,
    )
    words = (
        f"Imported {done.counts:,} counts as {done.year}: "
        f"{done.added:,} new, {done.changed:,} changed, {done.removed:,} removed."
    )
    if done.blanks or done.zeros:
        words += f" {done.blanks:,} blanks and {done.zeros:,} zeros were taken as no count."
    return Summary(words, asdict(done))


@reads(groups.app, "validate")
def validate(
    db: "netdb.Database",
    run: Annotated[int, typer.Argument(help="The run's number.")],
    by: Annotated[By | None, typer.Option(help="Print only these rows.", case_sensitive=False)] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the scatter plot, as .png, .svg or .pdf.")] = None,
    counts_year: Annotated[int | None, typer.Option(help="The counts' year [default: the run's].")] = None,
    period: Annotated[str | None, typer.Option(help="The counts' period, or daily [default: the run's].")] = None,
    hour_share: Annotated[
        float | None,
        typer.Option(help="An hour's share of the traffic, for GEH [default: the period's; 0.1 of a day]."),
    ] = None,
) -> Result:
    """Compare a run with the counts: %RMSE, screenline ratios, GEH and a scatter plot.

    Example: netdb validate 12 --plot fit.png
    """
    fit = netdb.validate(db, run, counts_year=counts_year, period=period, hour_share=hour_share)
    if plot:
        netdb.plot_validation(fit, plot)
    for row in (*fit.counts, *fit.groups):
        row.update({name: round(row[name], places) for name, places in DECIMALS.items() if row.get(name) is not None})
    if by:
        return fit.counts if by is By.count_ else fit.by(by)
    values = {name: getattr(fit, name) for name in ("run", "year", "scenario", "counts_year", "period", "hour_share")}
    values |= {name: fit.overall[name] for name in ("counts", *DECIMALS) if name in fit.overall}
    values["no_link"] = [f"{count['a']}-{count['b']}" for count in fit.counts if count["volume"] is None]
    return Summary(_report(fit), values | {name: fit.by(kind) for kind, name in SECTIONS.items()}, fit.groups)


def _report(fit: "netdb.Validation") -> str:
    parts = [
        f"Run {fit.run} against the counts of {fit.counts_year}, period {fit.period}. "
        f"GEH takes {100 * fit.hour_share:g}% of the traffic as an hour's.",
        table([_brief(fit.overall, "") | {"R2": fit.overall["r_squared"], "VMT ratio": fit.overall["vmt_ratio"]}]),
    ]
    for kind, heading in (("volume", "volume group"), ("ftype", "facility type"), ("screenline", "screenline")):
        if rows := fit.by(kind):
            parts.append(table([_brief(row, heading) for row in rows]))
    return "\n\n".join(parts)


def _brief(group: dict[str, Any], heading: str) -> dict[str, Any]:
    code = None if group["by"] == "volume" else group["code"]
    name = " ".join(str(part) for part in (code, group["name"]) if part is not None)
    return {
        heading: "all" if group["by"] == "all" else name or "none",
        "counts": group["counts"],
        "count": fixed(group["count"], 0),
        "volume": fixed(group["volume"], 0),
        "ratio": fixed(group["ratio"], 3),
        "%RMSE": group["rmse_percent"],
        "%GEH<5": group["geh_under_5_percent"],
        "%GEH<10": group["geh_under_10_percent"],
        **({"uncounted links": group["uncounted_links"]} if group["by"] == "screenline" else {}),
    }
