"""Traffic counts."""
