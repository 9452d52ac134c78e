"""Tracks and access links: the links that transit has beside the roads."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from netdb.database import Database, Rows
from netdb.edits.links import Values
from netdb.errors import NetdbError

Kind = Literal["track", "access"]


def list_transit_links(db: Database, kind: Kind, year: int | None = None, scenario: str | None = None) -> Rows:
    """A network's tracks or access links, with what each is in TRNBUILD and in PT."""
    with db.snapshot(year, scenario):
        return db.rows(
            """SELECT l.a, l.b, t.type, t.linkformat, l.oneway, l.distance, l.modes, l.speed, l.time,
                t.pmode, t.pftype, t.pspeed
            FROM net.transit_links(net.year(), net.scenario()) l
            JOIN net.link_types(net.year(), net.scenario()) t USING (netdb_id)
            WHERE t.kind = %s ORDER BY l.a, l.b, netdb_id""",
            [kind],
        )


def add_transit_links(db: Database, kind: Kind, nodes: Sequence[int], values: Values | None = None) -> None:
    """Builds a track or an access link between each node and the next. They are two-way unless `values` has oneway."""
    _along(db, "add", kind, nodes, values or {})


def set_transit_links(db: Database, kind: Kind, nodes: Sequence[int], values: Values) -> None:
    """Sets values of the tracks or access links along these nodes."""
    _along(db, "set", kind, nodes, values)


def retire_transit_links(db: Database, kind: Kind, nodes: Sequence[int]) -> None:
    """Ends the tracks or access links along these nodes. A track that a line needs is refused."""
    _along(db, "retire", kind, nodes)


def _along(db: Database, verb: str, kind: Kind, nodes: Sequence[int], *values: Values) -> None:
    if len(nodes) < 2:
        raise NetdbError("A link needs two nodes.", "Give two or more, such as 8001,8002.")
    with db.edit():
        for a, b in pairwise(nodes):
            db.call(f"net.{verb}_transit_link", kind, a, b, *values)
