"""What a run saw of its links, its select-link and turning volumes, and its skims by origin."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "run_selected",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run."),
        sa.Column("selection", sa.Text(), nullable=False, comment="The selected link, as A-B."),
        sa.Column("link_id", sa.Integer(), nullable=False, comment="A link that its trips use."),
        sa.Column("class_volumes", postgresql.ARRAY(sa.Double()), nullable=False, comment="Those trips, by class."),
        sa.ForeignKeyConstraint(
            ["run_id"], ["store.run.id"], name=op.f("run_selected_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "selection", "link_id", name=op.f("run_selected_pkey")),
        schema="store",
        comment="Where the trips that use a selected link run.",
    )
    op.create_table(
        "run_skim",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run."),
        sa.Column("class", sa.Text(), nullable=False, comment="The vehicle class."),
        sa.Column("zone", sa.Integer(), nullable=False, comment="The origin."),
        sa.Column("zones_reached", sa.Integer(), nullable=False, comment="How many other zones it has a path to."),
        sa.Column("minutes", sa.Double(), nullable=True, comment="The mean time of its trips. Null if it has none."),
        sa.Column("distance", sa.Double(), nullable=True, comment="Their mean distance."),
        sa.Column("toll", sa.Double(), nullable=True, comment="Their mean toll."),
        sa.ForeignKeyConstraint(["run_id"], ["store.run.id"], name=op.f("run_skim_run_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "class", "zone", name=op.f("run_skim_pkey")),
        schema="store",
        comment="A run's skims, summed up by origin. The matrices themselves are in OMX files.",
    )
    op.create_table(
        "run_turn",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run."),
        sa.Column("from_link", sa.Integer(), nullable=False, comment="The link into the node."),
        sa.Column("to_link", sa.Integer(), nullable=False, comment="The link out of it."),
        sa.Column("class_volumes", postgresql.ARRAY(sa.Double()), nullable=False, comment="Vehicles by class."),
        sa.ForeignKeyConstraint(["run_id"], ["store.run.id"], name=op.f("run_turn_run_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "from_link", "to_link", name=op.f("run_turn_pkey")),
        schema="store",
        comment="A turning volume at a chosen node.",
    )
    op.add_column(
        "run",
        sa.Column(
            "inputs_sha256",
            sa.Text(),
            nullable=True,
            comment="The hash of all that the solver was given. Runs that share it give one result.",
        ),
        schema="store",
    )
    op.add_column(
        "run",
        sa.Column(
            "parts",
            postgresql.ARRAY(sa.Integer()),
            nullable=True,
            comment="For a sum of periods: the runs that it adds up.",
        ),
        schema="store",
    )
    op.add_column(
        "run_link",
        sa.Column(
            "distance",
            sa.Double(),
            nullable=True,
            comment="Its length. This and the next four are as the run saw them; null in older runs.",
        ),
        schema="store",
    )
    op.add_column(
        "run_link", sa.Column("free_minutes", sa.Double(), nullable=True, comment="Its free-flow time."), schema="store"
    )
    op.add_column(
        "run_link",
        sa.Column("capacity", sa.Double(), nullable=True, comment="Its capacity for the period."),
        schema="store",
    )
    op.add_column(
        "run_link", sa.Column("jur", sa.Integer(), nullable=True, comment="Its jurisdiction."), schema="store"
    )
    op.add_column(
        "run_link", sa.Column("ftype", sa.Integer(), nullable=True, comment="Its facility type."), schema="store"
    )
