"""netdb import counts, and netdb validate."""
