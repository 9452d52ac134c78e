def state(db):
    """Every stored row and every grant, but for the checkouts that a viewer may keep."""
    tables = db.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'store' AND tablename !~ 'checkout$'")
    rows = [f"SELECT '{name} ' || t::text FROM store.{name} t" for row in tables for name in row.values()]
    grants = "SELECT relname || relacl::text FROM pg_class WHERE relacl IS NOT NULL AND relname !~ '_[0-9a-f]{16}$'"
    return set(db.value(f"SELECT ARRAY({' UNION ALL '.join([*rows, grants])})"))
