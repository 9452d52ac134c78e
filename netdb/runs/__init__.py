"""Stored assignment runs: listing, adding up and comparing them, and making many at once."""
