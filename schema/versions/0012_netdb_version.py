"""The version of netdb that a database is at."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "netdb_version",
        sa.Column("version", sa.Text(), nullable=False, comment="As pip shows it."),
        sa.PrimaryKeyConstraint("version", name=op.f("netdb_version_pkey")),
        schema="store",
        comment="The netdb that last set the database up, in one row. An older one refuses the database.",
    )
