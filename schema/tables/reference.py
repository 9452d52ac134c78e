"""Settings, and the plain tables that networks are coded against."""

from sqlalchemy import CheckConstraint, Integer, Numeric, Table, Text, UniqueConstraint
from sqlalchemy.dialects.postgresql import JSONB

from .columns import geometry, key, metadata, optional, refers, required

setting = Table(
    "setting",
    metadata,
    required("id", Integer, "Always 1.", primary_key=True, autoincrement=False),
    required("srid", Integer, "The coordinate system, as a key of spatial_ref_sys."),
    optional("feet_per_unit", Numeric, "The length of one unit of x and y; null for longitude and latitude."),
    required("profile", JSONB, "The agency's conventions."),
    optional("rebased_year", Integer, "The year up to which projects have been confirmed as built."),
    CheckConstraint("id = 1", name="one_row"),
    comment="The settings of this database, in one row.",
)

netdb_version = Table(
    "netdb_version",
    metadata,
    required("version", Text, "As pip shows it.", primary_key=True),
    comment="The netdb that last set the database up, in one row. An older one refuses the database.",
)

zone = Table(
    "zone",
    metadata,
    key(),
    required("taz", Integer, "The zone's number, which is its centroid's."),
    required("year", Integer, "The year from which the row applies."),
    optional("area_type", Integer, "Picks the speed and capacity of the zone's links. Null if no file gave one."),
    required("attributes", JSONB, "The file's other columns."),
    UniqueConstraint("taz", "year"),
    CheckConstraint("taz > 0 AND area_type > 0", name="positive"),
    comment="A zone in one year. It carries forward until the zone's next row.",
)

jurisdiction = Table(
    "jurisdiction",
    metadata,
    key(),
    required("jur", Integer, "The code that links carry. Several areas may share one."),
    optional("name", Text, "Its name."),
    required("geom", geometry("MULTIPOLYGON"), "Its area."),
    comment="A jurisdiction's area, which gives new links their JUR and new nodes their number range.",
)

screenline = Table(
    "screenline",
    metadata,
    key(),
    required("screen", Integer, "The code that links carry."),
    optional("name", Text, "Its name."),
    required("geom", geometry("MULTILINESTRING"), "Its course."),
    comment="A screenline, which gives its code to new links that cross it.",
)

node_block = Table(
    "node_block",
    metadata,
    key(),
    required("name", Text, "Whom it is for.", unique=True),
    required("first", Integer, "Its first number."),
    required("last", Integer, "Its last number."),
    CheckConstraint("0 < first AND first <= last", name="ordered"),
    comment="Node numbers set aside, say for a consultant. They are drawn only by naming the block as the node's type.",
)

member = Table(
    "member",
    metadata,
    required("login", Text, "A PostgreSQL role.", primary_key=True),
    required("role", Text, "viewer, coder or admin."),
    refers("edit_id", "edit.id", "The edit that gave the role."),
    CheckConstraint("role IN ('viewer', 'coder', 'admin')", name="known_role"),
    comment="Who may do what. The grants are made from this, and again after each upgrade.",
)

checkout = Table(
    "checkout",
    metadata,
    required("login", Text, "A PostgreSQL role.", primary_key=True),
    optional("year", Integer, "The year in view; null for the project's."),
    optional("scenario", Text, "The scenario in view; null for the plan."),
    optional("project", Text, "The project being edited."),
    comment="What a login sees in a session that has checked nothing out. It serves clients that pool connections.",
)

qgis_checkout = Table(
    "qgis_checkout",
    metadata,
    required("id", Text, "A hash of the other columns, which ends the names of its views.", primary_key=True),
    optional("year", Integer, "The year in view; null for the project's."),
    required("scenario", Text, "The scenario in view."),
    optional("project", Text, "The project being edited."),
    comment="A checkout that a QGIS project file opens. Its views are made from this, and again after each upgrade.",
)
