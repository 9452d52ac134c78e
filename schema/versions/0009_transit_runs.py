"""Transit runs."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "transit_run",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False, comment="When it ended."),
        sa.Column("author", sa.Text(), nullable=False, comment="The database login that ran it."),
        sa.Column("message", sa.Text(), nullable=True, comment="Why, in the author's words."),
        sa.Column("year", sa.Integer(), nullable=False, comment="The network's year."),
        sa.Column("scenario", sa.Text(), nullable=False, comment="The network's scenario."),
        sa.Column("period", sa.Text(), nullable=False, comment="The period."),
        sa.Column("last_edit_id", sa.Integer(), nullable=False, comment="The latest edit that the run saw."),
        sa.Column("demand", sa.Text(), nullable=False, comment="The trip table's file name."),
        sa.Column("demand_sha256", sa.Text(), nullable=False, comment="The hash of that file."),
        sa.Column(
            "options",
            postgresql.JSONB(astext_type=sa.Text()),
            nullable=False,
            comment="The sets that were loaded, the source of the times, and the weights.",
        ),
        sa.Column("trips", sa.Double(), nullable=False, comment="Trips between zones that have a path."),
        sa.Column("unassigned_trips", sa.Double(), nullable=False, comment="Trips between zones that have none."),
        sa.Column("boardings", sa.Double(), nullable=False, comment="Boardings of all lines."),
        sa.Column("passenger_miles", sa.Double(), nullable=False, comment="Riders times miles."),
        sa.Column("passenger_hours", sa.Double(), nullable=False, comment="Riders times hours in vehicles."),
        sa.Column("notes", postgresql.ARRAY(sa.Text()), nullable=False, comment="What the run assumed or left out."),
        sa.ForeignKeyConstraint(["last_edit_id"], ["store.edit.id"], name=op.f("transit_run_last_edit_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("transit_run_pkey")),
        schema="store",
        comment="One transit assignment.",
    )
    op.create_table(
        "transit_run_call",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run."),
        sa.Column("number", sa.Integer(), nullable=False, comment="Its place among the run's rows."),
        sa.Column("line", sa.Text(), nullable=False, comment="The line's name."),
        sa.Column("direction", sa.Integer(), nullable=False, comment="0 as coded, or 1 for a two-way line's way back."),
        sa.Column("mode", sa.Integer(), nullable=False, comment="The line's mode."),
        sa.Column("headway", sa.Double(), nullable=False, comment="The line's headway."),
        sa.Column(
            "seq",
            sa.Integer(),
            nullable=False,
            comment="The stop's place among the line's nodes, in the direction of travel, from 1.",
        ),
        sa.Column("n", sa.Integer(), nullable=False, comment="The stop's node."),
        sa.Column("station", sa.Text(), nullable=True, comment="The name of the station there."),
        sa.Column("boardings", sa.Double(), nullable=False, comment="Riders who board."),
        sa.Column("alightings", sa.Double(), nullable=False, comment="Riders who leave."),
        sa.Column(
            "nodes",
            postgresql.ARRAY(sa.Integer()),
            nullable=True,
            comment="The nodes as far as the next stop. This and the rest are null at the last.",
        ),
        sa.Column("miles", sa.Double(), nullable=True, comment="The distance to the next stop."),
        sa.Column("minutes", sa.Double(), nullable=True, comment="The time to the next stop."),
        sa.Column("load", sa.Double(), nullable=True, comment="Riders on the way there."),
        sa.Column(
            "capacity",
            sa.Double(),
            nullable=True,
            comment="The places that the line offers in the period, if that is known.",
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["store.transit_run.id"], name=op.f("transit_run_call_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "number", name=op.f("transit_run_call_pkey")),
        schema="store",
        comment="A line's stop in a transit run, with the segment that starts there.",
    )
