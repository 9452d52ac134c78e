"""Lane-miles by jurisdiction and by facility type."""

import logging
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from netdb.database import Row
from netdb.documents.model import BarChart, Block, Column, Section, Table
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request

HEADINGS = {"jur": "Jurisdiction", "ftype": "Facility type"}
ROAD_SUMS = f"""SELECT jur, ftype, managed, trim_scale(round(lane_miles, 6)) AS lane_miles, unmeasured
    FROM core.road_sums({NETWORK}, %(period)s) ORDER BY jur, ftype"""

log = logging.getLogger("netdb")


def lane_miles(request: Request) -> Part:
    networks = request.read(ROAD_SUMS)
    keys = [request.by] if request.by else list(HEADINGS)
    rows = [summed(network, keys) for network in networks]
    totals = [sum(row["lane_miles"] for row in network) for network in networks]
    decimals, title = layouts.decimals_for(totals), f"{request.lane_period} lane-miles"

    parts: list[Block] = [definition(request), *unmeasured(request)]
    parts += [
        f"No link has a {key.upper()}, so none has a {HEADINGS[key].lower()}. If the files have it under another name, "
        f'give "netdb import tables" --map {key}=COLUMN.'
        for key in keys
        if all(row[key] is None for network in networks for row in network)
    ]
    added = {"": [total - totals[0] for total in totals]}
    parts += layouts.over_years(request, f"{title} added since {request.labels[0]}", added, by_scenario=True)
    tables = []
    for key in reversed(keys):
        found = layouts.matched([summed(network, [key]) for network in networks], [key])
        named = [
            ((row[key], request.name(key, row[key])), layouts.values(likes, "lane_miles", 0)) for row, likes in found
        ]
        by, columns = f"by {HEADINGS[key].lower()}", [Column("Code"), Column(HEADINGS[key])]
        sheet = f"Lane-miles {by}"
        tables.append(
            layouts.compared(
                request, f"{title} {by}", columns, named, sheet=sheet, decimals=decimals, total=True, label=1
            )
        )
        if key == "ftype" and len(networks) > 1:
            sizes = {name: amounts for (_, name), amounts in named}
            parts.append(layouts.first_and_last(request, f"{title} {by}", sizes, decimals))
        parts.append(_chart(request, f"{title} {by}", named, decimals))
    parts += reversed(tables)
    if not request.by and len({row["jur"] for row in rows[-1]}) > 1:
        parts.append(_crossed(request, rows[-1], decimals))
    if request.by:
        rows = [[row | {"name": request.name(request.by, row[request.by])} for row in network] for network in rows]
        keys.append("name")
    return Part(
        keys, ["lane_miles"], rows, Section("Lane-miles", parts, layouts.headline(request, title, totals, decimals)), 0
    )


def summed(rows: Sequence[Row], keys: Sequence[str]) -> list[Row]:
    totals: dict[tuple[Any, ...], Decimal] = {}
    for row in rows:
        key = tuple(row[name] for name in keys)
        totals[key] = totals.get(key, 0) + row["lane_miles"]
    added = (dict(zip(keys, key, strict=True), lane_miles=total) for key, total in totals.items())
    return sorted(added, key=layouts.by(*keys))


def definition(request: Request) -> str:
    connector, closed = request.profile["assignment"]["connector"], request.profile["links"]["closed_limits"]
    words = ["Lane-miles are lanes times miles, with each direction of a road counted."]
    if connector:
        words.append(f"Zone connectors (facility type {connector['ftype']}) are left out.")
    else:
        words.append("Zone connectors are included, because the profile does not give their facility type.")
    if closed:
        words.append(f"Links closed to traffic in the period (limit code {', '.join(map(str, closed))}) are left out.")
    return " ".join(words)


def unmeasured(request: Request) -> list[str]:
    counts = [sum(row["unmeasured"] for row in network) for network in request.read(ROAD_SUMS)]
    lacking = [f"{count:,} in {name}" for name, count in zip(request.labels, counts, strict=True) if count]
    if not lacking:
        return []
    words = f"Links that lack lanes or a distance add no lane-miles: {', '.join(lacking)}."
    if words not in request.warned:
        request.warned.add(words)
        log.warning("%s", words)
    return [words]


def _chart(request: Request, title: str, named: Sequence[tuple[tuple[Any, str], list[Any]]], decimals: int) -> BarChart:
    """Growth is a small part of a network, so it is what a comparison draws."""
    if len(request.networks) == 1:
        bars, title = [(name, amounts[0]) for (_, name), amounts in named], f"{title}, {request.labels[0]}"
    else:
        bars = [(name, amounts[-1] - amounts[0]) for (_, name), amounts in named]
        title = f"Change in {title}, {request.labels[0]} to {request.labels[-1]}"
    return layouts.largest(title, bars, decimals, signed=len(request.networks) > 1)


def _crossed(request: Request, rows: Sequence[Row], decimals: int) -> Table:
    types = summed(rows, ["ftype"])
    cells = {(row["jur"], row["ftype"]): row["lane_miles"] for row in rows}
    body = [
        [jur, request.name("jur", jur), *(cells.get((jur, kind["ftype"])) for kind in types), total]
        for jur, total in (row.values() for row in summed(rows, ["jur"]))
    ]
    amounts = [kind["lane_miles"] for kind in types]
    headings = [*(request.name("ftype", kind["ftype"]) for kind in types), "Total"]
    return Table(
        f"{request.lane_period} lane-miles by jurisdiction and facility type, {request.labels[-1]}",
        [Column("Code"), Column("Jurisdiction"), *(Column(heading, decimals) for heading in headings)],
        body,
        [None, "Total", *amounts, sum(amounts)],
        sheet="Lane-miles by both",
        label=1,
    )
