"""netdb transit: fares."""
