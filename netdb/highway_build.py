"""What the highway build gives: the zones' area types, the deflator, and the links as assignment reads them."""

from decimal import Decimal

from netdb.database import Database, Rows


def list_zones(db: Database, year: int | None = None, scenario: str | None = None) -> Rows:
    """Each zone's area type, where that comes from, its floating densities, and its land use as `attributes`."""
    return db.rows("SELECT * FROM net.area_types(coalesce(%s::integer, net.year()), %s)", [year, scenario])


def built_links(
    db: Database,
    year: int | None = None,
    scenario: str | None = None,
    period: str | None = None,
    *,
    faults_only: bool = False,
) -> Rows:
    """Each link's zone, area type, classes, time, capacity, toll and penalties. The period defaults to the first."""
    with db.snapshot(year, scenario):
        return db.rows(
            """SELECT * FROM net.assignment_links(net.year(), net.scenario(), %s)
            WHERE fault IS NOT NULL OR NOT %s ORDER BY a, b, netdb_id""",
            [period, faults_only],
        )


def deflator(db: Database, year: int | None = None, scenario: str | None = None) -> Decimal:
    """What a current cent is worth in the base year of the CPI table."""
    return Decimal(db.value("SELECT net.deflator(coalesce(%s::integer, net.year()), %s)", [year, scenario]))
