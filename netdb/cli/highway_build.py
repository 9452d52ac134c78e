"""netdb toll and zone."""
