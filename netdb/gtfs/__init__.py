"""GTFS feeds: storing them, summarising their service, and coding it as lines. docs/gtfs.md describes the rules."""
