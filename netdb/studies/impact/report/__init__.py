"""A study's results: as a document, with its maps and diagrams, and as plain values for scripts."""
