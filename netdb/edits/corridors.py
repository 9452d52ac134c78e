"""Corridors: lists of nodes with a link from each to the next."""

from collections.abc import Sequence

from netdb.arguments import plain, several
from netdb.database import Database, Rows
from netdb.edits.links import Values, links_by_id, retire_along
from netdb.errors import NetdbError


def find_corridor(
    db: Database,
    start: int | str,
    end: int | str,
    *,
    via: Sequence[int] = (),
    street: str | None = None,
    ftypes: Sequence[int] = (),
) -> list[int]:
    """The shortest path in the checked-out network between two nodes, or along `street` between two cross streets."""
    start, end = plain(start), plain(end)
    if isinstance(start, int) and isinstance(end, int):
        return list(db.call("net.corridor", start, end, list(via), street, list(ftypes) or None))
    if street is None or via or ftypes or isinstance(start, int) or isinstance(end, int):
        raise NetdbError(
            f'"{start}" and "{end}" do not name a corridor.',
            "Give two node numbers, or two cross streets with --street and without --via or --ftype.",
        )
    return list(db.call("net.street_corridor", street, start, end))


def show_corridor(db: Database, nodes: Sequence[int]) -> Rows:
    """A corridor's links in the checked-out network, in order."""
    nodes = several(nodes)
    if len(nodes) < 2:
        raise NetdbError("A corridor needs at least two nodes.", "Give its nodes in order, as find_corridor does.")
    ids = db.value(
        """SELECT ARRAY(SELECT l.id FROM unnest(%s::integer[], %s::integer[]) WITH ORDINALITY AS u (a, b, i),
            core.links_between(u.a, u.b) l ORDER BY u.i, CASE WHEN l.forward THEN l.lo ELSE -l.lo END)""",
        [nodes[:-1], nodes[1:]],
    )
    return links_by_id(db, ids)


def set_corridor(
    db: Database, nodes: Sequence[int], values: Values, *, both: bool = False, mirror: bool = False
) -> None:
    """Sets attributes of every link. With `mirror`, the other direction gets them with AM and PM swapped."""
    db.call("net.set_corridor", list(nodes), values, both, mirror)


def retire_corridor(
    db: Database, nodes: Sequence[int], *, both: bool = False, reroute: bool = False, via: Sequence[int] = ()
) -> Rows:
    """Ends every link from the project's year on. `reroute` and `via` send lines round it, as in `retire_link`."""
    return retire_along(db, nodes, both, reroute, via)


def add_parallel(
    db: Database,
    nodes: Sequence[int],
    values: Values | None = None,
    *,
    both: bool = False,
    mirror: bool = False,
    offset_feet: float = 40,
    type: str | None = None,
) -> list[int]:
    """Copies a corridor on to new nodes to its left, between the same two ends, and returns the new corridor."""
    return list(db.call("net.add_parallel", list(nodes), values or {}, both, mirror, float(offset_feet), type))
