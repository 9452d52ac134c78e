"""Nodes and their numbers."""

from decimal import Decimal

from netdb.database import Database, Row, Rows
from netdb.edits.links import Values

Coordinate = float | Decimal


def show_node(db: Database, n: int, year: int | None = None, scenario: str | None = None) -> Row:
    """A node's columns, and the nodes that its links lead to and come from."""
    with db.snapshot(year, scenario):
        db.value("SELECT core.find_node(%s::integer, net.year(), net.scenario()) IS NULL", [n])
        (node,) = db.rows("SELECT * FROM net.node WHERE n = %s", [n])
        (links,) = db.rows(
            """SELECT ARRAY(SELECT b FROM net.link WHERE a = %(n)s ORDER BY b) AS links_to,
                ARRAY(SELECT a FROM net.link WHERE b = %(n)s ORDER BY a) AS links_from""",
            {"n": n},
        )
    own = {name: value for name, value in node.items() if name != "geom"}
    return own | {name: value for name, value in links.items() if name not in own}


def add_node(
    db: Database,
    x: Coordinate,
    y: Coordinate,
    values: Values | None = None,
    *,
    type: str | None = None,
    number: int | None = None,
) -> int:
    """Adds a node and returns its number, which is drawn from the range of its type and jurisdiction unless given."""
    return int(db.call("net.add_node", Decimal(str(x)), Decimal(str(y)), type, number, values or {}))


def set_node(db: Database, n: int, values: Values) -> None:
    """Sets a node's attributes."""
    db.call("net.set_node", n, values)


def move_node(db: Database, n: int, x: Coordinate, y: Coordinate, *, recompute: bool = False) -> None:
    """Moves a node and the ends of its links. They keep their distances unless `recompute`."""
    db.call("net.move_node", n, Decimal(str(x)), Decimal(str(y)), recompute)


def retire_node(db: Database, n: int) -> None:
    """Removes a node that has no links, from the project's year on."""
    db.call("net.retire_node", n)


def node_ranges(db: Database) -> Rows:
    """The ranges and reserved blocks of node numbers, with how many of each have never been used."""
    return db.rows(
        """SELECT r.*,
            r.last - r.first + 1 - (SELECT count(*) FROM store.node WHERE n BETWEEN r.first AND r.last) AS unused
        FROM net.node_range r ORDER BY r.first, r.reserved"""
    )


def reserve_nodes(db: Database, name: str, first: int, last: int) -> None:
    """Sets a block of numbers aside. They are drawn only by giving its name as a node's type."""
    db.call("net.reserve_nodes", name, first, last)


def free_nodes(db: Database, name: str) -> None:
    """Ends a reservation that `reserve_nodes` made."""
    db.call("net.free_nodes", name)
