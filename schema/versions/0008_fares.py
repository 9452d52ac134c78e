"""Transit fare files."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0008"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "fare_file",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("edit_id", sa.Integer(), nullable=False, comment="The edit that last imported it."),
        sa.Column(
            "kind",
            sa.Text(),
            nullable=False,
            comment="tariff, zones, bus, discounts, turns, districts, systems or matrix.",
        ),
        sa.Column(
            "part",
            sa.Text(),
            nullable=False,
            comment="peak or off-peak for bus fares, a PT file's name in lower case, and otherwise empty.",
        ),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year from which it applies."),
        sa.Column("name", sa.Text(), nullable=False, comment="The file's name."),
        sa.Column(
            "layout",
            sa.Text(),
            nullable=False,
            comment="cube, or fixed for the columns of the Version 1 and 2.1 models.",
        ),
        sa.Column("facts", postgresql.JSONB(astext_type=sa.Text()), nullable=False, comment="What it says."),
        sa.Column("content", sa.LargeBinary(), nullable=False, comment="Its bytes, to be written out again."),
        sa.CheckConstraint(
            "kind IN ('tariff', 'zones', 'bus', 'discounts', 'turns', 'districts', 'systems', 'matrix')",
            name=op.f("fare_file_known_kind"),
        ),
        sa.CheckConstraint("layout IN ('cube', 'fixed')", name=op.f("fare_file_known_layout")),
        sa.ForeignKeyConstraint(["edit_id"], ["store.edit.id"], name=op.f("fare_file_edit_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("fare_file_pkey")),
        sa.UniqueConstraint("kind", "part", "year", name=op.f("fare_file_kind_part_year_key")),
        schema="store",
        comment="An imported fare file. It holds until the next of its kind and part.",
    )
