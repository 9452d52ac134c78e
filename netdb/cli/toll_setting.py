"""netdb toll search."""
