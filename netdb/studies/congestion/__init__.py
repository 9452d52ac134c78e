"""Observed congestion: probe speeds, their indices and bottlenecks, and the model's speeds beside them."""
