"""Spiess and Florian's optimal strategies, compiled. They know arrays only, and work on one destination at a time."""
