"""Toll groups, land use, zones' shapes, and the files of area-type overrides and prices."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy.dialects.postgresql import JSONB

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.drop_constraint(op.f("import_known_layer"), "import", schema="store")
    op.create_check_constraint(
        op.f("import_known_layer"),
        "import",
        "layer IN ('highway', 'lines', 'stations', 'files', 'tolls')",
        schema="store",
    )
    op.alter_column("import", "layer", comment="highway, lines, stations, files or tolls.", schema="store")
    _toll_changes()
    _zone_tables()


def _toll_changes() -> None:
    op.create_table(
        "toll_change",
        sa.Column(
            "id",
            sa.Integer(),
            server_default=sa.text("nextval('store.change_id'::regclass)"),
            nullable=False,
            comment="The key, from one series. In a phase the later row wins.",
        ),
        sa.Column("edit_id", sa.Integer(), nullable=False, comment="The edit that made it."),
        sa.Column("phase_id", sa.Integer(), nullable=False, comment="The project phase that it belongs to."),
        sa.Column("ended_by", sa.Integer(), comment="The edit that undid or replaced it; null while it counts."),
        sa.Column("import_id", sa.Integer(), comment="The import that it is part of."),
        sa.Column("tollgrp", sa.Integer(), nullable=False, comment="The toll group."),
        sa.Column(
            "period",
            sa.Text(),
            comment="The period whose class factors it sets; null for the group's row of the toll table.",
        ),
        sa.Column("action", sa.Text(), nullable=False, comment="add brings the row, set changes it, retire ends it."),
        sa.Column(
            "vals",
            JSONB(),
            nullable=False,
            comment="The attributes that it sets, by name. A null sets the attribute to null.",
        ),
        sa.CheckConstraint("jsonb_typeof(vals) = 'object'", name=op.f("toll_change_vals_by_name")),
        sa.CheckConstraint("action IN ('add', 'set', 'retire')", name=op.f("toll_change_known_action")),
        sa.CheckConstraint("tollgrp >= 0", name=op.f("toll_change_not_negative")),
        sa.ForeignKeyConstraint(["edit_id"], ["store.edit.id"], name=op.f("toll_change_edit_id_fkey")),
        sa.ForeignKeyConstraint(["phase_id"], ["store.phase.id"], name=op.f("toll_change_phase_id_fkey")),
        sa.ForeignKeyConstraint(["ended_by"], ["store.edit.id"], name=op.f("toll_change_ended_by_fkey")),
        sa.ForeignKeyConstraint(["import_id"], ["store.import.id"], name=op.f("toll_change_import_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("toll_change_pkey")),
        schema="store",
        comment="What one project says of a toll group, or of its class factors in one period.",
    )
    for column in ("edit_id", "phase_id"):
        op.create_index(op.f(f"toll_change_{column}_idx"), "toll_change", [column], schema="store")
    op.create_index(
        "toll_change_ended_by_idx",
        "toll_change",
        ["ended_by"],
        schema="store",
        postgresql_where=sa.text("ended_by IS NOT NULL"),
    )


def _zone_tables() -> None:
    op.create_table(
        "land_use",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False, comment="The key."),
        sa.Column("taz", sa.Integer(), nullable=False, comment="The zone."),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year that the row describes."),
        sa.Column("vals", JSONB(), nullable=False, comment="The file's other columns."),
        sa.PrimaryKeyConstraint("id", name=op.f("land_use_pkey")),
        sa.UniqueConstraint("taz", "year", name=op.f("land_use_taz_year_key")),
        schema="store",
        comment="A zone's land use in one year. The years between two rows are interpolated.",
    )
    op.create_table(
        "zone_shape",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False, comment="The key."),
        sa.Column("taz", sa.Integer(), nullable=False, comment="The zone."),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year from which the shape applies."),
        sa.Column("geom", Geometry("MULTIPOLYGON", srid=-1, spatial_index=False), nullable=False, comment="Its area."),
        sa.PrimaryKeyConstraint("id", name=op.f("zone_shape_pkey")),
        sa.UniqueConstraint("taz", "year", name=op.f("zone_shape_taz_year_key")),
        schema="store",
        comment="A zone's area. It carries forward until the zone's next row.",
    )
    op.create_table(
        "build_file",
        sa.Column("id", sa.Integer(), sa.Identity(), nullable=False, comment="The key."),
        sa.Column("kind", sa.Text(), nullable=False, comment="land use, overrides or cpi."),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year from which it applies."),
        sa.Column("name", sa.Text(), nullable=False, comment="The file's name."),
        sa.Column("facts", JSONB(), nullable=False, comment="What it says; for land use, only its columns."),
        sa.Column("content", sa.LargeBinary(), comment="A text file's bytes, to be written out again."),
        sa.CheckConstraint("kind IN ('land use', 'overrides', 'cpi')", name=op.f("build_file_known_kind")),
        sa.PrimaryKeyConstraint("id", name=op.f("build_file_pkey")),
        sa.UniqueConstraint("kind", "year", name=op.f("build_file_kind_year_key")),
        schema="store",
        comment="An imported file of the highway build. It holds until the next of its kind.",
    )
