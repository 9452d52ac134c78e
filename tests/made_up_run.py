"""A run that no solver made, which spares a test the solver's compiling. The test gives it its links."""


def made_up_run(db, demand="", classes=()):
    """Of the 2025 plan, in AM. Returns its number."""
    return db.value(
        """INSERT INTO store.run (at, author, year, scenario, period, last_edit_id, demand, demand_sha256, classes,
            options, gap, converged, iterations, solve_seconds, objective, vmt, vht, unassigned_trips, notes)
        SELECT now(), '', 2025, 'plan', 'AM', max(id), %s, '', %s::text[], '{}', 0, true, 1, 0, 0, 0, 0, 0, '{}'
        FROM store.edit RETURNING id""",
        [demand, list(classes)],
    )
