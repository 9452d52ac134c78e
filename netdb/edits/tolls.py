"""Toll groups: their rates, and their factors by period and class."""

from netdb.database import Database, Row, Rows
from netdb.edits.links import Values

_GROUPS = """SELECT tollgrp, trim_scale(escfac) AS escfac, trim_scale(dstfac) AS dstfac,
        trim_scale(am_tftr) AS am_tftr, trim_scale(pm_tftr) AS pm_tftr, trim_scale(op_tftr) AS op_tftr,
        at_min, at_max, tolltype, coalesce(l.links, 0) AS links, class_factors, own
    FROM net.toll_groups(net.year(), net.scenario())
    LEFT JOIN (SELECT tollgrp, count(*) AS links FROM core.tolled_links(net.year(), net.scenario()) GROUP BY 1) l
    USING (tollgrp)"""


def list_toll_groups(db: Database, year: int | None = None, scenario: str | None = None) -> Rows:
    """A network's toll table, with each group's number of links and its class factors that are not 1."""
    with db.snapshot(year, scenario):
        return db.rows(f"{_GROUPS} ORDER BY tollgrp")


def set_toll_group(db: Database, group: int, values: Values | None = None) -> Row:
    """Sets a toll group's fields in the checked-out project, or adds the group, and returns it.

    A class's name, as in `{"hov3": 0}`, sets its factor in every period, and `am_hov3` in one.
    """
    with db.edit():
        db.call("net.set_toll_group", group, values or {})
        # A later project of the year in view may have retired it.
        return next(iter(db.rows(f"{_GROUPS} WHERE tollgrp = %s", [group])), {"tollgrp": group})


def retire_toll_group(db: Database, group: int) -> None:
    """Ends a toll group from the checked-out project's year on. It is refused while a link is in the group."""
    with db.edit():
        db.call("net.retire_toll_group", group)
