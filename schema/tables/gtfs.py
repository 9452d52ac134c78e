"""GTFS feeds, and what was coded from them. Columns of a feed's files have the specification's names."""

from typing import Any

from geoalchemy2 import Geometry
from sqlalchemy import (
    REAL,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    Double,
    Index,
    Integer,
    LargeBinary,
    Numeric,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from .columns import flag, geometry, key, metadata, optional, refers, required

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def of_feed() -> Column[int]:
    return refers("feed_id", "gtfs_feed.id", "The feed.", primary_key=True)


def from_file() -> list[Column[Any]]:
    return [
        required("line", Integer, "Its line in the file."),
        optional("other", JSONB, "The file's other columns that are not blank, as text."),
    ]


def lon_lat(kind: str) -> Geometry:
    return Geometry(kind, srid=4326, spatial_index=False)


feed = Table(
    "gtfs_feed",
    metadata,
    key(),
    required("name", Text, "The name that its versions share."),
    required("version", Integer, "From 1."),
    required("year", Integer, "The year from which it is in effect."),
    required("sha256", Text, "The hash of its files' names and contents, however they were packed."),
    required("source", Text, "The file's name, or the URL without its secrets."),
    optional("service_date", Date, "The day whose service counts. Null if there is no calendar, and every trip does."),
    optional("first_date", Date, "Its first day of service."),
    optional("last_date", Date, "Its last day of service."),
    flag("dropped", "Dropped. The rows stay for undo."),
    CheckConstraint("name ~ '^[^@/[:cntrl:]]+$' AND name = btrim(name)", name="plain_name"),
    CheckConstraint("year BETWEEN 1800 AND 2999", name="plausible_year"),
    Index("gtfs_feed_version_key", "name", "version", unique=True, postgresql_where=text("NOT dropped")),
    comment="One version of an operator's feed.",
)

archive = Table(
    "gtfs_archive",
    metadata,
    of_feed(),
    required("part", Integer, "From 0.", primary_key=True),
    required("content", LargeBinary, "Its bytes."),
    comment="A feed's zip as it came, in parts. It also has the faulty rows, and the files that are no tables.",
)

fault = Table(
    "gtfs_fault",
    metadata,
    refers("feed_id", "gtfs_feed.id", "The feed.", index=True),
    required("file", Text, "The file."),
    required("line", Integer, "The line."),
    optional("id", Text, "The id that the row has."),
    required("problem", Text, "What is wrong, and what was done about it."),
    comment="A faulty row of a feed.",
)

row = Table(
    "gtfs_row",
    metadata,
    of_feed(),
    required("file", Text, "The file.", primary_key=True),
    required("line", Integer, "The line.", primary_key=True),
    optional("other", JSONB, "Its values that are not blank, as text."),
    comment="A row of a file that has no table of its own, such as fare_attributes.txt.",
)

agency = Table(
    "gtfs_agency",
    metadata,
    of_feed(),
    required("agency_id", Text, "Its id; empty if the feed gives none.", primary_key=True),
    optional("agency_name", Text, "Its name."),
    *from_file(),
    comment="agency.txt.",
)

route = Table(
    "gtfs_route",
    metadata,
    of_feed(),
    required("route_id", Text, "Its id.", primary_key=True),
    optional("agency_id", Text, "Its agency."),
    optional("route_short_name", Text, "Its number."),
    optional("route_long_name", Text, "Its name."),
    required("route_type", Integer, "The kind of vehicle."),
    *from_file(),
    comment="routes.txt.",
)

stop = Table(
    "gtfs_stop",
    metadata,
    of_feed(),
    required("stop_id", Text, "Its id.", primary_key=True),
    optional("stop_name", Text, "Its name."),
    optional("parent_station", Text, "The station that it is part of."),
    optional("geom", lon_lat("POINT"), "Its place."),
    *from_file(),
    comment="stops.txt.",
)

calendar = Table(
    "gtfs_calendar",
    metadata,
    of_feed(),
    required("service_id", Text, "The service.", primary_key=True),
    *(required(day, Boolean, f"It runs on a {day.title()}.") for day in WEEK),
    required("start_date", Date, "Its first day."),
    required("end_date", Date, "Its last day."),
    *from_file(),
    comment="calendar.txt.",
)

calendar_date = Table(
    "gtfs_calendar_date",
    metadata,
    of_feed(),
    required("service_id", Text, "The service.", primary_key=True),
    required("date", Date, "The day.", primary_key=True),
    required("exception_type", SmallInteger, "1 adds the service on that day, and 2 takes it away."),
    *from_file(),
    comment="calendar_dates.txt.",
)

frequency = Table(
    "gtfs_frequency",
    metadata,
    of_feed(),
    required("trip_id", Text, "The trip that is repeated.", primary_key=True),
    required("start_time", Integer, "Its first departure, in seconds of the service day.", primary_key=True),
    required("end_time", Integer, "It leaves only before this."),
    required("headway_secs", Integer, "The seconds between departures."),
    *from_file(),
    comment="frequencies.txt.",
)

shape = Table(
    "gtfs_shape",
    metadata,
    of_feed(),
    required("shape_id", Text, "Its id.", primary_key=True),
    required("geom", lon_lat("LINESTRING"), "Its points, in order."),
    comment="shapes.txt, with a row for each shape.",
)

pattern = Table(
    "gtfs_pattern",
    metadata,
    of_feed(),
    required("pattern", Integer, "From 1.", primary_key=True),
    required("route_id", Text, "The route."),
    optional("direction_id", SmallInteger, "The direction."),
    optional("shape_id", Text, "The shape that most of its trips have."),
    required("stops", ARRAY(Text), "Its stops, in order."),
    required("passed", ARRAY(Boolean), "At each: nobody may get on or off."),
    required("along", ARRAY(Double), "At each: the metres from the first, going straight from stop to stop."),
    comment="A sequence of stops that trips of one route and direction make.",
)

trip = Table(
    "gtfs_trip",
    metadata,
    of_feed(),
    required("trip_id", Text, "Its id.", primary_key=True),
    required("route_id", Text, "Its route."),
    required("service_id", Text, "Its days."),
    optional("direction_id", SmallInteger, "Its direction."),
    optional("shape_id", Text, "Its shape."),
    optional("pattern", Integer, "Its stops. Null if it has fewer than two."),
    optional("start_time", Integer, "Its first departure that has a time, in seconds of the service day."),
    optional("seconds", Integer, "From its first stop to its last. Null if either has no time."),
    optional("sequences", ARRAY(BigInteger), "At each stop: stop_sequence."),
    optional("arrivals", ARRAY(Integer), "At each stop: arrival_time, in seconds."),
    optional("departures", ARRAY(Integer), "At each stop: departure_time, in seconds."),
    optional("pickup_types", ARRAY(SmallInteger), "At each stop: pickup_type."),
    optional("drop_off_types", ARRAY(SmallInteger), "At each stop: drop_off_type."),
    optional("distances", ARRAY(REAL), "At each stop: shape_dist_traveled."),
    *from_file(),
    comment="trips.txt, with each trip's rows of stop_times.txt as arrays.",
)

tie = Table(
    "gtfs_tie",
    metadata,
    key(),
    required("feed", Text, "The feed's name."),
    required("route_id", Text, "The route, as the feed last called it."),
    required("route", Text, "Its number or name, which finds it again when its id changes."),
    optional("direction_id", SmallInteger, "The direction."),
    required("variant", Integer, "From 1, among the lines of that route and direction."),
    optional("name", Text, "The line. Null leaves the route out."),
    required("basis", Text, "new, name, overlap, proposed or coder."),
    optional("overlap", Numeric, "The share of their length that the two had in common when they were tied."),
    optional("stops", ARRAY(Text), "Its stops when it was last coded, which find it again in the next feed."),
    CheckConstraint("basis IN ('new', 'name', 'overlap', 'proposed', 'coder')", name="known_basis"),
    comment="The crosswalk: which line a feed's route is.",
)

coding = Table(
    "gtfs_coding",
    metadata,
    key(),
    refers("gtfs_feed_id", "gtfs_feed.id", "The feed."),
    refers("phase_id", "phase.id", "The project phase that it was coded in."),
    required("name", Text, "The line."),
    required("period", Text, "The period."),
    required("vals", JSONB, "The headway and run time."),
    optional("nodes", ARRAY(Integer), "The pattern. Null where the feed ended the line."),
    UniqueConstraint("name", "period", "phase_id"),
    comment="What a feed last said of a line. Where the line differs from it, a coder has corrected it.",
)

match = Table(
    "gtfs_match",
    metadata,
    key(),
    required("feed", Text, "The feed's name.", index=True),
    required("version", Integer, "The feed's version."),
    refers("edit_id", "edit.id", "The edit that came of it, if any.", nullable=True),
    required("report", JSONB, "The line's row of the report."),
    optional("geom", geometry("LINESTRING"), "Its course on the network."),
    optional("shape", geometry("LINESTRING"), "Its course in the feed."),
    optional("gaps", geometry("MULTILINESTRING"), "The parts of that which the network has no street for."),
    comment="How well a line fitted the network when its feed was last coded.",
)

station_name = Table(
    "station_name",
    metadata,
    key(),
    required("n", Integer, "The station's node.", unique=True),
    required("name", Text, "Its name."),
    CheckConstraint("n > 0", name="positive"),
    comment="A node number that is kept for a station, which a feed's station of that name then takes.",
)
