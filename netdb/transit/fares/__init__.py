"""Rail fares by distance, and zone-to-zone fares."""
