"""Turn penalties and prohibitions. A turn is three nodes: the one before the junction, the junction, the one after."""

from collections.abc import Sequence
from decimal import Decimal

from netdb.arguments import several
from netdb.database import Database, Rows


def list_turns(db: Database, year: int | None = None, scenario: str | None = None, *, node: int | None = None) -> Rows:
    """A network's turns, or those at one node. `status` tells of a turn that is idle, and why."""
    with db.snapshot(year, scenario):
        return db.rows(
            """SELECT from_node, n, to_node, periods, minutes, prohibited, project, status
            FROM net.turn WHERE n = coalesce(%s::integer, n) ORDER BY id""",
            [node],
        )


def set_turn(
    db: Database, from_node: int, n: int, to_node: int, minutes: float | Decimal, periods: Sequence[str] | None = None
) -> None:
    """Gives a turn a penalty in the checked-out project, in these periods or in all."""
    db.call("net.set_turn", from_node, n, to_node, Decimal(str(minutes)), several(periods) or None)


def ban_turn(db: Database, from_node: int, n: int, to_node: int, periods: Sequence[str] | None = None) -> None:
    """Prohibits a turn in the checked-out project, in these periods or in all."""
    db.call("net.ban_turn", from_node, n, to_node, several(periods) or None)


def remove_turn(db: Database, from_node: int, n: int, to_node: int, periods: Sequence[str] | None = None) -> None:
    """Ends a turn's penalty or prohibition from the checked-out project's year on."""
    db.call("net.remove_turn", from_node, n, to_node, several(periods) or None)
