"""The town of tests/town.py, ready to assign. Connectors run at 23 mph, Main St at 52 and South St at 46."""

from pathlib import Path

import netdb
from tests import town as drawn


def with_zones(db):
    drawn.load(db)
    db.rows("INSERT INTO store.zone (taz, year, area_type, attributes) SELECT generate_series(1, 3), 2025, 3, '{}'")


def trips(name, *rows):
    Path(name).write_text("\n".join(["origin,destination,sov,hov2", *rows]) + "\n")
    return name


def assign(db, *rows, year=2025, **options):
    return netdb.assign(db, trips("trips.csv", *rows), year, gap=1e-8, **options).run


def edit(db, statement, project="base"):
    with db.edit():
        db.checkout(project)
        return db.value(statement) if statement.startswith("SELECT") else db.rows(statement)
