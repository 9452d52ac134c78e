"""Probe speeds. An array of one value stands for that value at every reading of its day."""

from sqlalchemy import (
    REAL,
    BigInteger,
    CheckConstraint,
    Date,
    DateTime,
    Double,
    Integer,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from .columns import key, metadata, optional, refers, required

probe_segment = Table(
    "probe_segment",
    metadata,
    key(),
    required("dataset", Text, "The set of segments and readings that it is in, such as one vendor's."),
    required("code", Text, "The vendor's TMC code or XD number."),
    optional("road", Text, "The road's name."),
    optional("direction", Text, "The direction of travel, as the vendor words it."),
    optional("intersection", Text, "What it leads to."),
    optional("county", Text, "Its county."),
    required("miles", Double, "Its length, in its latest version."),
    required("versions", JSONB, "Its length by the first day of each version, to turn travel times into speeds."),
    optional("road_order", Double, "Its place along the road."),
    optional("road_class", Text, "interstate, nhs (other than Interstate) or non-nhs. Null if unknown."),
    required("timezone", Text, "The zone of its clock."),
    optional("start_longitude", Double, "Where it starts."),
    optional("start_latitude", Double, "Where it starts."),
    optional("end_longitude", Double, "Where it ends."),
    optional("end_latitude", Double, "Where it ends."),
    optional("reference_speed", Double, "The segment file's reference speed, for readings that have none."),
    optional("observed_reference", Double, "Failing that, the 85th percentile of its speeds, at most 65 mph."),
    UniqueConstraint("dataset", "code"),
    CheckConstraint("miles > 0", name="has_length"),
    CheckConstraint("road_class IN ('interstate', 'nhs', 'non-nhs')", name="known_class"),
    comment="A stretch of road in one direction, for which a vendor reports speeds.",
)

probe_file = Table(
    "probe_file",
    metadata,
    key(),
    required("dataset", Text, "The dataset that it went into."),
    required("name", Text, "The file's name."),
    required("layout", Text, "Whose columns it has."),
    required("minutes", Integer, "The time that each of its readings stands for."),
    required("first_day", Date, "The day of its first reading."),
    required("last_day", Date, "The day of its last."),
    required("rows", BigInteger, "Its rows."),
    required("readings", BigInteger, "The stored readings that are its own."),
    required("repeated", BigInteger, "Its readings that were there already."),
    required("notes", ARRAY(Text), "What the import left out or assumed."),
    required("at", DateTime(timezone=True), "When it was imported."),
    required("author", Text, "The database login that imported it."),
    optional("message", Text, "Why, in the author's words."),
    comment="A file that some of the stored readings came from.",
)

probe_day = Table(
    "probe_day",
    metadata,
    refers("segment_id", "probe_segment.id", "The segment.", primary_key=True, owned=True),
    required("day", Date, "The day, by the segment's clock.", primary_key=True),
    required("times", ARRAY(SmallInteger), "Each reading's minute on the clock; 1440 more when the hour repeats."),
    required("speeds", ARRAY(REAL), "Their speeds in mph."),
    required("reference_speeds", ARRAY(REAL), "Their reference speeds, or one for all. NaN where the file has none."),
    required("minutes", ARRAY(SmallInteger), "The time that each stands for, or one for all."),
    required("file_ids", ARRAY(Integer), "The file of each, or one for all."),
    comment="A segment's readings on one day.",
)

probe_month = Table(
    "probe_month",
    metadata,
    refers("segment_id", "probe_segment.id", "The segment.", primary_key=True, owned=True),
    required("month", Date, "The month's first day.", primary_key=True),
    required("readings", Integer, "How many readings it has."),
    required("minutes", ARRAY(SmallInteger), "The minutes that they cover, in the week's 168 hours from Monday 0:00."),
    required("speeds", ARRAY(REAL), "Each hour's harmonic mean speed. NaN where it has no reading."),
    required("reference_speeds", ARRAY(REAL), "Each hour's harmonic mean reference speed, or NaN."),
    comment="A segment's month, averaged by day of the week and hour. Imports and drops keep it in step with the days.",
)
