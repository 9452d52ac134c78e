"""An agency's own rules, and accepted findings."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "rule",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("name", sa.Text(), nullable=False, comment="Its name. Its view is net.rule_NAME."),
        sa.Column("severity", sa.Text(), nullable=False, comment="error or warning."),
        sa.Column("finds", sa.Text(), nullable=False, comment="What it looks for."),
        sa.Column("fix", sa.Text(), nullable=False, comment="What to do about a finding."),
        sa.Column(
            "query",
            sa.Text(),
            nullable=False,
            comment="A SELECT of object, message and perhaps geom, on the checked-out network.",
        ),
        sa.CheckConstraint("name ~ '^[a-z][a-z0-9_]{0,49}$'", name=op.f("rule_plain_name")),
        sa.CheckConstraint("severity IN ('error', 'warning')", name=op.f("rule_known_severity")),
        sa.PrimaryKeyConstraint("id", name=op.f("rule_pkey")),
        sa.UniqueConstraint("name", name=op.f("rule_name_key")),
        schema="store",
        comment="A rule of the agency's own. It is kept as text, since an upgrade drops every view.",
    )
    op.create_table(
        "acceptance",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False, comment="The key."),
        sa.Column("name", sa.Text(), nullable=False, comment="What the log calls it: its rule and object."),
        sa.Column("rule", sa.Text(), nullable=False, comment="The finding's rule."),
        sa.Column("object", sa.Text(), nullable=False, comment="The finding's object."),
        sa.Column(
            "message",
            sa.Text(),
            nullable=False,
            comment="The finding's message. One in other words is another finding.",
        ),
        sa.Column("reason", sa.Text(), nullable=False, comment="Why it may stay."),
        sa.Column("author", sa.Text(), nullable=False, comment="The database login that accepted it."),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False, comment="When."),
        sa.PrimaryKeyConstraint("id", name=op.f("acceptance_pkey")),
        schema="store",
        comment="A finding that has been looked at and may stay, in any year and scenario.",
    )
