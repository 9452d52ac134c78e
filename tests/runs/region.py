"""Runs on the town of tests/town.py. Connectors run at 23 mph, Main St at 52 and South St at 46."""

from pathlib import Path

import netdb


def trips(name, *rows):
    Path(name).write_text("\n".join(["origin,destination,sov,hov2", *rows]) + "\n")
    return name


def assign(db, *rows, year=2025, **options):
    return netdb.assign(db, trips("trips.csv", *rows), year, gap=1e-8, **options).run
