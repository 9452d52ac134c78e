"""Traffic counts."""

from sqlalchemy import Boolean, CheckConstraint, Integer, Numeric, Table, Text, UniqueConstraint

from .columns import key, metadata, optional, required

count = Table(
    "count",
    metadata,
    key(),
    required("name", Text, "What the log calls it: its link, period and year."),
    required("year", Integer, "The year that it describes."),
    required("a", Integer, "The start of its link, which no network need have."),
    required("b", Integer, "The end of its link."),
    required("period", Text, "One of the profile's periods, or daily."),
    required("two_way", Boolean, "It is the total of both directions. A is then the lower node."),
    required("vehicles", Numeric, "The vehicles counted in the whole period."),
    optional("station", Text, "The agency's name for the place."),
    optional("screen", Integer, "Its screenline, where the file gives one."),
    UniqueConstraint("year", "a", "b", "period"),
    CheckConstraint("vehicles >= 0 AND vehicles < 1e9", name="possible"),
    CheckConstraint("a < b OR NOT two_way", name="ordered_ends"),
    comment="A traffic count on a link, in one year and period.",
)
