"""MFARE1: rail fares by composite miles. The rules are in sql/fares/rail.sql."""

import logging
from decimal import Decimal

from netdb.database import Database, Rows
from netdb.errors import NetdbError, some

log = logging.getLogger("netdb")


def rail_fare(
    db: Database, miles: float, period: str | None = None, year: int | None = None, scenario: str | None = None
) -> Decimal:
    """The fare for so many composite miles, in current cents. It needs no network.

    The period defaults to the first. The year defaults to the base year, or with no network to the last tariff's.
    """
    cents: Decimal = db.value(
        "SELECT net.rail_fare(%s::numeric, %s, coalesce(%s::integer, net.year(), 2999), %s)",
        [str(miles), period, year, scenario],
    )
    if db.value("SELECT coalesce(%s::integer, net.year()) >= (core.base()).year", [year]):
        with db.snapshot(year, scenario):
            warn_of_unread_files(db)
    return cents


def station_fares(
    db: Database,
    period: str | None = None,
    year: int | None = None,
    scenario: str | None = None,
    *,
    board: int | str | None = None,
    alight: int | str | None = None,
) -> Rows:
    """The miles and current cents between rail stations, which are None where no track joins them.

    `board` and `alight` each pick one station, by its node or its name.
    """
    with db.snapshot(year, scenario):
        stations = db.rows("SELECT n, name FROM net.fare_stations(net.year(), net.scenario())")
        if not stations:
            raise NetdbError(
                f"{db.value('SELECT net.year()')} has no rail stations.",
                "Choose a year that has some, or list the rail modes in the profile's fares.rail_modes.",
            )
        ends = [None if end is None else _find(stations, str(end)) for end in (board, alight)]
        warn_of_unread_files(db)
        warn_of_rail_faults(db)
        return db.rows(
            """SELECT * FROM net.station_fares(%s, net.year(), net.scenario())
            WHERE board = coalesce(%s::integer, board) AND alight = coalesce(%s::integer, alight)""",
            [period, *ends],
        )


def warn_of_unread_files(db: Database) -> None:
    if names := db.value("SELECT ARRAY(SELECT core.unread_fare_files() ORDER BY 1)"):
        log.warning(
            'Fares do not use %s, which came with an Inputs folder and was only kept. "netdb import fares" reads it.',
            some(names),
        )


def warn_of_rail_faults(db: Database) -> None:
    for row in db.rows("SELECT core.rail_fare_faults(net.year(), net.scenario()) AS fault"):
        log.warning("%s", row["fault"])


def _find(stations: Rows, wanted: str) -> int:
    word = wanted.strip().casefold()
    found = [row["n"] for row in stations if str(row["n"]) == word] or [
        row["n"] for row in stations if (row["name"] or "").strip().casefold() == word
    ]
    partly = [row["n"] for row in stations if word and not word.isdigit() and word in (row["name"] or "").casefold()]
    if not found and len(partly) == 1:
        return int(partly[0])
    if len(found) > 1:
        raise NetdbError(f'Stations {some(found)} are all named "{wanted}".', "Give the node.")
    if not found:
        known = [f"{row['n']} {row['name'] or ''}".strip() for row in stations]
        alike = [name for name in known if word in name.casefold()]
        raise NetdbError(f'There is no rail station "{wanted}".', f"Give a node or a name: {some(alike or known)}.")
    return int(found[0])
