"""Every table of schema `store`, declared once. A test holds the migrations to these."""

from . import changes, gtfs, history, identities, plan, reference, runs
from .columns import metadata

__all__ = ["changes", "gtfs", "history", "identities", "metadata", "plan", "reference", "runs"]
