"""netdb transit: paths."""
