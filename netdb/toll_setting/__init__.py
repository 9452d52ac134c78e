"""Finds the toll rates that keep managed lanes flowing, by COG's rule."""
