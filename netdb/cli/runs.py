"""netdb run and batch."""
