"""Tolls: from end to end by period, and link by link."""

from dataclasses import replace
from itertools import groupby

from netdb.database import Row
from netdb.documents.model import Block, Cell, Column, Section, Table
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request, period_title

LONGEST_OPEN = 60


def tolls(request: Request) -> Part:
    rows = request.read(
        f"SELECT * FROM net.toll_summary({NETWORK}) WHERE period = coalesce(%(period)s, period)",
    )
    keys = ["facility", "tollgrp", "period"]
    periods = list(dict.fromkeys(row["period"] for network in rows for row in network))
    roads = [
        [
            {"facility": facility, "tollgrp": group, "periods": {row["period"]: row for row in own}}
            for (facility, group), own in groupby(network, lambda row: (row["facility"], row["tollgrp"]))
        ]
        for network in rows
    ]
    body: dict[bool, list[list[Cell]]] = {True: [], False: []}
    unpriced = []
    for road, likes in layouts.matched(roads, keys[:2], _facilities_first):
        if road["facility"] is None and all(not like or _lacks_toll(like) for like in likes):
            unpriced.append(road["tollgrp"])
            continue
        states = layouts.stacked(request, [_cells(like, periods) if like else None for like in likes])
        body[road["facility"] is not None] += [[road["facility"] or road["tollgrp"], *state] for state in states]

    columns = [Column("Years"), Column("Miles", 2)]
    columns += [Column(f"{period_title(period)} {what}", 2) for period in periods for what in ("toll", "rate")]
    note = "Tolls are in dollars as coded, not deflated, and rates in dollars a mile. N/A is closed in the period."
    parts: list[Block] = []
    if body[True]:
        headings = [Column("Facility"), *columns]
        parts.append(Table("End-to-end tolls", headings, body[True], note=note, sheet="Tolls by facility"))
    if body[False]:
        table = Table(
            "Tolls by toll group", [Column("Group"), *columns], body[False], note=note, sheet="Tolls by group"
        )
        parts.append(replace(table, folded=len(table.rows) > LONGEST_OPEN))
    if unpriced:
        parts.append(
            f"Toll groups that have links but no rate are left out: {len(unpriced):,} in all. "
            'Their rates come from a toll table, which "netdb import tolls" reads.'
        )
    section = Section("Toll rates", parts or ["No road is tolled by toll group."])
    return Part(keys, ["miles", "dollars", "dollars_per_mile"], rows, section, order=_facilities_first)


def toll_links(request: Request) -> Part:
    rows = request.read(f"SELECT * FROM net.toll_links({NETWORK})")
    found = layouts.matched(rows, ["tollgrp", "a", "b"])
    body = [
        (
            (
                f"{row['a']}-{row['b']}",
                row["street"] or request.name("jur", row["jur"]),
                row["direction"],
                row["tollgrp"],
            ),
            layouts.values(likes, "cents", 0),
        )
        for row, likes in found
    ]
    table = layouts.compared(
        request,
        "Toll links, in cents",
        [Column("A-B"), Column("Location"), Column("Direction"), Column("Group")],
        body,
        sheet="Toll links",
        decimals=0 if all(row["cents"] % 1 == 0 for network in rows for row in network) else 2,
        ratio=False,
        note="Each is the link's own toll as coded, before its group's rate, period factor and deflator. "
        "0 is no toll, or no such link.",
    )
    part = replace(table, folded=len(body) > LONGEST_OPEN) if body else "No link has a toll of its own."
    return Part(["tollgrp", "a", "b", "jur", "street", "direction"], ["cents"], rows, Section("Toll links", [part]), 0)


def _facilities_first(row: Row) -> tuple[bool, int]:
    return row["facility"] is None, row["tollgrp"] or 0


def _lacks_toll(road: Row) -> bool:
    return all(row["dollars"] is None for row in road["periods"].values()) and any(
        row["miles"] for row in road["periods"].values()
    )


def _cells(road: Row, periods: list[str]) -> list[Cell]:
    cells: list[Cell] = [max(row["miles"] for row in road["periods"].values())]
    for row in map(road["periods"].get, periods):
        if row and (row["miles"] or row["dollars"] is not None):
            cells += [row["dollars"], row["dollars_per_mile"]]
        else:
            cells += ["N/A", "N/A"]
    return cells
