"""Trips and edits for assignments on the town of tests/town.py."""

from pathlib import Path

import numpy as np
import openmatrix

from tests import town as drawn

AM_SHARE = 0.417


def with_zones(db):
    drawn.load(db)
    db.rows("INSERT INTO store.zone (taz, year, area_type, attributes) SELECT generate_series(1, 3), 2025, 3, '{}'")


def write(name, text):
    Path(name).write_text(text)
    return name


def trips(*rows, classes="sov"):
    return write("trips.csv", "\n".join([f"origin,destination,{classes}", *rows]) + "\n")


def omx(name, table, zones=None):
    with openmatrix.open_file(name, "w") as file:
        for vehicles in ("sov", "hov2", "hov3", "commercial", "truck", "airport"):
            file[vehicles] = np.array(table, float) if vehicles == "sov" else np.zeros(np.shape(table))
        if zones:
            file.create_mapping("zone", zones)
    return name


def links(db, run):
    return {(row["a"], row["b"]): row for row in db.rows("SELECT * FROM net.run_link WHERE run = %s", [run.run])}


def edit(db, statement, project="base"):
    with db.edit():
        db.checkout(project)
        return db.value(statement) if statement.startswith("SELECT") else db.rows(statement)
