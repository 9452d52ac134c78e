"""The read-only web map."""
