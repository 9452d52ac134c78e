"""Probe segments and speeds."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "probe_file",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("dataset", sa.Text(), nullable=False, comment="The dataset that it went into."),
        sa.Column("name", sa.Text(), nullable=False, comment="The file's name."),
        sa.Column("layout", sa.Text(), nullable=False, comment="Whose columns it has."),
        sa.Column("minutes", sa.Integer(), nullable=False, comment="The time that each of its readings stands for."),
        sa.Column("first_day", sa.Date(), nullable=False, comment="The day of its first reading."),
        sa.Column("last_day", sa.Date(), nullable=False, comment="The day of its last."),
        sa.Column("rows", sa.BigInteger(), nullable=False, comment="Its rows."),
        sa.Column("readings", sa.BigInteger(), nullable=False, comment="The stored readings that are its own."),
        sa.Column("repeated", sa.BigInteger(), nullable=False, comment="Its readings that were there already."),
        sa.Column("notes", postgresql.ARRAY(sa.Text()), nullable=False, comment="What the import left out or assumed."),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False, comment="When it was imported."),
        sa.Column("author", sa.Text(), nullable=False, comment="The database login that imported it."),
        sa.Column("message", sa.Text(), nullable=True, comment="Why, in the author's words."),
        sa.PrimaryKeyConstraint("id", name=op.f("probe_file_pkey")),
        schema="store",
        comment="A file that some of the stored readings came from.",
    )
    op.create_table(
        "probe_segment",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column(
            "dataset",
            sa.Text(),
            nullable=False,
            comment="The set of segments and readings that it is in, such as one vendor's.",
        ),
        sa.Column("code", sa.Text(), nullable=False, comment="The vendor's TMC code or XD number."),
        sa.Column("road", sa.Text(), nullable=True, comment="The road's name."),
        sa.Column("direction", sa.Text(), nullable=True, comment="The direction of travel, as the vendor words it."),
        sa.Column("intersection", sa.Text(), nullable=True, comment="What it leads to."),
        sa.Column("county", sa.Text(), nullable=True, comment="Its county."),
        sa.Column("miles", sa.Double(), nullable=False, comment="Its length, in its latest version."),
        sa.Column(
            "versions",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="Its length by the first day of each version, to turn travel times into speeds.",
        ),
        sa.Column("road_order", sa.Double(), nullable=True, comment="Its place along the road."),
        sa.Column(
            "road_class",
            sa.Text(),
            nullable=True,
            comment="interstate, nhs (other than Interstate) or non-nhs. Null if unknown.",
        ),
        sa.Column("timezone", sa.Text(), nullable=False, comment="The zone of its clock."),
        sa.Column("start_longitude", sa.Double(), nullable=True, comment="Where it starts."),
        sa.Column("start_latitude", sa.Double(), nullable=True, comment="Where it starts."),
        sa.Column("end_longitude", sa.Double(), nullable=True, comment="Where it ends."),
        sa.Column("end_latitude", sa.Double(), nullable=True, comment="Where it ends."),
        sa.Column(
            "reference_speed",
            sa.Double(),
            nullable=True,
            comment="The segment file's reference speed, for readings that have none.",
        ),
        sa.Column(
            "observed_reference",
            sa.Double(),
            nullable=True,
            comment="Failing that, the 85th percentile of its speeds, at most 65 mph.",
        ),
        sa.CheckConstraint("road_class IN ('interstate', 'nhs', 'non-nhs')", name=op.f("probe_segment_known_class")),
        sa.CheckConstraint("miles > 0", name=op.f("probe_segment_has_length")),
        sa.PrimaryKeyConstraint("id", name=op.f("probe_segment_pkey")),
        sa.UniqueConstraint("dataset", "code", name=op.f("probe_segment_dataset_code_key")),
        schema="store",
        comment="A stretch of road in one direction, for which a vendor reports speeds.",
    )
    op.create_table(
        "probe_day",
        sa.Column("segment_id", sa.Integer(), nullable=False, comment="The segment."),
        sa.Column("day", sa.Date(), nullable=False, comment="The day, by the segment's clock."),
        sa.Column(
            "times",
            postgresql.ARRAY(sa.SmallInteger()),
            nullable=False,
            comment="Each reading's minute on the clock; 1440 more when the hour repeats.",
        ),
        sa.Column("speeds", postgresql.ARRAY(sa.REAL()), nullable=False, comment="Their speeds in mph."),
        sa.Column(
            "reference_speeds",
            postgresql.ARRAY(sa.REAL()),
            nullable=False,
            comment="Their reference speeds, or one for all. NaN where the file has none.",
        ),
        sa.Column(
            "minutes",
            postgresql.ARRAY(sa.SmallInteger()),
            nullable=False,
            comment="The time that each stands for, or one for all.",
        ),
        sa.Column(
            "file_ids", postgresql.ARRAY(sa.Integer()), nullable=False, comment="The file of each, or one for all."
        ),
        sa.ForeignKeyConstraint(
            ["segment_id"], ["store.probe_segment.id"], name=op.f("probe_day_segment_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("segment_id", "day", name=op.f("probe_day_pkey")),
        schema="store",
        comment="A segment's readings on one day.",
    )
    op.create_table(
        "probe_month",
        sa.Column("segment_id", sa.Integer(), nullable=False, comment="The segment."),
        sa.Column("month", sa.Date(), nullable=False, comment="The month's first day."),
        sa.Column("readings", sa.Integer(), nullable=False, comment="How many readings it has."),
        sa.Column(
            "minutes",
            postgresql.ARRAY(sa.SmallInteger()),
            nullable=False,
            comment="The minutes that they cover, in the week's 168 hours from Monday 0:00.",
        ),
        sa.Column(
            "speeds",
            postgresql.ARRAY(sa.REAL()),
            nullable=False,
            comment="Each hour's harmonic mean speed. NaN where it has no reading.",
        ),
        sa.Column(
            "reference_speeds",
            postgresql.ARRAY(sa.REAL()),
            nullable=False,
            comment="Each hour's harmonic mean reference speed, or NaN.",
        ),
        sa.ForeignKeyConstraint(
            ["segment_id"], ["store.probe_segment.id"], name=op.f("probe_month_segment_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("segment_id", "month", name=op.f("probe_month_pkey")),
        schema="store",
        comment="A segment's month, averaged by day of the week and hour. Imports and drops keep it in step with the days.",
    )
