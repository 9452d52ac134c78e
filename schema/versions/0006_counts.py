"""Traffic counts."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "count",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("name", sa.Text(), nullable=False, comment="What the log calls it: its link, period and year."),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year that it describes."),
        sa.Column("a", sa.Integer(), nullable=False, comment="The start of its link, which no network need have."),
        sa.Column("b", sa.Integer(), nullable=False, comment="The end of its link."),
        sa.Column("period", sa.Text(), nullable=False, comment="One of the profile's periods, or daily."),
        sa.Column(
            "two_way",
            sa.Boolean(),
            nullable=False,
            comment="It is the total of both directions. A is then the lower node.",
        ),
        sa.Column("vehicles", sa.Numeric(), nullable=False, comment="The vehicles counted in the whole period."),
        sa.Column("station", sa.Text(), nullable=True, comment="The agency's name for the place."),
        sa.Column("screen", sa.Integer(), nullable=True, comment="Its screenline, where the file gives one."),
        sa.CheckConstraint("vehicles >= 0 AND vehicles < 1e9", name=op.f("count_possible")),
        sa.CheckConstraint("a < b OR NOT two_way", name=op.f("count_ordered_ends")),
        sa.PrimaryKeyConstraint("id", name=op.f("count_pkey")),
        sa.UniqueConstraint("year", "a", "b", "period", name=op.f("count_year_a_b_period_key")),
        schema="store",
        comment="A traffic count on a link, in one year and period.",
    )
