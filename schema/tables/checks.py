"""An agency's own rules, and the findings that it has accepted."""

from sqlalchemy import CheckConstraint, DateTime, Table, Text

from .columns import key, metadata, required

rule = Table(
    "rule",
    metadata,
    key(),
    required("name", Text, "Its name. Its view is net.rule_NAME.", unique=True),
    required("severity", Text, "error or warning."),
    required("finds", Text, "What it looks for."),
    required("fix", Text, "What to do about a finding."),
    required("query", Text, "A SELECT of object, message and perhaps geom, on the checked-out network."),
    CheckConstraint("name ~ '^[a-z][a-z0-9_]{0,49}$'", name="plain_name"),
    CheckConstraint("severity IN ('error', 'warning')", name="known_severity"),
    comment="A rule of the agency's own. It is kept as text, since an upgrade drops every view.",
)

acceptance = Table(
    "acceptance",
    metadata,
    key(),
    required("name", Text, "What the log calls it: its rule and object."),
    required("rule", Text, "The finding's rule."),
    required("object", Text, "The finding's object."),
    required("message", Text, "The finding's message. One in other words is another finding."),
    required("reason", Text, "Why it may stay."),
    required("author", Text, "The database login that accepted it."),
    required("at", DateTime(timezone=True), "When."),
    comment="A finding that has been looked at and may stay, in any year and scenario.",
)
