"""Where a site meets the streets, and which intersections its study must cover."""
