"""Links. A and B may name a link that other projects have split. With `both`, an edit is for B-A too."""

from collections.abc import Mapping, Sequence

from netdb.arguments import several
from netdb.database import Database, Rows
from netdb.errors import NetdbError

Values = Mapping[str, object]
"""Attributes by name. Numbers may be given as text, and None sets null."""


def show_link(db: Database, a: int, b: int, year: int | None = None, scenario: str | None = None) -> Rows:
    """A link with all its columns: one row, or one for each piece that it has been split into or each parallel link."""
    with db.snapshot(year, scenario):
        ids = db.value(
            """SELECT coalesce(
                (SELECT array_agg(netdb_id ORDER BY netdb_id) FROM net.link WHERE a = %(a)s AND b = %(b)s),
                ARRAY(SELECT id FROM core.links_between(%(a)s::integer, %(b)s::integer)))""",
            {"a": a, "b": b},
        )
        return links_by_id(db, ids)


def links_by_id(db: Database, ids: Sequence[int]) -> Rows:
    """The checked-out network's links in that order, without their geometry."""
    found = db.rows("SELECT * FROM net.link WHERE netdb_id = ANY (%s)", [list(ids)])
    columns = [name for name in found.columns if name not in ("netdb_id", "geom")] + ["netdb_id"]
    by_id = {row["netdb_id"]: row for row in found}
    return Rows(({name: by_id[key][name] for name in columns} for key in ids), columns)


def set_link(db: Database, a: int, b: int, values: Values, *, both: bool = False, mirror: bool = False) -> None:
    """Sets a link's attributes, such as {"amlane": 3}, and with `both` those of B-A too.

    With `mirror`, B-A gets them with AM and PM swapped.
    """
    db.call("net.set_link", a, b, values, both, mirror)


def add_link(
    db: Database,
    a: int,
    b: int,
    values: Values | None = None,
    *,
    shape: str | None = None,
    both: bool = False,
    mirror: bool = False,
) -> None:
    """Builds a link, straight or along a WKT shape. What `values` leaves out is measured, or taken from the profile."""
    db.call("net.add_link", a, b, values or {}, _checked(db, shape), both, mirror)


def split_link(
    db: Database, a: int, b: int, at: float = 0.5, *, number: int | None = None, type: str | None = None
) -> int:
    """Cuts both directions at a share of the length from A, and returns the node there.

    `number` is a number for the new node, or an existing node at which another road crosses.
    """
    return int(db.call("net.split_link", a, b, float(at), number, type))


def retire_link(
    db: Database, a: int, b: int, *, both: bool = False, reroute: bool = False, via: Sequence[int] = ()
) -> Rows:
    """Ends a link from the project's year on. The edit is refused if it would leave a transit line without it.

    With `reroute`, or by way of the nodes in `via`, its lines go round it. Returns the lines moved.
    """
    return retire_along(db, [a, b], both, reroute, via)


def retire_along(db: Database, nodes: Sequence[int], both: bool, reroute: bool, via: Sequence[int]) -> Rows:
    if reroute or via:
        return db.call_rows("net.retire_and_reroute", several(nodes), both, several(via))
    db.call("net.retire_corridor", several(nodes), both)
    return Rows((), ())


def reroute_lines(db: Database) -> Rows:
    """Inside `Database.edit`, finds detours for the lines that the edit has broken so far. Returns the lines moved."""
    return db.call_rows("net.reroute_lines")


def restore_link(db: Database, a: int, b: int, *, both: bool = False) -> None:
    """Opens a retired link again, with the values that it had."""
    db.call("net.restore_link", a, b, both)


def delete_link(db: Database, a: int, b: int, *, both: bool = False, with_dependents: bool = False) -> None:
    """Takes a link out of the project that built it, and so out of every year."""
    db.call("net.delete_link", a, b, both, with_dependents)


def link_builder(db: Database, a: int, b: int) -> str:
    """The project that builds a link, in whatever year. It is refused if none does, or several."""
    return str(db.call("core.link_builder", a, b))


def reshape_link(db: Database, a: int, b: int, shape: str | None, *, both: bool = False) -> None:
    """Gives a link a WKT shape, or with None a straight one, and measures it again."""
    db.call("net.reshape_link", a, b, _checked(db, shape), both)


def copy_to_reverse(db: Database, a: int, b: int, *, mirror: bool = False) -> None:
    """Gives B-A the values and shape of A-B, and builds it if need be."""
    db.call("net.copy_to_reverse", a, b, mirror)


def recompute_links(
    db: Database,
    links: Sequence[tuple[int, int]] | None = None,
    *,
    nodes: Sequence[int] | None = None,
    columns: Sequence[str] = ("distance", "shape_leng", "jur", "screen"),
) -> int:
    """Measures again these links and those at these nodes, or else all. Returns how many changed."""
    if links is None and nodes is None:
        return int(db.call("net.recompute_links", None, several(columns)))
    with db.edit():
        ids = db.value(
            """SELECT ARRAY(
                SELECT l.id FROM unnest(%s::integer[], %s::integer[]) AS u (a, b), core.links_between(u.a, u.b) l
                UNION SELECT l.netdb_id FROM unnest(%s::integer[]) AS u (n),
                    core.find_node(u.n, net.year(), net.scenario()) d JOIN net.link l ON d.n IN (l.a, l.b))""",
            [[a for a, _ in links or ()], [b for _, b in links or ()], several(nodes)],
        )
        return int(db.call("net.recompute_links", ids, several(columns)))


def _checked(db: Database, shape: str | None) -> str | None:
    try:
        with db.transaction():
            db.value("SELECT %s::geometry IS NULL", [shape])
    except NetdbError:
        raise NetdbError(
            f'The shape "{str(shape)[:60]}" is not WKT.', "Give its points as in 'LINESTRING(0 0, 50 20, 100 0)'."
        ) from None
    return shape
