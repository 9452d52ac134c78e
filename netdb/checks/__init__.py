"""A network's faults, those accepted, and the agency's own rules. netdb's rules are in sql/check."""
