"""The files that transit fares are worked out from."""

from sqlalchemy import CheckConstraint, Integer, LargeBinary, Table, Text, UniqueConstraint
from sqlalchemy.dialects.postgresql import JSONB

from .columns import key, metadata, refers, required

fare_file = Table(
    "fare_file",
    metadata,
    key(),
    refers("edit_id", "edit.id", "The edit that last imported it."),
    required("kind", Text, "tariff, zones, bus, discounts, turns, districts, systems or matrix."),
    required("part", Text, "peak or off-peak for bus fares, a PT file's name in lower case, and otherwise empty."),
    required("year", Integer, "The year from which it applies."),
    required("name", Text, "The file's name."),
    required("layout", Text, "cube, or fixed for the columns of the Version 1 and 2.1 models."),
    required("facts", JSONB, "What it says."),
    required("content", LargeBinary, "Its bytes, to be written out again."),
    UniqueConstraint("kind", "part", "year"),
    CheckConstraint(
        "kind IN ('tariff', 'zones', 'bus', 'discounts', 'turns', 'districts', 'systems', 'matrix')", name="known_kind"
    ),
    CheckConstraint("layout IN ('cube', 'fixed')", name="known_layout"),
    comment="An imported fare file. It holds until the next of its kind and part.",
)
