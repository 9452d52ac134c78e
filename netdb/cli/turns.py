"""netdb turn."""
