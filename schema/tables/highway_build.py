"""What the highway build needs: toll groups, land use, zones' shapes and the small files that steer it."""

from sqlalchemy import CheckConstraint, Integer, LargeBinary, Table, Text, UniqueConstraint
from sqlalchemy.dialects.postgresql import JSONB

from .changes import change, values
from .columns import geometry, key, metadata, optional, required

toll_change = Table(
    "toll_change",
    metadata,
    *change("toll_change"),
    required("tollgrp", Integer, "The toll group."),
    optional("period", Text, "The period whose class factors it sets; null for the group's row of the toll table."),
    required("action", Text, "add brings the row, set changes it, retire ends it."),
    *values(),
    CheckConstraint("action IN ('add', 'set', 'retire')", name="known_action"),
    CheckConstraint("tollgrp >= 0", name="not_negative"),
    comment="What one project says of a toll group, or of its class factors in one period.",
)

land_use = Table(
    "land_use",
    metadata,
    key(),
    required("taz", Integer, "The zone."),
    required("year", Integer, "The year that the row describes."),
    required("vals", JSONB, "The file's other columns."),
    UniqueConstraint("taz", "year"),
    comment="A zone's land use in one year. The years between two rows are interpolated.",
)

zone_shape = Table(
    "zone_shape",
    metadata,
    key(),
    required("taz", Integer, "The zone."),
    required("year", Integer, "The year from which the shape applies."),
    required("geom", geometry("MULTIPOLYGON"), "Its area."),
    UniqueConstraint("taz", "year"),
    comment="A zone's area. It carries forward until the zone's next row.",
)

build_file = Table(
    "build_file",
    metadata,
    key(),
    required("kind", Text, "land use, overrides or cpi."),
    required("year", Integer, "The year from which it applies."),
    required("name", Text, "The file's name."),
    required("facts", JSONB, "What it says; for land use, only its columns."),
    optional("content", LargeBinary, "A text file's bytes, to be written out again."),
    UniqueConstraint("kind", "year"),
    CheckConstraint("kind IN ('land use', 'overrides', 'cpi')", name="known_kind"),
    comment="An imported file of the highway build. It holds until the next of its kind.",
)
