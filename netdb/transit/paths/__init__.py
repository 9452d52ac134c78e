"""Optimal strategies on a network of lines: skims, single trips and loads."""
