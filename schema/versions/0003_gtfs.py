"""GTFS feeds, what was coded from them, and the names of stations."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects import postgresql

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "gtfs_feed",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("name", sa.Text(), nullable=False, comment="The name that its versions share."),
        sa.Column("version", sa.Integer(), nullable=False, comment="From 1."),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year from which it is in effect."),
        sa.Column(
            "sha256",
            sa.Text(),
            nullable=False,
            comment="The hash of its files' names and contents, however they were packed.",
        ),
        sa.Column("source", sa.Text(), nullable=False, comment="The file's name, or the URL without its secrets."),
        sa.Column(
            "service_date",
            sa.Date(),
            nullable=True,
            comment="The day whose service counts. Null if there is no calendar, and every trip does.",
        ),
        sa.Column("first_date", sa.Date(), nullable=True, comment="Its first day of service."),
        sa.Column("last_date", sa.Date(), nullable=True, comment="Its last day of service."),
        sa.Column(
            "dropped",
            sa.Boolean(),
            server_default=sa.text("false"),
            nullable=False,
            comment="Dropped. The rows stay for undo.",
        ),
        sa.CheckConstraint("name ~ '^[^@/[:cntrl:]]+$' AND name = btrim(name)", name=op.f("gtfs_feed_plain_name")),
        sa.CheckConstraint("year BETWEEN 1800 AND 2999", name=op.f("gtfs_feed_plausible_year")),
        sa.PrimaryKeyConstraint("id", name=op.f("gtfs_feed_pkey")),
        schema="store",
        comment="One version of an operator's feed.",
    )
    op.create_index(
        "gtfs_feed_version_key",
        "gtfs_feed",
        ["name", "version"],
        unique=True,
        schema="store",
        postgresql_where=sa.text("NOT dropped"),
    )
    op.create_table(
        "gtfs_tie",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("feed", sa.Text(), nullable=False, comment="The feed's name."),
        sa.Column("route_id", sa.Text(), nullable=False, comment="The route, as the feed last called it."),
        sa.Column(
            "route", sa.Text(), nullable=False, comment="Its number or name, which finds it again when its id changes."
        ),
        sa.Column("direction_id", sa.SmallInteger(), nullable=True, comment="The direction."),
        sa.Column(
            "variant", sa.Integer(), nullable=False, comment="From 1, among the lines of that route and direction."
        ),
        sa.Column("name", sa.Text(), nullable=True, comment="The line. Null leaves the route out."),
        sa.Column("basis", sa.Text(), nullable=False, comment="new, name, overlap, proposed or coder."),
        sa.Column(
            "overlap",
            sa.Numeric(),
            nullable=True,
            comment="The share of their length that the two had in common when they were tied.",
        ),
        sa.Column(
            "stops",
            postgresql.ARRAY(sa.Text()),
            nullable=True,
            comment="Its stops when it was last coded, which find it again in the next feed.",
        ),
        sa.CheckConstraint(
            "basis IN ('new', 'name', 'overlap', 'proposed', 'coder')", name=op.f("gtfs_tie_known_basis")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("gtfs_tie_pkey")),
        schema="store",
        comment="The crosswalk: which line a feed's route is.",
    )
    op.create_table(
        "station_name",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("n", sa.Integer(), nullable=False, comment="The station's node."),
        sa.Column("name", sa.Text(), nullable=False, comment="Its name."),
        sa.CheckConstraint("n > 0", name=op.f("station_name_positive")),
        sa.PrimaryKeyConstraint("id", name=op.f("station_name_pkey")),
        sa.UniqueConstraint("n", name=op.f("station_name_n_key")),
        schema="store",
        comment="A node number that is kept for a station, which a feed's station of that name then takes.",
    )
    op.create_table(
        "gtfs_agency",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("agency_id", sa.Text(), nullable=False, comment="Its id; empty if the feed gives none."),
        sa.Column("agency_name", sa.Text(), nullable=True, comment="Its name."),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_agency_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "agency_id", name=op.f("gtfs_agency_pkey")),
        schema="store",
        comment="agency.txt.",
    )
    op.create_table(
        "gtfs_archive",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("part", sa.Integer(), nullable=False, comment="From 0."),
        sa.Column("content", sa.LargeBinary(), nullable=False, comment="Its bytes."),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_archive_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "part", name=op.f("gtfs_archive_pkey")),
        schema="store",
        comment="A feed's zip as it came, in parts. It also has the faulty rows, and the files that are no tables.",
    )
    op.create_table(
        "gtfs_calendar",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("service_id", sa.Text(), nullable=False, comment="The service."),
        sa.Column("monday", sa.Boolean(), nullable=False, comment="It runs on a Monday."),
        sa.Column("tuesday", sa.Boolean(), nullable=False, comment="It runs on a Tuesday."),
        sa.Column("wednesday", sa.Boolean(), nullable=False, comment="It runs on a Wednesday."),
        sa.Column("thursday", sa.Boolean(), nullable=False, comment="It runs on a Thursday."),
        sa.Column("friday", sa.Boolean(), nullable=False, comment="It runs on a Friday."),
        sa.Column("saturday", sa.Boolean(), nullable=False, comment="It runs on a Saturday."),
        sa.Column("sunday", sa.Boolean(), nullable=False, comment="It runs on a Sunday."),
        sa.Column("start_date", sa.Date(), nullable=False, comment="Its first day."),
        sa.Column("end_date", sa.Date(), nullable=False, comment="Its last day."),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_calendar_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "service_id", name=op.f("gtfs_calendar_pkey")),
        schema="store",
        comment="calendar.txt.",
    )
    op.create_table(
        "gtfs_calendar_date",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("service_id", sa.Text(), nullable=False, comment="The service."),
        sa.Column("date", sa.Date(), nullable=False, comment="The day."),
        sa.Column(
            "exception_type",
            sa.SmallInteger(),
            nullable=False,
            comment="1 adds the service on that day, and 2 takes it away.",
        ),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_calendar_date_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "service_id", "date", name=op.f("gtfs_calendar_date_pkey")),
        schema="store",
        comment="calendar_dates.txt.",
    )
    op.create_table(
        "gtfs_fault",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("file", sa.Text(), nullable=False, comment="The file."),
        sa.Column("line", sa.Integer(), nullable=False, comment="The line."),
        sa.Column("id", sa.Text(), nullable=True, comment="The id that the row has."),
        sa.Column("problem", sa.Text(), nullable=False, comment="What is wrong, and what was done about it."),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_fault_feed_id_fkey")),
        schema="store",
        comment="A faulty row of a feed.",
    )
    op.create_index(op.f("gtfs_fault_feed_id_idx"), "gtfs_fault", ["feed_id"], unique=False, schema="store")
    op.create_table(
        "gtfs_frequency",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("trip_id", sa.Text(), nullable=False, comment="The trip that is repeated."),
        sa.Column(
            "start_time", sa.Integer(), nullable=False, comment="Its first departure, in seconds of the service day."
        ),
        sa.Column("end_time", sa.Integer(), nullable=False, comment="It leaves only before this."),
        sa.Column("headway_secs", sa.Integer(), nullable=False, comment="The seconds between departures."),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_frequency_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "trip_id", "start_time", name=op.f("gtfs_frequency_pkey")),
        schema="store",
        comment="frequencies.txt.",
    )
    op.create_table(
        "gtfs_match",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("feed", sa.Text(), nullable=False, comment="The feed's name."),
        sa.Column("version", sa.Integer(), nullable=False, comment="The feed's version."),
        sa.Column("edit_id", sa.Integer(), nullable=True, comment="The edit that came of it, if any."),
        sa.Column(
            "report", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="The line's row of the report."
        ),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="LINESTRING",
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
            ),
            nullable=True,
            comment="Its course on the network.",
        ),
        sa.Column(
            "shape",
            Geometry(
                geometry_type="LINESTRING",
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
            ),
            nullable=True,
            comment="Its course in the feed.",
        ),
        sa.Column(
            "gaps",
            Geometry(
                geometry_type="MULTILINESTRING",
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
            ),
            nullable=True,
            comment="The parts of that which the network has no street for.",
        ),
        sa.ForeignKeyConstraint(["edit_id"], ["store.edit.id"], name=op.f("gtfs_match_edit_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("gtfs_match_pkey")),
        schema="store",
        comment="How well a line fitted the network when its feed was last coded.",
    )
    op.create_index(op.f("gtfs_match_feed_idx"), "gtfs_match", ["feed"], unique=False, schema="store")
    op.create_table(
        "gtfs_pattern",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("pattern", sa.Integer(), nullable=False, comment="From 1."),
        sa.Column("route_id", sa.Text(), nullable=False, comment="The route."),
        sa.Column("direction_id", sa.SmallInteger(), nullable=True, comment="The direction."),
        sa.Column("shape_id", sa.Text(), nullable=True, comment="The shape that most of its trips have."),
        sa.Column("stops", postgresql.ARRAY(sa.Text()), nullable=False, comment="Its stops, in order."),
        sa.Column(
            "passed", postgresql.ARRAY(sa.Boolean()), nullable=False, comment="At each: nobody may get on or off."
        ),
        sa.Column(
            "along",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="At each: the metres from the first, going straight from stop to stop.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_pattern_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "pattern", name=op.f("gtfs_pattern_pkey")),
        schema="store",
        comment="A sequence of stops that trips of one route and direction make.",
    )
    op.create_table(
        "gtfs_route",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("route_id", sa.Text(), nullable=False, comment="Its id."),
        sa.Column("agency_id", sa.Text(), nullable=True, comment="Its agency."),
        sa.Column("route_short_name", sa.Text(), nullable=True, comment="Its number."),
        sa.Column("route_long_name", sa.Text(), nullable=True, comment="Its name."),
        sa.Column("route_type", sa.Integer(), nullable=False, comment="The kind of vehicle."),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_route_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "route_id", name=op.f("gtfs_route_pkey")),
        schema="store",
        comment="routes.txt.",
    )
    op.create_table(
        "gtfs_row",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("file", sa.Text(), nullable=False, comment="The file."),
        sa.Column("line", sa.Integer(), nullable=False, comment="The line."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="Its values that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_row_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "file", "line", name=op.f("gtfs_row_pkey")),
        schema="store",
        comment="A row of a file that has no table of its own, such as fare_attributes.txt.",
    )
    op.create_table(
        "gtfs_shape",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("shape_id", sa.Text(), nullable=False, comment="Its id."),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="LINESTRING",
                srid=4326,
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
                nullable=False,
            ),
            nullable=False,
            comment="Its points, in order.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_shape_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "shape_id", name=op.f("gtfs_shape_pkey")),
        schema="store",
        comment="shapes.txt, with a row for each shape.",
    )
    op.create_table(
        "gtfs_stop",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("stop_id", sa.Text(), nullable=False, comment="Its id."),
        sa.Column("stop_name", sa.Text(), nullable=True, comment="Its name."),
        sa.Column("parent_station", sa.Text(), nullable=True, comment="The station that it is part of."),
        sa.Column(
            "geom",
            Geometry(
                geometry_type="POINT",
                srid=4326,
                dimension=2,
                spatial_index=False,
                from_text="ST_GeomFromEWKT",
                name="geometry",
            ),
            nullable=True,
            comment="Its place.",
        ),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_stop_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "stop_id", name=op.f("gtfs_stop_pkey")),
        schema="store",
        comment="stops.txt.",
    )
    op.create_table(
        "gtfs_trip",
        sa.Column("feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("trip_id", sa.Text(), nullable=False, comment="Its id."),
        sa.Column("route_id", sa.Text(), nullable=False, comment="Its route."),
        sa.Column("service_id", sa.Text(), nullable=False, comment="Its days."),
        sa.Column("direction_id", sa.SmallInteger(), nullable=True, comment="Its direction."),
        sa.Column("shape_id", sa.Text(), nullable=True, comment="Its shape."),
        sa.Column("pattern", sa.Integer(), nullable=True, comment="Its stops. Null if it has fewer than two."),
        sa.Column(
            "start_time",
            sa.Integer(),
            nullable=True,
            comment="Its first departure that has a time, in seconds of the service day.",
        ),
        sa.Column(
            "seconds",
            sa.Integer(),
            nullable=True,
            comment="From its first stop to its last. Null if either has no time.",
        ),
        sa.Column(
            "sequences", postgresql.ARRAY(sa.BigInteger()), nullable=True, comment="At each stop: stop_sequence."
        ),
        sa.Column(
            "arrivals", postgresql.ARRAY(sa.Integer()), nullable=True, comment="At each stop: arrival_time, in seconds."
        ),
        sa.Column(
            "departures",
            postgresql.ARRAY(sa.Integer()),
            nullable=True,
            comment="At each stop: departure_time, in seconds.",
        ),
        sa.Column(
            "pickup_types", postgresql.ARRAY(sa.SmallInteger()), nullable=True, comment="At each stop: pickup_type."
        ),
        sa.Column(
            "drop_off_types", postgresql.ARRAY(sa.SmallInteger()), nullable=True, comment="At each stop: drop_off_type."
        ),
        sa.Column(
            "distances", postgresql.ARRAY(sa.REAL()), nullable=True, comment="At each stop: shape_dist_traveled."
        ),
        sa.Column("line", sa.Integer(), nullable=False, comment="Its line in the file."),
        sa.Column(
            "other",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=True,
            comment="The file's other columns that are not blank, as text.",
        ),
        sa.ForeignKeyConstraint(["feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_trip_feed_id_fkey")),
        sa.PrimaryKeyConstraint("feed_id", "trip_id", name=op.f("gtfs_trip_pkey")),
        schema="store",
        comment="trips.txt, with each trip's rows of stop_times.txt as arrays.",
    )
    op.create_table(
        "gtfs_coding",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("gtfs_feed_id", sa.Integer(), nullable=False, comment="The feed."),
        sa.Column("phase_id", sa.Integer(), nullable=False, comment="The project phase that it was coded in."),
        sa.Column("name", sa.Text(), nullable=False, comment="The line."),
        sa.Column("period", sa.Text(), nullable=False, comment="The period."),
        sa.Column("vals", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="The headway and run time."),
        sa.Column(
            "nodes",
            postgresql.ARRAY(sa.Integer()),
            nullable=True,
            comment="The pattern. Null where the feed ended the line.",
        ),
        sa.ForeignKeyConstraint(["gtfs_feed_id"], ["store.gtfs_feed.id"], name=op.f("gtfs_coding_gtfs_feed_id_fkey")),
        sa.ForeignKeyConstraint(["phase_id"], ["store.phase.id"], name=op.f("gtfs_coding_phase_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("gtfs_coding_pkey")),
        sa.UniqueConstraint("name", "period", "phase_id", name=op.f("gtfs_coding_name_period_phase_id_key")),
        schema="store",
        comment="What a feed last said of a line. Where the line differs from it, a coder has corrected it.",
    )
