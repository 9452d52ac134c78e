"""Compares a run's volumes with traffic counts."""
