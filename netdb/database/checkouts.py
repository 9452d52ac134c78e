"""What a session has checked out."""

from netdb.database.connection import Database


def network_in_view(db: Database) -> tuple[int, str]:
    """The year and scenario, with the defaults that the checkout left open filled in."""
    (network,) = db.rows("SELECT net.year() AS year, net.scenario() AS scenario")
    return network["year"], network["scenario"]
