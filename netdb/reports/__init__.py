"""The tables of an agency's network report, for any networks side by side."""
