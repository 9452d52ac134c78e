"""What the highway build needs."""
