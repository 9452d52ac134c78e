"""What a coder looks at after a feed is coded: the matches, the gaps and the crosswalk."""

from pathlib import Path

from netdb.database import Database, Rows
from netdb.database.crs import read_crs
from netdb.errors import NetdbError
from netdb.gtfs.feeds import find_feed

COLUMNS = (
    *("line", "route_id", "direction_id", "variant", "mode", "change", "held", "trips", "patterns"),
    *("score", "miles", "feed_miles", "gaps", "note"),
)
_REPORT = ", ".join(COLUMNS)
_NUMBERS = ("direction_id", "variant", "mode", "held", "trips", "patterns", "score", "miles", "feed_miles", "gaps")


def gtfs_matches(db: Database, feed: str, *, held: bool = False) -> Rows:
    """The report of the feed's last coding, or only its lines that are held for review."""
    query = f"SELECT {_REPORT} FROM net.gtfs_match WHERE feed = %s AND (held OR NOT %s) ORDER BY id"
    return db.rows(query, [_coded(db, feed), held])


def write_gtfs_review(db: Database, feed: str, file: str | Path) -> None:
    """Writes the feed's last coding as a GeoPackage: the layers lines, shapes (as the feed has them) and gaps."""
    from netdb.writers.gis import check_geopackage_name, features, write_geopackage

    check_geopackage_name(Path(file))
    name, layers = _coded(db, feed), []
    for layer, columns, geometry, view in (
        ("lines", _REPORT.replace("held", "held::integer"), "geom", "gtfs_match"),
        ("shapes", "line, route_id, direction_id, held::integer, feed_miles", "shape", "gtfs_match"),
        ("gaps", "line, route_id, miles", "geom", "gtfs_gap"),
    ):
        query = f"SELECT {columns}, ST_AsBinary({geometry}) AS wkb FROM net.{view} WHERE feed = %s ORDER BY id"
        rows = db.rows(query, [name])
        layers.append(features(layer, "LineString", [row for row in rows if row["wkb"]], rows.columns[:-1], _NUMBERS))
    write_geopackage(Path(file), layers, read_crs(db))


def gtfs_crosswalk(db: Database, feed: str) -> Rows:
    """Which line each route, direction and variant of a feed is, and why."""
    return db.rows("SELECT * FROM net.gtfs_crosswalk WHERE feed = %s", [find_feed(db, feed)["name"]])


def tie_route(
    db: Database, feed: str, route: str, line: str | None, *, direction: int | None = None, variant: int | None = 1
) -> Rows:
    """Says which line a route is: one that is there, or a name for a new one. With no line, the route is not coded.

    A `variant` of None means all. It takes effect when the feed is next coded.
    """
    return db.call_rows("net.tie_route", feed, route, line, direction, variant)


def _coded(db: Database, feed: str) -> str:
    name = str(find_feed(db, feed)["name"])
    if not db.value("SELECT true FROM net.gtfs_match WHERE feed = %s LIMIT 1", [name]):
        raise NetdbError(
            f'Feed "{name}" has not been coded, or its last coding was undone or its project dropped.',
            'Run "netdb gtfs code".',
        )
    return name
