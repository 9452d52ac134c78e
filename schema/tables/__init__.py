"""Every table of schema `store`, declared once. A test holds the migrations to these."""

from . import (
    changes,
    checks,
    counts,
    fares,
    gtfs,
    highway_build,
    history,
    identities,
    plan,
    probes,
    reference,
    runs,
    transit_runs,
)
from .columns import metadata

__all__ = [
    "changes",
    "checks",
    "counts",
    "fares",
    "gtfs",
    "highway_build",
    "history",
    "identities",
    "metadata",
    "plan",
    "probes",
    "reference",
    "runs",
    "transit_runs",
]
