"""Stations and their lots."""

from decimal import Decimal

from netdb.database import Database, Row, Rows
from netdb.edits.links import Values
from netdb.edits.nodes import Coordinate

Place = tuple[Coordinate, Coordinate]


def list_stations(db: Database, year: int | None = None, scenario: str | None = None) -> Rows:
    """A network's stations and bus lots, in brief. `n` is the station's node, or a bus lot's."""
    with db.snapshot(year, scenario):
        return db.rows("SELECT n, mm, sname, stause, stapark, stapcap, stap, stac, staz, firstyr FROM net.station")


def show_station(db: Database, n: int, year: int | None = None, scenario: str | None = None) -> Row:
    """A station's fields, the lines that stop there, and the nodes that its tracks and access links lead to."""
    with db.snapshot(year, scenario):
        db.value("SELECT core.find_station(%s::integer, net.year(), net.scenario())", [n])
        (station,) = db.rows("SELECT * FROM net.station WHERE n = %s", [n])
        (around,) = db.rows(
            """WITH link AS (
                SELECT statement, a + b - %(n)s AS n FROM net.transit_links(net.year(), net.scenario())
                WHERE %(n)s IN (a, b))
            SELECT ARRAY(SELECT DISTINCT name FROM net.line WHERE %(n)s = ANY (nodes) ORDER BY 1) AS lines,
                ARRAY(SELECT DISTINCT n FROM link WHERE statement = 'LINK' ORDER BY 1) AS tracks_to,
                ARRAY(SELECT DISTINCT n FROM link WHERE statement <> 'LINK' ORDER BY 1) AS access_to""",
            {"n": n},
        )
    fields = {name: value for name, value in station.items() if name not in ("own", "geom")}
    return fields | {name: value for name, value in (around | station["own"]).items() if name not in fields}


def add_station(
    db: Database,
    kind: str,
    name: str,
    x: Coordinate,
    y: Coordinate,
    values: Values | None = None,
    *,
    lot: Place | None = None,
) -> int:
    """Adds a station or a bus lot, with its centroid and access links, and returns its node.

    `kind` is one of the profile's, such as "metro". `values` are fields of Station.dbf, such as {"stapcap": 800}.
    With spaces, or a place in `lot`, it gets a lot. Numbers that `values` leaves out are drawn from their ranges.
    """
    fields = {**(values or {}), "sname": name}
    return int(db.call("net.add_station", kind, Decimal(str(x)), Decimal(str(y)), fields, _point(lot)))


def set_station(db: Database, n: int, values: Values, *, lot: Place | None = None) -> None:
    """Sets a station's fields. Its lot and its links to STAN1 to STAN4 are built or retired to match."""
    db.call("net.set_station", n, values, _point(lot))


def retire_station(db: Database, n: int) -> None:
    """Ends a station with its lot, centroid and access links. Its tracks stay."""
    db.call("net.retire_station", n)


def _point(place: Place | None) -> str | None:
    return None if place is None else f"POINT({place[0]} {place[1]})"
