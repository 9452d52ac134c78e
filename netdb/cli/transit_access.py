"""netdb transit: access."""
