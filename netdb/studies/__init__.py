"""Studies that use a network. The rest of netdb does not import them."""
